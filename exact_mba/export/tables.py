"""Tables as CSV or as a workbook. A name stays text in a spreadsheet, and a number stays exact.

The workbook's XML is joined here. That is many times quicker than a library's cell objects, and
leaves no date in the file, so that one table always gives the same bytes.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices, Integers, Mask
from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.limits import SHEET_ROWS
from exact_mba.base.names import FORMULA, quoted

TABLE_SUFFIXES = (".csv", ".xlsx")
_NEEDS_QUOTES = re.compile('[",;|\x00-\x1f\ufeff]')
# What XML cannot hold or would alter, and text that looks like the escape for it.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
# Excel counts the length of a text in UTF-16, where a character takes one unit or two.
_CELL_UNITS, _CELL_DIGITS, _CELL_PLACES = 32_767, 15, 30
# The characters across an upright page, at a size that can still be read.
_PORTRAIT_WIDTH = 110
# Places in the workbook's list of styles.
_TEXT, _QUOTED, _HEADER, _NUMBER_HEADER, _COUNT, _MONEY = range(6)
_PLAIN_TEXT = ' t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"


class Column(NamedTuple):
    """Row `k` holds `texts[codes[k]]`, so that each text is converted once. Code -1 is empty."""

    header: str
    # Names, or numbers as plain text.
    texts: Sequence[str]
    codes: Indices
    # The decimals that a column of numbers shows, or None for names.
    places: int | None = None

    def cells(self, converted: Iterable[str], empty: str) -> list[str]:
        return list(np.array([*converted, empty], dtype=object)[self.codes].tolist())

    def without(self, blank: Mask) -> "Column":
        return self._replace(codes=np.where(blank, -1, self.codes))


def require_table_suffix(suffix: str, what: str) -> None:
    if suffix.lower() not in TABLE_SUFFIXES:
        raise InputError(f"{what} are written as .csv or .xlsx, not {quoted(suffix)}")


def numbers(header: str, values: Integers, write: Callable[[Any], str] = str) -> Column:
    distinct, codes = np.unique(values, return_inverse=True)
    texts = list(map(write, distinct.tolist()))
    places = max((len(text.partition(".")[2]) for text in texts), default=0)
    return Column(header, texts, codes, places)


def csv_bytes(columns: Sequence[Column], mark: bytes = b"") -> bytes:
    """In UTF-8, after the byte-order `mark`."""
    cells = [c.cells(map(_csv_name, c.texts) if _needs_care(c) else c.texts, "") for c in columns]
    rows = chain([[column.header for column in columns]], zip(*cells, strict=True))
    content = io.BytesIO()
    content.write(mark)
    content.writelines(_encoded(map(",".join, rows), "\n"))
    return content.getvalue()


def workbook_bytes(sheets: Mapping[str, Sequence[Column]]) -> bytes:
    places = max(column.places or 0 for columns in sheets.values() for column in columns)
    frame = _frame(list(sheets), min(places, _CELL_PLACES))
    parts: dict[str, Iterable[str]] = {name: [xml] for name, xml in frame.items()}
    for k, (title, columns) in enumerate(sheets.items(), 1):
        parts[f"xl/worksheets/sheet{k}.xml"] = _sheet(title, columns)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, xml in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry._compresslevel = 1  # type: ignore[attr-defined]
            with archive.open(entry, "w") as part:
                part.write(b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n')
                part.writelines(_encoded(iter(xml)))
    return content.getvalue()


def _encoded(texts: Iterator[str], end: str = "") -> Iterator[bytes]:
    """Some rows at a time, since all rows as text take several times the file's size."""
    while rows := list(islice(texts, 100)):
        yield (end.join(rows) + end).encode("utf-8", "backslashreplace")


def _needs_care(column: Column) -> bool:
    """Most columns have no name that either format must alter, which one pass over all shows."""
    if column.places is not None:
        return False
    starts, joined = {text[:1] for text in column.texts}, "/".join(column.texts)
    is_plain = all(map(str.isalnum, starts)) and joined.isprintable()
    return not is_plain or any(mark in joined for mark in (*'",;|&<>', "_x"))


