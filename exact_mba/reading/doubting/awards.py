"""Awards beside the bids. Without rules only their sum counts, so the rows must agree."""

from collections import defaultdict
from collections.abc import Collection
from math import inf

from exact_mba.base.names import counted, quoted
from exact_mba.reading.applying.awards import Award
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.cutting.lines import text_in
from exact_mba.reading.plan import NAMES
from exact_mba.reading.proposing.awards import offer_columns
from exact_mba.reading.values.numbers import loosely
from exact_mba.reading.vocabulary.units import unit_of


def skipped_offer(body: Body, awards: list[Award]) -> str:
    """What to say unless the awards fill each agent's offers from the highest down."""
    head, context = body.head, body.context
    columns = offer_columns(head, {*body.role_at}, ()) | {
        r: c for r, c in body.columns.items() if r in ("bid", "quantity")
    }
    if len(columns) < 2 or "copies" not in body.columns:
        return ""
    if unit_of(head.title(columns["quantity"]), "").multiple > 1:
        context.warn(
            f"the column {head.called(body.columns['copies'])} is read unscaled, though "
            f"{head.called(columns['quantity'])} states a scale; write both in full",
            body.header_place(body.columns["copies"]),
            "mixed units",
        )
        return ""
    bids, asked = (
        loosely(body.table.column(columns[role], body.rows)).entries()
        for role in ("bid", "quantity")
    )
    factor, schedules = body.factor("copies"), defaultdict(list)
    for award in awards:
        bid, wanted = bids[award.entry], asked[award.entry]
        if bid is not None:
            schedules[award.agent, award.item].append(
                (award, bid, inf if wanted is None else wanted * factor)
            )
    wrong = []
    # More than all its offers ask for is a violation, which the audit names.
    for offers in (
        o
        for o in schedules.values()
        if len(o) > 1 and sum(a.copies for a, *_ in o) <= sum(n for *_, n in o)
    ):
        unfilled = max(
            (bid for award, bid, wanted in offers if award.copies < wanted), default=-inf
        )
        wrong += [
            a for a, bid, wanted in offers if a.copies > wanted or (a.copies and bid < unfilled)
        ]
    if not wrong:
        return ""
    first = min(wrong, key=lambda award: award.entry)
    return (
        f"{body.place(first.entry, 'copies')}: this row is awarded more than it asks for, or ahead "
        f"of a higher offer of agent {quoted(first.agent)} on item {quoted(first.item)} "
        f"({counted(len(wrong), 'such row')}); in a sale without rules a bid's copies are added up "
        "and valued at its highest offers, which is not what the rows show. State the sale's "
        "rules, or give a table of the totals alone"
    )


def check_lost_awards(body: Body, items: Collection[str]) -> None:
    """A bid that does not count may have been given copies all the same."""
    for c in body.spread.get("copies", ()) if len(body.dropped) else ():
        copies = loosely(body.uncut[c])
        for k in body.dropped[copies.where(copies.distinct)[body.dropped]].tolist():
            agent, item = (text_in(body.plan, body.uncut, body.context, kind, k) for kind in NAMES)
            if item in items or "item" not in body.columns:
                whose = f"agent {quoted(agent)}" if agent else "this row"
                body.context.warn(
                    f"{whose} is awarded copies on a row that does not count, so the audit does "
                    "not see them",
                    body.table.place(int(body.data[k]), c),
                    "awards left out",
                )
                return
