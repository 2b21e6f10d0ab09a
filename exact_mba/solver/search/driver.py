"""How the search shares out its effort: a fixed amount of work, then the time that it is given."""

import contextlib
import math
from collections.abc import Callable

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Indices, Integers, max_by
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.bounding.roots import Roots
from exact_mba.solver.search.bounding.tightening import Tightening
from exact_mba.solver.search.components import Components
from exact_mba.solver.search.costs import Costs, costs_of, costs_under_rules
from exact_mba.solver.search.effort import Effort, OutOfTime
from exact_mba.solver.search.improving.chains import by_chains
from exact_mba.solver.search.improving.passing import by_messages
from exact_mba.solver.search.improving.program import Regions
from exact_mba.solver.search.improving.second_core import on_second_core
from exact_mba.solver.search.improving.transfers import without_gaining_transfers
from exact_mba.solver.search.knapsacks.demand import useful_copies
from exact_mba.solver.search.linear.start import start_under_rules
from exact_mba.solver.search.parameters import Schedule, SecondCore
from exact_mba.solver.search.proofs import Proof
from exact_mba.solver.search.tidy import merged, tidied
from exact_mba.solver.settings import Settings

# Called with the value and the bound as they move.
Report = Callable[[int, int], None]
# From an allocation, the number of the turn and the most work that it may take, to a proposal.
Propose = Callable[[Costs, Integers, int, Effort, float], Integers]

# Doubles hold counts up to this exactly, with room for their sums.
MOST_BRANCHED = 2**45


def search(
    problem: Problem, optimum: Optimum, copies: Integers, settings: Settings, report: Report
) -> tuple[Integers, Proof]:
    """An allocation that earns at least as much as `copies`, and the proof of a bound."""
    effort = Effort(settings.seconds, settings.without)
    shares: list[int | fmpq] = problem.budget.tolist()
    for agent, slack in optimum.slack.items():
        shares[agent] -= slack
    components = Components(problem, shares)
    copies, bound = tidied(problem, copies), int(components.lattice_bound.sum())
    if _suffices(problem.value(copies), bound, settings):
        return copies, Proof(bound, [])
    costs = costs_of(problem, optimum)
    return _Search(components, None, costs, copies, settings, effort, report).run()


def search_under_rules(
    problem: Problem, shares: list[int | fmpq], start: Integers, settings: Settings, report: Report
) -> tuple[Integers, Proof]:
    """`start` need not keep the rules. `shares` add up to the LP bound without them."""
    effort, components = Effort(settings.seconds, settings.without), Components(problem, shares)
    copies, bound = tidied(problem, start), int(components.lattice_bound.sum())
    if _suffices(problem.value(copies), bound, settings):
        return copies, Proof(bound, [])
    copies, prices, leading = start_under_rules(problem, copies, effort)
    roots = Roots(components, prices)
    costs = costs_under_rules(problem, leading, roots.total)
    return _Search(components, roots, costs, copies, settings, effort, report).run()


def _suffices(value: int, bound: int, settings: Settings) -> bool:
    return value >= (1 - (settings.gap or 0)) * bound


