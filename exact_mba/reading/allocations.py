"""Reading an allocation that anyone may have made."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from exact_mba.base.names import quoted
from exact_mba.model.allocation import Allocation
from exact_mba.reading.context import Context, LeftOut
from exact_mba.reading.layouts.accounting.lines import is_ignored
from exact_mba.reading.layouts.headers import count_headers
from exact_mba.reading.layouts.nested import named_entries, named_values
from exact_mba.reading.layouts.rows.awards import ROLES, is_allocation, read_awards
from exact_mba.reading.layouts.sheets import only_sheet
from exact_mba.reading.options import Options, Pairs, make_options, role_pairs
from exact_mba.reading.sources.files import FilePath
from exact_mba.reading.sources.json_text import Keys
from exact_mba.reading.sources.opening import Nested, open_source
from exact_mba.reading.sources.table import Table

# What stands beside the allocation in the output of a command, and in a certificate.
_CLAIMS = {"value", "lp_bound", "bound", "guarantee", "optimal", "fingerprint"}
_NEEDED = {"format", "version", "kind", "claims", "instance", "dual"}
_SECTIONS = {*_NEEDED, "forest", "steps", "proof"}


class AllocationReading(NamedTuple):
    allocation: Allocation
    warnings: list[str]


def read_allocation(
    path: FilePath,
    encoding: str | None = None,
    columns: Pairs = None,
    *,
    strict: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    files: Mapping[str, bytes] | None = None,
) -> Allocation:
    """{agent: {item: copies}} from a table, JSON, the output of `solve --json` or a certificate."""
    options = make_options(encoding=encoding, strict=strict, sheet=sheet, decimal=decimal)
    return load_allocation(path, options, columns, files).allocation


def load_allocation(
    path: FilePath,
    options: Options,
    columns: Pairs = None,
    files: Mapping[str, bytes] | None = None,
) -> AllocationReading:
    """`columns` is the text of --allocation-columns. Few of the bids' options play a part."""
    kept = "encoding", "ignore", "strict", "decimal", "columns"
    context = Context(Options(**{name: getattr(options, name) for name in kept}), files)
    context.columns_option = "--allocation-columns"
    named = role_pairs(columns, context.columns_option, ROLES, "agent=X,item=Y,copies=Z")
    source = open_source(path, "the allocation", count_headers, context)
    if source is None:
        context.stop(f"cannot read an allocation from a {type(path).__name__}")
    if isinstance(source, Nested):
        if named:
            context.stop(f"{source.locate(())}: {context.columns_option} is for a table, not JSON")
        allocation = _from_nested(source, context)
    elif isinstance(source, Table):
        allocation = read_awards(source, named, context)
    else:
        table = only_sheet(
            source, "allocation", lambda table: is_allocation(table, named), context, options.sheet
        )
        allocation = read_awards(table, named, context)
    context.close()
    won = {agent: {i: n for i, n in row.items() if n} for agent, row in allocation.items()}
    return AllocationReading({agent: row for agent, row in won.items() if row}, context.warnings)


def _from_nested(source: Nested, context: Context) -> Allocation:
    document = source.document
    root: Keys = ()
    if isinstance(document, Mapping) and isinstance(inner := document.get("allocation"), Mapping):
        # An agent may be called "allocation", but then its entries are counts.
        has_claims = not all(isinstance(value, Mapping) for value in document.values())
        if has_claims or any(isinstance(value, Mapping) for value in inner.values()):
            _account_for_other_keys(source, context)
            document, root = inner, ("allocation",)
    allocation = {}
    for agent, keys, row in named_entries(document, root, source.locate, context):
        copies = named_values(row, "copies", keys, source.locate, context)
        allocation[agent] = {item: int(number or 0) for item, number in copies.items()}
    return allocation


def _account_for_other_keys(source: Nested, context: Context) -> None:
    """A person would take `{"ann": {"lamp": 1}, "allocation": ...}` to give Ann the lamp."""
    document, label = source.document, source.locate(())
    is_certificate = (
        document.get("format") == "exact-mba-certificate" and document.keys() >= _NEEDED
    )
    for key, value in document.items():
        if key == "allocation" or _is_ours(key, value, is_certificate):
            continue
        if is_ignored(str(key), context):
            context.left_out.append(LeftOut(label, f"the key {quoted(key)}"))
        elif isinstance(value, Mapping | list) and _holds_numbers(value):
            context.stop(
                f'{source.locate((key,))}: {quoted(key)} stands beside "allocation", and could be '
                "an allocation or a part of one itself; keep only what is meant"
            )
        else:
            context.left_out.append(LeftOut(label, f"the key {quoted(key)}", str(key)))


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
