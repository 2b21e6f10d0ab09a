"""The parts of a matrix. Almost any table could pass for one, so each part needs evidence."""

import re
from itertools import islice, pairwise

import attrs

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, listed
from exact_mba.reading.layouts.headers import HEADER_ROWS, find_columns, role_of, roles_in
from exact_mba.reading.layouts.totals import mentions_total
from exact_mba.reading.sources.cells import Cell, Row
from exact_mba.reading.sources.table import Table, filled, text_of
from exact_mba.reading.values.numbers import is_number, spelling_of
from exact_mba.reading.values.units import multiple_in

_NAME_HEADER = re.compile(r"(?:.*[ _])?(?:id|name)s?|#|nr|no\.?|index|unnamed: 0|.*\\.*", re.I)
_NAME_THE_COLUMNS = "name its columns with --columns agent=X,item=Y,bid=Z"


@attrs.frozen
class Layout:
    # Which of "agent" and "item" runs down, and which across.
    down: str
    across: str
    # Which of "budget" and "supply" may have a column, and which a row.
    column_role: str
    row_role: str
    # The columns of the names, of the `column_role`, and of the bids.
    names: int | None
    extra: int | None
    bids: list[int]


def matrix_header(table: Table, context: Context) -> int:
    """The widest row of labels near the top, unless a row above it is as wide."""
    rows = list(islice(table.filled_rows(), 1 if table.is_frame else HEADER_ROWS))
    if not rows:
        context.stop(f"{table.label} is empty")
    left = min(_first_filled(table.rows[r]) for r in rows)
    named = dict(context.options.columns)

    def width(r: int) -> int:
        return len(filled(table.rows[r][left + 1 :]))

    def has_corner(r: int) -> bool:
        return bool(roles_in(table.rows[r][left : left + 1], named) & {"agent", "item"})

    def is_labels(r: int) -> bool:
        row = table.rows[r]
        return has_corner(r) or not text_of(table.cell(r, left)) or not any(map(is_number, row))

    header = next((r for r in rows if width(r)), rows[0])
    for r in rows:
        better = width(r) > width(header) or (
            width(r) == width(header) and has_corner(r) and not any(map(is_number, table.rows[r]))
        )
        if better and is_labels(r) and not has_corner(header):
            header = r
    return header


def matrix_layout(table: Table, header: int, context: Context) -> Layout:
    options = context.options
    down, across, column_role, row_role = (
        ("item", "agent", "supply", "budget")
        if options.transpose
        else ("agent", "item", "budget", "supply")
    )
    row, named = table.rows[header], dict(options.columns)
    body: dict[int, list[Cell]] = {c: [] for c, cell in enumerate(row) if text_of(cell)}
    for cells in table.rows.below(header + 1):
        for c, cell in enumerate(cells):
            if cell and text_of(cell):
                body.setdefault(c, []).append(cell)
    first = min(body)
    if not options.matrix:
        _check_headers(table, header, first, down, row_role, context)
    title = text_of(table.cell(header, first))
    is_labels = table.has_index or not title or bool(_NAME_HEADER.fullmatch(title))
    if down not in named and role_of(title) == down:
        named[down] = title
    columns = find_columns(table, header, (down, column_role), named, context)
    names, extra = columns.get(down), columns.get(column_role)
    if names not in (None, first) and down not in named and all(map(is_number, body[names])):
        # Among items, "player" or "slot" is more likely one of them than the header of the names.
        names = names if is_labels else None
    is_open = names is None and down not in named and first != extra
    if is_open and (is_labels or _holds_names(table, header, first, body[first], down, context)):
        names = first
    ignored = [c for c in body if c not in (names, extra) and _is_remark(body[c])]
    if is_labels and names is not None and first not in (names, extra, *ignored):
        ignored.append(first)
    if named.get(column_role) == "":
        ignored += [c for c in body if role_of(table.cell(header, c)) == column_role]
    bids = sorted(body.keys() - {names, extra, *ignored})
    layout = Layout(down, across, column_role, row_role, names, extra, bids)
    _check_body(table, header, body, ignored, layout, context)
    _describe(table, header, ignored, layout, context)
    return layout


def _check_headers(
    table: Table, header: int, first: int, down: str, row_role: str, context: Context
) -> None:
    row, place = table.rows[header], table.place(header, first)
    headers = [text_of(cell) for cell in filled(row)]
    corner, rest = role_of(table.cell(header, first)), roles_in(row[first + 1 :])
    named = {role for role, title in context.options.columns if title}
    if not context.options.transpose and (named | rest | ({corner} - {"item"})) & {"item", "bid"}:
        found = roles_in(row, dict(context.options.columns))
        missing = " or ".join(role for role in ("agent", "item", "bid") if role not in found)
        context.stop(
            f"{place}: there is no {missing} column among {listed(headers, 8)}; if the table has "
            f"one bid a row, {_NAME_THE_COLUMNS}, and if it is a matrix, use --matrix"
        )
    title = text_of(table.cell(header, first))
    crossed = corner in ("agent", "item") and corner != down and down not in named
    if crossed or (row_role in rest and row_role not in dict(context.options.columns)):
        culprit = title if crossed else next(h for h in headers if role_of(h) == row_role)
        remedy = "leave out --transpose" if context.options.transpose else "use --transpose"
        context.stop(
            f"{place}: the header {quoted(culprit)} suggests that the {down}s are across; if so, "
            f"{remedy}, and if they are down, add --matrix"
        )
    labelled = not title or corner or _NAME_HEADER.fullmatch(title) or down in named
    numbers = [h for h in headers if is_number(h)]
    if not (labelled or table.is_frame) and numbers and len(numbers) >= len(headers) - 2:
        if len(numbers) == len(headers) > 2 and _counts_up(numbers):
            context.warn(f"{place}: this row of numbers is read as the header, not as bids")
        else:
            context.stop(
                f"{place}: the first row, {listed(headers)}, looks like data; add a header, such "
                "as agent,item,bid, or use --matrix if this row is the header of a matrix"
            )


