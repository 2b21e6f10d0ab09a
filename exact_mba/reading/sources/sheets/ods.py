"""An OpenDocument spreadsheet. Each cell stores its value beside the text that it shows."""

import datetime
import math
import re
from bisect import bisect
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from exact_mba.base.limits import SHEET_ROWS
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.sheets.number_formats import plain_text
from exact_mba.reading.sources.sheets.package import Package
from exact_mba.reading.sources.sheets.workbook import (
    SHEET_COLUMNS,
    Sheet,
    Workbook,
    spreadsheet_error,
    uncalculated,
)
from exact_mba.reading.sources.table import DISGUISED, Cell, Range, Stored

_REPEAT_COST = 8
_STRIKES = ("text-line-through-style", "text-line-through-type")
_EXTRAS = {
    "annotation": "comments",
    **dict.fromkeys(("shapes", "frame", "custom-shape"), "drawings"),
}
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


def open_ods(package: Package, room: Room) -> Workbook:
    struck: set[str] = set()
    hidden: set[str] = set()
    roots = [package.root(part) for part in ("styles.xml", "content.xml") if part in package]
    for style in (style for root in roots for style in root.iterfind("*/style")):
        looks = {key: value for child in style for key, value in child.attrib.items()}
        lines = [looks[key] for key in _STRIKES if key in looks]
        if {*lines} - {"none"} or (not lines and style.get("parent-style-name") in struck):
            struck.add(style.get("name"))
        if looks.get("display") == "false":
            hidden.add(style.get("name"))
    found = roots[-1].findall("body/spreadsheet/table") or roots[-1].findall("table")
    if len(tables := {table.get("name"): table for table in found}) < len(found):
        raise ValueError("two sheets have one name")
    is_visible = {title: table.get("style-name") not in hidden for title, table in tables.items()}
    return Workbook(room, is_visible, lambda title, sheet: _fill(tables[title], struck, sheet))


def _fill(table: Any, struck: set[str], sheet: Sheet) -> None:
    tags = {element.tag for element in table.iter()}
    sheet.extras |= {extra for tag, extra in _EXTRAS.items() if tag in tags}
    starts, styles = [0], list[str | None]([None])
    for element, columns in _repeated(_grouped(table, "column"), "columns", SHEET_COLUMNS):
        starts[-1:], styles[-1:] = (
            [columns.start, columns.stop],
            [element.get("default-cell-style-name"), None],
        )
        sheet.hidden_columns += [columns] * (element.get("visibility", "visible") != "visible")
    for row, rows in _repeated(_grouped(table, "row"), "rows", SHEET_ROWS):
        sheet.hidden_rows += [rows] * (row.get("visibility", "visible") != "visible")
        cells = (cell for cell in row if cell.tag in ("table-cell", "covered-table-cell"))
        for cell, columns in _repeated(cells, "columns", SHEET_COLUMNS):
            content, shown = _content(cell, sheet.room)
            if not str(content).strip():
                continue
            # One element may stand for any number of cells, which cost more than those of a text.
            sheet.room.take(_REPEAT_COST * (len(rows) * len(columns) - 1))
            used = {span.get("style-name") for p in cell.iterfind("p") for span in p.iter()}
            high, wide = (int(cell.get(f"number-{s}-spanned", 1)) for s in ("rows", "columns"))
            if high * wide > 1:
                top, left = rows.start, columns.start
                sheet.merged.append(Range(top, left, top + high - 1, left + wide - 1))
            for c in columns:
                style = cell.get(
                    "style-name", row.get("default-cell-style-name", styles[bisect(starts, c) - 1])
                )
                for r in rows:
                    sheet.put(r, c, (content, style in struck or bool(used & struck), shown))


def _grouped(parent: Any, kind: str) -> Iterator[Any]:
    """A table's own rows or columns, and not those of a table in a drawing or a cell."""
    for element in parent:
        if element.tag == f"table-{kind}":
            yield element
        elif element.tag in (f"table-{kind}s", f"table-header-{kind}s", f"table-{kind}-group"):
            yield from _grouped(element, kind)


