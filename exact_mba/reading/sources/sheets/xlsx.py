"""An .xlsx workbook, transitional or strict.

It is read from its XML, because no library streams a sheet and also shows what is merged, hidden
or struck through, and which formulas have no value.
"""

import datetime
import re
import zipfile
from functools import cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from exact_mba.reading.sources.sheets.number_formats import (
    BUILT_IN,
    number_cell,
    plain_text,
    shown_text,
)
from exact_mba.reading.sources.sheets.workbook import (
    SHEET_COLUMNS,
    Sheet,
    Workbook,
    elements,
    linked_parts,
    local_attributes,
    spreadsheet_error,
    uncalculated,
)
from exact_mba.reading.sources.table import Cell, Range

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_EXTRAS = {"legacyDrawing": "comments", "drawing": "drawings"}
_TRUE = ("1", "true")
_BLACK = Element("color", rgb="000000")
_COLOURS = {
    **{(pair,): "FFFFFF" for pair in (("theme", "0"), ("indexed", "1"), ("indexed", "9"))},
    **{(pair,): "000000" for pair in (("theme", "1"), ("indexed", "0"), ("indexed", "8"))},
}


class _Style(NamedTuple):
    number_format: str = "General"
    is_struck: bool = False
    # In the colour of its fill, or too small to read.
    is_invisible: bool = False


class _Text(NamedTuple):
    text: str
    is_struck: bool


def open_xlsx(archive: zipfile.ZipFile, main: str, label: str) -> Workbook:
    book = _Book(archive, main)
    return Workbook(label, book.is_visible, book.fill)


class _Book:
    def __init__(self, archive: zipfile.ZipFile, main: str) -> None:
        self.archive = archive
        self.is_visible: dict[str, bool] = {}
        self.parts: dict[str, str] = {}
        self.is_1904 = self.is_uncalculated = False
        links = linked_parts(archive, main)
        for element in elements(archive, main):
            attributes = local_attributes(element)
            if element.tag == "sheet" and links[attributes["id"]][0] == "worksheet":
                if (title := attributes["name"]) in self.parts:
                    raise ValueError("two sheets have one name")
                self.parts[title] = links[attributes["id"]][1]
                self.is_visible[title] = attributes.get("state", "visible") == "visible"
            self.is_1904 |= attributes.get("date1904") in _TRUE
            # Programs that write formulas without working them out store 0 and set this flag.
            self.is_uncalculated |= attributes.get("fullCalcOnLoad") in _TRUE
        part_of = dict(links.values())
        *_, styles = elements(archive, part_of["styles"]) if "styles" in part_of else [Element("")]
        self.styles = _styles(styles)
        # The conditional formats that may strike a cell through, hide it, or show another number.
        self.altering = {
            str(k)
            for k, entry in enumerate(styles.iterfind("dxfs/dxf"))
            if _is_struck(font := entry.find("font"))
            or entry.find("numFmt") is not None
            or (font is not None and _is_invisible(font, entry.find("fill/patternFill/bgColor")))
        }
        self.strings: list[_Text] = []
        for element in elements(archive, p) if (p := part_of.get("sharedStrings")) else ():
            if element.tag == "si":
                self.strings.append(_text(element))
                element.clear()

    def fill(self, title: str, sheet: Sheet) -> None:
        row = -1
        for element in elements(self.archive, self.parts[title]):
            if element.tag == "row":
                row = int(float(element.get("r", row + 2))) - 1
                self._read_row(element, row, sheet)
                if _is_hidden(element, "ht", 2):
                    sheet.hidden_rows.add(row)
                element.clear()
            elif element.tag == "col" and _is_hidden(element, "width", 0.5):
                last = min(int(element.get("max")), SHEET_COLUMNS)
                sheet.hidden_columns.update(range(max(int(element.get("min")), 1) - 1, last))
            elif element.tag in _EXTRAS:
                sheet.extras.add(_EXTRAS[element.tag])
            elif element.tag == "cfRule" and (
                element.get("dxfId") in self.altering
                or any(part.get("showValue") in ("0", "false") for part in element)
            ):
                sheet.extras.add("conditional formats")
            elif element.tag == "mergeCell":
                first, _, last = element.get("ref").partition(":")
                sheet.merged.append(Range(*_position(first), *_position(last or first)))

    def _read_row(self, element: Any, row: int, sheet: Sheet) -> None:
        column = -1
        for cell in element:
            r, column = _position(cell.get("r")) if cell.get("r") else (row, column + 1)
            if cell.tag != "c" or not len(cell):
                continue
            number = int(cell.get("s") or 0)
            style = self.styles[number] if number < len(self.styles) else _Style()
            content, is_struck, shown = self._content(cell, style)
            shown = "" if style.is_invisible else shown
            sheet.put(row, column, content, is_struck or style.is_struck, shown)
            if r != row:
                raise ValueError(f"row {row + 1} holds the cell {cell.get('r')}")

    def _content(self, cell: Any, style: _Style) -> tuple[Cell, bool, str | None]:
        kind, value, formula = cell.get("t", "n"), cell.findtext("v"), cell.findtext("f")
        if formula is not None and kind != "inlineStr":
            # A formula that gives empty text stores it, unless nothing was worked out at all.
            is_absent = value is None or (not value and kind != "str")
            if is_absent or (self.is_uncalculated and value in ("", "0", "0.0")):
                return uncalculated(formula), False, None
        if kind == "inlineStr" and (inline := cell.find("is")) is not None:
            return *_text(inline), shown_text(style.number_format)
        if not value:
            return "", False, None
        if kind == "s":
            return *self.strings[int(value)], shown_text(style.number_format)
        if kind == "n":
            number = int(value) if value.lstrip("-").isdigit() else float(value)
            content, shown = number_cell(number, style.number_format, self.is_1904)
            return content, False, shown
        if kind == "e":
            return spreadsheet_error(value), False, None
        if kind == "b":
            return plain_text(value in _TRUE), False, None
        if kind == "d" and "-" in value:
            return plain_text(datetime.datetime.fromisoformat(value.rstrip("Z"))), False, None
        return _unescaped(value), False, shown_text(style.number_format)


