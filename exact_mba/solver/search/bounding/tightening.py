"""Branch and price on every component whose value is under its bound, each in its turn."""

from collections import deque
from collections.abc import Iterator

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Indices, Integers
from exact_mba.solver.search.bounding.branching import Prover
from exact_mba.solver.search.bounding.tree import Allowance, ProofTree, Step
from exact_mba.solver.search.components import Components
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.proofs import Branch, Empty, Leaf, Node, Overspent, Proof, Tree

# Long enough for most small components to be finished, and their masters freed, in one turn.
TURN_WORK = 40_000


@attrs.define(eq=False)
class _Job:
    """One component, renumbered and divided by its unit."""

    edges: Indices
    agents: Indices
    items: Indices
    unit: int
    tree: ProofTree
    # None once it is finished.
    prover: Prover | None
    steps: Iterator[None]


class Tightening:
    def __init__(self, components: Components, costs: Costs, work: int, effort: Effort) -> None:
        """`work` is what the proofs may cost the checker."""
        self._components, self._costs, self._effort = components, costs, effort
        self._allowance = Allowance(work)
        self._jobs: dict[int, _Job] = {}
        self._bounds: list[int] = components.lattice_bound.tolist()
        self.bound = sum(self._bounds)
        self.waiting: deque[int] = deque()

    def admit(self, components: Indices) -> None:
        """These wait for their turn too, the smallest first."""
        known = self._jobs.keys() | self.waiting
        order = np.argsort(self._components.size[components], kind="stable")
        self.waiting += (c for c in components[order].tolist() if c not in known)

    def take_turn(self, copies: Integers) -> None:
        """Work on the next components. A better allocation of one is written into `copies`."""
        until = self._effort.done + TURN_WORK + len(copies) // 2
        values = self._components.values(copies)
        for _ in range(len(self.waiting)):
            if self._effort.done > until:
                return
            component = self.waiting.popleft()
            if values[component] >= self._bounds[component]:
                continue
            job = self._jobs.get(component) or self._start(component, copies)
            prover = job.prover
            assert prover
            prover.offer(copies[job.edges])
            try:
                if any(self._effort.done > until for _ in job.steps):
                    self.waiting.append(component)
                else:
                    job.prover = None
            finally:
                self._collect(component, prover, copies)

    def settle(self, copies: Integers) -> None:
        """Prove what is found so far."""
        for component, job in self._jobs.items():
            if job.prover and component in self.waiting:
                job.prover.offer(copies[job.edges])
                job.prover.settle()
                self._collect(component, job.prover, copies)

    def proof(self) -> Proof:
        bounds, trees = self._components.lattice_bound.tolist(), []
        for component, job in sorted(self._jobs.items()):
            proved = job.tree.proof()
            if proved and proved[0] * job.unit < bounds[component]:
                bounds[component] = proved[0] * job.unit
                nodes = [_renumbered(job, step) for step in proved[1]]
                trees.append(Tree(component, bounds[component], nodes))
        return Proof(sum(bounds), trees)

    def _collect(self, component: int, prover: Prover, copies: Integers) -> None:
        job = self._jobs[component]
        if prover.value > prover.problem.value(copies[job.edges]):
            copies[job.edges] = prover.copies
        if (proved := job.tree.root.proved) is not None:
            bound = min(self._bounds[component], proved * job.unit)
            self.bound -= self._bounds[component] - bound
            self._bounds[component] = bound

    def _start(self, component: int, copies: Integers) -> _Job:
        whole, edges = self._components.problem, self._components.edges(component)
        unit = int(self._components.unit[component])
        agents, agent = np.unique(whole.agent[edges], return_inverse=True)
        items, item = np.unique(whole.item[edges], return_inverse=True)
        part = attrs.evolve(
            whole.with_edges(edges),
            budget=whole.budget[agents] // unit,
            unlimited=whole.unlimited[agents],
            supply=whole.supply[items],
            agent=agent,
            item=item,
            bid=whole.bid[edges] // unit,
        )
        self._effort.spend(1_000 + len(edges) / 2)
        bound = self._bounds[component] // unit
        prover = Prover(part, copies[edges], bound, self._allowance, self._effort)
        top = max(float(self._costs.bid[edges].max()), 1e-300)
        steps = prover.steps(np.minimum(self._costs.price[items] / top, 1))
        self._jobs[component] = job = _Job(edges, agents, items, unit, prover.tree, prover, steps)
        return job


def _renumbered(job: _Job, step: Step) -> Node:
    if isinstance(step, Branch):
        return Branch(int(job.edges[step.edge]), step.at)
    if isinstance(step, Empty):
        return Empty(int(job.items[step.item]))
    if isinstance(step, Overspent):
        return Overspent(int(job.agents[step.agent]))
    prices, scale = zip(job.items.tolist(), step.prices, strict=True), job.tree.lagrangian.scale
    return Leaf({j: fmpq(price * job.unit, scale) for j, price in prices if price})
