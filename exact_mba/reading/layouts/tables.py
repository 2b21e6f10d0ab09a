"""A table or workbook of bids: which sheet holds what, and which layout the bids have."""

import re
from itertools import islice
from typing import TYPE_CHECKING

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, listed
from exact_mba.reading.draft import OWNER, Draft
from exact_mba.reading.layouts.bid_rows import read_bid_rows
from exact_mba.reading.layouts.headers import HEADER_ROWS, find_header, report_rows_above, role_of
from exact_mba.reading.layouts.matrix import read_matrix
from exact_mba.reading.layouts.matrix_layout import matrix_header
from exact_mba.reading.sources.table import Table, check_widths
from exact_mba.reading.values.numbers import is_number

if TYPE_CHECKING:
    from exact_mba.reading.sources.workbook import Workbook

_NEEDED = ("agent", "item", "bid")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")


def table_draft(table: Table, context: Context) -> Draft:
    options = context.options
    header = find_header(table, _NEEDED, dict(options.columns))
    if header is not None and options.transpose and not options.matrix:
        context.stop(f"{table.place(header)}: this table has one bid a row; leave out --transpose")
    if header is None or options.matrix:
        header, read = matrix_header(table, context), read_matrix
    else:
        read = read_bid_rows
    check_widths(table, header, context)
    draft = read(table, header, context)
    report_rows_above(table, header, context)
    for kind in ("agent", "item") if table.delimiter else ():
        if name := next(filter(_CONTROL.search, draft.names(kind)), None):
            # A stray quotation mark swallows the rows that follow it into one name.
            context.warn(
                f"{draft.place(kind, name)}: the name {quoted(name)} holds a line break or "
                "another control character"
            )
    return draft


def workbook_tables(book: "Workbook", context: Context) -> tuple[Table, dict[str, Table]]:
    """The sheet of bids, and the sheets of budgets and supply that no option replaces."""
    options = context.options
    named = {role: sheets_named(book, role) for role in ("bid", *OWNER)}
    if options.sheet is not None:
        wanted = options.sheet.strip().casefold()
        title = next((t for t in book.titles if t.strip().casefold() == wanted), None)
        if title is None:
            context.stop(
                f"{book.label} has no sheet {quoted(options.sheet)}, only {listed(book.titles, 8)}"
            )
    else:
        others = [t for t in book.visible if t not in named["budget"] + named["supply"]]
        title = book.choose(named["bid"] or others, has_numbers, "name the bids' with --sheet")
    given = {"budget": options.budgets, "supply": options.queries or options.supply}
    sides = {}
    for role in OWNER:
        titles = [t for t in named[role] if t != title and book.holds_anything(t)]
        if titles and given[role] is None:
            sides[role] = book.choose(titles, has_numbers, f"keep one sheet of {role}")
    taken = ", ".join(f"{role} on {quoted(t)}" for role, t in {"bids": title, **sides}.items())
    unused = [t for t in book.titles if t != title and t not in sides.values()]
    ignored = f"; ignored {listed(unused)}" if unused else ""
    context.note(f"{book.label}: a workbook; {taken}{ignored}")
    return book.table(title), {role: book.table(t) for role, t in sides.items()}


def sheets_named(book: "Workbook", role: str) -> list[str]:
    exact = [t for t in book.titles if t.strip().casefold().removesuffix("s") == role]
    # "Prices" or "Offers" is too weak a hint to prefer one sheet of numbers to another.
    return exact or [t for t in book.visible if role != "bid" and role_of(t) == role]


def has_numbers(table: Table) -> bool:
    """Whether a sheet is more than notes: it has a header of bids, or two rows with numbers."""
    rows = (table.rows[r] for r in islice(table.filled_rows(), HEADER_ROWS))
    numeric = sum(any(map(is_number, row[1:])) for row in rows)
    return numeric > 1 or find_header(table, _NEEDED, {}) is not None
