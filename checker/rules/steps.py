"""The rounding, replayed: Φ = (total credit) / ρ + (total spending) never falls."""

from collections import Counter
from itertools import chain
from typing import Any, NoReturn

from checker.arithmetic import Amount, divide, floor
from checker.errors import Rejected, pair, quote
from checker.instance import Allocation
from checker.rules.forest import Forest
from checker.values import Amounts, Place, counts, record, show, typed
from checker.work import charge

STEP = {"agent", "copies", "phi_delta"}
LYING_STEP, LIE, SHIFT = STEP | {"lie"}, {"item", "bid", "shifts"}, {"path", "amount"}
# A name on a path takes more arithmetic than its reading has paid for.
PATH_WORK = 3


def check_steps(forest: Forest, section: Any, rho: Amount) -> Allocation:
    """Returns the rounded allocation. The forest is used up."""
    replay = Replay(forest, rho)
    for index, step in enumerate(typed(section, list, ("steps",))):
        replay.step(step, index)
    for agent, row in forest.x.items():
        for item in row:
            edge = f"the edge of {pair(agent, item)}"
            raise Rejected("steps.complete", f"{edge} is left after the last step")
    return replay.given


class Replay:
    def __init__(self, forest: Forest, rho: Amount) -> None:
        self.instance, self.rho = forest.instance, rho
        self.money, self.shares = forest.instance.money, Amounts()
        self.x, self.limits, self.given = forest.x, forest.limits, forest.settled
        self.slack, self.spare = forest.slack, forest.spare
        self.edges_of = dict(Counter(chain.from_iterable(forest.x.values())))
        # The prices of the edges, and the budgets. A lie replaces both.
        self.prices, self.budgets = forest.open, forest.instance.budgets.copy()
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
        shared = self.quasi_leaf()
        # The agent's own part of Φ.
        before = self.budgets[agent] + self.worth.get(agent, 0) - self.slack[agent]
        fraction = self.copies(shared, counts(step["copies"], ("steps", index, "copies")))
        if lies != bool(fraction):
            has = "has a lie" if lies else "has no lie"
            self.fail("steps.lie", f"it {has}, but the fraction that remains is {show(fraction)}")
        if shared is not None and fraction:
            after = self.lie(step["lie"], ("steps", index, "lie"), shared, fraction)
        else:
            won = self.instance.bids_won(agent, self.given[agent])
            after = divide(min(self.instance.budgets[agent], won), self.rho)
        stated = self.money.one(step["phi_delta"], ("steps", index, "phi_delta"))
        if stated != (delta := after - before):
            told, due = self.money.show(stated), self.money.show(delta)
            self.fail("steps.phi", f"phi_delta is {told}, but the step gives {due}")
        if stated.numerator < 0:
            self.fail("steps.monotone", f"Φ falls by {self.money.show(0 - stated)}, but must not")

    def quasi_leaf(self) -> str | None:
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

    def copies(self, shared: str | None, stated: dict[str, int]) -> Amount:
        """Give the copies, and return the fraction of the shared item that remains."""
        row, given = self.x[self.agent], self.given.setdefault(self.agent, {})
        if not stated.keys() <= row.keys():
            item = min(stated.keys() - row.keys())
            self.fail("steps.copies", f"it is given item {quote(item)}, to which it has no edge")
        kept = self.x[self.agent] = {}
        fraction: Amount = 0
        for item, x in row.items():
            due = x
            if type(x) is not int and (rest := x - (due := floor(x))):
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

    def lie(self, lie: Any, place: Place, item: str, fraction: Amount) -> Amount:
        """Returns the agent's part of Φ after the shifts, less what they cost other agents."""
        record(lie, place, LIE)
        agent, named = self.agent, typed(lie["item"], str, (*place, "item"))
        stated = self.money.one(lie["bid"], (*place, "bid"))
        bid = divide(self.prices[agent][item] * fraction, self.rho)
        if named != item or stated != bid:
            told = f"{self.money.show(stated)} on item {quote(named)}"
            due = f"{self.money.show(bid)} on item {quote(item)}"
            self.fail("steps.lie", f"the lie is {told}, but the rule gives {due}")
        # The credit B − b f, over ρ, is B / ρ less the lie. The spending is the lie less the slack.
        part = divide(self.budgets[agent], self.rho)
        self.worth[agent] = part - stated
        self.prices[agent], self.budgets[agent] = {item: stated}, stated
        self.slack[agent] = stated * (1 - fraction)
        self.limits.pop((agent, item), None)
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
        charge(PATH_WORK * len(path))
        agent, item = self.agent, path[0]
        copies = self.shares.one(shift["amount"], (*place, "amount"))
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
            copies *= divide(price, self.price(agent, item))
            self.set_x(agent, item, self.x[agent][item] + copies)
        self.set_slack(self.spare, "item", item, self.spare[item] - copies)
        return 0

    def price(self, agent: str, item: str) -> Amount:
        if item not in self.x.get(agent, ()):
            self.fail("steps.path", f"agent {quote(agent)} has no edge to item {quote(item)}")
        return self.prices[agent][item]

    def set_x(self, agent: str, item: str, x: Amount) -> None:
        self.x[agent][item] = x
        limit = self.limits.get((agent, item), 0)
        if x.numerator < 0 or (limit and x > limit):
            problem = "which is below 0 or past its offer's limit"
            self.fail("steps.feasible", f"x becomes {show(x)} for {pair(agent, item)}, {problem}")
        if not x or (limit and x == limit):
            del self.x[agent][item]
            self.edges_of[item] -= 1
            if x:
                given = self.given.setdefault(agent, {})
                given[item] = given.get(item, 0) + limit

    def set_slack(self, unused: dict[str, Amount], kind: str, name: str, rest: Amount) -> None:
        unused[name] = rest
        if rest.numerator < 0:
            self.fail("steps.feasible", f"the slack of {kind} {quote(name)} falls below 0")
