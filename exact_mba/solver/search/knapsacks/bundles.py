"""Many bundles as one sparse matrix."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import Floats, Indices, Mask, run_starts, sum_by
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import Rows, entries_of


class Bundles(NamedTuple):
    """Bundle `k` is for `agent[k]`. It has `copies[v]` on `edge[v]` wherever `bundle[v]` is `k`."""

    agent: Indices
    bundle: Indices
    edge: Indices
    copies: Floats

    def selected(self, wanted: Mask) -> "Bundles":
        entries = wanted[self.bundle]
        number = (np.cumsum(wanted) - 1)[self.bundle[entries]]
        return Bundles(self.agent[wanted], number, self.edge[entries], self.copies[entries])

    def taken(self, numbers: Indices) -> "Bundles":
        bundle, place = entries_of(numbers, self.bundle)
        return Bundles(self.agent[numbers], bundle, self.edge[place], self.copies[place])

    def keys(self, marks: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """A hash of each, from a random mark for every edge and agent. A clash only hides one."""
        keys = marks[-1 - self.agent]
        np.add.at(keys, self.bundle, marks[self.edge] * self.copies.astype(np.uint64))
        return keys

    def followed_by(self, more: "Bundles") -> "Bundles":
        renumbered = more._replace(bundle=more.bundle + len(self.agent))
        return Bundles._make(map(np.concatenate, zip(self, renumbered, strict=True)))

    def totals(self, amounts: Floats) -> Floats:
        """What each comes to, given an amount for a copy on each edge."""
        return sum_by(self.bundle, amounts[self.edge] * self.copies, len(self.agent))

    def mixed(self, shares: Floats, edges: int) -> Floats:
        """The copies on each edge, given a share of each bundle."""
        return sum_by(self.edge, shares[self.bundle] * self.copies, edges)


def bundles_of(problem: Problem, copies: Floats) -> Bundles:
    held = np.flatnonzero(copies)
    return Bundles(np.arange(problem.agents), problem.agent[held], held, copies[held])


def on_rows(bundles: Bundles, rows: Rows) -> tuple[Indices, Indices, Floats]:
    """Entries (bundle, row, what it takes of that row in doubles), which may repeat."""
    place, entries = entries_of(bundles.edge, rows.edge)
    return bundles.bundle[place], rows.row[entries], bundles.copies[place] * rows.share[entries]


def added_up(row: Indices, column: Indices, values: Floats) -> tuple[Indices, Indices, Floats]:
    """The entries of a sparse matrix, sorted, with repeats added and zeros left out."""
    key = row * (column.max(initial=0) + 1) + column
    order = np.argsort(key, kind="stable")
    starts = run_starts(key[order])
    sums = sum_by(np.cumsum(starts) - 1, values[order], int(starts.sum()))
    first = order[starts][sums != 0]
    return row[first], column[first], sums[sums != 0]
