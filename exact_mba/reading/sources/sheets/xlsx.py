"""An .xlsx workbook, transitional or strict.

It is read from its XML, because no library streams a sheet and also shows what is merged, hidden
or struck through, and which formulas have no value.
"""

import datetime
import re
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from exact_mba.base.limits import SHEET_ROWS
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.sheets.number_formats import number_cell, plain_text, shown_text
from exact_mba.reading.sources.sheets.package import Package, elements
from exact_mba.reading.sources.sheets.workbook import (
    Content,
    Sheet,
    Workbook,
    spreadsheet_error,
    uncalculated,
)
from exact_mba.reading.sources.sheets.xlsx_bulk import column_number, plain_cells, plain_strings
from exact_mba.reading.sources.sheets.xlsx_styles import (
    TRUE,
    Style,
    alters,
    cell_styles,
    has_strike,
)
from exact_mba.reading.sources.table import Range

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_EXTRAS = {"legacyDrawing": "comments", "drawing": "drawings"}


class _Text(NamedTuple):
    text: str
    is_struck: bool


def open_xlsx(package: Package, main: str, room: Room) -> Workbook:
    book = _Book(package, main)
    return Workbook(room, book.is_visible, book.fill)


class _Book:
    def __init__(self, package: Package, main: str) -> None:
        self.package, links, root = package, package.links(main), package.root(main)
        self.is_visible: dict[str, bool] = {}
        self.parts: dict[str, str] = {}
        sheets = [e for e in root.iterfind("sheets/sheet") if links[e.get("id")][0] == "worksheet"]
        for element in sheets:
            self.parts[element.get("name")] = links[element.get("id")][1]
            self.is_visible[element.get("name")] = element.get("state", "visible") == "visible"
        if len({*self.parts.values()}) < len(sheets):
            raise ValueError("two sheets have one name or one part")
        self.is_1904 = any(e.get("date1904") in TRUE for e in root.iterfind("workbookPr"))
        # Programs that write formulas without working them out store 0 and set this flag.
        self.is_uncalculated = any(e.get("fullCalcOnLoad") in TRUE for e in root.iterfind("calcPr"))
        part_of = dict(links.values())
        styles = package.root(part_of["styles"]) if "styles" in part_of else Element("")
        self.styles = cell_styles(styles)
        self.altering = {str(k) for k, e in enumerate(styles.iterfind("dxfs/dxf")) if alters(e)}
        part = part_of.get("sharedStrings")
        self.strings = _strings(package.read(part)) if part else []

    def fill(self, title: str, sheet: Sheet) -> None:
        xml, row = self.package.read(self.parts[title]), -1
        if plain := plain_cells(xml):
            xml = plain.rest
            sheet.put_all(
                plain.rows,
                plain.columns,
                plain.cells.recoded(map(self._plain, plain.cells.distinct)),
            )
            is_hidden = (_is_hidden(row, "ht", 2) for row in plain.row_attributes.distinct)
            sheet.hidden_rows += [
                range(r, r + 1)
                for r in plain.row_numbers[plain.row_attributes.where(is_hidden)].tolist()
            ]
        for path, element in elements(xml):
            if path[1:] != ("sheetData",):
                self._see(path[1:], element, title, sheet)
            elif element.tag == "row":
                row = int(float(element.get("r", row + 2))) - 1
                self._read_row(element, row, sheet)
                sheet.hidden_rows += [range(row, row + 1)] if _is_hidden(element, "ht", 2) else []
                element.clear()
            else:
                raise ValueError("its rows stand beside markup that is not understood")

    def _see(self, path: tuple[str, ...], element: Any, title: str, sheet: Sheet) -> None:
        """Take in what stands outside the cells, and bears on how they look."""
        tag = element.tag.rpartition("}")[2]
        if (path, element.tag) == (("cols",), "col") and _is_hidden(element, "width", 0.5):
            sheet.hidden_columns.append(range(int(element.get("min")) - 1, int(element.get("max"))))
        elif (path, element.tag) == (("mergeCells",), "mergeCell"):
            first, _, last = element.get("ref").partition(":")
            sheet.merged.append(Range(*_position(first), *_position(last or first)))
        elif tag in _EXTRAS:
            part = self.package.links(self.parts[title]).get(element.get("id"), ("", ""))[1]
            # Some programs give each sheet a part for drawings, though it has none.
            if tag != "drawing" or part not in self.package or len(self.package.root(part)):
                sheet.extras.add(_EXTRAS[tag])
        elif tag == "cfRule" and (
            element.get("dxfId") in self.altering
            or any(part.get("showValue") in ("0", "false") or alters(part) for part in element)
        ):
            sheet.extras.add("conditional formats")

    def _read_row(self, element: Any, row: int, sheet: Sheet) -> None:
        column = -1
        for cell in element:
            if cell.tag not in ("c", "extLst"):
                raise ValueError(f"row {row + 1} holds markup that is not understood")
            r, column = _position(cell.get("r")) if cell.get("r") else (row, column + 1)
            if cell.tag == "c" and len(cell):
                sheet.put(row, column, self._styled(cell))
                if r != row and 0 <= row < SHEET_ROWS:
                    raise ValueError(f"row {row + 1} holds the cell {cell.get('r')}")

    def _plain(self, cell: tuple[str, str, str] | Element) -> Content:
        if isinstance(cell, Element):
            return self._styled(cell)
        number, kind, value = cell
        style = self._style(number)
        content, is_struck, shown = self._value(kind or "n", value, style)
        return content, is_struck or style.is_struck, "" if style.is_invisible else shown

    def _styled(self, cell: Any) -> Content:
        if len(cell) > 1 and len({part.tag for part in cell}) < len(cell):
            raise ValueError("a cell has two values")
        style = self._style(cell.get("s"))
        content, is_struck, shown = self._content(cell, style)
        return content, is_struck or style.is_struck, "" if style.is_invisible else shown

    def _style(self, number: str | None) -> Style:
        return self.styles[k] if 0 <= (k := int(number or 0)) < len(self.styles) else Style()

    def _content(self, cell: Any, style: Style) -> Content:
        kind, value, formula = cell.get("t", "n"), cell.findtext("v"), cell.findtext("f")
        if formula is not None and kind != "inlineStr":
            # A formula that gives empty text stores it, unless nothing was worked out at all.
            is_absent = value is None or (not value and kind != "str")
            if is_absent or (self.is_uncalculated and value in ("", "0", "0.0")):
                return uncalculated(formula), False, None
        if kind == "inlineStr" and (inline := cell.find("is")) is not None:
            return *_text(inline), shown_text(style.number_format)
        return self._value(kind, value, style)

    def _value(self, kind: str, value: str | None, style: Style) -> Content:
        if not value:
            return "", False, None
        if kind == "s":
            return *self.strings[_index(value)], shown_text(style.number_format)
        if kind == "n":
            number = int(value) if value.lstrip("-").isdigit() else float(value)
            content, shown = number_cell(number, style.number_format, self.is_1904)
            return content, False, shown
        if kind == "e":
            return spreadsheet_error(value), False, None
        if kind == "b":
            return plain_text(value in TRUE), False, None
        if kind == "d" and "-" in value:
            return plain_text(datetime.datetime.fromisoformat(value.rstrip("Z"))), False, None
        return _unescaped(value), False, shown_text(style.number_format)


def _index(text: str) -> int:
    if (index := int(text)) < 0:
        raise ValueError("a cell has a negative index")
    return index


def _strings(xml: bytes) -> list[_Text]:
    if (plain := plain_strings(xml)) is not None:
        return [
            _Text(_unescaped(text), False) if isinstance(text, str) else _text(text)
            for text in plain
        ]
    strings = []
    for path, element in elements(xml):
        if (path, element.tag) == (("sst",), "si"):
            strings.append(_text(element))
            element.clear()
    return strings


def _is_hidden(element: Any, size: str, least: float) -> bool:
    """A row or column may be hidden outright, or be too thin to show anything."""
    return element.get("hidden") in TRUE or float(element.get(size) or least) < least


def _text(element: Any) -> _Text:
    """Plain text, or runs with fonts of their own. Phonetic guides are no part of it."""
    if len(element) == 1 and element[0].tag == "t":
        return _Text(_unescaped(element[0].text or ""), False)
    runs = [(run.findtext("t") or "", run.find("rPr")) for run in element.iterfind("r")]
    text = (element.findtext("t") or "") + "".join(text for text, _ in runs)
    return _Text(_unescaped(text), any(text.strip() and has_strike(font) for text, font in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, column_number(letters)
