"""From any source of bids to a ledger, but for JSON that needs no more than the model's checks."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from exact_mba.base.names import quoted
from exact_mba.model.ledger import Ledger
from exact_mba.reading.applying.bid_rows import BidRows
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.cutting.header import columns_named
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.applying.finishing import to_ledger
from exact_mba.reading.applying.matrix import Matrix
from exact_mba.reading.applying.nested.objects import object_draft
from exact_mba.reading.context import Context
from exact_mba.reading.doubting.matrix import check_matrix, check_shape
from exact_mba.reading.doubting.offers import (
    check_lost_terms,
    check_offers,
    check_rows,
    check_totals,
)
from exact_mba.reading.doubting.sale import check_quantities
from exact_mba.reading.plan import ALL_OR_NOTHING, OWNER, TablePlan
from exact_mba.reading.proposing.amending import is_chosen
from exact_mba.reading.proposing.bid_rows import bids_plan
from exact_mba.reading.proposing.sheets import sheet_of_bids
from exact_mba.reading.sheets import chosen_sheet, other_sheets, sheets_beside
from exact_mba.reading.sides import complete, stated_rules
from exact_mba.reading.sources.table import Table
from exact_mba.reading.tables import read_table, settle_money, settle_numbers, settle_totals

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
    _require_options_used(None if draft.form == "nested" else context.bodies[0], context)
    return to_ledger(draft, rules, context), draft


def _table_draft(table: Table, has_sheets: bool, context: Context) -> tuple[Draft, BidRows | None]:
    saved, asked = context.saved_table(_BIDS), context.asked
    if saved and (
        saved.down != "item" if asked.transpose else asked.matrix and not saved.is_matrix
    ):
        saved = None
    givens = (context.options.given(role) for role in OWNER)
    has_sides = has_sheets or any(not isinstance(given, str | int | None) for given in givens)
    body = read_table(table, _BIDS, saved, lambda t: bids_plan(t, has_sides, context), context)
    if body.plan.is_matrix:
        matrix = Matrix(body)
        if context.has_doubts:
            check_matrix(matrix)
        places = {role: body.place(k, matrix.kind) for role, k in matrix.row_of.items()}
        settle_numbers(body, places)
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
    saved, first = context.saved_table(_BIDS), len(context.notes)
    title = chosen_sheet(
        book, context.options.sheet, saved, partial(sheet_of_bids, book, context), context
    )
    draft, rows = _table_draft(book.table(title), len(book.titles) > 1, context)
    taken, last = sheets_beside(book, title, draft, context), len(context.notes)
    left = other_sheets(book, taken, bool(saved), context)
    context.plans[_BIDS] = replace(context.plans[_BIDS], other_sheets=left)
    # The note on the workbook goes before those on its sheet.
    context.notes.insert(first, context.notes.pop(last))
    return draft, rows, {role: book.table(title) for role, title in taken.items() if role != "bids"}


def _require_options_used(bids: Body | None, context: Context) -> None:
    """A header that no table has must not pass for an option that did its work."""
    named = {c.role.replace(ALL_OR_NOTHING, "minimum") for c in context.parts() if c.settled}
    for role, header in context.asked.columns:
        is_open = (
            bids and header and role not in named and (role in OWNER or not bids.plan.is_matrix)
        )
        if bids and is_open and not columns_named(bids.head.titles, header):
            headers = f"the headers are {bids.head.listed()}"
            problem = f"--columns names {quoted(header)} for the {role}, but {headers}"
            context.fault(problem, bids.header_place(0))
    for text in (text for text in context.asked.only if not is_chosen(text, context)):
        header = quoted(text.partition("=")[0])
        context.fault(f"--only names the column {header}, which no table has")
    context.stop_at_faults()
