"""The branching tree of one component, with exact bounds and the work that it costs the checker.

A split counts only once both its sides have a proof, and each change is one assignment. So the
tree is a valid proof whenever the search is stopped, even by Ctrl-C.
"""

import contextlib

import attrs
import numpy as np

from exact_mba.base.arrays import Floats, sum_before
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.bounding.knapsack import TooHard
from exact_mba.solver.search.bounding.lagrangian import Lagrangian, Pricing, Ranges
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.proofs import Branch, Empty, Overspent
from exact_mba.solver.search.tidy import refilled, spare_copies

Step = Branch | Pricing | Empty | Overspent


@attrs.define
class Allowance:
    """The checker's work that is left, for the proofs of all components together."""

    work: int


@attrs.define(eq=False)
class Node:
    parent: "Node | None"
    # The least and the most copies of each bid that was branched on, by the bid's first edge.
    limits: dict[int, tuple[int, int]]
    # The least bound on the way here.
    bound: int
    proof: Pricing | Empty | Overspent | None = None
    split: "tuple[Branch, Node, Node] | None" = None
    # The work of its proof, and of its split with all below.
    own_work: int = 0
    split_work: int = 0
    # The least bound that it proves, alone or by its split.
    proved: int | None = None

    @property
    def work(self) -> int:
        """Either may end up in the certificate."""
        return max(self.own_work, self.split_work)


class ProofTree:
    def __init__(self, problem: Problem, bound: int, allowance: Allowance, effort: Effort) -> None:
        self.problem, self.allowance = problem, allowance
        self.lagrangian = Lagrangian(problem, effort)
        self.root = Node(None, {}, bound)
        # Whether the allowance has covered everything so far.
        self.is_growing = True
        starts = problem.bid_starts()
        self._first = np.flatnonzero(starts)[np.cumsum(starts) - 1]
        self._above = sum_before(problem.limit, starts)
        self._most = np.where(starts, problem.supply[problem.item], 0)

    def ranges(self, node: Node) -> Ranges:
        low, high = np.zeros_like(self._most), self._most.copy()
        for edge, limits in node.limits.items():
            low[edge], high[edge] = limits
        return Ranges(refilled(self.problem, low), refilled(self.problem, high))

    def price(self, node: Node, prices: Floats, unit: int, most: int | None = None) -> None:
        """Keep the prices if they give the node a lower bound, and the checker can afford them.

        They are given up if they take more work than `most`.
        """
        if not self.is_growing:
            return
        whole, old = self.lagrangian.whole_prices(prices, unit), node.proof
        if isinstance(old, Pricing) and old.prices == whole:
            return
        allowed = self.allowance.work + node.work
        most = allowed if most is None else min(most, allowed)
        try:
            meter = self.lagrangian.meter(most, len(node.limits))
            pricing = self.lagrangian.evaluate(whole, self.ranges(node), meter)
        except TooHard:
            self.is_growing = most < allowed
            return
        if not isinstance(old, Pricing) or pricing.bound < old.bound:
            self._prove(node, pricing, pricing.work)

    def split(self, node: Node, edge: int, at: int) -> list[Node]:
        """The edge has up to `at` copies, or more. Returns the sides that have an allocation."""
        first = int(self._first[edge])
        branch = Branch(first, int(self._above[edge]) + at)
        low, high = node.limits.get(first, (0, int(self._most[first])))
        fewer, more = (
            Node(node, node.limits | {first: limits}, node.bound)
            for limits in ((low, branch.at), (branch.at + 1, high))
        )
        problem, least = self.problem, self.ranges(more).low
        agent, item = int(problem.agent[first]), int(problem.item[first])
        reason: Empty | Overspent | None = None
        if spare_copies(problem, least)[item] < 0:
            reason = Empty(item)
        elif problem.hard and problem.won(least)[agent] > problem.budget[agent]:
            reason = Overspent(agent)
        self.is_growing, was_growing = False, self.is_growing
        with contextlib.suppress(TooHard):
            meter = self.lagrangian.meter(self.allowance.work * was_growing, len(node.limits))
            own = meter.work
            if reason:
                offers = int((problem.agent == agent).sum()) * isinstance(reason, Overspent)
                meter.add(1 + len(more.limits) + offers)
            self._charge(node, node.own_work, own)
            node.split, self.is_growing = (branch, fewer, more), True
            if reason:
                self._prove(more, reason, meter.work - own)
        return [fewer] if reason else [fewer, more]

    def proof(self) -> tuple[int, list[Step]] | None:
        """The bound that is proved so far, and the least tree that proves it, in preorder."""
        if (bound := self.root.proved) is None:
            return None
        preorder: list[Step] = []
        stack = [self.root]
        while stack:
            node = stack.pop()
            if node.proof is not None and _bound(node.proof) <= bound:
                preorder.append(node.proof)
            else:
                assert node.split
                preorder.append(node.split[0])
                stack += node.split[2], node.split[1]
        return bound, preorder

    def _prove(self, node: Node, proof: Pricing | Empty | Overspent, work: int) -> None:
        self._charge(node, work, node.split_work)
        node.proof = proof
        node.proved = bound = _bound(proof)
        node.bound = min(node.bound, bound)
        while (parent := node.parent) and parent.split:
            sides = [side.proved for side in parent.split[1:] if side.proved is not None]
            if len(sides) < 2 or (parent.proved is not None and parent.proved <= max(sides)):
                return
            parent.proved, node = max(sides), parent

    def _charge(self, node: Node, own_work: int, split_work: int) -> None:
        while True:
            before, node.own_work, node.split_work = node.work, own_work, split_work
            change = node.work - before
            if node.parent is None:
                self.allowance.work -= change
                return
            node = node.parent
            own_work, split_work = node.own_work, node.split_work + change


def _bound(proof: Pricing | Empty | Overspent) -> int:
    return proof.bound if isinstance(proof, Pricing) else -1
