"""The bids of a matrix, and the rows and columns that give a budget, a supply or a reserve."""

import re
from collections.abc import Callable
from itertools import chain
from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.reading.coded import Coded, coded, first_rows
from exact_mba.reading.context import Context, LeftOut, typed
from exact_mba.reading.draft import Draft, Offers, Values, numbered
from exact_mba.reading.layouts.accounting.body import Body, take
from exact_mba.reading.layouts.accounting.leftovers import Purpose
from exact_mba.reading.layouts.accounting.lines import Lines, is_ignored, sorted_lines
from exact_mba.reading.layouts.headers import Head, Named, meaning_of
from exact_mba.reading.layouts.matrix import evidence
from exact_mba.reading.layouts.matrix.parts import Parts, matrix_head, matrix_parts
from exact_mba.reading.layouts.properties import by_name, stated_rows
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import Cell, Table, filled, text_of
from exact_mba.reading.values.amounts import Word
from exact_mba.reading.values.names import names_of
from exact_mba.reading.values.numbers import Value, amount_in, read_numbers
from exact_mba.reading.values.scales import see_header
from exact_mba.reading.values.units import currency_in, see_currency


def read_matrix(table: Table, named: Named, context: Context) -> Draft:
    head = matrix_head(table, named, context)
    lines = sorted_lines(table, head, context)
    parts = matrix_parts(table, head, lines.data, named, context)
    lines = _wanted_lines(table, head, lines, parts, context)
    purpose = Purpose("matrix", named, parts.ignored)
    body = take(table, head, lines, parts.columns, purpose, context, parts.bids)
    across = _header_names(table, head, parts, context)
    has_names = parts.down in parts.columns
    names = body.names(parts.down) if has_names else coded(numbered(len(body.rows)))
    given = _rows_of_properties(body, names, parts, named) if has_names else {}
    is_line = np.ones(len(body.rows), dtype=bool)
    is_line[list(given.values())] = False
    _check_lines(body, names, is_line, parts, named)
    beside = [role for role in parts.columns if role in OWNER]
    factors = {role: body.factor(role) for role in beside}
    for role, k in given.items():
        factors[role] = see_header(role, names[k], body.place(k, parts.down), context)

    entry, column, cells = body.grid()
    number = np.searchsorted(parts.bids, column)

    def where(e: int) -> str:
        return table.place(int(body.rows[entry[e]]), int(column[e]))

    value_of = _numbers(
        body, beside, cells, lambda code: where(int(np.argmax(cells.codes == code)))
    )
    values = cells.recoded(map(value_of.__getitem__, cells.distinct))
    is_said = values.where(value is not Word.NOTHING for value in values.distinct)
    is_bid = is_said & is_line[entry]

    def amount(e: int, role: str) -> Amount | None:
        try:
            return amount_in(cells[e], values[e], role, factors.get(role, 1))
        except InputError as error:
            line = f"{parts.down} {quoted(names[entry[e]])}, " * (role == "bid")
            whose = f"{line}{parts.across} {quoted(across[number[e]])}"
            context.fault(f"{where(e)}: {role} {error} ({whose})")
            return 0

    for e in np.flatnonzero(
        is_bid & values.where(isinstance(v, str | Word) for v in values.distinct)
    )[:20]:
        amount(int(e), "bid")
    down = Coded(names.entries(np.flatnonzero(is_line)), (np.cumsum(is_line) - 1)[entry[is_bid]])
    sides = {parts.down: down, parts.across: Coded(across, number[is_bid])}
    bids = cast(Coded[Amount], values.only(is_bid))
    offers = Offers(sides["agent"], sides["item"], bids, None, np.flatnonzero(is_bid))

    def place(kind: str, name: str) -> str:
        if kind == parts.down and name in names.distinct:
            return body.place(int(np.argmax(names.codes == names.distinct.index(name))), kind)
        return (
            table.place(head.row, parts.bids[across.index(name)]) if name in across else table.label
        )

    draft = Draft(table.label, "matrix", offers, place)
    for role in beside:
        own = body.cells[role].recoded(map(value_of.__getitem__, body.cells[role].distinct))
        rows = is_line & stated_rows(body, role, own)
        draft.values[role] = by_name(body, role, role, names, own, factors[role], rows)
        for k in np.flatnonzero(~is_line & stated_rows(body, role, own)).tolist():
            context.warn(
                f"{body.place(k, role)}: {quoted(body.cells[role][k])} is left out, since it "
                f"is no one's {role}"
            )
    for role, k in given.items():
        found: Values = {
            across[number[e]]: amount(e, role) for e in np.flatnonzero(is_said & (entry == k))
        }
        draft.values[role] = found
    context.stop_at_faults()
    _warn_of_shape(body, parts, np.bincount(entry[is_said], minlength=len(is_line)) > 0, names)
    return draft


