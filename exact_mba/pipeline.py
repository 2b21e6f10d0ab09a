"""Instance → forest → rounded allocation → better allocation and tighter bound."""

import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.progress import Progress, silent
from exact_mba.certifying.outcome import Audited, Outcome
from exact_mba.model.allocation import Allocation, InfeasibleError, appraise, violations
from exact_mba.model.instance import Instance, Number, canonical_of
from exact_mba.model.mappings import to_allocation
from exact_mba.solution import Audit, Solution, audit_of, solution_of
from exact_mba.solver.lp.exact import solve_lp
from exact_mba.solver.problem import drawn_by_lot, problem_of
from exact_mba.solver.rounding.steps import round_optimum
from exact_mba.solver.settings import Settings, to_gap


def solve(
    instance: Instance,
    *,
    plain: bool = False,
    guide: bool = True,
    optimal: bool = False,
    time_limit: float | None = None,
    gap: Number | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find an allocation, and a bound on how much any other can earn.

    `plain` runs the published algorithm alone. `guide=False` solves the LP without a start from
    doubles. `time_limit` goes on improving for that many seconds after the rounding. `optimal`
    also tightens the bound until it meets the value or the time (60 seconds unless given) is up.
    `gap`, such as 0.001 or "0.1%", does so until value ≥ (1 − gap) · bound. Unless a clock stops
    it, the same sale gives the same solution.

    `progress` is called now and then with two strings: the stage, and what is known of it.
    """
    _require_instance(instance, "solve")
    settings = Settings(plain, guide, optimal, time_limit, to_gap(gap))
    return solution_of(run(instance, settings, silent if progress is None else progress))


def audit(
    instance: Instance,
    allocation: Mapping[Any, Mapping[Any, Number]] | str | os.PathLike[str],
    *,
    plain: bool = False,
    guide: bool = True,
    optimal: bool = False,
    time_limit: float | None = None,
    gap: Number | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Judge an allocation {agent: {item: copies}}, or the one in a file, that was made elsewhere.

    The options are those of `solve`. Raises InfeasibleError, which lists every violation.
    """
    _require_instance(instance, "audit")
    settings = Settings(plain, guide, optimal, time_limit, to_gap(gap))
    if isinstance(allocation, str | os.PathLike):
        from exact_mba.reading.allocations import read_allocation

        allocation = read_allocation(allocation)
    given = to_allocation(allocation)
    return audit_of(run_audit(instance, given, settings, silent if progress is None else progress))


def run(instance: Instance, settings: Settings, progress: Progress = silent) -> Outcome:
    sale = canonical_of(instance)
    problem, numbering = drawn_by_lot(problem_of(sale.ledger), int(sale.fingerprint[:16], 16))
    progress("LP", "")
    optimum = solve_lp(problem, settings.guide, progress)
    progress("rounding", "")
    rounding = round_optimum(problem, optimum, settings.plain, progress)
    if settings.plain:
        return Outcome(sale, numbering, problem, optimum, rounding, rounding.copies, None)

    from exact_mba.solver.search.driver import search

    def report(value: int, bound: int) -> None:
        low, high = (Fraction(amount, sale.ledger.scale) for amount in (value, bound))
        progress("searching", f"value {rounded_down(low)}, bound {rounded_up(high)}")

    copies, proof = search(problem, optimum, rounding.copies, settings, report)
    return Outcome(sale, numbering, problem, optimum, rounding, copies, proof)


def run_audit(
    instance: Instance, allocation: Allocation, settings: Settings, progress: Progress = silent
) -> Audited:
    """Raises InfeasibleError before anything is solved."""
    ledger = canonical_of(instance).ledger
    if found := violations(ledger, allocation):
        raise InfeasibleError(found)
    return Audited(run(instance, settings, progress), allocation, appraise(ledger, allocation))


def _require_instance(instance: object, function: str) -> None:
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise TypeError(f"{function} takes an Instance, not {kind}; read_instance makes one")
