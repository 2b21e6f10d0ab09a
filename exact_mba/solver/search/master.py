"""The configuration LP over the bundles found so far, in HiGHS. It only proposes prices."""

import time
from typing import Any, NamedTuple

import numpy as np

from exact_mba.solver.search.knapsack import OutOfTime
from exact_mba.solver.search.lagrangian import Bundle, Lagrangian, Limits

# HiGHS cannot be interrupted, so it runs in stretches of this length.
STRETCH_SECONDS = 1.0
PRIMAL_SIMPLEX = 4
TOLERANCE = 1e-9


class Relaxed(NamedTuple):
    """An optimum of the master: its value and prices in the Lagrangian's scale, and its x."""

    value: int
    prices: list[int]
    x: dict[int, float]


class Master:
    """Each agent takes one bundle, in fractions. A row holds an item's copies over its supply."""

    def __init__(self, market: Lagrangian) -> None:
        import highspy

        self._market, self._status = market, highspy.HighsModelStatus
        self._top = max(market.bid)
        self._bundles: list[Bundle] = []
        # For each agent, the column of each of its bundles.
        self._columns: list[dict[frozenset[tuple[int, int]], int]] = [{} for _ in market.budget]
        self._barred: list[int] = []
        solver: Any = highspy.Highs
        self._highs = highs = solver()
        for option in [
            ("output_flag", False),
            ("presolve", "off"),
            ("simplex_strategy", PRIMAL_SIMPLEX),
        ]:
            highs.setOptionValue(*option)
        agents, items = len(market.budget), len(market.supply)
        lower = np.array([1.0] * agents + [-np.inf] * items)
        nothing = np.zeros(0, dtype=np.int32)
        highs.addRows(len(lower), lower, np.ones(len(lower)), 0, nothing, nothing, np.zeros(0))

    def add(self, bundles: list[Bundle]) -> bool:
        """Offer one bundle for each agent. Says whether any was new."""
        market, agents = self._market, len(self._columns)
        costs, starts, shares = [], [], []
        rows: list[int] = []
        for agent, bundle in enumerate(bundles):
            key = frozenset(bundle.items())
            if key not in self._columns[agent]:
                self._columns[agent][key] = len(self._bundles)
                self._bundles.append(bundle)
                costs.append(-market.earnings(agent, bundle) / self._top)
                starts.append(len(rows))
                rows += [agent, *(agents + market.item[edge] for edge in bundle)]
                shares += [1.0, *(n / market.supply[market.item[e]] for e, n in bundle.items())]
        if new := len(costs):
            entries = np.array(starts, np.int32), np.array(rows, np.int32), np.array(shares)
            bounds = np.zeros(new), np.full(new, np.inf)
            self._highs.addCols(new, np.array(costs), *bounds, len(rows), *entries)
        return new > 0

    def restrict(self, limits: Limits) -> None:
        """Bar the bundles that break the limits, and add the least ones that keep to them."""
        least: list[Bundle] = [{} for _ in self._columns]
        barred = set()
        for edge, (low, high) in limits.items():
            agent = self._market.agent[edge]
            if low:
                least[agent][edge] = low
            for column in self._columns[agent].values():
                if not low <= self._bundles[column].get(edge, 0) <= high:
                    barred.add(column)
        before, self._barred = self._barred, sorted(barred)
        for columns, upper in (before, np.inf), (self._barred, 0.0):
            if count := len(columns):
                bounds = np.zeros(count), np.full(count, upper)
                self._highs.changeColsBounds(count, np.array(columns, np.int32), *bounds)
        self.add(least)

    def solve(self) -> Relaxed | None:
        """None if doubles are not enough for it."""
        highs, market = self._highs, self._market
        while True:
            left = market.deadline - time.monotonic()
            if left <= 0:
                raise OutOfTime
            highs.setOptionValue("time_limit", highs.getRunTime() + min(left, STRETCH_SECONDS))
            highs.run()
            if highs.getModelStatus() != self._status.kTimeLimit:
                break
        if highs.getModelStatus() != self._status.kOptimal:
            return None
        solution = highs.getSolution()
        duals = solution.row_dual[len(self._columns) :]
        prices = [self._scaled(-d / max(s, 1)) for d, s in zip(duals, market.supply, strict=True)]
        x: dict[int, float] = {}
        for bundle, share in zip(self._bundles, solution.col_value, strict=True):
            if share > TOLERANCE:
                for edge, copies in bundle.items():
                    x[edge] = x.get(edge, 0.0) + share * copies
        return Relaxed(self._scaled(-highs.getObjectiveValue()), prices, x)

    def _scaled(self, amount: float) -> int:
        numerator, denominator = max(amount, 0.0).as_integer_ratio()
        return (2 * numerator * self._top * self._market.scale + denominator) // (2 * denominator)