def _wanted_lines(table: Table, head: Head, lines: Lines, parts: Parts, context: Context) -> Lines:
    if parts.down not in parts.columns:
        # A frame has no stray rows, so an empty one is an agent without bids.
        return Lines(np.arange(head.row + 1, len(table.rows)), []) if table.is_frame else lines
    if not context.options.ignore:
        return lines
    names = table.column(parts.columns[parts.down], lines.data)
    # Digits after --ignore are the position of a column.
    ignored = names.where(
        is_ignored(name, context) and not name.isdigit() for name in map(text_of, names.distinct)
    )
    for name in names.entries(np.flatnonzero(ignored)):
        context.note(f"{table.label}: skipped the row {quoted(name)}")
        context.left_out.append(LeftOut(table.label, f"the row {quoted(name)}"))
    return lines._replace(data=lines.data[~ignored])


def _header_names(table: Table, head: Head, parts: Parts, context: Context) -> list[str]:
    cells = Coded([table.cell(head.row, c) for c in parts.bids], np.arange(len(parts.bids)))
    names = names_of(cells, lambda k: table.place(head.row, parts.bids[k]), context).entries()
    column_of: dict[str, int] = {}
    for name, c in zip(names, parts.bids, strict=True):
        place = table.place(head.row, c)
        if not name:
            context.fault(f"{place}: column {c + 1} has bids, but names no {parts.across}")
        elif column_of.setdefault(name, c) != c:
            context.fault(
                f"{place}: {parts.across} {quoted(name)} heads columns {column_of[name] + 1} and "
                f"{c + 1}; keep one of them"
            )
        elif not context.options.matrix:
            evidence.check_name(name, parts.across, place, True, context)
        if unit := re.search(r"[(\[]([^()\[\]]*)[)\]]$", name):
            evidence.check_scale(unit[0], place, context)
            if mark := currency_in(unit[1]):
                see_currency(mark, place, context)
    if (corner := parts.columns.get(parts.down)) is not None:
        evidence.check_scale(head.title(corner), table.place(head.row, corner), context)
    elif table.is_frame and names == list(map(str, range(len(names)))):
        context.warn(
            f"{table.label} has the default index and columns, so its {parts.down}s are numbered "
            f"from 1, but its {parts.across}s from 0; give both names"
        )
    context.stop_at_faults()
    return names


def _rows_of_properties(
    body: Body, names: Coded[str], parts: Parts, named: Named
) -> dict[str, int]:
    """The row that gives each role for what runs across."""
    context, given = body.context, dict[str, int]()
    for k, name in enumerate(names.entries()):
        if not (role := evidence.property_of(name)) or named.get(role) == "":
            continue
        place, meaning = body.place(k, parts.down), meaning_of(name)
        if OWNER[role] == parts.down and not context.options.matrix and meaning.tier < 3:
            context.fault(
                f"{place}: a row is named {quoted(name)}; if the {parts.down}s are across, "
                f"{evidence.turn(context)}, and if this is the name of an {parts.down}, use "
                "--matrix"
            )
        elif OWNER[role] == parts.across and (meaning.is_usual or not context.options.matrix):
            if given.setdefault(role, k) != k:
                context.fault(f"{place}: a second row gives the {role}; keep one")
            said = f"{place}: the row {quoted(name)} gives each {role}"
            context.note(said)
            if not meaning.is_usual:
                context.remedy("--matrix", f"reads the row {quoted(name)} as an {parts.down}")
            if meaning.tier == 3:
                context.warn(
                    f'{said}; name it "{role}" if so, and if it is an {parts.down}, use --matrix'
                )
    return given


