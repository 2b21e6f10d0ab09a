"""A tree of one cheap leaf for every component at once, from the prices of the whole sale's LP.

In a sale with rules, this gives a bound that counts the limits, however large the sale is.
"""

import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Floats, Integers, sum_by
from exact_mba.solver.search.components import Components
from exact_mba.solver.search.prices import CheapLeaves
from exact_mba.solver.search.proofs import Leaf
from exact_mba.solver.search.ranges import whole_ranges


class Roots:
    def __init__(self, components: Components, prices: Floats) -> None:
        """`prices` are those of all rows, in multiples of the highest bid."""
        self._problem = problem = components.problem
        leaves, rows = CheapLeaves(problem), problem.all_rows
        self._scale, self._prices = (
            leaves.grid.scale,
            leaves.grid.rounded(prices, int(problem.bid.max())),
        )
        self._of_row = np.zeros(len(rows), dtype=np.intp)
        self._of_row[rows.row] = components.of_edge[rows.edge]
        on_rows, on_edges, _ = leaves.terms(self._prices, whole_ranges(problem))
        totals = sum_by(self._of_row, on_rows, problem.agents)
        totals += sum_by(components.of_edge, on_edges, problem.agents)
        # What the prices give on the whole sale, before any component is rounded down.
        self.total = int(totals.sum()) // self._scale
        self.bounds: Integers = components.rounded_down(totals // self._scale)

    def leaves(self) -> list[Leaf]:
        """One for each number of a component."""
        problem = self._problem
        leaves = [Leaf({}, {}) for _ in range(problem.agents)]
        for row in np.flatnonzero(self._prices[: len(problem.shared_rows)]).tolist():
            leaf, price = leaves[self._of_row[row]], fmpq(int(self._prices[row]), self._scale)
            if row < problem.items:
                leaf.prices[row] = price
            else:
                leaf.limit_prices[row - problem.items] = price
        return leaves
