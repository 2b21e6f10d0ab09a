"""How the search shares out its effort: a fixed amount of work, then the time that it is given."""

import contextlib
import math
from collections.abc import Callable

import attrs
import numpy as np

from exact_mba.base.arrays import Indices, Integers, max_by
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.bounding.knapsack import MAX_WORK
from exact_mba.solver.search.bounding.tightening import Tightening
from exact_mba.solver.search.components import Components
from exact_mba.solver.search.costs import Costs, costs_of
from exact_mba.solver.search.effort import SECOND, Effort, OutOfTime
from exact_mba.solver.search.improving.chains import by_chains
from exact_mba.solver.search.improving.passing import by_messages
from exact_mba.solver.search.improving.program import Regions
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
# By default, a component gets a proof if it has few offers, or many agents for each item.
FEW_OFFERS, CROWD = 1_000, 10
# What the proofs may cost the checker unless a tight bound is asked for, and more for each offer.
LIGHT_PROOFS = 1_500_000, 10
# Doubles hold counts up to this exactly, with room for their sums.
MOST_COPIES = 2**50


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
    return tidied(problem, state.copies), state.tightening.proof()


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
        cheap = (components.size[unproved] <= FEW_OFFERS) | (
            agents >= CROWD * components.items()[unproved]
        )
        self.tightening.admit(unproved[cheap])
        while not self._is_over():
            ready = [m for m in self._ready() if m.work > 0 and m.turns_without_gain < PATIENCE]
            if not ready:
                return
            self._take_turn(ready)

    def use_the_time(self) -> None:
        if self._is_over():
            return
        self.tightening.admit(self._unproved())
        self.proofs.share = 3 if self.settings.tightens else 0.5
        self.methods.append(_Method(Regions(), 1))
        for method in self.methods:
            method.work, method.served = math.inf, 0
        while not self._is_over():
            self._take_turn(self._ready())

    def _unproved(self) -> Indices:
        problem, components = self.problem, self.components
        most = np.minimum(problem.limit, problem.supply[problem.item])
        largest = max_by(components.of_edge, most, np.zeros_like(problem.budget))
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
            proposal = tidied(self.problem, method.propose(*turn))
            self.copies = merged(self.problem, self.copies, proposal)
            self.effort.count(250 + len(proposal) / 8)
        else:
            self.tightening.take_turn(self.copies)
            if self.effort.done - started >= method.work:
                self.tightening.settle(self.copies)
        before, self.value = self.value, self.problem.value(self.copies)
        work = self.effort.done - started
        method.work -= work
        method.served += work / method.share * min(1 + method.turns_without_gain / 4, 4)
        method.turns += 1
        gained = self.value > before or not method.propose
        method.turns_without_gain = 0 if gained else method.turns_without_gain + 1
        self.report(self.value, self.tightening.bound)
