"""Branching on every component whose value is under its bound, each in its turn."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices, Integers
from exact_mba.solver.search.bounding.incumbent import Incumbent
from exact_mba.solver.search.bounding.race import Race
from exact_mba.solver.search.bounding.roots import Roots
from exact_mba.solver.search.bounding.tree import Account, ProofTree
from exact_mba.solver.search.components import Components, Part
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.parameters import ColumnGeneration, Schedule
from exact_mba.solver.search.proofs import Proof, Tree


class _Job(NamedTuple):
    part: Part
    race: Race
    steps: Iterator[None]


class Tightening:
    def __init__(
        self, components: Components, roots: Roots | None, costs: Costs, work: int, effort: Effort
    ) -> None:
        """`work` is what the proofs may cost the checker."""
        self._components, self._roots, self._costs = components, roots, costs
        self._allowance, self._effort = work, effort
        self._jobs: dict[int, _Job] = {}
        self._trees: dict[int, tuple[Part, ProofTree]] = {}
        self._done: set[int] = set()
        # The tree and the best allocation of each finished part, which serve an equal one too.
        self._finished: dict[object, tuple[ProofTree | None, Integers]] = {}
        first = components.lattice_bound
        self.bounds: Integers = np.minimum(first, roots.bounds) if roots else first.copy()
        self.bound = int(self.bounds.sum())
        self.waiting: deque[int] = deque()

    def wait_for(self, components: Indices) -> None:
        """From now on these take turns, the smallest first."""
        order = components[np.argsort(self._components.size[components], kind="stable")].tolist()
        self.waiting = deque(c for c in order if c not in self._done)

    def take_turn(self, copies: Integers) -> None:
        """Work on the next components. A better allocation of one is written into `copies`."""
        until = self._effort.done + Schedule.turn.of(len(copies))
        values = self._components.values(copies)
        for _ in range(len(self.waiting)):
            if self._effort.done > until:
                return
            component = self.waiting.popleft()
            if values[component] >= self.bounds[component]:
                self._jobs.pop(component, None)
            elif job := self._jobs.get(component) or self._start(component, copies):
                self._run(component, job, copies, until)

    def settle(self, copies: Integers) -> None:
        """Prove what is found so far."""
        for component, (part, race, _) in self._jobs.items():
            race.best.offer(copies[part.edges])
            race.settle()
            self._collect(component, part, race.winner(), race.best.copies, copies)

    def proof(self) -> Proof:
        components, trees = self._components, []
        bounds: list[int] = components.lattice_bound.tolist()
        roots = self._roots.leaves() if self._roots else []
        for component in np.flatnonzero(self.bounds < components.lattice_bound).tolist():
            if component in self._trees:
                part, tree = self._trees[component]
                assert tree.root.proved is not None
                bounds[component] = tree.root.proved * part.unit
                nodes = list(map(part.in_the_whole, tree.proof()))
            else:
                bounds[component], nodes = int(self.bounds[component]), [roots[component]]
            item = int(components.problem.item[components.edges(component)[0]])
            trees.append(Tree(component, item, bounds[component], nodes))
        return Proof(sum(bounds), trees)

    def _run(self, component: int, job: _Job, copies: Integers, until: int) -> None:
        part, race, steps = job
        race.best.offer(copies[part.edges])
        bound, is_paused = self.bounds[component] // part.unit, False
        try:
            for _ in steps:
                if race.best.value >= bound or (is_paused := self._effort.done > until):
                    break
        finally:
            self._collect(component, part, race.winner(), race.best.copies, copies)
        if is_paused:
            self.waiting.append(component)
        else:
            del self._jobs[component]
            self._done.add(component)
            self._finished[part.key()] = race.winner(), race.best.copies

    def _collect(
        self, component: int, part: Part, tree: ProofTree | None, found: Integers, copies: Integers
    ) -> None:
        if part.problem.value(found) > part.problem.value(copies[part.edges]):
            copies[part.edges] = found
        if tree is None or tree.root.proved is None:
            return
        if (fall := int(self.bounds[component]) - tree.root.proved * part.unit) > 0:
            if component not in self._trees:
                self._effort.closing += Schedule.new_tree.of(len(part.edges))
            self._trees[component] = part, tree
            self.bounds[component] -= fall
            self.bound -= fall

    def _start(self, component: int, copies: Integers) -> _Job | None:
        """None if an equal component has settled it."""
        part, costs, effort = self._components.part(component), self._costs, self._effort
        effort.spend(150 + len(part.edges) / 2)
        account = Account(self._allowance, effort)
        tree, found = self._finished.get(part.key(), (None, copies))
        if tree and tree.work <= account.most:
            account.pay(tree.work)
            self._done.add(component)
            self._collect(component, part, tree, found, copies)
            return None
        effort.spend(400)
        rows = np.append(part.items, costs.problem.items + part.limits)
        prices = costs.price[rows] + ColumnGeneration.second_phase * costs.second_price[rows]
        top = max(float(costs.bid[part.edges].max()), 1e-300)
        best = Incumbent(part.problem, copies[part.edges], effort)
        bound = int(self.bounds[component]) // part.unit
        race = Race(best, bound, np.minimum(prices, 1e6 * top) / top, account)
        self._jobs[component] = _Job(part, race, race.steps())
        return self._jobs[component]
