"""A table's header, and where the columns of a plan stand under it."""

from dataclasses import replace

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.names import quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.context import Context, folded, listed
from exact_mba.reading.plan import Column, TablePlan
from exact_mba.reading.sources.table import Row, Table, text_of


class Head:
    """The last row above the data, and its cells if it is a header."""

    def __init__(self, row: int, titles: Row = ()) -> None:
        self.row, self.titles, self.texts = row, titles, list(map(str.strip, map(str, titles)))

    def title(self, column: int) -> str:
        return self.texts[column] if column < len(self.texts) else ""

    def listed(self) -> str:
        return listed(list(filter(None, self.texts)), 8)

    def called(self, column: int) -> str:
        """The column as a message shows it."""
        return quoted(self.title(column)) if self.title(column) else str(column + 1)

    def reference(self, column: int) -> str:
        """The column as an option names it."""
        title = self.title(column)
        is_plain = title.isprintable() and 0 < len(title) <= 60 and "=" not in title
        if is_plain and not title.startswith("-") and self.texts.count(title) == 1:
            return title
        return "#" * (str(column + 1) in self.texts) + str(column + 1)

    def naming(self, role: str, column: int, context: Context) -> str:
        """The option that gives the column this role."""
        is_text = self.reference(column) == self.title(column)
        return f"{context.columns_option} {role}={typed(self.reference(column), is_text)}"

    def ignoring(self, column: int) -> str:
        return f"--ignore {typed(self.reference(column))}"


def columns_named(row: Row, name: str | int) -> list[int]:
    """The cells that are this text, or else differ from it only in case and spacing."""
    if isinstance(name, int):
        return [name] if name < len(row) else []
    exact = [c for c, cell in enumerate(row) if text_of(cell) == name] if name else []
    wanted = folded(name)
    return exact or [c for c, cell in enumerate(row) if name and folded(str(cell)) == wanted]


def head_of(table: Table, plan: TablePlan) -> Head:
    """The plan's row, unless titles have come or gone and another has more of its headers."""
    if not plan.header_row:
        return Head(plan.first_row - 2)
    headers = {*(column.header for column in plan.columns), *plan.across} - {""}

    def found(r: int) -> int:
        return len(headers.intersection(map(text_of, table.rows[r])))

    row = plan.header_row - 1
    if row >= len(table.rows) or found(row) < len(headers):
        row = max([row] * (row < len(table.rows)) + table.top_rows(), key=found, default=-1)
    return Head(row, table.rows[row] if row >= 0 else ())


def position_of(column: Column, head: Head) -> int | None:
    """From 0, or None if the header has gone, or now stands in several places."""
    if column.position and head.title(column.position - 1) == column.header:
        return column.position - 1
    found = columns_named(head.titles, column.header)
    return found[0] if len(found) == 1 else None


def placed(table: Table, head: Head, plan: TablePlan, context: Context) -> TablePlan:
    """The plan with the position that each column has in this table."""
    columns: dict[int, Column] = {}
    for column in plan.columns:
        if (c := position_of(column, head)) is None:
            name = quoted(column.header) if column.header else f"{column.position} without a header"
            what = "separator" if table.delimiter and len(head.titles) == 1 else "column"
            context.fault(
                f"the plan has the column {name}, but the headers are {head.listed()}; change the "
                f"plan's {what}, or the table",
                table.place(max(head.row, 0)),
            )
        elif c in columns:
            context.fault(f"the plan lists the column {head.called(c)} twice", table.label)
        else:
            columns[c] = replace(column, position=c + 1, header=head.title(c))
    context.stop_at_faults()
    return replace(plan, columns=tuple(columns.values()))


def used_columns(table: Table, head: Head, rows: Indices) -> list[int]:
    """The columns that have a header, or hold anything in these rows."""
    used = [c for c, text in enumerate(head.texts) if text]
    widths = table.rows.widths[rows]
    blank = sorted({*range(int(widths.max(initial=0)))}.difference(used))
    if len(blank) > 8:
        return sorted({*used, *np.flatnonzero(np.bincount(table.rows.entries(rows)[1])).tolist()})
    return sorted(
        used + [c for c in blank if table.rows.is_filled[table.rows.codes(rows, c)].any()]
    )
