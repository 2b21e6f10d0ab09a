"""What is read must be what a person sees: merged, struck, hidden and rounded cells."""

from collections.abc import Mapping

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.names import counted, quoted
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import Context
from exact_mba.reading.layouts.accounting.leftovers import Leftovers
from exact_mba.reading.layouts.accounting.lines import is_ignored
from exact_mba.reading.layouts.headers import NAMES, role_of
from exact_mba.reading.layouts.spellings import HINTS, WITHDRAWN
from exact_mba.reading.options import MONEY, OWNER
from exact_mba.reading.sources.table import DISGUISED, Cell, Looks, Range, Stored, Table, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.values.units import unit_of, words_of

# Without these a person would take some other column for the role.
_NEEDED = (*NAMES, "bid", "copies")


def seen(
    rest: Leftovers, role_at: Mapping[int, str], others: Mapping[int, Coded[Cell]]
) -> Mapping[str, Coded[Cell]]:
    """The cells of each role, with a merged one standing for each of its rows."""
    table, head, rows, cells, _, context = rest
    if table.title:
        _check_formats(rest, role_at)
    if table.looks == Looks():
        return cells
    for extra in table.looks.extras:
        rest.leave_out(f"its {extra}", "" if is_ignored(extra, context) else extra)
    used = {*rows.tolist(), *([head.row] if head.titles else [])}
    for r, c in table.looks.struck:
        if r in used and c in role_at:
            context.fault(
                f"{table.place(r, c)}: {quoted(table.cell(r, c))} is struck through; delete it if "
                "it does not count, and else remove the line through it"
            )
    for (r, c), text in table.looks.shown.items():
        if text == DISGUISED and r in used and (c in role_at or r == head.row):
            context.fault(
                f"{table.place(r, c)}: the cell holds {quoted(table.cell(r, c))}, but is formatted "
                f"to show {DISGUISED}; give it the format General, and type what is meant"
            )
    _check_hidden_columns(rest, role_at, others)
    context.stop_at_faults()
    if hidden := sorted(used.intersection(table.looks.hidden_rows)):
        context.warn(
            f"{table.label}: {table.line(hidden[0])} is hidden, and is read like the others "
            f"({counted(len(hidden), 'such row')}); unhide or delete it"
        )
    if shown := [(r, c) for r, c in table.looks.shown if r in used and c in role_at]:
        r, c = shown[0]
        context.warn(
            f"{table.place(r, c)}: {quoted(table.cell(r, c))} is read as it is stored, though it "
            f"shows as {quoted(table.looks.shown[r, c])} ({counted(len(shown), 'such cell')}); "
            "make the two agree"
        )
    return _unmerged(table, rows, role_at, cells, context) if table.looks.merged else cells


def _check_formats(rest: Leftovers, role_at: Mapping[int, str]) -> None:
    """A format may add words to a number, such as a currency, but none that change it."""
    table, context = rest.table, rest.context
    added = {cell.beside for cell in table.rows.distinct if isinstance(cell, Stored)}
    scales = {text for text in added if unit_of(f"({text})", "").multiple != 1}
    changing = scales | {text for text in added if "%" in text or WITHDRAWN & {*words_of(text)}}
    if not (changing := {text for text in changing if not text.isdigit()}):
        return
    roles = {c: {"bids": "bid", "count": "supply"}.get(role, role) for c, role in role_at.items()}
    columns = {c: table.column(c, rest.rows) for c in roles}
    money = (cell for c in roles if roles[c] in MONEY for cell in columns[c].distinct)
    units = {getattr(cell, "beside", "") for cell in money if is_number(cell)}
    # With all money in one unit, the sale stays in that unit.
    is_alike = len(units) == 1 and units <= scales and {"bid", "budget"} <= {*roles.values()}
    settled = {*dict(context.options.scale), *MONEY * is_alike}
    for c in (c for c in roles if roles[c] not in settled):
        for code, cell in enumerate(columns[c].distinct):
            if isinstance(cell, Stored) and cell.beside in changing:
                context.stop(
                    f"{rest.place(c, columns[c], code)}: the cell holds {quoted(cell)}, but its "
                    f"format shows {quoted(cell.beside)} beside it; give it the format General, or "
                    "state the column's factor with --scale ROLE=FACTOR"
                )


