"""An allocation in JSON: alone, in the output of a command, or in a certificate."""

from collections.abc import Mapping
from typing import Any

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.applying.nested.entries import named_entries, not_null
from exact_mba.reading.context import Context
from exact_mba.reading.sources.json_text import Keys
from exact_mba.reading.sources.opening import Nested
from exact_mba.reading.values.amounts import checked

# What stands beside the allocation in the output of a command, and in a certificate.
_CLAIMS = {"value", "lp_bound", "bound", "guarantee", "optimal", "fingerprint"}
_CLAIMS |= {"proceeds", "seed", "tolerance"}
_NEEDED = {"format", "version", "kind", "claims", "instance", "dual"}
_SECTIONS = {*_NEEDED, "forest", "steps", "proof"}


def nested_awards(source: Nested, context: Context) -> dict[str, dict[str, int | list[int]]]:
    document = source.document
    root: Keys = ()
    if isinstance(document, Mapping) and isinstance(inner := document.get("allocation"), Mapping):
        # An agent may be called "allocation", but then its entries are counts.
        has_claims = not all(isinstance(value, Mapping) for value in document.values())
        if has_claims or any(isinstance(value, Mapping) for value in inner.values()):
            _account_for_other_keys(source, context)
            document, root = inner, ("allocation",)
    allocation: dict[str, dict[str, int | list[int]]] = {}
    for agent, keys, row in named_entries(document, root, source.locate, context):
        allocation[agent] = bundle = {}
        for item, path, won in named_entries(row, keys, source.locate, context):
            try:
                bundle[item] = list(map(_count, won)) if isinstance(won, list) else _count(won)
            except InputError as error:
                whose = f"agent {quoted(agent)}, item {quoted(item)}"
                context.fault(f"copies {error} ({whose})", source.locate(path))
    return allocation


def _count(value: object) -> int:
    return int(checked("copies", not_null(value)))


def _account_for_other_keys(source: Nested, context: Context) -> None:
    """A person would take `{"ann": {"lamp": 1}, "allocation": ...}` to give Ann the lamp."""
    document, label = source.document, source.locate(())
    is_certificate = (
        document.get("format") == "exact-mba-certificate" and document.keys() >= _NEEDED
    )
    for key, value in document.items():
        if key == "allocation" or _is_ours(key, value, is_certificate):
            continue
        is_rival = isinstance(value, Mapping | list) and _holds_numbers(value)
        if is_rival and not context.is_settled(str(key)):
            context.stop(
                f'{source.locate((key,))}: {quoted(key)} stands beside "allocation", and could be '
                "an allocation or a part of one itself; keep only what is meant"
            )
        context.leave_out(label, f"the key {quoted(key)}", str(key))


def _is_ours(key: str, value: Any, is_certificate: bool) -> bool:
    if isinstance(value, Mapping):
        return value.keys() <= _CLAIMS if key == "claims" else is_certificate and key in _SECTIONS
    if isinstance(value, list):
        is_warnings = key == "warnings" and all(isinstance(entry, str) for entry in value)
        return is_warnings or (is_certificate and key in _SECTIONS)
    return key in _CLAIMS or (is_certificate and key in _SECTIONS)


def _holds_numbers(value: Any) -> bool:
    if isinstance(value, Mapping | list):
        return any(map(_holds_numbers, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, int) or str(value)[:1].isdigit()
