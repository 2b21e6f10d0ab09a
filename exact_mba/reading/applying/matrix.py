"""The bids of a matrix, and the budgets, supply and reserves beside them."""

from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Draft, Offers, numbered
from exact_mba.reading.applying.properties import by_name, stated_rows
from exact_mba.reading.plan import OWNER, Column
from exact_mba.reading.sources.coded import Coded, coded, first_rows
from exact_mba.reading.values.amounts import Word, factor_of, times
from exact_mba.reading.values.names import names_of
from exact_mba.reading.values.numbers import amount_in, are_amounts

NAME_THE_COLUMNS = "name its columns with --columns agent=X,item=Y,bid=Z"


class Matrix:
    """Cell `e` of the grid is in the body's entry `row[e]`, under the name `across[column[e]]`."""

    def __init__(self, body: Body) -> None:
        self.body, self.context, self.kind = body, body.context, body.plan.down
        self.other = "item" if self.kind == "agent" else "agent"
        if not body.grid:
            self.context.stop("no column is left for the bids", body.header_place(0))
        if odd := body.columns.keys() - {self.kind, "currency", *self._roles_of(self.kind)}:
            self.context.stop(
                f"this matrix cannot have a column for the {min(odd)}", body.table.label
            )
        self.across = self._header_names()
        self.row, self.cells = body.grid_row, body.cells["bids"]
        self.column = np.searchsorted(body.grid, body.grid_column)
        if self.kind in body.columns:
            self.down = body.names(self.kind)
        elif body.table.is_frame:
            # A frame has no stray rows, so an empty one is an agent without bids.
            self.down = Coded(numbered(len(body.table.rows) - 1), body.rows - 1)
        else:
            self.down = coded(numbered(len(body.rows)))
        self.row_of = {row.role: self._row_named(row) for row in body.plan.rows}
        self.has_bids = np.ones(len(body.rows), dtype=bool)
        self.has_bids[list(self.row_of.values())] = False
        self._check_names()

    def draft(self) -> Draft:
        body, context = self.body, self.context
        self.values = body.values["bids"]
        self.is_said = self.values.where(v is not Word.NOTHING for v in self.values.distinct)
        draft = Draft(body.table.label, "matrix", self._offers(), self._place)
        for row in body.plan.rows:
            factor = factor_of(row.role, context.options, row.scale or 1, row.in_copies)
            cells = np.flatnonzero(self.is_said & (self.row == self.row_of[row.role])).tolist()
            draft.values[row.role] = {
                self.across[self.column[e]]: self._amount(e, row.role, factor) for e in cells
            }
        for role in (role for role in OWNER if role in body.columns):
            rows, factor = stated_rows(body, role, body.values[role]), body.factor(role)
            for k in np.flatnonzero(rows & ~self.has_bids).tolist():
                problem = f"left out {quoted(body.cells[role][k])}, which is no one's {role}"
                context.warn(problem, body.place(k, role), "stray cells")
            rows = rows & self.has_bids
            draft.values[role] = by_name(
                body, role, role, self.down, body.values[role], factor, rows
            )
        context.stop_at_faults()
        return draft

    @staticmethod
    def _roles_of(kind: str) -> list[str]:
        return [role for role in OWNER if OWNER[role] == kind]

    def _header_names(self) -> list[str]:
        body, grid = self.body, self.body.grid
        titles = body.head.titles + ("",) * (grid[-1] + 1 - len(body.head.titles))
        cells = Coded([titles[c] for c in grid], np.arange(len(grid)))
        names = names_of(cells, lambda k: body.header_place(grid[k]), self.context).entries()
        column_of: dict[str, int] = {}
        for name, c in zip(names, grid, strict=True):
            if not name:
                problem = f"column {c + 1} has bids, but names no {self.other}"
                self.context.fault(problem, body.header_place(c))
            elif column_of.setdefault(name, c) != c:
                self.context.fault(
                    f"{self.other} {quoted(name)} heads columns {column_of[name] + 1} and {c + 1}; "
                    "keep one of them",
                    body.header_place(c),
                )
        self.context.stop_at_faults()
        return names

    def _row_named(self, row: Column) -> int:
        found = np.flatnonzero(self.down.where(name == row.header for name in self.down.distinct))
        if len(found) != 1:
            self.context.stop(
                f"the plan takes the {row.role} from one row named {quoted(row.header)}, but the "
                f"table has {len(found)}",
                self.body.table.label,
            )
        return int(found[0])

    def _check_names(self) -> None:
        body, names, kind = self.body, self.down, self.kind
        first = first_rows(names.codes, len(names.distinct))[names.codes]
        is_odd = ~names.where(names.distinct) | (first != np.arange(len(first)))
        for k in np.flatnonzero(is_odd & self.has_bids)[:20].tolist():
            problem = (
                f"{kind} {quoted(names[k])} has a second row, after {body.spot(first[k], kind)}; "
                f"if the table has one bid a row, {NAME_THE_COLUMNS}"
            )
            self.context.fault(
                problem if names[k] else f"the row names no {kind}", body.place(k, kind)
            )
        self.context.stop_at_faults()

    def _offers(self) -> Offers:
        is_bid = self.is_said & self.has_bids[self.row]
        for e in np.flatnonzero(is_bid & ~are_amounts(self.values))[:20].tolist():
            self._amount(e, "bid", 1)
        self.context.stop_at_faults()
        # The rows of budgets, supply and reserves have no place among the names.
        terms = {self.down[k] for k in self.row_of.values()}
        names = [name for name in self.down.distinct if name not in terms]
        number = np.cumsum([name not in terms for name in self.down.distinct], dtype=np.intp) - 1
        sides = {
            self.kind: Coded(names, number[self.down.codes[self.row[is_bid]]]),
            self.other: Coded(self.across, self.column[is_bid]),
        }
        bids = cast(Coded[Amount], self.values.only(is_bid))
        if (unit := factor_of("bid", self.context.options)) != 1:
            bids = bids.recoded(times(bid, unit) for bid in bids.distinct)
        return Offers(sides["agent"], sides["item"], bids, None, np.flatnonzero(is_bid))

    def _place(self, kind: str, name: str) -> str:
        body = self.body
        if kind == self.kind and name in (names := self.down.entries()):
            return body.place(names.index(name), kind)
        if name in self.across:
            return body.header_place(body.grid[self.across.index(name)])
        return body.table.label

    def _amount(self, e: int, role: str, factor: Amount) -> Amount | None:
        try:
            return amount_in(self.cells[e], self.values[e], role, factor)
        except InputError as error:
            down = f"{self.kind} {quoted(self.down[self.row[e]])}, " * (role == "bid")
            across = f"{self.other} {quoted(self.across[self.column[e]])}"
            self.context.fault(f"{role} {error} ({down}{across})", self.body.place(e, "bids"))
            return 0
