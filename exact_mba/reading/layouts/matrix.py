"""A matrix of bids: agents down and items across, or the other way round."""

import re
from itertools import chain

from exact_mba.base.amounts import Amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.reading.context import Context
from exact_mba.reading.draft import Draft
from exact_mba.reading.layouts.headers import role_of
from exact_mba.reading.layouts.matrix_layout import Layout, matrix_layout
from exact_mba.reading.sources.table import Table, name_of, names_in, text_of
from exact_mba.reading.values.numbers import amount_in, read_numbers
from exact_mba.reading.values.units import currency_in, see_currency


def read_matrix(table: Table, header: int, context: Context) -> Draft:
    layout = matrix_layout(table, header, context)
    start = header + 1
    # A frame has no stray rows, so an empty one is an agent without bids.
    is_whole = table.is_frame and layout.names is None
    rows = list(range(start, len(table.rows)) if is_whole else table.filled_rows(start))
    across = _header_names(table, header, layout, context)
    if layout.names is None:
        down = {r: str(number) for number, r in enumerate(rows, 1)}
    else:
        names = names_in(table, layout.names, start, context)
        down = {r: names[r - start] for r in rows}
    numeric = {*across, *([] if layout.extra is None else [layout.extra])}
    cells = (cell for r in rows for c, cell in enumerate(table.rows[r]) if c in numeric)
    value_of = read_numbers(table, cells, numeric, start, context)

    first_row: dict[str, int] = {}
    column_of = {name: c for c, name in across.items()}

    def place(kind: str, name: str) -> str:
        if kind == layout.down and name in first_row:
            return table.place(first_row[name], layout.names or 0)
        return table.place(header, column_of[name]) if name in column_of else table.label

    def amount(role: str, r: int, c: int, value: Amount | str, whose: str) -> Amount:
        try:
            return amount_in(table.cell(r, c), value, role)
        except InputError as error:
            context.fault(f"{table.place(r, c)}: {role} {error} ({whose})")
            return 0

    draft = Draft(table.label, "matrix", place)
    lines: dict[str, dict[str, Amount]] = {}
    for r, name in down.items():
        values = {c: value_of[cell] for c, cell in enumerate(table.rows[r]) if c in numeric}
        entries = {c: value for c, value in values.items() if value is not None}
        own = entries.pop(layout.extra, None) if layout.extra is not None else None
        role = _role_of_row(table, r, name, first_row, layout, context)
        if role == "bid":
            first_row[name] = r
            whose = f"{layout.down} {quoted(name)}"
            if own is not None and layout.extra is not None:
                own = amount(layout.column_role, r, layout.extra, own, whose)
                draft.values(layout.column_role)[name] = own
            lines[name] = {
                across[c]: value
                if not isinstance(value, str)
                else amount(role, r, c, value, f"{whose}, {layout.across} {quoted(across[c])}")
                for c, value in entries.items()
            }
        elif role is not None:
            if draft.values(role):
                context.fault(f"{table.place(r)}: a second row gives the {role}; keep one")
            context.note(f"{table.place(r)}: the row {quoted(name)} gives each {role}")
            for c, value in entries.items():
                whose = f"{layout.across} {quoted(across[c])}"
                draft.values(role)[across[c]] = amount(role, r, c, value, whose)
    _warn_of_shape(table, rows, layout, lines, context)
    if layout.down == "agent":
        draft.bids, draft.items = lines, dict.fromkeys(column_of)
    else:
        draft.bids, draft.items = {agent: {} for agent in column_of}, dict.fromkeys(lines)
        for item, line in lines.items():
            for agent, bid in line.items():
                draft.bids[agent][item] = bid
    _warn_of_roles(draft, context)
    return draft


