"""The rules of a sale, by name and without their defaults. docs/terms.md says what they mean."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeVar

import attrs

from exact_mba.base.amounts import Amount, exact_text, to_amount, to_count
from exact_mba.base.errors import EntryError, InputError
from exact_mba.base.names import quoted, to_name

T = TypeVar("T")
Keys = tuple[Any, ...]

AWARDS = "revenue", "priority"
TIES = "order", "largest", "draw", "pro-rata"
PAYMENTS = "bid", "lowest-winning"
_RULE_KEYS = "award", "ties", "payment", "multiples", "limits"
_LIMIT_KEYS = "name", "agents", "items", "copies", "amount"


class Limit(NamedTuple):
    """The offers of `agents` on `items` together win at most `size` copies, or that amount."""

    name: str
    # Sorted. None is all of them.
    agents: tuple[str, ...] | None
    items: tuple[str, ...] | None
    # An amount is in the sale's own money, and not on a ledger's scale.
    size: Amount
    is_amount: bool


@attrs.frozen
class Rules:
    priority: bool = False
    # One of TIES. Under priority, None leaves ties open.
    ties: str | None = None
    # Whether every winner of an item pays its lowest winning price.
    uniform: bool = False
    # Only those above 1.
    multiples: Mapping[str, int] = attrs.field(factory=dict)
    # Sorted by name.
    limits: tuple[Limit, ...] = ()

    def as_json(self, amount: Callable[[Amount], object] = exact_text) -> dict[str, Any]:
        """The canonical `rules` of an instance, with every object's keys in order."""
        stated = {
            "award": self.priority and "priority",
            "limits": [_limit_json(limit, amount) for limit in self.limits],
            "multiples": dict(sorted(self.multiples.items())),
            "payment": self.uniform and "lowest-winning",
            "ties": self.ties,
        }
        return {key: value for key, value in stated.items() if value}


def _limit_json(limit: Limit, amount: Callable[[Amount], object]) -> dict[str, Any]:
    stated = {
        "agents": limit.agents and list(limit.agents),
        "amount": amount(limit.size) if limit.is_amount else None,
        "copies": None if limit.is_amount else limit.size,
        "items": limit.items and list(limit.items),
        "name": limit.name,
    }
    return {key: value for key, value in stated.items() if value is not None}


def to_rules(stated: object, agents: Collection[str], items: Collection[str]) -> Rules:
    """The `rules` of JSON or Python, checked against the sale's names. None states no rule."""
    rules = _object({} if stated is None else stated, _RULE_KEYS, "rules", ("rules",))
    award, ties, payment = (
        _choice(rules, key, choices)
        for key, choices in (("award", AWARDS), ("ties", TIES), ("payment", PAYMENTS))
    )
    priority, uniform = award == "priority", payment == "lowest-winning"
    for key, is_set in ("ties", ties), ("payment", uniform):
        if is_set and not priority:
            message = f'the rule {key} {quoted(rules[key])} needs the award "priority"'
            raise EntryError(f"{message} (--award priority)", ("rules", key))
    multiples = _multiples(rules.get("multiples", {}), items)
    return Rules(
        priority, ties, uniform, multiples, _limits(rules.get("limits", ()), agents, items)
    )


def _object(value: object, known: tuple[str, ...], what: str, keys: Keys) -> dict[str, Any]:
    """An object with fixed keys, without those that are None."""
    if not isinstance(value, Mapping):
        raise EntryError(f"{what} must be a mapping, not {type(value).__name__}", keys)
    for key in value:
        if key not in known:
            message = f"the key {quoted(key)} is unknown in {what}; there are {', '.join(known)}"
            raise EntryError(message, (*keys, key))
    return {key: entry for key, entry in value.items() if entry is not None}


def _choice(rules: dict[str, Any], key: str, choices: tuple[str, ...]) -> str | None:
    value = rules.get(key)
    if value is not None and not (isinstance(value, str) and value in choices):
        message = f"the rule {key} is {quoted(value)}, but must be one of {', '.join(choices)}"
        raise EntryError(message, ("rules", key))
    return value


def _converted(convert: Callable[[Any], T], value: object, subject: str, keys: Keys) -> T:
    try:
        return convert(value)
    except InputError as error:
        raise EntryError(f"{subject} {error}", keys) from None


def _multiples(stated: object, items: Collection[str]) -> dict[str, int]:
    if not isinstance(stated, Mapping):
        message = f"multiples must be a mapping from items, not {type(stated).__name__}"
        raise EntryError(message, ("rules", "multiples"))
    multiples: dict[str, int] = {}
    for key, value in stated.items():
        keys = "rules", "multiples", key
        item = _converted(to_name, key, "in multiples,", keys)
        subject = f"the multiple of item {quoted(item)}"
        if item in multiples:
            raise EntryError(f"{subject} is given twice", keys)
        multiples[item] = _converted(to_count, value, f"{subject}:", keys)
        if multiples[item] == 0:
            raise EntryError(f"{subject} is 0, but must be 1 or more", keys)
        if multiples[item] > 1 and item not in items:
            raise EntryError(f"{subject} is given, but the sale has no such item", keys)
    return {item: multiple for item, multiple in multiples.items() if multiple > 1}


def _limits(stated: object, agents: Collection[str], items: Collection[str]) -> tuple[Limit, ...]:
    if not isinstance(stated, list | tuple):
        raise EntryError(f"limits must be a list, not {type(stated).__name__}", ("rules", "limits"))
    limits: dict[str, Limit] = {}
    for number, entry in enumerate(stated):
        keys = "rules", "limits", number
        limit = _limit(
            _object(entry, _LIMIT_KEYS, f"limit {number + 1}", keys), agents, items, keys
        )
        if limits.setdefault(limit.name, limit) is not limit:
            raise EntryError(f"two limits have the name {quoted(limit.name)}", keys)
    return tuple(limits[name] for name in sorted(limits))


def _limit(
    entry: dict[str, Any], agents: Collection[str], items: Collection[str], keys: Keys
) -> Limit:
    if "name" not in entry:
        raise EntryError(f'limit {keys[-1] + 1} has no "name"', keys)
    name = _converted(to_name, entry["name"], f"in limit {keys[-1] + 1},", (*keys, "name"))
    subject, is_amount = f"the limit {quoted(name)}", "amount" in entry
    if is_amount == ("copies" in entry):
        raise EntryError(f'{subject} must have either "copies" or "amount"', keys)
    key = "amount" if is_amount else "copies"
    size = _converted(to_amount if is_amount else to_count, entry[key], f"{subject}:", (*keys, key))
    if size < 0:
        raise EntryError(f"{subject} has a negative amount", (*keys, key))
    whose = _covered(entry.get("agents"), agents, subject, "agent", (*keys, "agents"))
    which = _covered(entry.get("items"), items, subject, "item", (*keys, "items"))
    return Limit(name, whose, which, size, is_amount)


def _covered(
    stated: object, known: Collection[str], subject: str, noun: str, keys: Keys
) -> tuple[str, ...] | None:
    if stated is None:
        return None
    if not isinstance(stated, list | tuple | set | frozenset) or not stated:
        message = (
            f"the {noun}s of {subject} must be a list of one or more names, or left out for all"
        )
        raise EntryError(message, keys)
    names = sorted({_converted(to_name, name, f"in {subject},", keys) for name in stated})
    for name in names:
        if name not in known:
            raise EntryError(f"{subject} names {noun} {quoted(name)}, which the sale lacks", keys)
    return tuple(names)
