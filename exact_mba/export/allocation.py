"""Allocation files. Every name comes back as it was written, and stays text in a spreadsheet."""

import io
import json
import re
from collections.abc import Iterator, Mapping

from exact_mba.base.errors import InputError
from exact_mba.base.limits import SHEET_ROWS
from exact_mba.base.names import FORMULA, quoted

ALLOCATION_SUFFIXES = (".csv", ".json", ".xlsx")

Allocation = Mapping[str, Mapping[str, int]]

_HEADER = ("agent", "item", "copies")
_NEEDS_QUOTES = re.compile('[",;|\x00-\x1f]')
# What XML cannot hold or would alter, and text that looks like the escape for it.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_CELL_CHARACTERS = 32_767
_CELL_DIGITS = 15


def allocation_bytes(allocation: Allocation, suffix: str) -> bytes:
    """The content of a file with this suffix."""
    writers = {".csv": _csv, ".json": _json, ".xlsx": _xlsx}
    if suffix.lower() not in writers:
        raise InputError(f"an allocation is written as .csv, .json or .xlsx, not {quoted(suffix)}")
    return writers[suffix.lower()](allocation)


def _rows(allocation: Allocation) -> Iterator[tuple[str, str, int]]:
    for agent, won in allocation.items():
        for item, copies in won.items():
            yield agent, item, copies


def _json(allocation: Allocation) -> bytes:
    lines = [f"  {json.dumps(agent)}: {json.dumps(dict(won))}" for agent, won in allocation.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n" if lines else "{}\n").encode()


def _csv(allocation: Allocation) -> bytes:
    lines = (f"{_csv_cell(a)},{_csv_cell(i)},{copies}\n" for a, i, copies in _rows(allocation))
    return (",".join(_HEADER) + "\n" + "".join(lines)).encode()


def _csv_cell(name: str) -> str:
    # The csv module would leave a semicolon bare, where half the world's spreadsheets split.
    text = "'" + name if FORMULA.match(name) else name
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _xlsx(allocation: Allocation) -> bytes:
    import openpyxl
    from openpyxl.cell import Cell, WriteOnlyCell

    rows = [(_escaped(agent), _escaped(item), n) for agent, item, n in _rows(allocation)]
    if len(rows) >= SHEET_ROWS:
        raise InputError(f"a sheet cannot hold {len(rows):,} rows; write .csv or .json")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("allocation")
    sheet.freeze_panes = "A2"
    sheet.column_dimensions["A"].width = sheet.column_dimensions["B"].width = 28

    def text(value: str) -> Cell:
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"
        if FORMULA.match(value):
            cell.quotePrefix = True
        return cell

    sheet.append(_HEADER)
    for agent, item, copies in rows:
        sheet.append(
            [text(agent), text(item), copies if copies < 10**_CELL_DIGITS else str(copies)]
        )
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _escaped(name: str) -> str:
    text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", name)
    if len(text) > _CELL_CHARACTERS:
        raise InputError(f"the name {quoted(name)} is too long for a cell; write .csv or .json")
    return text
