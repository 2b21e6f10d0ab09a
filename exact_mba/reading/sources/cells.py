"""The cells of a table. Each distinct one is kept once, so each is also parsed once."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np

from exact_mba.reading.bulk import Coded

# Few enough rows to stay in the processor's cache, and not to wake the garbage collector.
_BATCH = 256


class Stored(NamedTuple):
    """A cell that is not text: a number, free of any convention, or else one with a `fault`."""

    text: str
    currency: str = ""
    fault: str = ""

    def __str__(self) -> str:
        return self.text


Cell = str | Stored
Row = tuple[Cell, ...]


class Rows:
    """Rows of any widths."""

    def __init__(self, rows: Iterable[Sequence[Cell]]) -> None:
        code_of: defaultdict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
        codes, widths = array("q"), array("q")
        remaining = iter(rows)
        while batch := list(islice(remaining, _BATCH)):
            widths.fromlist(list(map(len, batch)))
            codes.fromlist(list(map(code_of.__getitem__, chain.from_iterable(batch))))
        # A last blank, for the cells that short rows lack.
        codes.append(0)
        self.widths = np.asarray(widths)
        self._distinct = list(code_of)
        self._codes = np.asarray(codes)
        self._starts = np.concatenate(([0], np.cumsum(self.widths)))

    def __len__(self) -> int:
        return len(self.widths)

    def __getitem__(self, row: int) -> Row:
        codes = self._codes[self._starts[row] : self._starts[row + 1]]
        return tuple(map(self._distinct.__getitem__, codes.tolist()))

    def cell(self, row: int, column: int) -> Cell:
        code = self._codes[self._starts[row] + column] if column < self.widths[row] else 0
        return self._distinct[int(code)]

    def column(self, column: int, start: int) -> Coded[Cell]:
        """The cells from row `start` down. Those that short rows lack are blank."""
        places = np.where(self.widths[start:] > column, self._starts[start:-1] + column, -1)
        return Coded(self._distinct, self._codes[places]).only(slice(None))

    def below(self, start: int) -> Iterator[Row]:
        return map(self.__getitem__, range(start, len(self)))

    def rows_with(self, cell: Cell, start: int) -> Iterator[int]:
        places = np.flatnonzero(self._codes[:-1] == self._distinct.index(cell))
        rows = np.searchsorted(self._starts, places, side="right") - 1
        return map(int, rows[rows >= start])
