"""Award by revenue in a sale with rules: awards that keep them, and the proof of a bound."""

from collections.abc import Callable

import numpy as np

from exact_mba.base.arrays import Integers, sum_by
from exact_mba.model.allocation import appraise_offers
from exact_mba.model.ledger import Ledger
from exact_mba.model.rooms import Terms, mended
from exact_mba.model.terms import filled
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Numbering, Problem
from exact_mba.solver.rounding.steps import round_optimum
from exact_mba.solver.search.proofs import Proof
from exact_mba.solver.settings import Settings


def allocate(
    ledger: Ledger,
    terms: Terms,
    problem: Problem,
    numbering: Numbering,
    optimum: Optimum,
    settings: Settings,
    report: Callable[[int, int], None],
) -> tuple[Integers, Proof | None]:
    """The copies of each of the ledger's rows. Without a proof, the bound is the LP bound.

    `problem` is the sale without its rules, and `optimum` solves its LP. A proof has the ledger's
    numbers for offers, agents and items.
    """
    rounded = round_optimum(problem, optimum, plain=False).copies
    pair = numbering.agents[problem.agent] * problem.items + numbering.items[problem.item]
    pairs, bid = np.unique(np.append(pair, ledger.pairs()), return_inverse=True)
    wanted = sum_by(bid[: len(pair)], rounded, len(pairs))[bid[len(pair) :]]
    starts = filled(ledger, wanted), np.zeros_like(wanted)
    awards = [mended(terms, start) for start in starts]
    return max(awards, key=lambda copies: appraise_offers(ledger, copies).value), None