def _styles(root: Any) -> list[_Style]:
    formats = BUILT_IN | {
        int(entry.get("numFmtId")): entry.get("formatCode")
        for entry in root.iterfind("numFmts/numFmt")
    }
    fonts = root.findall("fonts//font")
    fills = dict(enumerate(root.iterfind("fills//fill")))
    styles = []
    for entry in root.iterfind("cellXfs//xf"):
        number_format = formats.get(int(entry.get("numFmtId", 0)), "General")
        font = fonts[number] if (number := int(entry.get("fontId", 0))) < len(fonts) else entry
        fill = fills.get(int(entry.get("fillId", 0)), entry)
        solid = fill.find("patternFill[@patternType='solid']")
        ground = None if solid is None else [*solid.iterfind("fgColor"), _BLACK][0]
        is_invisible = fill.find("gradientFill") is None and _is_invisible(font, ground)
        styles.append(_Style(number_format, _is_struck(font), is_invisible))
    return styles


def _is_invisible(font: Any, ground: Any) -> bool:
    ink, paper = _rgb(font.find("color"), "000000"), _rgb(ground, "FFFFFF")
    is_faint = ink and paper and all(abs(a - b) < 20 for a, b in zip(ink, paper, strict=True))
    return bool(is_faint) or any(float(size.get("val", 9)) < 3 for size in font.iterfind("sz"))


def _rgb(colour: Any, default: str) -> bytes:
    """Empty for a colour of the theme or the palette, unless it is black or white."""
    if colour is None:
        return bytes.fromhex(default)
    text = colour.get("rgb", "")[-6:] or _COLOURS.get(tuple(colour.attrib.items()), "")
    return bytes.fromhex(text) if re.fullmatch("[0-9A-Fa-f]{6}", text) else b""


def _is_struck(font: Any) -> bool:
    strike = None if font is None else font.find("strike")
    return strike is not None and strike.get("val", "1") in _TRUE


def _is_hidden(element: Any, size: str, least: float) -> bool:
    """A row or column may be hidden outright, or be too thin to show anything."""
    return element.get("hidden") in _TRUE or float(element.get(size) or least) < least


def _text(element: Any) -> _Text:
    """Plain text, or runs with fonts of their own. Phonetic guides are no part of it."""
    if len(element) == 1 and element[0].tag == "t":
        return _Text(_unescaped(element[0].text or ""), False)
    runs = [(run.findtext("t") or "", run.find("rPr")) for run in element.iterfind("r")]
    text = (element.findtext("t") or "") + "".join(text for text, _ in runs)
    return _Text(_unescaped(text), any(text.strip() and _is_struck(font) for text, font in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@cache
def _column(letters: str) -> int:
    if not (match := re.fullmatch(r"\$?([A-Z]{1,3})\$?", letters.upper())):
        raise ValueError(f"{letters} is not a column")
    return sum(26**k * (ord(letter) - ord("@")) for k, letter in enumerate(match[1][::-1])) - 1
