"""A log of queries, which gives each item's supply by how often it occurs."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import numpy as np

from exact_mba.base.names import counted, quoted, to_name
from exact_mba.reading.context import Context
from exact_mba.reading.layouts.accounting.body import take
from exact_mba.reading.layouts.accounting.leftovers import Purpose
from exact_mba.reading.layouts.accounting.lines import Lines, sorted_lines
from exact_mba.reading.layouts.headers import (
    Head,
    columns_named,
    count_headers,
    describe_columns,
    find_columns,
    find_header,
    meaning_of,
    roles_in,
)
from exact_mba.reading.layouts.rows.side_tables import Side
from exact_mba.reading.layouts.sheets import only_sheet
from exact_mba.reading.sources.delimited import delimited_table
from exact_mba.reading.sources.files import is_workbook
from exact_mba.reading.sources.opening import file_content
from exact_mba.reading.sources.table import Table, text_of
from exact_mba.reading.sources.text import decode


def read_queries(path: Path, items: Collection[str], context: Context) -> Side:
    """A line is a name, whatever commas it holds."""
    label, data = file_content(path, context)
    if isinstance(data, bytes) and is_workbook(data):
        from exact_mba.reading.sources.sheets.opening import open_workbook

        book = open_workbook(data, label, context)
        table = only_sheet(book, "queries", lambda table: False, context)
        counts, encoding = _query_column(table, items, context), "a workbook"
    else:
        text, encoding = decode(data, label, context)
        counts = _query_lines(text, label, items, context)
    if not counts:
        context.warn(f"{label} holds no queries, so every item has supply 0")
    total = counted(counts.total(), "query", "queries")
    context.note(f"{label}: {encoding}; {total} give the supply")
    return Side(label, dict(counts), lambda name: label)


def _query_lines(text: str, label: str, items: Collection[str], context: Context) -> Counter[str]:
    counts: Counter[str] = Counter()
    for line, count in Counter(re.split("[\r\n]", text)).items():
        if line.strip():
            name = to_name(line)
            if name not in items and re.fullmatch(r'(?s)".*\S.*"', name):
                name = to_name(name[1:-1].replace('""', '"'))
            counts[name] += count
    first = next(iter(counts), None)
    if first is None or first in items:
        return counts
    if meaning_of(first).role == "item" and meaning_of(first).tier < 3 and counts[first] == 1:
        context.note(f"{label}: skipped the header {quoted(first)}")
        del counts[first]
    elif not any(name in items for name in counts) and re.search("[,;\t]", first):
        return _query_column(delimited_table(text, label, count_headers, context), items, context)
    return counts


def _query_column(table: Table, items: Collection[str], context: Context) -> Counter[str]:
    """A log that was exported as a table, perhaps with a time beside each name."""
    head = find_header(table, ["item"], {})
    if head and not any(text_of(cell) in items for cell in head.titles):
        if "supply" in roles_in(head.titles, {}) or columns_named(head.titles, "count"):
            context.stop(f"{table.place(head.row)}: this table has counts; give it with --supply")
        columns = find_columns(table, head, ["item"], {}, context)
        context.note(f"{table.label}: {describe_columns(head, columns)}")
        lines = sorted_lines(table, head, context)
    else:
        used = set(table.rows.entries(table.rows.filled)[1].tolist())
        if len(used) != 1:
            context.stop(
                f"{table.place([*table.top_rows(), 0][0])}: a query log has one item name a line, "
                'or a column headed "item"; a table of counts goes with --supply'
            )
        head, columns, lines = Head(-1), {"item": used.pop()}, Lines(table.rows.filled, [])
    ignored = {c for name in context.options.ignore for c in columns_named(head.titles, name)}
    names = take(table, head, lines, columns, Purpose("side", (), ignored), context).names("item")
    counts = zip(names.distinct, np.bincount(names.codes).tolist(), strict=True)
    return Counter({name: count for name, count in counts if name})
