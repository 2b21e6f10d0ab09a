"""A table with one award a row: an agent, an item, and perhaps its copies."""

from collections.abc import Iterable
from typing import cast

import numpy as np

from exact_mba.base.amounts import to_count
from exact_mba.base.errors import InputError
from exact_mba.base.names import FORMULA, counted, quoted
from exact_mba.model.allocation import Allocation
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import Context, listed
from exact_mba.reading.layouts import spellings
from exact_mba.reading.layouts.accounting.body import Body, take
from exact_mba.reading.layouts.accounting.leftovers import Purpose
from exact_mba.reading.layouts.accounting.lines import sorted_lines
from exact_mba.reading.layouts.accounting.totals_rows import totals_rows
from exact_mba.reading.layouts.headers import (
    NAMES,
    Head,
    Named,
    columns_named,
    find_columns,
    find_header,
    named_columns,
    role_of,
)
from exact_mba.reading.layouts.properties import amounts_of
from exact_mba.reading.layouts.rows.bid_book import check_against_offers, offer_columns
from exact_mba.reading.options import Options
from exact_mba.reading.sources.table import Table, filled
from exact_mba.reading.values.amounts import Word
from exact_mba.reading.values.numbers import Value, is_number
from exact_mba.reading.values.qualifiers import unexplained
from exact_mba.reading.values.units import unit_of, without_units, words_of

ROLES = (*NAMES, "copies")
Pairs = Iterable[tuple[str, str]]


def is_allocation(table: Table, pairs: Pairs) -> bool:
    quiet = Context(Options(strict=True))
    return _header(table, named_columns(table, pairs, quiet)) is not None


def read_awards(table: Table, pairs: Pairs, context: Context) -> Allocation:
    named = named_columns(table, pairs, context)
    if (head := _header(table, named)) is None:
        if not (rows := table.top_rows()):
            context.stop(f"{table.label} is empty")
        context.stop(
            f"{table.place(rows[0])}: an allocation has the header agent,item,copies (or "
            f"agent,item for one copy a row), not {listed(filled(table.rows[rows[0]]), 8)}; name "
            f"other columns with {context.columns_option} agent=X,item=Y,copies=Z"
        )
    columns = find_columns(table, head, ROLES, named, context)
    if lacking := [kind for kind in NAMES if kind not in columns]:
        context.stop(f"{table.place(head.row)}: no column is left for the {lacking[0]}")
    ignored = {c for name in context.options.ignore for c in columns_named(head.titles, name)}
    for kind in (kind for kind in NAMES if kind not in named):
        _check_for_rival(table, head, kind, columns[kind], {*columns.values(), *ignored}, context)
    if "copies" not in named:
        columns |= _copies_column(table, head, {*columns.values()}, ignored, context)
    # Who names every column has looked at the others.
    expected = range(int(table.rows.widths.max())) if len(named) == len(ROLES) else ()
    purpose = Purpose("allocation", named, ignored, expected)
    body = take(table, head, sorted_lines(table, head, context), columns, purpose, context)
    for role, c in columns.items():
        _check_title(table, head, role, c, role in named, context)
    return _allocation(body, "copies" in named)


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
    roles = ROLES if isinstance(named.get("copies"), int) else NAMES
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
                    f"{table.place(head.row, c)}: the columns {head.called(own)} and "
                    f"{head.called(c)} could each be the {kind}; name the right one with "
                    f"{head.naming(kind, c, context)} or {head.naming(kind, own, context)}"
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
        f"{table.place(max(head.row, 0), rivals[0])}: the column {head.called(rivals[0])} could "
        f"hold the copies; use {head.naming('copies', rivals[0], context)} if it does, and "
        f"else {other}"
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


def _allocation(body: Body, is_named: bool) -> Allocation:
    context, size = body.context, len(body.rows)
    names = {kind: body.names(kind) for kind in NAMES}
    has_agent, has_item = (names[kind].where(names[kind].distinct) for kind in NAMES)
    is_whole, values = has_agent & has_item, body.numbers(["copies"])
    rest = ~is_whole & ~totals_rows(body, names, values, ~is_whole)
    copies: Coded[Value] = Coded([1], np.zeros(size, np.intp))
    if values:
        column = values["copies"]
        # An item that nobody won, or an agent who won nothing, may be listed.
        has_copies = column.where(v not in (None, Word.NOTHING, 0) for v in column.distinct)
        for k in np.flatnonzero(rest & has_copies)[:20].tolist():
            kind = "item" if has_agent[k] else "agent"
            context.fault(f"{body.place(k, kind)}: the row has copies but no {kind}")
        # Beside the bids, those that lost may be left blank.
        is_bid_book = is_named and "bid" in offer_columns(body)
        nothing = (Word.NOTHING, None) if is_bid_book else (Word.NOTHING,)
        column = column.recoded(0 if v in nothing else v for v in column.distinct)
        copies = amounts_of(
            body, "copies", "copies", column, 1, is_whole, lambda k: _whose(names, k)
        )
    elif (unsold := rest & has_item).any():
        context.warn(
            f"{body.place(int(unsold.argmax()), 'agent')}: an item without an agent is read as "
            f"won by nobody ({counted(int(unsold.sum()), 'such row')})"
        )
    context.stop_at_faults()
    if body.table.delimiter:
        names = {kind: c.recoded(map(_unguarded, c.distinct)) for kind, c in names.items()}
    allocation: Allocation = {}
    rows = np.flatnonzero(is_whole)
    numbers = cast(list[int], copies.entries(rows))
    check_against_offers(body, names, numbers, rows)
    entries = (names[kind].entries(rows) for kind in NAMES)
    for k, number, agent, item in zip(rows.tolist(), numbers, *entries, strict=True):
        row = allocation.setdefault(agent, {})
        try:
            row[item] = to_count(row[item] + number) if item in row else number
        except InputError as error:
            context.fault(f"{body.place(k, 'copies')}: copies {error}{_whose(names, k)}")
    return allocation


def _whose(names: dict[str, Coded[str]], k: int) -> str:
    return f" (agent {quoted(names['agent'][k])}, item {quoted(names['item'][k])})"


def _unguarded(name: str) -> str:
    return name[1:] if name[:1] == "'" and FORMULA.match(name) else name
