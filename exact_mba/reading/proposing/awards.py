"""The roles in a table with one award a row."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.cutting.header import Head, columns_named
from exact_mba.reading.context import Context, listed
from exact_mba.reading.options import Options
from exact_mba.reading.plan import AWARD_ROLES, NAMES, Column, TablePlan
from exact_mba.reading.proposing.columns import (
    Named,
    find_columns,
    find_header,
    ignored_columns,
    named_columns,
    table_plan,
)
from exact_mba.reading.sources.table import Table, filled
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.meanings import meaning_of, role_of
from exact_mba.reading.vocabulary.units import unexplained, unit_of, without_units, words_of

Pairs = Iterable[tuple[str, str]]
# The other columns of the bills and the awards that exact_mba writes, and their roles.
_OURS = {"bid": "bid", "asked": "quantity", "price": "price", "amount": "amount"}


def is_allocation(table: Table, pairs: Pairs) -> bool:
    quiet = Context(Options(strict=True))
    return _header(table, named_columns(table, pairs, quiet)) is not None


def awards_plan(table: Table, pairs: Pairs, bids: Body | None, context: Context) -> TablePlan:
    """With `bids`, the awards stand in their table, and only its rows that count are read."""
    named = named_columns(table, pairs, context)
    if bids is None:
        return _own_plan(table, named, context.options.columns, context)
    if "copies" in named and _header(table, named) is None:
        columns = find_columns(table, bids.head, ["copies"], named, context)
        plan = table_plan(table, bids.head, columns | {"bid": bids.columns["bid"]}, named, context)
        plan = replace(plan, columns=tuple(replace(c, settled=True) for c in plan.columns))
    else:
        offers = [(role, bids.head.title(c)) for role, c in bids.columns.items()]
        plan = _own_plan(table, named, offers, context)
    theirs = {c.position: c for c in bids.plan.columns}

    def chosen(column: Column) -> Column:
        other = theirs.get(column.position, column)
        is_settled = column.settled or (not column.role and bool(other.role or other.settled))
        role = (
            ""
            if len(bids.spread["bid"]) > 1 and column.role in ("bid", "quantity")
            else column.role
        )
        return replace(column, role=role, only=other.only, skip=other.skip, settled=is_settled)

    return replace(plan, columns=tuple(map(chosen, plan.columns)), decimal=bids.plan.decimal)


def _own_plan(table: Table, named: Named, offers: Pairs, context: Context) -> TablePlan:
    if (head := _header(table, named)) is None:
        if not (rows := table.top_rows()):
            context.stop(f"{table.label} is empty")
        context.stop(
            "an allocation has the header agent,item,copies (or agent,item for one copy a row), "
            f"not {listed(filled(table.rows[rows[0]]), 8)}; name other columns with "
            f"{context.columns_option} agent=X,item=Y,copies=Z",
            table.place(rows[0]),
        )
    columns = find_columns(table, head, AWARD_ROLES, named, context)
    if lacking := [kind for kind in NAMES if kind not in columns]:
        context.stop(f"no column is left for the {lacking[0]}", table.place(head.row))
    ignored = ignored_columns(table, head, context, by_position=False)
    for kind in (kind for kind in NAMES if kind not in named):
        _check_for_rival(table, head, kind, columns[kind], {*columns.values(), *ignored}, context)
    if "copies" not in named:
        columns |= _copies_column(table, head, {*columns.values()}, ignored, context)
    for role, c in columns.items():
        _check_title(table, head, role.partition("+")[0], c, role in named, context)
    free = {
        title.casefold(): c
        for c, title in enumerate(head.texts)
        if c not in {*columns.values(), *ignored}
    }
    is_ours = "copies" in columns and "bid" in free and free.keys() & {"amount", "asked"}
    if is_ours and head.title(columns["copies"]).casefold() in ("copies", "won"):
        columns |= {role: free[title] for title, role in _OURS.items() if title in free}
        plan = table_plan(table, head, columns, named, context)
        settled = (replace(c, settled=True) if c.header == "reason" else c for c in plan.columns)
        return replace(plan, columns=tuple(settled))
    if "copies" in named and "copies+1" not in named:
        found = offer_columns(head, {*columns.values(), *ignored}, offers)
        columns |= found if "bid" in found else {}
    return table_plan(table, head, columns, named, context)


def offer_columns(head: Head, taken: Collection[int], pairs: Pairs) -> dict[str, int]:
    """The columns of the bid and of its quantity, where awards stand beside those."""
    titles, named = head.titles, dict(pairs)
    free = [c for c in range(len(titles)) if c not in taken]
    meanings = sorted((meaning_of(str(titles[c])), c) for c in free)
    columns = {}
    for role, roles in ("bid", ["bid"]), ("quantity", ["quantity", "count"]):
        found = [c for r in roles for meaning, c in meanings if meaning.role == r]
        found = columns_named(titles, named[role]) if role in named else found
        if found := [c for c in found if c in free]:
            columns[role] = found[0]
    return columns


def _check_title(
    table: Table, head: Head, role: str, c: int, is_named: bool, context: Context
) -> None:
    title, remarks = head.title(c), unexplained("copies", head.title(c))
    problem = f"{table.place(max(head.row, 0), c)}: {quoted(title)}"
    confirm = f"use {head.naming(role, c, context)} if it does"
    if role == "copies" and unit_of(title, "").multiple > 1:
        context.stop(f"{problem} states a scale; write copies in full")
    if not is_named and spellings.NEGATING.intersection(remarks):
        context.stop(f"{problem} does not seem to say what was won; {confirm}")
    if not is_named and remarks and role == "copies":
        context.warn(f"{problem} is taken to count the copies won; {confirm}")


def _header(table: Table, named: Named) -> Head | None:
    roles = AWARD_ROLES if isinstance(named.get("copies"), int) else NAMES
    return find_header(table, roles, named)


def _check_for_rival(
    table: Table, head: Head, kind: str, own: int, settled: set[int], context: Context
) -> None:
    """A second column of names may describe the first, but must not say who else has won."""
    rows = table.rows_below(head.row)
    for c in (c for c in range(len(head.titles)) if c not in settled):
        says_who = kind == "agent" and {*words_of(head.title(c))} & spellings.WINNER
        if says_who or role_of(head.title(c)) == kind:
            names, others = (table.rows.codes(rows, k) for k in (own, c))
            unlike = others[(others != names) & (others != 0)].tolist()
            if unlike and (says_who or {*unlike} & {*names.tolist()}):
                context.stop(
                    f"the columns {head.called(own)} and {head.called(c)} could each be the "
                    f"{kind}; name the right one with {head.naming(kind, c, context)} or "
                    f"{head.naming(kind, own, context)}",
                    table.place(head.row, c),
                )


def _copies_column(
    table: Table, head: Head, taken: set[int], ignored: set[int], context: Context
) -> dict[str, int]:
    """The one column that says how many, if any. No other may pass for that."""
    free = [c for c in range(int(table.rows.widths.max())) if c not in taken]
    said = [c for c in free if _says_copies(head.title(c))]
    said = [c for c in said if c not in ignored] or said
    rows = table.rows_below(head.row)
    numeric = [
        c for c in free if c not in ignored and any(map(is_number, table.sample(c, head.row)))
    ]
    if said:
        best = next((c for c in said if c in numeric), said[0])
        own = table.rows.codes(rows, best)
        rivals = [
            c
            for c in numeric
            if _mentions_copies(head.title(c)) and (table.rows.codes(rows, c) != own).any()
        ]
    else:
        rivals = [c for c in numeric if not _is_money(head.title(c))]
    if not rivals:
        return {"copies": best} if said else {}
    other = head.naming("copies", best, context) if said else f"{context.columns_option} copies="
    context.stop(
        f"the column {head.called(rivals[0])} could hold the copies; use "
        f"{head.naming('copies', rivals[0], context)} if it does, and else {other}",
        table.place(max(head.row, 0), rivals[0]),
    )


def _says_copies(title: str) -> bool:
    is_usual = role_of(title) in ("supply", "count")
    return is_usual or " ".join(without_units(title)) in spellings.COPIES_HEADERS


def _mentions_copies(title: str) -> bool:
    words = spellings.COUNT_WORDS | spellings.COPIES_HEADERS | {"copy", "sold", "final", "actual"}
    is_price = _is_money(title) or {"id", "line", "row"} & {*words_of(title)}
    return (_says_copies(title) or bool(words & {*words_of(title)})) and not is_price


def _is_money(title: str) -> bool:
    """`Price paid` is, but `copies paid` is not."""
    words = set(without_units(title)) - {"unit", "total", "amount", "net", "gross", "winning"}
    return bool(words) and words <= spellings.MONEY_WORDS
