"""Instance → forest → rounded allocation → better allocation and tighter bound."""

import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction

from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.progress import Progress, silent
from exact_mba.certifying.outcome import Audited, Outcome, SolvedLp
from exact_mba.model.awards import Given, totals
from exact_mba.model.canonical import Canonical
from exact_mba.model.instance import Instance, Number, canonical_of, origin_of
from exact_mba.model.ledger import Ledger
from exact_mba.model.mappings import to_allocation
from exact_mba.model.rooms import terms_of
from exact_mba.model.rules import Rules
from exact_mba.solution import Audit, Solution, audit_of, solution_of
from exact_mba.solver.lp.exact import solve_lp
from exact_mba.solver.problem import drawn_by_lot, problem_of
from exact_mba.solver.rounding.steps import OnSteps, round_optimum
from exact_mba.solver.settings import Settings, to_gap, to_tolerance

UNUSED_SEED = "the seed has no effect, since this sale is not awarded by priority"


def solve(
    instance: Instance,
    *,
    plain: bool = False,
    guide: bool = True,
    optimal: bool = False,
    time_limit: float | None = None,
    gap: Number | None = None,
    progress: Progress | None = None,
    seed: str | None = None,
) -> Solution:
    """Find an allocation, and a bound on how much any other can earn.

    `plain` runs the published algorithm alone. `guide=False` solves the LP without a start from
    doubles. `time_limit` goes on improving for that many seconds after the rounding. `optimal`
    also tightens the bound until it meets the value or the time (60 seconds unless given) is up.
    `gap`, such as 0.001 or "0.1%", does so until value ≥ (1 − gap) · bound. Unless a clock stops
    it, the same sale gives the same solution.

    `progress` is called now and then with two strings: the stage, and what is known of it.
    Under award by priority, `seed` is the text that fixes the draw.
    """
    _require_instance(instance, "solve")
    settings = Settings(plain, guide, optimal, time_limit, to_gap(gap))
    return solution_of(run(instance, settings, progress or silent, seed), origin_of(instance))


def audit(
    instance: Instance,
    allocation: object,
    *,
    columns: str | Mapping[str, object] | None = None,
    plain: bool = False,
    guide: bool = True,
    optimal: bool = False,
    time_limit: float | None = None,
    gap: Number | None = None,
    progress: Progress | None = None,
    seed: str | None = None,
    tolerance: int | None = None,
) -> Audit:
    """Judge an allocation {agent: {item: copies}}, in a file or a frame, made elsewhere.

    `columns` names a table's, as in "agent=who,item=what,copies=won".
    The options are those of `solve`. Raises InfeasibleError, which lists every violation.
    In a sale with rules, a list in place of the copies has those of each offer of the bid. Under
    pro rata, `tolerance` accepts awards that are less than so many multiples from their shares.
    """
    _require_instance(instance, "audit")
    settings = Settings(plain, guide, optimal, time_limit, to_gap(gap))
    if not isinstance(allocation, Mapping) or columns:
        from exact_mba.reading.allocations import given_for

        allocation = given_for(instance, allocation, columns)
    given = to_allocation(allocation)
    audited = run_audit(instance, given, settings, progress or silent, seed, tolerance)
    return audit_of(audited, origin_of(instance))


def run(
    instance: Instance,
    settings: Settings,
    progress: Progress = silent,
    seed: str | None = None,
    on_lp: Callable[[SolvedLp], OnSteps | None] | None = None,
) -> Outcome:
    """`on_lp` is given the LP's optimum as soon as that is known. What it returns is given the
    steps of the rounding as they are made."""
    sale = canonical_of(instance)
    seed = _checked_options(sale.ledger, settings, seed, None)[0]
    return _run(sale, settings, progress, seed, on_lp)


def run_audit(
    instance: Instance,
    given: Given,
    settings: Settings,
    progress: Progress = silent,
    seed: str | None = None,
    tolerance: int | str | None = None,
) -> Audited:
    """Raises InfeasibleError before anything is solved."""
    from exact_mba.certifying.judging import judged

    sale = canonical_of(instance)
    seed, most = _checked_options(sale.ledger, settings, seed, tolerance)
    appraisal = judged(sale.ledger, given, seed, most)
    return Audited(_run(sale, settings, progress, seed), totals(given), appraisal, most)


def _run(
    sale: Canonical,
    settings: Settings,
    progress: Progress,
    seed: str,
    on_lp: Callable[[SolvedLp], OnSteps | None] | None = None,
) -> Outcome:
    ledger = sale.ledger
    problem, numbering = drawn_by_lot(problem_of(ledger), int(sale.fingerprint[:16], 16))
    progress("LP", "")
    optimum = solve_lp(problem, settings.guide, progress)
    on_steps = on_lp(SolvedLp(sale, numbering, problem, optimum)) if on_lp else None

    def report(value: int, bound: int) -> None:
        low, high = (Fraction(amount, ledger.scale) for amount in (value, bound))
        progress("searching", f"value {rounded_down(low)}, bound {rounded_up(high)}")

    if ledger.rules is not None:
        from exact_mba.solver.priority import awarded

        progress("awarding", "")
        terms, proof = terms_of(ledger), None
        # Under priority a search can change no award, but it can show what the rule has cost.
        if not ledger.by_priority or settings.tightens:
            from exact_mba.solver.ruled import allocate

            copies, proof = allocate(ledger, terms, problem, numbering, optimum, settings, report)
        if ledger.by_priority:
            copies = awarded(ledger, terms, seed)
        return Outcome(sale, numbering, problem, optimum, None, copies, proof, seed)

    progress("rounding", "")
    rounding = round_optimum(problem, optimum, settings.plain, progress, on_steps)
    if settings.plain:
        return Outcome(sale, numbering, problem, optimum, rounding, rounding.copies, None)

    from exact_mba.solver.search.driver import search

    copies, proof = search(problem, optimum, rounding.copies, settings, report)
    return Outcome(sale, numbering, problem, optimum, rounding, copies, proof)


def _checked_options(
    ledger: Ledger, settings: Settings, seed: object, tolerance: object
) -> tuple[str, int | None]:
    """The seed and the tolerance that take effect in this sale."""
    rules = ledger.rules or Rules()
    if settings.plain and ledger.rules is not None:
        raise InputError(
            "--plain is the published algorithm alone, which knows no priority, minimum, multiple "
            "or limit; leave it out for this sale"
        )
    if not (seed is None or isinstance(seed, str)):
        raise InputError(f"the seed must be text, not {type(seed).__name__}")
    if rules.ties == "draw" and not seed:
        raise InputError(
            "ties by draw need a seed (--seed TEXT): a text that is fixed in public after the bids"
        )
    if seed and not rules.priority:
        _warn(UNUSED_SEED)
    most = to_tolerance(tolerance)
    if most and rules.ties != "pro-rata":
        _warn("the tolerance has no effect, since this sale has no priority with ties pro rata")
    return seed if seed and rules.priority else "", most if rules.ties == "pro-rata" else None


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)


def _require_instance(instance: object, function: str) -> None:
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise TypeError(f"{function} takes an Instance, not {kind}; read_instance makes one")
