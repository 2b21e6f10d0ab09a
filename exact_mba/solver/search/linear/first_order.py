"""The linear program of a large sale, roughly, by the primal-dual hybrid gradient method.

Each step moves the copies along their margins and the prices along their rows' excess, and costs
only two products with the matrix. Steps are reflected and anchored (Halpern's iteration), and the
anchor moves up at each restart. Any prices give a bound, so it can stop at any time.
"""

import numpy as np

from exact_mba.base.arrays import Floats, Integers, max_by
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import quotient
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.linear.changes import WIDEST, Point
from exact_mba.solver.search.ranges import whole_ranges

RESTARTS, STEPS = 20, 40
# It ends once its bound is within this share of a value that copies in fractions can earn.
TOLERANCE = 5e-4


def rough_optimum(problem: Problem, origin: Integers, effort: Effort) -> Point:
    """Its copies may break rows by a little. Its prices are those of the least bound it met."""
    rows, top, edges = problem.all_rows, int(problem.bid.max()), len(origin)
    bid, size = quotient(problem.bid, top), quotient(rows.size, rows.largest)
    most = whole_ranges(problem).high
    high, useful = quotient(most, 1), quotient(rows.room(rows.size + rows.largest - 1, most), 1)
    ceiling = max_by(rows.row, bid[rows.edge] / np.maximum(rows.share, 1e-30), 0 * size)
    ceiling[rows.taken(high) <= size] = 0
    # Pock and Chambolle's steps, with copies in units of `useful` and prices of `ceiling`.
    x_step = useful / np.maximum(rows.on_edges(ceiling, edges), bid + 1e-60)
    y_step = ceiling / np.maximum(rows.taken(useful), 1e-60)

    x, y, balance = quotient(origin, 1), 0 * size, 1.0
    best, least = y, np.inf
    for _ in range(RESTARTS):
        x_anchor, y_anchor = x_next, y_next = x, y
        x_rate, y_rate = x_step * balance, y_step / balance
        for k in range(STEPS):
            x_next = np.clip(x + x_rate * (bid - rows.on_edges(y, edges)), 0, high)
            x = 2 * x_next - x
            y_next = np.clip(y + y_rate * (rows.taken(x) - size), 0, ceiling)
            x += (x_anchor - x) / (k + 2)
            y = 2 * y_next - y
            y += (y_anchor - y) / (k + 2)
        x, y = x_next, y_next
        effort.count(STEPS * (30 + len(rows.row) / 80))
        bound = (y * size).sum() + (np.maximum(bid - rows.on_edges(y, edges), 0) * high).sum()
        if bound < least:
            best, least = y, bound
        earned = (bid * x).sum() - (ceiling * np.maximum(rows.taken(x) - size, 0)).sum()
        if earned >= (1 - TOLERANCE) * least or effort.is_late():
            break
        # The balance follows how far the copies have moved, beside the prices.
        moved = _length(x - x_anchor, x_step), _length(y - y_anchor, y_step)
        if min(moved) > 0:
            balance = (balance * moved[0] / moved[1]) ** 0.5
    floor = np.floor(np.minimum(x, WIDEST))
    counts = np.minimum(floor.astype(np.int64), most)
    return Point(counts, np.minimum(x - floor, 1), best, np.nan)


def _length(change: Floats, step: Floats) -> float:
    return float((change**2 / np.maximum(step, 1e-100)).sum() ** 0.5)
