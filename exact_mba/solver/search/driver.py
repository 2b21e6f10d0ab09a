"""How the search spends its effort: a fixed amount of work, or the time that it is given."""

import contextlib
import math
import time
from collections.abc import Callable

from exact_mba.base.arrays import Integers
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.components import Components
from exact_mba.solver.search.improve import LocalSearch
from exact_mba.solver.search.knapsack import OutOfTime
from exact_mba.solver.search.proofs import Proof
from exact_mba.solver.search.styles import Style, style_of
from exact_mba.solver.search.tidy import tidied
from exact_mba.solver.search.tightening import Tightening
from exact_mba.solver.settings import Settings

# Called with the value and the bound as they move.
Report = Callable[[int, int], None]

# Work is counted in entries of the agents' subset tables, each of which takes about a nanosecond.
BASE_WORK, WORK_PER_BID = 400_000_000, 2_500
SWEEP_WORK, CHOICE_WORK, EDGE_WORK, OFFER_WORK = 150_000, 130, 100, 2_000
# The default gives up after this many rounds without a gain.
PATIENCE = 8
LEAST_SWEEPS = 10


def search(
    problem: Problem, optimum: Optimum, copies: Integers, settings: Settings, report: Report
) -> tuple[Integers, Proof]:
    """An allocation that earns at least as much as `copies`, and the proof of a bound."""
    deadline = math.inf if settings.seconds is None else time.monotonic() + settings.seconds
    components = Components(problem, optimum)
    lattice = Proof(int(components.lattice_bound.sum()), [])
    copies = tidied(problem, copies)
    if problem.value(copies) == lattice.bound:
        return copies, lattice
    state = _Search(problem, optimum, copies, lattice.bound, deadline, report)
    if settings.seconds is None:
        state.do_fixed_work()
        return tidied(problem, state.copies), lattice

    tightening = None
    with contextlib.suppress(KeyboardInterrupt, OutOfTime):
        state.do_fixed_work()
        if settings.optimal:
            tightening = Tightening(components, optimum, state.copies, deadline)
            state.tighten(tightening)
        while not state.is_over():
            state.do_round()
    return tidied(problem, state.copies), tightening.proof() if tightening else lattice


class _Search:
    def __init__(
        self,
        problem: Problem,
        optimum: Optimum,
        copies: Integers,
        bound: int,
        deadline: float,
        report: Report,
    ) -> None:
        self.problem, self.deadline, self.report = problem, deadline, report
        self.copies, self.value, self.bound = copies, problem.value(copies), bound
        self.local = LocalSearch(problem, optimum)
        self.rounds = 0
        self.rounds_without_gain = 0
        report(self.value, bound)

    def is_late(self) -> bool:
        return time.monotonic() > self.deadline

    def is_over(self) -> bool:
        return self.value == self.bound or self.is_late()

    def do_fixed_work(self) -> None:
        agents, edges = self.problem.agents, len(self.problem.bid)
        work = BASE_WORK + WORK_PER_BID * edges
        while self.rounds_without_gain < PATIENCE and not self.is_over():
            style = style_of(self.rounds, agents)
            choices = min(agents * style.width, edges * style.depth)
            work -= EDGE_WORK * edges + OFFER_WORK * choices
            sweep = SWEEP_WORK + (agents << style.width) + CHOICE_WORK * choices
            sweeps = min(style.sweeps, work // sweep)
            if sweeps < LEAST_SWEEPS:
                return
            self._round(style._replace(sweeps=sweeps))
            work -= sweeps * sweep

    def do_round(self) -> None:
        self._round(style_of(self.rounds, self.problem.agents))

    def tighten(self, tightening: Tightening) -> None:
        """Local search gets half the time while it gains, and less and less while it does not."""
        next_round = time.monotonic()
        while tightening.waiting and not self.is_late():
            tightening.take_turn(self.copies)
            self.bound = tightening.bound
            started = time.monotonic()
            if started > next_round or not tightening.waiting:
                self.value = self.problem.value(self.copies)
                if self.is_over():
                    return
                self.do_round()
                ended = time.monotonic()
                next_round = ended + (ended - started) * min(1 + self.rounds_without_gain, 8)

    def _round(self, style: Style) -> None:
        self.rounds += 1
        self.copies = self.local.improved(self.copies, style, self.rounds, self.is_late)
        before, self.value = self.value, self.problem.value(self.copies)
        self.rounds_without_gain = 0 if self.value > before else self.rounds_without_gain + 1
        self.report(self.value, self.bound)
