"""Which edge to branch on, and at how many copies."""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, sum_by
from exact_mba.solver.rows import quotient
from exact_mba.solver.search.knapsacks.columns import WHOLE, Estimate
from exact_mba.solver.search.knapsacks.demand import Market
from exact_mba.solver.search.parameters import Branching
from exact_mba.solver.search.ranges import Ranges, Side


class Choice(NamedTuple):
    edge: int
    at: int
    # The money that is in doubt on the edge.
    stake: float


class Chooser:
    """Takes the edge with the most money in doubt, weighted by what its earlier branches gave."""

    def __init__(self, market: Market) -> None:
        self._market = market
        # For both sides of each edge: how far its branches lowered the bound, and their stakes.
        self._falls, self._stakes = np.zeros((2, 2, len(market.bid)))

    def learn(self, side: Side, stake: float, fall: float) -> None:
        self._falls[int(side.is_more), side.edge] += max(fall, 0)
        self._stakes[int(side.is_more), side.edge] += stake

    def choose(self, estimate: Estimate, ranges: Ranges) -> Choice | None:
        """None if every count is fixed."""
        market, (low, high) = self._market, ranges
        if not len(free := np.flatnonzero(low < high)):
            return None
        x = estimate.relaxed.x if estimate.relaxed else estimate.low
        doubt = np.maximum(
            _spread(estimate), np.minimum(x, quotient(market.problem.minimum, 1) - x)
        )
        doubt[doubt < WHOLE] = 0
        # An offer in use under one that is not full.
        skips = (x > WHOLE) & np.roll(x < estimate.high - WHOLE, 1) & ~market.problem.bid_starts()
        doubt = np.maximum(doubt, skips * WHOLE * 10) + WHOLE**2 * (1 + (x > estimate.low))
        stakes = doubt * (market.charges(estimate.prices) + Branching.bid_share * market.bid)
        edge = int(free[(stakes * self._yields(stakes.max()))[free].argmax()])
        at = 0 if skips[edge] else int(x[edge] + WHOLE)
        return Choice(edge, max(int(low[edge]), min(at, int(high[edge]) - 1)), stakes[edge])

    def _yields(self, top: float) -> Floats:
        """How far a stake on each edge has lowered the bound, as a multiple of the usual."""
        usual = (self._falls.sum() + 1e-12) / (self._stakes.sum() + 1e-12)
        prior = Branching.prior * top
        sides = (self._falls / usual + prior) / (self._stakes + prior)
        return np.asarray(np.sqrt(sides.prod(axis=0)))


def _spread(estimate: Estimate) -> Floats:
    """How far the copies on each edge lie from their mean, over the bundles in use. A mean can be
    whole where no bundle has that count."""
    if not (relaxed := estimate.relaxed):
        return 0 * estimate.low
    _, bundle, edge, copies = relaxed.bundles
    above = relaxed.shares[bundle] * np.maximum(copies - relaxed.x[edge], 0)
    return np.asarray(2 * sum_by(edge, above, len(relaxed.x)))
