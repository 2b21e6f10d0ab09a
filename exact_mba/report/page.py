"""The report for the audit file: what it shows. templates/report.html lays it out."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exact_mba.base.amounts import to_fmpq
from exact_mba.certifying.verified import Verified
from exact_mba.export.accounts import Accounts
from exact_mba.model.allocation import short_of_reserves
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.model.terms import void_offers
from exact_mba.report import results
from exact_mba.report.losses import Losses
from exact_mba.report.reasons import briefly
from exact_mba.report.rendering import render
from exact_mba.report.stages.drawing import WIDTH, Drawing
from exact_mba.report.stages.rounding import Rounding

# The table of who won what has at most this many entries, shared evenly among its rows.
ENTRIES = 6000
POINTS = 500
# The shares of the bound from which an allocation is shown as close, and under which as poor.
CLOSE, POOR = Fraction(99, 100), Fraction(3, 4)


class Compared(NamedTuple):
    """The auditor's own files, which were found to state the certificate's sale."""

    # {name: SHA-256}, the file of bids first.
    files: Mapping[str, str]
    # How they were read, and any doubt about that.
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


class Potential(NamedTuple):
    """Φ's rise as a share of the LP bound, and (share of the steps, share of the rise) points."""

    rise: float
    rising_steps: int
    points: list[tuple[float, float]]


def page(verified: Verified, compared: Compared | None = None) -> str:
    ledger, claims = verified.ledger, verified.claims
    accounts = Accounts(ledger, verified.allocation)
    losses, rounding = Losses(accounts), Rounding(verified)
    has_won = np.bincount(accounts.awards.agent, minlength=len(ledger.agents)) > 0
    winners = results.chosen(accounts.agents[has_won[accounts.agents]], accounts.pays)
    itemised = len(accounts.awards.agent) <= results.ALL
    won = results.awards_of if itemised else results.bundle_of
    weight = accounts.left if accounts.left.any() else accounts.pays
    return render(
        "report.html",
        accounts.money,
        width=WIDTH,
        verified=verified,
        claims=claims,
        fingerprint=claims.fingerprint,
        grade=_grade(verified, losses),
        # Every sale has an allocation that earns the rounding's guarantee.
        attainable=claims.lp_bound * 3 / (8 if ledger.hard_budgets else 4),
        sale=_sale(accounts),
        compared=compared,
        items=results.item_rows(losses),
        agents=[results.agent_row(accounts, i) for i in results.chosen(accounts.agents, weight)],
        bands=results.bands(accounts),
        itemised=itemised,
        winners=[(results.agent_row(accounts, i), won(accounts, i)) for i in winners],
        entries=ENTRIES // max(len(winners), results.FEW),
        cases=results.notable_cases(losses),
        all_higher=bool(losses.higher[losses.notable].all()),
        briefly=briefly,
        rises=int(losses.rises.sum()),
        others=results.other_cases(losses),
        rounded_value=None if verified.audit else rounding.value,
        potential=_potential(verified),
        forest=Drawing(rounding),
    )


def _grade(verified: Verified, losses: Losses) -> str:
    claims = verified.claims
    if claims.optimal:
        return "optimal"
    if claims.value < POOR * claims.bound:
        return "poor"
    return "close" if claims.value >= CLOSE * claims.bound and not losses.rises.any() else "open"


def _sale(accounts: Accounts) -> dict[str, object]:
    """Its size and terms, as counts and totals."""
    ledger, awards = accounts.ledger, accounts.awards
    totals = {"budget": ledger.budget, "bids_won": accounts.bids_won, "left": accounts.left}
    return {
        "agents": len(ledger.agents),
        "items": len(ledger.items),
        "bids": int(ledger.bid_starts().sum()),
        "offers": len(ledger.bid),
        "supply": sum(ledger.supply.tolist()),
        "sold": sum(awards.copies.tolist()),
        "for_nothing": sum(copies for *_, copies in accounts.appraisal.without_bid),
        "hard": ledger.hard_budgets,
        "unlimited": int(ledger.unlimited.sum()),
        "limited_offers": int((ledger.quantity != NO_LIMIT).sum()),
        "reserves": int(np.count_nonzero(ledger.reserve)),
        "void": int(void_offers(ledger).sum()),
        "under_reserves": len(short_of_reserves(ledger, accounts.appraisal)),
        **{key: Fraction(sum(column.tolist()), ledger.scale) for key, column in totals.items()},
    }


def _potential(verified: Verified) -> Potential:
    """Summed in floats, for the picture only: the exact totals grow to enormous lengths."""
    deltas = [step["phi_delta"] for step in verified.steps]
    lp_bound = to_fmpq(verified.claims.lp_bound)
    rises = [0.0, *accumulate(0.0 if d == "0" else float(fmpq(d) / lp_bound) for d in deltas)]
    steps = max(len(deltas), 1)
    sampled = sorted({len(deltas) * k // POINTS for k in range(POINTS + 1)})
    points = [(k / steps, rises[k] / (rises[-1] or 1)) for k in sampled]
    return Potential(rises[-1], len(deltas) - deltas.count("0"), points)
