"""The cells of a table that have a role under its plan. Cutting them out records all the others."""

from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices
from exact_mba.base.names import counted, quoted
from exact_mba.reading.applying.cutting.header import head_of, placed, used_columns
from exact_mba.reading.applying.cutting.lines import (
    check_widths,
    chosen_rows,
    leave_out,
    repeated_headers,
    sorted_lines,
)
from exact_mba.reading.applying.cutting.merged import check_merged, fill_merged
from exact_mba.reading.context import Context, LeftOut, listed
from exact_mba.reading.plan import (
    COUNTS,
    JOINT,
    MIXED_COUNTS,
    MONEY,
    NAMES,
    OF_AN_OFFER,
    Column,
    TablePlan,
)
from exact_mba.reading.sources.coded import Coded, coded, united
from exact_mba.reading.sources.table import Cell, Table, row_text, text_of
from exact_mba.reading.values.amounts import factor_of
from exact_mba.reading.values.names import names_of
from exact_mba.reading.values.numbers import Survey, Value, two_readings

# The columns of numbers. A "count" is a column that is the supply in some rows, or may be.
NUMERIC = (*MONEY, *COUNTS, "count", "copies", "amount")


class Body:
    """Entry `k` of a role is in row `rows[k]` of the table, and is offer `nth[k]` of that row."""

    def __init__(self, table: Table, plan: TablePlan, is_proposed: bool, context: Context) -> None:
        self.table, self.context, self.holds = table, context, plan.holds
        # Whether its plan is new, so that what that leaves open may still be guessed.
        self.is_proposed = is_proposed
        self.head = head = head_of(table, plan)
        self.plan = plan = placed(table, head, plan, context)
        # The rows of data include those that `only` and `skip` leave out.
        self.data, self.notes = sorted_lines(table, head, plan)
        if again := repeated_headers(table, head, self.data):
            leave_out(table, f"{counted(len(again), 'repeat')} of the header", again[0], context)
            self.data = np.setdiff1d(self.data, again)
        if table.delimiter and head.titles:
            check_widths(table, head, self.data, context)

        # The columns of each role, and the first of them.
        self.spread: dict[str, list[int]] = {}
        for column in filter(lambda column: column.role, plan.columns):
            self.spread.setdefault(key_of(column), []).append(column.position - 1)
        self.columns = {role: some[0] for role, some in self.spread.items()}
        self._check_roles()
        self.grid = self._unlisted()
        self.role_at = dict.fromkeys(self.grid, "bids")
        self.role_at |= {c: role for role, some in self.spread.items() for c in some}
        self.others = sorted(column.position - 1 for column in plan.columns if not column.role)
        self._cut()
        context.bodies.append(self)
        self._record_the_rest()
        if "bids" in plan.holds and not plan.is_matrix:
            self.require("bid")

    @property
    def plan(self) -> TablePlan:
        return self.context.plans[self.holds]

    @plan.setter
    def plan(self, plan: TablePlan) -> None:
        self.context.plans[self.holds] = plan

    def column(self, c: int) -> Column:
        return next(column for column in self.plan.columns if column.position == c + 1)

    def change(self, c: int, **changes: Any) -> None:
        """Write what has been proposed for a column into the plan."""
        old = self.column(c)
        columns = (replace(old, **changes) if one is old else one for one in self.plan.columns)
        self.plan = replace(self.plan, columns=tuple(columns))

    def spot(self, k: int, role: str) -> str:
        return self.table.spot(*self._cell(k, role))

    def place(self, k: int, role: str) -> str:
        return self.table.place(*self._cell(k, role))

    def first_place(self, c: int, cells: Coded[Any], code: int) -> str:
        """Where the cell of a code first stands, among the `cells` of column `c`."""
        return self.table.place(int(self.rows[np.argmax(cells.codes == code)]), c)

    def header_place(self, c: int) -> str:
        return self.table.place(max(self.head.row, 0), c)

    def place_of(self, cell: Cell) -> str:
        """Where such a cell first stands among the numbers."""
        role = next(r for r in self._numeric() if cell in self.cells[r].distinct)
        cells = self.cells[role]
        return self.place(int(np.argmax(cells.codes == cells.distinct.index(cell))), role)

    def names(self, role: str) -> Coded[str]:
        """A name from several columns is blank if any of them is."""
        names, *more = (self._names_in(c) for c in self.spread[role])
        for part in more:
            size = len(part.distinct)
            pairs = coded((names.codes * size + part.codes).tolist())
            parts = [(names.distinct[p // size], part.distinct[p % size]) for p in pairs.distinct]
            names = united(pairs.recoded(JOINT.join(two) * all(two) for two in parts))
            if len({*names.distinct} - {""}) < sum(map(all, parts)):
                self.context.stop(
                    f"two {role}s get one name once their columns are joined by {quoted(JOINT)}",
                    self.header_place(self.columns[role]),
                )
        return names

    def factor(self, role: str, read_as: str = "") -> Amount:
        """What the numbers of a role's columns are multiplied by as they are read."""
        column = self.column(self.columns[role])
        return factor_of(read_as or role, self.context.options, column.scale or 1, column.in_copies)

    @cached_property
    def survey(self) -> Survey:
        distinct = (self.cells[role].distinct for role in self._numeric())
        return Survey(chain.from_iterable(distinct), self.plan.decimal)

    @cached_property
    def values(self) -> dict[str, Coded[Value]]:
        """The numbers of each role, which share one decimal mark."""
        survey, context = self.survey, self.context
        mark = self.plan.decimal or survey.shown_mark(self.place_of, context)
        if not mark and (cell := survey.open_cell()) is not None:
            context.stop(two_readings(cell, context), self.place_of(cell))
        if self.table.room and (long := survey.long_cells()):
            for cells in (self.cells[role] for role in self._numeric()):
                digits = np.array([long.get(cell, 0) for cell in cells.distinct], dtype=np.int64)
                self.table.room.take(characters=int(digits[cells.codes].sum()))
        value_of = survey.values(mark or "point")
        columns = {role: self.cells[role] for role in self._numeric()}
        return {r: c.recoded(map(value_of.__getitem__, c.distinct)) for r, c in columns.items()}

    def _numeric(self) -> list[str]:
        roles = ["copies"] if "allocation" in self.holds else ["bids", *NUMERIC]
        return [role for role in roles if role in self.cells]

    def _cell(self, k: int, role: str) -> tuple[int, int]:
        if role == "bids":
            return int(self.rows[self.grid_row[k]]), int(self.grid_column[k])
        columns = self.spread.get(role, [0])
        nth = int(self.nth[k]) if role in OF_AN_OFFER and len(columns) > 1 else 0
        return int(self.rows[k]), columns[nth]

    def _names_in(self, c: int) -> Coded[str]:
        return names_of(
            self.cells_at[c], partial(self.first_place, c, self.cells_at[c]), self.context
        )

    def _check_roles(self) -> None:
        offers = len(self.spread.get("copies", self.spread.get("bid", [0])))
        for role, some in self.spread.items():
            most = offers if role in OF_AN_OFFER else 1
            if len(some) != most and role not in (*NAMES, "currency"):
                needed = f"{most:,}: one for each offer of a row" if most > 1 else "one"
                problem = f"the {role} has {counted(len(some), 'column')}, but needs {needed}"
                self.context.stop(problem, self.header_place(some[-1]))
            if len({self.column(c).scale for c in some} - {None}) > 1:
                problem = f"the columns of the {role} have different scales in the plan"
                self.context.stop(problem, self.header_place(some[-1]))

    def _unlisted(self) -> list[int]:
        """The columns of a matrix's bids. Any other that the plan does not list is refused."""
        plan, head = self.plan, self.head
        known, across = {column.position - 1 for column in plan.columns}, set(plan.across)
        rest = [c for c in used_columns(self.table, head, self.data) if c not in known]
        if plan.is_matrix and not across:
            return rest
        for c in (c for c in rest if head.title(c) not in across):
            self.context.fault(
                f"the column {head.called(c)} is not in the plan; add it there, or leave it out "
                f"with {head.ignoring(c)}",
                self.header_place(c),
            )
        if gone := sorted(across.difference(map(head.title, rest))):
            problem = f"the plan has bids under {listed(gone)}, but the table has no such column"
            self.context.fault(problem, self.header_place(0))
        self.context.stop_at_faults()
        return rest

    def _cut(self) -> None:
        table, rows, context = self.table, self.data, self.context
        wanted = (c for c in self.plan.columns if c.role or c.only or c.skip)
        cells = {column.position - 1: table.column(column.position - 1, rows) for column in wanted}
        fill_merged(table, rows, cells)
        counts = chosen_rows(table, self.plan, rows, cells, context)
        # The entries of `data` that do not count, and the cells of all.
        self.dropped, self.uncut = np.flatnonzero(~counts), cells
        check_merged(table, rows, counts, self.role_at, cells, context)
        offers = {role: some for role, some in self.spread.items() if role in OF_AN_OFFER}
        most = max(map(len, offers.values()), default=1)
        # A row stands once for its first offer, and again for each other that is not left blank.
        stands = np.zeros((len(rows), most), dtype=bool)
        stands[:, 0] = True
        for nth, c in ((n, c) for some in offers.values() for n, c in enumerate(some) if n):
            stands[:, nth] |= cells[c].where(map(text_of, cells[c].distinct))
        self.rows, self.cells_at = rows, cells
        self.nth: Indices = np.broadcast_to(np.intp(0), len(rows))
        if most > 1 or table.looks.merged or not counts.all():
            entry, self.nth = np.nonzero(stands & counts[:, None])
            self.rows, self.cells_at = rows[entry], {c: cells[c].only(entry) for c in cells}
        self.cells = {role: self.cells_at[c] for role, c in self.columns.items()}
        for role, some in offers.items() if most > 1 else ():
            codes = np.array([table.rows.codes(self.rows, c) for c in some])
            own = codes[self.nth, np.arange(len(self.rows))]
            self.cells[role] = Coded(table.rows.distinct, own).only()
        if self.plan.is_matrix:
            # Cell `e` of the bids is in entry `grid_row[e]`. Blank ones are not kept.
            k, column, grid = table.rows.entries(self.rows)
            kept = np.isin(column, self.grid)
            self.grid_row, self.grid_column = k[kept], column[kept]
            self.cells["bids"] = grid.only(kept)

    def _record_the_rest(self) -> None:
        table = self.table
        parts = [f"its {extra}" for extra in table.looks.extras]
        parts += [*map(self.column_text, self.others), *map(self.note_text, self.notes)]
        self.context.left_out += [LeftOut(table.label, part) for part in parts]

    def column_text(self, c: int) -> str:
        return (
            f"the {'hidden ' * (c in self.table.looks.hidden_columns)}column {self.head.called(c)}"
        )

    def note_text(self, r: int) -> str:
        return f"{self.table.line(r)} ({quoted(row_text(self.table.rows[r]))})"

    def require(self, *roles: str) -> None:
        for role in (role for role in roles if role not in self.columns):
            self.context.stop(f"no column is left for the {role}", self.header_place(0))


def key_of(column: Column) -> str:
    """What a `Body` calls the column's role."""
    return "count" if column.role in MIXED_COUNTS else column.role
