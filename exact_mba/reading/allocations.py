"""Reading an allocation that anyone may have made."""

import re
from collections.abc import Mapping, Sequence
from itertools import count

from exact_mba.base.amounts import to_count
from exact_mba.base.errors import InputError
from exact_mba.base.names import FORMULA, counted, quoted
from exact_mba.reading.context import Context, listed
from exact_mba.reading.layouts.headers import find_columns, find_header, report_rows_above
from exact_mba.reading.layouts.nested import named_entries, named_values
from exact_mba.reading.layouts.totals import mentions_total
from exact_mba.reading.options import Options
from exact_mba.reading.sources.cells import Cell
from exact_mba.reading.sources.files import FilePath
from exact_mba.reading.sources.json_text import Keys
from exact_mba.reading.sources.opening import Json, open_source
from exact_mba.reading.sources.table import Table, check_widths, filled, names_in, text_of
from exact_mba.reading.values.numbers import amount_in, is_number, read_numbers

_NAMES = ("agent", "item")
_COUNTS = ("count", "units", "number", "n", "allocated", "won", "impressions")
_MONEY = re.compile(r"\b(?:bid|budget|price|cost|paid|payment|revenue)s?\b", re.IGNORECASE)


def read_allocation(path: FilePath, encoding: str | None = None) -> dict[str, dict[str, int]]:
    """{agent: {item: copies}} from a table, JSON, the output of `solve --json` or a certificate."""
    context = Context(Options(encoding=encoding), takes_options=False)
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
    cells: Sequence[Cell] = (
        ["1"] * len(agents) if copies_at is None else table.column(copies_at, start)
    )
    value_of = read_numbers(table, cells, [copies_at or 0], start, context)
    allocation: dict[str, dict[str, int]] = {}
    unsold: list[int] = []
    for r, agent, item, cell in zip(count(start), agents, items, cells, strict=False):
        value = value_of[cell]
        if not (agent and item):
            # An item that nobody won, or an agent who won nothing, may be listed.
            if value in (None, 0) or any(mentions_total(text_of(c)) for c in table.rows[r]):
                continue
            if copies_at is not None:
                kind = "item" if agent else "agent"
                context.fault(f"{table.place(r, columns[kind])}: the row has copies but no {kind}")
            elif item:
                unsold.append(r)
            continue
        if table.delimiter:
            agent, item = _unguarded(agent), _unguarded(item)
        try:
            row = allocation.setdefault(agent, {})
            row[item] = to_count(row.get(item, 0) + amount_in(cell, value, "copies"))
        except InputError as error:
            whose = f"agent {quoted(agent)}, item {quoted(item)}"
            context.fault(f"{table.place(r, copies_at or 0)}: copies {error} ({whose})")
    if unsold:
        context.warn(
            f"{table.place(unsold[0], columns['agent'])}: an item without an agent is read as "
            f"won by nobody ({counted(len(unsold), 'such row')})"
        )
    return allocation


def _layout(table: Table, context: Context) -> tuple[int, dict[str, int]]:
    header = find_header(table, _NAMES, {})
    if header is None:
        first = next(table.filled_rows(), None)
        if first is None:
            context.stop(f"{table.label} is empty")
        context.stop(
            f"{table.place(first)}: an allocation has the header agent,item,copies (or agent,item "
            f"for one copy a row), not {listed(filled(table.rows[first]))}"
        )
    check_widths(table, header, context)
    report_rows_above(table, header, context)
    row = table.rows[header]
    columns = find_columns(table, header, (*_NAMES, "supply"), {}, context)
    others = [c for c in range(len(row)) if c not in columns.values() and text_of(row[c])]
    counts = [c for c in others if text_of(row[c]).casefold() in _COUNTS]
    if "supply" not in columns and len(counts) == 1:
        columns["supply"] = counts[0]
        others.remove(counts[0])
    for c in others:
        place, title = table.place(header, c), quoted(text_of(row[c]))
        if _MONEY.search(text_of(row[c])):
            continue
        if "supply" not in columns and any(map(is_number, table.column(c, header + 1))):
            context.stop(
                f'{place}: the column {title} could hold the copies; head it "copies" if it does, '
                "and else delete it"
            )
        context.warn(f"{place}: the column {title} is ignored, and every row counts as won")
    return header, columns


def _unguarded(name: str) -> str:
    return name[1:] if name[0] == "'" and FORMULA.match(name) else name
