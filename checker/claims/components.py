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
        """Σ b x over its bids. For an agent that bids in no other, that is budget less slack."""
        sale = lp.sale
        return sum(
            sale.budgets[agent] - lp.slack[agent]
            if len(items) == len(sale.bids[agent])
            else sale.bids_won(agent, {j: lp.x.get(agent, {}).get(j, 0) for j in items})
            for agent, items in self.bids.items()
        )


def components_of(sale: Sale) -> dict[str, Component]:
    """The component of each item that has a bid."""
    parent = {item: item for item in sale.supply}

    def root(item: str) -> str:
        while (above := parent[item]) != item:
            parent[item] = parent[above]
            item = parent[above]
        return item

    for items in linked_items(sale):
        first, *others = {root(item) for item in items} or [""]
        parent |= dict.fromkeys(others, first)
    roots = {item: root(item) for item in parent}
    groups: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for agent, row in sale.bids.items():
        for item in row:
            groups[roots[item]][agent].append(item)
    components = {first: Component(sale, dict(bids)) for first, bids in groups.items()}
    return {item: components[first] for item, first in roots.items() if first in components}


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
