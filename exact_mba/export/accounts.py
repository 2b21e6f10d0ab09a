"""The books of a sale: what was awarded at which bid, and the totals by agent and by item."""

from fractions import Fraction
from functools import cached_property

import attrs
import numpy as np

from exact_mba.base.arrays import Indices, Integers, integers, max_by, sum_by
from exact_mba.base.decimals import Money
from exact_mba.model.allocation import Allocation, appraise
from exact_mba.model.ledger import Ledger


@attrs.frozen(eq=False)
class Awards:
    """A row for each offer that won copies. A copy that was given without a bid has one of 0."""

    agent: Indices
    item: Indices
    bid: Integers
    copies: Integers


class Accounts:
    """For a feasible allocation. Arrays are numbered as the ledger is, and are on its scale."""

    def __init__(self, ledger: Ledger, allocation: Allocation) -> None:
        self.ledger, self.appraisal = ledger, appraise(ledger, allocation)
        self.money = Money.of(ledger)
        self.pays = self.appraisal.pays
        self.left = np.where(ledger.unlimited, 0, ledger.budget - self.pays)
        # Agents and items in the order in which people expect them.
        self.agents, self.items = _listed(ledger.agents), _listed(ledger.items)
        self.awards = self._awards()

    def amount(self, column: Integers, index: int) -> Fraction:
        return Fraction(column.item(index), self.ledger.scale)

    @cached_property
    def charges(self) -> Integers:
        """Each award's bid times its copies."""
        bid, copies = self.awards.bid, self.awards.copies
        fits = bid.dtype != object and int(bid.max(initial=0)) * sum(copies.tolist()) < 2**62
        return np.asarray((bid if fits else bid.astype(object)) * copies)

    @cached_property
    def bids_won(self) -> Integers:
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
        columns = [c[won] for c in (ledger.agent, ledger.item, ledger.bid, self.appraisal.copies)]
        if self.appraisal.without_bid:
            columns = list(map(np.concatenate, zip(columns, self._gifts(), strict=True)))
        agent, item = np.argsort(self.agents)[columns[0]], np.argsort(self.items)[columns[1]]
        order = np.lexsort((item, agent))
        return Awards(*(column[order] for column in columns))

    def _gifts(self) -> list[Integers]:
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
        return [agent, item, np.array(bid, dtype=ledger.bid.dtype), integers(copies)]


def _listed(names: list[str]) -> Indices:
    """By name, with lot 9 before lot 10."""
    stems = [name.rstrip("0123456789").casefold() for name in names]
    order = list(range(len(names)))
    for key in names, list(map(len, names)), stems:
        order.sort(key=key.__getitem__)
    return np.array(order, dtype=np.intp)
