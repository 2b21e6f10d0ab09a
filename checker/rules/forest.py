"""The LP's solution x is feasible, and its edges form a forest."""

from typing import Any

from checker.arithmetic import Amount
from checker.errors import Rejected, pair, quote
from checker.instance import Allocation, Instance, total_limit
from checker.rules.allocation import overdrawn
from checker.stated import Table
from checker.values import Amounts, show, typed


class Forest:
    def __init__(self, instance: Instance, section: Any) -> None:
        """Rules forest.edge and forest.feasible."""
        self.instance = instance
        # What x leaves of each budget and each supply.
        self.slack = instance.budgets.copy()
        self.spare: dict[str, Amount] = dict(instance.supply)
        # Of each edge, what its offer takes, and its limit if it is part of a schedule.
        self.x: Table = {}
        self.limits: dict[tuple[str, str], int] = {}
        self.settled: Allocation = {}
        # Of each bid, the lowest price that x pays, and the highest of an unsettled offer.
        self.paid: Table = {}
        self.open = instance.bids.copy()

        shares = Amounts()
        for agent, row in typed(section, dict, ("forest", "x")).items():
            self.fill(agent, shares.each(row, ("forest", "x", agent)))
        for item in overdrawn(self.spare):
            message = f"x leaves it {show(self.spare[item])}, which is below 0"
            raise Rejected("forest.feasible", f"item {quote(item)}: {message}")
        for agent in overdrawn(self.slack):
            message = f"x leaves it {instance.money.show(self.slack[agent])}, which is below 0"
            raise Rejected("forest.feasible", f"agent {quote(agent)}: {message}")
        self.value = sum(instance.budgets.values()) - sum(self.slack.values())

    def fill(self, agent: str, row: dict[str, Amount]) -> None:
        if agent not in self.slack:
            raise Rejected("forest.edge", f"x has agent {quote(agent)}, who is not in the instance")
        bids, schedules = self.instance.bids[agent], self.instance.schedules.get(agent, ())
        if schedules:
            self.open[agent] = bids.copy()
        edges = self.x[agent] = {}
        paid = self.paid[agent] = {}
        spare = self.spare
        spent: Amount = 0
        for item, x in row.items():
            if item not in bids or x.numerator < 0:
                problem = "but needs a bid and must not be negative"
                raise Rejected("forest.edge", f"x is {show(x)} for {pair(agent, item)}, {problem}")
            spare[item] -= x
            if item in schedules:
                spent += self.fill_schedule(agent, item, x)
            elif x:
                edges[item], paid[item] = x, bids[item]
                spent += x * bids[item]
        self.slack[agent] -= spent

    def fill_schedule(self, agent: str, item: str, x: Amount) -> Amount:
        """Returns the spending."""
        offers = self.instance.schedules[agent][item]
        spent: Amount = 0
        settled = 0
        for price, limit in offers:
            rest = x - settled
            if rest:
                self.paid[agent][item] = price
            if rest < limit:
                self.open[agent][item] = price
                if rest:
                    self.x[agent][item], self.limits[agent, item] = rest, limit
                return spent + price * rest
            spent += price * limit
            settled += limit
            self.settled.setdefault(agent, {})[item] = settled
        if x > settled:
            problem = f"but the offers that are not void are for {total_limit(offers)}"
            raise Rejected("forest.edge", f"x is {show(x)} for {pair(agent, item)}, {problem}")
        del self.open[agent][item]
        return spent

    def check_trees(self) -> None:
        """Rules forest.cycle and forest.slack. An item stands with the first agent to reach it."""
        parent = {agent: agent for agent, row in self.x.items() if row}

        def root(agent: str) -> str:
            while (above := parent[agent]) != agent:
                parent[agent] = parent[above]
                agent = parent[above]
            return agent

        first: dict[str, str] = {}
        for agent, row in self.x.items():
            for item in row:
                if (other := first.setdefault(item, agent)) != agent:
                    own, joined = root(agent), root(other)
                    if own == joined:
                        raise Rejected("forest.cycle", f"item {quote(item)} lies on a cycle of x")
                    parent[own] = joined

        nodes = [("agent", agent, agent) for agent in parent if self.slack[agent]]
        nodes += [("item", item, agent) for item, agent in first.items() if self.spare[item]]
        seen: dict[str, tuple[str, str]] = {}
        for kind, name, agent in nodes:
            if (earlier := seen.setdefault(root(agent), (kind, name))) != (kind, name):
                both = f"{earlier[0]} {quote(earlier[1])} and {kind} {quote(name)}"
                raise Rejected("forest.slack", f"{both} are both slack, in one tree")
