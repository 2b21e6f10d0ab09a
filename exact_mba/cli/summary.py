"""Results for people to read. An amount is exact, or says how it was rounded."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from exact_mba.base.amounts import to_fraction
from exact_mba.base.decimals import Money, percent_down
from exact_mba.base.names import counted, printable, quoted, shortened
from exact_mba.model.allocation import Appraisal, short_of_reserves
from exact_mba.model.instance import dimensions, ledger_of
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.rules import Rules
from exact_mba.model.terms import void_offers

if TYPE_CHECKING:
    from exact_mba.certifying.outcome import Audited, Outcome
    from exact_mba.reading.instances import Reading

AGENTS_SHOWN, ITEMS_SHOWN = 15, 5

_TIES = {
    None: "open",
    "order": "by order",
    "largest": "to the largest offer",
    "draw": "by draw",
    "pro-rata": "pro rata",
}

Rows = list[tuple[str, str]]


def reading_lines(source: str, reading: "Reading") -> list[str]:
    ledger = ledger_of(reading.instance)
    total = Money.of(ledger).brief(Fraction(sum(ledger.budget.tolist()), ledger.scale))
    budget = f"total budget {total}"
    if ledger.unlimited.any():
        budget = "no budgets" if ledger.unlimited.all() else f"{budget} of those who have one"
    copies = counted(sum(ledger.supply.tolist()), "copy", "copies")
    name = "standard input" if source == "-" else printable(source)
    heading = f"Read {name}: {dimensions(ledger)}, {copies}, {budget}"
    return [heading, *(f"  {note}" for note in [*reading.notes, *_terms(ledger)])]


def _terms(ledger: Ledger) -> list[str]:
    if not ledger.has_terms:
        return []
    offers, reserves, unlimited = (
        int(np.count_nonzero(column))
        for column in (ledger.quantity != NO_LIMIT, ledger.reserve, ledger.unlimited)
    )
    terms = {
        f"{counted(offers, 'offer')} with a quantity": offers,
        f"a reserve on {counted(reserves, 'item')}": reserves,
        "hard budgets": ledger.hard_budgets and not (ledger.by_priority and ledger.unlimited.all()),
        f"{counted(unlimited, 'agent')} without a budget": unlimited,
    }
    lines = [f"terms: {', '.join(term for term, holds in terms.items() if holds) or 'schedules'}"]
    if ledger.rules is not None:
        lines.append(f"rules: {', '.join(_rules(ledger, ledger.rules))}")
    if (void := void_offers(ledger)).any():
        low = int(np.count_nonzero(ledger.bid < ledger.reserve[ledger.item]))
        rest = int(void.sum()) - low
        cause = "over a hard budget" if ledger.hard_budgets else "capped too low by a budget"
        causes = [f"{n:,} {why}" for n, why in ((low, "under the reserve"), (rest, cause)) if n]
        lines.append(f"{counted(low + rest, 'void offer')}: {', '.join(causes)}")
    return lines


def _rules(ledger: Ledger, rules: Rules) -> list[str]:
    minimums = int(np.count_nonzero(ledger.minimum))
    stated = {
        f"award by {'priority' if rules.priority else 'revenue'}": True,
        f"ties {_TIES[rules.ties]}": rules.priority,
        "winners pay the lowest winning bid": rules.uniform,
        f"{counted(minimums, 'offer')} with a minimum": minimums,
        f"a multiple on {counted(len(rules.multiples), 'item')}": rules.multiples,
        counted(len(rules.limits), "limit"): rules.limits,
    }
    return [rule for rule, holds in stated.items() if holds]


def result_rows(
    outcome: "Outcome", audited: "Audited | None", checked: Mapping[str, Path | None]
) -> Rows:
    """For our own allocation, or the `audited` one. `checked` has the outputs that went through
    the checker, by their labels. Without one, the result is not called proved."""
    ledger, money = outcome.ledger, Money.of(outcome.ledger)
    value = to_fraction(outcome.value) if audited is None else audited.appraisal.value
    described = _priority_rows if ledger.by_priority else _revenue_rows
    figures, finding = described(outcome, audited, value, money)
    files = [(label, f"{printable(str(p))} (verified)") for label, p in checked.items() if p]
    label, remark = ("Proved", "") if files else ("Found", " (not checked; --certify proves it)")
    rows = [("Value", money(value)), *figures, (label, finding + remark)]
    return [*rows, ("Fingerprint", outcome.sale.fingerprint), *files]


def _revenue_rows(
    outcome: "Outcome", audited: "Audited | None", value: Fraction, money: Money
) -> tuple[Rows, str]:
    bound, lp_bound = to_fraction(outcome.bound), to_fraction(outcome.lp_bound)

    if value == bound:
        return [("Bound", f"{money(bound)} (no allocation earns more)")], "optimal"
    rows = [("LP bound", f"{money.up(lp_bound, marked=True)}, if copies could be split")]
    if audited is not None:
        ours = to_fraction(outcome.value)
        lead = f"{money.brief(ours - value)} more" if ours > value else "no more"
        rows.insert(0, ("Our own", f"earns {money.brief(ours)}, which is {lead}"))
    elif outcome.rounding is not None:
        guarantee = percent_down(to_fraction(outcome.rounding.guarantee))
        rows.append(("Guarantee", f"{guarantee} of the LP bound"))
    rows.append(("Bound", f"{money.up(bound, marked=True)} (no allocation earns more)"))
    return rows, f"at least {percent_down(value, bound)} of the optimum"


def _priority_rows(
    outcome: "Outcome", audited: "Audited | None", value: Fraction, money: Money
) -> tuple[Rows, str]:
    rules, rows = outcome.ledger.rules, []
    if rules and rules.uniform:
        rows.append(("Proceeds", money((audited or outcome).appraisal.proceeds)))
    if (bound := to_fraction(outcome.bound)) > value:
        cost = f"other winners would add at most {money.up(bound - value)}"
        rows.append(("Bound", f"{money.up(bound, marked=True)} ({cost})"))
    seed = quoted(outcome.seed) if outcome.seed else "none"
    rows.append(("Seed", f"{seed} (a draw is fair if its seed is fixed in public after the bids)"))
    if audited and audited.tolerance:
        within = f"less than {audited.tolerance:,} from its share, in copies or multiples"
        rows.append(("Tolerance", f"an award may be {within}"))
    return rows, "the awards keep the rule"


def result_json(outcome: "Outcome", audited: "Audited | None" = None) -> dict[str, object]:
    """The object of --json."""
    result = audited or outcome
    claims: dict[str, object] = dict(result.claims())
    claims.setdefault("proceeds", claims["value"])
    if outcome.ledger.rules is not None:
        claims["guarantee"] = None
    if outcome.ledger.by_priority:
        claims |= {"seed": outcome.seed, "tolerance": audited and audited.tolerance}
    return claims | {"optimal": claims["value"] == claims["bound"], "allocation": result.allocation}


def aligned(rows: Rows) -> list[str]:
    width = max(len(label) for label, _ in rows)
    return [f"{label:{width}}  {text}" for label, text in rows]


def winner_lines(outcome: "Outcome") -> list[str]:
    ledger, money = outcome.ledger, Money.of(outcome.ledger)
    agent, item, copies = outcome.totals()
    if not len(winners := np.flatnonzero(np.bincount(agent))):
        return ["Nothing is allocated."]
    pays, rows = outcome.billed(), []
    for i in winners[:AGENTS_SHOWN].tolist():
        own = np.flatnonzero(agent == i)
        items = [
            shortened(ledger.items[item[k]], 30) + (f" x{copies[k]:,}" if copies[k] > 1 else "")
            for k in own[:ITEMS_SHOWN]
        ]
        if len(own) > ITEMS_SHOWN:
            items.append(f"and {len(own) - ITEMS_SHOWN:,} more")
        paid, budget = (
            money.brief(Fraction(int(c[i]), ledger.scale)) for c in (pays, ledger.budget)
        )
        bill = paid if ledger.unlimited[i] else f"{paid} of {budget}"
        rows.append((f"  {shortened(ledger.agents[i], 30)}", f"pays {bill}: {', '.join(items)}"))
    lines = ["Who won what", *aligned(rows)]
    if len(winners) > AGENTS_SHOWN:
        more = counted(len(winners) - AGENTS_SHOWN, "more agent")
        lines.append(f"  and {more}; -o FILE.csv writes the whole allocation")
    return lines + (reserve_lines(ledger, outcome.appraisal) if ledger.reserve.any() else [])


def reserve_lines(ledger: Ledger, appraisal: Appraisal) -> list[str]:
    """A note of the agents whose budgets hold their bills under the reserves of what they won."""
    if not (short := short_of_reserves(ledger, appraisal)):
        return []
    money = Money.of(ledger).brief
    lines = [
        f"  {quoted(agent)} pays {money(pays)}, and the reserves add up to {money(reserves)}"
        for agent, pays, reserves in short[:AGENTS_SHOWN]
    ]
    if len(short) > AGENTS_SHOWN:
        lines.append(f"  and {len(short) - AGENTS_SHOWN:,} more")
    heading = (
        f"A budget's cap leaves {counted(len(short), 'agent')} paying less than the reserves of "
        "what was won; --hard-budgets rules that out."
    )
    return ["", heading, *lines]
