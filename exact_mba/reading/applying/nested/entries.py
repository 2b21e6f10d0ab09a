"""Nested mappings, from JSON or from Python, checked entry by entry so that faults have a place."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import integers
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, to_name
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.model.mappings import to_full_offers
from exact_mba.reading.applying.draft import Draft, Offers, Values, named_in
from exact_mba.reading.applying.nested.sections import Locate, kind_of
from exact_mba.reading.context import Context
from exact_mba.reading.plan import OWNER
from exact_mba.reading.sources.coded import coded
from exact_mba.reading.sources.json_text import Keys
from exact_mba.reading.values.amounts import TICKS, Word, checked, factor_of, times, word_in

_SECTION_OF = {"budget": "budgets", "supply": "supply", "reserve": "reserves"}


def nested_draft(sections: dict[str, Any], locate: Locate, context: Context) -> Draft:
    values = {"budget": named_values(sections["budgets"], "budget", ("budgets",), locate, context)}
    paths: dict[str, Keys] = {}
    rows: list[tuple[str, str, Amount, int, int, int]] = []
    items: dict[str, None] = {}
    has_quantities = False
    for agent, keys, row in named_entries(sections["bids"], ("bids",), locate, context):
        paths[agent] = keys
        for item, path, bid in named_entries(row, keys, locate, context):
            items[item] = None
            has_quantities |= isinstance(bid, list | tuple)
            try:
                rows += [(agent, item, *offer) for offer in _offers(bid, context)]
            except InputError as error:
                whose = f"agent {quoted(agent)}, item {quoted(item)}"
                context.fault(f"{locate(path)}: bid {error} ({whose})")
    for role, key in _SECTION_OF.items():
        if role not in values:
            values[role] = named_values(sections[key], role, (key,), locate, context)
    if not isinstance(is_hard := sections["hard_budgets"], bool | np.bool_):
        cause = f"hard_budgets must be true or false, not {quoted(is_hard)}"
        context.fault(f"{locate(('hard_budgets',))}: {cause}")
    offers = Offers(
        named_in(list(paths), [row[0] for row in rows]),
        named_in(list(items), [row[1] for row in rows]),
        coded([row[2] for row in rows]),
        integers([row[3] for row in rows]) if has_quantities else None,
        np.arange(len(rows)),
        integers([row[4] for row in rows]),
        integers([row[5] for row in rows]),
    )

    def place(kind: str, name: str) -> str:
        return locate(paths.get(name, ()) if kind == "agent" else ())

    draft = Draft(locate(()), "nested", offers, place, hard_budgets=bool(is_hard), locate=locate)
    draft.values |= values
    draft.rules = sections["rules"]
    return draft


def named_values(
    mapping: object, role: str, keys: Keys, locate: Locate, context: Context, in_copies: bool = True
) -> Values:
    """{name: value}, each value checked for its role. One at fault is reported, and stands as 0."""
    values: Values = {}
    factor = factor_of(role, context.options, in_copies=in_copies)
    for name, path, value in named_entries(mapping, keys, locate, context):
        try:
            if role == "budget" and (value is None or word_in(value) is Word.UNLIMITED):
                values[name] = None
            else:
                values[name] = checked(role, not_null(value), factor)
        except InputError as error:
            values[name] = 0
            owner = f"{OWNER[role]} " if role in OWNER else f"agent {quoted(keys[-1])}, item "
            context.fault(f"{locate(path)}: {role} {error} ({owner}{quoted(name)})")
    return values


def named_entries(
    mapping: object, keys: Keys, locate: Locate, context: Context
) -> Iterator[tuple[str, Keys, object]]:
    """The name, path and value of each entry."""
    if not isinstance(mapping, Mapping):
        what = quoted(keys[-1]) if keys else "this"
        context.fault(
            f"{locate(keys)}: {what} must be a mapping from names, not {kind_of(mapping)}"
        )
        return
    seen = set()
    for key, value in mapping.items():
        path = (*keys, key)
        try:
            name = to_name(key)
        except InputError as error:
            context.fault(f"{locate(path)}: {error}")
            continue
        if name in seen:
            context.fault(f"{locate(path)}: the name {quoted(name)} occurs twice; keep one of them")
        seen.add(name)
        yield name, path, value


def _offers(bid: object, context: Context) -> list[tuple[Amount, int, int, int]]:
    factor = factor_of("quantity", context.options, in_copies=True)

    def scaled(copies: int) -> int:
        return (
            copies
            if copies == NO_LIMIT or factor == 1
            else int(checked("quantity", copies, factor))
        )

    return [
        (times(price, TICKS), scaled(copies), scaled(least), order)
        for price, copies, least, order in to_full_offers(not_null(bid))
    ]


def not_null(value: object) -> object:
    if value is None:
        raise InputError("is null, not a number")
    return value
