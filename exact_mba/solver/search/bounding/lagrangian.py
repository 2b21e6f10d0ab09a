"""The exact bound that prices give on one component: Σ s·p plus every agent's best profit."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Integers, sum_by
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.bounding.knapsack import Bid, Meter, best_profit, best_profit_within
from exact_mba.solver.search.effort import Effort

MAX_PRICE_DIGITS = 30


class Ranges(NamedTuple):
    """The least and the most copies on each edge."""

    low: Integers
    high: Integers


class Pricing(NamedTuple):
    """Prices are in whole numbers of 1 / scale. The bound is rounded down to the unit."""

    prices: list[int]
    bound: int
    work: int


class Lagrangian:
    def __init__(self, problem: Problem, effort: Effort) -> None:
        """The problem's amounts have no common divisor."""
        self.problem, self.effort = problem, effort
        self._bid_number = np.cumsum(problem.bid_starts())
        self._top = int(problem.bid.max())
        # Fine enough that rounding the prices moves the bound by a small part of a unit.
        digits = len(str(int(problem.supply.sum()))) + 2
        self.scale: int = 10 ** min(digits, MAX_PRICE_DIGITS)
        largest = int(problem.budget[~problem.unlimited].max(initial=self._top))
        self._weight = 1 + (largest.bit_length() // 1024) ** 2

    def meter(self, allowance: int, branched: int) -> Meter:
        """The work of a node under branches on this many bids."""
        meter = Meter(allowance, self._weight, self.effort)
        meter.add(1 + branched)
        return meter

    def whole_prices(self, prices: Floats, unit: int) -> list[int]:
        """`prices` are in multiples of `unit`. None need be above the highest bid."""
        unit, most = unit * self.scale, self._top * self.scale
        ratios = map(float.as_integer_ratio, prices.tolist())
        return [min((2 * p * unit + q) // (2 * q), most) for p, q in ratios]

    def evaluate(self, prices: list[int], ranges: Ranges, meter: Meter) -> Pricing:
        problem, scale = self.problem, self.scale
        meter.add(len(problem.bid))
        self.effort.spend(80 + problem.agents + problem.items + len(problem.bid) / 20)
        left = problem.supply - sum_by(problem.item, ranges.low, problem.items)
        earned = np.minimum(problem.budget, problem.won(ranges.low))
        total = int(earned.sum()) * scale + sum(map(int.__mul__, prices, left.tolist()))
        rooms = (problem.budget - earned).tolist()
        knapsack = best_profit_within if problem.hard else best_profit
        for agent, bids in self._open_bids(prices, ranges).items():
            if problem.unlimited[agent]:
                total += sum((b - price) * n for price, offers in bids for b, n in offers)
            else:
                total += knapsack(rooms[agent] * scale, bids, meter)
        return Pricing(prices, total // scale, meter.work)

    def _open_bids(self, prices: list[int], ranges: Ranges) -> dict[int, list[Bid]]:
        """Each agent's offers that are above their price and have a free copy."""
        problem, free = self.problem, ranges.high - ranges.low
        floors = np.array([price // self.scale for price in prices], dtype=problem.bid.dtype)
        edges = np.flatnonzero((problem.bid > floors[problem.item]) & (free > 0))
        self.effort.spend(4 * len(edges))
        columns = problem.agent, problem.item, problem.bid, free, self._bid_number
        bids: dict[int, list[Bid]] = defaultdict(list)
        before = 0
        for agent, item, offer, copies, number in zip(
            *(column[edges].tolist() for column in columns), strict=True
        ):
            if number != before:
                bids[agent].append(Bid(prices[item], []))
            bids[agent][-1].offers.append((offer * self.scale, copies))
            before = number
        return bids
