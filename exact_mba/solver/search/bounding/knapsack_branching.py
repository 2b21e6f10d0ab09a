"""Branch and price on one component, whose amounts have no common divisor.

Doubles find each node's prices, and exact knapsacks then give its bound. The node with the highest
estimate is worked on first.
"""

from collections.abc import Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, islice

import numpy as np

from exact_mba.base.arrays import Floats
from exact_mba.solver.search.bounding.incumbent import Incumbent
from exact_mba.solver.search.bounding.tree import Node, ProofTree
from exact_mba.solver.search.knapsacks.choosing import Chooser
from exact_mba.solver.search.knapsacks.columns import Columns, Estimate
from exact_mba.solver.search.knapsacks.demand import TOP, market_of
from exact_mba.solver.search.knapsacks.knapsack import TooHard
from exact_mba.solver.search.knapsacks.lagrangian import Lagrangian
from exact_mba.solver.search.parameters import Branching
from exact_mba.solver.search.parameters import ColumnGeneration as Tuned
from exact_mba.solver.search.prices import Pricing
from exact_mba.solver.search.tidy import spare_copies, tidied

# Counted for each dive besides its work, so that a run of dives that do nothing ends.
DIVE_WORK = 2_000


class KnapsackProver:
    def __init__(self, tree: ProofTree, best: Incumbent, prices: Floats) -> None:
        """`prices` are a first guess, in multiples of the highest bid."""
        self.tree, self.best, self.problem, self.effort = tree, best, best.problem, best.effort
        self.market, self._lagrangian = (
            market_of(self.problem),
            Lagrangian(self.problem, self.effort),
        )
        self._columns = Columns(self.market, best.copies.astype(float), self.effort)
        self._chooser = Chooser(self.market)
        # Each with the negative of its parent's estimate, that one's prices, and the stake.
        self._open: list[tuple[float, int, Node, Floats, float]] = []
        self._serial, self._first_bound = count(), tree.root.bound
        self._present: tuple[Node, Estimate] | None = None
        self._dives = self._node_work = self._dive_work = 0
        self._work_of_others = 0
        self._push(tree.root, prices * self.market.bid.max(), np.inf)
        self._easy_leaf = Tuned.easy_leaf.of(len(best.copies))
        self.effort.count(800)

    @property
    def promise(self) -> int:
        """The bound that it has proved, or at the root the one that doubles expect.

        Where agents win many copies, that one may take too much work to prove, or be too low.
        """
        root = self.tree.root
        node, estimate = self._present or (None, None)
        is_easy = self._lagrangian.last_work <= self._easy_leaf
        if estimate and node is root and estimate.bound < np.inf and is_easy:
            expected = Fraction(estimate.bound) * self.market.unit / TOP
            return min(root.bound, int(expected + Fraction(1, 100)))
        return root.bound if root.proved is None else min(root.bound, root.proved)

    def steps(self) -> Iterator[None]:
        """Tighten the bound until it meets the value. Pauses often.

        Once the checker can afford no more leaves, it goes on for a better allocation alone.
        """
        for _ in self._steps():
            paused = self.effort.done
            yield
            self._work_of_others += self.effort.done - paused

    @property
    def _work(self) -> int:
        """A count of work that stands still while this prover pauses."""
        return self.effort.done - self._work_of_others

    def _steps(self) -> Iterator[None]:
        tree = self.tree
        while self._open:
            above, _, node, prices, stake = heappop(self._open)
            if node.bound <= self.best.value or not (tree.is_growing or -above > self._target()):
                continue
            distance = self._in_doubles(tree.root.bound - self.best.value)
            estimate = self._columns.estimate(tree.ranges(node), prices, distance)
            self._present, started = (node, estimate), self._work
            yield from self._bound(node, estimate)
            if node.side and stake:
                self._chooser.learn(node.side, stake, -above - max(estimate.bound, self._target()))
            self._node_work += self._work - started
            value = self.best.value
            yield from self._find_allocations(estimate)
            if self.best.value > value:
                # It may need no split now.
                self._push(node, estimate.prices, estimate.bound)
            elif node.bound > self.best.value and (tree.is_growing or self._leaves_room(estimate)):
                yield from self._split(node, estimate)
            self._present = None
            yield

    def settle(self) -> None:
        """Turn what doubles have found of the present node into an allocation and a bound."""
        if self._present:
            self._round(self._present[1])
            for _ in self._prove(*self._present, Tuned.least_gain, self._easy_leaf):
                pass

    def _bound(self, node: Node, estimate: Estimate) -> Iterator[None]:
        started, pause = self._work, Tuned.first_pause
        for _ in self._generate(estimate):
            # In case the clock stops the search. This takes a bounded share of the node's work.
            if (work := self._work - started) > pause:
                self._round(estimate)
                yield from self._prove(node, estimate, Tuned.early_gain, most=work // 2)
                pause = self._work - started + work
            yield
        yield from self._prove(node, estimate, Tuned.least_gain)
        if (
            self.tree.is_growing
            and node.bound > self.best.value
            and not self._leaves_room(estimate)
        ):
            # Doubles have missed a bundle, or are too coarse. Aim lower by what they were off.
            lower = estimate.bound - self._in_doubles(node.bound - self.best.value)
            yield from self._columns.generate(
                estimate, lambda: lower * (1 - 1e-6), lambda: Tuned.tail
            )
            yield from self._prove(node, estimate, Tuned.least_gain)

    def _prove(
        self, node: Node, estimate: Estimate, gain: float, most: float = np.inf
    ) -> Iterator[None]:
        """Only if the estimate closes the node, or takes that share off its distance."""
        goal = self._in_doubles(node.bound) - gain * self._in_doubles(node.bound - self.best.value)
        if node.bound > self.best.value and estimate.bound <= max(goal, self._target()):
            # The copies of an item that is sold out are all paid back, whatever its price.
            prices = np.where(self._columns.sold_out(estimate.low), TOP, estimate.prices)
            yield from self._price(node, prices, most)

    def _price(self, node: Node, prices: Floats, most: float) -> Iterator[None]:
        """Prove the bound at these prices, unless that takes more work than `most`."""
        tree, affordable = self.tree, self.tree.affordable(node)
        whole = self._lagrangian.grid.rounded(prices / TOP, self.market.unit)
        if isinstance(node.proof, Pricing) and (node.proof.prices == whole).all():
            return
        try:
            most = min(most, affordable)
            pricing = yield from self._lagrangian.evaluate(whole, tree.ranges(node), int(most))
            tree.prove(node, pricing)
        except TooHard:
            tree.is_growing = most < affordable

    def _find_allocations(self, estimate: Estimate) -> Iterator[None]:
        self._round(estimate)
        if "bundle dives" in self.effort.without or self._node_work < Tuned.first_dive:
            return
        started = self._work
        # Dives grow rarer, unless branching leaves the bound where it was.
        is_stuck = self._is_stuck(estimate)
        share = Tuned.stuck_dives if is_stuck else 1 / (1 + self._dives)
        while self._leaves_room(estimate) and self._dive_work <= share * self._node_work:
            yield from self._dive(estimate)
            # A dive can end before it has looked at the clock.
            self.effort.spend(0)
            self._dive_work += self._work - started + DIVE_WORK
            started = self._work
            if not is_stuck:
                break

    def _dive(self, estimate: Estimate) -> Iterator[None]:
        """Fix more and more agents to their bundles. Later dives leave more to chance."""
        noise = min(self._dives / 4, 1)
        self._dives += 1
        while self._leaves_room(estimate):
            if (deeper := self._columns.narrowed(estimate, Branching.dive_step, noise)) is None:
                return
            estimate = deeper
            yield from islice(self._generate(estimate), Tuned.dive_rounds)
            self._round(estimate)

    def _round(self, estimate: Estimate) -> None:
        if self._leaves_room(estimate):
            self._try(self._columns.rounded(estimate))

    def _try(self, counts: Floats) -> None:
        problem = self.problem
        copies = np.array(list(map(int, counts.tolist())), dtype=self.best.copies.dtype)
        if (spare_copies(problem, copies) >= 0).all():
            self.best.merge(tidied(problem, copies))

    def _split(self, node: Node, estimate: Estimate) -> Iterator[None]:
        tree, ranges = self.tree, self.tree.ranges(node)
        if (choice := self._chooser.choose(estimate, ranges)) is None:
            # Every count is fixed, so prices of 0 give this very allocation's value.
            self.best.offer(tidied(self.problem, ranges.low))
            yield from self._price(node, 0 * estimate.prices, np.inf)
            return
        for side in tree.split(node, choice.edge, choice.at):
            if obstacle := tree.divider.obstacle(tree.ranges(side)):
                tree.prove(side, obstacle)
            else:
                self._push(side, estimate.prices, estimate.bound, choice.stake)
        self.effort.spend(400)

    def _push(self, node: Node, prices: Floats, above: float, stake: float = 0) -> None:
        heappush(self._open, (-above, -next(self._serial), node, prices, stake))

    def _in_doubles(self, amount: int) -> float:
        return amount * TOP / self.market.unit

    def _target(self) -> float:
        """A bound under this leaves no room for a better allocation, even if it is a little off."""
        return (20 * self.best.value + 19) * TOP / (20 * self.market.unit) * (1 - 1e-13)

    def _is_stuck(self, estimate: Estimate) -> bool:
        """Whether the estimate is the LP's bound, so that it may well be the optimum."""
        first = self._in_doubles(self._first_bound)
        return abs(estimate.bound - first) < 1e-7 * first

    def _generate(self, estimate: Estimate) -> Iterator[None]:
        def tail() -> float:
            return Tuned.stuck_tail if self._is_stuck(estimate) else Tuned.tail

        return self._columns.generate(estimate, self._target, tail)

    def _leaves_room(self, estimate: Estimate) -> bool:
        """Whether the estimate allows a better allocation than the best so far."""
        return estimate.bound > self._target()
