"""Awards that stand beside the bids. Only their sum counts, so the rows must show the same."""

from collections import defaultdict
from math import inf

from exact_mba.base.arrays import Indices
from exact_mba.base.names import counted, quoted
from exact_mba.reading.coded import Coded
from exact_mba.reading.layouts.accounting.body import Body
from exact_mba.reading.layouts.headers import columns_named, meaning_of
from exact_mba.reading.values.numbers import roughly
from exact_mba.reading.values.units import unit_of


def offer_columns(body: Body) -> dict[str, int]:
    """The columns of the bid and of its quantity, as far as the table has them."""
    titles, named = body.head.titles, dict(body.context.options.columns)
    free = [c for c in range(len(titles)) if c not in body.columns.values()]
    meanings = sorted((meaning_of(str(titles[c])), c) for c in free)
    columns = {}
    for role, roles in ("bid", ["bid"]), ("quantity", ["quantity", "count"]):
        found = [c for r in roles for meaning, c in meanings if meaning.role == r]
        found = columns_named(titles, named[role]) if role in named else found
        if found := [c for c in found if c in free]:
            columns[role] = found[0]
    return columns


def check_against_offers(
    body: Body, names: dict[str, Coded[str]], copies: list[int], rows: Indices
) -> None:
    """Warn unless the `copies` on these rows fill each agent's offers from the highest down."""
    table, head, context = body.table, body.head, body.context
    if len(columns := offer_columns(body)) < 2 or "copies" not in body.columns:
        return
    if unit_of(head.title(columns["quantity"]), "").multiple > 1:
        context.warn(
            f"{table.place(head.row, body.columns['copies'])}: the column "
            f"{head.called(body.columns['copies'])} is read unscaled, though "
            f"{head.called(columns['quantity'])} states a scale; write both in full"
        )
        return
    bids, wanted = (roughly(table.column(c, body.rows), rows) for c in columns.values())
    pairs = zip(names["agent"].entries(rows), names["item"].entries(rows), strict=True)
    schedules = defaultdict(list)
    for k, pair in enumerate(pairs):
        schedules[pair].append(k)
    wrong = []
    for offers in (offers for offers in schedules.values() if len(offers) > 1):
        unfilled = max((bids[k] for k in offers if copies[k] < wanted[k]), default=-inf)
        wrong += [k for k in offers if copies[k] > wanted[k] or (copies[k] and bids[k] < unfilled)]
    if wrong:
        k = int(rows[min(wrong)])
        context.warn(
            f"{body.place(k, 'copies')}: this row is awarded more than it asks for, or ahead of a "
            f"higher offer of agent {quoted(names['agent'][k])} on item {quoted(names['item'][k])} "
            f"({counted(len(wrong), 'such row')}); the copies are added up and valued at the "
            "highest offers, which is not what the rows show"
        )
