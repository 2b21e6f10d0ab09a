"""An .xlsb workbook: the parts of an .xlsx, as binary records. [MS-XLSB] gives their layout.

The libraries for it show values alone, and take an error for an empty cell.
"""

from collections.abc import Iterator
from struct import pack, unpack, unpack_from

from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.sheets.number_formats import (
    BUILT_IN,
    number_cell,
    plain_text,
    shown_text,
)
from exact_mba.reading.sources.sheets.package import Package
from exact_mba.reading.sources.sheets.workbook import Sheet, Workbook, spreadsheet_error
from exact_mba.reading.sources.table import Cell, Range

_ROW, _SHARED_STRING, _FONT, _FORMAT, _STYLE, _COLUMNS = 0, 19, 43, 44, 47, 60
_PROPERTIES, _SHEET, _MERGE, _CELL_STYLES = 153, 156, 176, 617
# The kinds of cell. The second of a pair is a formula with such a value.
_PACKED, _SHARED, _RICH = 2, 7, 62
_ERROR, _TRUTH, _REAL, _TEXT = (3, 11), (4, 10), (5, 9), (6, 8)
# The first seven kinds again, without a column: each follows the cell before it.
_BLANK, _SHORT = 1, range(12, 19)
_EXTRAS = {550: "drawings", 551: "comments"}


def open_xlsb(package: Package, main: str, room: Room) -> Workbook:
    book = _Book(package, main)
    return Workbook(room, book.is_visible, book.fill)


class _Book:
    def __init__(self, package: Package, main: str) -> None:
        self.package, self.is_1904 = package, False
        self.is_visible: dict[str, bool] = {}
        self.parts: dict[str, str] = {}
        links = package.links(main)
        for kind, data in self._records(main):
            if kind == _PROPERTIES:
                self.is_1904 = bool(data[0] & 1)
            elif kind == _SHEET:
                link, end = _string(data, 8)
                if links[link][0] == "worksheet":
                    title = _string(data, end)[0]
                    self.parts[title], self.is_visible[title] = links[link][1], not data[0]
        if len({*self.parts.values()}) < len(self.parts):
            raise ValueError("two sheets have one part")
        part_of = dict(links.values())
        self.struck_fonts: list[bool] = []
        self.styles: list[tuple[str, bool]] = []
        self._read_styles(part_of.get("styles"))
        strings = self._records(part_of.get("sharedStrings"))
        self.strings = [self._rich(data, 0) for kind, data in strings if kind == _SHARED_STRING]

    def fill(self, title: str, sheet: Sheet) -> None:
        row, column = 0, -1
        for kind, data in self._records(self.parts[title]):
            if kind in _SHORT:
                kind, data = kind - _SHORT[0] + _BLANK, pack("<I", column + 1) + data
            if kind == _BLANK:
                column = _whole(data, 0)
            elif _PACKED <= kind <= _ERROR[1] or kind == _RICH:
                column, number = unpack_from("<IH", data)
                style, is_struck = self.styles[number] if self.styles else ("General", False)
                content, is_partly_struck, shown = self._content(kind, data, style)
                sheet.put(row, column, (content, is_struck or is_partly_struck, shown))
            elif kind == _ROW:
                row, column = _whole(data, 0), -1
                sheet.hidden_rows += [range(row, row + 1)] if data[11] & 0x10 else []
            elif kind == _COLUMNS and data[16] & 1:
                first, last = unpack_from("<II", data)
                sheet.hidden_columns.append(range(first, last + 1))
            elif kind == _MERGE:
                top, bottom, left, right = unpack_from("<4I", data)
                sheet.merged.append(Range(top, left, bottom, right))
            elif kind in _EXTRAS:
                sheet.extras.add(_EXTRAS[kind])

    def _content(self, kind: int, data: bytes, style: str) -> tuple[Cell, bool, str | None]:
        if kind in _ERROR:
            return spreadsheet_error(""), False, None
        if kind in _TRUTH:
            return plain_text(bool(data[8])), False, None
        if kind in _TEXT:
            return _string(data, 8)[0], False, shown_text(style)
        if kind in (_SHARED, _RICH):
            text = self._rich(data, 8) if kind == _RICH else self.strings[_whole(data, 8)]
            return *text, shown_text(style)
        number = unpack_from("<d", data, 8)[0] if kind in _REAL else _unpacked(data[8:12])
        content, shown = number_cell(number, style, self.is_1904)
        return content, False, shown

    def _read_styles(self, part: str | None) -> None:
        formats, is_for_cells = dict(BUILT_IN), False
        for kind, data in self._records(part):
            is_for_cells |= kind == _CELL_STYLES
            if kind == _FORMAT:
                formats[unpack_from("<H", data)[0]] = _string(data, 2)[0]
            elif kind == _FONT:
                self.struck_fonts.append(bool(data[2] & 8))
            elif kind == _STYLE and is_for_cells:
                number, font = unpack_from("<HH", data, 2)
                self.styles.append((formats.get(number, "General"), self.struck_fonts[font]))

    def _rich(self, data: bytes, start: int) -> tuple[str, bool]:
        """Text, and whether the font of any of its runs is struck through."""
        text, end = _string(data, start + 1)
        runs = range(_whole(data, end) if data[start] & 1 else 0)
        return text, any(self.struck_fonts[_whole(data, end + 4 + 4 * k) >> 16] for k in runs)

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        data, at = self.package.read(part) if part else b"", 0
        while at < len(data):
            kind, at = _varying(data, at)
            size, at = _varying(data, at)
            if at + size > len(data):
                raise ValueError("a record ends too soon")
            yield kind, data[at : at + size]
            at += size


def _varying(data: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes of seven bits, and where it ends."""
    number = 0
    for k in range(4):
        number |= (data[at + k] & 0x7F) << 7 * k
        if data[at + k] < 0x80:
            break
    return number, at + k + 1


def _whole(data: bytes, at: int) -> int:
    return int(unpack_from("<I", data, at)[0])


def _string(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * _whole(data, at)
    return data[at + 4 : end].decode("utf-16-le"), end


def _unpacked(data: bytes) -> float:
    """Thirty bits of an integer or of a double, which may stand for hundredths."""
    (bits,) = unpack("<i", data)
    number: float = bits >> 2 if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number
