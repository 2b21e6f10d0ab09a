"""What the terms of a sale make of its stated offers. docs/terms.md has the rules."""

import json

import attrs
import numpy as np

from exact_mba.base.arrays import Integers, Mask, sum_before, wide_enough
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.model.assembly import merged
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.rules import Limit


def capped_prices(ledger: Ledger) -> Integers:
    """Each offer's price, but no more than an ordinary budget."""
    if ledger.hard_budgets:
        return ledger.bid
    return np.where(over_budget(ledger), ledger.budget[ledger.agent], ledger.bid)


def over_budget(ledger: Ledger) -> Mask:
    """The offers of which one copy costs more than the whole budget."""
    return np.asarray((ledger.bid > ledger.budget[ledger.agent]) & ~ledger.unlimited[ledger.agent])


def void_offers(ledger: Ledger) -> Mask:
    """The offers that can win nothing: under the reserve, over a hard budget or, in a sale
    without rules, capped to 0."""
    price = capped_prices(ledger)
    void = np.asarray(price < ledger.reserve[ledger.item])
    if ledger.rules is None:
        void |= price == 0
    return void | over_budget(ledger) if ledger.hard_budgets else void


def live_offers(ledger: Ledger) -> Ledger:
    """The sale as the LP has it: no rules, capped prices, no void offer, equal offers merged."""
    if ledger.rules is not None:
        none = np.broadcast_to(0, len(ledger.bid))
        ledger = attrs.evolve(ledger, rules=None, minimum=none, order=none)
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

    A void offer stays on record, for up to as many. In a sale with rules a lower offer may win in
    place of a higher one, so any bid but a lone offer without a minimum gets a limit instead.
    """
    wanted = np.full(len(ledger.bid), most, dtype=np.int64 if most < 2**62 else object)
    alone = np.where(ledger.quantity == NO_LIMIT, wanted, np.minimum(ledger.quantity, wanted))
    if ledger.rules is None:
        quantity = np.where(void_offers(ledger), alone, filled(ledger, wanted))
        return attrs.evolve(ledger, quantity=quantity).with_rows(quantity > 0)
    starts = ledger.bid_starts()
    is_lone = starts & np.roll(starts, -1) & (ledger.minimum == 0)
    limits = {limit.name: limit for limit in ledger.rules.limits}
    for row in np.flatnonzero(starts & ~is_lone).tolist():
        agent, item = ledger.agents[ledger.agent[row]], ledger.items[ledger.item[row]]
        name = f"max copies of {json.dumps(item, ensure_ascii=False)} for {agent}"
        if name in limits:
            raise InputError(f"--max-copies needs the name of the limit {quoted(name)}; rename it")
        limits[name] = Limit(name, (agent,), (item,), most, is_amount=False)
    rules = attrs.evolve(ledger.rules, limits=tuple(limits[name] for name in sorted(limits)))
    quantity = np.where(is_lone, alone, ledger.quantity)
    return attrs.evolve(ledger, quantity=quantity, rules=rules).with_rows(quantity != 0)
