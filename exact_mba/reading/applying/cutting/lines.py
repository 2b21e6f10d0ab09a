"""Which rows under a header count. Each of the others is recorded, with the reason."""

import re
import unicodedata
from collections.abc import Mapping
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.names import counted, quoted
from exact_mba.reading.applying.cutting.header import Head
from exact_mba.reading.context import Context, LeftOut, LeftRow, LeftRows
from exact_mba.reading.plan import JOINT, NAMES, TablePlan
from exact_mba.reading.sources.coded import Coded, united
from exact_mba.reading.sources.table import Cell, Row, Table, filled, row_text, text_of
from exact_mba.reading.values.numbers import is_number

_MAX_REASONS = 10


class Lines(NamedTuple):
    data: Indices
    # Titles above the header, a row of units under it, and footnotes.
    notes: list[int]


def sorted_lines(table: Table, head: Head, plan: TablePlan) -> Lines:
    rows = table.rows_below(head.row)
    above = table.rows.filled[: len(table.rows.filled) - len(rows)].tolist()
    notes, end = [r for r in above if r != head.row or not head.titles], len(rows)
    known = {_undated(text) for text in plan.footnotes}
    while end > max(len(rows) - len(plan.footnotes), 0):
        # A footnote may be worded anew, as long as it cannot be taken for data.
        cells = filled(row := table.rows[rows[end - 1]])
        if _undated(row_text(row)) not in known and (len(cells) > 1 or is_number(cells[0])):
            break
        end -= 1
    start = int(bool(plan.units_row and end and row_text(table.rows[rows[0]]) == plan.units_row))
    return Lines(rows[start:end], [*notes, *rows[:start].tolist(), *rows[end:].tolist()])


def repeated_headers(table: Table, head: Head, rows: Indices) -> list[int]:
    """Files that were joined bring their headers along."""
    titles = filled(head.titles)
    if len(titles) < 2 or table.is_frame:
        return []
    is_header = np.ones(len(rows), dtype=bool)
    for c in map(head.titles.index, titles[:2]):
        is_header &= table.rows.codes(rows, c) == table.rows.codes(np.array([head.row]), c)
    again = [r for r in rows[is_header].tolist() if table.rows[r] == head.titles]
    return again if again and not any(map(is_number, titles)) else []


def chosen_rows(
    table: Table, plan: TablePlan, rows: Indices, cells: Mapping[int, Coded[Cell]], context: Context
) -> Mask:
    """The rows that each column's `only` and `skip` let count."""
    counts = np.ones(len(rows), dtype=bool)
    for column in (column for column in plan.columns if column.only or column.skip):
        own = cells[column.position - 1]
        texts = united(own.recoded(map(text_of, own.distinct)))
        only, skip = ({text.casefold() for text in some} for some in (column.only, column.skip))
        said = map(str.casefold, texts.distinct)
        is_out = counts & texts.where(text in skip or (only and text not in only) for text in said)
        counts &= ~is_out
        # A row without its names, such as a total, is nobody's bid.
        names = (cells[c.position - 1] for c in plan.columns if c.role in NAMES)
        is_named = reduce(
            np.logical_and, (n.where(map(text_of, n.distinct)) for n in names), is_out
        )
        out, header = np.flatnonzero(is_out), column.header or f"column {column.position}"
        out = out[np.argsort(texts.codes[out], kind="stable")]
        groups = np.split(out, np.flatnonzero(np.diff(texts.codes[out])) + 1) if len(out) else []
        for group in groups:
            text, size = texts[group[0]], len(group)
            if "bids" in plan.holds and len(named := group[is_named[group]]):
                reason = f"{header} is {text or 'blank'}"
                spell = partial(_left_rows, table, plan, rows, cells, named, reason, context)
                context.left_rows.append(LeftRows(reason, len(named), spell))
            if len(groups) <= _MAX_REASONS:
                what = f"{counted(size, 'row')} with {quoted(f'{header}={text}')}"
                leave_out(table, what, int(rows[group[0]]), context)
        if len(groups) > _MAX_REASONS:
            what = f"{counted(len(out), 'row')} by the column {quoted(header)}"
            leave_out(table, what, int(rows[out.min()]), context)
    return counts


def leave_out(table: Table, what: str, first: int, context: Context) -> None:
    context.note(f"{table.place(first)}: skipped {what}")
    context.left_out.append(LeftOut(table.label, f"{what} (from {table.line(first)})"))


def _left_rows(
    table: Table,
    plan: TablePlan,
    rows: Indices,
    cells: Mapping[int, Coded[Cell]],
    group: Indices,
    reason: str,
    context: Context,
) -> list[LeftRow]:
    name = partial(text_in, plan, cells, context)
    return [
        LeftRow(
            f"{table.label}, {table.line(int(rows[k]))}",
            name("agent", k),
            name("item", k),
            reason,
            name("bid", k),
        )
        for k in group.tolist()
    ]


def text_in(
    plan: TablePlan, cells: Mapping[int, Coded[Cell]], context: Context, role: str, k: int
) -> str:
    """What a row that is left out says in the columns of a role."""
    parts = (text_of(cells[c.position - 1][k]) for c in plan.columns if c.role == role)
    only_one = context.options.item if role == "item" else None
    return unicodedata.normalize("NFC", only_one or JOINT.join(filter(None, parts)))


def _undated(text: str) -> str:
    return re.sub("[0-9]+", "0", text)


def check_widths(table: Table, head: Head, rows: Indices, context: Context) -> None:
    """Refuse rows of text with more cells than the header: their cells may have shifted."""
    named = max((c for c, text in enumerate(head.texts) if text), default=0) + 1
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
                f"the row has {len(row)} cells, but the header names {named}; put quotes around a "
                f"name or number that holds {quoted(table.delimiter)}",
                table.place(r),
            )
    context.stop_at_faults()


def _splits_a_number(row: Row) -> bool:
    return any(
        str(row[c])[-1:].isdigit() and str(row[c + 1])[:1].isdigit() for c in range(len(row) - 1)
    )
