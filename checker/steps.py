"""The rounding, replayed: Φ = (total credit) / ρ + (value of the remaining LP) never falls."""

import math
from collections import Counter
from fractions import Fraction
from itertools import chain
from typing import Any, NoReturn

from checker.errors import Amount, Rejected, quote, show
from checker.instance import Allocation, Instance
from checker.lp import Forest
from checker.reading import Place, amount, bounded, counts, record, total, typed


def check_steps(instance: Instance, forest: Forest, section: Any, guarantee: Amount) -> Allocation:
    """Returns the rounded allocation. The forest is used up."""
    replay = Replay(instance, forest, guarantee)
    for index, step in enumerate(typed(section, list, ("steps",))):
        replay.step(step, index)
    for agent, row in forest.x.items():
        for item in row:
            edge = f"the edge of agent {quote(agent)} and item {quote(item)}"
            raise Rejected("steps.complete", f"{edge} is left after the last step")
    return replay.given


class Replay:
    def __init__(self, instance: Instance, forest: Forest, guarantee: Amount) -> None:
        self.instance, self.guarantee = instance, Fraction(guarantee)
        self.x, self.slack, self.spare = forest.x, forest.slack, forest.spare
        self.edges_of = Counter(chain.from_iterable(forest.x.values()))
        # A lying agent's bids and budget are replaced by the lie.
        self.bids, self.budgets = instance.bids.copy(), instance.budgets.copy()
        self.credit: dict[str, Amount] = {}
        self.given: Allocation = {}
        self.index, self.agent = 0, ""

    def fail(self, rule: str, message: str) -> NoReturn:
        raise Rejected(rule, f"step {self.index + 1} (agent {quote(self.agent)}): {message}")

    def step(self, step: Any, index: int) -> None:
        place = ("steps", index)
        record(step, place, {"agent", "copies", "phi_delta"}, optional="lie")
        self.index, self.agent = index, typed(step["agent"], str, (*place, "agent"))
        agent = self.agent
        shared = self.quasi_leaf()
        budget, bids = self.instance.budgets[agent], self.instance.bids[agent]
        spend = self.budgets[agent] - self.slack[agent]
        fraction = self.copies(shared, counts(step["copies"], (*place, "copies")))
        if ("lie" in step) != bool(fraction):
            has = "has a lie" if "lie" in step else "has no lie"
            self.fail("steps.lie", f"it {has}, but the fraction that remains is {show(fraction)}")
        if shared is not None and fraction:
            owed = fraction * bids[shared]
            credit = budget - owed
            value_change = self.lie(step["lie"], (*place, "lie"), shared, owed) - spend
        else:
            won = total(bids[item] * copies for item, copies in self.given[agent].items())
            credit, value_change = min(budget, won), -spend
        gained = credit - self.credit[agent] if agent in self.credit else credit
        self.credit[agent] = credit
        stated = amount(step["phi_delta"], (*place, "phi_delta"))
        self.potential(stated, gained / self.guarantee + value_change)

    def quasi_leaf(self) -> str | None:
        """Returns the agent's shared item, if it has one."""
        row = self.x.get(self.agent)
        if not row:
            self.fail("steps.quasi-leaf", "it has no edge")
        shared = [item for item in row if self.edges_of[item] > 1]
        if len(shared) > 1:
            self.fail("steps.quasi-leaf", f"it has {len(shared)} shared items, but may have 1")
        if shared and self.slack[self.agent]:
            slack = show(self.slack[self.agent])
            self.fail("steps.quasi-leaf", f"it shares an item, but has slack {slack} and not 0")
        return shared[0] if shared else None

    def copies(self, shared: str | None, stated: dict[str, int]) -> Amount:
        """Give the copies, and return the fraction of the shared item that remains."""
        row, given = self.x[self.agent], self.given.setdefault(self.agent, {})
        for item in sorted(stated.keys() - row.keys()):
            self.fail("steps.copies", f"it is given item {quote(item)}, to which it has no edge")
        fraction: Amount = 0
        for item, x in list(row.items()):
            due = math.floor(x) if item == shared else math.ceil(x)
            if stated.get(item, 0) != due:
                copies = f"{stated.get(item, 0)} copies of item {quote(item)}"
                self.fail("steps.copies", f"it is given {copies}, but the rule gives {due}")
            given[item] = given.get(item, 0) + due
            if item == shared and x != due:
                row[item] = fraction = x - due
            else:
                self.drop(self.agent, item)
        return fraction

    def lie(self, lie: Any, place: Place, item: str, owed: Amount) -> Amount:
        """Returns the lying agent's part of the LP's value, plus what the shifts add."""
        record(lie, place, {"item", "bid", "shifts"})
        stated = typed(lie["item"], str, (*place, "item")), amount(lie["bid"], (*place, "bid"))
        bid = owed / self.guarantee
        if stated != (item, bid):
            told, due = (f"{show(b)} on item {quote(j)}" for j, b in (stated, (item, bid)))
            self.fail("steps.lie", f"the lie is {told}, but the rule gives {due}")
        value: Amount = bid * self.x[self.agent][item]
        self.bids[self.agent], self.budgets[self.agent] = {item: bid}, bid
        self.slack[self.agent] = bid - value
        for index, shift in enumerate(typed(lie["shifts"], list, (*place, "shifts"))):
            value = bounded(value + self.shift(shift, (*place, "shifts", index)))
        return value

    def shift(self, shift: Any, place: Place) -> Amount:
        """Move x along a path, inside which no load changes. Returns the change of Σ b x."""
        record(shift, place, {"path", "amount"})
        here = (*place, "path")
        path = [typed(name, str, here) for name in typed(shift["path"], list, here)]
        if not path or len(set(path[1::2])) < len(path) // 2:
            self.fail("steps.path", "a shift's path is empty, or has an agent twice")
        copies = amount(shift["amount"], (*place, "amount"))
        gain = copies * self.bid(self.agent, path[0])
        self.change(self.agent, path[0], copies)
        self.use(self.slack, "agent", self.agent, gain)
        for k in range(1, len(path), 2):
            agent, bid = path[k], self.bid(path[k], path[k - 1])
            self.change(agent, path[k - 1], -copies)
            if k + 1 == len(path):
                loss = copies * bid
                self.use(self.slack, "agent", agent, -loss)
                return gain - loss
            copies = Fraction(bid, self.bid(agent, path[k + 1])) * copies
            self.change(agent, path[k + 1], copies)
        self.use(self.spare, "item", path[-1], copies)
        return gain

    def bid(self, agent: str, item: str) -> Amount:
        if item not in self.x.get(agent, ()):
            self.fail("steps.path", f"agent {quote(agent)} has no edge to item {quote(item)}")
        return self.bids[agent][item]

    def change(self, agent: str, item: str, copies: Amount) -> None:
        self.x[agent][item] = x = bounded(self.x[agent][item] + copies)
        if x.numerator < 0:
            edge = f"agent {quote(agent)} and item {quote(item)}"
            self.fail("steps.feasible", f"x becomes {show(x)} for {edge}, which is below 0")
        if not x:
            self.drop(agent, item)

    def use(self, unused: dict[str, Amount], kind: str, name: str, more: Amount) -> None:
        unused[name] = rest = bounded(unused[name] - more)
        if rest.numerator < 0:
            message = f"x leaves {kind} {quote(name)} {show(rest)}, which is below 0"
            self.fail("steps.feasible", message)

    def drop(self, agent: str, item: str) -> None:
        del self.x[agent][item]
        self.edges_of[item] -= 1

    def potential(self, stated: Amount, delta: Amount) -> None:
        if stated != delta:
            self.fail("steps.phi", f"phi_delta is {show(stated)}, but the step gives {show(delta)}")
        if delta.numerator < 0:
            self.fail("steps.monotone", f"Φ changes by {show(delta)}, but must not fall")
