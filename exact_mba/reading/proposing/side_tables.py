"""The roles in a table that stands apart from the bids: budgets, supply, limits or queries."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.header import Head, columns_named, used_columns
from exact_mba.reading.context import Context
from exact_mba.reading.plan import NAMES, OWNER, Column, TablePlan
from exact_mba.reading.proposing.columns import (
    find_columns,
    find_header,
    has_header,
    named_parts,
    roles_in,
    table_plan,
)
from exact_mba.reading.sources.table import Cell, Table, filled, text_of
from exact_mba.reading.values.amounts import word_in
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.vocabulary.meanings import Meaning, meaning_of, role_of
from exact_mba.reading.vocabulary.units import unit_of, without_units


def side_plan(
    table: Table, roles: Sequence[str], known: Collection[str], context: Context
) -> TablePlan:
    """The `roles` are all of agents or all of items. `known` holds the names that the bids have."""
    kind, wanted = OWNER[roles[0]], (OWNER[roles[0]], *roles)
    given = {r: title for r, title in context.options.columns if title and r in wanted}
    # --columns speaks of the bids first, so here it counts only as far as it fits.
    for pairs in (given, *({r: title} for r, title in given.items()), {}):
        named = {"multiple": "multiple"} if "multiple" in roles else {}
        for role, name in pairs.items():
            named |= named_parts(table, role, name)
        if head := find_header(table, wanted, named):
            meanings = [_meaning(title) for title in head.titles]
            columns = find_columns(table, head, wanted, named, context, meanings)
            return table_plan(table, head, columns, named, context)
    named = {
        role: given[role] for role in roles if role in given and has_header(table, given[role])
    }
    if named and (head := find_header(table, roles, named)):
        # The names are then in the one column that has those of the bids.
        columns = find_columns(table, head, roles, named, context, list(map(_meaning, head.titles)))
        free = (c for c in range(len(head.titles)) if c not in columns.values())
        keys = [
            c for c in free if any(text_of(cell) in known for cell in table.sample(c, head.row))
        ]
        if len(keys) == 1:
            return table_plan(table, head, {kind: keys[0], **columns}, named, context)
    if len(roles) > 1:
        context.stop(
            f"{table.label} is given for the {' and the '.join(roles)}; head its columns so"
        )
    head, columns = _two_columns(table, roles[0], known, context)
    return table_plan(table, head, columns, named, context)


def limits_plan(table: Table, context: Context) -> TablePlan:
    """A limit changes who wins, so each header must say outright what its column is."""
    for r in table.top_rows():
        head, columns = Head(r, table.rows[r]), dict[str, int]()
        for c, title in enumerate(head.texts):
            word = " ".join(without_units(title))
            role = word if word in ("name", "copies", "amount") else role_of(title)
            role = "copies" if role in ("count", "quantity") else role
            if role in ("name", *NAMES, "copies", "amount") and columns.setdefault(role, c) != c:
                context.fault(f"two columns could be the {role}; keep one", table.place(r, c))
        if "name" in columns and columns.keys() & {"copies", "amount"}:
            plan = table_plan(table, head, columns, {}, context)
            for column in plan.columns:
                _check_limit_column(table, head, column, context)
            return plan
    context.stop(
        "a table of limits has the headers name, agent, item, and copies or amount", table.label
    )


def _check_limit_column(table: Table, head: Head, column: Column, context: Context) -> None:
    c = column.position - 1
    if column.role in ("copies", "amount") and unit_of(column.header, "").multiple != 1:
        context.stop(
            f"{head.called(c)} states a scale; write limits in full", table.place(head.row, c)
        )


def queries_plan(table: Table, items: Collection[str], context: Context) -> TablePlan:
    """A log that was exported as a table, perhaps with a time beside each name."""
    head = find_header(table, ["item"], {})
    if head and not any(title in items for title in head.texts):
        if "supply" in roles_in(head.titles, {}) or columns_named(head.titles, "count"):
            context.stop("this table has counts; give it with --supply", table.place(head.row))
        return table_plan(
            table, head, find_columns(table, head, ["item"], {}, context), {}, context
        )
    if len(used := used_columns(table, Head(-1), table.rows.filled)) != 1:
        context.stop(
            'a query log has one item name a line, or a column headed "item"; a table of counts '
            "goes with --supply",
            table.place([*table.top_rows(), 0][0]),
        )
    return TablePlan(columns=(Column(role="item", position=used[0] + 1),))


def log_plan(counts: Counter[str], items: Collection[str]) -> TablePlan | None:
    """That of a text with one name a line, perhaps under a header. None if it is a table."""
    first, plain = next(iter(counts), None), TablePlan(layout="lines")
    if first is None or first in items:
        return plain
    if meaning_of(first).role == "item" and meaning_of(first).tier < 3 and counts[first] == 1:
        return replace(plain, header_row=1, columns=(Column(first, "item"),))
    is_table = not any(name in items for name in counts) and re.search("[,;\t]", first)
    return None if is_table else plain


def _meaning(title: Cell) -> Meaning:
    """Away from the bids, a count can only be the supply."""
    meaning = meaning_of(str(title))
    return meaning._replace(role="supply") if meaning.role == "count" else meaning


def _two_columns(
    table: Table, role: str, known: Collection[str], context: Context
) -> tuple[Head, dict[str, int]]:
    """The header, if any, and the columns of a table whose headers are unusual or absent."""
    kind, rows = OWNER[role], table.top_rows()
    if not rows:
        context.stop(f"{table.label} is empty")
    headed = (
        r for r in rows if len(filled(table.rows[r])) > 1 and not any(map(is_number, table.rows[r]))
    )
    first = next((r for r in headed if role in [_meaning(c).role for c in table.rows[r]]), None)
    if first is None:
        first = next((r for r in rows if filled(table.rows[r][1:])), rows[0])
    used = sorted(
        {c for r in rows if r >= first for c, cell in enumerate(table.rows[r]) if text_of(cell)}
    )
    if len(used) != 2 or len(table.rows[first]) <= used[1]:
        context.stop(
            f"no {kind} and {role} columns are recognised; head them so, or name them with "
            f"--columns {kind}=X,{role}=Y",
            table.place(first),
        )
    left, right = (table.cell(first, c) for c in used)
    left_role, right_role = _meaning(left).role, _meaning(right).role
    if left_role == right_role == kind:
        context.stop(f"both columns name {kind}s, and none is the {role}", table.place(first))
    elif (left_role == role and text_of(left) not in known) or right_role == kind:
        used.reverse()
    elif left_role in NAMES and left_role != kind and text_of(left) not in known:
        context.stop(f"this is a table of {left_role}s, not of {kind}s", table.place(first))
    elif text_of(left) in known and not _is_value(right) and right_role != role:
        context.stop(
            f"{role} {quoted(right)} is not a number ({kind} {quoted(left)})",
            table.place(first, used[1]),
        )
    title, columns = table.cell(first, used[1]), {kind: used[0], role: used[1]}
    if _is_value(title) and not table.is_frame:
        return Head(first - 1), columns
    is_meant = _meaning(title).role == role or text_of(title) == dict(context.options.columns).get(
        role
    )
    if text_of(title) and not is_number(title) and not is_meant:
        context.warn(
            f'the column {quoted(title)} is read as the {role}; if it is, head it "{role}"',
            table.place(first, used[1]),
        )
    return Head(first, table.rows[first]), columns


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or word_in(cell) is not None
