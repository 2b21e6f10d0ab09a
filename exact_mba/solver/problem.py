"""The instance as the solver sees it: no names, whole amounts, bids capped at the budget."""

from typing import Any

import attrs
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_mba.base.arrays import Floats, Indices, Integers, Mask, max_by, sum_by
from exact_mba.model.ledger import Ledger


@attrs.frozen(eq=False)
class Problem:
    """Edge `e` is the positive bid `bid[e]` of `agent[e]` on `item[e]`, sorted by agent.

    The amounts are int64 only if no sum of bids times copies can overflow.
    """

    budget: Integers
    supply: Integers
    agent: Indices
    item: Indices
    bid: Integers

    @property
    def agents(self) -> int:
        return len(self.budget)

    @property
    def items(self) -> int:
        return len(self.supply)

    def with_edges(self, edges: Mask | Indices) -> "Problem":
        return attrs.evolve(
            self, agent=self.agent[edges], item=self.item[edges], bid=self.bid[edges]
        )

    def won(self, copies: Integers) -> Integers:
        """Each agent's sum of the bids that it won, given the copies on each edge."""
        return sum_by(self.agent, self.bid * copies, self.agents)

    def value(self, copies: Integers) -> int:
        return int(np.minimum(self.budget, self.won(copies)).sum())

    def beta(self) -> fmpq:
        """The largest share of a budget that one bid takes."""
        top = max_by(self.agent, self.bid, np.zeros_like(self.budget))
        pairs = set(zip(top.tolist(), self.budget.tolist(), strict=True))
        return max((fmpq(bid, budget) for bid, budget in pairs if bid), default=fmpq(0))


def problem_of(ledger: Ledger) -> Problem:
    largest = max(int(ledger.budget.max(initial=1)), int(ledger.bid.max(initial=1)))
    most = int(ledger.supply.max(initial=1))
    fits = largest * most * (len(ledger.bid) + len(ledger.budget) + 64) < 2**62
    budget, supply, bid = (
        column.astype(np.int64 if fits else object)
        for column in (ledger.budget, ledger.supply, ledger.bid)
    )
    bid = np.minimum(bid, budget[ledger.agent])
    return Problem(budget, supply, ledger.agent, ledger.item, bid).with_edges(bid > 0)


def in_units(amounts: NDArray[Any], unit: int) -> Floats:
    """`amounts / unit` in doubles, within four roundings where it is in their range."""
    if max(unit, int(amounts.max(initial=0))).bit_length() < 1000:
        return amounts.astype(np.float64) / float(unit)
    import mpmath

    with mpmath.workprec(64):
        divisor = mpmath.mpf(unit)
        return np.array([float(mpmath.mpf(amount) / divisor) for amount in amounts.tolist()])
