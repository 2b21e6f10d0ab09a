"""A table with one bid or offer a row."""

from functools import partial
from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted, to_name
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import Context
from exact_mba.reading.draft import Draft, Offers
from exact_mba.reading.layouts.accounting.body import Body, take
from exact_mba.reading.layouts.accounting.leftovers import Purpose
from exact_mba.reading.layouts.accounting.lines import sorted_lines
from exact_mba.reading.layouts.accounting.totals_rows import totals_rows
from exact_mba.reading.layouts.headers import (
    NAMES,
    Head,
    Meaning,
    Named,
    describe_columns,
    find_columns,
    ignored_columns,
    meaning_of,
    role_of,
)
from exact_mba.reading.layouts.properties import by_name, stated_rows
from exact_mba.reading.layouts.rows.odd_names import check_names
from exact_mba.reading.layouts.rows.quantities import quantities, settle_count
from exact_mba.reading.options import OWNER, ROLES
from exact_mba.reading.sources.table import Table
from exact_mba.reading.values.amounts import Word, word_in
from exact_mba.reading.values.numbers import Value, are_amounts, is_number

_NUMERIC = ("bid", "budget", "supply", "quantity", "count", "reserve")


def read_bid_rows(table: Table, head: Head, named: Named, context: Context) -> Draft:
    ignored = ignored_columns(head, int(table.rows.widths.max()), context)
    columns = _columns(table, head, named, ignored, context)
    _check_for_second_table(table, head, columns, context)
    # An empty name after a role says that its column is not to be read.
    ignored |= {c for c, title in enumerate(head.titles) if named.get(role_of(title)) == ""}
    context.note(f"one bid a row; {describe_columns(head, columns)}")
    lines = sorted_lines(table, head, context)
    body = take(table, head, lines, columns, Purpose("rows", named, ignored), context)
    factors = {role: body.factor(role) for role in _NUMERIC if role in columns and role != "count"}
    names = {kind: _names(body, kind) for kind in NAMES}
    values = body.numbers(_NUMERIC)
    counts, offered = _sorted_rows(body, names, values)

    for kind in (kind for kind in NAMES if kind in columns and kind not in named):
        check_names(body, kind, names[kind], counts)
    agent, item = (_listed(names[kind], counts, offered) for kind in NAMES)
    bids = values["bid"].only(offered)
    if context.options.repeats == "last":
        bids = bids.recoded(0 if bid in (None, Word.NOTHING) else bid for bid in bids.distinct)
    origin = np.flatnonzero(offered)
    offers = Offers(agent, item, cast(Coded[Amount], bids), None, origin)

    def place(kind: str, name: str) -> str:
        column = names[kind]
        if name not in column.distinct:
            return table.label
        return body.place(int(np.argmax(column.codes == column.distinct.index(name))), kind)

    draft = Draft(table.label, "rows", offers, place, partial(body.spot, role="bid"))
    for role in (role for role in OWNER if role in values):
        owner, column = names[OWNER[role]], values[role]
        rows, remedy = counts & stated_rows(body, role, column), _other_readings(body, role)
        draft.values[role] = by_name(body, role, role, owner, column, factors[role], rows, remedy)
    if "quantity" in values:
        own = quantities(body, "quantity", values["quantity"], factors["quantity"], origin)
        draft.offers = offers._replace(quantity=own)
    if "count" in values:
        draft.settle_count = partial(settle_count, body, names, values["count"], counts)
    return draft


def _columns(
    table: Table, head: Head, named: Named, ignored: set[int], context: Context
) -> dict[str, int]:
    meanings = [meaning_of(str(title)) for title in head.titles]
    has_item = "item" in named or [meaning.role for meaning in meanings].count("item") > 1
    for c, meaning in enumerate(meanings):
        if c in ignored:
            meanings[c] = Meaning()
        elif head.title(c).casefold() == "lots" and (has_item or context.options.item):
            meanings[c] = Meaning("count", 3) if _has_numbers(table, head, c) else meaning
        elif meaning.role not in ("", *NAMES, "bid") and not meaning.is_usual:
            # Under a rarer word, only numbers show that the column has the role.
            meanings[c] = meaning if _has_numbers(table, head, c) else Meaning()
    columns = find_columns(table, head, (*ROLES, "count"), named, context, meanings)
    _place_count(columns, named)
    if context.options.item is not None and "item" in columns:
        context.stop(
            f"{table.place(head.row)}: the column {head.called(columns['item'])} names the items; "
            f"leave out --item, or the column with {head.ignoring(columns['item'])}"
        )
    for role in ("agent", "item", "bid"):
        if role not in columns and (role != "item" or context.options.item is None):
            context.stop(f"{table.place(head.row)}: no column is left for the {role}")
    for role, c in columns.items():
        if role not in (*NAMES, "bid", *named) and not meanings[c].is_usual:
            context.remedy(head.ignoring(c), f"leaves out the column {head.called(c)}")
    return columns


