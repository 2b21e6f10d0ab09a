"""The program of a sale in HiGHS, whose variables are the changes to a given allocation.

So its numbers are small however many copies there are. It maximises the bids won, less each
agent's *waste*: what it wins beyond an ordinary budget.
"""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import quotient
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.highs import Highs
from exact_mba.solver.search.ranges import Ranges

# Amounts are given as whole numbers, unless the highest would be above this.
LARGEST = 10**6
# No edge changes by more copies than this, so that doubles count them exactly.
WIDEST = 2**50
# A count that is this close to a whole number is taken for it.
WHOLE = 1e-6


class Changes:
    """The first columns are the changes on `edges`. An optimum's gain is in units of `step`."""

    def __init__(
        self, highs: Highs, problem: Problem, origin: Integers, edges: Indices, ranges: Ranges
    ) -> None:
        self.highs, self.problem, self.origin, self.edges = highs, problem, origin, edges
        bid = problem.bid[edges]
        self.top = int(bid.max())
        # The gain of one copy at the highest bid.
        self.scale = min(self.top // int(np.gcd.reduce(bid)), LARGEST)
        self._is_vast = problem.limit.max() > WIDEST
        self._bounds = self._as_changes(ranges)
        highs.add_columns(quotient(bid, self.top) * self.scale, self._bounds)

    def add_rows(self, is_whole: bool) -> Indices:
        """Returns their numbers in the problem. Whole weights let HiGHS round them."""
        problem = self.problem
        rows, numbers = problem.all_rows.on(self.edges)
        stretch = np.ones(len(rows))
        if is_whole:
            grain = np.zeros_like(rows.size)
            np.gcd.at(grain, rows.row, rows.weight)
            stretch = np.minimum(quotient(rows.largest, grain), LARGEST)
        slack = quotient(problem.all_rows.slack(self.origin)[numbers], rows.largest) * stretch
        order, weight = np.argsort(rows.row, kind="stable"), rows.share * stretch[rows.row]
        if is_whole:
            slack, weight = np.round(slack, 6), np.round(weight, 6)
        self.highs.add_rows(
            (np.full(len(rows), -np.inf), np.maximum(slack, 0)),
            (rows.row[order], rows.edge[order], weight[order]),
        )
        soft = np.flatnonzero(numbers >= len(problem.binding_rows))
        loss = quotient(rows.largest[soft], self.top) * self.scale / stretch[soft]
        bounds = np.minimum(slack[soft], 0), np.full(len(soft), np.inf)
        self.highs.add_columns(-loss, bounds, (np.arange(len(soft)), soft, -np.ones(len(soft))))
        return numbers

    def restrict(self, ranges: Ranges) -> None:
        (low, high), (old_low, old_high) = self._as_changes(ranges), self._bounds
        changed = np.flatnonzero((low != old_low) | (high != old_high))
        self.highs.set_bounds(changed, low[changed], high[changed])
        self._bounds = low, high

    def _as_changes(self, ranges: Ranges) -> tuple[Floats, Floats]:
        low, high = ((side - self.origin)[self.edges] for side in ranges)
        if self._is_vast:
            low, high = np.clip(low, -WIDEST, WIDEST), np.clip(high, -WIDEST, WIDEST)
        return low.astype(float), high.astype(float)


class Point(NamedTuple):
    """A solution in fractions, with `floor` plus `fraction` copies on each edge."""

    floor: Integers
    fraction: Floats
    # Those of all rows, and the value over the origin's, in multiples of the highest bid.
    prices: Floats
    gain: float


class Relaxation:
    """The linear program of the whole problem. Each solution starts from the last one's basis."""

    def __init__(self, problem: Problem, origin: Integers, ranges: Ranges, effort: Effort) -> None:
        """`origin` keeps to the supply, the limits and hard budgets."""
        self.problem, self.effort, edges = problem, effort, np.arange(len(origin))
        self._changes = Changes(Highs.for_simplex(), problem, origin, edges, ranges)
        self._rows = self._changes.add_rows(is_whole=False)
        self.top, self._first_value = self._changes.top, problem.value(origin)
        effort.count(600 + len(edges))

    def solve(self, ranges: Ranges, most: float) -> Point | None:
        """None if `most` work, or the precision of doubles, is not enough."""
        changes, origin = self._changes, self._changes.origin
        changes.restrict(ranges)
        if not changes.highs.run_simplex(self.effort, most):
            return None
        gain, columns, row_prices = changes.highs.vertex()
        prices = np.zeros(len(self.problem.all_rows))
        prices[self._rows] = row_prices / changes.scale
        floor = np.floor(columns[: len(origin)] + WHOLE)
        fraction = columns[: len(origin)] - floor
        fraction[fraction < WHOLE] = 0
        counts = np.minimum(np.maximum(origin + floor.astype(np.int64), ranges.low), ranges.high)
        fraction[counts == ranges.high] = 0
        return Point(counts, fraction, prices, gain / changes.scale)

    def gain_of(self, value: int) -> float:
        """A value as `Point.gain` states it."""
        return (value - self._first_value) / self.top
