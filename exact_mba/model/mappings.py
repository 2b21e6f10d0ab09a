"""Nested mappings, checked and converted. Work is done in bulk; faults are located afterwards."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from itertools import chain, count, filterfalse
from typing import Any, TypeVar

import numpy as np

from exact_mba.base.amounts import Amount, exact_text, to_amount, to_count
from exact_mba.base.arrays import Indices, integers
from exact_mba.base.errors import EntryError, InputError
from exact_mba.base.names import quoted, to_name
from exact_mba.model.assembly import NO_ORDER, Offers, Warn, assemble
from exact_mba.model.ledger import NO_LIMIT, Ledger

T = TypeVar("T")
H = TypeVar("H", bound=Hashable)
Keys = tuple[Any, ...]

_LISTS = list, tuple
_OFFER = '{"bid": amount, "copies": count}'
# The counts that an offer may state: what a message calls each, and its value if it is not stated.
_OFFER_COUNTS = {
    "copies": ("quantity", NO_LIMIT),
    "min": ("minimum", 0),
    "order": ("order", NO_ORDER),
}
_NOUNS = {
    "allocation": "copies",
    "bids": "bid",
    "budgets": "budget",
    "supply": "supply",
    "reserves": "reserve",
}


def build_ledger(
    budgets: object,
    bids: object,
    supply: object,
    reserves: object,
    hard_budgets: object,
    warn: Warn | None = None,
    rules: object = None,
) -> Ledger:
    if not isinstance(hard_budgets, bool | np.bool_):
        message = f"hard_budgets must be true or false, not {quoted(hard_budgets)}"
        raise EntryError(message, ("hard_budgets",))
    budget_of = _entries(budgets, "budgets", to_budget)
    row_of = _named(bids, ("bids",))
    supply_of = _entries(supply, "supply", to_count)
    reserve_of = _entries(reserves, "reserves", _not_negative)
    for agent, row in row_of.items():
        if agent not in budget_of:
            raise EntryError(f"agent {quoted(agent)} has bids but no budget", ("bids", agent))
        if type(row) is not dict:
            row_of[agent] = _named(row, ("bids", agent))
    rows = [row_of.get(agent, {}) for agent in budget_of]
    sizes = list(map(len, rows))
    items, item = _numbered(chain.from_iterable(rows), sum(sizes))
    if not _are_names(items):
        rows = [_named(row_of.get(agent, {}), ("bids", agent)) for agent in budget_of]
        items, item = _numbered(chain.from_iterable(rows), sum(sizes))
    try:
        values = list(chain.from_iterable(map(dict.values, rows)))
        offers = _offers(np.repeat(np.arange(len(rows)), sizes), item, values)
    except InputError:
        for agent, row in zip(budget_of, rows, strict=True):
            for name, value in row.items():
                _entry(to_full_offers, value, ("bids", agent, name))
        raise
    copies = dict.fromkeys(chain(items, supply_of, reserve_of), 1) | supply_of
    return assemble(budget_of, copies, offers, reserve_of, bool(hard_budgets), warn, rules)


def to_allocation(mapping: object) -> dict[str, dict[str, Any]]:
    """{agent: {item: copies}}, with names as an instance has them, and without zeros.

    In place of the copies there may be a list, with those of each offer of the bid.
    """
    allocation = {}
    for agent, bundle in _named(mapping, ("allocation",)).items():
        keys = "allocation", agent
        copies = {j: _entry(_awarded, n, (*keys, j)) for j, n in _named(bundle, keys).items()}
        if any(copies.values()):
            allocation[agent] = {item: n for item, n in copies.items() if n}
    return allocation


def _awarded(value: object) -> int | list[int]:
    if not isinstance(value, list | tuple):
        return to_count(value)
    counts = list(map(to_count, value))
    return counts if any(counts) else 0


def to_budget(value: object) -> Amount | None:
    """None is no budget."""
    return None if value is None else _not_negative(value)


def to_full_offers(bid: object) -> list[tuple[Amount, int, int, int]]:
    """Each offer's price, its copies or NO_LIMIT, its minimum or 0, and its order or NO_ORDER."""
    if isinstance(bid, Mapping):
        raise InputError(f"is a {type(bid).__name__}, not a number or a list of {_OFFER}")
    if not isinstance(bid, _LISTS):
        return [(to_amount(bid), NO_LIMIT, 0, NO_ORDER)]
    for offer in bid:
        _require_offer(offer)
    copies, minimums, orders = (_offer_counts(bid, key) for key in _OFFER_COUNTS)
    prices = [to_amount(offer["bid"]) for offer in bid]
    return list(zip(prices, copies, minimums, orders, strict=True))


