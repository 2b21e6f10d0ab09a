"""Rows of cells, whether from delimited text, a sheet or a data frame."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import attrs

from exact_mba.errors import InputError
from exact_mba.formats.context import Context
from exact_mba.names import quoted, to_name


class Stored(NamedTuple):
    """A cell that is not text: a number, free of any convention, or else one with a `fault`."""

    text: str
    currency: str = ""
    fault: str = ""

    def __str__(self) -> str:
        return self.text


Cell = str | Stored
Row = tuple[Cell, ...]


@attrs.frozen
class Table:
    label: str
    rows: Sequence[Row]
    # "line 4" or "cell C4", from the indices of a row and a column.
    spot: Callable[[int, int], str]
    # Empty unless the table came from text.
    delimiter: str = ""
    # A data frame's first row is its header for certain.
    is_frame: bool = False

    def place(self, row: int, column: int = 0) -> str:
        return f"{self.label}, {self.spot(row, column)}"

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def column(self, column: int | None, start: int) -> list[Cell]:
        """The cells from row `start` down. Short rows, and a column that is absent, are blank."""
        rows = self.rows[start:]
        if column is None:
            return [""] * len(rows)
        try:
            return list(map(itemgetter(column), rows))
        except IndexError:
            return [row[column] if column < len(row) else "" for row in rows]

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (r for r in range(start, len(self.rows)) if any(map(text_of, self.rows[r])))

    def find(self, cell: Cell, columns: Iterable[int], start: int) -> str:
        """The place of the first such cell in these columns."""
        wanted = set(columns)
        return next(
            self.place(r, c)
            for r in range(start, len(self.rows))
            if cell in self.rows[r]
            for c, other in enumerate(self.rows[r])
            if other == cell and c in wanted
        )


def text_of(cell: Cell) -> str:
    return str(cell).strip()


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row if text_of(cell)]


def name_of(cell: Cell) -> str:
    """The name in a cell, or "" if it is blank."""
    if isinstance(cell, Stored) and cell.fault:
        raise InputError(f"{quoted(cell)} {cell.fault}")
    return to_name(str(cell)) if text_of(cell) else ""


def names_in(table: Table, column: int | None, start: int, context: Context) -> list[str]:
    """A column's names, from row `start` down."""
    cells = table.column(column, start)
    names: dict[Cell, str] = {}
    for cell in dict.fromkeys(cells):
        try:
            names[cell] = name_of(cell)
        except InputError as error:
            names[cell] = str(cell)
            context.fault(f"{table.place(start + cells.index(cell), column or 0)}: {error}")
    return list(map(names.__getitem__, cells))


def check_widths(table: Table, header: int, context: Context) -> None:
    """Refuse rows of text with more cells than the header: their cells may have shifted."""
    if not table.delimiter:
        return
    cells = table.rows[header]
    named = max(c for c, cell in enumerate(cells) if text_of(cell)) + 1
    widths = set(map(len, table.rows[header + 1 :])) - {0}
    if max(widths, default=0) <= named:
        return
    for r in range(header + 1, len(table.rows)):
        row = table.rows[r]
        beyond = any(map(text_of, row[len(cells) :]))
        # 1,5 without quotes may also push a blank off the end, or digits under a blank header.
        if not beyond and table.delimiter == "," and _splits_a_number(row):
            pushed = len(row) > len(cells) and len(widths) > 1 and bool(text_of(row[named - 1]))
            beyond = pushed or (len(row) > named and str(row[named]).isdigit())
        if beyond:
            context.fault(
                f"{table.place(r)}: the row has {len(row)} cells, but the header names {named}; "
                f"put quotes around a name or number that holds {quoted(table.delimiter)}"
            )
    context.stop_at_faults()


def _splits_a_number(row: Row) -> bool:
    return any(
        str(row[c])[-1:].isdigit() and str(row[c + 1])[:1].isdigit() for c in range(len(row) - 1)
    )
