"""Which row of a table is its header, and which column has which role."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from exact_mba.base.names import quoted
from exact_mba.reading.applying.bid_rows import yes_or_no
from exact_mba.reading.applying.cutting.header import Head, columns_named, used_columns
from exact_mba.reading.applying.cutting.lines import sorted_lines
from exact_mba.reading.context import Context, listed
from exact_mba.reading.plan import (
    ALL_OR_NOTHING,
    COUNTS,
    MONEY,
    NAMES,
    OF_AN_OFFER,
    Column,
    TablePlan,
)
from exact_mba.reading.proposing.lines import with_notes
from exact_mba.reading.sources.table import Row, Table, filled, text_of
from exact_mba.reading.values.numbers import is_number, spelling_of
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.meanings import Meaning, count_headers, meaning_of, role_of
from exact_mba.reading.vocabulary.units import words_of

# For each role that the user names: a header, a column's index, or "" for no column. A role's
# further columns stand under "item+1", "item+2" and so on.
Named = Mapping[str, str | int]


def roles_in(row: Row, named: Named) -> set[str]:
    """The roles that the cells of a row would have as headers."""
    roles = set(map(role_of, set(row))) - {"", *named}
    roles |= {"supply"} - {*named} if "count" in roles else set()
    return roles | {role for role, name in named.items() if columns_named(row, name)}


def named_columns(table: Table, pairs: Iterable[tuple[str, str]], context: Context) -> Named:
    """Tell positions from headers. A number is a position, unless the header has that very text."""
    named: dict[str, str | int] = {}
    for role, name in pairs:
        named |= named_parts(table, role, name)
    at = {role: c for role, name in named.items() if (c := _position(table, str(name))) is not None}
    if not at or not (rows := table.top_rows()):
        return named
    others = [name for role, name in named.items() if name and role not in at]
    headers = (
        row
        for row in map(table.rows.__getitem__, rows)
        if (all(columns_named(row, name) for name in others) if others else count_headers(row) > 1)
    )
    row = next(headers, table.rows[rows[0]])
    is_blank = any(c < len(row) and not text_of(row[c]) for c in at.values())
    if is_blank or not all(columns_named(row, named[role]) for role in at):
        return named | at
    if table.is_frame or not all(map(is_number, filled(row))) or len(at) < 2:
        return named
    if "0" in named.values() or max(at.values()) >= len(row):
        return named
    context.warn(
        f"this row is read as data, though it holds the numbers that {context.columns_option} "
        "gives; write each position as in #1 to confirm that",
        table.place(rows[0]),
    )
    return named | at


def find_header(table: Table, roles: Collection[str], named: Named) -> Head | None:
    """The first row near the top with a header for each of `roles`."""
    if all(isinstance(named.get(role), int) for role in roles):
        return _head_by_position(table, roles, named)
    for r in table.top_rows():
        if roles_in(table.rows[r], named).issuperset(roles):
            return Head(r, table.rows[r])
    return None


def find_columns(
    table: Table,
    head: Head,
    roles: Collection[str],
    named: Named,
    context: Context,
    meanings: list[Meaning] | None = None,
) -> dict[str, int]:
    """The column of each of `roles` that has one. Those that the user `named` come first."""
    meanings = meanings or [meaning_of(str(cell)) for cell in head.titles]
    columns: dict[str, int] = {}
    roles = [*roles, *(key for key in named if "+" in key and key.partition("+")[0] in roles)]
    for role in (role for role in roles if named.get(role, "") != ""):
        found = columns_named(head.titles or ("",) * int(table.rows.widths.max()), named[role])
        if not found:
            name = named[role]
            context.fault(
                f"{context.columns_option} names "
                f"{quoted(name) if isinstance(name, str) else f'column {name + 1}'} for the "
                f"{role.partition('+')[0]}, but the headers are {head.listed()}",
                table.place(max(head.row, 0)),
            )
        elif found[0] in columns.values():
            context.fault(
                f"{context.columns_option} gives column {head.called(found[0])} two roles"
            )
        _choose(table, head, role, found, columns, context)
    for role in (role for role in roles if role not in named):
        free = {
            c: m for c, m in enumerate(meanings) if m.role == role and c not in columns.values()
        }
        best = min(free.values(), default=None)
        _choose(table, head, role, [c for c in free if free[c] == best], columns, context)
    context.stop_at_faults()
    return {role: columns[role] for role in roles if role in columns}


def named_parts(table: Table, role: str, name: str) -> dict[str, str]:
    """`A+B` names two columns, unless it is a header itself."""
    is_joined = "+" in name and role in (*NAMES, *OF_AN_OFFER) and not has_header(table, name)
    parts = [part.strip() for part in name.split("+")] if is_joined else [name]
    parts = parts if all(parts) else [name]
    return {f"{role}+{k}" if k else role: part for k, part in enumerate(parts)}


def has_header(table: Table, name: str) -> bool:
    return any(columns_named(table.rows[r], name) for r in table.top_rows())


def ignored_rows(table: Table, head: Head, c: int, context: Context) -> list[str]:
    """The names in a matrix's column that --ignore gives. Digits there are a position."""
    if not context.asked.ignore:
        return []
    names = map(text_of, table.column(c, table.rows_below(head.row)).distinct)
    return [name for name in names if name and context.is_ignored(name) and not name.isdigit()]


