"""Slips in delimited text that still leave it well formed: stray quotes and unquoted commas."""

import re
from collections.abc import Mapping

from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import NUMERIC
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.plan import NAMES
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.table import Cell, text_of
from exact_mba.reading.values.numbers import is_number

_CONTROL = "[\x00-\x1f\x7f-\x9f]"
_THOUSANDS = r"[0-9]{3}(?:\.[0-9]+)?"
_SAMPLE = 1000


def check_slips(rest: Leftovers) -> None:
    table, body = rest.table, rest.body
    if not (table.delimiter and len(rest.rows)):
        return
    names = [c for c, role in body.role_at.items() if role in NAMES]
    numeric = sorted(c for c, role in body.role_at.items() if role in ("bids", *NUMERIC))
    others = {c: body.cells_at[c] for c in body.role_at.keys() - {*names, *numeric}} | rest.others
    if not "".join(map(str, table.rows.distinct)).isprintable():
        # An allocation repeats the instance's names, however odd, and a wrong one matches nothing.
        for c in others if rest.kind == "allocation" else (*names, *others):
            _check_quotes(rest, c, c in names)
    if table.delimiter == ",":
        _check_commas(rest, numeric, others)


def _check_quotes(rest: Leftovers, c: int, is_name: bool) -> None:
    """A stray quotation mark swallows the rows up to the next one into a single cell."""
    table, rows, context = rest.table, rest.rows, rest.context
    cells, width = table.column(c, rows), len(rest.head.titles or table.rows[rows[0]])
    has_warned = not is_name
    for code, text in enumerate(map(text_of, cells.distinct)):
        if not re.search(_CONTROL, text):
            continue
        pieces = re.split(f"[\r\n{re.escape(table.delimiter)}]", text)
        is_rows = re.search("[\r\n]", text) and text.count(table.delimiter) >= max(width - 2, 1)
        is_rows = is_rows and any(map(is_number, pieces))
        if is_rows or not has_warned:
            place = rest.place(c, cells, code)
            if is_rows:
                context.stop(
                    f"a quotation mark opens the cell {quoted(text)}, which swallows the "
                    'rows after it; put a cell that holds such a mark in quotes, and write it ""',
                    place,
                )
            context.warn(
                f"the name {quoted(text)} holds a line break or another control character",
                place,
                "odd names",
            )
            has_warned = True


def _check_commas(rest: Leftovers, numeric: list[int], others: Mapping[int, Coded[Cell]]) -> None:
    """An unquoted 1,200 pushes a number into a column that otherwise has none."""
    table, rows, context, suspects = rest.table, rest.rows, rest.context, list[tuple[int, str]]()
    if numeric and (cells := others.get(numeric[-1] + 1)) and len(cells.distinct) < _SAMPLE:
        is_pushed = cells.where(map(is_number, cells.distinct))
        has_words = any(text_of(cell) and not is_number(cell) for cell in cells.distinct)
        if 2 * is_pushed.sum() <= len(rows):
            tail = "[0-9]+" if has_words else _THOUSANDS
            suspects += [(r, tail) for r in rows[is_pushed][:_SAMPLE].tolist()]
    widths = table.rows.widths[rows]
    if 2 * (is_long := widths > widths.min()).sum() <= len(rows):
        suspects += [(r, _THOUSANDS) for r in rows[is_long][:_SAMPLE].tolist()]
    # No one writes an amount as 000 or 050, but that is how 1,000 or 1,050 ends.
    for column in filter(None, map(rest.body.cells_at.get, numeric[1:])):
        if re.search(r"\n0[0-9]{2}", "\n".join(["", *map(str, column.distinct)])):
            padded = column.where(re.match("0[0-9]{2}", str(cell)) for cell in column.distinct)
            suspects.append((int(rows[padded.argmax()]), r"0[0-9]{2}(?:\.[0-9]+)?"))
    for r, tail in suspects:
        row = list(map(str, table.rows[r]))
        for c in (c for c in numeric if c + 1 < len(row)):
            if re.fullmatch(r"\W? ?[0-9]{1,3}", row[c]) and re.fullmatch(tail, row[c + 1]):
                context.warn(
                    f"{quoted(row[c])} and {quoted(row[c + 1])} are read as two cells; if they are "
                    f"the number {row[c]},{row[c + 1]}, put it in quotes",
                    table.place(r),
                    "split numbers",
                )
                return
