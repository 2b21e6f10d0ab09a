"""NumPy helpers that keep integers exact."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
# int64 where nothing can overflow, else Python's integers in an object array.
Integers = NDArray[Any]


def integers(values: Sequence[int]) -> Integers:
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


def sum_by(group: Indices, values: NDArray[Any], groups: int) -> NDArray[Any]:
    """The sum of each group's values, in the values' own type."""
    totals = np.zeros(groups, dtype=values.dtype)
    np.add.at(totals, group, values)
    return totals


def max_by(group: Indices, values: NDArray[Any], floor: NDArray[Any]) -> NDArray[Any]:
    """The largest of each group's values and its `floor`."""
    largest = floor.copy()
    np.maximum.at(largest, group, values)
    return largest


def first_of(group: Indices, holds: Mask) -> Mask:
    """In each group, the first row for which something holds."""
    rows = np.flatnonzero(holds)
    first = np.full(group.max(initial=-1) + 1, len(group))
    np.minimum.at(first, group[rows], rows)
    chosen = np.zeros(len(group), dtype=bool)
    chosen[first[first < len(group)]] = True
    return chosen


def runs(group: Indices, groups: int) -> list[slice]:
    """Where each group lies in a sorted array of group numbers."""
    ends = np.cumsum(np.bincount(group, minlength=groups)).tolist()
    return list(map(slice, [0, *ends], ends))


def wide_enough(values: Integers, largest: int) -> Integers:
    """`values`, in a type that holds numbers up to `largest`. Fractions stay as they are."""
    if values.dtype == object and Fraction in set(map(type, values.flat)):
        return values
    return values.astype(np.int64 if largest < 2**62 else object, copy=False)


def run_starts(*columns: NDArray[Any]) -> Mask:
    """The rows that differ from the row before them, in any of the columns."""
    starts = np.ones(len(columns[0]), dtype=bool)
    starts[1:] = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return starts


def sum_of_runs(values: Integers, starts: Mask) -> Integers:
    return np.add.reduceat(values, np.flatnonzero(starts)) if len(values) else values


def sum_before(values: Integers, starts: Mask) -> Integers:
    """For each row, the sum of the rows before it in its run."""
    before = np.cumsum(values) - values
    return np.asarray(before - before[starts][np.cumsum(starts) - 1])


def inverse(permutation: Indices) -> Indices:
    places = np.empty_like(permutation)
    places[permutation] = np.arange(len(permutation))
    return places


def stable_order(keys: Indices) -> Indices:
    """A stable argsort of keys that are not negative. Sorting (key, row) as one is far quicker."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 62:
        return np.argsort(keys, kind="stable")
    return np.sort(keys << bits | np.arange(len(keys))) & ((1 << bits) - 1)


def component_labels(left: Indices, right: Indices, nodes: int) -> Indices:
    """For each node of the graph with edges (left, right), the least node connected to it."""
    label = np.arange(nodes)
    while True:
        left, right = label[left], label[right]
        apart = left != right
        if not apart.any():
            return label
        left, right = left[apart], right[apart]
        np.minimum.at(label, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(jumped := label[label], label):
            label = jumped


def scattered(count: int, seed: int = 0) -> Floats:
    """Numbers in [0, 1] that pass for random, and are the same in every release of NumPy."""
    bits = np.arange(count, dtype=np.uint64) + np.uint64((seed << 32) % 2**64)
    for _ in range(3):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(31)
    return bits / 2.0**64
