"""The exact bound that prices give: Σ price · size, plus every agent's best profit."""

from collections import defaultdict

import numpy as np

from exact_mba.base.arrays import Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.knapsacks.knapsack import (
    Bid,
    Meter,
    Pausing,
    best_profit,
    best_profit_within,
)
from exact_mba.solver.search.prices import PriceGrid, Pricing, leaf_work, length_factor
from exact_mba.solver.search.ranges import Ranges


class Lagrangian:
    def __init__(self, problem: Problem, effort: Effort) -> None:
        """The problem's amounts have no common divisor."""
        self.problem, self.effort = problem, effort
        self.grid = PriceGrid(problem, problem.shared_rows)
        self._bid_number = np.cumsum(problem.bid_starts())
        self._leaf_work, self._length_factor = leaf_work(problem), length_factor(problem)
        self._meter = Meter(0, 1, effort)

    @property
    def last_work(self) -> int:
        """The work of the latest leaf, as far as it has come."""
        return self._meter.work

    def evaluate(self, prices: Integers, ranges: Ranges, most: int) -> Pausing[Pricing]:
        """`prices` are on the grid. Raises TooHard if the leaf takes more work than `most`."""
        problem, scale = self.problem, self.grid.scale
        self._meter = meter = Meter(most, self._length_factor, self.effort)
        meter.add(self._leaf_work // self._length_factor)
        self.effort.spend(80 + problem.agents + len(prices) + len(problem.bid) / 20)
        left = problem.shared_rows.slack(ranges.low)
        earned = np.minimum(problem.budget, problem.won(ranges.low))
        total = int(earned.sum()) * scale + int((prices * left).sum())
        rooms = (problem.budget - earned).tolist()
        knapsack = best_profit_within if problem.hard else best_profit
        for agent, bids in self._open_bids(self.grid.charges(prices), ranges).items():
            if problem.unlimited[agent]:
                total += sum((b - price) * n for price, offers in bids for b, n in offers)
            else:
                total += yield from knapsack(rooms[agent] * scale, bids, meter)
        return Pricing(prices, scale, total // scale, meter.work)

    def _open_bids(self, charges: Integers, ranges: Ranges) -> dict[int, list[Bid]]:
        """Each agent's offers that are above their price and have a free copy."""
        problem, free, scale = self.problem, ranges.high - ranges.low, self.grid.scale
        edges = np.flatnonzero((problem.bid > charges // scale) & (free > 0))
        self.effort.spend(4 * len(edges))
        columns = problem.agent, charges, problem.bid, free, self._bid_number
        bids: dict[int, list[Bid]] = defaultdict(list)
        before = 0
        for agent, price, offer, copies, number in zip(
            *(column[edges].tolist() for column in columns), strict=True
        ):
            if number != before:
                bids[agent].append(Bid(price, []))
            bids[agent][-1].offers.append((offer * scale, copies))
            before = number
        return bids
