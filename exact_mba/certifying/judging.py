"""An allocation that was made elsewhere, held against the terms and rules of its sale."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exact_mba.base.arrays import Integers, run_starts
from exact_mba.base.decimals import Money
from exact_mba.base.names import quoted
from exact_mba.model.allocation import (
    Appraisal,
    InfeasibleError,
    appraise,
    appraise_offers,
    violations,
)
from exact_mba.model.awards import (
    Given,
    ambiguous_split,
    breaches,
    offer_name,
    placed,
    ranked_as,
    totals,
)
from exact_mba.model.ledger import Ledger
from exact_mba.model.rooms import terms_of
from exact_mba.solver import priority

_TAKERS_NAMED = 5


def judged(ledger: Ledger, given: Given, seed: str, tolerance: int | None) -> Appraisal:
    """What the allocation comes to. Raises InfeasibleError with every violation."""
    allocation = totals(given)
    found = violations(ledger, allocation)
    if ledger.rules is None:
        if found:
            raise InfeasibleError(found)
        return appraise(ledger, allocation)
    terms = terms_of(ledger)
    expected = priority.awarded(ledger, terms, seed) if ledger.by_priority else None
    awards = placed(ledger, terms, given, expected)
    if found := breaches(ledger, terms, awards, found):
        raise InfeasibleError(found)
    copies = awards.copies
    if expected is None or (copies == expected).all():
        return appraise_offers(ledger, copies)
    due = priority.due(ledger, terms, seed, copies, tolerance)
    if (copies != due).any():
        copies = ranked_as(ledger, copies, expected)
        due = priority.due(ledger, terms, seed, copies, tolerance)
    if found := list(_wrongs(ledger, copies, due)):
        # Where the rule leaves a choice, it may allow another split among a bid's offers in a tie.
        is_tied = ~run_starts(ledger.pairs(), ledger.bid)
        is_open = (is_tied | np.roll(is_tied, -1)) & awards.guessed
        if (tolerance or ledger.rules.ties is None) and is_open[due != copies].all():
            raise ambiguous_split(found[0])
        raise InfeasibleError(found, "breaks the award rule")
    return appraise_offers(ledger, copies)


def _wrongs(ledger: Ledger, given: Integers, due: Integers) -> Iterator[str]:
    """A line for each offer that got less than its due, and for one that got more at nobody's
    cost. The highest price comes first, since later differences may only follow from it."""
    rows = np.flatnonzero(given != due)
    rows = rows[np.argsort(-ledger.bid[rows], kind="stable")]
    money, takers = Money.of(ledger), defaultdict(list)
    for row in rows[given[rows] > due[rows]].tolist():
        takers[ledger.item[row]].append(row)
    has_wronged = set(ledger.item[rows[given[rows] < due[rows]]].tolist())
    instead = {item: _takers(ledger, found, given, due, money) for item, found in takers.items()}
    for row in rows.tolist():
        offer = offer_name(ledger, row, money)
        line = f"{offer} got {given[row]:,}, but the rule gives it {due[row]:,}"
        if given[row] < due[row]:
            yield f"{line}; {instead.get(ledger.item[row], 'those copies were left unsold')}"
        elif ledger.item[row] not in has_wronged:
            yield line


def _takers(ledger: Ledger, rows: list[int], given: Integers, due: Integers, money: Money) -> str:
    named = [
        f"agent {quoted(ledger.agents[ledger.agent[row]])} got {given[row] - due[row]:,} too many "
        f"at {money.brief(Fraction(ledger.bid.item(row), ledger.scale))}"
        for row in sorted(rows, key=lambda row: due[row] - given[row])[:_TAKERS_NAMED]
    ]
    more = f", and {len(rows) - len(named):,} more did" if len(rows) > len(named) else ""
    return f"instead, {', '.join(named)}{more}"
