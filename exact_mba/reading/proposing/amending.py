"""What the options change in a table's plan, whether it was saved or has just been proposed."""

import re
from dataclasses import replace
from typing import Any

from exact_mba.base.names import quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.applying.cutting.header import Head, columns_named, head_of, position_of
from exact_mba.reading.applying.cutting.lines import sorted_lines
from exact_mba.reading.context import Context
from exact_mba.reading.plan import ALL_OR_NOTHING, MIXED_COUNTS, Column, TablePlan
from exact_mba.reading.proposing.columns import (
    column_plan,
    ignored_columns,
    ignored_rows,
    named_columns,
)
from exact_mba.reading.proposing.lines import footnotes
from exact_mba.reading.sources.table import Table, row_text


def amended(table: Table, plan: TablePlan, is_saved: bool, context: Context) -> TablePlan:
    head, asked, is_bids = head_of(table, plan), context.asked, "bids" in plan.holds
    # A column that has gone is kept under a key of its own, to be missed when the plan is applied.
    columns = {
        -1 - k if (c := position_of(column, head)) is None else c: column
        for k, column in enumerate(plan.columns)
    }
    if len(columns) < len(plan.columns):
        return plan

    def column(c: int) -> Column:
        return columns.get(c, Column(head.title(c), position=c + 1))

    if is_saved and "allocation" not in plan.holds:
        plan = _with_roles(table, head, plan, columns, context)
    if is_saved and context.has_doubts and min(columns, default=0) >= 0:
        plan = _with_new_notes(table, head, plan, context)
    for c in ignored_columns(table, head, context, is_bids):
        if not column(c).role or (is_saved and is_bids and not _is_named(column(c), context)):
            columns[c] = replace(column(c), role="", settled=True)
    for option in ("ignore", "only"):
        for text in getattr(asked, option):
            found = _chooser(head, text, option == "ignore" or is_bids)
            if found and (option == "ignore" or is_bids or not is_chosen(text, context)):
                c, said = found
                key = "skip" if option == "ignore" else "only"
                texts: Any = {key: (*dict.fromkeys([*getattr(column(c), key), said]),)}
                columns[c] = replace(column(c), **texts)
    for c in (c for c in columns if c >= 0 and plan.is_matrix and columns[c].role == plan.down):
        names = ignored_rows(table, head, c, context)
        columns[c] = replace(columns[c], skip=(*dict.fromkeys([*columns[c].skip, *names]),))
        plan = replace(plan, rows=tuple(row for row in plan.rows if row.header not in names))
    taken = {column.header for column in columns.values()} if is_saved else set()
    return replace(
        plan,
        columns=tuple(columns.values()),
        across=tuple(header for header in plan.across if header not in taken),
        decimal=asked.decimal or plan.decimal,
        encoding=table.encoding,
        separator=table.delimiter,
        sheet=table.title,
    )


def is_chosen(text: str, context: Context) -> bool:
    """Whether a table that has been read has the column of this --only."""
    found = ((body, _chooser(body.head, text, "bids" in body.holds)) for body in context.bodies)
    return any(pair and pair[1] in body.column(pair[0]).only for body, pair in found)


def _chooser(head: Head, option: str, by_position: bool) -> tuple[int, str] | None:
    """The column and the text of COLUMN=TEXT, if this table has the column."""
    title, equals, text = option.partition("=")
    position = re.fullmatch("#?([1-9][0-9]{0,6})", title) if by_position else None
    found = columns_named(head.titles, title.strip()) or (
        [int(position[1]) - 1] if position else []
    )
    is_meant = equals and found and not columns_named(head.titles, option)
    return (found[0], text.strip()) if is_meant else None


def _is_named(column: Column, context: Context) -> bool:
    return column.settled and bool(dict(context.asked.columns).get(column.role))


def _with_roles(
    table: Table, head: Head, plan: TablePlan, columns: dict[int, Column], context: Context
) -> TablePlan:
    """Move each role that --columns names. In a side table, only a header that it has does so."""
    is_bids, pairs = "bids" in plan.holds, context.asked.columns
    named = named_columns(table, pairs, context) if is_bids else dict(pairs)
    own = {column.role for column in plan.columns}
    for key, name in named.items():
        role = key.partition("+")[0]
        found = columns_named(head.titles or ("",) * int(table.rows.widths.max(initial=0)), name)
        if not (is_bids and (found or name == "")) and not (found and role in own):
            continue
        for c, column in list(columns.items()) if key == role else ():
            kin = ALL_OR_NOTHING if role == "minimum" else ""
            if MIXED_COUNTS.get(column.role, column.role) in (role, kin or role):
                columns[c] = replace(column, role="", settled=name == "")
                if c < 0:
                    del columns[c]
        without = [*(r for r in plan.without if r != role), *[role] * (name == "")]
        plan = replace(plan, without=tuple(without))
        for c in found[:1]:
            old = columns.pop(c, Column())
            new = column_plan(table, head, c, role, True, context)
            columns[c] = replace(new, only=old.only, skip=old.skip)
    return plan


def _with_new_notes(table: Table, head: Head, plan: TablePlan, context: Context) -> TablePlan:
    """A row that looks like a footnote is neither read nor dropped on a guess."""
    notes = [] if table.is_frame else footnotes(table, head, table.rows_below(head.row), context)
    if not (new := sorted({*notes}.difference(sorted_lines(table, head, plan).notes))):
        return plan
    if context.is_settled("rows like notes"):
        return plan
    if not all(context.is_ignored(table.line(r)) for r in new):
        ignores = " ".join(f"--ignore {typed(table.line(r))}" for r in new[:10])
        context.stop(
            f"{quoted(row_text(table.rows[new[0]]))} looks like a note, which the plan does not "
            f'list; leave it out with {ignores}, or read it with --ignore "rows like notes"',
            table.place(new[0]),
        )
    return replace(plan, footnotes=tuple(row_text(table.rows[r]) for r in notes))
