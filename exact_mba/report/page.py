"""The report for the audit file: what it shows. templates/report.html lays it out."""

from collections import Counter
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
from exact_mba.report.background import NOTHING, Background, Compared
from exact_mba.report.left_out import ranked
from exact_mba.report.losses import Losses
from exact_mba.report.rendering import render
from exact_mba.report.stages.drawing import WIDTH, Drawing
from exact_mba.report.stages.rounding import Rounding
from exact_mba.report.ties import rule_in_words
from exact_mba.report.wording import Figures

POINTS = 500
# The shares of the bound from which an allocation is shown as close, and under which as poor.
CLOSE, POOR = Fraction(99, 100), Fraction(3, 4)


class Potential(NamedTuple):
    """Φ's rise as a share of the LP bound, and (share of the steps, share of the rise) points."""

    rise: float
    rising_steps: int
    points: list[tuple[float, float]]


def page(
    verified: Verified, compared: Compared | None = None, background: Background = NOTHING
) -> str:
    ledger, claims, accounts = verified.ledger, verified.claims, Accounts(verified)
    losses, figures = Losses(accounts), Figures(accounts.money, background.words)
    has_rules, is_short = ledger.rules is not None, len(accounts.awards.agent) <= results.ALL
    winners = [i for i in accounts.agents.tolist() if accounts.awards_of(i)] if is_short else []
    weight = accounts.left if accounts.left.any() else accounts.pays
    return render(
        "report.html",
        figures,
        verified=verified,
        claims=claims,
        proceeds=accounts.appraisal.proceeds,
        fingerprint=claims.fingerprint,
        rules=accounts.rules,
        has_rules=has_rules,
        grade=_grade(verified, losses),
        # Every sale without rules has an allocation that earns the rounding's guarantee.
        attainable=0 if has_rules else claims.lp_bound * 3 / (8 if ledger.hard_budgets else 4),
        sale=_sale(accounts),
        limits=results.limits_by_size(accounts),
        few=results.FEW,
        compared=compared,
        left_out=(left_out := ranked(background.left_out, background, accounts)),
        left_by_reason=Counter(row.reason for row in left_out),
        item_rows=results.item_rows(losses),
        ties=results.ties(losses, figures),
        tie_count=len(losses.ties),
        rule=rule_in_words(verified),
        agent_rows=[
            results.agent_row(accounts, i) for i in results.all_or_largest(accounts.agents, weight)
        ],
        bands=results.bands(accounts),
        winners=[(results.agent_row(accounts, i), results.awards_of(accounts, i)) for i in winners],
        cases=results.cases(losses, losses.notable, figures),
        groups=results.groups(losses),
        all_higher=bool(losses.higher[losses.notable].all()),
        rises=int(losses.rises.sum()),
        others=results.cases(losses, losses.lost & ~losses.notable, figures),
        **({} if has_rules else _rounding(verified)),
    )


def _rounding(verified: Verified) -> dict[str, object]:
    """For the appendix."""
    rounding = Rounding(verified)
    return {
        "width": WIDTH,
        "rounded_value": None if verified.audit else rounding.value,
        "potential": _potential(verified),
        "forest": Drawing(rounding),
    }


def _grade(verified: Verified, losses: Losses) -> str:
    claims = verified.claims
    if claims.optimal or verified.ledger.by_priority:
        return "optimal"
    if claims.value < POOR * claims.bound:
        return "poor"
    return "close" if claims.value >= CLOSE * claims.bound and not losses.rises.any() else "open"


def _sale(accounts: Accounts) -> dict[str, object]:
    """Its size and terms, as counts and totals."""
    ledger, awards = accounts.ledger, accounts.awards
    return {
        "agents": len(ledger.agents),
        "items": len(ledger.items),
        "bids": int(ledger.bid_starts().sum()),
        "offers": len(ledger.bid),
        "awards": len(awards.agent),
        "winners": len(np.unique(awards.agent)),
        "sold_out": int(((accounts.unsold == 0) & (accounts.sold > 0)).sum()),
        "for_nothing": len(accounts.appraisal.without_bid),
        "minimums": int(np.count_nonzero(ledger.minimum)),
        "hard": ledger.hard_budgets,
        "unlimited": int(ledger.unlimited.sum()),
        "limited_offers": int((ledger.quantity != NO_LIMIT).sum()),
        "reserves": int(np.count_nonzero(ledger.reserve)),
        "void": int(void_offers(ledger).sum()),
        "under_reserves": len(short_of_reserves(ledger, accounts.appraisal)),
        "charged": Fraction(sum(accounts.charged.tolist()), ledger.scale),
        "has_budget_left": bool(accounts.left.any()),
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
