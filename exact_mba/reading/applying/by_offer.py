"""Which offer each award is for. In a sale with rules, each offer has an award of its own."""

from collections import defaultdict, deque
from fractions import Fraction

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.model.assembly import offer_order
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.reading.applying.awards import Award
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.applying.ranking import ranks
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.values.amounts import factor_of

# {agent: {item: the copies of each of the bid's offers, in canonical order}}
ByOffer = dict[str, dict[str, list[int]]]


class BesideBids:
    """Awards in the table of the bids, where each row's are for the offers of that row."""

    def __init__(self, bids: Body, draft: Draft) -> None:
        self.bids, self.offers = bids, draft.offers

    def names(self, kind: str, rows: Indices) -> Coded[str]:
        """The names that the bids have in these rows of the table, for want of a column."""
        names = self.offers.agent if kind == "agent" else self.offers.item
        codes = np.full(len(self.bids.table.rows), len(names.distinct))
        codes[self.bids.rows[self.offers.origin]] = names.codes
        return Coded([*names.distinct, ""], codes[rows]).only()

    def by_offer(self, body: Body, awards: list[Award]) -> ByOffer:
        """A bid is left out if any of its awards is not on the row of one of its offers."""
        offers, bids = self.offers, self.bids
        if len(body.spread.get("copies", ())) != len(bids.spread["bid"]):
            return {}
        size = len(offers.origin)
        quantity = np.full(size, NO_LIMIT) if offers.quantity is None else offers.quantity
        least = np.zeros(size, np.intp) if offers.minimum is None else offers.minimum
        order = offers.order if bids.context.options.ties == "order" else None
        keys = (
            ranks(offers.bid),
            least * 0 if order is None else order,
            quantity,
            least * (least > 1),
        )
        in_order = offer_order(
            offers.agent.codes * len(offers.item.distinct) + offers.item.codes, *keys
        )
        is_kept = offers.bid.where(price >= 0 for price in offers.bid.distinct) & (quantity != 0)
        in_order = in_order[is_kept[in_order]]
        entry = offers.origin[in_order]
        rows, nth = body.rows.tolist(), body.nth.tolist()
        won = {(rows[a.entry], nth[a.entry]): a for a in awards if a.copies}
        cells = zip(bids.rows[entry].tolist(), bids.nth[entry].tolist(), strict=True)
        lists: ByOffer = {}
        for cell, *pair in zip(
            cells, offers.agent.entries(in_order), offers.item.entries(in_order), strict=True
        ):
            is_own = cell in won and [won[cell].agent, won[cell].item] == pair
            lists.setdefault(pair[0], {}).setdefault(pair[1], []).append(
                won.pop(cell).copies if is_own else 0
            )
        for award in won.values():
            lists.get(award.agent, {}).pop(award.item, None)
        return lists


def matched_by_price(ledger: Ledger, awards: list[Award], body: Body) -> ByOffer:
    """Awards that state their offer's price, and perhaps its quantity.

    Offers that are alike in those are taken in the order of the rows, where the table has them all.
    """
    if "bid" not in body.columns:
        return {}
    unit, factor = price_unit(body), body.factor("copies")
    prices, quantities = ledger.converted(ledger.bid, Fraction), ledger.quantity.tolist()
    offers: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for e, (i, j) in enumerate(zip(ledger.agent.tolist(), ledger.item.tolist(), strict=True)):
        offers[ledger.agents[i], ledger.items[j]].append(e)
    rows: defaultdict[tuple[str, str], list[Award]] = defaultdict(list)
    for award in awards:
        rows[award.agent, award.item].append(award)
    lists: ByOffer = {}
    for (agent, item), own in rows.items():
        if len(mine := offers.get((agent, item), [])) < 2 or not any(a.copies for a in own):
            continue
        free: defaultdict[tuple[Amount, Amount | None], deque[int]] = defaultdict(deque)
        for e in mine:
            is_asked = "quantity" in body.columns and quantities[e] != NO_LIMIT
            free[prices[e], quantities[e] if is_asked else None].append(e)
        # Where offers at one price are not all listed, only the total of the bid is known.
        is_open = len(own) < len(mine) and any(len(some) > 1 for some in free.values())
        copies = dict.fromkeys(mine, 0)
        for award in () if is_open else own:
            asked = None if award.asked is None else award.asked * factor
            price = -1 if award.bid is None else award.bid * unit
            if some := free[price, asked] or free[price, None]:
                copies[some.popleft()] = award.copies
            elif award.copies:
                raise InputError(
                    f"{body.place(award.entry, 'bid')}: agent {quoted(agent)} has no such offer on "
                    f"item {quoted(item)}; to go by the totals alone, leave the column out with "
                    f"{body.head.ignoring(body.columns['bid'])}"
                )
        if not is_open:
            lists.setdefault(agent, {})[item] = list(copies.values())
    return lists


def price_unit(body: Body) -> Amount:
    """What a table's prices are multiplied by to be those of one copy."""
    in_copies = "copies" in body.columns and body.column(body.columns["copies"]).in_copies
    return factor_of("bid", body.context.options, in_copies=in_copies)
