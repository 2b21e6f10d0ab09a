"""From any source of bids to a ledger, but for JSON that needs no more than the model's checks."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from exact_mba.base.names import quoted
from exact_mba.model.ledger import Ledger
from exact_mba.reading.applying.bid_rows import BidRows
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.applying.finishing import to_ledger
from exact_mba.reading.applying.header import columns_named
from exact_mba.reading.applying.matrix import Matrix
from exact_mba.reading.applying.nested.objects import object_draft
from exact_mba.reading.context import Context, listed
from exact_mba.reading.doubting.matrix import check_matrix, check_shape
from exact_mba.reading.doubting.offers import (
    check_lost_terms,
    check_offers,
    check_rows,
    check_totals,
)
from exact_mba.reading.doubting.sale import check_quantities
from exact_mba.reading.plan import ALL_OR_NOTHING, KEYWORD, OWNER, TablePlan
from exact_mba.reading.proposing.amending import is_chosen
from exact_mba.reading.proposing.bid_rows import bids_plan
from exact_mba.reading.proposing.sheets import sheet_of_bids, side_sheets
from exact_mba.reading.sides import complete, stated_rules
from exact_mba.reading.sources.table import Table
from exact_mba.reading.tables import (
    other_sheets,
    planned_sheet,
    read_table,
    settle_money,
    settle_numbers,
    settle_totals,
    sheet_named,
)

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook

_BIDS = ("bids",)


def read_bids(source: Any, context: Context) -> tuple[Ledger, Draft]:
    """`source` is a table, a workbook, an array, a graph or a draft."""
    rows, sheets = None, dict[str, Table]()
    if isinstance(source, Table):
        draft, rows = _table_draft(source, False, context)
    elif made := source if isinstance(source, Draft) else object_draft(source, context):
        draft = made
        context.plans.setdefault(_BIDS, TablePlan(_BIDS, "nested"))
    else:
        from exact_mba.reading.sources.sheets.workbook import Workbook

        if not isinstance(source, Workbook):
            context.stop(
                f"cannot read an instance from a {type(source).__name__}; give a path, an open "
                "file, nested dicts, a list of records, a data frame, an array or a networkx graph"
            )
        draft, rows, sheets = _workbook_draft(source, context)
    complete(draft, sheets, rows, context)
    if rows:
        rows.add_minimums(draft)
        context.stop_at_faults()
    if context.has_doubts:
        if rows:
            check_offers(rows, draft.offers)
            check_lost_terms(rows.body, draft)
        check_quantities(draft, context)
    settle_money(draft, context)
    rules = stated_rules(draft, sheets.get("limits"), context)
    _require_options_used(context)
    return to_ledger(draft, rules, context), draft


def _table_draft(table: Table, has_sheets: bool, context: Context) -> tuple[Draft, BidRows | None]:
    saved, asked = context.saved_table(_BIDS), context.asked
    if saved and (
        (asked.transpose and saved.layout != "transposed") or (asked.matrix and not saved.is_matrix)
    ):
        saved = None
    givens = (context.options.given(role) for role in OWNER)
    has_sides = has_sheets or any(not isinstance(given, str | int | None) for given in givens)
    body = read_table(table, _BIDS, saved, partial(bids_plan, table, has_sides, context), context)
    if body.plan.is_matrix:
        matrix = Matrix(body)
        if context.has_doubts:
            check_matrix(matrix)
        settle_numbers(
            body, {role: body.place(k, matrix.kind) for role, k in matrix.row_of.items()}
        )
        draft = matrix.draft()
        if context.has_doubts:
            check_shape(matrix)
        return draft, None
    settle_numbers(body)
    rows = BidRows(body)
    settle_totals(body, rows.misfits())
    draft = rows.draft()
    if context.has_doubts:
        check_totals(body, ~rows.counts)
        check_rows(rows)
    return draft, rows


def _workbook_draft(
    book: "Workbook", context: Context
) -> tuple[Draft, BidRows | None, dict[str, Table]]:
    """The bids, and the sheets for the other roles."""
    options, saved = context.options, context.saved_table(_BIDS)
    if options.sheet is not None:
        title = sheet_named(book, options.sheet, context)
    else:
        title = planned_sheet(book, saved, context) if saved else sheet_of_bids(book, context)
    notes = len(context.notes)
    draft, rows = _table_draft(book.table(title), len(book.titles) > 1, context)
    taken = {"bids": title}
    role_of_keyword = {keyword: role for role, keyword in KEYWORD.items()} | {"limits": "limits"}
    for plan in context.saved.tables if context.saved else ():
        for role in (
            role_of_keyword[k] for k in plan.holds if plan.beside_bids and k in role_of_keyword
        ):
            is_given = (options.limits if role == "limits" else options.given(role)) is not None
            if not is_given and not context.is_ignored(plan.sheet):
                taken[role] = sheet_named(book, plan.sheet, context)
    if isinstance(options.limits, str):
        taken["limits"] = sheet_named(book, options.limits, context)
    if not saved:
        taken |= side_sheets(book, taken.values(), draft, context)
    left = other_sheets(book, taken, saved, context)
    context.plans[_BIDS] = replace(context.plans[_BIDS], other_sheets=left)
    described = next(
        k
        for k in range(notes, len(context.notes))
        if context.notes[k].startswith(f"{book.label}: a workbook")
    )
    context.notes.insert(notes, context.notes.pop(described))
    return draft, rows, {role: book.table(title) for role, title in taken.items() if role != "bids"}


def _require_options_used(context: Context) -> None:
    """A header that no table has must not pass for an option that did its work."""
    columns = [column for plan in context.plans.values() for column in plan.columns]
    named = {"minimum" if c.role == ALL_OR_NOTHING else c.role for c in columns if c.settled}
    bids = context.bodies[0] if context.bodies and "bids" in context.bodies[0].holds else None
    for role, header in context.asked.columns if bids else ():
        is_absent = (
            bids and header and role not in named and not columns_named(bids.head.titles, header)
        )
        if bids and is_absent and (role in OWNER or not bids.plan.is_matrix):
            headers = listed(list(filter(None, bids.head.texts)), 8)
            problem = (
                f"--columns names {quoted(header)} for the {role}, but the headers are {headers}"
            )
            context.fault(problem, bids.header_place(0))
    for text in (text for text in context.asked.only if not is_chosen(text, context)):
        context.fault(
            f"--only names the column {quoted(text.partition('=')[0])}, which no table has"
        )
    context.stop_at_faults()
