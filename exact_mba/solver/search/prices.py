"""Exact prices on rows, and the bound that they give where budgets are priced too.

With a price on every row, no allocation within the ranges earns more than

    Σ price · size  +  Σ max over each edge's range of (bid − what its rows charge) · copies.

That is at least what the knapsacks' fractional relaxations give at the same prices on items and
limits. So the checker accepts such a *cheap* leaf without solving a knapsack, whatever the copies.
"""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Integers, Mask, max_by, sum_by
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import HUGE, Rows
from exact_mba.solver.search.ranges import Ranges, whole_ranges


class Pricing(NamedTuple):
    """Prices of items and then of limits, in whole numbers of 1 / scale, and their bound."""

    prices: Integers
    scale: int
    # Rounded down to a whole number.
    bound: int
    # What the leaf costs the checker.
    work: int
    # The edges whose ranges it takes to end where `Divider.implied` has them end.
    trimmed: tuple[int, ...] = ()


def leaf_work(problem: Problem) -> int:
    """What a leaf costs the checker before it solves any knapsack exactly."""
    rows = problem.shared_rows
    return length_factor(problem) * (20 + 3 * (len(rows) + problem.agents) + len(rows.row))


def length_factor(problem: Problem) -> int:
    """How many times as long the arithmetic takes as on short numbers."""
    largest = int(problem.budget[~problem.unlimited].max(initial=problem.bid.max()))
    return 1 + (largest.bit_length() // 1024) ** 2


class PriceGrid:
    """Turns prices in doubles into whole numbers of 1 / scale, and charges those exactly."""

    def __init__(self, problem: Problem, rows: Rows) -> None:
        self.problem, self.rows = problem, rows
        # Past its ceiling, a row's price alone is more than any of its edges bids.
        ceiling = max_by(rows.row, -(-problem.bid[rows.edge] // rows.weight), 0 * rows.size)
        reach = rows.used(whole_ranges(problem).high)
        ceiling[reach <= rows.size] = 0
        # Fine enough that rounding the prices moves the bound by a small part of a unit.
        priced = sum(rows.size[ceiling > 0].tolist())
        self.scale: int = 10 ** (priced.bit_length() * 3 // 10 + 3)
        most = sum(map(int.__mul__, ceiling.tolist(), reach.tolist())) + int(problem.bid.sum())
        most += int((problem.bid * problem.limit).sum()) + int(ceiling.sum())
        self.kind = (
            np.int64 if 4 * most * self.scale < 2**62 and rows.size.dtype != object else object
        )
        self._ceiling = ceiling.astype(self.kind) * self.scale
        self._weight = rows.weight.astype(self.kind)

    def rounded(self, prices: Floats, unit: int) -> Integers:
        """`prices` are in multiples of `unit`, and are those of the rows in doubles."""
        prices, unit = np.fmin(np.fmax(prices, 0), float(HUGE)), unit * self.scale
        if self.kind is np.int64:
            whole = np.minimum(prices * (unit / self.rows.largest), 2.0**62)
            return np.asarray(np.minimum(np.rint(whole).astype(np.int64), self._ceiling))
        ratios = zip(
            map(float.as_integer_ratio, prices.tolist()), self.rows.largest.tolist(), strict=True
        )
        exact = [(2 * p * unit + q * n) // (2 * q * n) for (p, q), n in ratios]
        return np.asarray(np.minimum(np.array(exact, dtype=object), self._ceiling))

    def charges(self, prices: Integers) -> Integers:
        """What one copy on each edge pays to its rows."""
        return sum_by(self.rows.edge, prices[self.rows.row] * self._weight, len(self.problem.bid))


class CheapLeaves:
    def __init__(self, problem: Problem) -> None:
        self.grid = grid = PriceGrid(problem, problem.all_rows)
        self.work, self._shared = leaf_work(problem), len(problem.shared_rows)
        self._bid = problem.bid.astype(grid.kind) * grid.scale

    def terms(self, prices: Integers, ranges: Ranges) -> tuple[Integers, Integers, Mask]:
        """What each row and each edge adds to the bound, in multiples of 1 / scale, and the edges
        that count with the upper ends of their ranges."""
        margin = self._bid - self.grid.charges(prices)
        counts = np.where(earns := margin > 0, ranges.high, ranges.low)
        return prices * self.grid.rows.size, margin * counts, earns

    def evaluate(self, prices: Floats, unit: int, ranges: Ranges, implied: Ranges) -> Pricing:
        """The bound in the `implied` ranges, which lie within `ranges`."""
        whole, scale = self.grid.rounded(prices, unit), self.grid.scale
        on_rows, on_edges, earns = self.terms(whole, implied)
        bound = (int(on_rows.sum()) + int(on_edges.sum())) // scale
        trimmed = tuple(np.flatnonzero(earns & (implied.high < ranges.high)).tolist())
        return Pricing(whole[: self._shared], scale, bound, self.work, trimmed)
