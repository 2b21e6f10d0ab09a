"""What the terms of a sale make of its stated offers. docs/terms.md has the rules."""

import attrs
import numpy as np

from exact_mba.base.arrays import Integers, Mask, sum_before, wide_enough
from exact_mba.model.assembly import merged
from exact_mba.model.ledger import NO_LIMIT, Ledger


def capped_prices(ledger: Ledger) -> Integers:
    """Each offer's price, but no more than an ordinary budget."""
    if ledger.hard_budgets:
        return ledger.bid
    return np.where(over_budget(ledger), ledger.budget[ledger.agent], ledger.bid)


def over_budget(ledger: Ledger) -> Mask:
    """The offers of which one copy costs more than the whole budget."""
    return np.asarray((ledger.bid > ledger.budget[ledger.agent]) & ~ledger.unlimited[ledger.agent])


def void_offers(ledger: Ledger) -> Mask:
    """The offers that can win nothing: under the reserve, over a hard budget, or capped to 0."""
    price = capped_prices(ledger)
    void = np.asarray((price == 0) | (price < ledger.reserve[ledger.item]))
    return void | over_budget(ledger) if ledger.hard_budgets else void


def live_offers(ledger: Ledger) -> Ledger:
    """The sale as the mathematics has it: capped prices, no void offer, equal offers merged."""
    capped, void = attrs.evolve(ledger, bid=capped_prices(ledger)), void_offers(ledger)
    return merged(capped.with_rows(~void) if void.any() else capped)


def filled(ledger: Ledger, wanted: Integers) -> Integers:
    """The copies on each offer, if the bid of row `e` takes `wanted[e]` from its top down."""
    largest = max(int(wanted.max(initial=0)), int(ledger.quantity.max(initial=0)))
    wanted = wide_enough(wanted, largest * (len(wanted) + 1))
    limit = np.where(ledger.quantity == NO_LIMIT, wanted, ledger.quantity)
    limit[void_offers(ledger)] = 0
    rest = wanted - sum_before(limit, ledger.bid_starts())
    return np.asarray(np.minimum(np.maximum(rest, 0), limit))


def with_max_copies(ledger: Ledger, most: int) -> Ledger:
    """Each bid keeps its `most` highest copies that are not void.

    A void offer stays on record, for up to as many.
    """
    wanted = np.full(len(ledger.bid), most, dtype=np.int64 if most < 2**62 else object)
    alone = np.where(ledger.quantity == NO_LIMIT, wanted, np.minimum(ledger.quantity, wanted))
    quantity = np.where(void_offers(ledger), alone, filled(ledger, wanted))
    return attrs.evolve(ledger, quantity=quantity).with_rows(quantity > 0)
