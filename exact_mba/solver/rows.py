"""Inequalities Σ weight · copies ≤ size, as one sparse matrix of whole numbers.

An item's supply, a limit and a budget are each one such row. So whatever puts prices on rows, or
asks how much room they leave, need not know which is which.
"""

from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import Floats, Indices, Integers, max_by, stable_order, sum_by

# A quotient in doubles is cut off here, which is past all that HiGHS takes for finite.
HUGE = 2**100


@attrs.frozen(eq=False)
class Rows:
    """Entry `k` says that each copy on `edge[k]` takes `weight[k]` of `row[k]`. Sorted by edge.

    In doubles, a row is divided by its `largest` weight, and its price is that of so much weight.
    """

    size: Integers
    row: Indices
    edge: Indices
    weight: Integers

    def __len__(self) -> int:
        return len(self.size)

    def used(self, copies: Integers) -> Integers:
        return sum_by(self.row, self.weight * copies[self.edge], len(self))

    def slack(self, copies: Integers) -> Integers:
        return np.asarray(self.size - self.used(copies))

    def room(self, slack: Integers, most: Integers) -> Integers:
        """How many more copies, up to `most`, each edge could take alone."""
        room = most.copy()
        np.minimum.at(room, self.edge, slack[self.row] // self.weight)
        return room

    @cached_property
    def largest(self) -> Integers:
        return max_by(self.row, self.weight, np.ones_like(self.size))

    @cached_property
    def share(self) -> Floats:
        """Each weight in doubles."""
        return quotient(self.weight, self.largest[self.row])

    def on_edges(self, prices: Floats, edges: int) -> Floats:
        """What one copy on each edge costs at these prices, in doubles."""
        return np.asarray(np.bincount(self.edge, prices[self.row] * self.share, edges), float)

    def taken(self, x: Floats) -> Floats:
        """`used`, in doubles."""
        return np.asarray(np.bincount(self.row, x[self.edge] * self.share, len(self)), float)

    def on(self, edges: Indices) -> tuple["Rows", Indices]:
        """The rows that touch these edges, with both numbered anew, and their old numbers."""
        edge, entries = entries_of(edges, self.edge)
        numbers, row = np.unique(self.row[entries], return_inverse=True)
        return Rows(self.size[numbers], row, edge, self.weight[entries]), numbers

    def followed_by(self, more: "Rows") -> "Rows":
        order = stable_order(edge := np.append(self.edge, more.edge))
        row, weight = np.append(self.row, more.row + len(self)), np.append(self.weight, more.weight)
        return Rows(np.append(self.size, more.size), row[order], edge[order], weight[order])


def entries_of(wanted: Indices, group: Indices) -> tuple[Indices, Indices]:
    """All (k, v) with `group[v] == wanted[k]`, for sorted groups."""
    start = np.searchsorted(group, wanted)
    sizes = np.searchsorted(group, wanted, side="right") - start
    owner = np.repeat(np.arange(len(wanted)), sizes)
    return owner, np.arange(len(owner)) + (start + sizes - np.cumsum(sizes))[owner]


def quotient(amounts: Integers, divisors: NDArray[Any] | int) -> Floats:
    """In doubles, however long the integers are. Divisors are positive."""
    if amounts.dtype == object or np.asarray(divisors).dtype == object:
        most = np.asarray(divisors, dtype=object) * HUGE
        amounts = np.maximum(np.minimum(amounts.astype(object), most), -most)
    return np.asarray(amounts / divisors, dtype=np.float64)
