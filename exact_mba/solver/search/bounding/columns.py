"""Column generation in a box around the best prices so far, and allocations from its solutions."""

from collections.abc import Callable, Iterator

import attrs
import numpy as np

from exact_mba.base.arrays import Floats, Mask, max_by, scattered, sum_by
from exact_mba.solver.search.bounding.demand import Market, Wanted, demand, useful_copies
from exact_mba.solver.search.bounding.lagrangian import Ranges
from exact_mba.solver.search.bounding.master import Box, Master, Relaxed
from exact_mba.solver.search.effort import Effort

# New bundles in one round, for all agents together, and at most for one.
BUNDLES, BUNDLES_PER_AGENT = 400, 8
# The box starts this many times as wide as prices would have to move if all moved alike.
RADIUS, LEAST_RADIUS, MOST_RADIUS = 4, 1e-6, 0.25
# It grows after a good step, and shrinks after a bad one, but not below this share of its start.
WIDER, NARROWER, NARROWEST = 1.5, 0.8, 0.3
LEEWAY = 0.02
# A master that trades says less of how far the bound can fall, so it counts this many times.
DISTRUST = 10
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
        # Each item's highest bid, or 0 if it has copies for all who can use them.
        wanted = sum_by(problem.item, useful_copies(problem).astype(float), problem.items)
        self.top = max_by(problem.item, market.bid, 0 * wanted) * (wanted > market.supply)
        self._most = min(max(BUNDLES // problem.agents, 2), BUNDLES_PER_AGENT)

    def estimate(self, ranges: Ranges, prices: Floats, distance: float) -> Estimate:
        """The start for a bound that has to fall by about `distance`."""
        worth = float((self.top * self.market.supply).sum()) + 1
        radius = min(max(RADIUS * distance / worth, LEAST_RADIUS), MOST_RADIUS)
        low, high = (side.astype(float) for side in ranges)
        return Estimate(low, high, np.minimum(prices, self.top), radius)

    def sold_out(self, low: Floats) -> Mask:
        problem = self.market.problem
        return np.bincount(problem.item, low, problem.items) >= self.market.supply

    def generate(
        self, estimate: Estimate, target: Callable[[], float], tail: Callable[[], float]
    ) -> Iterator[None]:
        """Lower the estimate's bound, and pause after each round.

        It ends under the target, or once the bound can fall by only `tail` of the way there.
        """
        low = estimate.low
        high = np.where(self.sold_out(low)[self.market.problem.item], low, estimate.high)
        self.master.restrict(low, high)

        def tried(prices: Floats, known: Floats | float) -> tuple[float, bool]:
            bound, bundles = demand(
                self.market, prices, low, high, Wanted(self._most, known), self.effort
            )
            if bound < estimate.bound:
                estimate.bound, estimate.prices = bound, prices
            return bound, bound > target() and self.master.add(bundles)

        tried(estimate.prices, -np.inf)
        yield
        leeway, radius = LEEWAY, estimate.radius
        while (best := estimate.bound) > target():
            if (
                relaxed := self.master.solve(Box(estimate.prices, radius * self.top, leeway))
            ) is None:
                return
            estimate.relaxed = relaxed
            promised, is_new = best - relaxed.value, False
            enough = tail() * (best - target()) / (DISTRUST if relaxed.trades else 1)
            if promised > max(enough, PRECISION * abs(best)):
                bound, is_new = tried(relaxed.prices, relaxed.profits)
                if best - bound > promised / 3:
                    radius = min(radius * WIDER, max(radius, MOST_RADIUS))
                elif bound > best:
                    radius = max(radius * NARROWER, estimate.radius * NARROWEST)
            yield
            if not is_new:
                if not relaxed.trades or radius > 1e3:
                    return
                leeway, radius = 0, radius * (1 if leeway else 4)

    def fall(self, estimate: Estimate, low: Floats, high: Floats) -> float:
        """How far the bound would fall in these ranges, if there were no other bundles."""
        self.master.restrict(low, high)
        value = self.master.value(Box(estimate.prices, estimate.radius * self.top, 0))
        return max(estimate.bound - value, 0)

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
