"""An instance in columns: names numbered, amounts as integers over one common denominator."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from itertools import chain, count, filterfalse
from typing import Any, TypeVar

import attrs
import numpy as np

from exact_mba.base.amounts import TOO_LARGE, Amount, exact_text, to_amount, to_count
from exact_mba.base.arrays import Indices, Integers, integers, runs
from exact_mba.base.errors import EntryError, InputError, InputWarning
from exact_mba.base.limits import MAX_SCALE_DIGITS, MAX_SCALED_DIGITS
from exact_mba.base.names import counted, quoted, to_name

T = TypeVar("T")
Keys = tuple[Any, ...]


@attrs.frozen(eq=False)
class Ledger:
    """Bid `e` is `bid[e] / scale`, by `agents[agent[e]]` on `items[item[e]]`.

    The bids are positive, not capped, and sorted by agent.
    """

    agents: list[str]
    items: list[str]
    scale: int
    budget: Integers
    supply: Integers
    agent: Indices
    item: Indices
    bid: Integers

    def converted(self, amounts: Integers, convert: Callable[[int, int], T]) -> list[T]:
        """`convert(amount, scale)` for each amount, worked out once for equal ones."""
        if amounts.dtype != object and amounts.max(initial=0) < len(amounts):
            values, index = np.arange(amounts.max() + 1), amounts
        else:
            values, index = np.unique(amounts, return_inverse=True)
        distinct = np.empty(len(values), dtype=object)
        distinct[:] = [convert(value, self.scale) for value in values.tolist()]
        results: list[T] = distinct[index].tolist()
        return results

    def by_agent(self, agent: Indices, item: Indices, values: list[T]) -> dict[str, dict[str, T]]:
        """Entries that are sorted by agent, as {agent: {item: value}}."""
        names = list(map(self.items.__getitem__, item.tolist()))
        return {
            name: dict(zip(names[run], values[run], strict=True))
            for name, run in zip(self.agents, runs(agent, len(self.agents)), strict=True)
            if run.start < run.stop
        }

    def listed_supply(self) -> dict[str, int]:
        """The supply of every item but those that go without saying: one copy, and a bid."""
        has_bids = np.bincount(self.item, minlength=len(self.items)) > 0
        listed = np.flatnonzero((self.supply != 1) | ~has_bids).tolist()
        return {self.items[j]: int(self.supply[j]) for j in listed}


def build_ledger(budgets: object, bids: object, supply: object) -> Ledger:
    """Check and convert nested mappings. Work is done in bulk; faults are located afterwards."""
    budget_of = _named(budgets, ("budgets",))
    row_of = _named(bids, ("bids",))
    supply_of = _named(supply, ("supply",))
    for agent, row in row_of.items():
        if agent not in budget_of:
            raise EntryError(f"agent {quoted(agent)} has bids but no budget", ("bids", agent))
        if type(row) is not dict:
            row_of[agent] = _named(row, ("bids", agent))
    rows = [row_of.get(agent, {}) for agent in budget_of]
    number, item = _numbered(rows)
    if not _are_names(number):
        rows = [_named(row_of.get(agent, {}), ("bids", agent)) for agent in budget_of]
        number, item = _numbered(rows)
    for name in supply_of:
        number.setdefault(name, len(number))

    budget = [_entry(_to_budget, value, ("budgets", agent)) for agent, value in budget_of.items()]
    copies = [1] * len(number)
    for name, value in supply_of.items():
        copies[number[name]] = _entry(to_count, value, ("supply", name))
    try:
        bid = _amounts(list(chain.from_iterable(map(dict.values, rows))))
    except InputError:
        for agent, row in zip(budget_of, rows, strict=True):
            for name, value in row.items():
                _entry(to_amount, value, ("bids", agent, name))
        raise

    scale, scaled = _on_one_scale(budget + bid)
    amounts = scaled[len(budget) :]
    agent_of = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    if len(negative := np.flatnonzero(amounts < 0)):
        first = list(budget_of)[agent_of[negative[0]]], list(number)[item[negative[0]]]
        warn_of_negative_bids(len(negative), *first)
    kept = amounts > 0
    return Ledger(
        agents=list(budget_of),
        items=list(number),
        scale=scale,
        budget=scaled[: len(budget)],
        supply=integers(copies),
        agent=agent_of[kept],
        item=item[kept],
        bid=amounts[kept],
    )


def warn_of_negative_bids(bids: int, agent: str, item: str) -> None:
    whose = f"agent {quoted(agent)}, item {quoted(item)}"
    message = f"left out {counted(bids, 'negative bid')} ({whose}{', and more' * (bids > 1)})"
    warnings.warn(message, InputWarning, stacklevel=4)


def _numbered(rows: list[dict[Any, Any]]) -> tuple[dict[str, int], Indices]:
    """A number for each key, in order of first use, and the number of each entry's key."""
    number: defaultdict[str, int] = defaultdict(count().__next__)
    keys = chain.from_iterable(rows)
    return number, np.fromiter(map(number.__getitem__, keys), np.intp, sum(map(len, rows)))


