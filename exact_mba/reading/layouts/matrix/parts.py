"""The parts of a matrix: its header, its column of names, its bids, and what stands beside them."""

import re
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, listed
from exact_mba.reading.layouts.accounting.totals_rows import mentions_total
from exact_mba.reading.layouts.headers import (
    NAMES,
    Head,
    Meaning,
    Named,
    find_columns,
    ignored_columns,
    meaning_of,
    role_of,
    roles_in,
)
from exact_mba.reading.layouts.matrix.evidence import (
    NAME_THE_COLUMNS,
    check_header,
    counts_up,
    is_name_header,
    property_of,
)
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import Cell, Table, filled, text_of
from exact_mba.reading.values.amounts import word_in
from exact_mba.reading.values.numbers import is_number, spelling_of


class Parts(NamedTuple):
    # Which of "agent" and "item" runs down, and which across.
    down: str
    across: str
    # The columns of the names and of their budget, supply or reserve, as far as there are any.
    columns: dict[str, int]
    bids: list[int]
    ignored: set[int]


def matrix_head(table: Table, named: Named, context: Context) -> Head:
    """The widest row of labels near the top, unless a row above it is as wide."""
    if not (rows := table.top_rows()):
        context.stop(f"{table.label} is empty")
    left = min(table.rows[r].index(filled(table.rows[r])[0]) for r in rows)
    headers = {role: name for role, name in named.items() if isinstance(name, str)}

    def width(r: int) -> int:
        return len(filled(table.rows[r][left + 1 :]))

    def has_corner(r: int) -> bool:
        corner = table.rows[r][left : left + 1]
        return bool(roles_in(corner, headers) & {*NAMES}) and meaning_of(str(corner[0])).tier < 3

    def is_labels(r: int) -> bool:
        row = table.rows[r]
        is_words = not any(is_number(cell) or word_in(cell) for cell in row)
        return has_corner(r) or not text_of(table.cell(r, left)) or is_words

    header = next((r for r in rows if width(r)), rows[0])
    for r in rows:
        better = width(r) > width(header) or (
            width(r) == width(header) and has_corner(r) and not any(map(is_number, table.rows[r]))
        )
        if better and is_labels(r) and not has_corner(header):
            header = r
    return Head(header, table.rows[header])


def matrix_parts(table: Table, head: Head, rows: Indices, named: Named, context: Context) -> Parts:
    down, across = NAMES[::-1] if context.options.transpose else NAMES
    ignored = ignored_columns(head, int(table.rows.widths.max()), context)
    ignored |= {c for c, t in enumerate(head.titles) if named.get(property_of(str(t))) == ""}
    used, remarks = _used_columns(table, head, rows)
    if not (used := [c for c in used if c not in ignored]):
        context.stop(f"{table.place(head.row)}: --ignore leaves the table with no column")
    first, title = used[0], head.title(used[0])
    if not context.options.matrix:
        check_header(table, head, first, down, named, ignored, context)
    is_labels = table.has_index or not title or is_name_header(title)
    wanted = dict(named) | ({down: first} if down not in named and role_of(title) == down else {})
    roles = [down, *(role for role in OWNER if OWNER[role] == down)]
    meanings = [
        _meaning(head.title(c), c in ignored, c in remarks) for c in range(len(head.titles))
    ]
    columns = find_columns(table, head, roles, wanted, context, meanings)
    if columns.get(down, first) != first and down not in named:
        # Among items, "player" or "slot" is more likely one of them than the header of the names.
        is_numbers = all(map(is_number, _cells(table, columns[down], rows)))
        if is_numbers and not (is_labels and meanings[columns[down]].is_usual):
            del columns[down]
    is_open = down not in columns and down not in named and first not in columns.values()
    if is_open and (is_labels or _holds_names(table, head, first, rows, down, context)):
        columns[down] = first
    remarks = [c for c in remarks if c not in (*columns.values(), *ignored)]
    beside = {*columns.values(), *remarks, *([first] if is_labels and down in columns else [])}
    parts = Parts(down, across, columns, [c for c in used if c not in beside], ignored)
    _check_body(table, head, rows, remarks, parts, context)
    names = f"in column {head.called(columns[down])}" if down in columns else "numbered from 1"
    context.note(
        f"a matrix; {down}s down, {names}; {across}s across: "
        + listed(list(map(head.title, parts.bids)), 3)
        + "".join(f"; {role} = {head.called(c)}" for role, c in columns.items() if role != down)
    )
    return parts


