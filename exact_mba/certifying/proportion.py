"""The limit that keeps pages and exports in proportion to their certificate.

A certificate states a name or an amount once. A table repeats it on every row, and the reasons
repeat a budget or a winning bid for every offer beside it. So one long text and many short offers
could make gigabytes of a small file. Sizes here are in characters.
"""

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, max_by
from exact_mba.base.errors import InputError
from exact_mba.model.ledger import Ledger

FREE_CHARACTERS, CHARACTERS_PER_ROW = 2**27, 1000
# Reducing a fraction takes time in the square of its length, which counts from about here.
_LONG_DIGITS = 10_000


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
    """What it costs to work out each offer's figures, beyond ten times each stated amount.

    An agent's figures are as long as its longest amount and all its denominators together. An
    offer's are as long as those of any agent that bids on the same item.
    """
    if ledger.bid.dtype != object:
        return 0
    budget, reserve, bid = map(_digits, (ledger.budget, ledger.reserve, ledger.bid))
    of_agent = max_by(ledger.agent, bid, budget)
    of_agent += _denominators(ledger.agent, ledger.bid, len(budget))
    of_item = max_by(ledger.item, of_agent[ledger.agent], reserve)
    return _cost(of_item[ledger.item]) - 10 * sum(map(_cost, (budget, reserve, bid)))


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
