"""The instance, its fingerprint, and the value of an allocation."""

import hashlib
import json
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any

from checker.errors import Amount, Rejected, quote, show
from checker.reading import amounts, bounded, counts, record, refuse, table

# Both are {agent: {item: ...}}.
Table = dict[str, dict[str, Amount]]
Allocation = dict[str, dict[str, int]]


@dataclass(frozen=True)
class Instance:
    budgets: dict[str, Amount]
    # Every agent's bids, capped at its budget, without those that are not positive.
    bids: Table
    # Every item's copies.
    supply: dict[str, int]
    beta: Amount
    # The section as stated, in a form in which bids of nothing play no part.
    canonical: dict[str, Any]


def read_instance(section: Any) -> Instance:
    record(section, ("instance",), {"budgets", "bids", "supply"})
    budgets = amounts(section["budgets"], ("instance", "budgets"))
    stated = table(section["bids"], ("instance", "bids"), amounts)
    listed = counts(section["supply"], ("instance", "supply"))
    for agent in sorted(stated.keys() - budgets.keys()):
        refuse("instance.budget", ("instance", "bids", agent), "belongs to no agent with a budget")

    bids, positive = {}, {}
    steepest: tuple[Amount, Amount] = 0, 1  # the bid and the budget that give β
    for agent, budget in budgets.items():
        if budget < 0:
            refuse("instance.budget", ("instance", "budgets", agent), "is negative")
        row, texts = stated.get(agent, {}), section["bids"].get(agent)
        if row and min(row.values()) <= 0:
            listed |= {item: listed.get(item, 1) for item in row}
            row = {item: bid for item, bid in row.items() if bid > 0}
            texts = {item: texts[item] for item in row}
        if row:
            positive[agent] = texts
            top = max(row.values())
            if top > budget:
                row = {item: min(bid, budget) for item, bid in row.items() if budget > 0}
            if budget > 0 and top * steepest[1] > steepest[0] * budget:
                steepest = min(top, budget), budget
        bids[agent] = row
    bid_on = dict.fromkeys(chain.from_iterable(positive.values()), 1)
    notable = {item: copies for item, copies in listed.items() if copies != bid_on.get(item)}
    canonical = {"bids": positive, "budgets": section["budgets"], "supply": notable}
    return Instance(budgets, bids, bid_on | notable, Fraction(*steepest), canonical)


def fingerprint(instance: Instance) -> str:
    text = json.dumps(instance.canonical, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def value_of(instance: Instance, allocation: Allocation) -> Amount:
    """Rules allocation.names and allocation.supply. Returns Σ min(budget, bids won)."""
    left = instance.supply.copy()
    value: Amount = 0
    for agent, bundle in allocation.items():
        if agent not in instance.budgets:
            raise Rejected("allocation.names", f"agent {quote(agent)} is not in the instance")
        bids = instance.bids[agent]
        won: Amount = 0
        for item, copies in bundle.items():
            if item not in left:
                raise Rejected("allocation.names", f"item {quote(item)} is not in the instance")
            left[item] -= copies
            won = bounded(won + bids.get(item, 0) * copies)
        value = bounded(value + min(instance.budgets[agent], won))
    for item, copies in left.items():
        if copies < 0:
            supply = instance.supply[item]
            message = f"{show(supply - copies)} copies are given, but the supply is {supply}"
            raise Rejected("allocation.supply", f"item {quote(item)}: {message}")
    return value
