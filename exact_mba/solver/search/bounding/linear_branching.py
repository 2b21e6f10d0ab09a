"""Branch and bound on the plain LP of one component, whose amounts have no common divisor.

A node takes a few pivots, and its leaf is cheap to check however many copies the agents win. The
node with the highest bound is split first, and of equal ones the newest.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats
from exact_mba.solver.search.bounding.incumbent import Incumbent
from exact_mba.solver.search.bounding.tree import Node, ProofTree
from exact_mba.solver.search.linear.changes import Point, Relaxation
from exact_mba.solver.search.linear.diving import Doubts, dive, doubts_of
from exact_mba.solver.search.linear.start import rounded
from exact_mba.solver.search.parameters import SECOND, Branching
from exact_mba.solver.search.prices import CheapLeaves
from exact_mba.solver.search.ranges import Obstacle, Ranges


class _Tried(NamedTuple):
    """One side of a branch. It has no point if something is in its way, or if HiGHS failed."""

    ranges: Ranges
    implied: Ranges | Obstacle
    point: Point | None


class _Open(NamedTuple):
    """A node that waits to be split. Tuples compare by their first two fields."""

    negative_bound: int
    negative_number: int
    node: Node
    gain: float
    doubts: Doubts


class LinearProver:
    def __init__(self, tree: ProofTree, best: Incumbent) -> None:
        self.tree, self.best, self.problem, self.effort = tree, best, best.problem, best.effort
        self._relaxation = Relaxation(self.problem, best.copies, tree.divider.whole, self.effort)
        self._leaves = CheapLeaves(self.problem)
        self._open: list[_Open] = []
        self._numbers = count()
        # For both sides of each edge: the sum of how far the bound fell for each copy by which a
        # branch moved the count, and the number of such branches.
        self._falls, self._trials = np.zeros((2, 2, len(best.copies)))
        self._node_work = self._dive_work = self._dives = 0

    @property
    def promise(self) -> int:
        """The bound that it has reached."""
        return self.tree.root.bound if self.tree.root.proved is None else self.tree.root.proved

    def steps(self) -> Iterator[None]:
        """Tighten the bound until it meets the value. Pauses often.

        Once the checker can afford no more leaves, it goes on for a better allocation alone.
        """
        effort = self.effort
        self._bound(self.tree.root, self._tried(self.tree.divider.whole, 10 * SECOND))
        while self._open and self._open[0].node.bound > self.best.value:
            yield
            *_, node, gain, doubts = heappop(self._open)
            ranges, started = self.tree.ranges(node), effort.done
            if self._may_dive():
                yield from self._dive(ranges)
                started = effort.done
            if node.bound > self.best.value:
                k, tried = self._choose(ranges, gain, doubts)
                edge, at, _ = doubts.side(k, is_more=False)
                for side, outcome in zip(self.tree.split(node, edge, at), tried, strict=True):
                    self._bound(side, outcome)
            self._node_work += effort.done - started

    def settle(self) -> None:
        """Every node is proved as soon as it is solved, so nothing is left to do."""

    def _bound(self, node: Node, tried: _Tried) -> None:
        ranges, implied, point = tried
        if not isinstance(implied, Ranges):
            self.tree.prove(node, implied)
            return
        if point is None:
            return
        top = self._relaxation.top
        self.tree.prove(node, self._leaves.evaluate(point.prices, top, ranges, implied))
        self.effort.count(70 + len(ranges.low) / 20)
        if node.bound > self.best.value:
            doubts = doubts_of(self.problem, point, implied)
            if len(doubts.edge):
                waiting = _Open(-node.bound, -next(self._numbers), node, point.gain, doubts)
                heappush(self._open, waiting)
            else:
                # Unless doubles are too coarse for the amounts, this closes the node.
                self.best.merge(rounded(self.problem, point, implied))

    def _tried(self, ranges: Ranges, most: float = SECOND) -> _Tried:
        implied = self.tree.divider.implied(ranges)
        self.effort.count(40)
        point = self._relaxation.solve(implied, most) if isinstance(implied, Ranges) else None
        return _Tried(ranges, implied, point)

    def _choose(self, ranges: Ranges, gain: float, doubts: Doubts) -> tuple[int, list[_Tried]]:
        """The doubt whose two sides lower the bound most, by the product of their falls."""
        distance = max(gain - self._relaxation.gain_of(self.best.value), 1e-12)
        edges, moves = doubts.edge, np.array([doubts.down, doubts.up])
        tried: dict[int, list[_Tried]] = {}

        def solve(k: int) -> None:
            sides = (doubts.side(k, is_more) for is_more in (False, True))
            tried[k] = [self._tried(self.tree.divider.narrowed(ranges, side)) for side in sides]
            for way, (_, implied, point) in enumerate(tried[k]):
                unknown = 0 if isinstance(implied, Ranges) else np.inf
                falls[way, k] = max(gain - point.gain, 0) if point else unknown
                self._falls[way, edges[k]] += min(falls[way, k], 3 * distance) / moves[way, k]
                self._trials[way, edges[k]] += 1

        def merits() -> Floats:
            return np.asarray((np.minimum(falls, 2 * distance) + distance / 100).prod(axis=0))

        trials = self._trials[:, edges]
        usual = (self._falls.sum() + distance) / (self._trials.sum() + 1)
        falls = np.where(trials > 0, self._falls[:, edges] / np.maximum(trials, 1), usual) * moves
        order = np.argsort(-merits(), kind="stable")
        for k in order[trials[0, order] < Branching.trials][: Branching.candidates].tolist():
            solve(k)
            if falls[:, k].min() > distance:
                break
        if (best := int(merits().argmax())) not in tried:
            solve(best)
        self.effort.count(80)
        return best, tried[best]

    def _may_dive(self) -> bool:
        """Dives grow rarer as long as they find nothing."""
        share = Branching.diving / (1 + self._dives / Branching.vain_dives)
        return (
            self._dive_work <= share * self._node_work and "linear dives" not in self.effort.without
        )

    def _dive(self, ranges: Ranges) -> Iterator[None]:
        relaxation, best, effort = self._relaxation, self.best, self.effort
        started, value = effort.done, best.value
        if first := relaxation.solve(ranges, SECOND):
            last = first
            for point in dive(
                relaxation, self.tree.divider, first, ranges, min(self._dives / 4, 1)
            ):
                if point.gain <= relaxation.gain_of(best.value):
                    break
                last = point
                self._dive_work += effort.done - started
                yield
                started = effort.done
                # With many copies, each step may only pass a fraction on to another edge.
                if self._dive_work > self._node_work + 1_000 * len(self.problem.all_rows):
                    break
            best.merge(rounded(self.problem, last, ranges))
        self._dive_work += effort.done - started
        self._dives = 1 if best.value > value else self._dives + 1