def _holds_names(
    table: Table, header: int, column: int, cells: list[Cell], down: str, context: Context
) -> bool:
    """Whether the first column holds names, though its header does not say whose."""
    title = text_of(table.cell(header, column))
    if role_of(title) in ("agent", "item"):
        return True
    cells = [cell for cell in cells if spelling_of(cell) and not mentions_total(text_of(cell))]
    texts = list(map(text_of, cells))
    words = [text_of(cell) for cell in cells if not is_number(cell)]
    if 2 * len(words) > len(cells) or any(re.fullmatch("0[0-9]+", text) for text in texts):
        return True
    doubt = (
        f"{table.place(header, column)}: the column {quoted(title)} could hold names or bids",
        f"use --columns {down}={quoted(title)} if it holds names, or --columns {down}= if bids",
    )
    if words:
        place = table.find(next(c for c in cells if not is_number(c)), [column], header + 1)
        context.stop(f"{doubt[0]}: {quoted(words[0])} at {place} is not a number; {doubt[1]}")
    if len(texts) >= 3 and all(map(str.isdecimal, texts)) and len(set(texts)) == len(texts):
        if len(texts) > 3 and _counts_up(texts):
            context.stop(f"{doubt[0]}, since it counts up from {texts[0]}; {doubt[1]}")
        if not table.is_frame:
            context.warn(f"{doubt[0]}, and is read as bids; {doubt[1]}")
    return False


def _check_body(
    table: Table,
    header: int,
    body: dict[int, list[Cell]],
    ignored: list[int],
    layout: Layout,
    context: Context,
) -> None:
    """Look for the marks of a table with one bid a row whose headers are not known."""
    headers = listed([text_of(cell) for cell in filled(table.rows[header])], 8)
    problem = f"{table.place(header)}: no agent, item and bid columns are recognised in {headers}"
    remarks = [c for c in ignored if _is_remark(body[c])]
    if not layout.bids:
        context.stop(f"{problem}; separate cells with commas, or {_NAME_THE_COLUMNS}")
    if context.options.matrix or context.options.transpose:
        return
    if remarks and (len(layout.bids) < 2 or min(remarks) < layout.bids[0]):
        context.stop(f"{problem}; {_NAME_THE_COLUMNS}, or use --matrix if it is a matrix")
    if layout.names is None and 3 <= len(layout.bids) <= 5:
        agents, items = ([text_of(cell) for cell in body[c]] for c in layout.bids[:2])
        pairs = set(zip(agents, items, strict=False))
        keyed = len(pairs) == len(agents) == len(items) > max(len(set(agents)), len(set(items)), 2)
        if keyed and all(map(str.isdecimal, agents + items)):
            context.warn(
                f"{problem}, so it is read as a matrix; if it has one bid a row, "
                f"{_NAME_THE_COLUMNS}, and if not, --matrix silences this"
            )


def _describe(
    table: Table, header: int, ignored: list[int], layout: Layout, context: Context
) -> None:
    def title(column: int) -> str:
        text = text_of(table.cell(header, column))
        return quoted(text) if text else str(column + 1)

    names = "numbered from 1" if layout.names is None else f"in column {title(layout.names)}"
    note = f"a matrix; {layout.down}s down, {names}; {layout.across}s across: "
    note += listed([text_of(table.cell(header, c)) for c in layout.bids], 3)
    if layout.extra is not None:
        note += f"; {layout.column_role} = {title(layout.extra)}"
        text = text_of(table.cell(header, layout.extra))
        if layout.column_role == "budget" and multiple_in(text) != "whole units":
            context.warn(
                f"{table.place(header, layout.extra)}: {quoted(text)} is in {multiple_in(text)}; "
                "the bids are taken to be so too"
            )
    context.note(note)
    if ignored:
        context.warn(
            f"{table.place(header, ignored[0])}: ignored what holds no bids: "
            f"column {', '.join(map(title, ignored[:4]))}{'...' if ignored[4:] else ''}"
        )


def _is_remark(cells: list[Cell]) -> bool:
    """Whether a column is words throughout. One word alone may be a bid gone wrong."""
    return len(cells) > 1 and all(
        isinstance(cell, str) and text_of(cell)[0].isalpha() and not is_number(cell)
        for cell in cells
    )


def _counts_up(texts: list[str]) -> bool:
    whole = all(text.isdecimal() and len(text) < 20 for text in texts)
    return whole and all(int(b) == int(a) + 1 for a, b in pairwise(texts))


def _first_filled(row: Row) -> int:
    return next(c for c, cell in enumerate(row) if text_of(cell))
