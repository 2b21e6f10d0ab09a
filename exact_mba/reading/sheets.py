"""The sheets of a workbook through the three steps: which are read, and which are left out."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import TYPE_CHECKING

from exact_mba.base.names import quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.context import Context, LeftOut, listed
from exact_mba.reading.doubting.notes import check_sheets
from exact_mba.reading.plan import KEYWORD, TablePlan
from exact_mba.reading.proposing.sheets import side_sheets

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook


def chosen_sheet(
    book: "Workbook",
    asked: str | None,
    saved: TablePlan | None,
    propose: Callable[[], str],
    context: Context,
) -> str:
    """A plan that was made for a text file suits a workbook of one sheet too."""
    if asked is None and saved is None:
        return propose()
    if asked is None and saved and not saved.sheet and len(book.titles) != 1:
        context.stop(f"the plan names none of the sheets {listed(book.titles, 8)}", book.label)
    return sheet_named(book, asked or (saved and saved.sheet) or book.titles[0], context)


def sheet_named(book: "Workbook", name: str, context: Context) -> str:
    if not (title := book.title_like(name)):
        context.stop(f"{book.label} has no sheet {quoted(name)}, only {listed(book.titles, 8)}")
    return title


def sheets_beside(book: "Workbook", bids: str, draft: Draft, context: Context) -> dict[str, str]:
    """The sheet of the bids, and that of each role which no option gives, or of the limits."""
    options, taken = context.options, {"bids": bids}
    plans = [plan for plan in context.saved_tables if plan.beside_bids]
    for plan, (role, keyword) in product(plans, (KEYWORD | {"limits": "limits"}).items()):
        if (
            keyword in plan.holds
            and options.given(role) is None
            and not context.is_ignored(plan.sheet)
        ):
            taken[role] = sheet_named(book, plan.sheet, context)
    if isinstance(options.limits, str):
        taken["limits"] = sheet_named(book, options.limits, context)
    return taken if context.saved else taken | side_sheets(book, taken.values(), draft, context)


def other_sheets(
    book: "Workbook", taken: Mapping[str, str], is_planned: bool, context: Context
) -> tuple[str, ...]:
    """The sheets that are left out. One that a saved plan does not know stops the reading."""
    plans = context.saved_tables if is_planned else ()
    known = {name for plan in plans for name in (plan.sheet, *plan.other_sheets)}
    unused = [title for title in book.titles if title not in taken.values()]
    sheets = ", ".join(f"{role} on {quoted(title)}" for role, title in taken.items())
    ignored = f"; ignored {listed(unused)}" if unused else ""
    context.note(f"{book.label}: a workbook; {sheets}{ignored}")
    left = [t for t in unused if t in known or context.is_settled(t) or book.holds_anything(t)]
    for title in left:
        what = f"the {'hidden ' * (title not in book.visible)}sheet {quoted(title)}"
        context.left_out.append(LeftOut(book.label, what))
        if is_planned and title not in known and not context.is_settled(title):
            remedy = f"add it there, or leave it out with --ignore {typed(title)}"
            context.fault(f"{what} is not in the plan; {remedy}", book.label)
    if context.has_doubts:
        check_sheets(book, taken.values(), context)
    context.stop_at_faults()
    return tuple(left)
