"""Reading an allocation that anyone may have made."""

from collections.abc import Mapping
from itertools import count

from exact_mba.amounts import to_count
from exact_mba.errors import InputError
from exact_mba.formats.allocation import FORMULA
from exact_mba.formats.cell_numbers import is_number, read_numbers
from exact_mba.formats.context import Context, listed
from exact_mba.formats.files import FilePath
from exact_mba.formats.headers import find_columns, find_header, report_rows_above, role_of
from exact_mba.formats.json_text import Keys
from exact_mba.formats.nested import named_entries, named_values
from exact_mba.formats.options import Options
from exact_mba.formats.sources import Json, open_source
from exact_mba.formats.table import Table, check_widths, filled, names_in, text_of
from exact_mba.formats.totals import mentions_total
from exact_mba.names import quoted

_NAMES = ("agent", "item")
_COUNTS = ("count", "units", "number", "n", "allocated", "won", "impressions")


def allocation_in(path: FilePath, encoding: str | None) -> dict[str, dict[str, int]]:
    context = Context(Options(encoding=encoding))
    source = open_source(path, context)
    if isinstance(source, Json):
        allocation = _from_json(source, context)
    elif isinstance(source, Table):
        allocation = _from_table(source, context)
    else:
        named = [title for title in source.titles if title.strip().casefold() == "allocation"]
        title = source.choose(
            named or source.visible,
            lambda table: find_header(table, _NAMES, {}) is not None,
            'name the right one "allocation"',
        )
        allocation = _from_table(source.table(title), context)
    context.stop_at_faults()
    won = {agent: {i: n for i, n in row.items() if n} for agent, row in allocation.items()}
    return {agent: row for agent, row in won.items() if row}


def _from_json(source: Json, context: Context) -> dict[str, dict[str, int]]:
    document = source.document
    root: Keys = ()
    if isinstance(document, Mapping) and isinstance(inner := document.get("allocation"), Mapping):
        # An agent may be called "allocation", but then its entries are counts.
        has_claims = not all(isinstance(value, Mapping) for value in document.values())
        if has_claims or any(isinstance(value, Mapping) for value in inner.values()):
            document, root = inner, ("allocation",)
    allocation = {}
    for agent, keys, row in named_entries(document, root, source.locate, context):
        copies = named_values(row, "copies", keys, source.locate, context)
        allocation[agent] = {item: int(number) for item, number in copies.items()}
    return allocation


def _from_table(table: Table, context: Context) -> dict[str, dict[str, int]]:
    header, columns = _layout(table, context)
    start, copies_at = header + 1, columns.get("supply")
    agents, items = (names_in(table, columns[kind], start, context) for kind in _NAMES)
    cells = table.column(copies_at, start)
    value_of = read_numbers(table, cells, [copies_at or 0], start, context)
    allocation: dict[str, dict[str, int]] = {}
    for r, agent, item, cell in zip(count(start), agents, items, cells, strict=False):
        value = 1 if copies_at is None else value_of[cell]
        if not (agent and item):
            # An item that nobody won, or an agent who won nothing, may be listed.
            idle = copies_at is None or value in (None, 0)
            if not idle and not any(mentions_total(text_of(c)) for c in table.rows[r]):
                kind = "item" if agent else "agent"
                context.fault(f"{table.place(r, columns[kind])}: the row has copies but no {kind}")
            continue
        if table.delimiter:
            agent, item = _unguarded(agent), _unguarded(item)
        try:
            if value is None or isinstance(value, str):
                raise InputError(value or "is empty")
            row = allocation.setdefault(agent, {})
            row[item] = to_count(row.get(item, 0) + to_count(value))
        except InputError as error:
            whose = f"agent {quoted(agent)}, item {quoted(item)}"
            context.fault(f"{table.place(r, copies_at or 0)}: copies {error} ({whose})")
    return allocation


def _layout(table: Table, context: Context) -> tuple[int, dict[str, int]]:
    header = find_header(table, _NAMES, {})
    if header is None:
        first = next(table.filled_rows(), 0)
        context.stop(
            f"{table.place(first)}: an allocation has the header agent,item,copies (or agent,item "
            f"for one copy a row), not {listed(filled(table.rows[first]))}"
        )
    check_widths(table, header, context)
    report_rows_above(table, header, context)
    row = table.rows[header]
    columns = find_columns(table, header, (*_NAMES, "supply"), {}, context)
    if "supply" in columns:
        return header, columns
    others = [c for c in range(len(row)) if c not in columns.values() and text_of(row[c])]
    counts = [c for c in others if text_of(row[c]).casefold() in _COUNTS]
    if len(counts) == 1:
        return header, {**columns, "supply": counts[0]}
    for c in others:
        if role_of(row[c]) != "budget" and any(map(is_number, table.column(c, header + 1)[:20])):
            context.warn(
                f"{table.place(header, c)}: the column {quoted(text_of(row[c]))} is ignored, and "
                'each row is one copy; if it holds the copies, head it "copies"'
            )
    return header, columns


def _unguarded(name: str) -> str:
    return name[1:] if name[0] == "'" and FORMULA.match(name) else name