def _warn_of_roles(draft: Draft, context: Context) -> None:
    """A header such as "Q4 Budget" is not recognised, and its column would be sold."""
    for kind, role, names in ("item", "budget", draft.items), ("agent", "supply", draft.bids):
        mentions = re.compile(rf"(?<![^\W\d_]){role}s?(?![^\W\d_])", re.IGNORECASE).search
        name = next(filter(mentions, names), None)
        if name and not draft.values(role) and not context.options.matrix:
            context.warn(
                f"{draft.place(kind, name)}: {quoted(name)} is read as an {kind}; if it holds each "
                f'{role}, name it "{role}", and if not, --matrix ends this warning'
            )


def _header_names(table: Table, header: int, layout: Layout, context: Context) -> dict[int, str]:
    column_of: dict[str, int] = {}
    for c in layout.bids:
        try:
            name = name_of(table.cell(header, c))
        except InputError as error:
            context.stop(f"{table.place(header, c)}: {error}")
        if not name:
            context.fault(
                f"{table.place(header, c)}: column {c + 1} has bids, but names no {layout.across}"
            )
        elif column_of.setdefault(name, c) != c:
            context.fault(
                f"{table.place(header, c)}: {layout.across} {quoted(name)} heads columns "
                f"{column_of[name] + 1} and {c + 1}; keep one of them"
            )
    context.stop_at_faults()
    for c in chain(layout.bids, [] if layout.extra is None else [layout.extra]):
        unit = re.search(r"[(\[]([^()\[\]]*)[)\]]$", text_of(table.cell(header, c)))
        if unit and (mark := currency_in(unit[1])):
            see_currency(mark, table.place(header, c), context)
    return {c: name for name, c in column_of.items()}


def _role_of_row(
    table: Table, r: int, name: str, first_row: dict[str, int], layout: Layout, context: Context
) -> str | None:
    """What the row holds: "bid", "supply" or "budget". None after a fault."""
    role = role_of(name) if layout.names is not None else None
    if role == layout.row_role and dict(context.options.columns).get(role) != "":
        return role
    if role == layout.column_role and not context.options.matrix:
        remedy = "leave out --transpose" if context.options.transpose else "use --transpose"
        problem = (
            f"a row is named {quoted(name)}; if the {layout.down}s are across, {remedy}, "
            f"and if this is the name of an {layout.down}, use --matrix"
        )
    elif not name:
        problem = f"the row names no {layout.down}"
    elif name in first_row:
        problem = (
            f"{layout.down} {quoted(name)} has a second row, after "
            f"{table.spot(first_row[name], layout.names or 0)}; if the table has one bid a row, "
            "name its columns with --columns agent=X,item=Y,bid=Z"
        )
    else:
        return "bid"
    context.fault(f"{table.place(r, layout.names or 0)}: {problem}")
    return None


def _warn_of_shape(
    table: Table,
    rows: list[int],
    layout: Layout,
    lines: dict[str, dict[str, Amount]],
    context: Context,
) -> None:
    width = max(layout.bids, default=0) + 1
    short = [r for r in rows if table.rows.widths[r] < width] if table.delimiter else []
    if short:
        context.warn(
            f"{table.place(short[0])}: the row has fewer cells than the header; the missing ones "
            f"are read as no bid ({counted(len(short), 'such row')})"
        )
    if layout.names is None and not table.is_frame and rows:
        # Numbered by position, every later row takes its name from how such a row is counted.
        gaps = [r for r in set(range(rows[0], rows[-1])) - set(rows) if table.rows.widths[r] > 1]
        dashes = [r for r, line in zip(rows, lines.values(), strict=True) if not line]
        if gaps or (dashes and layout.extra is None):
            context.warn(
                f"{table.place(min(gaps or dashes))}: this row holds no number, and is "
                f"{'not ' if gaps else ''}counted in numbering the {layout.down}s"
            )
    if layout.names is None and len(lines) > 3:
        *others, last = lines.values()
        sums = ((bid, sum(line.get(name, 0) for line in others)) for name, bid in last.items())
        if any(last.values()) and all(bid == total for bid, total in sums):
            context.warn(
                f"{table.place(rows[-1])}: the last row is the sum of the others, and is read as "
                f"an {layout.down}; delete it if it is a totals row"
            )
