"""Bounds under the LP bound, proved for one connected component of the bids at a time.

The optimum is the sum of the components' optima, and each of those is at most
- the component's share of the LP bound;
- for any prices p ≥ 0, Σ s_j p_j + Σ_i max over bundles S of (min(B_i, b_i(S)) − p(S));
- the largest such bound over the leaves of a tree that branches on the copies of one bid.
Each of these may be rounded down to a multiple of the gcd of the component's amounts.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

from checker.errors import Amount, Malformed, Rejected, quote, show
from checker.instance import Instance
from checker.reading import Place, amount, amounts, bounded, count, record, total, typed

MAX_WORK = 20_000_000
MAX_STATES = 500_000
MAX_PRICE_DENOMINATOR = 10**30

# The least and the most copies of (agent, item) on the way to a node. The default is (0, supply).
Limits = dict[tuple[str, str], tuple[int, int]]


@dataclass(frozen=True)
class Component:
    agents: list[str]
    items: set[str]
    # Every value that the component can have is a multiple of this.
    unit: Amount

    def rounded_down(self, bound: Amount) -> Amount:
        return bound // self.unit * self.unit


class Work:
    """Counts work, so that no certificate keeps the checker busy without end."""

    def __init__(self) -> None:
        self.done = 0
        # What one unit counts for in the component at hand: long numbers cost more.
        self.weight = 1

    def add(self, work: int) -> None:
        self.done += work * self.weight
        if self.done > MAX_WORK:
            raise Malformed("proof.work", f"the proof takes more than {MAX_WORK:,} units of work")


def proved_bound(instance: Instance, slack: dict[str, Amount], section: Any) -> Amount:
    """`slack` is what the optimal forest leaves of each budget."""
    record(section, ("proof",), {"components"})
    components = components_of(instance)
    # With no duality gap in all, there is none in any component: x's value there is a bound.
    bounds = [
        part.rounded_down(total(instance.budgets[agent] - slack[agent] for agent in part.agents))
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
        bound = amount(entry["bound"], (*place, "bound"))
        Tree(instance, components[k], agent, work).check(entry["tree"], (*place, "tree"), bound)
        bounds[k] = min(bounds[k], bound)
    return total(bounds)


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
        agents, items, values = [first], set(), []
        for agent in agents:
            values += [instance.budgets[agent], *instance.bids[agent].values()]
            for item in instance.bids[agent]:
                if item not in items:
                    items.add(item)
                    agents += [other for other in bidders[item] if other not in seen]
                    seen.update(bidders[item])
        components.append(Component(agents, items, gcd_of(values)))
    return components


def gcd_of(values: list[Amount]) -> Amount:
    numerator, denominator = math.gcd(*[value.numerator for value in values]), 1
    for value in values:
        if denominator % value.denominator:
            denominator = bounded(Fraction(1, math.lcm(denominator, value.denominator))).denominator
    return numerator if denominator == 1 else Fraction(numerator, denominator)


class Tree:
    """The branching tree of one component. Its nodes are listed in preorder."""

    def __init__(self, instance: Instance, component: Component, name: str, work: Work) -> None:
        self.instance, self.component, self.name, self.work = instance, component, name, work
        self.agents = set(component.agents)
        self.index = 0
        largest = max(instance.budgets[agent] for agent in component.agents) // component.unit
        work.weight = 1 + (largest.bit_length() // 1024) ** 2

    @cached_property
    def in_units(self) -> dict[str, tuple[int, dict[str, int]]]:
        """Each agent's budget and bids, as whole numbers of the unit."""
        budgets, bids, unit = self.instance.budgets, self.instance.bids, self.component.unit
        return {
            agent: (budgets[agent] // unit, {item: b // unit for item, b in bids[agent].items()})
            for agent in self.component.agents
        }

    def fail(self, rule: str, message: str) -> NoReturn:
        place = f"the component of agent {quote(self.name)}, node {self.index + 1}"
        raise Rejected(rule, f"{place}: {message}")

    def check(self, nodes: Any, place: Place, bound: Amount) -> None:
        uncovered: list[Limits] = [{}]
        for index, node in enumerate(typed(nodes, list, place)):
            self.index, here = index, (*place, index)
            if not uncovered:
                self.fail("proof.cover", "the tree has ended before this node")
            limits = uncovered.pop()
            self.work.add(1 + len(limits))
            if "at" in typed(node, dict, here):
                uncovered += self.branch(record(node, here, {"agent", "item", "at"}), here, limits)
            elif "prices" in node:
                prices = amounts(record(node, here, {"prices"})["prices"], (*here, "prices"))
                self.leaf(prices, limits, bound)
            else:
                item = typed(record(node, here, {"empty"})["empty"], str, (*here, "empty"))
                self.empty(item, limits)
        if uncovered:
            self.fail("proof.cover", f"the tree ends with {len(uncovered)} of its branches open")

    def branch(self, node: dict[str, Any], place: Place, limits: Limits) -> list[Limits]:
        """The limits for copies ≥ at + 1, and for copies ≤ at, which is taken first."""
        agent = typed(node["agent"], str, (*place, "agent"))
        item = typed(node["item"], str, (*place, "item"))
        at = count(node["at"], (*place, "at"))
        if agent not in self.agents or item not in self.instance.bids[agent]:
            self.fail("proof.branch", f"agent {quote(agent)} has no bid on {quote(item)} in it")
        low, high = limits.get((agent, item), (0, self.instance.supply[item]))
        halves = (max(low, at + 1), high), (low, min(high, at))
        return [limits | {(agent, item): half} for half in halves]

    def empty(self, item: str, limits: Limits) -> None:
        """No allocation keeps to the limits on `item`."""
        ranges = [pair for (_, limited), pair in limits.items() if limited == item]
        crossed = any(low > high for low, high in ranges)
        if not crossed and sum(low for low, _ in ranges) <= self.instance.supply.get(item, 0):
            self.fail("proof.empty", f"the limits on item {quote(item)} can be met")

    def leaf(self, prices: dict[str, Amount], limits: Limits, bound: Amount) -> None:
        instance, unit = self.instance, self.component.unit
        if any(low > high for low, high in limits.values()):
            self.fail("proof.empty", "its limits cross, so it must be marked as empty")
        scale = 1
        for item, price in prices.items():
            if item not in self.component.items or price < 0:
                problem = "but must not be negative, and must be of an item of the component"
                self.fail("proof.price", f"the price of {quote(item)} is {show(price)}, {problem}")
            scale = math.lcm(scale, Fraction(price, unit).denominator)
            if scale > MAX_PRICE_DENOMINATOR:
                raise Malformed("proof.work", "the prices of one leaf are too finely divided")

        self.work.add(sum(len(instance.bids[agent]) for agent in self.agents))
        # From here on amounts are whole numbers of unit / scale.
        price_of = {item: price * scale // unit for item, price in prices.items()}
        most = sum(price * instance.supply[item] for item, price in price_of.items())
        for agent, (budget, bids) in self.in_units.items():
            room, offers = budget * scale, []
            for item, units in bids.items():
                bid, cost = units * scale, price_of.get(item, 0)
                low, high = limits.get((agent, item), (0, instance.supply[item]))
                earned = min(room, bid * low)
                room -= earned
                most += earned - cost * low
                offers.append((bid, cost, high - low))
            most += knapsack(room, offers, self.work)
        if (gives := most // scale * unit) > bound:
            self.fail("proof.leaf", f"the bound is {show(bound)}, but prices give {show(gives)}")


def knapsack(room: int, offers: Iterable[tuple[int, int, int]], work: Work) -> int:
    """The largest min(room, bids) − prices, over up to `copies` of each (bid, price, copies)."""
    pieces = []
    for bid, price, copies in offers:
        if price >= bid:
            continue
        # Pieces of 1, 2, 4, ... copies make up every count that can be of use.
        left, size, ratio = min(copies, -(-room // bid)), 1, Fraction(price, bid)
        work.add(left.bit_length())  # the number of pieces
        while left:
            size = min(size, left)
            pieces.append((ratio, bid * size, price * size))
            left, size = left - size, 2 * size

    # A state is (room left, profit). No state has both less room and less profit than another.
    best, states = 0, [(room, 0)]
    for _, bid, price in sorted(pieces):
        # No later piece makes more profit from a unit of room than this one: (bid − price) / bid.
        states = [(r, profit) for r, profit in states if r * (bid - price) > (best - profit) * bid]
        work.add(len(states))
        if len(states) > (allowed := MAX_STATES // work.weight):
            raise Malformed("proof.work", f"a knapsack has more than {allowed:,} states")
        taken = [(max(r - bid, 0), profit + min(r, bid) - price) for r, profit in states]
        merged, states = sorted(states + taken, reverse=True), []
        for state in merged:
            if not states or state[1] > states[-1][1]:
                states.append(state)
                best = max(best, state[1])
    return best
