"""Each table as it is read: a role over each column, and the rows that are worth a look."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from exact_mba.app import wording
from exact_mba.base.arrays import Indices
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, shortened
from exact_mba.reading.advice import Doubt
from exact_mba.reading.applying.cutting.header import Head, columns_named, head_of, position_of
from exact_mba.reading.instances import Examination
from exact_mba.reading.plan import KEYWORD, NAMES, OWNER, TablePlan
from exact_mba.reading.sources.sheets.workbook import Workbook
from exact_mba.reading.sources.table import Table, filled, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.vocabulary.meanings import role_of

# A longer table shows its first and last rows and some that are left out, or else one page.
WHOLE, FIRST, LAST, LEFT_OUT, PAGE = 25, 10, 3, 8, 200
COLUMNS, SHEETS = 40, 30
# A column with at most so many distinct texts, such as a status, can choose the rows that count.
FEW = 12
# A table, its plan if it has one, and its title if it is a sheet that is not read.
_Shown = tuple[Table, TablePlan | None, str]


class ColumnView(NamedTuple):
    number: int
    # What an option calls it, and what a person does.
    reference: str
    title: str
    role: str
    # The label of each role that it can be given.
    offered: dict[str, str]


class RowView(NamedTuple):
    # Its number as messages give it, and its cells, of which a title or a note has only one.
    label: str
    cells: list[str]
    is_header: bool
    # Why it does not count, if it does not.
    left_out: str
    doubts: list[Doubt]
    # How many rows before it are not shown, and where those begin.
    gap: int
    gap_start: int


class TableView(NamedTuple):
    label: str
    holds: str
    columns: list[ColumnView]
    more_columns: int
    rows: list[RowView]
    # Texts for --only.
    filters: list[str]
    unread: str


def table_views(
    found: Examination, named: dict[str, str], book: Workbook, paged: tuple[int, int]
) -> list[TableView]:
    """`named` is what --columns says. `paged` is the number of a table, and a first row of it."""
    tables = [(table, plan, "") for table, plan in found.tables]
    for title in found.sheets[:SHEETS] if found.sheets[1:] else ():
        if not any(table.label == f"{book.label}, sheet {quoted(title)}" for table, *_ in tables):
            with suppress(InputError):
                tables += [(book.table(title), None, title)] * book.holds_anything(title)
    return [
        _view(found, table, named if k == 0 else {}, paged[1] if paged[0] == k else -1)
        for k, table in enumerate(tables)
    ]


def _view(found: Examination, shown_as: _Shown, named: dict[str, str], first: int) -> TableView:
    table, plan, unread = shown_as
    is_bids = not unread and table is found.tables[0][0]
    head = head_of(table, plan) if plan else _likely_head(table)
    doubts = defaultdict[int, list[Doubt]](list)
    for doubt in (_placed(doubt, table) for doubt in found.doubts):
        if doubt.table == table.label and doubt.row is not None and doubt.row < len(table.rows):
            doubts[doubt.row].append(doubt)
    roles = {} if unread else _roles(head, plan, {} if found.reading else named)
    width = int(table.rows.widths.max(initial=0))
    marked = (doubt.column or 0 for some in doubts.values() for doubt in some)
    special = [c for c, role in roles.items() if role != "bids"][: 2 * COLUMNS]
    shown = sorted(c for c in {*range(min(width, COLUMNS)), *special, *marked} if c < width)

    content, out = table.rows.filled, _rows_left_out(table, head, found)
    if first >= 0:
        chosen = [*content[content >= first][:PAGE].tolist(), *content[-1:].tolist()]
    elif len(content) <= WHOLE:
        chosen = content.tolist()
    else:
        top = content[: FIRST + np.searchsorted(content, head.row + 1)]
        chosen = [*top.tolist(), *out[:LEFT_OUT].tolist(), *content[-LAST:].tolist()]
    chosen = sorted({*chosen, *doubts, *[head.row] * bool(head.titles)})
    gaps = np.diff(np.searchsorted(content, chosen), prepend=-1) - 1
    is_out = np.isin(chosen, out)
    left_rows = (row for some in found.left_by_reason if is_bids for row in some.rows())
    reasons = {row.place: f"left out: {row.reason}" for row in left_rows}
    rows, after = [], 0
    for r, gap, left in zip(chosen, gaps.tolist(), is_out.tolist(), strict=True):
        row, plain = table.rows[r], "not a bid" if is_bids else "left out"
        cells = [shortened(text_of(row[c]), 80) if c < len(row) else "" for c in shown]
        places = [f"{table.label}, {table.line(r)}", *(table.place(r, c) for c in special)]
        reason = next((reasons[place] for place in places if place in reasons), plain * left)
        is_header = r == head.row and bool(head.titles)
        cells = cells[:1] if reason and not any(cells[1:]) else cells
        label = table.line(r).rpartition(" ")[2]
        rows.append(RowView(label, cells, is_header, reason, doubts[r], max(gap, 0), after))
        after = r + 1

    columns = [_column(head, c, roles, plan, is_bids) for c in shown]
    holds = " and ".join(plan.holds) if plan else "not read" if unread else "bids" * is_bids
    idle = [column for column in columns if is_bids and not column.role]
    filters = [text for column in idle for text in _filters(table, head, column)]
    return TableView(table.label, holds, columns, width - len(shown), rows, filters, unread)


def _placed(doubt: Doubt, table: Table) -> Doubt:
    """With its cell, if only its message has that."""
    start = re.escape(table.label) + r", ((?:line |cell ([A-Z]))(\d{1,9})): "
    if doubt.row is None and (place := re.match(start, doubt.message)):
        r, c = int(place[3]) - 1, ord(place[2] or "A") - ord("A")
        if 0 <= r < len(table.rows) and table.spot(r, c) == place[1]:
            return doubt._replace(table=table.label, row=r, column=c)
    return doubt


def _likely_head(table: Table) -> Head:
    """Only to label the columns of a table in which the reader has found no header."""
    r = max(table.top_rows(), key=lambda r: len(filled(table.rows[r])), default=-1)
    return Head(r - 1) if r < 0 or any(map(is_number, table.rows[r])) else Head(r, table.rows[r])


def _roles(head: Head, plan: TablePlan | None, named: dict[str, str]) -> dict[int, str]:
    """By column. What the user has `named` shows even if it is not yet enough for a reading."""
    roles = dict.fromkeys(range(len(head.titles)), "bids") if plan and plan.is_matrix else {}
    if plan is None:
        # What the reader will make of the headers that it knows, once the others are named.
        known = {role_of(title): c for c, title in enumerate(head.titles)}
        roles = {c: role for role, c in known.items() if role not in named}
    for column in plan.columns if plan else ():
        if (c := position_of(column, head)) is not None:
            roles[c] = column.role
    for role, name in named.items():
        for part in [name] if columns_named(head.titles, name) else name.split("+"):
            position = [int(part.lstrip("#")) - 1] if re.fullmatch(r"#?\d{1,7}", part) else []
            roles |= dict.fromkeys((columns_named(head.titles, part) or position)[:1], role)
    return roles


def _column(
    head: Head, c: int, roles: dict[int, str], plan: TablePlan | None, is_bids: bool
) -> ColumnView:
    role, offered = roles.get(c, ""), dict(wording.ROLES)
    if is_bids:
        for kind in (kind for kind in NAMES if kind != role):
            if parts := [head.reference(other) for other in roles if roles[other] == kind]:
                offered[f"{kind}={'+'.join(parts)}"] = f"Part of the {offered[kind].lower()}'s name"
        offered["awards"] = "Awards to audit"
    elif plan:
        own = [term for term in OWNER if KEYWORD[term] in plan.holds]
        offered = {r: offered[r] for r in (*(OWNER[term] for term in own), *own)}
    for found in filter(None, (role, "bids" * bool(plan and plan.is_matrix))):
        offered.setdefault(found, (wording.ROLES | wording.FOUND_ROLES).get(found, found.title()))
    offered[""] = "Leave out" if plan else "Choose…"
    title = shortened(head.title(c)) or f"column {c + 1}"
    return ColumnView(c, head.reference(c), title, role, offered)


def _rows_left_out(table: Table, head: Head, found: Examination) -> Indices:
    """Those that have no part in the sale, and in a table of bids those that are no bid."""
    content = table.rows.filled
    content = content[content != head.row] if head.titles else content
    if not (body := next((body for body in found.bodies if body.table is table), None)):
        return content[content <= head.row]
    draft = found.reading and found.reading.draft
    if "bids" in body.holds and draft and draft.form == "rows":
        return content[~np.isin(content, body.rows[draft.offers.origin])]
    return content[~np.isin(content, body.rows)]


def _filters(table: Table, head: Head, column: ColumnView) -> list[str]:
    cells = table.column(column.number, table.rows_below(head.row)).distinct
    texts = dict.fromkeys(filter(None, map(text_of, cells))) if len(cells) <= FEW else {}
    is_choice = len(cells) > 1 and not any(map(is_number, texts))
    return [f"{column.reference}={text}" for text in texts if is_choice]
