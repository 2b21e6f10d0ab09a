"""The books of a sale: what was awarded at which bid, and the totals by agent and by item."""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Protocol

import attrs
import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import (
    Indices,
    Integers,
    integers,
    inverse,
    max_by,
    runs,
    stable_order,
    sum_by,
)
from exact_mba.base.decimals import Money
from exact_mba.model.allocation import Appraisal
from exact_mba.model.ledger import Ledger
from exact_mba.model.rules import Rules

# Decimal's default precision. Longer sums would be rounded.
_DECIMAL_DIGITS = 28


class Result(Protocol):
    """A sale and its feasible awards: just solved, audited, or read from a certificate."""

    @property
    def ledger(self) -> Ledger: ...
    @property
    def appraisal(self) -> Appraisal: ...
    @property
    def seed(self) -> str: ...
    @property
    def tolerance(self) -> int | None: ...


@attrs.frozen(eq=False)
class Awards:
    """A row for each offer that won copies. A copy that was given without a bid has one of 0."""

    agent: Indices
    item: Indices
    bid: Integers
    price: Integers
    copies: Integers


class Accounts:
    """Arrays are numbered as the ledger is, and are on its scale."""

    def __init__(self, result: Result) -> None:
        self.result, self.appraisal = result, result.appraisal
        self.ledger = ledger = result.ledger
        self.rules, self.money = ledger.rules or Rules(), Money.of(ledger)
        self.pays = self.appraisal.billed
        self.left = np.where(ledger.unlimited, 0, ledger.budget - self.pays)
        self._fractions: dict[Amount, Fraction] = {}
        # Agents and items in the order in which people expect them.
        self.agents, self.items = _listed(ledger.agents), _listed(ledger.items)
        self.awards = self._awards()

    def amount(self, column: Integers, index: int) -> Fraction:
        if (fraction := self._fractions.get(scaled := column.item(index))) is None:
            fraction = self._fractions[scaled] = Fraction(scaled, self.ledger.scale)
        return fraction

    def for_python(self, *columns: Integers) -> dict[Amount, Decimal | Fraction]:
        """Each of their amounts as a `Decimal`, which data frames know, unless only `Fraction`
        adds them exactly."""
        scale, amounts = self.ledger.scale, {n for column in columns for n in column.tolist()}
        texts = {n: self.money.plain(n, scale) for n in amounts}
        places = max((len(text.partition(".")[2]) for text in texts.values()), default=0)
        total = Fraction(sum(self.charges.tolist()), scale)
        fit = total * 10**places < 10**_DECIMAL_DIGITS and "/" not in "".join(texts.values())
        return {n: Decimal(text) if fit else Fraction(n, scale) for n, text in texts.items()}

    def in_order(self, agent: Indices, item: Indices, by_number: bool = False) -> Indices:
        """Rows by agent and item as people expect them, or with the agents `by_number`."""
        rank = agent if by_number else inverse(self.agents)[agent]
        return stable_order(rank * len(self.items) + inverse(self.items)[item])

    def awards_of(self, agent: int) -> range:
        return range(len(self.awards.agent))[self._award_runs[agent]]

    @cached_property
    def _award_runs(self) -> list[slice]:
        rank = inverse(self.agents)
        by_rank = runs(rank[self.awards.agent], len(rank))
        return [by_rank[k] for k in rank.tolist()]

    @cached_property
    def charges(self) -> Integers:
        """Each award's price times its copies."""
        price, copies = self.awards.price, self.awards.copies
        fits = price.dtype != object and int(price.max(initial=0)) * sum(copies.tolist()) < 2**62
        return np.asarray((price if fits else price.astype(object)) * copies)

    @cached_property
    def charged(self) -> Integers:
        """Each agent's charges, before its budget takes anything off."""
        return sum_by(self.awards.agent, self.charges, len(self.agents))

    @cached_property
    def sold(self) -> Integers:
        return sum_by(self.awards.item, self.awards.copies, len(self.items))

    @cached_property
    def unsold(self) -> Integers:
        return np.asarray(self.ledger.supply - self.sold)

    @cached_property
    def highest(self) -> Integers:
        """Each item's highest winning bid. Like the lowest, it is 0 if nothing was sold."""
        floor = np.zeros(len(self.items), dtype=self.awards.bid.dtype)
        return max_by(self.awards.item, self.awards.bid, floor)

    @cached_property
    def lowest(self) -> Integers:
        return -max_by(self.awards.item, -self.awards.bid, -self.highest)

    def _awards(self) -> Awards:
        ledger, won = self.ledger, np.flatnonzero(self.appraisal.copies)
        stated = ledger.agent, ledger.item, ledger.bid, self.appraisal.price, self.appraisal.copies
        columns = [column[won] for column in stated]
        if self.appraisal.without_bid:
            gifts = attrs.astuple(self.gifts)
            columns = list(map(np.concatenate, zip(columns, gifts, strict=True)))
        order = self.in_order(columns[0], columns[1])
        return Awards(*(column[order] for column in columns))

    @cached_property
    def gifts(self) -> Awards:
        """Copies that earn nothing, for want of a bid or a budget. Terms rule them out."""
        ledger = self.ledger
        agents, items, copies = zip(*self.appraisal.without_bid, strict=True)
        agent, item = (
            np.array(list(map({name: k for k, name in enumerate(known)}.get, names)))
            for known, names in ((ledger.agents, agents), (ledger.items, items))
        )
        void = ledger.with_rows(ledger.budget[ledger.agent] == 0)
        pairs = zip(void.agent.tolist(), void.item.tolist(), strict=True)
        stated = dict(zip(pairs, void.bid.tolist(), strict=True))
        bid = [stated.get(pair, 0) for pair in zip(agent.tolist(), item.tolist(), strict=True)]
        bids = np.array(bid, dtype=ledger.bid.dtype)
        return Awards(agent, item, bids, bids, integers(copies))


def _listed(names: list[str]) -> Indices:
    """By name, with lot 9 before lot 10."""
    stems = [name.rstrip("0123456789").casefold() for name in names]
    order = list(range(len(names)))
    for key in names, list(map(len, names)), stems:
        order.sort(key=key.__getitem__)
    return np.array(order, dtype=np.intp)
