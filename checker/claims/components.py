"""The optimum is the sum of the optima of the sale's components. Each has a bound of its own."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from checker.claims.lp import LpSolution
from checker.rules import Limit
from checker.sale import Sale
from checker.values import Amount, quotient


class Component:
    def __init__(self, sale: Sale, bids: dict[str, list[str]]) -> None:
        """`bids` has the items of this component that each agent bids on."""
        self.bids = bids
        amounts = {sale.budgets[agent] for agent in bids if agent not in sale.no_budget}
        multiples = sale.rules.multiples
        for agent, items in bids.items():
            row = sale.bids[agent]
            amounts |= {offer.price * multiples.get(j, 1) for j in items for offer in row[j]}
        # The largest rational that divides some fractions in lowest terms is the gcd of their
        # numerators over the lcm of their denominators.
        above = math.gcd(*(int(amount.numerator) for amount in amounts))
        below = math.lcm(*(int(amount.denominator) for amount in amounts))
        self.unit: Amount = above if below == 1 else sale.money.divide(above, below)

    def rounded_down(self, amount: Amount) -> Amount:
        return quotient(amount, self.unit) * self.unit

    def share(self, lp: LpSolution) -> Amount:
        """Σ b x over its bids."""
        return sum(
            lp.sale.bids_won(agent, {j: lp.x[agent][j] for j in items if j in lp.x[agent]})
            for agent, items in self.bids.items()
            if agent in lp.x
        )


def components_of(sale: Sale) -> dict[str, Component]:
    """The component of each item that has a choice.

    All choices on an item are linked, so a component is a set of items. A bid has a choice exactly
    if it is in `sale.bids`, and whatever links one of its choices links them all.
    """
    parent = {item: item for item in sale.supply}
    for items in linked_items(sale):
        first, *others = {root(parent, item) for item in items} or [""]
        parent |= dict.fromkeys(others, first)
    roots = {item: root(parent, item) for item in parent}
    groups: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for agent, row in sale.bids.items():
        for item in row:
            groups[roots[item]][agent].append(item)
    components = {first: Component(sale, dict(bids)) for first, bids in groups.items()}
    return {item: components[first] for item, first in roots.items() if first in components}


def root(parent: dict[str, str], name: str) -> str:
    """Where the chain of parents ends, which names a set. The chain is shortened on the way."""
    while (above := parent[name]) != name:
        parent[name] = parent[above]
        name = parent[above]
    return name


def linked_items(sale: Sale) -> Iterator[Iterable[str]]:
    """The items of each agent that links its bids, and of the bids under each limit."""
    covered: dict[Limit, list[str]] = defaultdict(list)
    for agent, row in sale.bids.items():
        if sale.version < 3 or agent not in sale.no_budget:
            yield row
        for item in row if sale.rules.limits else ():
            for limit in sale.rules.covering(agent, item):
                covered[limit].append(item)
    yield from covered.values()
