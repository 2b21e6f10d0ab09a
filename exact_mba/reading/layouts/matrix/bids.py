"""The bids of a matrix, and the budgets, supply and reserves beside them."""

from itertools import chain
from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.reading.coded import Coded, coded
from exact_mba.reading.context import Context, typed
from exact_mba.reading.draft import Draft, Offers, Values, numbered
from exact_mba.reading.layouts.accounting.body import Body, take
from exact_mba.reading.layouts.accounting.leftovers import Purpose
from exact_mba.reading.layouts.accounting.lines import sorted_lines
from exact_mba.reading.layouts.headers import Named
from exact_mba.reading.layouts.matrix import labels
from exact_mba.reading.layouts.matrix.parts import Parts, matrix_head, matrix_parts
from exact_mba.reading.layouts.properties import by_name, stated_rows
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import Cell, Table, filled, text_of
from exact_mba.reading.values.amounts import Word
from exact_mba.reading.values.numbers import Value, amount_in, are_amounts, read_numbers
from exact_mba.reading.values.scales import see_header


def read_matrix(table: Table, named: Named, context: Context) -> Draft:
    head = matrix_head(table, named, context)
    lines = sorted_lines(table, head, context)
    parts = matrix_parts(table, head, lines.data, named, context)
    lines = labels.wanted_lines(table, head, lines, parts, context)
    purpose = Purpose("matrix", named, parts.ignored)
    body = take(table, head, lines, parts.columns, purpose, context, parts.bids)
    matrix = _Matrix(body, parts, named)
    draft = Draft(table.label, "matrix", matrix.offers(), matrix.place)
    for role in matrix.factors:
        is_row = role in matrix.row_of
        draft.values[role] = matrix.row_values(role) if is_row else matrix.column_values(role)
    context.stop_at_faults()
    has_number = np.bincount(matrix.row[matrix.is_said], minlength=len(body.rows)) > 0
    _warn_of_shape(body, parts, has_number, matrix.down)
    return draft


