"""`forest.x` is a feasible solution of the LP."""

from typing import Any

from checker.claims.allocation import Allocation
from checker.errors import Rejected, pair, quote
from checker.sale import Sale
from checker.values import Amount, record, show, typed

# {agent: {item: amount}}
Table = dict[str, dict[str, Amount]]


class LpSolution:
    """What x does to each bid, budget and supply."""

    def __init__(self, sale: Sale, forest: Any) -> None:
        record(forest, ("forest",), {"x", "epsilon", "dual"})
        self.sale = sale
        self.x: Table = {}
        # What x leaves of each budget and each supply.
        self.slack = sale.budgets.copy()
        self.spare: dict[str, Amount] = dict(sale.supply)
        # Of each bid: the copies of its settled offers, and its other offers. If the first of
        # those is an edge, `edges` has what it takes. `paid` has the lowest price that x pays.
        self.settled: Allocation = {}
        self.unsettled = sale.bids.copy()
        self.edges: Table = {}
        self.paid: Table = {}
        for agent, row in typed(forest["x"], dict, ("forest", "x")).items():
            self.x[agent] = sale.numbers.each(row, ("forest", "x", agent))
            self.forest_edge(agent)
        self.forest_feasible()
        # Σ b x is what the agents spend, and each spends its budget less its slack.
        self.value = sum(sale.budgets.values()) - sum(self.slack.values())

    def forest_edge(self, agent: str) -> None:
        """Fills each of the agent's bids with its x."""
        if agent not in self.slack:
            raise Rejected("forest.edge", f"x has agent {quote(agent)}, who is not in the instance")
        bids, spare = self.sale.bids[agent], self.spare
        edges = self.edges[agent] = {}
        paid = self.paid[agent] = {}
        spent: Amount = 0
        for item, x in self.x[agent].items():
            if item not in bids or x < 0:
                problem = "but needs a bid and must not be negative"
                raise Rejected("forest.edge", f"x is {show(x)} for {pair(agent, item)}, {problem}")
            spare[item] -= x
            rest, settled = x, 0
            for offer in bids[item]:
                if not rest:
                    break
                paid[item] = offer.price
                if rest < offer.copies:
                    spent += offer.price * rest
                    edges[item], rest = rest, 0
                    break
                spent += offer.price * offer.copies
                rest, settled = rest - offer.copies, settled + 1
            if rest:
                problem = "which is more than the offers that are not void are for"
                raise Rejected("forest.edge", f"x is {show(x)} for {pair(agent, item)}, {problem}")
            if settled:
                self.settle(agent, item, settled)
        self.slack[agent] -= spent

    def settle(self, agent: str, item: str, offers: int) -> None:
        if agent not in self.settled:
            self.settled[agent], self.unsettled[agent] = {}, self.unsettled[agent].copy()
        bid = self.unsettled[agent].pop(item)
        self.settled[agent][item] = sum(offer.copies for offer in bid[:offers])
        if bid[offers:]:
            self.unsettled[agent][item] = bid[offers:]

    def forest_feasible(self) -> None:
        nodes = ("item", self.spare, show), ("agent", self.slack, self.sale.money.show)
        for kind, slacks, shown in nodes:
            for name, slack in slacks.items():
                if slack < 0:
                    message = f"x leaves it {shown(slack)}, which is below 0"
                    raise Rejected("forest.feasible", f"{kind} {quote(name)}: {message}")
