"""Reading an allocation that anyone may have made."""

import warnings
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from exact_mba.base.errors import InputError, InputWarning
from exact_mba.model.allocation import Allocation
from exact_mba.model.awards import Given, totals
from exact_mba.model.instance import Instance, canonical_of, origin_of
from exact_mba.model.ledger import Ledger
from exact_mba.reading.advice import with_keywords
from exact_mba.reading.applying.awards import Award, added_up, award_misfits, table_awards
from exact_mba.reading.applying.body import Body
from exact_mba.reading.applying.by_offer import BesideBids, ByOffer, matched_by_price
from exact_mba.reading.applying.nested.awards import nested_awards
from exact_mba.reading.applying.properties import totals_found
from exact_mba.reading.context import Context
from exact_mba.reading.doubting.awards import skipped_offer
from exact_mba.reading.doubting.offers import check_totals
from exact_mba.reading.instances import Files, Reading, in_python, start
from exact_mba.reading.options import Options, Pairs, make_options, role_pairs
from exact_mba.reading.plan import AWARD_ROLES, Plan, TablePlan
from exact_mba.reading.proposing.awards import awards_plan, is_allocation
from exact_mba.reading.sources.opening import Nested, open_source
from exact_mba.reading.sources.table import Table
from exact_mba.reading.tables import read_table, settle_numbers, settle_totals, sheet_table
from exact_mba.reading.vocabulary.meanings import count_headers

_HOLDS = ("allocation",)


@dataclass(frozen=True)
class AllocationReading:
    # The total of each agent and item, and the copies of each offer where the file lists those.
    allocation: Allocation
    by_offer: ByOffer
    warnings: list[str]
    plan: TablePlan
    inputs: dict[str, tuple[str, bytes]]
    # A table's rows, the table, and why its rows would mislead in a sale without rules.
    awards: list[Award]
    body: Body | None
    skipping: str
    # The sheets that sum up a workbook of bills.
    summaries: list[Table]

    @property
    def has_charges(self) -> bool:
        """Whether it is a table of bills or awards as exact_mba writes them."""
        return self.body is not None and bool(self.body.columns.keys() & {"price", "amount"})

    def given(self, ledger: Ledger) -> Given:
        """What an audit of this sale is given. The ledger is in canonical order."""
        by_offer = self.by_offer
        if ledger.rules is None and self.skipping and not ledger.hard_budgets:
            raise InputError(self.skipping)
        if ledger.rules is None and self.skipping:
            # A higher offer may have been passed over because it is void.
            warnings.warn(self.skipping, InputWarning, stacklevel=2)
        if ledger.rules is not None and self.body and not by_offer:
            by_offer = matched_by_price(ledger, self.awards, self.body)
        if ledger.rules is None and self.body:
            by_offer = {}
        return {
            agent: {item: by_offer.get(agent, {}).get(item, total) for item, total in row.items()}
            for agent, row in self.allocation.items()
        }


def read_allocation(
    path: object,
    encoding: str | None = None,
    columns: Pairs = None,
    *,
    strict: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    files: Files = None,
) -> Allocation:
    """{agent: {item: copies}} from a table, JSON, the output of `solve --json` or a certificate."""
    options = make_options(encoding=encoding, strict=strict, sheet=sheet, decimal=decimal)
    return load_allocation(path, options, columns, files).allocation


def given_for(instance: Instance, source: object, columns: Pairs) -> Given:
    """The awards in a file or a frame, for a caller in Python."""
    with in_python():
        origin = origin_of(instance)
        context = start(make_options(unit=origin[0].options.get("unit") if origin else None))
        context.wording = with_keywords
        return _read(source, columns, None, context).given(canonical_of(instance).ledger)


def load_allocation(
    source: object,
    options: Options,
    columns: Pairs = None,
    files: Files = None,
    reading: Reading | None = None,
) -> AllocationReading:
    """`columns` is the text of --allocation-columns. Few of the bids' options play a part.

    With the `reading` of the bids, awards that stand beside them go to the offers of their rows.
    """
    kept = replace(
        options.for_allocation(),
        decimal=options.decimal,
        sheet=options.sheet,
        columns=options.columns,
    )
    return _read(source, columns, reading, start(kept, files))


