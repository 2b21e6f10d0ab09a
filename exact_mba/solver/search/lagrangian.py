"""The exact bound that prices give on one component: Σ s·p plus every agent's best profit."""

from typing import NamedTuple

from exact_mba.base.arrays import runs
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.knapsack import Offer, TooHard, best_bundle

# The least and the most copies on each edge that has been branched on.
Limits = dict[int, tuple[int, int]]
# Copies by edge, all of one agent.
Bundle = dict[int, int]
MAX_PRICE_DIGITS = 30


class Pricing(NamedTuple):
    """Prices and the bound are in whole numbers of 1 / scale."""

    prices: list[int]
    bound: int
    work: int


class Lagrangian:
    def __init__(self, problem: Problem, deadline: float) -> None:
        self.deadline = deadline
        self.budget: list[int] = problem.budget.tolist()
        self.supply: list[int] = problem.supply.tolist()
        self.agent: list[int] = problem.agent.tolist()
        self.item: list[int] = problem.item.tolist()
        self.bid: list[int] = problem.bid.tolist()
        self.edges_of = [range(run.start, run.stop) for run in runs(problem.agent, problem.agents)]
        # Fine enough that rounding the prices moves the bound by a small part of a unit.
        self.scale: int = 10 ** min(len(str(sum(self.supply))) + 2, MAX_PRICE_DIGITS)
        # How often the checker counts each unit of work, since long numbers cost more.
        self.weight: int = 1 + (max(self.budget).bit_length() // 1024) ** 2

    def range_of(self, edge: int, limits: Limits) -> tuple[int, int]:
        return limits.get(edge) or (0, self.supply[self.item[edge]])

    def earnings(self, agent: int, bundle: Bundle) -> int:
        return min(self.budget[agent], sum(self.bid[edge] * n for edge, n in bundle.items()))

    def evaluate(
        self, prices: list[int], limits: Limits, allowance: int
    ) -> tuple[Pricing, list[Bundle]]:
        """The bound, and each agent's best bundle. The work includes that of the tree's node."""
        total = sum(price * copies for price, copies in zip(prices, self.supply, strict=True))
        allowance //= self.weight
        work, bundles = 1 + len(limits) + len(self.bid), []
        for budget, edges in zip(self.budget, self.edges_of, strict=True):
            room, forced, offers = budget * self.scale, {}, []
            for edge in edges:
                bid, price = self.bid[edge] * self.scale, prices[self.item[edge]]
                low, high = self.range_of(edge, limits)
                if low:
                    forced[edge], earned = low, min(room, bid * low)
                    room -= earned
                    total += earned - price * low
                if price < bid:
                    offers.append(Offer(edge, bid, price, high - low))
            profit, bundle, effort = best_bundle(
                room, offers, allowance - work, self.weight, self.deadline
            )
            total += profit
            work += effort
            bundles.append(
                bundle | {edge: low + bundle.get(edge, 0) for edge, low in forced.items()}
            )
        if work > allowance:
            raise TooHard
        return Pricing(prices, total, work * self.weight), bundles
