"""Two trees race to bound one component, and share the best allocation that either finds.

The plain LP wins where agents get many copies, and the knapsacks where a budget holds few bids.
Most of the work goes to the tree that has the lower bound, or with many copies to the plain LP.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import Protocol

import attrs

from exact_mba.base.arrays import Floats
from exact_mba.solver.search.bounding.incumbent import Incumbent
from exact_mba.solver.search.bounding.knapsack_branching import KnapsackProver
from exact_mba.solver.search.bounding.linear_branching import LinearProver
from exact_mba.solver.search.bounding.tree import Account, ProofTree
from exact_mba.solver.search.highs import HighsError
from exact_mba.solver.search.parameters import Branching, Schedule
from exact_mba.solver.search.ranges import Divider


class Prover(Protocol):
    @property
    def promise(self) -> int:
        """The bound that it has reached, or expects to."""

    def steps(self) -> Iterator[None]: ...

    def settle(self) -> None:
        """Prove what is found so far."""


@attrs.define(eq=False)
class _Entrant:
    """Its prover is made only once its turn has come."""

    tree: ProofTree
    make: Callable[[ProofTree], Prover]
    # Its work so far, which counts several times while it is behind.
    served: float
    prover: Prover | None = None

    def steps(self) -> Iterator[bool]:
        with contextlib.suppress(HighsError):
            self.prover = self.make(self.tree)
            for _ in self.prover.steps():
                yield True

    @property
    def promise(self) -> int:
        return self.prover.promise if self.prover else self.tree.root.bound


class Race:
    def __init__(self, best: Incumbent, bound: int, prices: Floats, account: Account) -> None:
        """`prices` are a first guess for the items and limits, in multiples of the highest bid."""
        self.best, problem, without = best, best.problem, best.effort.without
        divider, offers = Divider(problem), len(problem.bid)
        self._entrants: list[_Entrant] = []

        def enter(make: Callable[[ProofTree], Prover], served: float) -> None:
            self._entrants.append(_Entrant(ProofTree(divider, bound, account), make, served))

        # Without rules, the plain LP of a large component is far from closing, and only slows it.
        is_small = offers * (problem.agents + problem.items) <= Schedule.small
        is_small &= problem.agents <= Branching.most_agents
        each = int(best.copies.sum()) / problem.agents
        is_few = not problem.rules and each <= Branching.few_copies
        self._has_many = not problem.rules and each > Branching.many_copies
        is_ruled = problem.rules and offers <= Schedule.simplex_offers
        if "plain LP" not in without and (is_small or is_ruled):
            enter(lambda tree: LinearProver(tree, best), Branching.knapsacks_alone * is_few)
        # Without a budget there is no knapsack, and they would only find the plain LP's bound.
        if "knapsacks" not in without and not (self._entrants and problem.unlimited.all()):
            wait = 0 if is_few else Branching.plain_lp_alone
            enter(lambda tree: KnapsackProver(tree, best, prices), wait)

    def winner(self) -> ProofTree | None:
        """The tree that proves the least bound, and of equal ones the cheapest to check."""
        trees = [e.tree for e in self._entrants if e.tree.root.proved is not None]
        return min(trees, key=lambda tree: (tree.root.proved, tree.work), default=None)

    def steps(self) -> Iterator[None]:
        """Pauses often. It ends once the bound meets the value, or both trees have given up."""
        effort, running = self.best.effort, {e: e.steps() for e in self._entrants}
        while running and not self._is_won():
            entrant, started = min(running, key=lambda e: e.served), effort.done
            # Of equal bounds the knapsacks' leads, since their dives find better allocations.
            growing = [e for e in reversed(running) if e.tree.is_growing]
            rate = self._rate(entrant, min(growing, key=lambda e: e.promise, default=None))
            if not next(running[entrant], False):
                del running[entrant]
            entrant.served += (effort.done - started) * rate
            yield

    def settle(self) -> None:
        for entrant in self._entrants:
            if entrant.prover:
                entrant.prover.settle()

    def _rate(self, entrant: _Entrant, leader: _Entrant | None) -> float:
        """How many times its work counts. As a rule, that is more the further it is behind."""
        if entrant is leader:
            return 1
        if not (leader and entrant.prover):
            return Branching.leader
        if self._has_many and isinstance(entrant.prover, LinearProver):
            return 1 / Branching.trailing_lp
        own, least = (max(e.promise - self.best.value, 1) for e in (entrant, leader))
        return Branching.leader * (min(max(own, least), Branching.lag * least) / least)

    def _is_won(self) -> bool:
        roots = [entrant.tree.root for entrant in self._entrants]
        return any(root.proved is not None and root.proved <= self.best.value for root in roots)
