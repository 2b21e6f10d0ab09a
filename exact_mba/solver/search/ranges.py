"""The least and the most copies on each edge, and how a branch divides them."""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Integers, sum_before
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import Rows
from exact_mba.solver.search.proofs import Branch, Empty, OverLimit, Overspent

Obstacle = Empty | OverLimit | Overspent


class Ranges(NamedTuple):
    """Both ends of each range are counts that its offer can win."""

    low: Integers
    high: Integers

    def copy(self) -> "Ranges":
        return Ranges(self.low.copy(), self.high.copy())


class Side(NamedTuple):
    """The edge has more than `at` copies, or it has at most that many."""

    edge: int
    at: int
    is_more: bool


class Divider:
    """Applies branches as the checker does. Copies fill a bid from its highest offer down, so a
    branch on one offer also fills those above it, or empties those below."""

    def __init__(self, problem: Problem) -> None:
        self.problem, starts = problem, problem.bid_starts()
        first, bid = np.flatnonzero(starts), np.cumsum(starts) - 1
        self._first: list[int] = first[bid].tolist()
        self._end: list[int] = np.append(first[1:], len(starts))[bid].tolist()
        self._above, self._minimum = sum_before(problem.limit, starts), problem.minimum.tolist()
        self.whole = whole_ranges(problem)
        # Where each copy takes 1 of a row and there is no minimum, the LP sees all that is implied.
        rows = problem.binding_rows
        lumpy = (rows.largest[rows.row] > 1) | (problem.minimum[rows.edge] > 1)
        self._lumpy = Rows(rows.size, rows.row[lumpy], rows.edge[lumpy], rows.weight[lumpy])

    def narrow(self, ranges: Ranges, side: Side) -> None:
        """`at` lies in the edge's range, and is not its upper end."""
        (low, high), (edge, at, is_more) = ranges, side
        if is_more:
            low[edge] = max(at + 1, self._minimum[edge])
            if (first := self._first[edge]) < edge:
                low[first:edge] = self.problem.limit[first:edge]
        else:
            high[edge] = at if at >= self._minimum[edge] else 0
            if (end := self._end[edge]) > edge + 1:
                high[edge + 1 : end] = 0

    def narrowed(self, ranges: Ranges, side: Side) -> Ranges:
        self.narrow(ranges := ranges.copy(), side)
        return ranges

    def branch(self, side: Side) -> Branch:
        """As a certificate states it: on the copies of the whole bid."""
        return Branch(self._first[side.edge], int(self._above[side.edge]) + side.at)

    def implied(self, ranges: Ranges) -> Ranges | Obstacle:
        """Without the copies that do not fit beside the least ones, unless those break a row."""
        (low, high), slack = ranges, self.problem.binding_rows.slack(ranges.low)
        if slack.min() < 0:
            return self._obstacle(int((slack < 0).argmax()))
        if not len(self._lumpy.row):
            return ranges
        high = low + self._lumpy.room(slack, high - low)
        return Ranges(low, high * (high >= self.problem.minimum))

    def obstacle(self, ranges: Ranges) -> Obstacle | None:
        """What the least copies break, if anything."""
        broken = np.flatnonzero(self.problem.binding_rows.slack(ranges.low) < 0)
        return self._obstacle(int(broken[0])) if len(broken) else None

    def _obstacle(self, row: int) -> Obstacle:
        problem = self.problem
        if row < problem.items:
            return Empty(row)
        shared = len(problem.shared_rows)
        return OverLimit(row - problem.items) if row < shared else Overspent(row - shared)


def whole_ranges(problem: Problem) -> Ranges:
    left = problem.supply[problem.item] - sum_before(problem.limit, problem.bid_starts())
    high = np.minimum(problem.limit, left)
    return Ranges(np.zeros_like(high), np.where(high < problem.minimum, 0, high))
