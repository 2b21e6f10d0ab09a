"""Tables of budgets or of supply, and the query log."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from itertools import islice
from pathlib import Path

import attrs

from exact_mba.base.amounts import Amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.reading.context import Context
from exact_mba.reading.draft import OPTION, OWNER
from exact_mba.reading.layouts.headers import (
    HEADER_ROWS,
    describe_columns,
    find_columns,
    find_header,
    report_rows_above,
    role_of,
)
from exact_mba.reading.layouts.nested import named_values
from exact_mba.reading.layouts.tables import has_numbers, sheets_named
from exact_mba.reading.sources.delimited import delimited_table
from exact_mba.reading.sources.files import is_workbook, label_of
from exact_mba.reading.sources.opening import Json, open_source
from exact_mba.reading.sources.table import Table, check_widths, filled, name_of, names_in, text_of
from exact_mba.reading.sources.text import decode
from exact_mba.reading.values.numbers import amount_in, is_number, read_numbers
from exact_mba.reading.values.units import see_header


@attrs.frozen
class Side:
    """Budgets or supply by name, given apart from the bids."""

    label: str
    values: dict[str, Amount]
    place: Callable[[str], str]
    is_table: bool = False


def read_side_file(path: Path, role: str, known: Collection[str], context: Context) -> Side:
    source, label = open_source(path, context), label_of(path)
    if isinstance(source, Json):
        values = named_values(source.document, role, (), source.locate, context)
        return Side(label, values, lambda name: source.locate((name,)))
    if isinstance(source, Table):
        return read_side_table(source, role, known, context)
    titles = sheets_named(source, role) or source.visible
    usual = OPTION[role].removeprefix("--")
    title = source.choose(titles, has_numbers, f"name the right one {quoted(usual)}")
    return read_side_table(source.table(title), role, known, context)


def read_side_table(table: Table, role: str, known: Collection[str], context: Context) -> Side:
    """`known` holds the names that the bids have."""
    kind = OWNER[role]
    start, names_at, values_at = _layout(table, role, known, context)
    names, cells = names_in(table, names_at, start, context), table.column(values_at, start)
    value_of = read_numbers(table, cells, [values_at], start, context)
    values: dict[str, Amount] = {}
    row_of: dict[str, int] = {}
    for r, (name, cell) in enumerate(zip(names, cells, strict=True), start):
        value = value_of[cell]
        if not name and value is None:
            continue
        try:
            if not name:
                raise InputError(f"{quoted(cell)} has no {kind}")
            amount = amount_in(cell, value, role)
        except InputError as error:
            whose = f" ({kind} {quoted(name)})" if name else ""
            context.fault(f"{table.place(r, values_at)}: {role} {error}{whose}")
            continue
        first = row_of.setdefault(name, r)
        # The same supply twice might be two lots that add up. A budget may simply be repeated.
        if values.setdefault(name, amount) != amount or (first != r and role == "supply"):
            context.fault(
                f"{table.place(r, values_at)}: {kind} {quoted(name)} has the {role} "
                f"{quoted(cell)}, after {quoted(cells[first - start])} at "
                f"{table.spot(first, values_at)}; keep one"
            )
    return Side(table.label, values, lambda name: table.place(row_of[name], names_at), True)


def _layout(
    table: Table, role: str, known: Collection[str], context: Context
) -> tuple[int, int, int]:
    """The first row of data, the column of the names and the column of the values."""
    kind = OWNER[role]
    given = {r: title for r, title in context.options.columns if title and r in (kind, role)}
    # --columns speaks of the bids first, so here it counts only as far as it fits.
    for named in (given, *({r: title} for r, title in given.items()), {}):
        if (header := find_header(table, (kind, role), named)) is not None:
            columns = find_columns(table, header, (kind, role), named, context)
            break
    else:
        header, columns = _two_columns(table, role, known, context)
    row = table.rows[header]
    check_widths(table, header, context)
    report_rows_above(table, header, context)
    if is_number(row[columns[role]]) and not table.is_frame:
        context.note(f"{table.label}: no header; each row is an {kind} and its {role}")
        return header, columns[kind], columns[role]
    context.note(f"{table.label}: {describe_columns(row, columns)}")
    if role == "budget":
        see_header(text_of(row[columns[role]]), table.place(header, columns[role]), context)
    return header + 1, columns[kind], columns[role]


def _two_columns(
    table: Table, role: str, known: Collection[str], context: Context
) -> tuple[int, dict[str, int]]:
    """The first row and the columns of a table whose headers are unusual or absent."""
    kind = OWNER[role]
    rows = list(islice(table.filled_rows(), HEADER_ROWS))
    first = find_header(table, [role], {})
    if not rows:
        context.stop(f"{table.label} is empty")
    if first is None:
        first = next((r for r in rows if filled(table.rows[r][1:])), rows[0])
    used = sorted(
        {c for r in rows if r >= first for c, cell in enumerate(table.rows[r]) if text_of(cell)}
    )
    if len(used) != 2 or len(table.rows[first]) <= used[1]:
        context.stop(
            f"{table.place(first)}: no {kind} and {role} columns are recognised; head them so, or "
            f"name them with --columns {kind}=X,{role}=Y"
        )
    left, right = (table.cell(first, c) for c in used)
    if role_of(left) == role_of(right) == kind:
        context.stop(f"{table.place(first)}: both columns name {kind}s, and none is the {role}")
    elif role_of(left) == role or role_of(right) == kind:
        used.reverse()
    elif role_of(left) in OWNER.values() and role_of(left) != kind and text_of(left) not in known:
        context.stop(f"{table.place(first)}: this is a table of {role_of(left)}s, not of {kind}s")
    elif text_of(left) in known and not is_number(right) and role_of(right) != role:
        context.stop(
            f"{table.place(first, used[1])}: {role} {quoted(right)} is not a number "
            f"({kind} {quoted(left)})"
        )
    title = table.cell(first, used[1])
    is_meant = role_of(title) == role or text_of(title) == dict(context.options.columns).get(role)
    if text_of(title) and not is_number(title) and not is_meant:
        context.warn(
            f"{table.place(first, used[1])}: the column {quoted(title)} is read as the {role}; "
            f'if it is, head it "{role}"'
        )
    return first, {kind: used[0], role: used[1]}


def read_queries(path: Path, items: Collection[str], context: Context) -> Side:
    """How often each name occurs. A line is a name, whatever commas it holds."""
    label, data = label_of(path), context.content(path)
    if is_workbook(data):
        from exact_mba.reading.sources.workbook import Workbook

        book = Workbook(data, label, context)
        titles = [title for title in book.titles if title.casefold() == "queries"] or book.visible
        title = book.choose(titles, lambda table: False, 'name the right one "queries"')
        counts, encoding = _query_column(book.table(title), items, context), "a workbook"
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
        if name := name_of(line):
            if name not in items and len(name) > 2 and name[0] == name[-1] == '"':
                name = name_of(name[1:-1].replace('""', '"')) or name
            counts[name] += count
    first = next(iter(counts), None)
    if first is None or first in items:
        return counts
    if role_of(first) == "item" and counts[first] == 1:
        context.note(f"{label}: skipped the header {quoted(first)}")
        del counts[first]
    elif not any(name in items for name in counts) and re.search("[,;\t]", first):
        return _query_column(delimited_table(text, label, context), items, context)
    return counts


def _query_column(table: Table, items: Collection[str], context: Context) -> Counter[str]:
    """A log that was exported as a table, perhaps with a time beside each name."""
    first = next(table.filled_rows(), 0)
    header = find_header(table, ["item"], {})
    if header is not None and not any(text_of(cell) in items for cell in table.rows[header]):
        columns = find_columns(table, header, ("item", "supply"), {}, context)
        if "supply" in columns or "count" in (text_of(c).casefold() for c in table.rows[header]):
            context.stop(f"{table.place(header)}: this table has counts; give it with --supply")
        check_widths(table, header, context)
        context.note(f"{table.label}: {describe_columns(table.rows[header], columns)}")
        start, column = header + 1, columns["item"]
    else:
        used = {c for row in table.rows.below(0) for c, cell in enumerate(row) if text_of(cell)}
        if len(used) != 1:
            context.stop(
                f"{table.place(first)}: a query log has one item name a line, or a column "
                'headed "item"; a table of counts goes with --supply'
            )
        start, column = first, used.pop()
    return Counter(filter(None, names_in(table, column, start, context)))