def _check_lines(body: Body, names: Coded[str], is_line: Mask, parts: Parts, named: Named) -> None:
    context, kind = body.context, parts.down
    first = first_rows(names.codes, len(names.distinct))[names.codes]
    is_odd = ~names.where(names.distinct) | (first != np.arange(len(first)))
    for k in np.flatnonzero(is_odd & is_line)[:20].tolist():
        problem = (
            f"{kind} {quoted(names[k])} has a second row, after {body.spot(first[k], kind)}; if "
            f"the table has one bid a row, {evidence.NAME_THE_COLUMNS}"
        )
        context.fault(
            f"{body.place(k, kind)}: {problem if names[k] else f'the row names no {kind}'}"
        )
    context.stop_at_faults()
    if kind in parts.columns and not context.options.matrix:
        for k in np.flatnonzero(is_line).tolist():
            if named.get(evidence.property_of(names[k])) != "":
                evidence.check_name(names[k], kind, body.place(k, kind), False, context)


def _numbers(
    body: Body, beside: list[str], grid: Coded[Cell], in_grid: Callable[[int], str]
) -> dict[Cell, Value]:
    def place(cell: Cell) -> str:
        if cell in grid.distinct:
            return in_grid(grid.distinct.index(cell))
        role = next(role for role in beside if cell in body.cells[role].distinct)
        return body.first_place(role, body.cells[role].distinct.index(cell))

    cells = chain(grid.distinct, *(body.cells[role].distinct for role in beside))
    return read_numbers(body.table, cells, place, body.context)


def _warn_of_shape(body: Body, parts: Parts, has_number: Mask, names: Coded[str]) -> None:
    table, rows, context = body.table, body.rows, body.context
    if table.is_frame or not len(rows):
        return
    if table.delimiter and len(short := rows[table.rows.widths[rows] <= parts.bids[-1]]):
        context.warn(
            f"{table.place(int(short[0]))}: the row has fewer cells than the header; the missing "
            f"ones are read as no bid ({counted(len(short), 'such row')})"
        )
    if parts.down not in parts.columns:
        # Numbered by position, every later row takes its name from how such a row is counted.
        gaps = _gaps(table, rows)
        dashes = [] if parts.columns else rows[~has_number].tolist()
        if gaps or dashes:
            context.warn(
                f"{table.place(min(gaps or dashes))}: this row holds no number, and is "
                f"{'not ' if gaps else ''}counted in numbering the {parts.down}s"
            )
    elif _may_be_a_footnote(table, int(rows[-1])):
        context.warn(
            f"{table.place(int(rows[-1]))}: {quoted(names[len(rows) - 1])} is read as an "
            f"{parts.down} without bids; write n/a in its row if it is one, and if it is a "
            f"footnote, use --ignore {typed(table.line(int(rows[-1])))}"
        )


def _may_be_a_footnote(table: Table, r: int) -> bool:
    first, *rest = map(text_of, filled(table.rows[r]))
    return not rest and (" " in first or not filled(table.rows[r - 1]))


def _gaps(table: Table, rows: Indices) -> list[int]:
    skipped = set(range(rows[0], rows[-1])) - set(table.rows.filled.tolist())
    return [r for r in skipped if table.rows.widths[r] > 1 or not table.delimiter]