def ignored_columns(
    table: Table, head: Head, context: Context, by_position: bool = True
) -> set[int]:
    """The columns that --ignore names. Positions are about the bids alone."""
    ignored = set()
    for name in context.options.ignore:
        ignored.update(found := columns_named(head.titles, name))
        if by_position and not found and re.fullmatch("#?[0-9]{1,7}", name):
            c = int(name.lstrip("#")) - 1
            ignored.update([c] if 0 <= c < table.rows.widths.max(initial=0) else [])
    return ignored


def table_plan(
    table: Table,
    head: Head,
    columns: Mapping[str, int],
    named: Named,
    context: Context,
    grid: Collection[int] = (),
) -> TablePlan:
    """The plan of a table whose header and roles have been chosen."""
    plan = with_notes(table, head, context)
    data, made = sorted_lines(table, head, plan).data, {}
    for key, c in columns.items():
        made[c] = column_plan(table, head, c, key.partition("+")[0], key in named, context)
    for c in sorted({*used_columns(table, head, data)}.difference(made, grid)):
        is_unwanted = named.get(role_of(head.title(c))) == ""
        is_currency = spellings.CURRENCY_HEADERS.intersection(words_of(head.title(c)))
        is_read = is_currency and c not in ignored_columns(table, head, context)
        role = "currency" if is_read and table.sample(c, head.row) else ""
        made[c] = Column(head.title(c), role, c + 1, settled=is_unwanted)
    # In the table's order, but the columns of one role in the order that they were named in.
    places = sorted(made)
    for role in {column.role for column in made.values()} - {""}:
        own = [c for c in made if made[c].role == role]
        for k, c in zip([k for k, c in enumerate(places) if c in own], own, strict=True):
            places[k] = c
    without = tuple(role for role in named if named[role] == "")
    return replace(plan, columns=tuple(made[c] for c in places), without=without)


def column_plan(
    table: Table, head: Head, c: int, role: str, is_named: bool, context: Context
) -> Column:
    title = head.title(c)
    if role == "minimum":
        cells = table.sample(c, head.row)
        is_worded = any(not is_number(cell) and yes_or_no(cell) for cell in cells)
        if is_worded or re.search(spellings.ALL_OR_NOTHING_HEADER, " ".join(words_of(title))):
            role = ALL_OR_NOTHING
    is_count = role in (*COUNTS, "count", "copies")
    in_copies = is_count and "copies" in words_of(title)
    scale = None if role in (*MONEY, *COUNTS, "count") else Fraction(1)
    return Column(title, role, c + 1, scale, in_copies, settled=is_named)


def _choose(
    table: Table, head: Head, role: str, found: list[int], columns: dict[str, int], context: Context
) -> None:
    if len(found) > 1:
        # Of two counts, one is the supply and the other the bid's own.
        called = "supply" if role == "count" else role
        context.fault(
            f"the columns {listed(list(map(head.title, found)))} could each be the {called}; "
            f"rename one, or name the right one, as in {head.naming(called, found[0], context)}",
            table.place(head.row, found[1]),
        )
    if found:
        columns[role] = found[0]


def _head_by_position(table: Table, roles: Collection[str], named: Named) -> Head | None:
    """The first row that reaches all the columns is the header, unless it looks like data."""
    columns = {role: int(named[role]) for role in roles}
    for r in table.top_rows():
        row = table.rows[r]
        if max(columns.values()) < len(row) and len(filled(row)) >= min(2, len(columns)):
            numeric = [row[c] for role, c in columns.items() if role not in NAMES]
            has_digits = any(
                re.search("[0-9]", text_of(cell)) or (text_of(cell) and not spelling_of(cell))
                for cell in numeric
            )
            is_header = count_headers(row) > 1 or (bool(numeric) and not has_digits)
            return Head(r, row) if is_header or table.is_frame else Head(r - 1)
    return None


def _position(table: Table, name: str) -> int | None:
    if re.fullmatch("#?[0-9]{1,7}", name):
        return int(name.lstrip("#")) - 1 if int(name.lstrip("#")) else None
    if re.fullmatch("[A-Z]", name) and not (table.delimiter or table.is_frame):
        return ord(name) - ord("A")
    return None