class _Matrix:
    """Cell `e` of the grid is in the body's row `row[e]`, under the name `across[column[e]]`."""

    def __init__(self, body: Body, parts: Parts, named: Named) -> None:
        self.body, self.parts, context = body, parts, body.context
        self.across = labels.header_names(body.table, body.head, parts, context)
        has_names = parts.down in parts.columns
        self.down = body.names(parts.down) if has_names else coded(numbered(len(body.rows)))
        self.row_of = labels.rows_of_properties(body, self.down, parts, named) if has_names else {}
        self.has_bids = np.ones(len(body.rows), dtype=bool)
        self.has_bids[list(self.row_of.values())] = False
        labels.check_lines(body, self.down, self.has_bids, parts, named)

        self.factors = {role: body.factor(role) for role in parts.columns if role in OWNER}
        beside = (body.cells[role].distinct for role in list(self.factors))
        for role, k in self.row_of.items():
            self.factors[role] = see_header(role, self.down[k], body.place(k, parts.down), context)
        self.row, positions, self.cells = body.grid()
        self.column = np.searchsorted(parts.bids, positions)
        distinct = chain(self.cells.distinct, *beside)
        self.value_of = read_numbers(body.table, distinct, self._first_place, context)
        self.values = self._values(self.cells)
        self.is_said = self.values.where(v is not Word.NOTHING for v in self.values.distinct)

    def offers(self) -> Offers:
        is_bid, parts = self.is_said & self.has_bids[self.row], self.parts
        for e in np.flatnonzero(is_bid & ~are_amounts(self.values))[:20].tolist():
            self._amount(e, "bid")
        names = self.down.entries(np.flatnonzero(self.has_bids))
        sides = {
            parts.down: Coded(names, (np.cumsum(self.has_bids) - 1)[self.row[is_bid]]),
            parts.across: Coded(self.across, self.column[is_bid]),
        }
        bids = cast(Coded[Amount], self.values.only(is_bid))
        return Offers(sides["agent"], sides["item"], bids, None, np.flatnonzero(is_bid))

    def row_values(self, role: str) -> Values:
        cells = np.flatnonzero(self.is_said & (self.row == self.row_of[role])).tolist()
        return {self.across[self.column[e]]: self._amount(e, role) for e in cells}

    def column_values(self, role: str) -> Values:
        body, values = self.body, self._values(self.body.cells[role])
        rows = stated_rows(body, role, values)
        for k in np.flatnonzero(rows & ~self.has_bids).tolist():
            cell = quoted(body.cells[role][k])
            body.context.warn(f"{body.place(k, role)}: left out {cell}, which is no one's {role}")
        factor = self.factors[role]
        return by_name(body, role, role, self.down, values, factor, rows & self.has_bids)

    def place(self, kind: str, name: str) -> str:
        body = self.body
        if kind == self.parts.down and name in self.down.distinct:
            return body.place(self.down.entries().index(name), kind)
        if name in self.across:
            return body.table.place(body.head.row, self.parts.bids[self.across.index(name)])
        return body.table.label

    def _values(self, cells: Coded[Cell]) -> Coded[Value]:
        return cells.recoded(map(self.value_of.__getitem__, cells.distinct))

    def _place(self, e: int) -> str:
        row, column = int(self.body.rows[self.row[e]]), self.parts.bids[self.column[e]]
        return self.body.table.place(row, column)

    def _first_place(self, cell: Cell) -> str:
        if cell in self.cells.distinct:
            return self._place(int(np.argmax(self.cells.codes == self.cells.distinct.index(cell))))
        return self.body.place_of(cell, OWNER)

    def _amount(self, e: int, role: str) -> Amount | None:
        try:
            return amount_in(self.cells[e], self.values[e], role, self.factors.get(role, 1))
        except InputError as error:
            down = f"{self.parts.down} {quoted(self.down[self.row[e]])}, " * (role == "bid")
            across = f"{self.parts.across} {quoted(self.across[self.column[e]])}"
            self.body.context.fault(f"{self._place(e)}: {role} {error} ({down}{across})")
            return 0


def _warn_of_shape(body: Body, parts: Parts, has_number: Mask, names: Coded[str]) -> None:
    table, rows, context = body.table, body.rows, body.context
    if table.is_frame or not len(rows):
        return
    if table.delimiter and len(short := rows[table.rows.widths[rows] <= parts.bids[-1]]):
        context.warn(
            f"{table.place(int(short[0]))}: the row has fewer cells than the header; the missing "
            f"ones are read as no bid ({counted(len(short), 'such row')})"
        )
    if parts.down not in parts.columns:
        # Numbered by position, every later row takes its name from how such a row is counted.
        gaps = _gaps(table, rows)
        dashes = [] if parts.columns else rows[~has_number].tolist()
        if gaps or dashes:
            context.warn(
                f"{table.place(min(gaps or dashes))}: this row holds no number, and is "
                f"{'not ' if gaps else ''}counted in numbering the {parts.down}s"
            )
    elif _may_be_a_footnote(table, int(rows[-1])):
        context.warn(
            f"{table.place(int(rows[-1]))}: {quoted(names[len(rows) - 1])} is read as an "
            f"{parts.down} without bids; write n/a in its row if it is one, and if it is a "
            f"footnote, use --ignore {typed(table.line(int(rows[-1])))}"
        )


def _may_be_a_footnote(table: Table, r: int) -> bool:
    first, *rest = map(text_of, filled(table.rows[r]))
    return not rest and (" " in first or not filled(table.rows[r - 1]))


def _gaps(table: Table, rows: Indices) -> list[int]:
    skipped = set(range(rows[0], rows[-1])) - set(table.rows.filled.tolist())
    return [r for r in skipped if table.rows.widths[r] > 1 or not table.delimiter]
