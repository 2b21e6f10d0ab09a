"""The configuration LP over the bundles found so far, in HiGHS. It only proposes.

Each agent takes one bundle, in fractions. A column holds only what its bundle changes in the first
allocation, which keeps it short. Copies can be bought and sold at the two ends of a box of prices,
so the LP's own prices stay in that box. A small part of a copy can be traded at the box's centre,
so a price moves only where that gains something.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import Floats, Mask, max_by, scattered, sum_by
from exact_mba.solver.search.bounding.bundles import Bundles, added_up, entries_of
from exact_mba.solver.search.bounding.demand import Market
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.highs import add_columns, add_rows, make_whole, new_highs, run_briefly

# HiGHS cannot be interrupted, so it runs in stretches of this many pivots.
STRETCH = 2_000
TOLERANCE = 1e-7
# Once there are this many bundles for each row, the half that was used longest ago is dropped.
BUNDLES_PER_ROW, LEAST_BUNDLES = 6, 600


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
        problem, items = market.problem, market.problem.items
        self._market, self._effort = market, effort
        self._first = first = self._bundles_of(copies)
        self._earned = self._earnings(first)
        self._spare = market.supply - sum_by(problem.item, copies, items)
        self._marks = (scattered(len(copies) + problem.agents, 1) * 2**62).astype(np.uint64)
        self._bundles = first.selected(np.zeros(problem.agents, dtype=bool))
        self._keys, self._last_used = np.zeros(0, dtype=np.uint64), np.zeros(0, dtype=np.intp)
        self._allowed, self._solves, self._leeway = np.zeros(0, dtype=bool), 0, np.nan

        self._highs = self._new_program(
            presolve="off", simplex_scale_strategy=0, simplex_iteration_limit=STRETCH
        )
        # The first columns buy, sell, and trade at the centre.
        self._trades = trades = np.arange(3 * items)
        entries = trades, problem.agents + trades % items, np.repeat([-1.0, 1.0, -1.0], items)
        add_columns(self._highs, np.zeros(len(trades)), _from_zero(len(trades), np.inf), entries)
        self.add(first)

    def add(self, bundles: Bundles) -> bool:
        """Says whether any was new."""
        keys, known = self._keys_of(bundles), set(self._keys.tolist())
        fresh = {key: k for k, key in enumerate(keys.tolist()) if key not in known}
        self._effort.spend(40 + (len(known) + len(bundles.edge)) / 10)
        if not fresh:
            return False
        new = np.zeros(len(keys), dtype=bool)
        new[list(fresh.values())] = True
        bundles = bundles.selected(new)
        self._add_columns(self._highs, bundles, np.inf)
        self._bundles = self._bundles.followed_by(bundles)
        self._keys = np.append(self._keys, keys[new])
        self._last_used = np.append(self._last_used, np.full(len(fresh), self._solves))
        self._allowed = np.append(self._allowed, np.ones(len(fresh), dtype=bool))
        self._effort.spend(200 + len(bundles.edge) / 5)
        return True

    def restrict(self, low: Floats, high: Floats) -> None:
        """Bar the bundles that leave the ranges, and add the least ones that keep to them."""
        problem, (agent, bundle, edge, copies) = self._market.problem, self._bundles
        needed = sum_by(problem.agent, low, problem.agents)[agent]
        allowed = sum_by(bundle, np.minimum(copies, low[edge]), len(agent)) == needed
        allowed[bundle[copies > high[edge]]] = False
        changed, self._allowed = np.flatnonzero(allowed != self._allowed), allowed
        bounds = np.zeros(len(changed)), np.where(allowed[changed], np.inf, 0)
        self._highs.changeColsBounds(len(changed), changed + len(self._trades), *bounds)
        self._effort.spend(80 + len(edge) / 50)
        self.add(self._bundles_of(low))

    def value(self, box: Box) -> float:
        """The optimum, or infinity if doubles are not enough for it."""
        highs, items, (centre, reach, leeway) = self._highs, len(box.centre), box
        costs = np.concatenate([centre + reach, -np.maximum(centre - reach, 0), centre])
        highs.changeColsCost(len(costs), self._trades, costs)
        if leeway != self._leeway:
            self._leeway, most = leeway, np.full(items, leeway)
            highs.changeColsBounds(items, self._trades[-items:], -most, most)
        size = highs.getNumRow() + highs.getNumCol() + highs.getNumNz() / 4
        for _ in range(10 + highs.getNumRow() // 50):
            highs.run()
            pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            self._effort.spend(300 + size / 3 + pivots * (5 + size**0.5 / 3))
            if (status := highs.getModelStatus().name) != "kIterationLimit":
                break
        if status != "kOptimal":
            highs.clearSolver()
            return np.inf
        return float(self._earned.sum() - highs.getObjectiveValue())

    def solve(self, box: Box) -> Relaxed | None:
        if (value := self.value(box)) == np.inf:
            return None
        problem, solution = self._market.problem, self._highs.getSolution()
        cheapest = np.maximum(box.centre - box.reach, 0)
        gains, prices = np.split(-np.array(solution.row_dual), [problem.agents])
        prices = np.clip(prices, cheapest, box.centre + box.reach)
        profits = self._earned - self._first.totals(prices[problem.item]) + gains
        traded, shares = np.split(np.array(solution.col_value), [len(self._trades)])
        bought, sold, shifted = traded.reshape(3, -1)
        trades = max((bought + shifted).max(), (cheapest * (sold - shifted)).max()) > TOLERANCE
        used = shares > TOLERANCE
        bundles, shares = self._bundles.selected(used), shares[used]
        self._forget(used | (np.abs(solution.col_dual[len(self._trades) :]) < TOLERANCE))
        x = bundles.mixed(shares, len(problem.bid))
        return Relaxed(value, prices, profits, bundles, shares, x, bool(trades))

    def combined(
        self, copies: Floats, more: Bundles, prices: Floats, gap: float, most: int
    ) -> Floats:
        """The best allocation that HiGHS finds among the bundles of this one and `most` others.

        Those lose the least at the prices, and less than `gap`.
        """
        problem, present = self._market.problem, self._bundles_of(copies)
        pool = self._bundles.selected(self._allowed).followed_by(more)
        profit = self._earnings(pool) - pool.totals(prices[problem.item])
        loss = max_by(pool.agent, profit, np.full(problem.agents, -np.inf))[pool.agent] - profit
        keys, is_new = self._keys_of(pool), np.zeros(len(loss), dtype=bool)
        is_new[np.unique(keys, return_index=True)[1]] = True
        loss[~is_new | np.isin(keys, self._keys_of(present))] = np.inf
        wanted = np.zeros(len(loss), dtype=bool)
        wanted[np.argsort(loss, kind="stable")[:most]] = True
        pool = present.followed_by(pool.selected(wanted & (loss < gap)))
        highs, count = self._new_program(), len(pool.agent)
        self._add_columns(highs, pool, 1)
        make_whole(highs, np.arange(count))
        highs.setSolution(count, np.arange(count), 1.0 * (np.arange(count) < problem.agents))
        run_briefly(highs, self._effort)
        solution = highs.getSolution()
        shares = np.rint(solution.col_value)
        return pool.mixed(shares, len(copies)) if solution.value_valid else copies

    def _forget(self, in_use: Mask) -> None:
        self._solves += 1
        self._last_used[in_use] = self._solves
        if len(in_use) > LEAST_BUNDLES + BUNDLES_PER_ROW * self._highs.getNumRow():
            kept = self._last_used >= min(np.median(self._last_used) + 1, self._solves - 1)
            gone = np.flatnonzero(~kept)
            self._highs.deleteCols(len(gone), gone + len(self._trades))
            self._bundles = self._bundles.selected(kept)
            self._keys, self._last_used = self._keys[kept], self._last_used[kept]
            self._allowed = self._allowed[kept]

    def _bundles_of(self, copies: Floats) -> Bundles:
        problem, held = self._market.problem, np.flatnonzero(copies)
        return Bundles(np.arange(problem.agents), problem.agent[held], held, copies[held])

    def _earnings(self, bundles: Bundles) -> Floats:
        return np.minimum(self._market.budget[bundles.agent], bundles.totals(self._market.bid))

    def _keys_of(self, bundles: Bundles) -> NDArray[np.uint64]:
        keys = self._marks[len(self._market.bid) + bundles.agent]
        marks = self._marks[bundles.edge] * bundles.copies.astype(np.uint64)
        np.add.at(keys, bundles.bundle, marks)
        return keys

    def _new_program(self, **options: object) -> Any:
        highs, ones = new_highs(**options), np.ones(len(self._earned))
        add_rows(highs, (ones, ones))
        add_rows(highs, (np.full(len(self._spare), -np.inf), self._spare))
        return highs

    def _add_columns(self, highs: Any, bundles: Bundles, most: float) -> None:
        problem, first, count = self._market.problem, self._first, len(bundles.agent)
        owner, place = entries_of(bundles.agent, first.bundle)
        items = problem.item[np.concatenate([bundles.edge, first.edge[place]])]
        entries = added_up(
            np.concatenate([np.arange(count), bundles.bundle, owner]),
            np.concatenate([bundles.agent, problem.agents + items]),
            np.concatenate([np.ones(count), bundles.copies, -first.copies[place]]),
        )
        gain = self._earnings(bundles) - self._earned[bundles.agent]
        add_columns(highs, gain, _from_zero(count, most), entries)


def _from_zero(count: int, most: float) -> tuple[Floats, Floats]:
    return np.zeros(count), np.full(count, float(most))
