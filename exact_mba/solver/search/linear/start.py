"""Where the search starts in a sale with rules, whose LP without them can be far off."""

import contextlib

import numpy as np

from exact_mba.base.arrays import Floats, Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.effort import Effort, OutOfTime
from exact_mba.solver.search.highs import HighsError
from exact_mba.solver.search.linear.changes import Point, Relaxation
from exact_mba.solver.search.linear.diving import dive, doubts_of
from exact_mba.solver.search.linear.first_order import rough_optimum
from exact_mba.solver.search.mending import mended
from exact_mba.solver.search.parameters import Schedule
from exact_mba.solver.search.ranges import Divider, Ranges, whole_ranges
from exact_mba.solver.search.tidy import merged, spare_copies, tidied

# On more offers than this, the simplex would seldom finish within its work.
MOST_OFFERS = 30_000


def start_under_rules(
    problem: Problem, copies: Integers, effort: Effort
) -> tuple[Integers, Floats]:
    """An allocation no worse than `copies`, and the prices of all rows."""
    points: list[Point] = []
    if len(copies) <= MOST_OFFERS:
        with contextlib.suppress(HighsError, OutOfTime):
            _solve_and_dive(problem, copies, effort, points)
    points = points or [rough_optimum(problem, copies, effort)]
    proposal = rounded(problem, points[-1], whole_ranges(problem))
    return merged(problem, copies, proposal), points[0].prices


def rounded(problem: Problem, point: Point, ranges: Ranges) -> Integers:
    """Under rules, counts are rounded up while they fit, and the nearest first."""
    if not problem.rules:
        is_within = (spare_copies(problem, point.floor) >= 0)[problem.item]
        return tidied(problem, point.floor * is_within)
    edges, _, down, up = doubts_of(problem, point, ranges)
    return mended(problem, point.floor, edges[np.argsort(up / (down + up), kind="stable")])


def _solve_and_dive(
    problem: Problem, copies: Integers, effort: Effort, points: list[Point]
) -> None:
    """Leaves the optimum in `points`, and after it the furthest point of a dive."""
    divider = Divider(problem)
    relaxation = Relaxation(problem, copies, divider.whole, effort)
    if (point := relaxation.solve(divider.whole, Schedule.simplex.of(len(copies)))) is None:
        return
    points.append(point)
    if "linear dives" not in effort.without:
        until = effort.done + Schedule.first_dive.of(len(copies))
        for deeper in dive(relaxation, divider, point, divider.whole, 0, only_minimums=True):
            points[1:] = [deeper]
            if effort.done > until:
                return
