"""Branch and price on every component whose value is under its bound, each in its turn."""

import time
from collections import deque
from collections.abc import Iterator

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Indices, Integers
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.branching import Allowance, Prover
from exact_mba.solver.search.components import Components
from exact_mba.solver.search.lagrangian import Pricing
from exact_mba.solver.search.proofs import Branch, Empty, Leaf, Node, Proof, Tree

# Long enough for a small component to be finished, and its master freed, in one turn.
TURN_SECONDS = 0.2


@attrs.frozen(eq=False)
class _Job:
    """One component, renumbered and divided by its unit."""

    edges: Indices
    items: Indices
    unit: int
    prover: Prover
    steps: Iterator[None]


class Tightening:
    def __init__(
        self, components: Components, optimum: Optimum, copies: Integers, deadline: float
    ) -> None:
        self._components, self._optimum, self._deadline = components, optimum, deadline
        self._allowance = Allowance()
        self._jobs: dict[int, _Job] = {}
        self._bounds: list[int] = components.lattice_bound.tolist()
        self.bound = sum(self._bounds)
        unproved = np.flatnonzero(components.values(copies) < components.lattice_bound)
        size = np.bincount(components.of_edge, minlength=len(self._bounds))[unproved]
        self.waiting = deque(unproved[np.argsort(size, kind="stable")].tolist())

    def take_turn(self, copies: Integers) -> None:
        """Work on the next component. A better allocation of it is written into `copies`."""
        component = self.waiting.popleft()
        if component not in self._jobs:
            self._jobs[component] = self._start(component, copies)
        job = self._jobs[component]
        job.prover.copies = copies[job.edges]
        until = time.monotonic() + TURN_SECONDS
        try:
            if any(time.monotonic() > until for _ in job.steps):
                self.waiting.append(component)
        finally:
            copies[job.edges] = job.prover.copies
        if proved := job.prover.proof():
            bound = min(self._bounds[component], proved[0] * job.unit)
            self.bound -= self._bounds[component] - bound
            self._bounds[component] = bound

    def proof(self) -> Proof:
        bounds, trees = self._components.lattice_bound.tolist(), []
        for component, job in sorted(self._jobs.items()):
            proved = job.prover.proof()
            if proved and proved[0] * job.unit < bounds[component]:
                bounds[component] = proved[0] * job.unit
                nodes = [_renumbered(job, node) for node in proved[1]]
                trees.append(Tree(component, bounds[component], nodes))
        return Proof(sum(bounds), trees)

    def _start(self, component: int, copies: Integers) -> _Job:
        whole, edges = self._components.problem, self._components.edges(component)
        unit = int(self._components.unit[component])
        agents, agent = np.unique(whole.agent[edges], return_inverse=True)
        items, item = np.unique(whole.item[edges], return_inverse=True)
        budget, bid = whole.budget[agents] // unit, whole.bid[edges] // unit
        part = Problem(
            budget,
            whole.unlimited[agents],
            whole.supply[items],
            agent,
            item,
            bid,
            whole.limit[edges],
            whole.hard,
        )
        prover = Prover(part, copies[edges], self._allowance, self._deadline)
        market, prices = prover.market, [0] * len(items)
        weights = [weight * market.scale for weight in self._first_weights(agents.tolist())]
        for i, j, amount in zip(market.agent, market.item, market.bid, strict=True):
            prices[j] = max(prices[j], int((weights[i] * amount).ceil()))
        return _Job(edges, items, unit, prover, prover.steps(prices))

    def _first_weights(self, agents: list[int]) -> list[fmpq]:
        """The LP's, with those that are 0 replaced by phase 2's, scaled up.

        At prices of 0 a knapsack is a subset sum, in which no state can be pruned.
        """
        first, second = self._optimum.weights, self._optimum.reserve_weights
        top = max((second[i] for i in agents if not first[i]), default=fmpq(1))
        return [first[i] or second[i] / top for i in agents]


def _renumbered(job: _Job, node: Branch | Empty | Pricing) -> Node:
    if isinstance(node, Branch):
        return Branch(int(job.edges[node.edge]), node.at)
    if isinstance(node, Empty):
        return Empty(int(job.items[node.item]))
    prices = zip(job.items.tolist(), node.prices, strict=True)
    return Leaf(
        {j: fmpq(price * job.unit, job.prover.market.scale) for j, price in prices if price}
    )
