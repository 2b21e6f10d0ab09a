"""The integer program that both formats state, with generated names.

    max Σ y_i   with   y_i − Σ b x ≤ 0,   Σ x ≤ s_j,   0 ≤ y_i ≤ B_i,   whole x from 0 to u

There is an x for each live offer. An agent may win more than an ordinary budget pays for. Prices
are capped, which changes no allocation's value, and makes the relaxation equal to the LP bound.

Under a hard budget y_i = Σ b x. Skipping a higher offer might then make more copies fit, so a
whole z from 0 to 1 opens each lower offer only if the one above is full:

    u z − x ≤ 0   for the offer above,        x − u z ≤ 0   for the offer itself.
"""

import io
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import sum_before
from exact_mba.model.ledger import Ledger
from exact_mba.model.terms import filled, live_offers


class Offer(NamedTuple):
    # Its variable is "x" and this.
    name: str
    agent: int
    item: int
    price: Amount
    # The most copies that it can take: its limit, or what its higher offers leave of the supply.
    most: int
    # Whether it has a z, with the offer before it.
    gated: bool


class Program:
    """Numbered in the ledger's order. One that is sorted gives one program for one fingerprint."""

    def __init__(self, ledger: Ledger) -> None:
        live = live_offers(ledger)
        most = filled(live, live.supply[live.item])
        reached = (most > 0) | live.bid_starts()
        # Its rows are the offers.
        self.live = live = live.with_rows(reached)
        used, item = np.unique(live.item, return_inverse=True)

        self.agents, self.items = live.agents, [live.items[j] for j in used.tolist()]
        self.supply: list[int] = live.supply[used].tolist()
        stated = zip(live.converted(live.budget, Fraction), live.unlimited.tolist(), strict=True)
        self.budgets = [None if unlimited else budget for budget, unlimited in stated]
        self.hard = [live.hard_budgets and budget is not None for budget in self.budgets]
        rank = sum_before(np.ones_like(live.agent), live.bid_starts())
        columns = (column.tolist() for column in (live.agent, item, rank, most[reached]))
        self.offers = [
            Offer(
                f"{i + 1}_{j + 1}" + f"_{k + 1}" * (k > 0), i, j, price, u, k > 0 and self.hard[i]
            )
            for i, j, k, u, price in zip(*columns, live.converted(live.bid, Fraction), strict=True)
        ]
        # Each offer that has a z, after the offer above it.
        self.gates = [(self.offers[k - 1], o) for k, o in enumerate(self.offers) if o.gated]
        self.y = [f"y{i + 1}" for i in range(len(self.agents))]
        self.agent_rows = [f"agent{i + 1}" for i in range(len(self.agents))]
        self.item_rows = [f"item{j + 1}" for j in range(len(self.items))]


def encoded(lines: Iterable[str]) -> bytes:
    """Line by line, since a list of millions of lines takes several times the file's size."""
    data = io.BytesIO()
    data.writelines(f"{line}\n".encode("ascii") for line in lines)
    return data.getvalue()
