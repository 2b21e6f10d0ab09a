"""Columns that keep each distinct entry once, so that each is also checked and parsed once."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from itertools import count
from typing import Generic, TypeVar

import numpy as np

from exact_mba.base.arrays import Indices, Mask

T = TypeVar("T", covariant=True)
U = TypeVar("U")
H = TypeVar("H", bound=Hashable)


class Coded(Generic[T]):
    """A column whose entry `k` is `distinct[codes[k]]`."""

    def __init__(self, distinct: list[T], codes: Indices) -> None:
        self.distinct, self.codes = distinct, codes

    def __getitem__(self, k: int) -> T:
        return self.distinct[int(self.codes[k])]

    def entries(self, rows: Indices | slice = slice(None)) -> list[T]:
        return list(map(self.distinct.__getitem__, self.codes[rows].tolist()))

    def where(self, holds: Iterable[object]) -> Mask:
        """For each entry, whether its distinct value `holds`."""
        return np.fromiter(holds, bool, len(self.distinct))[self.codes]

    def recoded(self, distinct: Iterable[U]) -> "Coded[U]":
        """The column with another value in the place of each distinct one."""
        return Coded(list(distinct), self.codes)

    def only(self, kept: Mask | Indices | slice = slice(None)) -> "Coded[T]":
        """These entries, with only the values that they use, in the order of first use."""
        codes = self.codes[kept]
        first = first_rows(codes, len(self.distinct))
        used = codes[np.sort(first[first < len(codes)])]
        renumbered = np.zeros(len(self.distinct), dtype=np.intp)
        renumbered[used] = np.arange(len(used))
        return Coded(list(map(self.distinct.__getitem__, used.tolist())), renumbered[codes])


def coded(entries: Collection[H]) -> Coded[H]:
    code_of: defaultdict[H, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(code_of.__getitem__, entries), np.intp, len(entries))
    return Coded(list(code_of), codes)


def united(column: Coded[H]) -> Coded[H]:
    """The column with one code for values that are equal."""
    merged = coded(column.distinct)
    return Coded(merged.distinct, merged.codes[column.codes])


def first_rows(codes: Indices, distinct: int) -> Indices:
    """Where each code first occurs, or the number of rows if it does not."""
    first = np.full(distinct, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    return first
