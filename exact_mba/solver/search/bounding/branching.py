"""Branch and price on one component, whose amounts have no common divisor.

Doubles find each node's prices, and exact knapsacks then give its bound. The node with the highest
estimate is worked on first.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, islice

import numpy as np

from exact_mba.base.arrays import Floats, Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.bounding.choosing import Chooser
from exact_mba.solver.search.bounding.columns import Columns, Estimate
from exact_mba.solver.search.bounding.combining import POOL, combined
from exact_mba.solver.search.bounding.demand import TOP, market_of
from exact_mba.solver.search.bounding.tree import Allowance, Node, ProofTree
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.tidy import merged, spare_copies, tidied

# A node is split once its bound can fall by no more than this share of its distance to the value.
TAIL = 0.15
# The share of that distance that makes an exact bound worth its work, at a node's end and before.
LEAST_GAIN, EARLY_GAIN = 0.01, 0.2
FIRST_PAUSE = 500_000
# Shares of the work on nodes: for choosing branches, and for combining bundles after a start.
PROBING, COMBINING, COMBINING_START = 0.3, 0.25, 200_000
# Each step of a dive fixes this share of the undecided agents, and takes up to this many rounds.
DIVE_SHARE, DIVE_ROUNDS = 0.1, 8
# Where the bound is stuck at the LP's, only an allocation can close the gap. So a node is solved
# more closely there, and dives get this many times the work on nodes.
STUCK_TAIL, STUCK_DIVES = 0.001, 2
# Counted for each dive besides its work, so that a run of dives that do nothing ends.
DIVE_WORK = 2_000


class Prover:
    def __init__(
        self, problem: Problem, copies: Integers, bound: int, allowance: Allowance, effort: Effort
    ) -> None:
        self.problem, self.effort, self.market = problem, effort, market_of(problem)
        self.tree = ProofTree(problem, bound, allowance, effort)
        self.copies, self.value = copies, problem.value(copies)
        self._columns = Columns(self.market, copies.astype(float), effort)
        self._chooser = Chooser(self._columns)
        # Each with the negative of its parent's estimate, and that one's prices.
        self._open: list[tuple[float, int, Node, Floats]] = []
        self._serial, self._first_bound = count(), bound
        self._present: tuple[Node, Estimate] | None = None
        self._dives = self._node_work = self._dive_work = self._combining_work = 0

    def offer(self, copies: Integers) -> None:
        """Take this allocation if it is better."""
        if (value := self.problem.value(copies)) > self.value:
            self.copies, self.value = copies, value

    def steps(self, prices: Floats) -> Iterator[None]:
        """Tighten the bound until it meets the value. Pauses often.

        `prices` are in multiples of the highest bid. Once the checker can afford no more leaves,
        it goes on for a better allocation alone.
        """
        tree = self.tree
        self._push(tree.root, prices * self.market.bid.max(), np.inf)
        while self._open:
            above, _, node, prices = heappop(self._open)
            if node.bound <= self.value or not (tree.is_growing or -above > self._target()):
                continue
            distance = self._in_doubles(tree.root.bound - self.value)
            estimate = self._columns.estimate(tree.ranges(node), prices, distance)
            self._present, started = (node, estimate), self.effort.done
            yield from self._bound(node, estimate)
            work, value = self.effort.done - started, self.value
            self._node_work += work
            yield from self._find_allocations(estimate)
            if self.value > value:
                # It may need no split now.
                self._push(node, estimate.prices, estimate.bound)
            elif node.bound > self.value and (tree.is_growing or self._has_hope(estimate)):
                self._split(node, estimate, PROBING * work)
            self._present = None
            yield

    def settle(self) -> None:
        """Turn what doubles have found of the present node into an allocation and a bound."""
        if self._present:
            self._round(self._present[1])
            self._prove(*self._present, LEAST_GAIN)

    def _bound(self, node: Node, estimate: Estimate) -> Iterator[None]:
        started, pause = self.effort.done, FIRST_PAUSE
        for _ in self._generate(estimate):
            # In case the clock stops the search. This takes a bounded share of the node's work.
            if (work := self.effort.done - started) > pause:
                self._round(estimate)
                self._prove(node, estimate, EARLY_GAIN, most=work // 2)
                pause = self.effort.done - started + work
            yield
        self._prove(node, estimate, LEAST_GAIN)
        if self.tree.is_growing and node.bound > self.value and not self._has_hope(estimate):
            # Doubles have missed a bundle, or are too coarse. Aim lower by what they were off.
            lower = estimate.bound - self._in_doubles(node.bound - self.value)
            yield from self._columns.generate(estimate, lambda: lower * (1 - 1e-6), lambda: TAIL)
            self._prove(node, estimate, LEAST_GAIN)

    def _prove(self, node: Node, estimate: Estimate, gain: float, most: int | None = None) -> None:
        """Only if the estimate closes the node, or takes that share off its distance."""
        goal = self._in_doubles(node.bound) - gain * self._in_doubles(node.bound - self.value)
        if node.bound > self.value and estimate.bound <= max(goal, self._target()):
            # The copies of an item that is sold out are all paid back, whatever its price.
            prices = np.where(self._columns.sold_out(estimate.low), TOP, estimate.prices)
            self.tree.price(node, prices / TOP, self.market.unit, most)

    def _find_allocations(self, estimate: Estimate) -> Iterator[None]:
        self._round(estimate)
        started, earned = self.effort.done, COMBINING * (self._node_work - COMBINING_START)
        # HiGHS counts too little of an integer program's work, so only a clock can bound it.
        can_combine = self.effort.is_timed and self.problem.agents <= POOL
        if can_combine and self._has_hope(estimate) and self._combining_work <= earned:
            gap = estimate.bound - self._target()
            self._try(combined(self._columns, estimate, self.copies.astype(float), gap))
            self._combining_work += self.effort.done - started
            yield
        started = self.effort.done
        # Dives grow rarer, unless branching leaves the bound where it was.
        is_stuck = self._is_stuck(estimate)
        share = STUCK_DIVES if is_stuck else 1 / (1 + self._dives)
        while self._has_hope(estimate) and self._dive_work <= share * self._node_work:
            yield from self._dive(estimate)
            self._dive_work += self.effort.done - started + DIVE_WORK
            started = self.effort.done
            if not is_stuck:
                break

    def _dive(self, estimate: Estimate) -> Iterator[None]:
        """Fix more and more agents to their bundles. Later dives leave more to chance."""
        noise = min(self._dives / 4, 1)
        self._dives += 1
        while self._has_hope(estimate):
            if (deeper := self._columns.narrowed(estimate, DIVE_SHARE, noise)) is None:
                return
            estimate = deeper
            yield from islice(self._generate(estimate), DIVE_ROUNDS)
            self._round(estimate)

    def _round(self, estimate: Estimate) -> None:
        if self._has_hope(estimate):
            self._try(self._columns.rounded(estimate))

    def _try(self, counts: Floats) -> None:
        problem = self.problem
        copies = np.array(list(map(int, counts.tolist())), dtype=self.copies.dtype)
        if (spare_copies(problem, copies) >= 0).all():
            self.offer(merged(problem, self.copies, tidied(problem, copies)))
        self.effort.spend(350 + len(copies) / 2)

    def _split(self, node: Node, estimate: Estimate, work: float) -> None:
        ranges, distance = self.tree.ranges(node), abs(estimate.bound - self._target())
        if (choice := self._chooser.choose(estimate, ranges, distance, work)) is None:
            # Every count is fixed, so prices of 0 give this very allocation's value.
            self.offer(tidied(self.problem, ranges.low))
            self.tree.price(node, 0 * estimate.prices, 1)
            return
        for child in self.tree.split(node, *choice):
            self._push(child, estimate.prices, estimate.bound)
        self.effort.spend(400)

    def _push(self, node: Node, prices: Floats, above: float) -> None:
        heappush(self._open, (-above, -next(self._serial), node, prices))

    def _in_doubles(self, amount: int) -> float:
        return amount * TOP / self.market.unit

    def _target(self) -> float:
        """A bound under this leaves no room for a better allocation, even if it is a little off."""
        return (20 * self.value + 19) * TOP / (20 * self.market.unit) * (1 - 1e-13)

    def _is_stuck(self, estimate: Estimate) -> bool:
        """Whether the estimate is the LP's bound, so that it may well be the optimum."""
        return abs(estimate.bound / self._in_doubles(self._first_bound) - 1) < 1e-7

    def _generate(self, estimate: Estimate) -> Iterator[None]:
        def tail() -> float:
            return STUCK_TAIL if self._is_stuck(estimate) else TAIL

        return self._columns.generate(estimate, self._target, tail)

    def _has_hope(self, estimate: Estimate) -> bool:
        return estimate.bound > self._target()
