"""Delimited text to a table: which delimiter it has, and which line each row starts on."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import islice
from typing import Any

from exact_mba.base.limits import MAX_COLUMNS
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.splitting import split
from exact_mba.reading.sources.table import HEADER_ROWS, Row, Rows, Table, rows_of

# In the order that settles a tie: a comma is the likeliest to be part of a cell.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SEP_LINE = r'(?i)"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n]|$)'
_SAMPLE_CHARACTERS = 2**18


def delimited_table(
    text: str, room: Room, planned: str, count_headers: Callable[[Row], int], context: Context
) -> Table:
    """Unless a delimiter is `planned`, that which brings out the most headers is taken."""
    if text[:5].lower().lstrip('"').startswith("sep") and (declared := re.match(_SEP_LINE, text)):
        # Its line end stays, so that line numbers hold.
        text, delimiter = text[declared.end() :], declared[1]
    elif not (delimiter := planned):
        sample = text[:_SAMPLE_CHARACTERS]
        found = [delimiter for delimiter in _DELIMITERS if delimiter in sample]
        fit = {d: _fit(sample, d, count_headers) for d in found if found != [","]}
        delimiter = max(fit, key=fit.__getitem__) if any(map(any, fit.values())) else ","
    label = room.label
    if 2 * len(text) > room.cells:
        room.take(text.count(delimiter), rows=max(text.count("\n"), text.count("\r")))
    rows = split(text, delimiter)
    spot: Callable[[int, int], str] = _own_line
    if rows is None:
        rows, spot = _carefully(text, label, delimiter, context)
    if rows.widths.max(initial=0) > MAX_COLUMNS:
        context.stop(f"{label}: a row has more than {MAX_COLUMNS:,} cells, the limit")
    return Table(label, rows, spot, delimiter, room=room)


def delimiter_name(delimiter: str) -> str:
    return _DELIMITERS.get(delimiter) or quoted(delimiter)


def _own_line(row: int, column: int) -> str:
    return f"line {row + 1}"


def _carefully(
    text: str, label: str, delimiter: str, context: Context
) -> tuple[Rows, Callable[[int, int], str]]:
    """Cell by cell, for text with stray quotes, cells of several lines or other rarities."""
    try:
        rows = rows_of(_reader(text, delimiter))
    except csv.Error:
        text = _without_padding(text, delimiter)
        try:
            rows = rows_of(_reader(text, delimiter))
        except csv.Error as error:
            cause = (
                f"a cell has more than {csv.field_size_limit():,} characters, the limit; is a "
                "quotation mark left open?"
                if "limit" in str(error)
                else 'a quotation mark is left open, or text follows it; inside quotes, write ""'
            )
            context.stop(f"{label}, line {_first_lines(text, delimiter)[-1]}: {cause}")
    lines = cache(lambda: _first_lines(text, delimiter))
    return rows, lambda row, column: f"line {lines()[row] if row else 1}"


def _reader(text: str, delimiter: str, strict: bool = True) -> Any:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _first_lines(text: str, delimiter: str) -> list[int]:
    """The line on which each row starts, up to and including one that cannot be read."""
    reader = _reader(text, delimiter)
    lines = [1]
    try:
        for _ in reader:
            lines.append(reader.line_num + 1)
    except csv.Error:
        return lines
    return lines[:-1]


def _without_padding(text: str, delimiter: str) -> str:
    """Drop spaces after closing quotes, which the strict reader refuses."""
    cell = rf'("(?:[^"]++|"")*+")(?: ++(?={re.escape(delimiter)}|[\r\n]|$))?'
    return re.sub(cell, r"\1", text)


def _fit(sample: str, delimiter: str, count_headers: Callable[[Row], int]) -> tuple[int, int]:
    """How many headers this delimiter brings out, and how many rows it splits alike."""
    try:
        rows = list(islice(filter(None, _reader(sample, delimiter, strict=False)), HEADER_ROWS))
    except csv.Error:
        return 0, 0
    split = [tuple(row) for row in rows if len(row) > 1]
    headers = max(map(count_headers, split), default=0)
    return headers if headers > 1 else 0, max(Counter(map(len, split)).values(), default=0)