def _csv_name(name: str) -> str:
    # The csv module would leave a semicolon bare, where half the world's spreadsheets split.
    text = "'" + name if FORMULA.match(name.lstrip()) else name
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _sheet(title: str, columns: Sequence[Column]) -> Iterator[str]:
    if (rows := len(columns[0].codes)) >= SHEET_ROWS:
        raise InputError(f"a sheet cannot hold {rows:,} rows; write .csv")
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[: len(columns)]
    yield (
        f'<worksheet {_MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="A1:{letters[-1]}{rows + 1}"/><sheetViews>'
        '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" '
        'state="frozen"/></sheetView></sheetViews><cols>'
    )
    widths = [min(_longest(column) * 4 // 3 + 3, 60) for column in columns]
    for k, width in enumerate(widths, 1):
        yield f'<col min="{k}" max="{k}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    row = "".join(f'<c r="{letter}{{0}}"{{{k}}}' for k, letter in enumerate(letters, 1))
    cells = (_cells(title, column) for column in columns)
    yield from map(f'<row r="{{0}}">{row}</row>'.format, range(1, rows + 2), *cells)
    # In print, all columns fit the width of one page.
    yield (
        '</sheetData><printOptions gridLines="1"/><pageMargins left="0.6" right="0.6" top="0.7" '
        'bottom="0.8" header="0.3" footer="0.4"/><pageSetup fitToWidth="1" fitToHeight="0" '
        f'orientation="{"landscape" if sum(widths) > _PORTRAIT_WIDTH else "portrait"}"/>'
        "<headerFooter><oddFooter>&amp;L&amp;A&amp;RPage &amp;P of &amp;N</oddFooter>"
        "</headerFooter></worksheet>"
    )


def _cells(title: str, column: Column) -> list[str]:
    """What follows each cell's address, the header's first."""
    converted: Iterable[str]
    if column.places is None:
        plain = not _needs_care(column) and _longest(column) <= _CELL_UNITS // 2
        converted = map(_PLAIN_TEXT.format if plain else _text, column.texts)
    elif all(map(_fits_a_cell, column.texts)):
        number = f' s="{_MONEY if column.places else _COUNT}"><v>{{}}</v></c>'
        converted = map(number.format, column.texts)
    else:
        # If one number must be text, then all are, since a sum that skipped a few would look right.
        converted = map(_text, column.texts)
        message = (
            f'column "{column.header}" of sheet "{title}" is written as text, to stay exact: a '
            f"spreadsheet's numbers are decimals of at most {_CELL_DIGITS} digits"
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    header = _text(column.header, _HEADER if column.places is None else _NUMBER_HEADER)
    return [header, *column.cells(converted, "/>")]


def _longest(column: Column) -> int:
    return max(map(len, [column.header, *column.texts]))


def _fits_a_cell(number: str) -> bool:
    if len(number) <= _CELL_DIGITS:
        return "/" not in number
    whole, _, decimals = number.lstrip("-").partition(".")
    digits = (whole + decimals.rstrip("0")).lstrip("0")
    return "/" not in number and len(digits) <= _CELL_DIGITS and len(decimals) <= _CELL_PLACES


def _text(name: str, style: int = _TEXT) -> str:
    text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", name)
    if len(text.encode("utf-16-le")) > 2 * _CELL_UNITS:
        raise InputError(f"{quoted(name)} is too long for a cell; write .csv")
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f' s="{_QUOTED if FORMULA.match(name) else style}"{_PLAIN_TEXT.format(text)}'


def _frame(titles: list[str], places: int) -> dict[str, str]:
    """Every part of a workbook but its sheets."""
    parts = {f"worksheets/sheet{k}.xml": "worksheet" for k in range(1, len(titles) + 1)}
    parts["styles.xml"] = "styles"
    types = "".join(
        f'<Override PartName="/xl/{part}" ContentType="application/'
        f'vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in {"workbook.xml": "sheet.main", **parts}.items()
    )
    sheets = "".join(
        f'<sheet name="{title}" sheetId="{k}" r:id="rId{k}"/>' for k, title in enumerate(titles, 1)
    )
    headers_on_every_page = "".join(
        f'<definedName name="_xlnm.Print_Titles" localSheetId="{k}">\'{title}\'!$1:$1</definedName>'
        for k, title in enumerate(titles)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.'
        'relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>'
        f"{types}</Types>",
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/>'
        f"</bookViews><sheets>{sheets}</sheets>"
        f"<definedNames>{headers_on_every_page}</definedNames></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "xl/styles.xml": _styles(places),
    }


def _relations(targets: Mapping[str, str]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{k}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for k, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{entries}</Relationships>'


def _styles(places: int) -> str:
    font = '<sz val="11"/><name val="Calibri"/></font>'
    style = '<xf numFmtId="{}" fontId="{}" fillId="0" borderId="0" xfId="0" {}>{}</xf>'.format
    styles = [
        style(0, 0, "", ""),
        style(0, 0, 'quotePrefix="1"', ""),
        style(0, 1, 'applyFont="1"', ""),
        style(0, 1, 'applyFont="1" applyAlignment="1"', '<alignment horizontal="right"/>'),
        style(3, 0, 'applyNumberFormat="1"', ""),
        style(164, 0, 'applyNumberFormat="1"', ""),
    ]
    return (
        f'<styleSheet {_MAIN}><numFmts count="1"><numFmt numFmtId="164" formatCode="#,##0.'
        f'{"0" * max(places, 2)}"/></numFmts><fonts count="2"><font>{font}<font><b/>{font}</fonts>'
        '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill '
        'patternType="gray125"/></fill></fills><borders count="1"><border><left/><right/><top/>'
        '<bottom/><diagonal/></border></borders><cellStyleXfs count="1"><xf numFmtId="0" '
        f'fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs count="{len(styles)}">'
        f'{"".join(styles)}</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" '
        'builtinId="0"/></cellStyles></styleSheet>'
    )