def _check_hidden_columns(
    rest: Leftovers, role_at: Mapping[int, str], others: Mapping[int, Coded[Cell]]
) -> None:
    table, head, context = rest.table, rest.head, rest.context
    hidden = sorted(role_at.keys() & set(table.looks.hidden_columns))
    unseen = {*table.looks.hidden_columns, *rest.purpose.ignored}
    visible = [c for c in others if c not in unseen]
    for c in hidden:
        role = "supply" if role_at[c] == "count" else role_at[c]
        rivals = (k for k in visible if _could_be(role, head.title(k), others[k].distinct))
        if role not in rest.purpose.named and (rival := next(rivals, None)) is not None:
            context.fault(
                f"{table.place(max(head.row, 0), c)}: the column {head.called(c)} is hidden, and "
                f"the visible column {head.called(rival)} could be the {role} too; name the right "
                f"one with {head.naming(role, rival, context)} or {head.naming(role, c, context)}"
            )
    if hidden and not context.faults:
        context.warn(
            f"{table.place(max(head.row, 0), hidden[0])}: the column {head.called(hidden[0])} is "
            f"hidden, and is read like the others ({counted(len(hidden), 'such column')}); unhide "
            "or delete it"
        )


def _could_be(role: str, title: str, cells: list[Cell]) -> bool:
    if role_of(title) == role or role in NAMES:
        return any(map(text_of, cells))
    hints = HINTS.get("supply" if role == "quantity" else role, frozenset())
    is_hinted = role in _NEEDED or role_of(title) == "count" or hints & {*words_of(title)}
    return bool(is_hinted) and any(map(is_number, cells))


def _unmerged(
    table: Table,
    rows: Indices,
    role_at: Mapping[int, str],
    cells: Mapping[str, Coded[Cell]],
    context: Context,
) -> dict[str, Coded[Cell]]:
    # Names come first, since a budget may be merged only down the rows of one agent.
    for merge in sorted(table.looks.merged, key=lambda m: role_at.get(m.left) not in NAMES):
        first, end = np.searchsorted(rows, (merge.top, merge.bottom + 1)).tolist()
        columns = [c for c in role_at if merge.left <= c <= merge.right] if first < end else []
        if not columns:
            continue
        if problem := _merge_problem(table, merge, rows[first:end], columns, role_at):
            context.fault(f"{table.place(merge.top, merge.left)}: {problem}")
        elif (role := role_at[columns[0]]) in cells and end - first > 1:
            owner = cells.get(OWNER.get(role, "item" if role == "count" else ""))
            if owner and len(set(map(text_of, owner.entries(slice(first, end)))) - {""}) > 1:
                context.fault(
                    f"{table.place(merge.top, merge.left)}: one {role} is merged over the rows of "
                    "several names, which cannot share it; unmerge it, and give each its own"
                )
            cells[role].codes[first:end] = cells[role].codes[first]
    return {role: column.only() for role, column in cells.items()}


def _merge_problem(
    table: Table, merge: Range, rows: Indices, columns: list[int], role_at: Mapping[int, str]
) -> str:
    anchor = table.cell(merge.top, merge.left)
    for c in columns:
        if covered := {*map(text_of, table.column(c, rows).distinct)} - {"", text_of(anchor)}:
            return f"this merged cell hides {quoted(min(covered))}; unmerge it"
    if not text_of(anchor):
        return ""
    is_shared = role_at[columns[0]] in (*NAMES, *OWNER, "count") and rows[0] == merge.top
    if len(rows) == 1 and rows[0] == merge.top:
        # A label such as Total may stretch over the names, and any cell over unused columns.
        is_label = all(role_at[c] in NAMES for c in columns) and "total" in str(anchor).lower()
        if (
            is_label
            or (len(columns) == 1 and columns[0] == merge.left)
            or merge.left not in role_at
        ):
            return ""
    elif is_shared and columns == [merge.left]:
        return ""
    return (
        f"{quoted(anchor)} is merged over several cells, and could stand for each or for all "
        "together; unmerge it, and fill in each cell"
    )
