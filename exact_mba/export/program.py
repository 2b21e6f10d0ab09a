"""The integer program that both formats state, with generated names.

    max Σ y_i   with   y_i − Σ b x ≤ 0,   Σ x ≤ s_j,   0 ≤ y_i ≤ B_i,   whole x from 0 to u

There is an x for each live offer. An agent may win more than an ordinary budget pays for. Prices
are capped, which changes no allocation's value, and makes the relaxation equal to the LP bound
where the sale has no rules. Under a hard budget y_i = Σ b x.

Terms and rules add whole variables and rows. Without rules, skipping a higher offer might make
more copies fit a hard budget, so a z from 0 to 1 opens each lower offer only if the one above is
full. With rules, offers stand alone: a z is 1 if an offer wins its minimum, a w counts the
multiples m of its award, and each limit is a row.

    hard budget   u z − x ≤ 0 for the offer above,   x − u z ≤ 0 for the offer itself
    minimum       min · z − x ≤ 0,   x − u z ≤ 0
    multiple      x − m w = 0
    limit         Σ x ≤ copies,   or   Σ b x ≤ amount
"""

import io
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import sum_before
from exact_mba.model.ledger import Ledger
from exact_mba.model.rooms import covered_offers, terms_of
from exact_mba.model.rules import Rules
from exact_mba.model.terms import filled, live_offers, void_offers


class Offer(NamedTuple):
    # Its variable is "x" and this.
    name: str
    agent: int
    item: int
    price: Amount
    # The most copies that it can take: its limit, or what its higher offers leave of the supply.
    most: int


class Variable(NamedTuple):
    """A z or a w. For an allocation it is min(most, x // step), with the x of that offer."""

    name: str
    most: int
    offer: int
    step: int = 1


class Row(NamedTuple):
    """Its terms are (number, coefficient), where the x are numbered first and then the others."""

    name: str
    sense: str
    terms: list[tuple[int, Amount]]
    size: Amount = 0
    # Whether its numbers are amounts, and not counts.
    is_money: bool = False


class Program:
    """Numbered in the ledger's order. One that is sorted gives one program for one fingerprint."""

    def __init__(self, ledger: Ledger) -> None:
        if ledger.rules is None:
            live = live_offers(ledger)
            most = filled(live, live.supply[live.item])
            reached = (most > 0) | live.bid_starts()
            price = live.bid
        else:
            live, terms, reached = ledger, terms_of(ledger), ~void_offers(ledger)
            most, price = np.minimum(terms.asked, live.supply[live.item]), terms.price
        # Its rows are the offers. With rules, they are those of the ledger that are `reached`.
        self.live = live = live.with_rows(reached)
        self.reached = reached
        used, item = np.unique(live.item, return_inverse=True)

        self.agents, self.items = live.agents, [live.items[j] for j in used.tolist()]
        self.supply: list[int] = live.supply[used].tolist()
        stated = zip(live.converted(live.budget, Fraction), live.unlimited.tolist(), strict=True)
        self.budgets = [None if unlimited else budget for budget, unlimited in stated]
        self.hard = [live.hard_budgets and budget is not None for budget in self.budgets]
        rank = sum_before(np.ones_like(live.agent), live.bid_starts())
        columns = (column.tolist() for column in (live.agent, item, rank, most[reached]))
        self.offers = [
            Offer(f"{i + 1}_{j + 1}" + f"_{k + 1}" * (k > 0), i, j, b, u)
            for i, j, k, u, b in zip(
                *columns, live.converted(price[reached], Fraction), strict=True
            )
        ]
        self.y = [f"y{i + 1}" for i in range(len(self.agents))]
        self.agent_rows = [f"agent{i + 1}" for i in range(len(self.agents))]
        self.item_rows = [f"item{j + 1}" for j in range(len(self.items))]
        # What terms and rules add.
        self.variables: list[Variable] = []
        self.rows: list[Row] = []
        if ledger.rules is not None:
            self._add_rules(ledger.rules)
        elif live.hard_budgets:
            for k in np.flatnonzero((rank > 0) & ~live.unlimited[live.agent]).tolist():
                self._add_switch(k, "full", k - 1, self.offers[k - 1].most)

    def _add_switch(self, k: int, name: str, other: int, least: int) -> None:
        """Offer `k` wins nothing unless offer `other` wins at least `least`."""
        offer, z = self.offers[k], len(self.offers) + len(self.variables)
        self.variables.append(Variable(f"z{offer.name}", 1, k))
        self.rows.append(Row(f"{name}{offer.name}", "L", [(other, -1), (z, least)]))
        self.rows.append(Row(f"open{offer.name}", "L", [(k, 1), (z, -offer.most)]))

    def _add_rules(self, rules: Rules) -> None:
        for k, least in enumerate(self.live.minimum.tolist()):
            offer = self.offers[k]
            if least:
                self._add_switch(k, "least", k, least)
            if step := rules.multiples.get(self.items[offer.item]):
                w = len(self.offers) + len(self.variables)
                self.variables.append(Variable(f"w{offer.name}", offer.most // step, k, step))
                self.rows.append(Row(f"step{offer.name}", "E", [(k, 1), (w, -step)]))
        limits = [
            Row(f"limit{n}", "L", [], limit.size, limit.is_amount)
            for n, limit in enumerate(rules.limits, 1)
        ]
        pairs = (column.tolist() for column in covered_offers(self.live, rules.limits))
        for n, k in sorted(zip(*pairs, strict=True)):
            limits[n].terms.append((k, self.offers[k].price if limits[n].is_money else 1))
        self.rows += limits


def unstated_rules(ledger: Ledger) -> str:
    """What to tell the user of the rules that no integer program states, if the sale has any."""
    if ledger.rules is None or not ledger.rules.priority:
        return ""
    rules = ["the award by priority"]
    rules += [f'the tie rule "{ledger.rules.ties}"'] * bool(ledger.rules.ties)
    rules += ["the uniform price"] * ledger.rules.uniform
    return (
        f"It cannot state {' or '.join(rules)}. It keeps every other rule, and its optimum is the "
        "most that any feasible awards earn at their bids, which may be more than these do."
    )


def encoded(lines: Iterable[str]) -> bytes:
    """Line by line, since a list of millions of lines takes several times the file's size."""
    data = io.BytesIO()
    data.writelines(f"{line}\n".encode("ascii") for line in lines)
    return data.getvalue()