def _require_offer(offer: Any) -> None:
    if not (type(offer) is dict or isinstance(offer, Mapping)) or "bid" not in offer:
        raise InputError(f"has an offer that is not {_OFFER}")
    for key in offer:
        if key != "bid" and key not in _OFFER_COUNTS:
            message = f"has an offer with the unknown key {quoted(key)}; one is {_OFFER}"
            raise InputError(f'{message}, and may have "min" and "order"')


def _offer_counts(offers: Iterable[Mapping[str, Any]], key: str) -> list[int]:
    noun, unstated = _OFFER_COUNTS[key]
    try:
        return [unstated if (n := offer.get(key)) is None else to_count(n) for offer in offers]
    except InputError as error:
        raise InputError(f"has an offer whose {noun} {error}") from None


def _offers(agent: Indices, item: Indices, bids: list[Any]) -> Offers:
    types = set(map(type, bids))
    if not any(issubclass(kind, list | tuple | Mapping) for kind in types):
        return Offers(agent, item, *_coded_amounts(bids, types))
    schedules = [bid if isinstance(bid, _LISTS) else [{"bid": bid}] for bid in bids]
    sizes = np.array(list(map(len, schedules)), dtype=np.intp)
    offers = list(chain.from_iterable(schedules))
    if set(map(type, offers)) - {dict} or set(chain(*offers)) - {"bid", *_OFFER_COUNTS}:
        for offer in offers:
            _require_offer(offer)
    # An offer without a price has None, which is no amount.
    prices = [offer.get("bid") for offer in offers]
    coded = _coded_amounts(prices, set(map(type, prices)))
    counts = (integers(_offer_counts(offers, key)) for key in _OFFER_COUNTS)
    return Offers(np.repeat(agent, sizes), np.repeat(item, sizes), *coded, *counts)


def _coded_amounts(values: list[Any], types: set[type]) -> tuple[list[Amount], Indices]:
    """The distinct amounts, and which of them each value is."""
    # Equal values of these types are the same amount. Others, such as 0.1 and the Fraction of
    # its binary value, may not be, so they are told apart by identity.
    if types <= {str, int} or types == {float}:
        distinct, codes = _numbered(values, len(values))
    else:
        value_of = dict(zip(map(id, values), values, strict=True))
        identities, codes = _numbered(map(id, values), len(values))
        distinct = list(map(value_of.__getitem__, identities))
    return list(map(to_amount, distinct)), codes


def _numbered(keys: Iterable[H], size: int) -> tuple[list[H], Indices]:
    """The distinct keys in order of first use, and the place of each key among them."""
    number: defaultdict[H, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(number.__getitem__, keys), np.intp, size)
    return list(number), codes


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
    place = keys[0] if len(keys) == 1 else f"the {keys[0]} of agent {quoted(keys[1])}"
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


def _entries(mapping: object, section: str, convert: Callable[[object], T]) -> dict[str, T]:
    named = _named(mapping, (section,))
    return {name: _entry(convert, value, (section, name)) for name, value in named.items()}


def _entry(convert: Callable[[object], T], value: object, keys: Keys) -> T:
    try:
        return convert(value)
    except InputError as error:
        if len(keys) == 3:
            message = f"{_NOUNS[keys[0]]} {error} (agent {quoted(keys[1])}, item {quoted(keys[2])})"
        else:
            owner = "agent" if keys[0] == "budgets" else "item"
            message = f"{_NOUNS[keys[0]]} {error} ({owner} {quoted(keys[1])})"
        raise EntryError(message, keys) from None


def _not_negative(value: object) -> Amount:
    amount = to_amount(value)
    if amount < 0:
        raise InputError(f"{quoted(exact_text(amount))} is negative")
    return amount
