"""An OpenDocument spreadsheet. Each cell stores its value beside the text that it shows."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from exact_mba.base.errors import InputError
from exact_mba.base.limits import MAX_EXPANSION, SHEET_ROWS
from exact_mba.reading.sources.sheets.number_formats import plain_text
from exact_mba.reading.sources.sheets.workbook import (
    SHEET_COLUMNS,
    Sheet,
    Workbook,
    elements,
    local_attributes,
    spreadsheet_error,
    uncalculated,
)
from exact_mba.reading.sources.table import DISGUISED, Cell, Range, Stored

_FREE_CELLS = 100_000
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


def open_ods(archive: zipfile.ZipFile, label: str) -> Workbook:
    struck: set[str] = set()
    hidden: set[str] = set()
    tables = {}
    for part in filter(archive.namelist().__contains__, ("styles.xml", "content.xml")):
        for element in elements(archive, part):
            element.attrib = attributes = local_attributes(element)
            if element.tag == "style":
                looks = {key: value for child in element for key, value in child.attrib.items()}
                inherited = "solid" if attributes.get("parent-style-name") in struck else "none"
                if looks.get("text-line-through-style", inherited) != "none":
                    struck.add(attributes["name"])
                if looks.get("display") == "false":
                    hidden.add(attributes["name"])
            elif element.tag == "table":
                tables[attributes["name"]] = element
    is_visible = {title: table.get("style-name") not in hidden for title, table in tables.items()}
    return Workbook(label, is_visible, lambda title, sheet: _fill(tables[title], struck, sheet))


def _fill(table: Any, struck: set[str], sheet: Sheet) -> None:
    styles: dict[int, str] = {}
    # One element may stand for any number of cells, which is a compression like any other.
    allowance = _FREE_CELLS + MAX_EXPANSION * sum(1 for _ in table.iter("table-cell"))
    if table.find(".//annotation") is not None:
        sheet.extras.add("comments")
    for element, columns in _repeated(table.iter("table-column"), "columns", SHEET_COLUMNS):
        styles |= dict.fromkeys(columns, element.get("default-cell-style-name"))
        if element.get("visibility", "visible") != "visible":
            sheet.hidden_columns.update(columns)
    for row, rows in _repeated(table.iter("table-row"), "rows", SHEET_ROWS):
        if row.get("visibility", "visible") != "visible":
            sheet.hidden_rows.update(rows)
        for cell, columns in _repeated(iter(row), "columns", SHEET_COLUMNS):
            content, shown = _content(cell)
            if not str(content).strip():
                continue
            if (allowance := allowance - len(rows) * len(columns)) < 0:
                raise InputError(f"{sheet.label} repeats its cells past the limit; save it as CSV")
            used = {span.get("style-name") for p in cell.iterfind("p") for span in p.iter("span")}
            high, wide = (int(cell.get(f"number-{s}-spanned", 1)) for s in ("rows", "columns"))
            if high * wide > 1:
                top, left = rows.start, columns.start
                sheet.merged.append(Range(top, left, top + high - 1, left + wide - 1))
            for r, c in ((r, c) for r in rows for c in columns):
                is_struck = cell.get("style-name", styles.get(c)) in struck or bool(used & struck)
                sheet.put(r, c, content, is_struck, shown)


def _repeated(elements: Iterator[Any], kind: str, limit: int) -> Iterator[tuple[Any, range]]:
    """Each row or cell with the places that it stands for. One past the limit says enough."""
    start = 0
    for element in elements:
        end = start + max(int(element.get(f"number-{kind}-repeated", 1)), 1)
        yield element, range(min(start, limit), min(end, limit + 1))
        start = end


def _content(cell: Any) -> tuple[Cell, str | None]:
    kind, text = cell.get("value-type"), "\n".join(map(_text, cell.iterfind("p")))
    if kind == "error":
        return spreadsheet_error(text), None
    if "formula" in cell.attrib and kind is None and cell.find("p") is None:
        return uncalculated(cell.get("formula").partition("=")[2]), None
    if kind in ("float", "currency", "percentage"):
        stored = str(float(value) if re.search("[.eE]", value := cell.get("value")) else value)
        stored = text if re.fullmatch(f"0+{re.escape(stored)}", text) else stored.removesuffix(".0")
        return Stored(stored, cell.get("currency", "")), _shown(stored, text) if len(cell) else None
    if kind == "date":
        return plain_text(datetime.datetime.fromisoformat(cell.get("date-value"))), None
    return plain_text(cell.get("boolean-value") == "true") if kind == "boolean" else text, None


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
