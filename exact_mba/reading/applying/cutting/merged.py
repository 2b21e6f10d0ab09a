"""A merged cell stands for each of its rows, where that can mean only one thing."""

from collections.abc import Mapping

import numpy as np

from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.plan import NAMES, OWNER
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.table import Cell, Range, Table, text_of


def fill_merged(table: Table, rows: Indices, cells: Mapping[int, Coded[Cell]]) -> None:
    """Give the cell at the top of each merge to the rows below it."""
    for merge in table.looks.merged:
        first, end = np.searchsorted(rows, (merge.top, merge.bottom + 1)).tolist()
        if merge.left in cells and end - first > 1 and rows[first] == merge.top:
            cells[merge.left].codes[first:end] = cells[merge.left].codes[first]


def check_merged(
    table: Table,
    data: Indices,
    counts: Mask,
    role_at: Mapping[int, str],
    cells: Mapping[int, Coded[Cell]],
    context: Context,
) -> None:
    """Refuse any other merge that reaches a cell with a role, in a row that `counts`."""
    for merge in table.looks.merged:
        first, end = np.searchsorted(data, (merge.top, merge.bottom + 1)).tolist()
        is_read = counts[first:end].any()
        if not (
            columns := [c for c in role_at if merge.left <= c <= merge.right] if is_read else []
        ):
            continue
        role = role_at[columns[0]]
        owners = (cells[c] for c in role_at if role_at[c] == OWNER.get(role, "item"))
        names = ({*map(text_of, owner.entries(slice(first, end)))} - {""} for owner in owners)
        problem = _merge_problem(table, merge, data[first:end], columns, role_at)
        if not problem and role in (*OWNER, "count") and any(len(some) > 1 for some in names):
            problem = (
                f"one {role} is merged over the rows of several names, which cannot share it; "
                "unmerge it, and give each its own"
            )
        if problem:
            context.fault(problem, table.place(merge.top, merge.left))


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
