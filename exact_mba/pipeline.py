"""Instance → forest → rounded allocation → better allocation and tighter bound."""

from fractions import Fraction

from flint import fmpq

from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.progress import Progress, silent
from exact_mba.certifying.outcome import Outcome
from exact_mba.model.instance import Instance, ledger_of
from exact_mba.solution import Solution, solution_of
from exact_mba.solver.lp.exact import solve_lp
from exact_mba.solver.problem import problem_of
from exact_mba.solver.rounding.steps import round_optimum
from exact_mba.solver.settings import Settings


def solve(
    instance: Instance,
    *,
    plain: bool = False,
    guide: bool = True,
    optimal: bool = False,
    time_limit: float | None = None,
) -> Solution:
    """Find an allocation, and a bound on how much any other can earn.

    `plain` runs the published algorithm alone, with the guarantee 3/4. `guide=False` solves the
    LP without a start from doubles. `time_limit` goes on improving for that many seconds after
    the rounding. `optimal` also tightens the bound until it meets the value or the time (60
    seconds unless given) is up. Without these two, the same instance gives the same solution.
    """
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise TypeError(f"solve takes an Instance, not {kind}; read_instance makes one")
    return solution_of(run(instance, Settings(plain, guide, optimal, time_limit)))


def run(instance: Instance, settings: Settings, progress: Progress = silent) -> Outcome:
    ledger = ledger_of(instance)
    problem = problem_of(ledger)
    progress("LP", "")
    optimum = solve_lp(problem, settings.guide, progress)
    progress("rounding", "")
    guarantee = fmpq(3, 4) if settings.plain else 1 - problem.beta() / 4
    rounding = round_optimum(problem, optimum, guarantee, progress)
    if settings.plain:
        return Outcome(ledger, problem, optimum, rounding, rounding.copies, None)

    from exact_mba.solver.search.driver import search

    def report(value: int, bound: int) -> None:
        low, high = Fraction(value, ledger.scale), Fraction(bound, ledger.scale)
        progress("searching", f"value {rounded_down(low)}, bound {rounded_up(high)}")

    copies, proof = search(problem, optimum, rounding.copies, settings, report)
    return Outcome(ledger, problem, optimum, rounding, copies, proof)
