"""The cells of a table that have a role. Taking them accounts for all the others."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import Column, Context
from exact_mba.reading.layouts.accounting import looks, slips
from exact_mba.reading.layouts.accounting.leftovers import Leftovers, Purpose
from exact_mba.reading.layouts.accounting.lines import Lines
from exact_mba.reading.layouts.accounting.notes import account_for_note, check_sheet_name
from exact_mba.reading.layouts.accounting.other_columns import account_for_column
from exact_mba.reading.layouts.headers import Head
from exact_mba.reading.sources.table import Cell, Table
from exact_mba.reading.values.names import names_of
from exact_mba.reading.values.numbers import Value, read_numbers
from exact_mba.reading.values.scales import see_header


class Body:
    """Entry `k` of a column is in row `rows[k]` of the table."""

    def __init__(
        self,
        table: Table,
        head: Head,
        rows: Indices,
        columns: Mapping[str, int],
        cells: Mapping[str, Coded[Cell]],
        grid: Sequence[int],
        context: Context,
    ) -> None:
        self.table, self.head, self.rows, self.context = table, head, rows, context
        self.columns, self.cells, self._grid = columns, cells, grid

    def spot(self, k: int, role: str) -> str:
        return self.table.spot(int(self.rows[k]), self.columns.get(role, 0))

    def place(self, k: int, role: str) -> str:
        return f"{self.table.label}, {self.spot(k, role)}"

    def first_place(self, role: str, code: int) -> str:
        return self.place(int(np.argmax(self.cells[role].codes == code)), role)

    def place_of(self, cell: Cell, roles: Collection[str]) -> str:
        """Where such a cell first stands in one of these roles."""
        role = next(r for r in roles if r in self.cells and cell in self.cells[r].distinct)
        return self.first_place(role, self.cells[role].distinct.index(cell))

    def names(self, role: str) -> Coded[str]:
        return names_of(self.cells[role], lambda code: self.first_place(role, code), self.context)

    def factor(self, role: str, read_as: str = "") -> Amount:
        """Take in the unit in a column's header. Returns what to multiply its numbers by."""
        if not self.head.titles:
            return see_header(read_as or role, "", "", self.context)
        column = self.columns[role]
        place = self.table.place(self.head.row, column)
        return see_header(read_as or role, self.head.title(column), place, self.context)

    def grid(self) -> tuple[Indices, Indices, Coded[Cell]]:
        """Each cell of a matrix's bids that is not blank: its entry, its column, itself."""
        k, column, cells = self.table.rows.entries(self.rows)
        is_grid = np.zeros(max(int(column.max(initial=0)), *self._grid) + 1, dtype=bool)
        is_grid[list(self._grid)] = True
        kept = is_grid[column]
        return k[kept], column[kept], cells.only(kept)

    def numbers(self, roles: Collection[str]) -> dict[str, Coded[Value]]:
        """The values in these columns, which share one decimal mark."""
        columns = {role: self.cells[role] for role in roles if role in self.cells}
        distinct = chain.from_iterable(column.distinct for column in columns.values())
        value_of = read_numbers(
            self.table, distinct, partial(self.place_of, roles=roles), self.context
        )
        return {r: c.recoded(map(value_of.__getitem__, c.distinct)) for r, c in columns.items()}


def take(
    table: Table,
    head: Head,
    lines: Lines,
    columns: Mapping[str, int],
    purpose: Purpose,
    context: Context,
    grid: Sequence[int] = (),
) -> Body:
    """The `columns` of each role, and the `grid` of a matrix's bids, in the rows of data."""
    rows = lines.data
    role_at = dict.fromkeys(grid, "bids") | {c: role for role, c in columns.items()}
    others = dict(_other_columns(table, head, rows, role_at))
    cells = {role: table.column(c, rows) for role, c in columns.items()}
    rest = Leftovers(table, head, rows, cells, purpose, context)
    if table.delimiter:
        slips.check(rest, role_at, others)
    cells |= looks.seen(rest, role_at, others)
    role_at |= {
        c: role for c, column in others.items() if (role := account_for_column(rest, c, column))
    }
    for r in lines.notes:
        account_for_note(rest, r)
    check_sheet_name(rest)
    context.stop_at_faults()
    context.columns += [
        Column(table.label, c + 1, head.title(c), role_at.get(c, ""))
        for c in sorted({*role_at, *others})
    ]
    return Body(table, head, rows, columns, cells, grid, context)


def _other_columns(
    table: Table, head: Head, rows: Indices, taken: Collection[int]
) -> Iterator[tuple[int, Coded[Cell]]]:
    """Each column without a role that has a header or holds anything."""
    widths, reaching = table.rows.widths, rows
    for c in range(max(int(widths[rows].max(initial=0)), len(head.titles))):
        if c not in taken:
            reaching = reaching[widths[reaching] > c]
            if head.title(c) or table.rows.is_filled[table.rows.codes(reaching, c)].any():
                yield c, table.column(c, rows)
