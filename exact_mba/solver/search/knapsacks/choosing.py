"""Which edge to branch on, and at how many copies."""

import math

import numpy as np

from exact_mba.solver.rows import quotient
from exact_mba.solver.search.knapsacks.columns import WHOLE, Columns, Estimate
from exact_mba.solver.search.parameters import Branching
from exact_mba.solver.search.ranges import Ranges


class Chooser:
    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._probe_work = 0

    def choose(
        self, estimate: Estimate, ranges: Ranges, distance: float, work: float
    ) -> tuple[int, int] | None:
        """None if every count is fixed. `distance` is how far the bound has to fall.

        The candidates are probed in the master, as far as `work` goes.
        """
        choices, effort = self._candidates(estimate, ranges), self._columns.effort
        until, merits = effort.done + work - 3 * self._probe_work, []
        for edge, at in choices:
            if len(choices) == 1 or (started := effort.done) > until:
                break
            fewer, more = estimate.high.copy(), estimate.low.copy()
            fewer[edge], more[edge] = at, at + 1
            sides = (estimate.low, fewer), (more, estimate.high)
            falls = (self._columns.fall(estimate, *side) for side in sides)
            merits.append(math.prod(min(fall, 2 * distance) + distance / 100 for fall in falls))
            self._probe_work = effort.done - started
        return choices[int(np.argmax(merits)) if merits else 0] if choices else None

    def _candidates(self, estimate: Estimate, ranges: Ranges) -> list[tuple[int, int]]:
        """The edges with the most money in doubt, or else one that is not fixed."""
        market, (low, high) = self._columns.market, ranges
        problem, free = market.problem, np.flatnonzero(low < high)
        x = estimate.relaxed.x if estimate.relaxed else estimate.low
        doubt = np.abs(x - np.round(x))
        doubt = np.maximum(doubt, np.minimum(x, quotient(problem.minimum, 1) - x))
        doubt[doubt < WHOLE] = 0
        # An offer in use under one that is not full.
        skips = (x > WHOLE) & np.roll(x < estimate.high - WHOLE, 1) & ~problem.bid_starts()
        doubt = np.maximum(doubt, skips * WHOLE * 10) + WHOLE**2 * (1 + (x > estimate.low))
        money = doubt * (market.charges(estimate.prices) + Branching.bid_share * market.bid)
        count = min(max(int((doubt[free] > WHOLE).sum()), 1), Branching.candidates)
        edges = free[np.argsort(-money[free], kind="stable")[:count]].tolist()
        counts = (0 if skips[edge] else int(x[edge] + WHOLE) for edge in edges)
        return [
            (edge, max(int(low[edge]), min(at, int(high[edge]) - 1)))
            for edge, at in zip(edges, counts, strict=True)
        ]
