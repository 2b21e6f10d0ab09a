"""One table through the three steps: its plan is proposed or amended, applied, and doubted."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from exact_mba.base.amounts import exact_text
from exact_mba.base.arrays import Mask
from exact_mba.base.names import quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.applying.body import Body
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.context import Context, LeftOut, listed
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.doubting.looks import check_looks
from exact_mba.reading.doubting.names import check_cut_names
from exact_mba.reading.doubting.notes import check_note, check_sheet_name, check_sheets
from exact_mba.reading.doubting.other_columns import check_column
from exact_mba.reading.doubting.slips import check_slips
from exact_mba.reading.doubting.units import check_numbers, see_header
from exact_mba.reading.plan import COUNTS, MONEY, NAMES, ROLES, Column, TablePlan
from exact_mba.reading.proposing.amending import amended
from exact_mba.reading.proposing.scales import count_factor, decimal_mark, money_factors
from exact_mba.reading.proposing.sheets import Fits, only_sheet
from exact_mba.reading.proposing.totals import total_words
from exact_mba.reading.sources.table import Table

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook


def read_table(
    table: Table,
    holds: tuple[str, ...],
    saved: TablePlan | None,
    propose: Callable[[], TablePlan],
    context: Context,
    beside_bids: bool = False,
) -> Body:
    """The cells of each role. Their numbers are read once `settle_numbers` has been called."""
    context.tables[holds] = table
    if saved and saved.layout in ("nested", "lines"):
        context.stop(f"{table.label} is a table, which the plan does not expect")
    if saved is None and not context.has_doubts:
        context.stop(f"the plan does not say how to read {table.label}")
    plan = saved or replace(propose(), holds=holds, beside_bids=beside_bids)
    context.plans[holds] = plan = amended(table, plan, saved is not None, context)
    body = Body(table, plan, context)
    body.is_proposed = saved is None
    if "bids" in holds and not plan.is_matrix:
        body.require("bid")
    context.note(_described(body))
    if context.has_doubts:
        rest = Leftovers(body)
        if table.delimiter:
            check_slips(rest)
        check_looks(rest)
        for c, cells in rest.others.items():
            check_column(rest, c, cells)
        for r in body.notes:
            check_note(rest, r)
        check_sheet_name(rest)
        check_cut_names(body)
    context.stop_at_faults()
    return body


def settle_numbers(body: Body, row_places: Mapping[str, str] = {}) -> None:
    """Propose the scales of counts and the decimal mark, as far as the plan leaves them open."""
    if not body.context.has_doubts:
        return
    for column in body.plan.columns if "allocation" not in body.holds else ():
        if column.role in (*MONEY, *COUNTS):
            settle_scale(body, column.position - 1, column.role)
    rows = (_scaled(row, row.role, row_places[row.role], body.context) for row in body.plan.rows)
    body.plan = replace(body.plan, rows=tuple(rows))
    check_numbers(body)
    if body.is_proposed and not body.plan.decimal:
        body.plan = replace(body.plan, decimal=decimal_mark(body))


def settle_scale(body: Body, c: int, role: str) -> None:
    body.change(c, scale=_scaled(body.column(c), role, body.header_place(c), body.context).scale)


def settle_totals(body: Body, misfits: Mask) -> None:
    """Propose which rows without a name are totals. A saved plan gets new words only if asked."""
    context = body.context
    new = total_words(body, misfits) if context.has_doubts else ()
    if not (new := tuple(word for word in new if word not in body.plan.total_words)):
        return
    if not body.is_proposed and "skip" not in (context.asked.totals, context.options.totals):
        context.stop(
            f"a row with the word {quoted(new[0])} looks like a total, which the plan does not "
            "expect; leave it out with --totals skip",
            body.table.label,
        )
    body.plan = replace(body.plan, total_words=body.plan.total_words + new)


def settle_money(draft: Draft, context: Context) -> None:
    """Money is scaled when every header is known, because a sale that is all in cents stays so."""
    parts = [part for plan in context.plans.values() for part in (*plan.columns, *plan.rows)]
    if context.has_doubts and (any(part.scale is None for part in parts) or context.saved is None):
        has = {
            "bid": True,
            "budget": any(draft.values["budget"].values()),
            "reserve": draft.values["reserve"],
        }
        factors = money_factors([role for role in has if has[role]], context)

        def scaled(part: Column) -> Column:
            return (
                replace(part, scale=Fraction(factors.get(part.role, 1)))
                if part.scale is None
                else part
            )

        for holds, plan in context.plans.items():
            columns, rows = (tuple(map(scaled, some)) for some in (plan.columns, plan.rows))
            context.plans[holds] = replace(plan, columns=columns, rows=rows)
        # A series has a name, but no table whose plan could keep its scale.
        draft.scales = {
            role: factors[role] for role in factors.keys() - {part.role for part in parts}
        }
        draft.scales |= {role: factors[role] for role in factors.keys() & draft.replaced}
    given = dict(context.options.scale)
    for part in (part for plan in context.plans.values() for part in (*plan.columns, *plan.rows)):
        if part.scale not in (1, None) and part.role not in (*given, *draft.replaced):
            context.note(f"{quoted(part.header)} is multiplied by {exact_text(part.scale or 1)}")
    for role, factor in given.items():
        context.note(f"--scale multiplies each {role} by {exact_text(factor)}")


def sheet_named(book: "Workbook", name: str, context: Context) -> str:
    if not (title := book.title_like(name)):
        context.stop(f"{book.label} has no sheet {quoted(name)}, only {listed(book.titles, 8)}")
    return title


def planned_sheet(book: "Workbook", saved: TablePlan, context: Context) -> str:
    """A plan that was made for a text file suits a workbook of one sheet too."""
    if not saved.sheet and len(book.titles) != 1:
        context.stop(f"the plan names none of the sheets {listed(book.titles, 8)}", book.label)
    return sheet_named(book, saved.sheet or book.titles[0], context)


def sheet_table(
    book: "Workbook",
    name: str,
    saved: TablePlan | None,
    fits: Fits,
    context: Context,
    asked: str | None = None,
) -> tuple[Table, tuple[str, ...]]:
    """The sheet to read of a workbook that is given for `name` alone, and those left out."""
    if asked is not None:
        title = sheet_named(book, asked, context)
    else:
        title = (
            planned_sheet(book, saved, context) if saved else only_sheet(book, name, fits, context)
        )
    return book.table(title), other_sheets(book, {name: title}, saved, context)


def other_sheets(
    book: "Workbook", taken: Mapping[str, str], saved: TablePlan | None, context: Context
) -> tuple[str, ...]:
    """The sheets that are left out. One that a saved plan does not know stops the reading."""
    known = {
        name
        for plan in (context.saved.tables if context.saved and saved else ())
        for name in (plan.sheet, *plan.other_sheets)
    }
    unused = [title for title in book.titles if title not in taken.values()]
    sheets = ", ".join(f"{role} on {quoted(title)}" for role, title in taken.items())
    context.note(
        f"{book.label}: a workbook; {sheets}" + f"; ignored {listed(unused)}" * bool(unused)
    )
    left = [t for t in unused if t in known or context.is_settled(t) or book.holds_anything(t)]
    for title in left:
        what = f"the {'hidden ' * (title not in book.visible)}sheet {quoted(title)}"
        context.left_out.append(LeftOut(book.label, what))
        if saved and title not in known and not context.is_settled(title):
            remedy = f"add it there, or leave it out with --ignore {typed(title)}"
            context.fault(f"{what} is not in the plan; {remedy}", book.label)
    if context.has_doubts:
        check_sheets(book, taken.values(), context)
    context.stop_at_faults()
    return tuple(left)


def _scaled(part: Column, role: str, place: str, context: Context) -> Column:
    unit = see_header(role, part.header, place, part.settled, context)
    if role in MONEY or part.scale is not None:
        return part
    return replace(part, scale=Fraction(count_factor(role, unit, context)))


def _described(body: Body) -> str:
    """What was taken for what, and what was not taken."""
    head, plan = body.head, body.plan
    roles = [(column.role, column.position - 1) for column in plan.columns if column.role]
    if plan.is_matrix:
        down, across = NAMES[::-1] if plan.down == "item" else NAMES
        names = (
            f"in column {head.called(body.columns[down])}"
            if down in body.columns
            else "numbered from 1"
        )
        return (
            f"a matrix; {down}s down, {names}; {across}s across: "
            + listed(list(map(head.title, body.grid)), 3)
            + "".join(f"; {role} = {head.called(c)}" for role, c in roles if role != down)
            + "".join(f"; the row {quoted(row.header)} gives each {row.role}" for row in plan.rows)
        )
    roles.sort(key=lambda pair: (*ROLES, pair[0]).index(pair[0]))
    taken = ", ".join(
        role if head.title(c).casefold() == role else f"{role} = {head.called(c)}"
        for role, c in roles
    )
    others = list(filter(None, map(head.title, body.others)))
    start = "one bid a row;" if "bids" in plan.holds else f"{body.table.label}:"
    start += "" if head.titles or "bids" in plan.holds else " no header;"
    return f"{start} columns {taken}" + (f"; ignored {listed(others)}" if others else "")