def _meaning(title: str, is_ignored: bool, is_words: bool) -> Meaning:
    meaning = meaning_of(title)
    if is_ignored or (meaning.tier == 3 and not is_words):
        return Meaning()
    return meaning._replace(role=property_of(title) or meaning.role)


def _used_columns(table: Table, head: Head, rows: Indices) -> tuple[list[int], list[int]]:
    """The columns with a header or a cell, and those of them that are words throughout."""
    _, column, cells = table.rows.entries(rows)
    is_word = cells.where(
        isinstance(cell, str)
        and cell.lstrip()[:1].isalpha()
        and not (is_number(cell) or word_in(cell))
        for cell in cells.distinct
    )
    sizes = np.bincount(column, minlength=len(head.titles))
    # One word alone may be a bid gone wrong.
    is_remark = (sizes > 1) & (sizes == np.bincount(column[is_word], minlength=len(sizes)))
    used = [c for c, size in enumerate(sizes.tolist()) if size or head.title(c)]
    return used, np.flatnonzero(is_remark).tolist()


def _cells(table: Table, column: int, rows: Indices) -> list[Cell]:
    return filled(tuple(table.column(column, rows).entries()))


def _holds_names(
    table: Table, head: Head, column: int, rows: Indices, down: str, context: Context
) -> bool:
    """Whether the first column holds names, though its header does not say whose."""
    if role_of(head.title(column)) in NAMES:
        return True
    entries = table.column(column, rows).entries()
    cells = [cell for cell in entries if spelling_of(cell) and not mentions_total(text_of(cell))]
    texts = list(map(text_of, cells))
    words = [cell for cell in cells if not is_number(cell)]
    if 2 * len(words) > len(cells) or any(re.fullmatch("0[0-9]+", text) for text in texts):
        return True
    doubt = f"{table.place(head.row, column)}: the column {head.called(column)}"
    doubt += " could hold names or bids"
    remedy = (
        f"use {head.naming(down, column, context)} if it holds names, or --columns {down}= if bids"
    )
    if words:
        place = table.place(int(rows[entries.index(words[0])]), column)
        context.stop(f"{doubt}: {quoted(text_of(words[0]))} at {place} is not a number; {remedy}")
    if len(texts) >= 3 and all(map(str.isdecimal, texts)) and len(set(texts)) == len(texts):
        if len(texts) > 3 and counts_up(texts):
            context.stop(f"{doubt}, since it counts up from {texts[0]}; {remedy}")
        if not table.is_frame:
            context.warn(f"{doubt}, and is read as bids; {remedy}")
    return False


def _check_body(
    table: Table, head: Head, rows: Indices, remarks: list[int], parts: Parts, context: Context
) -> None:
    """Look for the marks of a table with one bid a row whose headers are not known."""
    headers = listed([text_of(cell) for cell in filled(head.titles)], 8)
    problem = f"{table.place(head.row)}: no agent, item and bid columns are recognised in {headers}"
    if not parts.bids:
        context.stop(f"{problem}; separate cells with commas, or {NAME_THE_COLUMNS}")
    if context.options.matrix or context.options.transpose:
        return
    if remarks and (len(parts.bids) < 2 or min(remarks) < parts.bids[0]):
        context.stop(f"{problem}; {NAME_THE_COLUMNS}, or use --matrix if it is a matrix")
    if parts.down not in parts.columns and 3 <= len(parts.bids) <= 5:
        agents, items = (list(map(text_of, _cells(table, c, rows))) for c in parts.bids[:2])
        pairs = set(zip(agents, items, strict=False))
        keyed = len(pairs) == len(agents) == len(items) > max(len(set(agents)), len(set(items)), 2)
        if keyed and all(map(str.isdecimal, agents + items)):
            context.warn(
                f"{problem}, so it is read as a matrix; if it has one bid a row, "
                f"{NAME_THE_COLUMNS}, and if not, --matrix silences this"
            )
