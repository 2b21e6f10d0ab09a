"""Which rows under a header are notes, and not data."""

import re

from exact_mba.base.arrays import Indices
from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.header import Head
from exact_mba.reading.context import Context
from exact_mba.reading.plan import COUNTS, MONEY, NAMES, TablePlan
from exact_mba.reading.proposing.scales import scale_option
from exact_mba.reading.sources.table import Cell, Table, filled, row_text, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.vocabulary.meanings import plain_role, role_of
from exact_mba.reading.vocabulary.spellings import CONNECTIVES, NOTE_START
from exact_mba.reading.vocabulary.units import scale_in_note

_MAX_FOOTNOTES = 200
_FOOTNOTE_MARK = r"[*†‡§¹²³⁴]|#+ |//|[(\[]?[0-9a-z][)\]] |[0-9]\. |[-=_`]{3}"


def with_notes(table: Table, head: Head, context: Context) -> TablePlan:
    """A plan that has only the header's place and the notes under it."""
    rows = table.rows_below(head.row)
    notes = [] if table.is_frame else footnotes(table, head, rows, context)
    has_units = len(rows) > len(notes) and _is_units(table, head, int(rows[0]), context)
    return TablePlan(
        header_row=head.row + 1 if head.titles else 0,
        first_row=1 if head.titles else head.row + 2,
        units_row=row_text(table.rows[rows[0]]) if has_units else "",
        footnotes=tuple(row_text(table.rows[r]) for r in notes),
    )


def footnotes(table: Table, head: Head, rows: Indices, context: Context) -> list[int]:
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
            f"{quoted(texts[c])} under the header states a scale; give each such factor, as in "
            f"{scale_option({role: scale_in_note(texts[c])})}",
            table.place(r, c),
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
    if context.is_ignored(table.line(r)) or ("budget" in roles and not is_item):
        return True
    if " " not in text_of(filled(row)[0]):
        return False
    is_short = bool(table.delimiter) and len(row) == 1 < len(head.titles)
    is_merged = any(m.top == r and m.left < m.right for m in table.looks.merged)
    return is_short or is_merged or not filled(table.rows[r - 1])