def _has_numbers(table: Table, head: Head, c: int) -> bool:
    return any(is_number(cell) or word_in(cell) for cell in table.sample(c, head.row))


def _place_count(columns: dict[str, int], named: Named) -> None:
    """A column that could be the supply or the quantity is the one that is still open."""
    has_quantity = "quantity" in columns or "quantity" in named
    if "count" in columns and (named.get("supply") == "" or has_quantity):
        count = columns.pop("count")
        if "supply" not in columns and "supply" not in named:
            columns["supply"] = count


def _check_for_second_table(
    table: Table, head: Head, columns: dict[str, int], context: Context
) -> None:
    left, right = min(columns.values()), max(columns.values())
    if head.titles and not all(head.title(c) or c in columns.values() for c in range(left, right)):
        names = {n for k in NAMES if k in columns for n in table.sample(columns[k], head.row)}
        for c in (c for c in range(left + 1, right + 2) if c not in columns.values()):
            is_key = not head.title(c - 1) and c < right and names & {*table.sample(c, head.row)}
            if is_key or role_of(head.title(c)) in NAMES:
                context.stop(
                    f"{table.place(head.row, c)}: a second table seems to stand beside the first; "
                    "put it in a file, or on a sheet named budgets or supply"
                )


def _other_readings(body: Body, role: str) -> str:
    """What to do about a column in which two rows of one name disagree."""
    head, c = body.head, body.columns[role]
    remedy = f", or leave the column out with {head.ignoring(c)}"
    if role == "supply" and "quantity" not in body.columns:
        remedy += f", or make it the bid's own with {head.naming('quantity', c, body.context)}"
    return remedy


def _names(body: Body, kind: str) -> Coded[str]:
    if kind in body.columns:
        return body.names(kind)
    try:
        return Coded([to_name(body.context.options.item)], np.zeros(len(body.rows), np.intp))
    except InputError as error:
        body.context.stop(f"--item: {error}")


def _listed(names: Coded[str], counts: Mask, offered: Mask) -> Coded[str]:
    """The offers' names, in a column that lists those of all rows that count."""
    if offered.all():
        return names
    listed = counts & names.where(names.distinct)
    column = names.only(listed)
    return Coded(column.distinct, column.codes[offered[listed]])


def _sorted_rows(
    body: Body, names: dict[str, Coded[str]], values: dict[str, Coded[Value]]
) -> tuple[Mask, Mask]:
    """The rows whose names, budget and supply count, and those of them that are offers."""
    context, bid = body.context, values["bid"]
    has_agent, has_item = (names[kind].where(names[kind].distinct) for kind in NAMES)
    is_whole = has_agent & has_item
    is_amount = are_amounts(bid)
    if (is_whole & is_amount).all():
        return is_whole, is_whole
    is_blank = bid.where(value is None for value in bid.distinct)
    is_none = is_blank | bid.where(value is Word.NOTHING for value in bid.distinct)
    counts = ~totals_rows(body, names, values, ~is_whole & ~(is_none & (has_agent | has_item)))
    is_short = body.table.rows.widths[body.rows] <= body.columns["bid"]
    is_short &= is_whole & bool(body.table.delimiter)
    is_faulty = counts & (is_short | ~(is_none | (is_whole & is_amount)))
    for k in np.flatnonzero(is_faulty)[:20].tolist():
        context.fault(_fault(body, k, names["agent"][k], names["item"][k], bid[k]))
    context.stop_at_faults()

    beside = (column for role, column in values.items() if role != "quantity")
    says_more = np.logical_or.reduce([c.where(v is not None for v in c.distinct) for c in beside])
    is_empty = counts & is_blank & (~says_more | (is_whole & ("item" in body.columns)))
    if is_empty.any() and not body.table.is_frame:
        context.warn(
            f"{body.place(int(is_empty.argmax()), 'bid')}: an empty bid is read as no bid "
            f"({counted(int(is_empty.sum()), 'such row')}); write n/a if that is meant"
        )
    # Where the last row of a pair counts, one with no bid takes the earlier ones back.
    return counts, is_whole & (is_amount | (context.options.repeats == "last"))


def _fault(body: Body, k: int, agent: str, item: str, bid: Value) -> str:
    whose = f"(agent {quoted(agent)}, item {quoted(item)})"
    if not (agent and item):
        kind, other = ("item", f"agent {quoted(agent)}") if agent else ("agent", "the row")
        return (
            f"{body.place(k, kind)}: {other} has a bid but no {kind}; write the name on every row "
            "that it stands for (Fill Down, in a spreadsheet)"
        )
    if bid is None:
        return f"{body.place(k, 'bid')}: the row ends before its bid {whose}"
    cause = bid if isinstance(bid, str) else f"{quoted(body.cells['bid'][k])} is not a number"
    return f"{body.place(k, 'bid')}: bid {cause} {whose}"
