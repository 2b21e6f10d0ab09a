"""Tables of budgets, supply or reserves, apart from the bids."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from exact_mba.base.names import quoted
from exact_mba.reading.coded import Coded, first_rows
from exact_mba.reading.context import Context
from exact_mba.reading.draft import Values
from exact_mba.reading.layouts.accounting.body import Body, take
from exact_mba.reading.layouts.accounting.leftovers import Purpose
from exact_mba.reading.layouts.accounting.lines import sorted_lines
from exact_mba.reading.layouts.headers import (
    NAMES,
    Head,
    Meaning,
    columns_named,
    describe_columns,
    find_columns,
    find_header,
    meaning_of,
)
from exact_mba.reading.layouts.properties import by_name
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import Cell, Table, filled, text_of
from exact_mba.reading.values.amounts import Word, word_in
from exact_mba.reading.values.numbers import is_number


class Side(NamedTuple):
    """Budgets, supply or reserves by name."""

    label: str
    values: Values
    place: Callable[[str], str]
    is_table: bool = False


def read_side_table(
    table: Table, roles: Sequence[str], known: Collection[str], context: Context
) -> dict[str, Side]:
    """The `roles` are all of agents or all of items. `known` holds the names that the bids have."""
    kind = OWNER[roles[0]]
    head, columns, named = _layout(table, roles, known, context)
    if head.titles:
        context.note(f"{table.label}: {describe_columns(head, columns)}")
    else:
        context.note(f"{table.label}: no header; each row is an {kind} and its {roles[0]}")
    ignored = {c for name in context.options.ignore for c in columns_named(head.titles, name)}
    lines = sorted_lines(table, head, context)
    body = take(table, head, lines, columns, Purpose("side", named, ignored), context)
    factors = {role: body.factor(role) for role in roles}
    names, values = body.names(kind), body.numbers(roles)
    is_named = names.where(names.distinct)

    def place(name: str) -> str:
        return body.place(int(np.argmax(names.codes == names.distinct.index(name))), kind)

    sides = {}
    for role, column in values.items():
        is_said = column.where(v is not None and v is not Word.NOTHING for v in column.distinct)
        # Only a reserve may be left open.
        rows = is_said if role == "reserve" else is_said | is_named
        found = by_name(body, role, role, names, column, factors[role], rows)
        sides[role] = Side(table.label, found, place, True)
    if "supply" in roles:
        _check_supply_once(body, names)
    return sides


def _check_supply_once(body: Body, names: Coded[str]) -> None:
    """The same supply twice might be two lots that add up. A budget may simply be repeated."""
    first = first_rows(names.codes, len(names.distinct))[names.codes]
    again = (first != np.arange(len(first))) & names.where(names.distinct)
    body.context.stop_at_faults()
    for k in np.flatnonzero(again)[:20].tolist():
        body.context.fault(
            f"{body.place(k, 'supply')}: item {quoted(names[k])} has the supply "
            f"{quoted(body.cells['supply'][k])} again, after {body.spot(first[k], 'supply')}; "
            "keep one row, with their sum if they add up"
        )


def _layout(
    table: Table, roles: Sequence[str], known: Collection[str], context: Context
) -> tuple[Head, dict[str, int], Collection[str]]:
    """The header, the columns, and the roles for which the user has named one."""
    wanted = (OWNER[roles[0]], *roles)
    given = {r: title for r, title in context.options.columns if title and r in wanted}
    # --columns speaks of the bids first, so here it counts only as far as it fits.
    for named in (given, *({r: title} for r, title in given.items()), {}):
        if head := find_header(table, wanted, named):
            meanings = [_meaning(title) for title in head.titles]
            return head, find_columns(table, head, wanted, named, context, meanings), named
    if len(roles) > 1:
        context.stop(
            f"{table.label} is given for the {' and the '.join(roles)}; head its columns so"
        )
    return *_two_columns(table, roles[0], known, context), ()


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
            f"{table.place(first)}: no {kind} and {role} columns are recognised; head them so, or "
            f"name them with --columns {kind}=X,{role}=Y"
        )
    left, right = (table.cell(first, c) for c in used)
    left_role, right_role = _meaning(left).role, _meaning(right).role
    if left_role == right_role == kind:
        context.stop(f"{table.place(first)}: both columns name {kind}s, and none is the {role}")
    elif (left_role == role and text_of(left) not in known) or right_role == kind:
        used.reverse()
    elif left_role in NAMES and left_role != kind and text_of(left) not in known:
        context.stop(f"{table.place(first)}: this is a table of {left_role}s, not of {kind}s")
    elif text_of(left) in known and not _is_value(right) and right_role != role:
        context.stop(
            f"{table.place(first, used[1])}: {role} {quoted(right)} is not a number "
            f"({kind} {quoted(left)})"
        )
    title, columns = table.cell(first, used[1]), {kind: used[0], role: used[1]}
    if _is_value(title) and not table.is_frame:
        return Head(first - 1), columns
    is_meant = _meaning(title).role == role or text_of(title) == dict(context.options.columns).get(
        role
    )
    if text_of(title) and not is_number(title) and not is_meant:
        context.warn(
            f"{table.place(first, used[1])}: the column {quoted(title)} is read as the {role}; "
            f'if it is, head it "{role}"'
        )
    return Head(first, table.rows[first]), columns


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or word_in(cell) is not None
