"""Column generation in a box around the best prices so far, and allocations from its solutions."""

from collections.abc import Iterator

import attrs
import numpy as np

from exact_mba.base.arrays import Floats, max_by, scattered
from exact_mba.solver.search.bounding.demand import Market, demand
from exact_mba.solver.search.bounding.master import Master, Relaxed
from exact_mba.solver.search.effort import Effort

# New bundles in one round, for all agents together, and at most for one.
BUNDLES, BUNDLES_PER_AGENT = 200, 8
WIDER, NARROWER = 1.5, 0.8
PRECISION = 1e-9
WHOLE = 1e-6


@attrs.define(eq=False)
class Estimate:
    """What doubles say of the allocations with `low` to `high` copies on each edge."""

    low: Floats
    high: Floats
    prices: Floats
    # Half the width of the box, as a share of each item's highest bid.
    radius: float
    bound: float = np.inf
    relaxed: Relaxed | None = None


class Columns:
    def __init__(self, market: Market, copies: Floats, effort: Effort) -> None:
        problem = market.problem
        self.market, self.effort = market, effort
        self.master = Master(market, copies, effort)
        self.top = max_by(problem.item, market.bid, np.zeros(problem.items))
        self._most = min(max(BUNDLES // problem.agents, 2), BUNDLES_PER_AGENT)

    def sold_out(self, low: Floats) -> np.ndarray:
        problem = self.market.problem
        return np.bincount(problem.item, low, problem.items) >= self.market.supply

    def generate(self, estimate: Estimate) -> Iterator[None]:
        """Lower the estimate's bound, until the configuration LP is solved. Pauses each round."""
        low = estimate.low
        high = np.where(self.sold_out(low)[self.market.problem.item], low, estimate.high)
        self.master.restrict(low, high)

        def tried(prices: Floats) -> tuple[float, bool]:
            bound, bundles = demand(self.market, prices, low, high, self._most, self.effort)
            if bound < estimate.bound:
                estimate.bound, estimate.prices = bound, prices
            return bound, self.master.add(bundles)

        tried(estimate.prices)
        yield
        while True:
            best, reach = estimate.bound, estimate.radius * self.top
            box = np.maximum(estimate.prices - reach, 0), estimate.prices + reach
            if (relaxed := self.master.solve(*box)) is None:
                return
            estimate.relaxed = relaxed
            promised, is_new = best - relaxed.value, False
            if promised > PRECISION * abs(best):
                bound, is_new = tried(relaxed.prices)
                if best - bound > promised / 3 and relaxed.trades:
                    estimate.radius *= WIDER
                elif bound > best:
                    estimate.radius *= NARROWER
            yield
            if not is_new:
                if not relaxed.trades or estimate.radius > 1e3:
                    return
                estimate.radius *= 3

    def rounded(self, estimate: Estimate) -> Floats:
        """Copies within the supply, near the last solution."""
        if estimate.relaxed is None:
            return estimate.low
        problem, x = self.market.problem, estimate.relaxed.x
        copies = np.floor(x + 0.5 - WHOLE)
        for fallback in np.floor(x + WHOLE), estimate.low:
            oversold = np.bincount(problem.item, copies, problem.items) > self.market.supply
            copies = np.where(oversold[problem.item], fallback, copies)
        return copies

    def narrowed(self, estimate: Estimate, share: float, noise: float) -> Estimate | None:
        """A step of a dive: fix the agents with one bundle, and this share of the others.

        None if no agent has more than one bundle, or none of theirs is within the supply.
        """
        if estimate.relaxed is None:
            return None
        problem, (agent, bundle, edge, copies) = self.market.problem, estimate.relaxed.bundles
        shares, low, high = estimate.relaxed.shares, estimate.low.copy(), estimate.high.copy()
        split = len(set(agent[shares < 1 - WHOLE].tolist()))
        wanted = int(split * share) + (split > 0)
        rank = shares * (1 + noise * scattered(len(shares), self.effort.done))
        rank[shares > 1 - WHOLE] = np.inf
        spare = self.market.supply - np.bincount(problem.item, low, problem.items)
        fixed = np.bincount(problem.agent, high - low, problem.agents) == 0
        ends = np.searchsorted(bundle, np.arange(len(agent) + 1)).tolist()
        taken = 0
        for k in np.argsort(-rank, kind="stable").tolist():
            if taken == wanted:
                break
            if not fixed[agent[k]]:
                edges, counts = edge[ends[k] : ends[k + 1]], copies[ends[k] : ends[k + 1]]
                more = np.bincount(problem.item[edges], counts - low[edges], problem.items)
                if (more <= spare).all():
                    spare -= more
                    low[edges], fixed[agent[k]] = counts, True
                    taken += shares[k] < 1 - WHOLE
        self.effort.spend(100 + 8 * len(shares))
        high = np.where(fixed[problem.agent], low, high)
        return Estimate(low, high, estimate.prices, estimate.radius) if taken else None
