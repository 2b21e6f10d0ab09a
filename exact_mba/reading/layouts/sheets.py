"""Which sheet of a workbook holds what. Every other sheet is reported as left out."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, LeftOut, listed, typed
from exact_mba.reading.layouts.accounting.lines import is_ignored
from exact_mba.reading.layouts.headers import (
    NAMES,
    count_headers,
    find_header,
    meaning_of,
    roles_in,
)
from exact_mba.reading.layouts.spellings import REVISED_ALONE, WITHDRAWN
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import Table, filled
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.values.units import words_of

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook

Fits = Callable[[Table], bool]


def sheet_of_bids(book: "Workbook", context: Context) -> str:
    if context.options.sheet is not None:
        return _asked_for(book, context.options.sheet, context)
    sides = {title for role in OWNER for title in _named(book, role, context)}
    others = [title for title in _usable(book, context) if title not in sides]
    others = _without_side_tables(book, others) if len(others) > 1 else others
    named = _named(book, "bid", context)
    return _chosen(book, named, others, has_numbers, "name the bids' with --sheet", context)


def side_sheets(
    book: "Workbook", bids: str, stated: Collection[str], context: Context
) -> dict[str, Table]:
    """The sheets for the roles that no option gives. `stated` are those among the bids."""
    rest = [t for t in _usable(book, context) if t != bids and book.holds_anything(t)]
    headed = {title: _side_roles(book.table(title)) for title in rest}
    chosen = {}
    for role in (role for role in OWNER if context.options.given(role) is None):
        named = [t for t in _named(book, role, context) if t in rest]
        others = [title for title in rest if role in headed[title]]
        if named or (role not in stated and {*others} & {*book.visible}):
            remedy = f"leave out all but one sheet of {role} with --ignore SHEET"
            chosen[role] = title = _chosen(book, named, others, has_numbers, remedy, context)
            if role == "reserve" or not named:
                context.remedy(f"--ignore {typed(title)}", f"leaves out the sheet {quoted(title)}")
    _account(book, {"bids": bids, **chosen}, context)
    return {role: book.table(title) for role, title in chosen.items()}


def only_sheet(
    book: "Workbook", name: str, fits: Fits, context: Context, asked: str | None = None
) -> Table:
    """The one sheet to read, in a workbook that is given for `name` alone."""
    if asked is not None:
        title = _asked_for(book, asked, context)
    else:
        remedy = f"name the right one {quoted(name)}, or leave others out with --ignore SHEET"
        named = _named(book, name.removesuffix("s"), context)
        title = _chosen(book, named, _usable(book, context), fits, remedy, context)
    _account(book, {name: title}, context)
    return book.table(title)


def has_numbers(table: Table) -> bool:
    """Whether a sheet is more than notes: it has a header of bids, or two rows with numbers."""
    numeric = sum(any(map(is_number, table.rows[r][1:])) for r in table.top_rows())
    return numeric > 1 or find_header(table, (*NAMES, "bid"), {}) is not None


def _asked_for(book: "Workbook", name: str, context: Context) -> str:
    found = (title for title in book.titles if title.strip().casefold() == name.strip().casefold())
    if (title := name if name in book.titles else next(found, None)) is None:
        context.stop(f"{book.label} has no sheet {quoted(name)}, only {listed(book.titles, 8)}")
    return title


def _usable(book: "Workbook", context: Context) -> list[str]:
    return [title for title in book.titles if not is_ignored(title, context)]


def _named(book: "Workbook", role: str, context: Context) -> list[str]:
    titles = _usable(book, context)
    exact = [title for title in titles if title.strip().casefold().removesuffix("s") == role]
    # "Prices" or "Offers" is too weak a hint to prefer one sheet of numbers to another.
    hinted = (t for t in titles if t in book.visible and role in OWNER and meaning_of(t).tier < 3)
    return exact or [title for title in hinted if role in roles_in((title,), {})]


def _side_roles(table: Table) -> set[str]:
    """The roles for which a sheet has the headers of a side table."""
    heads = {role: find_header(table, (kind, role), {}) for role, kind in OWNER.items()}
    found = {role: roles_in(head.titles, {}) for role, head in heads.items() if head}
    return {role for role in found if found[role] & {"bid", *NAMES} == {OWNER[role]}}


def _without_side_tables(book: "Workbook", titles: list[str]) -> list[str]:
    """A matrix has the headers of a side table too, but beside more numbers."""
    tables = {title: book.table(title) for title in titles}
    heads = filter(None, (find_header(t, (*NAMES, "bid"), {}) for t in tables.values()))
    lacking = {role for head in heads for role in OWNER.keys() - roles_in(head.titles, {})}

    def is_side(table: Table) -> bool:
        roles = _side_roles(table)
        numbers = (sum(map(is_number, table.rows[r][1:])) for r in table.top_rows())
        return bool(roles) and (roles <= lacking or max(numbers) <= len(roles))

    return [title for title, table in tables.items() if not is_side(table)] or titles


def _chosen(
    book: "Workbook",
    named: list[str],
    others: list[str],
    fits: Fits,
    remedy: str,
    context: Context,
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


def _revises(title: str) -> bool:
    return bool({*words_of(title)} & (WITHDRAWN | REVISED_ALONE | {"withdrawals", "corrections"}))


def _account(book: "Workbook", taken: dict[str, str], context: Context) -> None:
    sheets = ", ".join(f"{role} on {quoted(title)}" for role, title in taken.items())
    unused = [title for title in book.titles if title not in taken.values()]
    context.note(
        f"{book.label}: a workbook; {sheets}" + f"; ignored {listed(unused)}" * bool(unused)
    )
    for title in book.titles:
        hidden = "hidden " * (title not in book.visible)
        if title not in taken.values():
            name = "" if is_ignored(title, context) else title
            if not name or book.holds_anything(title):
                what = f"the {hidden}sheet {quoted(title)}"
                context.left_out.append(LeftOut(book.label, what, name))
                if name and not hidden and context.options.sheet is None and _revises(title):
                    context.fault(
                        f"{book.label}: {what} may withdraw or revise rows; change the table to "
                        f"what counts, and leave the sheet out with --ignore {typed(title)}"
                    )
        elif hidden:
            context.warn(
                f"{book.label}: the sheet {quoted(title)} is hidden, and is read; unhide it"
            )