@attrs.define(eq=False)
class _Method:
    """`propose` is None for the branching, which both improves and bounds."""

    name: str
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
        roots: Roots | None,
        costs: Costs,
        copies: Integers,
        settings: Settings,
        effort: Effort,
        report: Report,
    ) -> None:
        self.problem, self.components, self.costs = costs.problem, components, costs
        self.settings, self.effort, self.report = settings, effort, report
        self.copies, self.value = copies, self.problem.value(copies)

        offers = len(copies)
        # The second core's process, its best proposal, and the work after which it is to start.
        self.processes = contextlib.ExitStack()
        self.found: list[Integers] = []
        has_two = effort.is_timed and "second core" not in effort.without
        self.second_core_at = SecondCore.start.of(offers) if has_two else math.inf
        effort.closing = Schedule.closing.of(offers)
        if self.problem.bid.max() > Schedule.long_amount:
            effort.slowness = Schedule.long_slowness
        check = Schedule.heavy_check if settings.tightens else Schedule.light_check
        more = int(Schedule.tiny_proofs * min(Schedule.tiny_offers / offers, 1))
        allowance = min(check.of(offers) + more // 3, Schedule.heavy_check.of(offers))
        self.tightening = Tightening(components, roots, costs, allowance, effort)
        self.proofs = _Method("proofs", None, 3, Schedule.proofs.of(offers) + more)
        self.messages = _Method("messages", by_messages, 1, Schedule.messages.of(offers))
        chains = _Method("chains", by_chains, 1, Schedule.chains.of(offers))
        self.methods = [chains, self.messages, self.proofs]

    def run(self) -> tuple[Integers, Proof]:
        if self.settings.seconds is None:
            self._do_fixed_work()
        else:
            stops = (OutOfTime, KeyboardInterrupt) if self.settings.keeps_best else (OutOfTime,)
            with contextlib.suppress(*stops), self.processes:
                self._do_fixed_work()
                self._use_the_time()
                self.processes.close()
                self.found.clear()
            for proposal in self.found:
                self._take(proposal)
        # The time that was kept for the last pass is now its own.
        self.effort.closing -= Schedule.closing.of(len(self.copies)) + Schedule.grace
        copies = without_gaining_transfers(self.problem, self.copies, self.effort)
        return copies, self.tightening.proof()

    def _do_fixed_work(self) -> None:
        self.report(self.value, self.tightening.bound)
        components, unproved = self.components, self._unproved()
        agents = np.bincount(components.of_agent, minlength=self.problem.agents)[unproved]
        items, offers = components.items()[unproved], components.size[unproved]
        is_small = offers * (agents + items) <= Schedule.small
        self._prove_crowds(unproved[~is_small & (agents >= Schedule.crowd * items)])
        self.tightening.wait_for(unproved[is_small])
        if is_small.all():
            self.messages.served = Schedule.proofs_first / self.proofs.share
        while not self._is_over():
            ready = [
                m for m in self._ready() if m.work > 0 and m.turns_without_gain < Schedule.patience
            ]
            if not ready:
                return
            self._take_turn(ready)

    def _prove_crowds(self, crowds: Indices) -> None:
        """A crowd has few items, so their prices are soon found. The agents' best bundles at those
        prices then make a good allocation, and the local searches need little time."""
        self.tightening.wait_for(crowds)
        while self.tightening.waiting and self.proofs.work > 0 and not self._is_over():
            self._take_turn([self.proofs])
            value = int(self.components.values(self.copies)[crowds].sum())
            if value >= (1 - Schedule.crowd_gap) * int(self.tightening.bounds[crowds].sum()):
                others = 1 - self.components.size[crowds].sum() / len(self.copies)
                for method in self.methods:
                    method.work *= max(others, 0.1)
                return

    def _use_the_time(self) -> None:
        if self._is_over():
            return
        self.tightening.wait_for(self._unproved())
        # Under rules the first bound is already close, and the allocation has further to go.
        self.proofs.share = 4 if self.settings.tightens else 1 if self.problem.rules else 2
        self.methods.append(_Method("regions", Regions(), 1))
        for method in self.methods:
            method.work, method.served = math.inf, 0
        if self.second_core_at < math.inf:
            self._start_second_core()
        while not self._is_over():
            self._take_turn(self._ready())

    def _start_second_core(self) -> None:
        self.second_core_at, seconds = math.inf, self.effort.seconds_left()
        self.processes.enter_context(on_second_core(self.costs, self.copies, seconds, self.found))

    def _take(self, proposal: Integers) -> None:
        self.copies = merged(self.problem, self.copies, tidied(self.problem, proposal))

    def _unproved(self) -> Indices:
        problem, components = self.problem, self.components
        largest = max_by(components.of_edge, useful_copies(problem), np.zeros_like(problem.budget))
        is_open = components.values(self.copies) < self.tightening.bounds
        return np.flatnonzero(is_open & (largest <= MOST_BRANCHED))

    def _is_over(self) -> bool:
        if _suffices(self.value, self.tightening.bound, self.settings):
            return True
        self.effort.spend(0)
        return False

    def _ready(self) -> list[_Method]:
        allowed = (method for method in self.methods if method.name not in self.effort.without)
        return [method for method in allowed if method.propose or self.tightening.waiting]

    def _take_turn(self, ready: list[_Method]) -> None:
        """A method's share shrinks while it gains nothing."""
        if self.effort.done >= self.second_core_at:
            self._start_second_core()
        method, started = min(ready, key=lambda m: m.served), self.effort.done
        if method.propose:
            turn = self.costs, self.copies, method.turns, self.effort, method.work
            self._take(method.propose(*turn))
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
