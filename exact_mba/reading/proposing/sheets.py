"""Which sheet of a workbook holds what."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from exact_mba.base.names import quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.applying.cutting.header import columns_named
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.context import Context, listed
from exact_mba.reading.plan import NAMES, OWNER
from exact_mba.reading.proposing.columns import find_header, has_header, roles_in
from exact_mba.reading.sources.table import Table, filled, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.vocabulary.meanings import count_headers, meaning_of

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook

Fits = Callable[[Table], bool]

_GUESSED = ("budget", "supply", "reserve")


def sheet_of_bids(book: "Workbook", context: Context) -> str:
    sides = {title for role in _GUESSED for title in _named(book, role, context)}
    if isinstance(context.options.limits, str):
        sides.add(book.title_like(context.options.limits))
    others = [title for title in _usable(book, context) if title not in sides]
    others = _without_side_tables(book, others, context) if len(others) > 1 else others
    named = _named(book, "bid", context)
    for role, name in context.options.columns if len(others) > 1 else ():
        # The sheet of the bids has the headers that have been named for them.
        if role in ("agent", "bid") and not name.isdigit():
            others = [title for title in others if has_header(book.table(title), name)] or others
    return _chosen(book, named, others, has_numbers, "name the bids' with --sheet", context)


def side_sheets(
    book: "Workbook", taken: Collection[str], draft: Draft, context: Context
) -> dict[str, str]:
    """The sheet for each role that no option gives, among those that are not `taken`."""
    rest = [t for t in _usable(book, context) if t not in taken and book.holds_anything(t)]
    headed = {title: _side_roles(book.table(title), context) for title in rest}
    chosen = {}
    for role in (role for role in _GUESSED if context.options.given(role) is None):
        named = [t for t in _named(book, role, context) if t in rest]
        others = [title for title in rest if role in headed[title]]
        if named or (not draft.values[role] and {*others} & {*book.visible}):
            remedy = f"leave out all but one sheet of {role} with --ignore SHEET"
            chosen[role] = title = _chosen(book, named, others, has_numbers, remedy, context)
            if role == "reserve" or not named:
                context.remedy(f"--ignore {typed(title)}", f"leaves out the sheet {quoted(title)}")
            if role == "supply" and not named:
                _warn_of_measure(book.table(title), context)
    if header := dict(context.options.columns).get("multiple"):
        found = [title for title in rest if has_header(book.table(title), header)]
        is_open = context.options.multiples is None and not draft.values["multiple"]
        chosen |= {"multiple": found[0]} if is_open and len(found) == 1 else {}
    return chosen


def _warn_of_measure(table: Table, context: Context) -> None:
    """A lot's volume may describe one lot, for which the bids are whole."""
    head, bids = find_header(table, ("item", "supply"), {}), context.bodies[0]
    if (
        head
        and not bids.columns.keys() & {"quantity", "count"}
        and "supply" not in dict(context.options.columns)
    ):
        meanings = list(map(meaning_of, head.texts))
        counts = [c for c, m in enumerate(meanings) if m.role == "count" and not m.is_outright]
        if counts and all(meaning.role != "supply" for meaning in meanings):
            context.warn(
                f"the column {head.called(counts[0])} is read as each item's supply, so that a bid "
                "is the price of one such unit; confirm that with "
                f"{head.naming('supply', counts[0], context)}, and if bids are for a whole item, "
                f"use {head.ignoring(counts[0])}",
                table.place(head.row, counts[0]),
            )


def only_sheet(book: "Workbook", name: str, fits: Fits, context: Context) -> str:
    """The one sheet to read, in a workbook that is given for `name` alone."""
    remedy = f"name the right one {quoted(name)}, or leave others out with --ignore SHEET"
    named = _named(book, name.removesuffix("s"), context)
    return _chosen(book, named, _usable(book, context), fits, remedy, context)


def has_numbers(table: Table) -> bool:
    """Whether a sheet is more than notes: it has a header of bids, or two rows with numbers."""
    numeric = sum(any(map(is_number, table.rows[r][1:])) for r in table.top_rows())
    return numeric > 1 or find_header(table, (*NAMES, "bid"), {}) is not None


