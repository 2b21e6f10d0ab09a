"""Bounds under the LP bound, proved for one connected component of the bids at a time.

The optimum is the sum of the components' optima, and each of those is at most
- the component's share of the LP bound;
- for any prices p ≥ 0, Σ s_j p_j + Σ_i max over bundles S of (min(B_i, b_i(S)) − p(S));
- the largest such bound over the leaves of a tree that branches on the copies of one bid.
Each of these may be rounded down to a multiple of the gcd of the component's amounts.
"""

import math
from functools import cached_property, reduce
from typing import Any, NoReturn

from checker.arithmetic import Amount, cost, divide, divisor, floor, ratio
from checker.errors import Rejected, quote
from checker.instance import Instance, total_limit
from checker.rules.knapsack import Work, decline, hard_knapsack, knapsack
from checker.values import Place, count, record, typed

MAX_PRICE_DENOMINATOR = 10**30
SHORT_BITS = 256

# (agent, item), and the least and the most copies of it.
Bid = tuple[str, str]
Range = tuple[int, int]


class Component:
    def __init__(self, instance: Instance, agents: list[str], items: set[str]) -> None:
        self.agents, self.items = agents, items
        self.amounts = [instance.budgets[a] for a in agents if a not in instance.no_budget]
        for agent in agents:
            self.amounts += instance.bids[agent].values()
            for offers in instance.schedules.get(agent, {}).values():
                self.amounts += [price for price, _ in offers[1:]]
        # Every value that the component can have is a multiple of this.
        whole: Amount = math.gcd(*[number for number in self.amounts if type(number) is int])
        self.unit = reduce(divisor, [n for n in self.amounts if type(n) is not int], whole)

    def in_units(self, amount: Amount) -> int:
        return floor(divide(amount, self.unit)).numerator

    def rounded_down(self, amount: Amount) -> Amount:
        return floor(divide(amount, self.unit)) * self.unit


def proved_bound(instance: Instance, slack: dict[str, Amount], section: Any) -> Amount:
    """`slack` is what the optimal forest leaves of each budget."""
    record(section, ("proof",), {"components"})
    components = components_of(instance)
    # With no duality gap in all, there is none in any component: x's value there is a bound.
    bounds = [
        part.rounded_down(sum(instance.budgets[agent] - slack[agent] for agent in part.agents))
        for part in components
    ]
    number = {agent: k for k, part in enumerate(components) for agent in part.agents}
    work, seen = Work(), set()
    for index, entry in enumerate(typed(section["components"], list, ("proof", "components"))):
        place = ("proof", "components", index)
        record(entry, place, {"agent", "bound", "tree"})
        agent = typed(entry["agent"], str, (*place, "agent"))
        if agent not in number or number[agent] in seen:
            message = f"agent {quote(agent)} is in no component, or in one that is listed already"
            raise Rejected("proof.component", message)
        k = number[agent]
        seen.add(k)
        bound = instance.money.one(entry["bound"], (*place, "bound"))
        Tree(instance, components[k], agent, work).check(entry["tree"], (*place, "tree"), bound)
        bounds[k] = min(bounds[k], bound)
    return sum(bounds)


def components_of(instance: Instance) -> list[Component]:
    bidders: dict[str, list[str]] = {}
    for agent, bids in instance.bids.items():
        for item in bids:
            bidders.setdefault(item, []).append(agent)
    components, seen = [], set()
    for first, bids in instance.bids.items():
        if first in seen or not bids:
            continue
        seen.add(first)
        agents, items = [first], set()
        for agent in agents:
            for item in instance.bids[agent]:
                if item not in items:
                    items.add(item)
                    agents += [other for other in bidders[item] if other not in seen]
                    seen.update(bidders[item])
        components.append(Component(instance, agents, items))
    return components


