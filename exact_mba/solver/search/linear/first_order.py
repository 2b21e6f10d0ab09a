"""The linear program of a large sale, roughly, by the primal-dual hybrid gradient method.

Each step moves the copies along their margins and the prices along their rows' excess, and costs
only two products with the matrix. Steps are reflected and anchored (Halpern's iteration), and the
anchor moves up at each restart. Any prices give a bound, so it can stop at any time.
"""

import numpy as np

from exact_mba.base.arrays import Floats, Integers, Mask, max_by
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import quotient
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.linear.changes import WIDEST, Point
from exact_mba.solver.search.parameters import FirstOrder
from exact_mba.solver.search.ranges import whole_ranges


def rough_optimum(problem: Problem, origin: Integers, effort: Effort) -> tuple[Point, Floats]:
    """Its copies may break rows by a little. Its prices are those of the least bound it met.

    It also gives the prices at the first restart.
    """
    program, until = _Program(problem, effort), effort.done + FirstOrder.work.of(len(origin))
    x, y, balance = quotient(origin, 1), 0 * program.size, 1.0
    first, best, least, live = y, y, np.inf, np.ones(len(x), dtype=bool)
    for restart in range(FirstOrder.restarts):
        x_anchor, y_anchor = x, y
        x, y = program.stepped(x, y, live, balance)
        first = first if restart else y
        margin = program.bid - program.rows.on_edges(y, len(x))
        bound = (y * program.size).sum() + (np.maximum(margin, 0) * program.high).sum()
        if bound < least:
            best, least = y, bound
        is_close = program.earned(x) >= (1 - FirstOrder.tolerance) * least
        if is_close or effort.done > until or effort.is_late():
            break
        live = (x > 0) | (margin > -FirstOrder.near * program.bid)
        # The balance follows how far the copies have moved, beside the prices.
        moved = _length(x - x_anchor, program.x_step), _length(y - y_anchor, program.y_step)
        if min(moved) > 0:
            balance = (balance * moved[0] / moved[1]) ** 0.5
    floor = np.floor(np.minimum(x, WIDEST))
    counts = np.minimum(floor.astype(np.int64), program.most)
    return Point(counts, np.minimum(x - floor, 1), best, np.nan), first


class _Program:
    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.effort, self.most = effort, whole_ranges(problem).high
        self.rows = rows = problem.all_rows
        self.bid = bid = quotient(problem.bid, int(problem.bid.max()))
        self.size, self.high = quotient(rows.size, rows.largest), quotient(self.most, 1)
        # The highest price that a row can need.
        ceiling = max_by(rows.row, bid[rows.edge] / np.maximum(rows.share, 1e-30), 0 * self.size)
        self.ceiling = ceiling = ceiling * (rows.taken(self.high) > self.size)
        # Pock and Chambolle's steps, with copies in units of `useful` and prices of `ceiling`.
        useful = quotient(rows.room(rows.size + rows.largest - 1, self.most), 1)
        self.x_step = useful / np.maximum(rows.on_edges(ceiling, len(bid)), bid + 1e-60)
        self.y_step = ceiling / np.maximum(rows.taken(useful), 1e-60)

    def earned(self, x: Floats) -> float:
        """Less the highest price for all that breaks a row, so that it is at most the optimum."""
        excess = np.maximum(self.rows.taken(x) - self.size, 0)
        return float((self.bid * x).sum() - (self.ceiling * excess).sum())

    def stepped(self, x: Floats, y: Floats, live: Mask, balance: float) -> tuple[Floats, Floats]:
        """The copies and prices after the steps from this anchor. Only live edges have copies."""
        rows, entries = self.rows, np.flatnonzero(live[self.rows.edge])
        row, share = rows.row[entries], rows.share[entries]
        edge = (np.cumsum(live) - 1)[rows.edge[entries]]
        bid, high, x_rate = self.bid[live], self.high[live], self.x_step[live] * balance
        y_rate, whole = self.y_step / balance, np.zeros(len(x))
        x_next = x_anchor = x = x[live]
        y_next = y_anchor = y
        for k in range(FirstOrder.steps):
            margin = bid - np.bincount(edge, y[row] * share, len(x))
            x_next = np.clip(x + x_rate * margin, 0, high)
            x = 2 * x_next - x
            excess = np.bincount(row, x[edge] * share, len(y)) - self.size
            y_next = np.clip(y + y_rate * excess, 0, self.ceiling)
            x += (x_anchor - x) / (k + 2)
            y = 2 * y_next - y
            y += (y_anchor - y) / (k + 2)
        self.effort.count(FirstOrder.steps * (30 + len(row) / 80) + len(rows.row) / 25)
        whole[live] = x_next
        return whole, y_next


def _length(change: Floats, step: Floats) -> float:
    return float((change**2 / np.maximum(step, 1e-100)).sum() ** 0.5)
