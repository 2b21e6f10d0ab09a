"""One table through the three steps: its plan is proposed or amended, applied, and doubted."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, cast

from exact_mba.base.arrays import Mask
from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.context import Context, listed
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.doubting.looks import check_looks
from exact_mba.reading.doubting.names import check_cut_names
from exact_mba.reading.doubting.notes import check_notes
from exact_mba.reading.doubting.other_columns import check_columns
from exact_mba.reading.doubting.slips import check_slips
from exact_mba.reading.doubting.units import check_numbers, see_header
from exact_mba.reading.plan import COUNTS, MONEY, NAMES, ROLES, Column, TablePlan
from exact_mba.reading.proposing.amending import amended
from exact_mba.reading.proposing.scales import count_factor, decimal_mark, money_factors
from exact_mba.reading.proposing.sheets import Fits, has_numbers, only_sheet
from exact_mba.reading.proposing.totals import total_words
from exact_mba.reading.sheets import chosen_sheet, other_sheets
from exact_mba.reading.sources.table import Table

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook

Propose = Callable[[Table], TablePlan]


def read_table(
    table: Table,
    holds: tuple[str, ...],
    saved: TablePlan | None,
    propose: Propose,
    context: Context,
) -> Body:
    """The cells of each role. Their numbers are read once `settle_numbers` has been called."""
    context.tables[holds] = table
    if saved and saved.layout in ("nested", "lines"):
        context.stop(f"{table.label} is a table, which the plan does not expect")
    if saved is None and not context.has_doubts:
        context.stop(f"the plan does not say how to read {table.label}")
    plan = saved or replace(propose(table), holds=holds)
    context.plans[holds] = plan = amended(table, plan, saved is not None, context)
    body = Body(table, plan, saved is None, context)
    context.note(_described(body))
    if context.has_doubts:
        rest = Leftovers(body)
        for check in check_slips, check_looks, check_columns:
            check(rest)
        if not has_count(body):
            check_notes(rest)
        check_cut_names(rest)
    context.stop_at_faults()
    return body


def has_count(body: Body) -> bool:
    """Whether bids have a column that may be the supply or their quantity. A note on counts can be
    judged only once that is settled."""
    return "count" in body.columns and "bids" in body.holds and not body.plan.is_matrix


def read_alone(
    content: "Table | Workbook",
    holds: tuple[str, ...],
    propose: Propose,
    context: Context,
    fits: Fits = has_numbers,
    sheet: str | None = None,
) -> Body:
    """The one table of a source that is given for it alone, with its numbers settled."""
    saved, left = context.saved_table(holds), tuple[str, ...]()
    if not isinstance(book := content, Table):
        title = chosen_sheet(
            book, sheet, saved, partial(only_sheet, book, holds[0], fits, context), context
        )
        content, left = (
            book.table(title),
            other_sheets(book, {holds[0]: title}, bool(saved), context),
        )
    body = read_table(cast(Table, content), holds, saved, propose, context)
    body.plan = replace(body.plan, other_sheets=left)
    settle_numbers(body)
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
    if not body.is_proposed and context.asked.totals != "skip":
        context.stop(
            f"a row with the word {quoted(new[0])} looks like a total, which the plan does not "
            "expect; leave it out with --totals skip",
            body.table.label,
        )
    body.plan = replace(body.plan, total_words=body.plan.total_words + new)


def settle_money(draft: Draft, context: Context) -> None:
    """Money is scaled when every header is known, because a sale that is all in cents stays so."""
    if context.saved is None or any(part.scale is None for part in context.parts()):
        has_budgets, reserves = any(draft.values["budget"].values()), draft.values["reserve"]
        roles = ["bid", *["budget"] * has_budgets, *["reserve"] * bool(reserves)]
        draft.scales = money_factors(roles, context)

        def scaled(part: Column) -> Column:
            return replace(part, scale=part.scale or Fraction(draft.scales.get(part.role, 1)))

        for holds, plan in context.plans.items():
            columns, rows = (tuple(map(scaled, some)) for some in (plan.columns, plan.rows))
            context.plans[holds] = replace(plan, columns=columns, rows=rows)
    given = dict(context.options.scale)
    for part in context.parts():
        if part.scale not in (1, None) and part.role not in (*given, *draft.replaced):
            context.note(f"{quoted(part.header)} is multiplied by {part.scale}", True)
    for role, factor in given.items():
        context.note(f"--scale multiplies each {role} by {factor}", True)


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
        c = body.columns.get(down)
        names = "numbered from 1" if c is None else f"in column {head.called(c)}"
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
