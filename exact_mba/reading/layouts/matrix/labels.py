"""The names down and across a matrix, and the rows that hold something other than bids."""

import re

import numpy as np

from exact_mba.base.arrays import Mask
from exact_mba.base.names import quoted
from exact_mba.reading.coded import Coded, first_rows
from exact_mba.reading.context import Context, LeftOut
from exact_mba.reading.layouts.accounting.body import Body
from exact_mba.reading.layouts.accounting.lines import Lines, is_ignored
from exact_mba.reading.layouts.headers import Head, Named, meaning_of
from exact_mba.reading.layouts.matrix import evidence
from exact_mba.reading.layouts.matrix.parts import Parts
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import Table, text_of
from exact_mba.reading.values.names import names_of
from exact_mba.reading.values.units import currency_in, see_currency


def wanted_lines(table: Table, head: Head, lines: Lines, parts: Parts, context: Context) -> Lines:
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


def header_names(table: Table, head: Head, parts: Parts, context: Context) -> list[str]:
    cells = Coded([table.cell(head.row, c) for c in parts.bids], np.arange(len(parts.bids)))
    names = names_of(cells, lambda k: table.place(head.row, parts.bids[k]), context).entries()
    column_of: dict[str, int] = {}
    doubtful = {parts.bids[k] for k in evidence.notable(names)}
    for name, c in zip(names, parts.bids, strict=True):
        place = table.place(head.row, c)
        if not name:
            context.fault(f"{place}: column {c + 1} has bids, but names no {parts.across}")
        elif column_of.setdefault(name, c) != c:
            context.fault(
                f"{place}: {parts.across} {quoted(name)} heads columns {column_of[name] + 1} and "
                f"{c + 1}; keep one of them"
            )
        elif c in doubtful and not context.options.matrix:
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


def rows_of_properties(body: Body, names: Coded[str], parts: Parts, named: Named) -> dict[str, int]:
    """The row that gives each role for what runs across."""
    context, given = body.context, dict[str, int]()
    for k in evidence.notable(names.entries()):
        if not (role := evidence.property_of(name := names[k])) or named.get(role) == "":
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


def check_lines(body: Body, names: Coded[str], is_line: Mask, parts: Parts, named: Named) -> None:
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
        for k in evidence.notable(names.entries()):
            if is_line[k] and named.get(evidence.property_of(names[k])) != "":
                evidence.check_name(names[k], kind, body.place(k, kind), False, context)
