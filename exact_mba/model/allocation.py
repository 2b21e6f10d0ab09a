"""An allocation, held against an instance: whether it is feasible, and what it earns."""

from collections import Counter
from fractions import Fraction

import attrs

from exact_mba.base.arrays import runs
from exact_mba.base.names import counted, quoted
from exact_mba.model.ledger import Ledger

# {agent: {item: copies}}
Allocation = dict[str, dict[str, int]]


@attrs.frozen
class Appraisal:
    value: Fraction
    # Copies that earn nothing because their agent did not bid: (agent, item, copies).
    without_bid: list[tuple[str, str, int]]


def violations(ledger: Ledger, allocation: Allocation) -> list[str]:
    """Every way in which the allocation is infeasible."""
    agents, supply = (
        set(ledger.agents),
        dict(zip(ledger.items, ledger.supply.tolist(), strict=True)),
    )
    found = [f"agent {quoted(a)} is not in the instance" for a in allocation if a not in agents]
    given: Counter[str] = Counter()
    for bundle in allocation.values():
        given.update(bundle)
    for item, copies in given.items():
        if item not in supply:
            found.append(f"item {quoted(item)} is not in the instance")
        elif copies > supply[item]:
            times = counted(copies, "time")
            found.append(
                f"item {quoted(item)} is given {times}, but its supply is {supply[item]:,}"
            )
    return found


def appraise(ledger: Ledger, allocation: Allocation) -> Appraisal:
    """What a feasible allocation earns."""
    value, without_bid = 0, []
    own_bids = runs(ledger.agent, len(ledger.agents))
    for agent, budget, own in zip(ledger.agents, ledger.budget.tolist(), own_bids, strict=True):
        if bundle := allocation.get(agent):
            items = map(ledger.items.__getitem__, ledger.item[own].tolist())
            bids = dict(zip(items, ledger.bid[own].tolist(), strict=True))
            value += min(budget, sum(bids.get(item, 0) * n for item, n in bundle.items()))
            without_bid += [
                (agent, item, n) for item, n in bundle.items() if n and item not in bids
            ]
    return Appraisal(Fraction(value, ledger.scale), without_bid)
