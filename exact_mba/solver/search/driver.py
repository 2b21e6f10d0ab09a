"""How the search shares out its effort: a fixed amount of work, then the time that it is given."""

import contextlib
import math
from collections.abc import Callable
from fractions import Fraction

import attrs
import numpy as np

from exact_mba.base.arrays import Indices, Integers, max_by
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.bounding.demand import useful_copies
from exact_mba.solver.search.bounding.knapsack import MAX_WORK
from exact_mba.solver.search.bounding.tightening import Tightening
from exact_mba.solver.search.components import Components
from exact_mba.solver.search.costs import Costs, costs_of
from exact_mba.solver.search.effort import SECOND, Effort, OutOfTime
from exact_mba.solver.search.improving.chains import by_chains
from exact_mba.solver.search.improving.passing import by_messages
from exact_mba.solver.search.improving.program import Regions
from exact_mba.solver.search.improving.rival import rival
from exact_mba.solver.search.improving.transfers import without_gaining_transfers
from exact_mba.solver.search.proofs import Proof
from exact_mba.solver.search.tidy import merged, tidied
from exact_mba.solver.settings import Settings

# Called with the value and the bound as they move.
Report = Callable[[int, int], None]
# From an allocation, the number of the turn and the most work that it may take, to a proposal.
Propose = Callable[[Costs, Integers, int, Effort, float], Integers]

# The default's work on each method: a fixed part, and a part for each offer.
MESSAGES, CHAINS, PROOFS = (0.4 * SECOND, 2.5), (0.15 * SECOND, 0.5), (SECOND, 6)
# The default gives a method up after this many turns without a gain.
PATIENCE = 8
# By default, a component gets a proof if its offers times its agents and items are few, or if it
# has many agents for each item.
SMALL, CROWD = 1_500_000, 10
CROWD_GAP = Fraction(5, 10_000)
# What the proofs may cost the checker unless a tight bound is asked for, and more for each offer.
LIGHT_PROOFS = 1_200_000, 10
# Doubles hold counts up to this exactly, with room for their sums.
MOST_COPIES = 2**45


def search(
    problem: Problem, optimum: Optimum, copies: Integers, settings: Settings, report: Report
) -> tuple[Integers, Proof]:
    """An allocation that earns at least as much as `copies`, and the proof of a bound."""
    effort = Effort(settings.seconds)
    components = Components(problem, optimum)
    copies, bound = tidied(problem, copies), int(components.lattice_bound.sum())
    if _suffices(problem.value(copies), bound, settings):
        return copies, Proof(bound, [])
    state = _Search(components, costs_of(problem, optimum), copies, settings, effort, report)
    if settings.seconds is None:
        state.do_fixed_work()
    else:
        stops = (OutOfTime, KeyboardInterrupt) if settings.keeps_best else (OutOfTime,)
        with contextlib.suppress(*stops):
            state.do_fixed_work()
            state.use_the_time()
            state.found.clear()
        for proposal in state.found:
            state.take(proposal)
    return without_gaining_transfers(problem, state.copies), state.tightening.proof()


def _suffices(value: int, bound: int, settings: Settings) -> bool:
    return value >= (1 - (settings.gap or 0)) * bound


@attrs.define(eq=False)
class _Method:
    """`propose` is None for branch and price."""

    propose: Propose | None
    share: float
    # The work that it may still take.
    work: float = math.inf
    turns: int = 0
    turns_without_gain: int = 0
    # Its work so far, with each turn's divided by the share that it had then.
    served: float = 0


