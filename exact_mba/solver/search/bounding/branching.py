"""Branch and price on one component, whose amounts have no common divisor.

Doubles find each node's prices, and exact knapsacks then give its bound. The node with the highest
bound is worked on first.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

import numpy as np

from exact_mba.base.arrays import Floats, Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.bounding.columns import WHOLE, Columns, Estimate
from exact_mba.solver.search.bounding.demand import TOP, market_of
from exact_mba.solver.search.bounding.tree import Allowance, Node, ProofTree
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.proofs import Branch
from exact_mba.solver.search.tidy import spare_copies, tidied

# A node is split once its bound can fall by no more than this share of its distance to the value.
TAIL = 0.05
# The work between two exact bounds of one node, in multiples of what the last one took.
PROOF_PAUSE = 6
LEAST_RADIUS = 1e-6


class Prover:
    def __init__(
        self, problem: Problem, copies: Integers, bound: int, allowance: Allowance, effort: Effort
    ) -> None:
        self.problem, self.effort, self.market = problem, effort, market_of(problem)
        self.tree = ProofTree(problem, bound, allowance, effort)
        self.copies, self.value = copies, problem.value(copies)
        self._columns = Columns(self.market, copies.astype(float), effort)
        self._open: list[tuple[int, int, Node, Floats, float]] = []
        self._serial = count()
        self._present: tuple[Node, Estimate] | None = None
        self._next_proof = effort.done + 30 * len(problem.bid) + 100_000
        self._dives = self._dive_work = self._work = 0

    def offer(self, copies: Integers) -> None:
        """Take this allocation if it is better."""
        if (value := self.problem.value(copies)) > self.value:
            self.copies, self.value = copies, value

    def steps(self, prices: Floats) -> Iterator[None]:
        """Tighten the bound until it meets the value. Pauses often.

        `prices` are in multiples of the highest bid.
        """
        root = self.tree.root
        prices = prices * self.market.bid.max()
        worth = float((self._columns.top * np.minimum(self.market.supply, 1e30)).sum())
        distance = self._in_doubles(root.bound - self.value)
        self._push(root, prices, min(2 * distance / worth, 0.2))
        while self._open:
            _, _, node, prices, radius = heappop(self._open)
            if node.bound <= self.value:
                return
            low, high = (side.astype(float) for side in self.tree.ranges(node))
            estimate = Estimate(low, high, prices, max(radius, LEAST_RADIUS))
            self._present = node, estimate
            started = self.effort.done
            for _ in self._solve(estimate):
                if self.effort.done > self._next_proof:
                    self.settle()
                self._work += self.effort.done - started
                yield
                started = self.effort.done
            self.settle()
            if node.bound > self.value and (self.tree.is_growing or self._has_hope(estimate)):
                if self._has_hope(estimate) and self._dive_work * (1 + self._dives) <= self._work:
                    yield from self._dive(estimate)
                self._split(node, estimate)
            self._present = None
            yield

    def settle(self) -> None:
        """Turn what doubles have found of the present node into an allocation and a bound."""
        if self._present is None:
            return
        node, estimate = self._present
        if self._has_hope(estimate):
            self._round(estimate)
        started = self.effort.done
        if estimate.bound < self._in_doubles(node.bound) * (1 + 1e-9) or node.proof is None:
            # The copies of an item that is sold out are all paid back, whatever its price.
            prices = np.where(self._columns.sold_out(estimate.low), TOP, estimate.prices)
            self.tree.price(node, prices / TOP, self.market.unit)
        pause = PROOF_PAUSE * (self.effort.done - started)
        self._next_proof = self.effort.done + max(pause, 100_000)

    def _in_doubles(self, amount: int) -> float:
        return amount * TOP / self.market.unit

    def _has_hope(self, estimate: Estimate) -> bool:
        """Whether the estimate leaves room for a better allocation."""
        return estimate.bound > self._in_doubles(20 * self.value + 19) / 20 * (1 + 1e-12)

    def _solve(self, estimate: Estimate, tail: float = TAIL) -> Iterator[None]:
        for _ in self._columns.generate(estimate):
            yield
            if not self._has_hope(estimate):
                return
            if (relaxed := estimate.relaxed) and not relaxed.trades:
                distance = estimate.bound - self._in_doubles(self.value + 1)
                if estimate.bound - relaxed.value < tail * distance:
                    return

    def _round(self, estimate: Estimate) -> None:
        counts = self._columns.rounded(estimate).tolist()
        copies = np.array(list(map(int, counts)), dtype=self.copies.dtype)
        self.effort.spend(200 + len(copies) / 2)
        if (spare_copies(self.problem, copies) >= 0).all():
            self.offer(tidied(self.problem, copies))

    def _dive(self, estimate: Estimate) -> Iterator[None]:
        """Fix more and more agents to their bundles, in search of a better allocation."""
        noise = min(self._dives / 4, 1)
        self._dives += 1
        while self._has_hope(estimate):
            if (deeper := self._columns.narrowed(estimate, 0.1, noise)) is None:
                return
            estimate, started = deeper, self.effort.done
            for _ in self._solve(estimate, 4 * TAIL):
                self._dive_work += self.effort.done - started
                yield
                started = self.effort.done
            self._round(estimate)

    def _push(self, node: Node, prices: Floats, radius: float) -> None:
        heappush(self._open, (-node.bound, -next(self._serial), node, prices, radius))

    def _split(self, node: Node, estimate: Estimate) -> None:
        if node.bound <= self.value:
            return
        ranges = self.tree.ranges(node)
        if (branch := self._choose(estimate, *ranges)) is None:
            # Every count is fixed, so prices of 0 give this very allocation's value.
            self.offer(tidied(self.problem, ranges.low))
            self.tree.price(node, 0 * estimate.prices, 1)
            return
        for child in self.tree.split(node, branch):
            self._push(child, estimate.prices, estimate.radius)

    def _choose(self, estimate: Estimate, low: Integers, high: Integers) -> Branch | None:
        """The edge with the most money in doubt, or else any edge that is not fixed."""
        free = np.flatnonzero(low < high)
        if not len(free):
            return None
        x = estimate.relaxed.x if estimate.relaxed else estimate.low
        doubt = np.abs(x - np.round(x))
        doubt[doubt < WHOLE] = 0
        # An offer in use under one that is not full.
        skips = (x > WHOLE) & np.roll(x < estimate.high - WHOLE, 1) & ~self.problem.bid_starts()
        doubt = np.maximum(doubt, skips * WHOLE * 10) + 1e-12 * (1 + (x > estimate.low))
        edge = int(free[(doubt * self.market.bid)[free].argmax()])
        at = 0 if skips[edge] else int(x[edge] + WHOLE)
        return Branch(
            edge, self.tree.above(edge) + max(int(low[edge]), min(at, int(high[edge]) - 1))
        )
