"""Column generation in a box around the best prices so far, and allocations from its solutions."""

from collections.abc import Callable, Iterator

import attrs
import numpy as np

from exact_mba.base.arrays import Floats, Mask, max_by, scattered
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.knapsacks.bundles import added_up, on_rows
from exact_mba.solver.search.knapsacks.demand import Market, Wanted, demand, useful_copies
from exact_mba.solver.search.knapsacks.master import Box, Master, Relaxed
from exact_mba.solver.search.parameters import ColumnGeneration as Tuned
from exact_mba.solver.search.ranges import Ranges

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
        # The price at which no edge of a row profits, or 0 if it has room for all who can use it.
        rows = problem.shared_rows
        self.top = max_by(rows.row, market.bid[rows.edge] / (rows.share + 1e-30), 0 * market.size)
        self.top *= rows.taken(useful_copies(problem).astype(float)) > market.size
        self._most = min(max(Tuned.bundles // problem.agents, 2), Tuned.bundles_per_agent)

    def estimate(self, ranges: Ranges, prices: Floats, distance: float) -> Estimate:
        """The start for a bound that has to fall by about `distance`."""
        worth = float((self.top * self.market.size).sum()) + 1
        radius = min(max(Tuned.radius * distance / worth, Tuned.least_radius), Tuned.most_radius)
        low, high = (side.astype(float) for side in ranges)
        return Estimate(low, high, np.minimum(prices, self.top), radius)

    def sold_out(self, low: Floats) -> Mask:
        """The rows of the items whose copies are all taken."""
        problem, size = self.market.problem, self.market.size
        is_item = np.arange(len(size)) < problem.items
        return (np.bincount(problem.item, low, len(size)) >= size) & is_item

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
        leeway, radius = Tuned.leeway, estimate.radius
        while (best := estimate.bound) > target():
            box = Box(estimate.prices, radius * self.top, leeway)
            for _ in range(10 + len(self.market.size) // 50 + self.market.problem.agents // 50):
                if (relaxed := self.master.solve(box)) or not self.master.is_unfinished:
                    break
                yield
            if relaxed is None:
                return
            estimate.relaxed = relaxed
            promised, is_new = best - relaxed.value, False
            enough = tail() * (best - target()) / (Tuned.distrust if relaxed.trades else 1)
            if promised > max(enough, PRECISION * abs(best)):
                bound, is_new = tried(relaxed.prices, relaxed.profits)
                if best - bound > promised / 3:
                    radius = min(radius * Tuned.wider, max(radius, Tuned.most_radius))
                elif bound > best:
                    radius = max(radius * Tuned.narrower, estimate.radius * Tuned.narrowest)
            yield
            if not is_new:
                if not relaxed.trades or radius > 1e3:
                    return
                leeway, radius = 0, radius * (1 if leeway else 4)

    def rounded(self, estimate: Estimate) -> Floats:
        """Copies within the supply and the limits, near the last solution."""
        if estimate.relaxed is None:
            return estimate.low
        market, x = self.market, estimate.relaxed.x
        copies = np.floor(x + 0.5 - WHOLE)
        for fallback in np.floor(x + WHOLE), estimate.low:
            is_broken = market.problem.shared_rows.taken(copies) > market.size + WHOLE
            copies = np.where(market.charges(is_broken.astype(float)) > 0, fallback, copies)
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
        spare = self.market.size - problem.shared_rows.taken(low) + WHOLE
        added = estimate.relaxed.bundles._replace(copies=copies - low[edge])
        owner, row, amount = added_up(*on_rows(added, problem.shared_rows))
        row_ends = np.searchsorted(owner, np.arange(len(agent) + 1)).tolist()
        fixed = np.bincount(problem.agent, high - low, problem.agents) == 0
        ends = np.searchsorted(bundle, np.arange(len(agent) + 1)).tolist()
        taken = 0
        for k in np.argsort(-rank, kind="stable").tolist():
            if taken == wanted:
                break
            if not fixed[agent[k]]:
                edges, counts = edge[ends[k] : ends[k + 1]], copies[ends[k] : ends[k + 1]]
                own = slice(row_ends[k], row_ends[k + 1])
                if (amount[own] <= spare[row[own]]).all():
                    spare[row[own]] -= amount[own]
                    low[edges], fixed[agent[k]] = counts, True
                    taken += shares[k] < 1 - WHOLE
        self.effort.spend(100 + 8 * len(shares))
        high = np.where(fixed[problem.agent], low, high)
        return Estimate(low, high, estimate.prices, estimate.radius) if taken else None
