"""The rounding, replayed: Φ = (total credit) / ρ + (total spending) never falls."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import Any, NoReturn

from checker.claims.allocation import Allocation
from checker.claims.lp import LpSolution
from checker.errors import Rejected, pair, quote
from checker.stated import ANY_NUMBER, Offer
from checker.values import Amount, Place, counts, quotient, record, show, typed

STEP = {"agent", "copies", "phi_delta"}
LYING_STEP, LIE, SHIFT = STEP | {"lie"}, {"item", "bid", "shifts"}, {"path", "amount"}


def replayed(lp: LpSolution, steps: Iterable[Any], rho: Amount) -> Allocation:
    """The rounded allocation."""
    replay = Replay(lp, rho)
    for index, step in enumerate(steps):
        replay.step(step, index)
    for agent, row in replay.x.items():
        for item in row:
            edge = f"the edge of {pair(agent, item)}"
            raise Rejected("steps.complete", f"{edge} is left after the last step")
    return replay.given


class Replay:
    """A step changes only its own agent's part of Φ, and that of an agent at the end of a path."""

    def __init__(self, lp: LpSolution, rho: Amount) -> None:
        self.sale, self.money = lp.sale, lp.sale.money
        self.over_rho = self.money.divide(1, rho)
        self.x = {agent: row.copy() for agent, row in lp.edges.items()}
        self.given = {agent: row.copy() for agent, row in lp.settled.items()}
        self.slack, self.spare = lp.slack.copy(), lp.spare.copy()
        self.edges_of = dict(Counter(chain.from_iterable(self.x.values())))
        # The first of a bid's `offers` is that of its edge. A lie replaces it, and the budget.
        self.offers, self.budgets = lp.unsettled.copy(), lp.sale.budgets.copy()
        # Each agent's credit, divided by ρ.
        self.worth: dict[str, Amount] = {}
        self.index, self.agent = 0, ""

    def fail(self, rule: str, message: str) -> NoReturn:
        raise Rejected(rule, f"step {self.index + 1} (agent {quote(self.agent)}): {message}")

    def step(self, step: Any, index: int) -> None:
        place = ("steps", index)
        lies = "lie" in typed(step, dict, place)
        record(step, place, LYING_STEP if lies else STEP)
        agent = self.agent = typed(step["agent"], str, ("steps", index, "agent"))
        self.index = index
        shared = self.steps_quasi_leaf()
        # The agent's own part of Φ.
        before = self.budgets[agent] + self.worth.get(agent, 0) - self.slack[agent]
        fraction = self.steps_copies(shared, counts(step["copies"], ("steps", index, "copies")))
        if lies != bool(fraction):
            has = "has a lie" if lies else "has no lie"
            self.fail("steps.lie", f"it {has}, but the fraction that remains is {show(fraction)}")
        if shared is not None and fraction:
            after = self.steps_lie(step["lie"], ("steps", index, "lie"), shared, fraction)
        else:
            won = self.sale.bids_won(agent, self.given[agent])
            after = min(self.sale.budgets[agent], won) * self.over_rho
        stated = self.money.one(step["phi_delta"], ("steps", index, "phi_delta"))
        if stated != (delta := after - before):
            told, due = self.money.show(stated), self.money.show(delta)
            self.fail("steps.phi", f"phi_delta is {told}, but the step gives {due}")
        if stated < 0:
            self.fail("steps.monotone", f"Φ falls by {self.money.show(-stated)}, but must not")

    def steps_quasi_leaf(self) -> str | None:
        """Returns the agent's shared item, if it has one."""
        row = self.x.get(self.agent)
        if not row:
            self.fail("steps.quasi-leaf", "it has no edge")
        shared = None
        for item in row:
            if self.edges_of[item] > 1:
                if shared is not None:
                    self.fail("steps.quasi-leaf", "it has several shared items, but may have 1")
                shared = item
        if shared is not None and self.slack[self.agent]:
            self.fail("steps.quasi-leaf", "it shares an item, but is not tight")
        return shared

    def steps_copies(self, shared: str | None, stated: dict[str, int]) -> Amount:
        """Give the copies, and return the fraction of the shared item that remains."""
        row, given = self.x[self.agent], self.given.setdefault(self.agent, {})
        if not stated.keys() <= row.keys():
            item = min(stated.keys() - row.keys())
            self.fail("steps.copies", f"it is given item {quote(item)}, to which it has no edge")
        kept = self.x[self.agent] = {}
        fraction: Amount = 0
        for item, x in row.items():
            due = x
            if type(x) is not int and (rest := x - (due := quotient(x))):
                if item == shared:
                    kept[item] = fraction = rest
                else:
                    due += 1
            if item not in kept:
                self.edges_of[item] -= 1
            if (copies := stated.get(item, 0)) != due:
                told = f"{copies} copies of item {quote(item)}"
                self.fail("steps.copies", f"it is given {told}, but the rule gives {show(due)}")
            given[item] = given.get(item, 0) + copies
        return fraction

    def steps_lie(self, lie: Any, place: Place, item: str, fraction: Amount) -> Amount:
        """Returns the agent's part of Φ after the shifts, less what they cost other agents."""
        record(lie, place, LIE)
        agent, named = self.agent, typed(lie["item"], str, (*place, "item"))
        stated = self.money.one(lie["bid"], (*place, "bid"))
        bid = self.price(agent, item) * fraction * self.over_rho
        if named != item or stated != bid:
            told = f"{self.money.show(stated)} on item {quote(named)}"
            due = f"{self.money.show(bid)} on item {quote(item)}"
            self.fail("steps.lie", f"the lie is {told}, but the rule gives {due}")
        # The credit B − b f, over ρ, is B / ρ less the lie. The spending is the lie less the slack.
        part = self.budgets[agent] * self.over_rho
        self.worth[agent] = part - stated
        self.offers[agent], self.budgets[agent] = {item: (Offer(stated),)}, stated
        self.slack[agent] = stated * (1 - fraction)
        for index, shift in enumerate(typed(lie["shifts"], list, (*place, "shifts"))):
            part -= self.shift(shift, (*place, "shifts", index))
        return part - self.slack[agent]

    def shift(self, shift: Any, place: Place) -> Amount:
        """Move x along a path. Returns what another agent, at its end, spends less."""
        record(shift, place, SHIFT)
        here = (*place, "path")
        path = [typed(name, str, here) for name in typed(shift["path"], list, here)]
        if not path or len(set(path[1::2])) < len(path) // 2:
            self.fail("steps.path", "a shift's path is empty, or has an agent twice")
        agent, item = self.agent, path[0]
        copies = self.sale.numbers.one(shift["amount"], (*place, "amount"))
        gain = copies * self.price(agent, item)
        self.set_x(agent, item, self.x[agent][item] + copies)
        self.set_slack(self.slack, "agent", agent, self.slack[agent] - gain)
        for k in range(1, len(path), 2):
            agent, price = path[k], self.price(path[k], item)
            self.set_x(agent, item, self.x[agent][item] - copies)
            if k + 1 == len(path):
                loss = copies * price
                self.set_slack(self.slack, "agent", agent, self.slack[agent] + loss)
                return 0 if agent == self.agent else loss
            item = path[k + 1]
            copies *= self.money.divide(price, self.price(agent, item))
            self.set_x(agent, item, self.x[agent][item] + copies)
        self.set_slack(self.spare, "item", item, self.spare[item] - copies)
        return 0

    def price(self, agent: str, item: str) -> Amount:
        if item not in self.x.get(agent, ()):
            self.fail("steps.path", f"agent {quote(agent)} has no edge to item {quote(item)}")
        return self.offers[agent][item][0].price

    def set_x(self, agent: str, item: str, x: Amount) -> None:
        self.x[agent][item] = x
        copies = self.offers[agent][item][0].copies
        is_full = copies != ANY_NUMBER and x >= copies
        if x < 0 or (is_full and x != copies):
            problem = "which is below 0 or past its offer's quantity"
            self.fail("steps.feasible", f"x becomes {show(x)} for {pair(agent, item)}, {problem}")
        if not x or is_full:
            del self.x[agent][item]
            self.edges_of[item] -= 1
            if x:
                given = self.given.setdefault(agent, {})
                given[item] = given.get(item, 0) + copies

    def set_slack(self, unused: dict[str, Amount], kind: str, name: str, rest: Amount) -> None:
        unused[name] = rest
        if rest < 0:
            self.fail("steps.feasible", f"the slack of {kind} {quote(name)} falls below 0")
