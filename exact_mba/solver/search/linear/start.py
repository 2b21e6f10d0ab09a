"""Where the search starts in a sale with rules, whose LP without them can be far off."""

import contextlib
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import quotient
from exact_mba.solver.search.effort import Effort, OutOfTime
from exact_mba.solver.search.highs import HighsError
from exact_mba.solver.search.linear.changes import Point, Relaxation
from exact_mba.solver.search.linear.diving import dive, doubts_of
from exact_mba.solver.search.linear.first_order import rough_optimum
from exact_mba.solver.search.mending import mended
from exact_mba.solver.search.parameters import FirstOrder, Schedule
from exact_mba.solver.search.ranges import Divider, Ranges, whole_ranges
from exact_mba.solver.search.tidy import merged, spare_copies, tidied


class Start(NamedTuple):
    copies: Integers
    # Of all rows: those that give the lowest bound, and those that lead the local searches.
    prices: Floats
    leading: Floats


def start_under_rules(problem: Problem, copies: Integers, effort: Effort) -> Start:
    """With an allocation no worse than `copies`.

    The rough solution rounds better than a vertex where money is short, and its early prices tell
    bids apart that the optimal ones leave tied. The simplex has the lower bound, and can dive.
    """
    offers, ranges = len(copies), whole_ranges(problem)
    points: list[Point] = []
    leading, work = None, Schedule.simplex
    if offers >= FirstOrder.least_offers:
        rough, first = rough_optimum(problem, copies, effort)
        leading = rough.prices + FirstOrder.first_prices * (first - rough.prices)
        points.append(rough)
        if _is_money_short(problem, rough.prices) and problem.minimum.max() == 1:
            work = Schedule.brief_simplex
    may_finish = offers <= Schedule.simplex_offers
    exact = _vertices(problem, copies, work.of(offers), effort) if may_finish else []
    points = points + exact[-1:] or [rough_optimum(problem, copies, effort)[0]]
    for point in points:
        copies = merged(problem, copies, rounded(problem, point, ranges))
    prices = (exact or points)[0].prices
    return Start(copies, prices, prices if leading is None else leading)


def rounded(problem: Problem, point: Point, ranges: Ranges) -> Integers:
    """Under rules, counts are rounded up while they fit, and the nearest first."""
    if not problem.rules:
        is_within = (spare_copies(problem, point.floor) >= 0)[problem.item]
        return tidied(problem, point.floor * is_within)
    edges, _, down, up = doubts_of(problem, point, ranges)
    return mended(problem, point.floor, edges[np.argsort(up / (down + up), kind="stable")])


def _is_money_short(problem: Problem, prices: Floats) -> bool:
    """Whether budgets and limits on money make up over a hundredth of these prices' bound."""
    rows = problem.all_rows
    worth = prices * quotient(rows.size, rows.largest)
    return bool(worth[np.unique(rows.row[rows.share < 1])].sum() > worth.sum() / 100)


def _vertices(problem: Problem, copies: Integers, work: int, effort: Effort) -> list[Point]:
    """The optimum if it is found within this work, and after it the furthest point of a dive."""
    points: list[Point] = []
    with contextlib.suppress(HighsError, OutOfTime):
        divider = Divider(problem)
        relaxation = Relaxation(problem, copies, divider.whole, effort)
        if point := relaxation.solve(divider.whole, work):
            points.append(point)
        if point and "linear dives" not in effort.without:
            until = effort.done + Schedule.first_dive.of(len(copies))
            for deeper in dive(relaxation, divider, point, divider.whole, 0, only_minimums=True):
                points[1:] = [deeper]
                if effort.done > until:
                    break
    return points
