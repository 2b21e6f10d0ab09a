"""Nested mappings, from JSON or from Python, checked entry by entry so that faults have a place."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from exact_mba.base.amounts import Amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, to_name
from exact_mba.reading.context import Context
from exact_mba.reading.draft import OWNER, Draft, checked
from exact_mba.reading.sources.json_text import Keys

Locate = Callable[[Keys], str]

_SECTIONS = ("budgets", "bids", "supply")


def sections_of(
    document: object, locate: Locate, context: Context
) -> tuple[dict[str, Any], Locate]:
    """The three sections, and how to locate their entries. The document may be the bids alone."""
    shape = '{"budgets": {agent: amount}, "bids": {agent: {item: amount}}}'
    if not isinstance(document, Mapping):
        context.stop(f"{locate(())}: an instance is {shape}, not {_kind(document)}")
    if context.options.budgets is not None and _is_bids_alone(document):
        return {"budgets": {}, "bids": document, "supply": {}}, lambda keys: locate(keys[1:])
    if document.get("format") == "exact-mba-certificate":
        context.stop(f"{locate(())}: this is a certificate, not an instance; `check` reads it")
    if not document.keys() & set(_SECTIONS):
        context.stop(
            f"{locate(())}: an instance is {shape}; with --budgets, the bids alone will do"
        )
    for key in document:
        if key not in _SECTIONS:
            context.fault(
                f"{locate((key,))}: unknown key {quoted(key)}; "
                'an instance has "budgets", "bids" and "supply"'
            )
    if "bids" not in document:
        context.fault(f'{locate(())}: the key "bids" is missing')
    context.stop_at_faults()
    return {"budgets": {}, "supply": {}, **document}, locate


def nested_draft(sections: dict[str, Any], locate: Locate, context: Context) -> Draft:
    paths: dict[tuple[str, str], Keys] = {}
    draft = Draft(locate(()), "nested", lambda kind, name: locate(paths.get((kind, name), ())))
    draft.budgets = named_values(sections["budgets"], "budget", ("budgets",), locate, context)
    for agent, keys, row in named_entries(sections["bids"], ("bids",), locate, context):
        paths["agent", agent] = keys
        draft.bids[agent] = named_values(row, "bid", keys, locate, context)
    draft.supply = named_values(sections["supply"], "supply", ("supply",), locate, context)
    return draft


def named_values(
    mapping: object, role: str, keys: Keys, locate: Locate, context: Context
) -> dict[str, Amount]:
    """{name: value}, each value checked for its role. One at fault is reported, and stands as 0."""
    values: dict[str, Amount] = {}
    for name, path, value in named_entries(mapping, keys, locate, context):
        try:
            if value is None:
                raise InputError("is null, not a number")
            values[name] = checked(role, value)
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
        context.fault(f"{locate(keys)}: {what} must be a mapping from names, not {_kind(mapping)}")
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


def _is_bids_alone(document: Mapping[Any, Any]) -> bool:
    # An agent may be called "bids", but then its entries are amounts, not mappings.
    if "bids" not in document:
        return "budgets" not in document
    row = document["bids"]
    return (
        isinstance(row, Mapping)
        and bool(row)
        and not any(isinstance(value, Mapping) for value in row.values())
    )


def _kind(value: object) -> str:
    return "null" if value is None else f"a value of type {type(value).__name__}"
