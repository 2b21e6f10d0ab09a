"""A workbook of any format, and the sheet that its reader fills."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.errors import InputError
from exact_mba.base.limits import SHEET_ROWS
from exact_mba.base.names import quoted, shortened
from exact_mba.reading.sources.coded import Coded, coded
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.table import Cell, Looks, Range, Rows, Stored, Table

# A cell, whether it is struck through, and what it shows if that is not what it holds.
Content = tuple[Cell, bool, str | None]

SHEET_COLUMNS = 2**14
_NO_VALUE = (
    "is a formula with no stored value; in a spreadsheet, recalculate everything (Ctrl+Alt+F9 in "
    "Excel, Ctrl+Shift+F9 in LibreOffice) and then save"
)


class Sheet:
    """Only cells with content count, so formats that reach far past the table cost nothing."""

    def __init__(self, label: str, room: Room) -> None:
        self.label, self.room = label, room
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []
        self.merged: list[Range] = []
        self.extras: set[str] = set()
        # Cell `k` is in `_rows[k]` and `_columns[k]`, and has the content numbered `_codes[k]`.
        self._number: defaultdict[Content, int] = defaultdict(count().__next__)
        self._rows, self._columns, self._codes = array("q"), array("q"), array("q")

    def put(self, row: int, column: int, content: Content) -> None:
        if str(content[0]).strip():
            self._rows.append(min(row, SHEET_ROWS))
            self._columns.append(min(column, SHEET_COLUMNS))
            self._codes.append(self._number[content])

    def put_all(self, rows: Indices, columns: Indices, contents: Coded[Content]) -> None:
        kept = contents.where(str(content[0]).strip() for content in contents.distinct)
        numbers = np.array(list(map(self._number.__getitem__, contents.distinct)), dtype=np.int64)
        for own, new in (
            (self._rows, rows),
            (self._columns, columns),
            (self._codes, numbers[contents.codes]),
        ):
            own.frombytes(new[kept].astype(np.int64).tobytes())

    def table(self) -> Table:
        row, column, code = map(np.asarray, (self._rows, self._columns, self._codes))
        if ((row < 0) | (row >= SHEET_ROWS) | (column >= SHEET_COLUMNS)).any():
            raise InputError(
                f"{self.label} is past the limit of {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} "
                "columns; save it as CSV"
            )
        self.room.take(rows=(height := int(row.max(initial=-1)) + 1))
        widths = np.zeros(height, dtype=np.intp)
        np.maximum.at(widths, row, column + 1)
        self.room.take(int(widths.sum()))
        contents, place = list(self._number), (np.cumsum(widths) - widths)[row] + column
        cells = coded(["", *(content[0] for content in contents)])
        codes = np.zeros(int(widths.sum()) + 1, dtype=np.int32)
        codes[place] = np.arange(len(place))
        for k in np.flatnonzero(codes[place] != np.arange(len(place)))[:1].tolist():
            raise ValueError(f"{_spot(int(row[k]), int(column[k]))} occurs twice")
        codes[place] = cells.codes[1:][code]

        def where(holds: Iterable[object]) -> list[tuple[int, int, Content]]:
            found = np.flatnonzero(Coded(contents, code).where(holds))
            own = map(contents.__getitem__, code[found].tolist())
            return list(zip(row[found].tolist(), column[found].tolist(), own, strict=True))

        looks = Looks(
            _among(self.hidden_rows, height),
            _among(self.hidden_columns, int(widths.max(initial=0))),
            self.merged,
            [(r, c) for r, c, _ in where(content[1] for content in contents)],
            {(r, c): own[2] or "" for r, c, own in where(c[2] is not None for c in contents)},
            sorted(self.extras),
        )
        rows = Rows(cells.distinct, codes, widths)
        return Table(self.label, rows, _spot, looks=looks, room=self.room)


def _among(ranges: list[range], size: int) -> set[int]:
    """The numbers under `size` that are in any of the ranges."""
    edges = np.zeros(size + 1, dtype=np.intp)
    for some in (some for some in ranges if max(some.start, 0) < min(some.stop, size)):
        edges[max(some.start, 0)] += 1
        edges[min(some.stop, size)] -= 1
    return set(np.flatnonzero(np.cumsum(edges)).tolist())


class Workbook:
    def __init__(
        self, room: Room, is_visible: dict[str, bool], fill: Callable[[str, Sheet], None]
    ) -> None:
        """`fill` reads the sheet of a title, when it is first asked for."""
        self.label, self._room, self._fill = room.label, room, fill
        self.titles = list(is_visible)
        self.visible = [title for title in is_visible if is_visible[title]]
        self._tables: dict[str, Table] = {}

    def table(self, title: str) -> Table:
        if title not in self._tables:
            sheet = Sheet(f"{self.label}, sheet {quoted(title)}", self._room)
            with damage_reported(self.label):
                self._fill(title, sheet)
                self._tables[title] = sheet.table()._replace(title=title)
        return self._tables[title]

    def title_like(self, name: str) -> str:
        """The sheet of this name, whatever its case, or ""."""
        found = (
            title for title in self.titles if title.strip().casefold() == name.strip().casefold()
        )
        return name if name in self.titles else next(found, "")

    def holds_anything(self, title: str) -> bool:
        return len(self.table(title).rows.filled) > 0


def uncalculated(formula: str) -> Stored:
    return Stored("=" + (formula or "..."), fault=_NO_VALUE)


def spreadsheet_error(text: str) -> Stored:
    return Stored(text or "#ERROR", fault="is a spreadsheet error")


@contextmanager
def damage_reported(label: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged part can cause anything, in a library or here
        cause = shortened(str(error) or type(error).__name__, 100)
        raise InputError(f"{label} is a damaged or cut-off workbook ({cause})") from None


def _spot(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letters = column // 26 - 1, chr(ord("A") + column % 26) + letters
    return f"cell {letters}{row + 1}"
