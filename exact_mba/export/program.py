"""The integer program that both formats state, with generated names.

    max Σ y_i   with   y_i − Σ_j b_ij x_ij ≤ 0,   Σ_i x_ij ≤ s_j,   0 ≤ y_i ≤ B_i,   whole x ≥ 0

An agent may win more than its budget pays for. Bids are capped, which changes no allocation's
value, and makes the program's relaxation equal to the LP bound.
"""

import io
from collections.abc import Iterable
from typing import NamedTuple

from exact_mba.base.amounts import Amount
from exact_mba.certifying.verified import Sale


class Bid(NamedTuple):
    agent: int
    item: int
    amount: Amount

    @property
    def name(self) -> str:
        return f"x{self.agent + 1}_{self.item + 1}"


class Program:
    """Names are sorted, so that instances with one fingerprint give one program."""

    def __init__(self, instance: Sale) -> None:
        self.agents = sorted(instance.budgets)
        self.items = sorted({item for bids in instance.bids.values() for item in bids})
        self.budgets = [instance.budgets[agent] for agent in self.agents]
        self.supply = [instance.supply[item] for item in self.items]
        index = {item: j for j, item in enumerate(self.items)}
        self.bids = [
            Bid(i, index[item], amount)
            for i, agent in enumerate(self.agents)
            for item, amount in sorted(instance.bids[agent].items())
        ]
        self.y = [f"y{i + 1}" for i in range(len(self.agents))]
        self.agent_rows = [f"agent{i + 1}" for i in range(len(self.agents))]
        self.item_rows = [f"item{j + 1}" for j in range(len(self.items))]


def encoded(lines: Iterable[str]) -> bytes:
    """Line by line, since a list of millions of lines takes several times the file's size."""
    data = io.BytesIO()
    data.writelines(f"{line}\n".encode("ascii") for line in lines)
    return data.getvalue()
