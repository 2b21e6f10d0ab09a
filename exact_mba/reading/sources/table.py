"""Rows of cells, whether from delimited text, a sheet or a data frame."""

from collections.abc import Callable, Iterable, Iterator

import attrs
import numpy as np

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, to_name
from exact_mba.reading.bulk import Coded, coded
from exact_mba.reading.context import Context
from exact_mba.reading.sources.cells import Cell, Row, Rows, Stored


@attrs.frozen
class Table:
    label: str
    rows: Rows
    # "line 4" or "cell C4", from the indices of a row and a column.
    spot: Callable[[int, int], str]
    # Empty unless the table came from text.
    delimiter: str = ""
    # A data frame's first row is its header for certain.
    is_frame: bool = False
    # Whether its first column is a frame's index, which holds labels whatever it is called.
    has_index: bool = False

    def place(self, row: int, column: int = 0) -> str:
        return f"{self.label}, {self.spot(row, column)}"

    def cell(self, row: int, column: int) -> Cell:
        return self.rows.cell(row, column)

    def column(self, column: int, start: int) -> list[Cell]:
        return self.rows.column(column, start).entries()

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (r for r in range(start, len(self.rows)) if any(map(text_of, self.rows[r])))

    def find(self, cell: Cell, columns: Iterable[int], start: int) -> str:
        """The place of the first such cell in these columns."""
        wanted = set(columns)
        return next(
            self.place(r, c)
            for r in self.rows.rows_with(cell, start)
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


def names_in(table: Table, column: int, start: int, context: Context) -> list[str]:
    """A column's names, from row `start` down."""
    return coded_names(table, column, start, context).entries()


def coded_names(table: Table, column: int, start: int, context: Context) -> Coded[str]:
    cells = table.rows.column(column, start)
    names = []
    for cell in cells.distinct:
        try:
            names.append(name_of(cell))
        except InputError as error:
            names.append(str(cell))
            context.fault(f"{table.find(cell, [column], start)}: {error}")
    # Cells that differ only in padding or in Unicode form hold one name.
    merged = coded(names)
    return Coded(merged.distinct, merged.codes[cells.codes])


def check_widths(table: Table, header: int, context: Context) -> None:
    """Refuse rows of text with more cells than the header: their cells may have shifted."""
    if not table.delimiter:
        return
    cells = table.rows[header]
    named = max(c for c, cell in enumerate(cells) if text_of(cell)) + 1
    below = table.rows.widths[header + 1 :]
    widths = set(np.unique(below).tolist()) - {0}
    for r in (header + 1 + np.flatnonzero(below > named)).tolist():
        row = table.rows[r]
        if len(widths) == 1 and not any(row[named:]):
            continue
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
