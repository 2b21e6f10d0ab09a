"""The sale that the proofs are about: its live offers, at their capped prices."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from checker.arithmetic import Amount, divide
from checker.stated import NO_LIMIT, Offers, Stated

# {agent: {item: copies}}
Allocation = dict[str, dict[str, int]]


class Instance(Stated):
    """Once the fingerprint is taken, `bids` and `schedules` keep only the live offers."""

    def __init__(self, section: Any, version: int) -> None:
        super().__init__(section, version)
        steepest: tuple[Amount, Amount] = 0, 1  # the bid and the budget that give β
        for agent, budget in self.budgets.items():
            bids = self.bids.setdefault(agent, {})
            top = max(bids.values()) if bids else 0
            if agent in self.no_budget:
                # More than it could spend, so that it is never capped and always has slack.
                budget = sum((bid * (self.supply[item] + 1) for item, bid in bids.items()), 1)
                self.budgets[agent] = budget
            if top > budget or self.reserves:
                self.keep_live(agent, budget)
                top = max(bids.values(), default=0)
            if agent not in self.no_budget and top * steepest[1] > steepest[0] * budget:
                steepest = top, budget
        self.beta = divide(*steepest)
        # The work of comparing two names, which can come with any other. It is 0 for usual names.
        self.name_cost = max(map(len, chain(self.budgets, self.supply)), default=0) // 4096

    def keep_live(self, agent: str, budget: Amount) -> None:
        bids, schedules = self.bids[agent], self.schedules.get(agent, {})
        for item, top in list(bids.items()):
            reserve = self.reserves.get(item, 0)
            if item not in schedules and reserve <= top <= budget:
                continue
            live: Offers = []
            for price, limit in schedules.pop(item, [(top, NO_LIMIT)]):
                capped = min(price, budget)
                if not capped or capped < reserve or (self.hard and price > budget):
                    continue
                if live and live[-1][0] == capped:
                    limit += live.pop()[1]
                live.append((capped, limit))
            if not live:
                del bids[item]
                continue
            bids[item] = live[0][0]
            if len(live) > 1 or live[0][1] < NO_LIMIT:
                schedules[item] = live

    def offers(self, agent: str, item: str) -> Offers:
        if schedule := self.schedules.get(agent, {}).get(item):
            return schedule
        return [(self.bids[agent][item], NO_LIMIT)] if item in self.bids[agent] else []

    def bids_won(self, agent: str, bundle: dict[str, int]) -> Amount:
        bids, schedules = self.bids[agent], self.schedules.get(agent)
        won: Amount = 0
        for item, copies in bundle.items():
            if schedules and item in schedules:
                won += sum(price * taken for price, taken in filled(schedules[item], copies))
            elif item in bids:
                won += bids[item] * copies
        return won


def filled(offers: Offers, copies: int) -> Iterator[tuple[Amount, int]]:
    """Each offer's price, and what it takes of the copies."""
    for price, limit in offers:
        yield price, min(copies, limit)
        copies = max(copies - limit, 0)


def total_limit(offers: Offers) -> int:
    return sum(limit for _, limit in offers)
