"""From a solution in fractions to one in whole copies, by fixing offers and solving again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, scattered
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import quotient
from exact_mba.solver.search.linear.changes import Point, Relaxation
from exact_mba.solver.search.parameters import SECOND, Branching
from exact_mba.solver.search.ranges import Divider, Ranges, Side


class Doubts(NamedTuple):
    """Edges whose count is `down` copies over `at`, and `up` copies under the next one allowed."""

    edge: Indices
    at: Integers
    down: Floats
    up: Floats

    def side(self, k: int, is_more: bool) -> Side:
        return Side(int(self.edge[k]), int(self.at[k]), is_more)


def doubts_of(problem: Problem, point: Point, ranges: Ranges) -> Doubts:
    """The counts that no allocation can have."""
    floor, fraction = point.floor, point.fraction
    edges = np.flatnonzero((fraction > 0) | ((floor > 0) & (floor < problem.minimum)))
    if not len(edges) and problem.hard:
        # An offer in use under one that is not full. Filling the higher one might not fit.
        is_skipped = np.roll(floor < problem.limit, 1) & ~problem.bid_starts()
        edges = np.flatnonzero(is_skipped & (floor > 0) & (ranges.low == 0))
        return Doubts(edges, 0 * floor[edges], np.ones(len(edges)), np.ones(len(edges)))
    floor, fraction, minimum = floor[edges], fraction[edges], problem.minimum[edges]
    at = np.where(floor < minimum, 0, floor)
    down = quotient(floor - at, 1) + fraction
    return Doubts(edges, at, down, quotient(np.maximum(at + 1, minimum) - floor, 1) - fraction)


def dive(
    relaxation: Relaxation,
    divider: Divider,
    point: Point,
    ranges: Ranges,
    noise: float,
    only_minimums: bool = False,
) -> Iterator[Point]:
    """The solution after each step. Counts that are nearly allowed are fixed first."""
    problem, effort = relaxation.problem, relaxation.effort
    while True:
        doubts = doubts_of(problem, point, ranges)
        if only_minimums:
            doubts = Doubts._make(column[doubts.down + doubts.up > 1.5] for column in doubts)
        if not (count := len(doubts.edge)):
            return
        lean = doubts.down / (doubts.down + doubts.up) - 0.5
        lean += noise * (scattered(count, effort.done) - 0.5)
        step = int(count * Branching.dive_step) + 1
        for k in np.argsort(-np.abs(lean), kind="stable")[:step].tolist():
            if ranges.low[doubts.edge[k]] <= doubts.at[k] < ranges.high[doubts.edge[k]]:
                more = divider.narrowed(ranges, doubts.side(k, is_more=True))
                fits = lean[k] > 0 and divider.obstacle(more) is None
                ranges = more if fits else divider.narrowed(ranges, doubts.side(k, is_more=False))
        effort.count(60 + step * (20 + len(problem.bid) / 100))
        if isinstance(implied := divider.implied(ranges), Ranges):
            ranges = implied
        if (deeper := relaxation.solve(ranges, SECOND)) is None:
            return
        yield (point := deeper)
