"""The parts of a matrix: its header, its names, its bids, and what stands beside them.

Almost any table could pass for a matrix, so its header must give no reason to doubt that.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.names import quoted, to_name
from exact_mba.reading.applying.cutting.header import Head
from exact_mba.reading.applying.cutting.lines import check_widths, repeated_headers, sorted_lines
from exact_mba.reading.applying.matrix import NAME_THE_COLUMNS
from exact_mba.reading.context import Context, listed
from exact_mba.reading.plan import NAMES, OWNER, Column, TablePlan
from exact_mba.reading.proposing.columns import (
    Named,
    find_columns,
    ignored_columns,
    ignored_rows,
    roles_in,
    table_plan,
)
from exact_mba.reading.proposing.lines import with_notes
from exact_mba.reading.sources.table import HEADER_ROWS, Cell, Table, filled, text_of
from exact_mba.reading.values.amounts import word_in
from exact_mba.reading.values.numbers import Spelling, is_number, spelling_of
from exact_mba.reading.vocabulary.meanings import (
    Meaning,
    meaning_of,
    mentions_total,
    notable,
    property_of,
    role_of,
)
from exact_mba.reading.vocabulary.units import words_of


class Parts(NamedTuple):
    # Which of "agent" and "item" runs down, and which across.
    down: str
    across: str
    # The columns of the names and of their budget, supply or reserve, as far as there are any.
    columns: dict[str, int]
    bids: list[int]
    ignored: set[int]


def matrix_plan(table: Table, named: Named, context: Context) -> TablePlan:
    head = _matrix_head(table, named, context)
    rows = sorted_lines(table, head, with_notes(table, head, context)).data
    if again := repeated_headers(table, head, rows):
        rows = np.setdiff1d(rows, again)
    if table.delimiter:
        check_widths(table, head, rows, context)
    parts = _matrix_parts(table, head, rows, named, context)
    plan = table_plan(table, head, parts.columns, named, context, parts.bids)
    columns = (
        replace(c, settled=c.settled or (c.position - 1 in parts.ignored and not c.role))
        for c in plan.columns
    )
    return replace(
        plan,
        layout="transposed" if context.options.transpose else "matrix",
        columns=tuple(columns),
        rows=_rows_of_terms(table, head, rows, parts, named, context)
        if parts.down in parts.columns
        else (),
        across=tuple(map(head.title, parts.bids)),
    )


def _rows_of_terms(
    table: Table, head: Head, rows: Indices, parts: Parts, named: Named, context: Context
) -> tuple[Column, ...]:
    """The rows that give the budget, supply or reserve of what runs across."""
    c, is_sure, given = parts.columns[parts.down], context.options.matrix, dict[str, Column]()
    names = list(map(text_of, table.column(c, rows).entries()))
    ignored = ignored_rows(table, head, c, context)
    for k in notable(names):
        if not (role := property_of(name := names[k])) or named.get(role) == "" or name in ignored:
            continue
        place, meaning = table.place(int(rows[k]), c), meaning_of(name)
        if OWNER[role] == parts.down and not is_sure and meaning.tier < 3:
            context.fault(
                f"a row is named {quoted(name)}; if the {parts.down}s are across, "
                f"{_turn(context)}, and if this is the name of an {parts.down}, use --matrix",
                place,
            )
        elif OWNER[role] == parts.across and (meaning.is_usual or not is_sure):
            if role in given:
                context.fault(f"a second row gives the {role}; keep one", place)
            in_copies = "copies" in words_of(name)
            given[role] = Column(to_name(name), role, scale=None, in_copies=in_copies)
            if not meaning.is_usual:
                context.remedy("--matrix", f"reads the row {quoted(name)} as an {parts.down}")
            if meaning.tier == 3:
                context.warn(
                    f'the row {quoted(name)} gives each {role}; name it "{role}" if so, and if it '
                    f"is an {parts.down}, use --matrix",
                    place,
                )
    context.stop_at_faults()
    return tuple(given.values())


def _matrix_head(table: Table, named: Named, context: Context) -> Head:
    """The widest row of labels near the top, unless a row above it is as wide."""
    if not (rows := table.top_rows()):
        context.stop(f"{table.label} is empty")
    left = min(table.rows[r].index(filled(table.rows[r])[0]) for r in rows)
    headers = {role: name for role, name in named.items() if isinstance(name, str)}

    @cache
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
    for r in (r for r in rows if r > header):
        better = width(r) > width(header) or (
            width(r) == width(header) and has_corner(r) and not any(map(is_number, table.rows[r]))
        )
        if better and not has_corner(header) and is_labels(r):
            header = r
    return Head(header, table.rows[header])


def _matrix_parts(table: Table, head: Head, rows: Indices, named: Named, context: Context) -> Parts:
    down, across = NAMES[::-1] if context.options.transpose else NAMES
    ignored = ignored_columns(table, head, context)
    # In a wide matrix, few headers can mean anything.
    telling = notable(head.texts)
    ignored |= {c for c in telling if named.get(property_of(head.title(c))) == ""}
    used, remarks = _used_columns(table, head, rows)
    if not (used := [c for c in used if c not in ignored]):
        context.stop("--ignore leaves the table with no column", table.place(head.row))
    first, title = used[0], head.title(used[0])
    if not context.options.matrix:
        _check_header(table, head, first, down, named, ignored, context)
    is_labels = table.has_index or not title or _is_name_header(title)
    wanted = dict(named) | ({down: first} if down not in named and role_of(title) == down else {})
    roles = [down, *(role for role in OWNER if OWNER[role] == down)]
    meanings = [Meaning()] * len(head.titles)
    for c in telling:
        meanings[c] = _meaning(head.title(c), c in ignored, c in remarks)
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
    return parts


def _meaning(title: str, is_ignored: bool, is_words: bool) -> Meaning:
    meaning = meaning_of(title)
    if is_ignored or (meaning.tier == 3 and not is_words):
        return Meaning()
    return meaning._replace(role=property_of(title) or meaning.role)


def _used_columns(table: Table, head: Head, rows: Indices) -> tuple[list[int], list[int]]:
    """The columns with a header or a cell, and those of them that are words throughout."""
    _, column, cells = table.rows.entries(rows)
    cells = cells.only()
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
        if len(texts) > 3 and _counts_up(texts):
            context.stop(f"{doubt}, since it counts up from {texts[0]}; {remedy}")
        if not table.is_frame:
            context.warn(f"{doubt}, and is read as bids; {remedy}")
    return False


def _check_body(
    table: Table, head: Head, rows: Indices, remarks: list[int], parts: Parts, context: Context
) -> None:
    """Look for the marks of a table with one bid a row whose headers are not known."""
    headers = head.listed()
    problem = f"{table.place(head.row)}: no agent, item and bid columns are recognised in {headers}"
    if not parts.bids:
        context.stop(f"{problem}; separate cells with commas, or {NAME_THE_COLUMNS}")
    if context.options.matrix or context.options.transpose:
        return
    _, column, cells = table.rows.entries(rows[:HEADER_ROWS])
    kept = np.isin(column, parts.bids[:HEADER_ROWS])
    column, cells = column[kept], cells.only(kept)
    is_word = cells.where(
        spelling_of(cell) == Spelling(None, None) and not word_in(cell) and isinstance(cell, str)
        for cell in cells.distinct
    )
    # One or two columns with words may be bids gone wrong.
    if len({*column[is_word].tolist()}) > 2:
        context.stop(
            f"{problem}, and it is no matrix of numbers; if it holds bids, {NAME_THE_COLUMNS}"
        )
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


def _is_name_header(title: str) -> bool:
    pattern = r"(?i)(?:.*[ _])?(?:id|name)s?|#|nr|no\.?|index|unnamed: 0|.*\\.*"
    return bool(re.fullmatch(pattern, title))


def _turn(context: Context) -> str:
    return "leave out --transpose" if context.options.transpose else "use --transpose"


def _counts_up(texts: list[str]) -> bool:
    whole = all(text.isdecimal() and len(text) < 20 for text in texts)
    return whole and all(int(b) == int(a) + 1 for a, b in pairwise(texts))


def _check_header(
    table: Table,
    head: Head,
    first: int,
    down: str,
    named: Named,
    ignored: Collection[int],
    context: Context,
) -> None:
    """Stop at a header that is more likely that of another layout, or no header at all."""
    place, title = table.place(head.row, first), head.title(first)
    headers = list(filter(None, head.texts))
    corner = meaning_of(title)
    others = [head.title(c) for c in notable(head.texts) if c > first and c not in ignored]
    # A rarer word that may mean a role may as well be an item.
    rest = {m.role: text for text in others if (m := meaning_of(text)).tier < 3}
    roles = {*rest, *(role for role in named if named[role] != "")}
    roles |= {corner.role} - {"item"} if corner.is_usual else set()
    is_turned = context.options.transpose
    has_both = corner.role == "item" and "agent" in rest and not named
    if not is_turned and (has_both or roles & {"item", "bid"}):
        problem = _missing_columns(head, named)
        context.stop(f"{problem}, and if it is a matrix, use --matrix", place)
    is_crossed = corner.role in NAMES and corner.role != down and down not in named
    given = {role: text for text in rest.values() if (role := property_of(text))}
    crossing = (text for role, text in given.items() if OWNER[role] != down and role not in named)
    if culprit := title if is_crossed else next(crossing, ""):
        context.stop(
            f"the header {quoted(culprit)} suggests that the {down}s are across; if so, "
            f"{_turn(context)}, and if they are down, add --matrix",
            place,
        )
    is_labelled = not title or corner.role or _is_name_header(title) or down in named
    numbers = [] if is_labelled or table.is_frame else list(filter(is_number, headers))
    if numbers and len(numbers) >= len(headers) - 2:
        if len(numbers) == len(headers) > 2 and _counts_up(numbers):
            context.warn("this row of numbers is read as the header, not as bids", place)
        else:
            context.stop(
                f"the first row, {listed(headers)}, looks like data; add a header, such as "
                "agent,item,bid, or give positions, as in --columns agent=1,item=2,bid=3, or use "
                "--matrix if this row is the header of a matrix",
                place,
            )


def _missing_columns(head: Head, named: Named) -> str:
    found = roles_in(head.titles, named)
    missing = [role for role in (*NAMES, "bid") if role not in found]
    headers = head.listed()
    remedy = NAME_THE_COLUMNS
    blank = next((c for c in range(len(filled(head.titles)) + 1) if not head.title(c)), 0)
    if len(missing) == 1 and blank < len(filled(head.titles)):
        remedy = (
            f"name the one without a header by its position: --columns {missing[0]}={blank + 1}"
        )
    elif missing == ["item"]:
        remedy += ", or its one item with --item NAME"
    return (
        f"there is no {' or '.join(missing)} column among {headers}; if the table has one bid a "
        f"row, {remedy}"
    )
