"""The configuration LP over the bundles found so far, in HiGHS. It only proposes.

Each agent takes one bundle, in fractions. A column holds only what its bundle changes in the first
allocation, which keeps it short. Copies can be bought and sold at the two ends of a box of prices,
so the LP's own prices stay in that box. A small part of a copy can be traded at the box's centre,
so a price moves only where that gains something.
"""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Mask, sum_by
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.highs import Highs
from exact_mba.solver.search.knapsacks.bundles import Bundles, added_up, bundles_of, on_rows
from exact_mba.solver.search.knapsacks.demand import Market
from exact_mba.solver.search.parameters import SECOND, ColumnGeneration

TOLERANCE = 1e-7


class Box(NamedTuple):
    centre: Floats
    reach: Floats
    # How much of a copy of each item can be traded at the centre.
    leeway: float


class Relaxed(NamedTuple):
    value: float
    prices: Floats
    # What each agent makes of its best bundle at these prices.
    profits: Floats
    # The bundles in use, with the share of each, and the copies on each edge that this makes.
    bundles: Bundles
    shares: Floats
    x: Floats
    # Whether it buys or sells, and so is no solution of the configuration LP.
    trades: bool


class Master:
    def __init__(self, market: Market, copies: Floats, effort: Effort) -> None:
        problem, items = market.problem, len(market.size)
        self._market, self._effort, first = market, effort, bundles_of(problem, copies)
        self._bundles = first.selected(np.zeros(problem.agents, dtype=bool))
        self._keys, self._last_used = np.zeros(0, dtype=np.uint64), np.zeros(0, dtype=np.intp)
        self._allowed, self._solves, self._leeway = np.zeros(0, dtype=bool), 0, np.nan
        # The most of one bundle.
        self._most = 1.0 if problem.agents >= ColumnGeneration.many_agents else np.inf

        self._first, self._earned, self._highs = first, market.earnings(first), Highs.for_simplex()
        left = market.size - problem.shared_rows.taken(copies)
        self._highs.add_rows((np.ones(problem.agents), np.ones(problem.agents)))
        self._highs.add_rows((np.full(len(left), -np.inf), np.maximum(left, 0)))
        # The first columns buy, sell, and trade at the centre.
        self._trades = trades = np.arange(3 * items)
        entries = trades, problem.agents + trades % items, np.repeat([-1.0, 1.0, -1.0], items)
        zeros = np.zeros(len(trades))
        self._highs.add_columns(zeros, (zeros, zeros + np.inf), entries)
        self.add(first)

    def add(self, bundles: Bundles) -> bool:
        """Says whether any was new."""
        keys, known = bundles.keys(self._market.marks), set(self._keys.tolist())
        fresh = {key: k for k, key in enumerate(keys.tolist()) if key not in known}
        self._effort.spend(40 + (len(known) + len(bundles.edge)) / 10)
        if not fresh:
            return False
        new = np.zeros(len(keys), dtype=bool)
        new[list(fresh.values())] = True
        bundles = bundles.selected(new)
        self._add_columns(bundles)
        self._bundles = self._bundles.followed_by(bundles)
        self._keys = np.append(self._keys, keys[new])
        self._last_used = np.append(self._last_used, np.full(len(fresh), self._solves))
        self._allowed = np.append(self._allowed, np.ones(len(fresh), dtype=bool))
        self._effort.spend(200 + len(bundles.edge) / 5)
        return True

    def _add_columns(self, bundles: Bundles) -> None:
        problem, count = self._market.problem, len(bundles.agent)
        both = bundles.followed_by(self._first.taken(bundles.agent))
        bundle, row, amount = on_rows(both, problem.shared_rows)
        entries = added_up(
            np.append(np.arange(count), bundle % count),
            np.append(bundles.agent, problem.agents + row),
            np.append(np.ones(count), np.where(bundle < count, amount, -amount)),
        )
        gain = self._market.earnings(bundles) - self._earned[bundles.agent]
        self._highs.add_columns(gain, (np.zeros(count), np.full(count, self._most)), entries)

    def restrict(self, low: Floats, high: Floats) -> None:
        """Bar the bundles that leave the ranges, and add the least ones that keep to them."""
        problem, (agent, bundle, edge, copies) = self._market.problem, self._bundles
        needed = sum_by(problem.agent, low, problem.agents)[agent]
        allowed = sum_by(bundle, np.minimum(copies, low[edge]), len(agent)) == needed
        allowed[bundle[copies > high[edge]]] = False
        changed, self._allowed = np.flatnonzero(allowed != self._allowed), allowed
        bounds = np.zeros(len(changed)), np.where(allowed[changed], self._most, 0)
        self._highs.set_bounds(changed + len(self._trades), *bounds)
        self._effort.spend(80 + len(edge) / 50)
        self.add(bundles_of(problem, low))

    def _run(self, box: Box) -> bool:
        highs, items, (centre, reach, leeway) = self._highs, len(box.centre), box
        costs = np.concatenate([centre + reach, -np.maximum(centre - reach, 0), centre])
        highs.set_gains(self._trades, -costs)
        if leeway != self._leeway:
            self._leeway, most = leeway, np.full(items, leeway)
            highs.set_bounds(self._trades[-items:], -most, most)
        density = 2 if len(self._market.problem.limits) else 1
        return highs.run_simplex(self._effort, SECOND / 10, density)

    @property
    def is_unfinished(self) -> bool:
        """Whether the last solve has only paused, and the next would go on from there."""
        return self._highs.is_unfinished

    def solve(self, box: Box) -> Relaxed | None:
        """None if doubles are not enough for it, or if it is unfinished."""
        if not self._run(box):
            return None
        problem, solution = self._market.problem, self._highs.vertex()
        cheapest = np.maximum(box.centre - box.reach, 0)
        gains, prices = np.split(solution.prices, [problem.agents])
        prices = np.clip(prices, cheapest, box.centre + box.reach)
        profits = self._earned - self._first.totals(self._market.charges(prices)) + gains
        traded, shares = np.split(solution.columns, [len(self._trades)])
        bought, sold, shifted = traded.reshape(3, -1)
        trades = max((bought + shifted).max(), (cheapest * (sold - shifted)).max()) > TOLERANCE
        used = shares > TOLERANCE
        bundles, shares = self._bundles.selected(used), shares[used]
        self._forget(used | (np.abs(self._highs.reduced_costs()[len(self._trades) :]) < TOLERANCE))
        x = bundles.mixed(shares, len(problem.bid))
        value = float(self._earned.sum() + solution.gain)
        return Relaxed(value, prices, profits, bundles, shares, x, bool(trades))

    def _forget(self, in_use: Mask) -> None:
        self._solves += 1
        self._last_used[in_use] = self._solves
        if len(in_use) > ColumnGeneration.kept + ColumnGeneration.kept_per_row * self._highs.rows:
            kept = self._last_used >= min(np.median(self._last_used) + 1, self._solves - 1)
            gone = np.flatnonzero(~kept)
            self._highs.delete_columns(gone + len(self._trades))
            self._bundles = self._bundles.selected(kept)
            self._keys, self._last_used = self._keys[kept], self._last_used[kept]
            self._allowed = self._allowed[kept]
