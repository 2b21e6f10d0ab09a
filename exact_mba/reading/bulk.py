"""Bids as coded columns. A million rows go into a ledger this way without a dictionary of each."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from itertools import count
from typing import Generic, TypeVar

import attrs
import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Mask
from exact_mba.model.assembly import Offers, assemble
from exact_mba.model.instance import Instance, instance_of

T = TypeVar("T")
H = TypeVar("H", bound=Hashable)


@attrs.frozen(eq=False)
class Coded(Generic[T]):
    """A column whose entry `k` is `distinct[codes[k]]`."""

    distinct: list[T]
    codes: Indices

    def __getitem__(self, k: int) -> T:
        return self.distinct[int(self.codes[k])]

    def entries(self) -> list[T]:
        return list(map(self.distinct.__getitem__, self.codes.tolist()))

    def where(self, holds: list[bool]) -> Mask:
        """For each entry, whether its distinct value `holds`."""
        return np.array(holds, dtype=bool)[self.codes]

    def only(self, kept: Mask | slice) -> "Coded[T]":
        """These entries, with only the values that they use, in the order of first use."""
        codes = self.codes[kept]
        used = first_used(codes, len(self.distinct))
        renumbered = np.zeros(len(self.distinct), dtype=np.intp)
        renumbered[used] = np.arange(len(used))
        return Coded(list(map(self.distinct.__getitem__, used.tolist())), renumbered[codes])


def coded(entries: Collection[H]) -> Coded[H]:
    code_of: defaultdict[H, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(code_of.__getitem__, entries), np.intp, len(entries))
    return Coded(list(code_of), codes)


def first_used(codes: Indices, distinct: int) -> Indices:
    """The codes that occur, in the order in which they first do."""
    first = np.full(distinct, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    return np.take(codes, np.sort(first[first < len(codes)]))


@attrs.frozen(eq=False)
class Bulk:
    """Bids with checked names and amounts, no pair twice."""

    agent: Coded[str]
    item: Coded[str]
    bid: Coded[Amount]

    def add_to(self, bids: dict[str, dict[str, Amount]]) -> None:
        columns = self.agent.entries(), self.item.entries(), self.bid.entries()
        for agent, item, bid in zip(*columns, strict=True):
            bids[agent][item] = bid

    def instance(self, budgets: Mapping[str, Amount], supply: Mapping[str, Amount]) -> Instance:
        """What Instance(budgets, these bids, supply) gives."""
        copies = {item: int(n) for item, n in supply.items()}
        agent, item = _renumbered(self.agent, list(budgets)), _renumbered(self.item, list(copies))
        offers = Offers(agent, item, self.bid.distinct, self.bid.codes)
        return instance_of(assemble(budgets, copies, offers, {}, False))


def _renumbered(column: Coded[str], names: list[str]) -> Indices:
    number = dict(zip(names, count()))
    return np.array(list(map(number.__getitem__, column.distinct)), dtype=np.intp)[column.codes]