class Tree:
    """The branching tree of one component. Its nodes are listed in preorder."""

    def __init__(self, instance: Instance, component: Component, name: str, work: Work) -> None:
        self.instance, self.component, self.name, self.work = instance, component, name, work
        self.agents = set(component.agents)
        self.index = 0
        # At the present node, the range of each bid that was branched on.
        self.ranges: dict[Bid, Range] = {}
        self.largest = component.in_units(max(component.amounts))
        work.weight = 1 + (self.largest.bit_length() // 1024) ** 2
        self.expect(self.largest)

    def expect(self, largest: int) -> None:
        """The trees' own allowance is for short numbers. The file's account pays for others."""
        bits = largest.bit_length()
        self.work.cost = self.instance.name_cost + (cost(bits, bits) if bits > SHORT_BITS else 0)

    @cached_property
    def whole(self) -> dict[str, tuple[int, dict[str, list[tuple[int, int]]]]]:
        """Each agent's budget and offers, as whole numbers of the unit."""
        instance, units, whole = self.instance, self.component.in_units, {}
        for agent in self.component.agents:
            bids = {j: instance.offers(agent, j) for j in instance.bids[agent]}
            scaled = {j: [(units(b), u) for b, u in offers] for j, offers in bids.items()}
            whole[agent] = units(instance.budgets[agent]), scaled
        return whole

    def fail(self, rule: str, message: str) -> NoReturn:
        place = f"the component of agent {quote(self.name)}, node {self.index + 1}"
        raise Rejected(rule, f"{place}: {message}")

    def check(self, nodes: Any, place: Place, bound: Amount) -> None:
        # Each branch above the node: its bid, the range before it, and the half that is to come.
        above: list[tuple[Bid, Range | None, Range | None]] = []
        ended = False
        for index, node in enumerate(typed(nodes, list, place)):
            self.index, here = index, (*place, index)
            if ended:
                self.fail("proof.cover", "the tree has ended before this node")
            self.work.add(1 + len(self.ranges))
            if "at" in typed(node, dict, here):
                bid, fewer, more = self.branch(record(node, here, {"agent", "item", "at"}), here)
                above.append((bid, self.ranges.get(bid), more))
                self.ranges[bid] = fewer
                continue
            self.end(node, here, bound)
            while above:
                bid, before, half = above.pop()
                if half:
                    above.append((bid, before, None))
                    self.ranges[bid] = half
                    break
                if before:
                    self.ranges[bid] = before
                else:
                    del self.ranges[bid]
            ended = not above
        if not ended:
            self.fail("proof.cover", "the tree ends with a branch open")

    def branch(self, node: dict[str, Any], place: Place) -> tuple[Bid, Range, Range]:
        agent = typed(node["agent"], str, (*place, "agent"))
        item = typed(node["item"], str, (*place, "item"))
        at = count(node["at"], (*place, "at"))
        if agent not in self.agents or item not in self.instance.bids[agent]:
            self.fail("proof.branch", f"agent {quote(agent)} has no bid on {quote(item)} in it")
        low, high = self.ranges.get((agent, item)) or (0, self.most[agent, item])
        return (agent, item), (low, min(high, at)), (max(low, at + 1), high)

    @cached_property
    def most(self) -> dict[Bid, int]:
        """Each bid's `hi` at the root."""
        instance = self.instance
        return {
            (agent, item): min(instance.supply[item], total_limit(instance.offers(agent, item)))
            for agent in self.component.agents
            for item in instance.bids[agent]
        }

    def end(self, node: dict[str, Any], place: Place, bound: Amount) -> None:
        if "prices" in node:
            prices = record(node, place, {"prices"})["prices"]
            self.leaf(self.instance.money.each(prices, (*place, "prices")), bound)
        elif "overspent" in node and self.instance.hard:
            agent = record(node, place, {"overspent"})["overspent"]
            self.overspent(typed(agent, str, (*place, "overspent")))
        else:
            self.empty(typed(record(node, place, {"empty"})["empty"], str, (*place, "empty")))

    def empty(self, item: str) -> None:
        """No allocation keeps to the ranges on `item`."""
        ranges = [pair for (_, limited), pair in self.ranges.items() if limited == item]
        crossed = any(low > high for low, high in ranges)
        if not crossed and sum(low for low, _ in ranges) <= self.instance.supply.get(item, 0):
            self.fail("proof.empty", f"the ranges on item {quote(item)} can be met")

    def overspent(self, agent: str) -> None:
        if agent not in self.agents or agent in self.instance.no_budget:
            self.fail("proof.overspent", f"agent {quote(agent)} has no budget in it")
        if self.forced(agent, 1)[0] <= self.whole[agent][0]:
            self.fail("proof.overspent", f"agent {quote(agent)} can keep to its budget")

    def forced(self, agent: str, scale: int) -> tuple[int, dict[str, list[tuple[int, int]]]]:
        """The bids won by the agent's `lo` copies, and each offer's (bid, free copies)."""
        bids, supply = self.whole[agent][1], self.instance.supply
        self.work.add(sum(map(len, bids.values())))
        won, free = 0, dict[str, list[tuple[int, int]]]()
        for item, offers in bids.items():
            low, high = self.ranges.get((agent, item)) or (0, supply[item])
            row = free[item] = []
            for bid, limit in offers:
                taken, most = min(low, limit), min(high, limit)
                won += bid * taken
                row.append((bid * scale, most - taken))
                low, high = low - taken, high - most
        return won * scale, free

    def leaf(self, prices: dict[str, Amount], bound: Amount) -> None:
        instance, unit, show = self.instance, self.component.unit, self.instance.money.show
        if any(low > high for low, high in self.ranges.values()):
            self.fail("proof.empty", "its ranges cross, so it must be marked as empty")
        scale, price_of = self.scaled(prices)
        # From here on amounts are whole numbers of unit / scale.
        self.expect(max([self.largest * scale, *price_of.values()]))
        most = sum(price * instance.supply[item] for item, price in price_of.items())
        most -= sum(price_of.get(item, 0) * low for (_, item), (low, _) in self.ranges.items())
        most += sum(self.best(agent, scale, price_of) for agent in self.component.agents)
        if (gives := ratio(most // scale, 1) * unit) > bound:
            self.fail("proof.leaf", f"the bound is {show(bound)}, but prices give {show(gives)}")

    def scaled(self, prices: dict[str, Amount]) -> tuple[int, dict[str, int]]:
        """The common denominator of the prices in units, and the prices times that."""
        for item, price in prices.items():
            if item not in self.component.items or price < 0:
                told = f"the price of {quote(item)} is {self.instance.money.show(price)}"
                self.fail("proof.price", f"{told}, but must be at least 0, and of the component")
        finest = reduce(divisor, prices.values(), self.component.unit)
        scale = floor(divide(self.component.unit, finest)).numerator
        if scale > MAX_PRICE_DENOMINATOR:
            decline("the prices of one leaf are too finely divided")
        return scale, {item: floor(divide(p, finest)).numerator for item, p in prices.items()}

    def best(self, agent: str, scale: int, price_of: dict[str, int]) -> int:
        """The agent's knapsack, but for the price of its `lo` copies."""
        won, free = self.forced(agent, scale)
        budget = self.whole[agent][0] * scale
        offers = [(b, price_of.get(j, 0), n) for j, row in free.items() for b, n in row]
        if agent in self.instance.no_budget:
            return won + sum((b - price) * n for b, price, n in offers if price < b)
        if not self.instance.hard:
            return min(won, budget) + knapsack(max(budget - won, 0), offers, self.work)
        if won > budget:
            self.fail(
                "proof.overspent", f"agent {quote(agent)} overspends, so it must be marked so"
            )
        bids = [(price_of.get(item, 0), row) for item, row in free.items()]
        return won + hard_knapsack(budget - won, bids, self.work)