def apply_allocation(
    source: object, plan: Plan, files: Files, reading: Reading
) -> AllocationReading:
    """Read by the plan's table of the allocation alone, with no guess and no doubt."""
    context = Context(Options(), files, plan)
    context.has_doubts = False
    return _read(source, None, reading, context)


def _read(
    source: object, columns: Pairs, reading: Reading | None, context: Context
) -> AllocationReading:
    context.columns_option = option = "--allocation-columns"
    named = role_pairs(columns, option, AWARD_ROLES, "agent=X,item=Y,copies=Z")
    if named and context.saved:
        tables = tuple(table for table in context.saved.tables if table.holds != _HOLDS)
        context.saved = replace(context.saved, tables=tables)
    saved = context.saved_table(_HOLDS)
    content = open_source(source, "the allocation", saved or TablePlan(), count_headers, context)
    context.keep_input("allocation")
    if content is None:
        context.stop(f"cannot read an allocation from a {type(source).__name__}")
    awards, body, skipping, summaries = [], None, "", []
    if isinstance(content, Nested):
        if named:
            context.stop(f"{option} is for a table, not JSON", content.locate(()))
        context.expect_nested(_HOLDS, content.encoding)
        given = nested_awards(content, context)
        by_offer = {
            a: {i: n for i, n in row.items() if isinstance(n, list)} for a, row in given.items()
        }
        allocation = totals(given)
    else:
        own = context.inputs.get("allocation", ("", b""))[1]
        is_same = (
            reading and reading.bodies and own and reading.inputs.get("bids", ("", b""))[1] == own
        )
        body, beside = _table(content, named, saved, reading if is_same else None, context)
        summaries = (
            [] if isinstance(content, Table) else list(map(content.table, _summaries(content)))
        )
        awards = table_awards(body, beside.names if beside else None)
        allocation, by_offer = (
            added_up(body, awards),
            beside.by_offer(body, awards) if beside else {},
        )
        skipping = skipped_offer(body, awards) if context.has_doubts else ""
    context.close()
    won = {agent: {i: n for i, n in row.items() if n} for agent, row in allocation.items()}
    won = {agent: row for agent, row in won.items() if row}
    plan = context.plans[_HOLDS]
    return AllocationReading(
        won, by_offer, context.warnings, plan, context.inputs, awards, body, skipping, summaries
    )


def _summaries(book: Any) -> list[str]:
    """Whoever reads the bills compares these sheets, so they are not left out."""
    is_ours = "bills" in book.titles and book.holds_anything("bills")
    is_ours = is_ours and {"bid", "amount"} <= {*book.table("bills").rows[0]}
    return [title for title in ("by agent", "by item") if is_ours and title in book.titles]


def _table(
    content: Any,
    named: tuple[tuple[str, str], ...],
    saved: TablePlan | None,
    reading: Reading | None,
    context: Context,
) -> tuple[Body, BesideBids | None]:
    """`reading` is that of the bids, if they are in this very file."""
    bids, table, left = reading.bodies[0] if reading else None, content, tuple[str, ...]()
    if not isinstance(content, Table):
        asked = context.options.sheet
        if bids and named and context.saved:
            asked = bids.table.title
        # The reading of the bids has accounted for each sheet of its workbook.
        context.settled |= dict.fromkeys(content.titles if bids else _summaries(content))
        table, left = sheet_table(
            content, "allocation", saved, partial(is_allocation, pairs=named), context, asked
        )
    beside = None
    if (
        reading
        and reading.draft
        and bids
        and bids.table.title == table.title
        and not bids.plan.is_matrix
    ):
        beside = BesideBids(bids, reading.draft)
    propose = partial(awards_plan, table, named, bids if beside else None, context)
    body = read_table(table, _HOLDS, saved, propose, context)
    body.plan = replace(body.plan, other_sheets=left)
    settle_numbers(body)
    settle_totals(body, award_misfits(body))
    if context.has_doubts:
        check_totals(body, totals_found(body, award_misfits(body)))
    return body, beside