def _are_names(keys: Collection[Any]) -> bool:
    """Whether `to_name` would leave every key as it is."""
    if set(map(type, keys)) - {str} or "" in keys or list(map(str.strip, keys)) != list(keys):
        return False
    try:
        return all(to_name(key) == key for key in filterfalse(str.isascii, keys))
    except InputError:
        return False


def _named(mapping: object, keys: Keys) -> dict[str, Any]:
    """A copy of `mapping` with its keys made into names."""
    place = keys[0] if len(keys) == 1 else f"the bids of agent {quoted(keys[1])}"
    if not isinstance(mapping, Mapping):
        kind = type(mapping).__name__
        raise EntryError(f"{place} must be a mapping from names, not {kind}", keys)
    if _are_names(mapping):
        return dict(mapping)
    named: dict[str, Any] = {}
    for key, value in mapping.items():
        try:
            name = to_name(key)
        except InputError as error:
            raise EntryError(f"in {place}, {error}", (*keys, key)) from None
        if name in named:
            raise EntryError(f"in {place}, {quoted(name)} occurs twice", (*keys, key))
        named[name] = value
    return named


def _entry(convert: Callable[[object], T], value: object, keys: Keys) -> T:
    try:
        return convert(value)
    except InputError as error:
        if keys[0] == "bids":
            message = f"bid {error} (agent {quoted(keys[1])}, item {quoted(keys[2])})"
        elif keys[0] == "budgets":
            message = f"budget {error} (agent {quoted(keys[1])})"
        else:
            message = f"supply {error} (item {quoted(keys[1])})"
        raise EntryError(message, keys) from None


def _to_budget(value: object) -> Amount:
    if type(value) is int and 0 <= value < TOO_LARGE:
        return value
    budget = to_amount(value)
    if budget < 0:
        raise InputError(f"{quoted(exact_text(budget))} is negative")
    return budget


def _amounts(values: list[Any]) -> list[Amount]:
    types = set(map(type, values))
    if types == {int} and sum(map(abs, values)) < TOO_LARGE:
        return values
    # Equal values of these types are the same amount. Others, such as 0.1 and the Fraction of
    # its binary value, may not be, so they are told apart by identity.
    keys = values if types <= {str, int} or types == {float} else list(map(id, values))
    distinct = {k: to_amount(v) for k, v in dict(zip(keys, values, strict=True)).items()}
    return list(map(distinct.__getitem__, keys))


def _on_one_scale(amounts: list[Amount]) -> tuple[int, Integers]:
    if Fraction not in set(map(type, amounts)):
        return 1, integers(amounts)  # type: ignore[arg-type]
    limit = min(MAX_SCALE_DIGITS, MAX_SCALED_DIGITS // len(amounts))
    denominators = [amount.denominator for amount in amounts]
    scale = 1
    for denominator in set(denominators):
        scale = math.lcm(scale, denominator)
        if scale.bit_length() > limit * math.log2(10):
            raise InputError(
                f"the common denominator of the amounts has more than {limit:,} digits, the limit "
                f"for {len(amounts):,} amounts; round them to a fixed number of decimals"
            )
    factor = {denominator: scale // denominator for denominator in set(denominators)}
    pairs = zip(amounts, denominators, strict=True)
    return scale, integers([amount.numerator * factor[d] for amount, d in pairs])