class _Search:
    def __init__(
        self,
        components: Components,
        costs: Costs,
        copies: Integers,
        settings: Settings,
        effort: Effort,
        report: Report,
    ) -> None:
        self.problem, self.components, self.costs = costs.problem, components, costs
        self.settings, self.effort, self.report = settings, effort, report
        self.copies, self.value = copies, self.problem.value(copies)
        self.found: list[Integers] = []

        def scaled(fixed: float, each: float) -> int:
            return int(fixed + each * len(copies))

        allowance = MAX_WORK if settings.tightens else min(scaled(*LIGHT_PROOFS), MAX_WORK)
        self.tightening = Tightening(components, costs, allowance, effort)
        self.proofs = _Method(None, 3, scaled(*PROOFS))
        self.methods = [
            _Method(by_chains, 1, scaled(*CHAINS)),
            _Method(by_messages, 1, scaled(*MESSAGES)),
            self.proofs,
        ]

    def do_fixed_work(self) -> None:
        self.report(self.value, self.tightening.bound)
        components, unproved = self.components, self._unproved()
        agents = np.bincount(components.of_agent, minlength=self.problem.agents)[unproved]
        items, offers = components.items()[unproved], components.size[unproved]
        is_small = offers * (agents + items) <= SMALL
        self._prove_crowds(unproved[~is_small & (agents >= CROWD * items)])
        self.tightening.wait_for(unproved[is_small])
        while not self._is_over():
            ready = [m for m in self._ready() if m.work > 0 and m.turns_without_gain < PATIENCE]
            if not ready:
                return
            self._take_turn(ready)

    def _prove_crowds(self, crowds: Indices) -> None:
        """Their prices are few and soon found, and the bundles at those leave little to improve."""
        self.tightening.wait_for(crowds)
        while self.tightening.waiting and self.proofs.work > 0 and not self._is_over():
            self._take_turn([self.proofs])
            value = int(self.components.values(self.copies)[crowds].sum())
            if value >= (1 - CROWD_GAP) * self.tightening.bound_of(crowds):
                others = 1 - self.components.size[crowds].sum() / len(self.copies)
                for method in self.methods:
                    method.work *= max(others, 0.1)
                return

    def use_the_time(self) -> None:
        if self._is_over():
            return
        self.tightening.wait_for(self._unproved())
        self.proofs.share = 4 if self.settings.tightens else 2
        self.methods.append(_Method(Regions(), 1))
        for method in self.methods:
            method.work, method.served = math.inf, 0
        with rival(self.costs, self.copies, self.effort.seconds_left(), self.found):
            while not self._is_over():
                self._take_turn(self._ready())

    def take(self, proposal: Integers) -> None:
        self.copies = merged(self.problem, self.copies, tidied(self.problem, proposal))

    def _unproved(self) -> Indices:
        problem, components = self.problem, self.components
        largest = max_by(components.of_edge, useful_copies(problem), np.zeros_like(problem.budget))
        is_open = components.values(self.copies) < components.lattice_bound
        return np.flatnonzero(is_open & (largest <= MOST_COPIES))

    def _is_over(self) -> bool:
        if _suffices(self.value, self.tightening.bound, self.settings):
            return True
        self.effort.spend(0)
        return False

    def _ready(self) -> list[_Method]:
        return [method for method in self.methods if method.propose or self.tightening.waiting]

    def _take_turn(self, ready: list[_Method]) -> None:
        """A method's share shrinks while it gains nothing."""
        method, started = min(ready, key=lambda m: m.served), self.effort.done
        if method.propose:
            turn = self.costs, self.copies, method.turns, self.effort, method.work
            self.take(method.propose(*turn))
            self.effort.count(250 + len(self.copies) / 8)
        else:
            self.tightening.take_turn(self.copies)
            if self.effort.done - started >= method.work:
                self.tightening.settle(self.copies)
        before, self.value = self.value, self.problem.value(self.copies)
        work = self.effort.done - started
        method.work -= work
        method.served += work / method.share * min(1 + method.turns_without_gain / 3, 10)
        method.turns += 1
        gained = self.value > before or not method.propose
        method.turns_without_gain = 0 if gained else method.turns_without_gain + 1
        self.report(self.value, self.tightening.bound)
