"""A table of cells, whether from delimited text, a sheet or a data frame."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress, count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import Indices, Mask
from exact_mba.reading.context import Place
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.files import Room

# How far from the top a header may stand.
HEADER_ROWS = 50
# Few enough rows to stay in the processor's cache, and not to wake the garbage collector.
_BATCH = 256
# What a cell shows if its format does more than round it or hide it.
DISGUISED = "something else"


class Stored(NamedTuple):
    """A cell that is not text: a number, free of any convention, or else one with a `fault`."""

    text: str
    # What its format shows beside it, such as a currency.
    beside: str = ""
    fault: str = ""
    is_percent: bool = False
    # The zeros that its format adds after its decimals, which tell lot 1.10 from lot 1.1.
    zeros: int = 0

    def __str__(self) -> str:
        return self.text


Cell = str | Stored
Row = tuple[Cell, ...]


def text_of(cell: Cell) -> str:
    return str(cell).strip()


def filled(row: Row) -> list[Cell]:
    return list(compress(row, map(str.strip, map(str, row))))


class Rows:
    """Rows of any widths. `codes` has all their cells in a line, as places in `distinct`.

    Code 0 is the empty cell, and one more of it ends the line, for the cells that short rows lack.
    """

    def __init__(self, distinct: list[Cell], codes: NDArray[Any], widths: Indices) -> None:
        self.distinct, self.widths, self._codes = distinct, widths, codes
        self._starts = np.concatenate(([0], np.cumsum(widths)))
        is_even = len(widths) and widths.min() == widths.max()
        self._even_width = int(widths[0]) if is_even else 0

    def __len__(self) -> int:
        return len(self.widths)

    def __getitem__(self, row: int) -> Row:
        codes = self._codes[self._starts[row] : self._starts[row + 1]]
        return tuple(map(self.distinct.__getitem__, codes.tolist()))

    def codes(self, rows: Indices, column: int) -> Indices:
        if column < self._even_width:
            return self._codes[column :: self._even_width][rows].astype(np.intp)
        places = np.where(self.widths[rows] > column, self._starts[rows] + column, -1)
        return self._codes[places].astype(np.intp)

    def entries(self, rows: Indices) -> tuple[Indices, Indices, Coded[Cell]]:
        """Every cell of these rows that is not blank: its place in `rows`, its column, itself."""
        widths = self.widths[rows]
        k = np.repeat(np.arange(len(rows)), widths)
        column = np.arange(len(k)) - (np.cumsum(widths) - widths)[k]
        codes = self._codes[self._starts[rows][k] + column].astype(np.intp)
        kept = self.is_filled[codes]
        return k[kept], column[kept], Coded(self.distinct, codes[kept])

    @cached_property
    def is_filled(self) -> Mask:
        """For each distinct cell, whether it is more than blank."""
        return np.fromiter(map(bool, map(str.strip, map(str, self.distinct))), bool)

    @cached_property
    def filled(self) -> Indices:
        """The rows that hold anything."""
        holds = np.logical_or.reduceat(self.is_filled[self._codes], self._starts[:-1])
        return np.flatnonzero(holds & (self.widths > 0))


def rows_of(rows: Iterable[Sequence[Cell]]) -> Rows:
    code_of: defaultdict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    codes, widths = array("i"), array("q")
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH)):
        widths.fromlist(list(map(len, batch)))
        codes.fromlist(list(map(code_of.__getitem__, chain.from_iterable(batch))))
    codes.append(0)
    return Rows(list(code_of), np.asarray(codes), np.asarray(widths))


class Range(NamedTuple):
    """The first and the last row and column of a merged cell."""

    top: int
    left: int
    bottom: int
    right: int


class Looks(NamedTuple):
    """The ways in which what a person sees differs from what the cells hold."""

    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    merged: Sequence[Range] = ()
    struck: Sequence[tuple[int, int]] = ()
    # The cells that show something else, and what that is.
    shown: Mapping[tuple[int, int], str] = {}
    # What else is on the sheet and cannot be read, such as "comments".
    extras: Collection[str] = ()


class Table(NamedTuple):
    label: str
    rows: Rows
    # "line 4" or "cell C4", from the indices of a row and a column.
    spot: Callable[[int, int], str]
    # Empty unless the table came from text.
    delimiter: str = ""
    looks: Looks = Looks()
    # A data frame's first row is its header for certain, and it has no title and no footnotes.
    is_frame: bool = False
    # Whether its first column is a frame's index, which holds labels whatever it is called.
    has_index: bool = False
    # A sheet's name.
    title: str = ""
    # That of the text which it came from.
    encoding: str = ""
    # What its file may still expand to, if it came from one.
    room: Room | None = None

    def place(self, row: int, column: int = 0) -> str:
        place = Place(f"{self.label}, {self.spot(row, column)}")
        place.cell = self.label, row, column
        return place

    def line(self, row: int) -> str:
        """What messages and --ignore call a row."""
        return self.spot(row, 0) if self.delimiter or self.is_frame else f"row {row + 1}"

    def cell(self, row: int, column: int) -> Cell:
        return self.rows.distinct[int(self.rows.codes(np.array([row]), column)[0])]

    def column(self, column: int, rows: Indices) -> Coded[Cell]:
        return Coded(self.rows.distinct, self.rows.codes(rows, column)).only()

    def top_rows(self) -> list[int]:
        """The rows that could be the header."""
        rows: list[int] = self.rows.filled[: 1 if self.is_frame else HEADER_ROWS].tolist()
        return rows

    def rows_below(self, row: int) -> Indices:
        return self.rows.filled[np.searchsorted(self.rows.filled, row + 1) :]

    def sample(self, column: int, header: int) -> list[Cell]:
        """Some of a column's distinct cells, for a layout to judge it by."""
        cells = self.column(column, self.rows_below(header)).distinct
        return list(islice(filter(text_of, cells), HEADER_ROWS))


def row_text(row: Row) -> str:
    return " ".join(map(text_of, filled(row)))
