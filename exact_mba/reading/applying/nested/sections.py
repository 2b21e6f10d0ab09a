"""The top level of an instance in JSON or in nested mappings. It is light to import."""

from collections.abc import Callable, Mapping
from typing import Any

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.sources.json_text import Keys

Locate = Callable[[Keys], str]

# What is meant by a key that is absent.
EMPTY: dict[str, Any] = {
    "budgets": {},
    "bids": {},
    "supply": {},
    "reserves": {},
    "hard_budgets": False,
    "rules": None,
}


def sections_of(
    document: object, locate: Locate, context: Context
) -> tuple[dict[str, Any], Locate]:
    """All the sections, and how to locate their entries. The document may be the bids alone."""
    shape = '{"budgets": {agent: amount}, "bids": {agent: {item: amount}}}'
    if not isinstance(document, Mapping):
        context.stop(f"{locate(())}: an instance is {shape}, not {kind_of(document)}")
    if context.options.budgets is not None and _is_bids_alone(document):
        return EMPTY | {"bids": document}, lambda keys: locate(keys[1:])
    if document.get("format") == "exact-mba-certificate":
        context.stop(f"{locate(())}: this is a certificate, not an instance; `check` reads it")
    if not document.keys() & EMPTY.keys() - {"rules"}:
        context.stop(
            f"{locate(())}: an instance is {shape}; with --budgets, the bids alone will do"
        )
    for key in document:
        if key not in EMPTY:
            context.fault(
                f"{locate((key,))}: unknown key {quoted(key)}; "
                'an instance has "budgets", "bids", "supply", "reserves", "hard_budgets" and '
                '"rules"'
            )
    if "bids" not in document:
        context.fault(f'{locate(())}: the key "bids" is missing')
    context.stop_at_faults()
    return {**EMPTY, **document}, locate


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


def kind_of(value: object) -> str:
    return "null" if value is None else f"a value of type {type(value).__name__}"
