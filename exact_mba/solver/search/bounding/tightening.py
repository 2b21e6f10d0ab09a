"""Branch and price on every component whose value is under its bound, each in its turn."""

from collections import deque
from collections.abc import Iterator

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Indices, Integers
from exact_mba.solver.search.bounding.branching import Prover
from exact_mba.solver.search.bounding.tree import Allowance, ProofTree, Step
from exact_mba.solver.search.components import Components, Part
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.proofs import Branch, Empty, Leaf, Node, Overspent, Proof, Tree

# Long enough for most small components to be finished, and their masters freed, in one turn.
TURN_WORK = 40_000
# From prices of 0 no way down may be in sight, so this share of phase 2's takes their place.
SECOND_PHASE = 0.5


@attrs.frozen(eq=False)
class _Job:
    part: Part
    prover: Prover
    steps: Iterator[None]


class Tightening:
    def __init__(self, components: Components, costs: Costs, work: int, effort: Effort) -> None:
        """`work` is what the proofs may cost the checker."""
        self._components, self._costs, self._effort = components, costs, effort
        self._allowance = Allowance(work)
        self._jobs: dict[int, _Job] = {}
        self._trees: dict[int, tuple[Part, ProofTree]] = {}
        # The tree and the best allocation of each finished part, which serve an equal one too.
        self._finished: dict[object, tuple[ProofTree, Integers]] = {}
        self._bounds: list[int] = components.lattice_bound.tolist()
        self.bound = sum(self._bounds)
        self.waiting: deque[int] = deque()

    def wait_for(self, components: Indices) -> None:
        """From now on these take turns, the smallest first."""
        order = components[np.argsort(self._components.size[components], kind="stable")].tolist()
        self.waiting = deque(c for c in order if c in self._jobs or c not in self._trees)

    def bound_of(self, components: Indices) -> int:
        return sum(self._bounds[component] for component in components.tolist())

    def take_turn(self, copies: Integers) -> None:
        """Work on the next components. A better allocation of one is written into `copies`."""
        until = self._effort.done + TURN_WORK + len(copies) // 2
        values = self._components.values(copies)
        for _ in range(len(self.waiting)):
            if self._effort.done > until:
                return
            component = self.waiting.popleft()
            if values[component] >= self._bounds[component]:
                self._jobs.pop(component, None)
            elif job := self._jobs.get(component) or self._start(component, copies):
                job.prover.offer(copies[job.part.edges])
                try:
                    is_paused = any(self._effort.done > until for _ in job.steps)
                finally:
                    self._collect(component, job.prover.copies, copies)
                if is_paused:
                    self.waiting.append(component)
                else:
                    del self._jobs[component]
                    self._finished[job.part.key()] = job.prover.tree, job.prover.copies

    def settle(self, copies: Integers) -> None:
        """Prove what is found so far."""
        for component, job in self._jobs.items():
            job.prover.offer(copies[job.part.edges])
            job.prover.settle()
            self._collect(component, job.prover.copies, copies)

    def proof(self) -> Proof:
        bounds, trees = self._components.lattice_bound.tolist(), []
        for component, (part, tree) in sorted(self._trees.items()):
            proved = tree.proof()
            if proved and proved[0] * part.unit < bounds[component]:
                bounds[component] = proved[0] * part.unit
                nodes = [_renumbered(part, tree.lagrangian.scale, step) for step in proved[1]]
                trees.append(Tree(component, int(part.items[0]), bounds[component], nodes))
        return Proof(sum(bounds), trees)

    def _collect(self, component: int, found: Integers, copies: Integers) -> None:
        part, tree = self._trees[component]
        if part.problem.value(found) > part.problem.value(copies[part.edges]):
            copies[part.edges] = found
        if (proved := tree.root.proved) is not None:
            bound = min(self._bounds[component], proved * part.unit)
            self.bound -= self._bounds[component] - bound
            self._bounds[component] = bound

    def _start(self, component: int, copies: Integers) -> _Job | None:
        """None if an equal component has settled it."""
        part, costs = self._components.part(component), self._costs
        self._effort.spend(150 + len(part.edges) / 2)
        tree, found = self._finished.get(part.key(), (None, copies))
        if tree and tree.root.work <= self._allowance.work:
            self._allowance.work -= tree.root.work
            self._trees[component] = part, tree
            self._collect(component, found, copies)
            return None
        self._effort.spend(800)
        bound = self._bounds[component] // part.unit
        prover = Prover(part.problem, copies[part.edges], bound, self._allowance, self._effort)
        prices = costs.price[part.items] + SECOND_PHASE * costs.second_price[part.items]
        top = max(float(costs.bid[part.edges].max()), 1e-300)
        self._trees[component] = part, prover.tree
        self._jobs[component] = _Job(part, prover, prover.steps(np.minimum(prices / top, 1)))
        return self._jobs[component]


def _renumbered(part: Part, scale: int, step: Step) -> Node:
    if isinstance(step, Branch):
        return Branch(int(part.edges[step.edge]), step.at)
    if isinstance(step, Empty):
        return Empty(int(part.items[step.item]))
    if isinstance(step, Overspent):
        return Overspent(int(part.agents[step.agent]))
    prices = zip(part.items.tolist(), step.prices, strict=True)
    return Leaf({j: fmpq(price * part.unit, scale) for j, price in prices if price})
