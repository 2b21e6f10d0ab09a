"""Branch and price on one component, whose amounts have no common divisor.

The node with the highest bound is worked on first. Every node holds prices with an exact bound
from the moment it is made, and each change is one assignment. So the tree is a valid proof
whenever the search is stopped, even by Ctrl-C.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

import attrs
import numpy as np

from exact_mba.base.arrays import Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.knapsack import MAX_WORK, TooHard
from exact_mba.solver.search.lagrangian import Lagrangian, Limits, Pricing
from exact_mba.solver.search.master import Master, Relaxed
from exact_mba.solver.search.proofs import Branch, Empty
from exact_mba.solver.search.tidy import spare_copies, tidied

# New prices are tried at these tenths of the way from the best ones to the master's, in turn.
STEPS = (3, 10)
WHOLE = 1e-6


@attrs.define
class Allowance:
    """The checker's work that is left, for the proofs of all components together."""

    work: int = MAX_WORK


@attrs.define(eq=False)
class Node:
    limits: Limits
    proof: Pricing | Empty
    split: "tuple[Branch, Node, Node] | None" = None


class Prover:
    def __init__(
        self, problem: Problem, copies: Integers, allowance: Allowance, deadline: float
    ) -> None:
        self.problem, self.allowance = problem, allowance
        self.market = Lagrangian(problem, deadline)
        # The best allocation known, which the caller may replace by a better one.
        self.copies = copies
        self.root: Node | None = None
        self._open: list[tuple[int, int, Node]] = []
        self._serial = count()

    def steps(self, prices: list[int]) -> Iterator[None]:
        """Tighten the bound, from `prices`, until it meets the value. Pauses often."""
        master = Master(self.market)
        edges_of, copies = self.market.edges_of, self.copies.tolist()
        master.add([{edge: copies[edge] for edge in edges if copies[edge]} for edges in edges_of])
        try:
            self.root = self._node({}, prices, master)
            while self._open:
                node = heappop(self._open)[2]
                if self._is_settled(node):
                    return
                master.restrict(node.limits)
                relaxed = None
                for relaxed in self._generate_columns(node, master):  # noqa: B007
                    yield
                if not self._is_settled(node):
                    self._branch(node, relaxed.x if relaxed else {}, master)
                yield
        except TooHard:
            return

    def proof(self) -> tuple[int, list[Branch | Empty | Pricing]] | None:
        """The bound that is proved so far, and the least tree that proves it, in preorder."""
        if self.root is None:
            return None
        order = [self.root]
        for node in order:
            order += node.split[1:] if node.split else ()
        bound: dict[Node, int] = {}
        for node in reversed(order):
            bound[node] = self._bound(node)
            if node.split:
                bound[node] = min(bound[node], max(bound[child] for child in node.split[1:]))
        preorder: list[Branch | Empty | Pricing] = []
        stack = [self.root]
        while stack:
            node = stack.pop()
            if node.split and self._bound(node) > bound[self.root]:
                preorder.append(node.split[0])
                stack += node.split[2], node.split[1]
            else:
                preorder.append(node.proof)
        return bound[self.root], preorder

    def _bound(self, node: Node) -> int:
        return -1 if isinstance(node.proof, Empty) else node.proof.bound // self.market.scale

    def _is_settled(self, node: Node) -> bool:
        return self._bound(node) <= self.problem.value(self.copies)

    def _node(self, limits: Limits, prices: list[int], master: Master) -> Node:
        pricing, bundles = self.market.evaluate(prices, limits, self.allowance.work)
        self.allowance.work -= pricing.work
        master.add(bundles)
        node = Node(limits, pricing)
        heappush(self._open, (-pricing.bound, -next(self._serial), node))
        return node

    def _try_prices(self, node: Node, prices: list[int], master: Master) -> bool:
        """Keep the prices if they give a lower bound. Says whether they found a new bundle."""
        assert isinstance(node.proof, Pricing)
        allowed = self.allowance.work + node.proof.work
        pricing, bundles = self.market.evaluate(prices, node.limits, allowed)
        if pricing.bound < node.proof.bound:
            self.allowance.work, node.proof = allowed - pricing.work, pricing
        return master.add(bundles)

    def _generate_columns(self, node: Node, master: Master) -> Iterator[Relaxed]:
        while relaxed := master.solve():
            self._round(relaxed.x)
            yield relaxed
            for step in STEPS:
                if self._is_settled(node) or self._bound(node) * self.market.scale < relaxed.value:
                    return
                assert isinstance(node.proof, Pricing)
                pairs = zip(node.proof.prices, relaxed.prices, strict=True)
                prices = [best + (new - best) * step // 10 for best, new in pairs]
                if self._try_prices(node, prices, master):
                    break
            else:
                return

    def _round(self, x: dict[int, float]) -> None:
        self._offer({edge: int(share + 0.5 - WHOLE) for edge, share in x.items()})

    def _offer(self, given: dict[int, int]) -> None:
        copies = np.zeros_like(self.copies)
        copies[list(given)] = list(given.values())
        if (spare_copies(self.problem, copies) >= 0).all():
            copies = tidied(self.problem, copies)
            if self.problem.value(copies) > self.problem.value(self.copies):
                self.copies = copies

    def _branch(self, node: Node, x: dict[int, float], master: Master) -> None:
        market = self.market
        assert isinstance(node.proof, Pricing)
        branch = self._choose(node.limits, x)
        if branch is None:
            # Every count is fixed, so prices of 0 give this very allocation's value.
            self._offer({edge: low for edge, (low, _) in node.limits.items()})
            self._try_prices(node, [0] * len(market.supply), master)
            return
        low, high = market.range_of(branch.edge, node.limits)
        item = market.item[branch.edge]
        fewer, more = (
            node.limits | {branch.edge: r} for r in ((low, branch.at), (branch.at + 1, high))
        )
        left = self._node(fewer, node.proof.prices, master)
        if (
            sum(n for edge, (n, _) in more.items() if market.item[edge] == item)
            <= market.supply[item]
        ):
            right = self._node(more, node.proof.prices, master)
        elif self.allowance.work >= (work := (1 + len(more)) * market.weight):
            self.allowance.work -= work
            right = Node(more, Empty(item))
        else:
            raise TooHard
        node.split = branch, left, right

    def _choose(self, limits: Limits, x: dict[int, float]) -> Branch | None:
        """The edge with the most money in doubt, or else any edge that is not fixed."""
        market = self.market

        def doubt(edge: int) -> tuple[int, bool]:
            fraction = x.get(edge, 0.0) % 1
            return int(min(fraction, 1 - fraction) / WHOLE) * market.bid[edge], edge in x

        ranges = {edge: market.range_of(edge, limits) for edge in range(len(market.bid))}
        edge = max((e for e, (low, high) in ranges.items() if low < high), key=doubt, default=None)
        if edge is None:
            return None
        low, high = ranges[edge]
        return Branch(edge, max(low, min(int(x.get(edge, 0)), high - 1)))
