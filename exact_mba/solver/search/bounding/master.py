"""The configuration LP over the bundles found so far, in HiGHS. It only proposes.

Each agent takes one bundle, in fractions. A column holds only what its bundle changes in the first
allocation, which keeps it short. Copies can be bought and sold at the two ends of a box of prices,
so the LP's own prices stay in that box.
"""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Mask, scattered, sum_by
from exact_mba.solver.search.bounding.demand import Bundles, Market, added_up, entries_of
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.highs import new_highs

# HiGHS cannot be interrupted, so it runs in stretches of this many pivots.
STRETCH = 2_000
PRIMAL_SIMPLEX = 4
TOLERANCE = 1e-7
# Once there are this many bundles for each row, the half that was used longest ago is dropped.
BUNDLES_PER_ROW, LEAST_BUNDLES = 6, 600


class Relaxed(NamedTuple):
    value: float
    prices: Floats
    # The bundles in use, with the share of each, and the copies on each edge that this makes.
    bundles: Bundles
    shares: Floats
    x: Floats
    # Whether it buys or sells, and so is no solution of the configuration LP.
    trades: bool


class Master:
    def __init__(self, market: Market, copies: Floats, effort: Effort) -> None:
        problem = market.problem
        self._market, self._effort, self._first = market, effort, copies
        self._held = np.flatnonzero(copies)
        won = np.bincount(problem.agent, market.bid * copies, problem.agents)
        self._earned = np.minimum(market.budget, won)
        self._marks = (scattered(len(copies) + problem.agents) * 2**62).astype(np.uint64)
        nothing = np.zeros(0, dtype=np.intp)
        self._bundles = Bundles(nothing, nothing, nothing, np.zeros(0))
        self._keys, self._last_used = np.zeros(0, dtype=np.uint64), nothing
        self._allowed, self._solves = np.zeros(0, dtype=bool), 0

        self._highs = highs = new_highs(presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        highs.setOptionValue("simplex_iteration_limit", STRETCH)
        spare = market.supply - np.bincount(problem.item, copies, problem.items)
        ones = np.ones(problem.agents)
        lower, upper = np.append(ones, np.full(problem.items, -np.inf)), np.append(ones, spare)
        highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
        self._trades = np.arange(2 * problem.items)
        rows, signs = self._trades % problem.items, np.repeat([-1.0, 1.0], problem.items)
        self._add_columns(np.zeros(len(rows)), self._trades, problem.agents + rows, signs)
        self.add_allocation(copies)

    def add_allocation(self, copies: Floats) -> None:
        problem, held = self._market.problem, np.flatnonzero(copies)
        self.add(Bundles(np.arange(problem.agents), problem.agent[held], held, copies[held]))

    def add(self, bundles: Bundles) -> bool:
        """Says whether any was new. All keep to the ranges."""
        market, problem = self._market, self._market.problem
        keys = self._marks[len(market.bid) + bundles.agent]
        np.add.at(
            keys, bundles.bundle, self._marks[bundles.edge] * bundles.copies.astype(np.uint64)
        )
        known = set(self._keys.tolist())
        first = {key: k for k, key in enumerate(keys.tolist()) if key not in known}
        new = np.zeros(len(keys), dtype=bool)
        new[list(first.values())] = True
        self._effort.spend(40 + (len(known) + len(bundles.edge)) / 10)
        if not new.any():
            return False
        agent, bundle, edge, copies = _selected(bundles, new)
        count, old = len(agent), self._bundles
        won = np.bincount(bundle, market.bid[edge] * copies, count)
        gain = np.minimum(market.budget[agent], won) - self._earned[agent]
        owner, place = entries_of(agent, problem.agent[self._held])
        items = problem.item[np.concatenate([edge, self._held[place]])]
        entries = added_up(
            np.concatenate([np.arange(count), bundle, owner]),
            np.concatenate([agent, problem.agents + items]),
            np.concatenate([np.ones(count), copies, -self._first[self._held[place]]]),
        )
        self._add_columns(-gain, *entries)
        added = agent, bundle + len(old.agent), edge, copies
        self._bundles = Bundles._make(map(np.concatenate, zip(old, added, strict=True)))
        self._keys = np.append(self._keys, keys[new])
        self._last_used = np.append(self._last_used, np.full(count, self._solves))
        self._allowed = np.append(self._allowed, np.ones(count, dtype=bool))
        self._effort.spend(150 + len(edge) / 5)
        return True

    def restrict(self, low: Floats, high: Floats) -> None:
        """Bar the bundles that leave the ranges, and add the least ones that keep to them."""
        problem, (agent, bundle, edge, copies) = self._market.problem, self._bundles
        needed = np.bincount(problem.agent, low, problem.agents)[agent]
        allowed = np.bincount(bundle, np.minimum(copies, low[edge]), len(agent)) == needed
        allowed[bundle[copies > high[edge]]] = False
        changed, self._allowed = np.flatnonzero(allowed != self._allowed), allowed
        bounds = np.zeros(len(changed)), np.where(allowed[changed], np.inf, 0)
        self._highs.changeColsBounds(len(changed), changed + len(self._trades), *bounds)
        self._effort.spend(60 + len(edge) / 50)
        self.add_allocation(low)

    def solve(self, cheapest: Floats, dearest: Floats) -> Relaxed | None:
        """None if doubles are not enough for it."""
        highs, problem, trades = self._highs, self._market.problem, len(self._trades)
        highs.changeColsCost(trades, self._trades, np.append(dearest, -cheapest))
        size = highs.getNumRow() + highs.getNumCol() + highs.getNumNz() / 4
        for _ in range(10 + highs.getNumRow() // 50):
            highs.run()
            pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            self._effort.spend(250 + size / 2 + pivots * (5 + size / 150))
            if (status := highs.getModelStatus().name) != "kIterationLimit":
                break
        if status != "kOptimal":
            highs.clearSolver()
            return None
        solution = highs.getSolution()
        prices = np.clip(-np.array(solution.row_dual[problem.agents :]), cheapest, dearest)
        traded, shares = np.split(np.array(solution.col_value), [trades])
        used = shares > TOLERANCE
        bundles, shares = _selected(self._bundles, used), shares[used]
        x = sum_by(bundles.edge, shares[bundles.bundle] * bundles.copies, len(problem.bid))
        value = float(self._earned.sum() - highs.getObjectiveValue())
        is_trading = bool((traded[np.append(dearest, cheapest) > 0] > TOLERANCE).any())
        self._solves += 1
        self._forget(np.abs(solution.col_dual[trades:]) < TOLERANCE, used)
        return Relaxed(value, prices, bundles, shares, x, is_trading)

    def _forget(self, tight: Mask, used: Mask) -> None:
        self._last_used[tight | used] = self._solves
        if len(used) > LEAST_BUNDLES + BUNDLES_PER_ROW * self._highs.getNumRow():
            kept = self._last_used >= min(np.median(self._last_used) + 1, self._solves - 1)
            gone = np.flatnonzero(~kept)
            self._highs.deleteCols(len(gone), gone + len(self._trades))
            self._bundles = _selected(self._bundles, kept)
            self._keys, self._last_used = self._keys[kept], self._last_used[kept]
            self._allowed = self._allowed[kept]

    def _add_columns(self, costs: Floats, column: Indices, row: Indices, values: Floats) -> None:
        count = len(costs)
        starts = np.searchsorted(column, np.arange(count))
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *bounds, len(row), starts, row, values)


def _selected(bundles: Bundles, wanted: Mask) -> Bundles:
    entries = wanted[bundles.bundle]
    number = (np.cumsum(wanted) - 1)[bundles.bundle[entries]]
    return Bundles(bundles.agent[wanted], number, bundles.edge[entries], bundles.copies[entries])
