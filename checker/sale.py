"""The sale that the proofs are about: its live offers, at their capped prices."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from checker.stated import ANY_NUMBER, Bid, Offer, Stated, merged
from checker.values import Amount, Rational


class LiveOffer(NamedTuple):
    """A live offer of a sale with rules, where each stands alone."""

    agent: str
    item: str
    number: int  # its place in the stated bid, from 0
    price: Amount
    quantity: int
    minimum: int
    order: int


class Sale(Stated):
    """`bids` has the live offers above 0 of each bid that has one, with equal prices merged.

    In `budgets`, an agent without one has more than its bids on all the copies come to. So
    min(B, y) is y for it, none of its prices is capped, and it always has slack.
    """

    def __init__(self, section: Any, version: int, rational: Rational) -> None:
        super().__init__(section, version, rational)
        self.bids: dict[str, dict[str, Bid]] = {}
        all_copies = sum(self.supply.values())
        for agent, row in self.stated.items():
            top = top_price(row)
            if agent in self.no_budget:
                self.budgets[agent] = top * (all_copies + 1) + 1
            # Before version 3 the stated bids are merged and above 0, so most rows need no change.
            if version == 3 or self.reserves or top > self.budgets[agent]:
                row = {j: live for j, bid in row.items() if (live := self.live_bid(agent, j, bid))}
            self.bids[agent] = row

    def capped(self, agent: str, item: str, price: Amount) -> Amount | None:
        """`b`, or None if the offer is void."""
        if price > self.budgets[agent]:
            if self.hard:
                return None
            price = self.budgets[agent]
        return price if price >= self.reserves.get(item, 0) else None

    def live_bid(self, agent: str, item: str, bid: Bid) -> Bid:
        live = []
        for offer in bid:
            if price := self.capped(agent, item, offer.price):
                live.append(offer if price == offer.price else Offer(price, offer.copies))
        return tuple(merged(live) if live[1:] else live)

    def live_offers(self, agent: str, item: str) -> Iterator[LiveOffer]:
        for number, (stated, copies, minimum, order) in enumerate(self.stated[agent][item]):
            if (price := self.capped(agent, item, stated)) is not None:
                quantity = self.supply[item] if copies == ANY_NUMBER else copies
                yield LiveOffer(agent, item, number, price, quantity, minimum, order)

    def bids_won(self, agent: str, bundle: dict[str, Any]) -> Amount:
        """Σ_j b_ij(c_j): the copies fill each bid from its highest offer down."""
        bids = self.bids[agent]
        won: Amount = 0
        for item, copies in bundle.items():
            for offer in bids.get(item, ()):
                if copies <= offer.copies:
                    won += offer.price * copies
                    break
                won += offer.price * offer.copies
                copies -= offer.copies
        return won


def top_price(row: dict[str, Bid]) -> Amount:
    return max([bid[0].price for bid in row.values()], default=0)


def total_copies(bid: Bid) -> int:
    return sum(offer.copies for offer in bid)
