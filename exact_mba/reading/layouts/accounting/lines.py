"""Which rows under a header are data, and whether their cells stand where they belong."""

import re
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.names import counted, quoted
from exact_mba.reading.context import Context, LeftOut
from exact_mba.reading.layouts.headers import NAMES, Head, columns_named, plain_role, role_of
from exact_mba.reading.layouts.spellings import CONNECTIVES, NOTE_START
from exact_mba.reading.options import COUNTS, MONEY
from exact_mba.reading.sources.table import Cell, Row, Table, filled, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.values.scales import scale_option
from exact_mba.reading.values.units import scale_in_note

_MAX_FOOTNOTES = 200
_FOOTNOTE_MARK = r"[*†‡§¹²³⁴]|#+ |//|[(\[]?[0-9a-z][)\]] |[0-9]\. |[-=_`]{3}"


class Lines(NamedTuple):
    data: Indices
    # Titles above the header, and footnotes.
    notes: list[int]


def sorted_lines(table: Table, head: Head, context: Context) -> Lines:
    rows = table.rows_below(head.row)
    above = table.rows.filled[: len(table.rows.filled) - len(rows)].tolist()
    footnotes = [] if table.is_frame else _footnotes(table, head, rows, context)
    rows = _without_repeated_headers(table, head, rows[: len(rows) - len(footnotes)], context)
    if table.delimiter and head.titles:
        _check_widths(table, head, rows, context)
    titles = above[:-1] if head.titles else above
    if len(rows) and _is_units(table, head, int(rows[0]), context):
        titles, rows = [*titles, int(rows[0])], rows[1:]
    return Lines(_without_ignored(table, head, rows, context), titles + footnotes)


def is_ignored(name: str, context: Context) -> bool:
    return bool(columns_named(context.options.ignore, name))


def _footnotes(table: Table, head: Head, rows: Indices, context: Context) -> list[int]:
    """The last rows, from the first that looks like a note, if none of them looks like data."""
    header = head.titles or (table.rows[rows[0]] if len(rows) else ())
    last, start = rows[-_MAX_FOOTNOTES:].tolist(), None
    for k in reversed(range(len(last))):
        r, row = last[k], table.rows[last[k]]
        cells = filled(row)
        is_full, has_number = len(cells) >= len(filled(header)), any(map(is_number, cells))
        first = text_of(cells[0])
        # A comma in `Source: Example Ltd, 2026` makes a number, but also a row of another width.
        is_split = table.delimiter and len(row) != len(header) and re.search("[:©]", first)
        if has_number and not is_split:
            break
        if re.match(NOTE_START, first):
            start = k
        elif has_number or (is_full and len(row) <= len(header) and not _is_prose(cells)):
            break
        elif _is_prose(cells) or (len(cells) == 1 and _stands_apart(table, head, r, context)):
            start = k
    return [] if start is None else last[start:]


def _is_units(table: Table, head: Head, r: int, context: Context) -> bool:
    """Whether the row gives the columns' units. A scale there belongs in the header."""
    row = table.rows[r]
    if not head.titles or table.is_frame or text_of(row[0]):
        return False
    if any(is_number(cell) and scale_in_note(text_of(cell)) == 1 for cell in row):
        return False
    texts = [text_of(cell) for cell in row]
    if any(text and role_of(head.title(c)) in NAMES for c, text in enumerate(texts)):
        return False
    scaled = (c for c, text in enumerate(texts) if scale_in_note(text) != 1)
    if (c := next(scaled, None)) is not None and not context.options.scale:
        role = role if (role := plain_role(head.title(c))) in MONEY + COUNTS else "bid"
        context.stop(
            f"{table.place(r, c)}: {quoted(texts[c])} under the header states a scale; give each "
            f"such factor, as in {scale_option({role: scale_in_note(texts[c])})}"
        )
    return True


def _is_prose(cells: list[Cell]) -> bool:
    first, words = str(cells[0]).strip(), " ".join(map(str, cells)).split()
    if re.match(_FOOTNOTE_MARK, first) or (len(cells) == 1 and re.search(": |:$", first)):
        return True
    # A firm's name has capitals, and a sentence has few.
    small = sum(word.islower() and word not in CONNECTIVES for word in words)
    return not first[0].islower() and len(first.split()) > 2 and small > 1


