"""The limit that keeps pages and exports in proportion to their certificate.

A certificate states a name or an amount once. A table repeats it on every row, and the reasons
repeat a budget or a winning bid for every offer beside it. So one long text and many short offers
could make gigabytes of a small file. Sizes here are in characters.
"""

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, max_by
from exact_mba.base.errors import InputError
from exact_mba.model.ledger import Ledger
from exact_mba.model.rules import Limit

FREE_CHARACTERS, CHARACTERS_PER_ROW = 2**27, 1000
# Reducing a fraction takes time in the square of its length, which counts from about here.
_LONG_DIGITS = 10_000
# A limit and an offer that it covers take as much memory as a text of this length.
_PAIR_CHARACTERS = 100


def require_proportion(characters: float, rows: int, what: str) -> None:
    if characters > (allowed := FREE_CHARACTERS + CHARACTERS_PER_ROW * rows):
        raise InputError(
            f"{what} would come to about {int(characters):,} characters, past the limit of "
            f"{allowed:,} for a sale of this size; --no-work-limit lifts this limit"
        )


def name_lengths(names: list[str]) -> Floats:
    """As the longest of the formats writes them, which is with escapes."""
    return np.array([len(n) if n.isascii() and n.isprintable() else len(ascii(n)) for n in names])


def repeated_digits(ledger: Ledger) -> float:
    """What it costs to work out each offer's figures, beyond ten times each stated amount."""
    return _long_amounts(ledger) + _limits(ledger)


def _long_amounts(ledger: Ledger) -> float:
    """An agent's figures are as long as its longest amount and all its denominators together. An
    offer's are as long as those of any agent that bids on the same item.
    """
    if ledger.bid.dtype != object:
        return 0
    budget, reserve, bid = map(_digits, (ledger.budget, ledger.reserve, ledger.bid))
    of_agent = max_by(ledger.agent, bid, budget)
    of_agent += _denominators(ledger.agent, ledger.bid, len(budget))
    of_item = max_by(ledger.item, of_agent[ledger.agent], reserve)
    return _cost(of_item[ledger.item]) - 10 * sum(map(_cost, (budget, reserve, bid)))


def _limits(ledger: Ledger) -> float:
    """What it costs at most to list each limit for each offer that it covers."""
    if ledger.rules is None or not ledger.rules.limits:
        return 0
    offers = len(ledger.bid)
    longest_bid = int(np.diff(np.flatnonzero(ledger.bid_starts()), append=offers).max(initial=0))
    of_agent, of_item = (
        dict(zip(names, np.bincount(column, minlength=len(names)).tolist(), strict=True))
        for names, column in ((ledger.agents, ledger.agent), (ledger.items, ledger.item))
    )

    def covered(limit: Limit) -> int:
        agents, items = limit.agents or (), limit.items or ()
        most = sum(of_agent[a] for a in agents), sum(of_item[j] for j in items)
        return min(*most, len(agents) * len(items) * longest_bid) if agents and items else max(most)

    limits = ledger.rules.limits
    return _PAIR_CHARACTERS * sum(covered(k) if k.agents or k.items else offers for k in limits)


def _digits(amounts: Integers) -> Floats:
    bits = [n.numerator.bit_length() + n.denominator.bit_length() for n in amounts.tolist()]
    return np.asarray(0.3 * np.array(bits, dtype=float))


def _denominators(agent: Indices, bids: Integers, agents: int) -> Floats:
    digits = np.zeros(agents)
    for i, denominator in set(zip(agent.tolist(), (b.denominator for b in bids), strict=True)):
        digits[i] += 0.3 * denominator.bit_length()
    return digits


def _cost(digits: Floats) -> float:
    return float((digits * (1 + digits / _LONG_DIGITS)).sum())