def _usable(book: "Workbook", context: Context) -> list[str]:
    return [title for title in book.titles if not context.is_ignored(title)]


def _named(book: "Workbook", role: str, context: Context) -> list[str]:
    titles = _usable(book, context)
    exact = [title for title in titles if title.strip().casefold().removesuffix("s") == role]
    # "Prices" or "Offers" is too weak a hint to prefer one sheet of numbers to another.
    hinted = (t for t in titles if t in book.visible and role in OWNER and meaning_of(t).tier < 3)
    return exact or [title for title in hinted if role in roles_in((title,), {})]


def _side_roles(table: Table, context: Context) -> set[str]:
    """The roles for which a sheet has the headers of a side table.

    --columns and --ignore have a say in that where they name no column of the bids.
    """
    bids = context.bodies[0].head.titles if context.bodies else ()
    named = {
        role: name
        for role, name in context.options.columns
        if role in (*NAMES, *_GUESSED) and name and not name.isdigit() and has_header(table, name)
    }
    unwanted = {role for role, name in context.options.columns if not name} - roles_in(bids, {})
    ignored = [name for name in context.options.ignore if not columns_named(bids, name)]
    roles = set()
    for role in (role for role in _GUESSED if role not in unwanted):
        if head := find_header(table, (OWNER[role], role), named):
            titles = tuple(
                title for title in head.titles if not columns_named(tuple(ignored), text_of(title))
            )
            found = roles_in(titles, named)
            roles |= {role} if role in found and found & {"bid", *NAMES} == {OWNER[role]} else set()
        elif role in named and context.bodies and not columns_named(bids, named[role]):
            roles.add(role)
    return roles


def _without_side_tables(book: "Workbook", titles: list[str], context: Context) -> list[str]:
    """A matrix has the headers of a side table too, but beside more numbers."""
    tables = {title: book.table(title) for title in titles}
    heads = filter(None, (find_header(t, (*NAMES, "bid"), {}) for t in tables.values()))
    lacking = {role for head in heads for role in {*_GUESSED} - roles_in(head.titles, {})}

    def is_side(table: Table) -> bool:
        roles = _side_roles(table, context)
        numbers = (sum(map(is_number, table.rows[r][1:])) for r in table.top_rows())
        return bool(roles) and (roles <= lacking or max(numbers) <= len(roles))

    return [title for title, table in tables.items() if not is_side(table)] or titles


def _chosen(
    book: "Workbook", named: list[str], others: list[str], fits: Fits, remedy: str, context: Context
) -> str:
    """The only sheet that is `named` for the role, or else the only visible one that fits."""
    visible = [title for title in others if title in book.visible and book.holds_anything(title)]
    used = list(filter(book.holds_anything, named)) or visible
    if not used:
        context.stop(f"{book.label} is empty, or has no sheet for this; {remedy}")
    fitting = used if len(used) == 1 else [title for title in used if fits(book.table(title))]
    if len(fitting) != 1:
        context.stop(
            f"{book.label}: it is unclear which of the sheets {listed(fitting or used, 8)} to "
            f"read; {remedy}"
        )
    title = fitting[0]
    rivals = (other for other in visible if _is_a_table(book.table(other)))
    if title not in book.visible and (rival := next(rivals, None)) is not None:
        context.stop(
            f"{book.label}: the sheet {quoted(title)} is hidden, and the visible sheet "
            f"{quoted(rival)} could be meant instead; leave one out, with --ignore {typed(title)} "
            f"or --ignore {typed(rival)}"
        )
    return title


def _is_a_table(table: Table) -> bool:
    """This is enough for a person to take a sheet for the real one."""
    rows = [filled(table.rows[r]) for r in table.top_rows()]
    wide = [row for row in rows if len(row) > 1]
    return len(wide) > 1 or any(
        any(map(is_number, row)) or count_headers(tuple(row)) > 1 for row in wide
    )