def _stands_apart(table: Table, head: Head, r: int, context: Context) -> bool:
    """Whether a lone cell is set off from the table, or lacks the budget that an agent needs."""
    row = table.rows[r]
    roles = [role_of(title) for title in head.titles] if context.options.budgets is None else []
    is_item = row.index(filled(row)[0]) in (c for c, role in enumerate(roles) if role == "item")
    if is_ignored(table.line(r), context) or ("budget" in roles and not is_item):
        return True
    if " " not in text_of(filled(row)[0]):
        return False
    is_short = bool(table.delimiter) and len(row) == 1 < len(head.titles)
    is_merged = any(m.top == r and m.left < m.right for m in table.looks.merged)
    return is_short or is_merged or not filled(table.rows[r - 1])


def _without_repeated_headers(table: Table, head: Head, rows: Indices, context: Context) -> Indices:
    """Files that were joined bring their headers along."""
    if len(titles := filled(head.titles)) < 2 or table.is_frame or any(map(is_number, titles)):
        return rows
    is_header = np.ones(len(rows), dtype=bool)
    for c in map(head.titles.index, titles[:2]):
        is_header &= table.rows.codes(rows, c) == table.rows.codes(np.array([head.row]), c)
    again = [r for r in rows[is_header].tolist() if table.rows[r] == head.titles]
    if not again:
        return rows
    _leave_out(table, f"{counted(len(again), 'repeat')} of the header", again[0], context)
    return np.setdiff1d(rows, again)


def _without_ignored(table: Table, head: Head, rows: Indices, context: Context) -> Indices:
    """Leave out the rows that --ignore COLUMN=TEXT names."""
    for name in context.options.ignore:
        title, equals, text = name.partition("=")
        position = re.fullmatch("#?([1-9][0-9]{0,6})", title)
        found = columns_named(head.titles, title) or ([int(position[1]) - 1] if position else [])
        if equals and found and not columns_named(head.titles, name):
            cells, wanted = table.column(found[0], rows), text.strip().casefold()
            named = cells.where(text_of(cell).casefold() == wanted for cell in cells.distinct)
            if named.any():
                what = f"{counted(int(named.sum()), 'row')} with {quoted(name)}"
                _leave_out(table, what, int(rows[named][0]), context)
                rows = rows[~named]
    return rows


def _leave_out(table: Table, what: str, first: int, context: Context) -> None:
    context.note(f"{table.place(first)}: skipped {what}")
    context.left_out.append(LeftOut(table.label, f"{what} (from {table.line(first)})"))


def _check_widths(table: Table, head: Head, rows: Indices, context: Context) -> None:
    """Refuse rows of text with more cells than the header: their cells may have shifted."""
    named = max(c for c in range(len(head.titles)) if head.title(c)) + 1
    widths = table.rows.widths[rows]
    if not len(long := rows[widths > named]):
        return
    is_even = widths.min() == widths.max()
    if is_even and widths[0] == named + 1:
        long = long[table.rows.codes(long, named) != 0]
    for r in long.tolist():
        row = table.rows[r]
        beyond = any(map(text_of, row[len(head.titles) :]))
        # 1,5 without quotes may also push a blank off the end, or digits under a blank header.
        if not beyond and table.delimiter == "," and _splits_a_number(row):
            pushed = len(row) > len(head.titles) and not is_even and bool(text_of(row[named - 1]))
            beyond = pushed or str(row[named]).isdigit()
        if beyond:
            context.fault(
                f"{table.place(r)}: the row has {len(row)} cells, but the header names {named}; "
                f"put quotes around a name or number that holds {quoted(table.delimiter)}"
            )
    context.stop_at_faults()


def _splits_a_number(row: Row) -> bool:
    return any(
        str(row[c])[-1:].isdigit() and str(row[c + 1])[:1].isdigit() for c in range(len(row) - 1)
    )