def _repeated(elements: Iterator[Any], kind: str, limit: int) -> Iterator[tuple[Any, range]]:
    """Each row or cell with the places that it stands for. One past the limit says enough."""
    start = 0
    for element in elements:
        end = start + max(int(element.get(f"number-{kind}-repeated", 1)), 1)
        yield element, range(min(start, limit), min(end, limit + 1))
        start = end


def _content(cell: Any, room: Room) -> tuple[Cell, str | None]:
    room.take(characters=sum(min(int(space.get("c", 1)), 1000) for space in cell.iter("s")))
    kind, text = cell.get("value-type"), "\n".join(map(_text, cell.iterfind("p")))
    if kind == "error":
        return spreadsheet_error(text), None
    if "formula" in cell.attrib and kind is None and cell.find("p") is None:
        return uncalculated(cell.get("formula").partition("=")[2]), None
    if kind in ("float", "currency", "percentage"):
        stored = str(float(value) if re.search("[.eE]", value := cell.get("value")) else value)
        stored = text if re.fullmatch(f"0+{re.escape(stored)}", text) else stored.removesuffix(".0")
        power = 0 if kind == "percentage" else _shift(stored, text)
        # What is shown in thousands may say so, and is still stored in full.
        words = "" if power else re.sub(r"[eE][-+](?=[0-9])|[-−+0-9.,'’/()%#\s]+", " ", text)
        beside = " ".join([*cell.get("currency", "").split(), *words.split()])
        shown = _shown(stored, text) if len(cell) else None
        if power:
            shown = shown or text if power > 0 and power % 3 == 0 else DISGUISED
        zeros = len(text) - len(text.rstrip("0")) if "." in stored else 0
        return Stored(stored, beside, "", kind == "percentage", zeros), shown
    if kind == "date":
        return plain_text(datetime.datetime.fromisoformat(cell.get("date-value"))), None
    if kind == "boolean":
        return plain_text(cell.get("boolean-value") == "true"), None
    # A spreadsheet shows this attribute, whatever the paragraphs say.
    return cell.get("string-value") or text, None


def _shift(stored: str, text: str) -> int:
    """By how many places the text has moved the decimal mark, whichever mark it has."""
    number, digits = (
        abs(float(stored)),
        re.sub(r"^[^0-9]*?(?=[.,]?[0-9])|[^0-9]+$|[\s'’]", "", text),
    )
    if not number or not re.fullmatch("[0-9.,]{1,40}", digits):
        return 0
    readings = [digits.replace(",", ""), digits.replace(".", "").replace(",", ".")]
    # A mark sets off thousands only before three digits.
    if re.search("[.,][0-9]{1,2}$|[.,][0-9]{4,}$", digits):
        readings = [re.sub("[.,](?=.*[.,])", "", digits).replace(",", ".")]
    seen = [
        float(reading) for reading in readings if reading.count(".") < 2 and reading.strip("0.")
    ]
    return min((round(math.log10(number / one)) for one in seen), key=abs, default=0)


def _shown(stored: str, text: str) -> str | None:
    """The marks between the digits depend on the language, so only the digits are compared."""
    number, seen = Decimal(stored), re.sub("[eE][-+][0-9]+|[^0-9]", "", text).strip("0")

    def digits(precision: int) -> str:
        rounded = Context(precision, ROUND_HALF_UP).plus(number)
        return "".join(map(str, rounded.as_tuple().digits)).strip("0")

    if seen == digits(len(stored)) or "/" in text:
        return None
    # With too few decimals, 0.6 shows as 1 and 0.4 as 0.
    coarsest = "1" if number < 1 and digits(len(stored)) >= "5" else ""
    return text if seen in ("", coarsest, *map(digits, range(1, 18))) else DISGUISED


def _text(element: Any) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag] * min(int(element.get("c", 1)), 1000)
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
