"""Reading an allocation that anyone may have made."""

import warnings
from dataclasses import replace
from functools import partial
from typing import Any, cast

from exact_mba.base.errors import InputError, InputWarning
from exact_mba.model.allocation import Allocation
from exact_mba.model.awards import Given, totals
from exact_mba.model.instance import Instance, canonical_of, origin_of
from exact_mba.model.ledger import Ledger
from exact_mba.reading.advice import with_keywords
from exact_mba.reading.applying.awards import Award, added_up, award_misfits, table_awards
from exact_mba.reading.applying.by_offer import BesideBids, matched_by_price
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.nested.awards import nested_awards
from exact_mba.reading.applying.properties import totals_found
from exact_mba.reading.context import Context
from exact_mba.reading.doubting.awards import check_lost_awards, skipped_offer
from exact_mba.reading.doubting.offers import check_totals
from exact_mba.reading.instances import Files, Reading, in_python, start
from exact_mba.reading.options import Options, Pairs, make_options, role_pairs
from exact_mba.reading.plan import AWARD_ROLES, Plan, TablePlan
from exact_mba.reading.proposing.awards import awards_plan, is_allocation
from exact_mba.reading.sources.opening import Nested, open_source
from exact_mba.reading.sources.table import Table
from exact_mba.reading.tables import read_alone, settle_totals
from exact_mba.reading.vocabulary.meanings import count_headers

_HOLDS = ("allocation",)


class AllocationReading:
    """`reading` is that of the bids, if the awards may stand beside them."""

    def __init__(
        self, source: object, columns: Pairs, reading: Reading | None, context: Context
    ) -> None:
        context.columns_option = option = "--allocation-columns"
        named = role_pairs(columns, option, AWARD_ROLES, "agent=X,item=Y,copies=Z")
        if named:
            context.saved_tables = tuple(t for t in context.saved_tables if t.holds != _HOLDS)
        content = open_source(source, _HOLDS, "the allocation", count_headers, context)
        if content is None:
            context.stop(f"cannot read an allocation from a {type(source).__name__}")
        # A table, its rows, and the sheets that sum it up if it is a workbook of bills.
        self.body: Body | None = None
        self.awards: list[Award] = []
        self.summaries: list[Table] = []
        # Why its rows would mislead in a sale without rules.
        self.skipping, self._beside = "", cast(BesideBids | None, None)
        if isinstance(content, Nested) and named:
            context.stop(f"{option} is for a table, not JSON", content.locate(()))
        if isinstance(content, Nested):
            self._given: Given = nested_awards(content, context)
        else:
            own = context.inputs.get("allocation", ("", None))[1]
            is_same = reading and reading.inputs.get("bids", ("", b""))[1] == own
            self._given = self._read_table(content, named, reading if is_same else None, context)
        context.close()
        self.allocation = totals(self._given)
        self.plan, self.inputs, self.warnings = (
            context.plans[_HOLDS],
            context.inputs,
            context.warnings,
        )

    @property
    def has_charges(self) -> bool:
        """Whether it is a table of bills or awards as exact_mba writes them."""
        return self.body is not None and bool(self.body.columns.keys() & {"price", "amount"})

    def given(self, ledger: Ledger) -> Given:
        """What an audit of this sale is given. The ledger is in canonical order."""
        if ledger.rules is None and self.skipping:
            # Under hard budgets, a higher offer may have been passed over because it is void.
            if not ledger.hard_budgets:
                raise InputError(self.skipping)
            warnings.warn(self.skipping, InputWarning, stacklevel=2)
        lists: Given = self._given
        if ledger.rules is not None and self.body:
            lists = self._beside.by_offer(self.body, self.awards) if self._beside else {}
            lists = lists or matched_by_price(ledger, self.awards, self.body)
        return {
            agent: {item: lists.get(agent, {}).get(item, total) for item, total in row.items()}
            for agent, row in self.allocation.items()
        }

    def _read_table(
        self,
        content: Any,
        named: tuple[tuple[str, str], ...],
        reading: Reading | None,
        context: Context,
    ) -> Allocation:
        bids, sheet = (
            reading.bodies[0] if reading and reading.bodies else None,
            context.options.sheet,
        )
        if not isinstance(content, Table):
            sheet = bids.table.title if bids and named and context.saved else sheet
            self.summaries = _summaries(content)
            # The reading of the bids has accounted for each sheet of its workbook.
            compared = [table.title for table in self.summaries]
            context.settled |= dict.fromkeys(content.titles if bids else compared)

        def beside(table: Table) -> Body | None:
            is_there = bids and bids.table.title == table.title and not bids.plan.is_matrix
            return bids if is_there else None

        def propose(table: Table) -> TablePlan:
            return awards_plan(table, named, beside(table), context)

        fits = partial(is_allocation, pairs=named)
        self.body = body = read_alone(content, _HOLDS, propose, context, fits, sheet)
        if reading and reading.draft and (bids := beside(body.table)):
            self._beside = BesideBids(bids, reading.draft)
        settle_totals(body, misfits := award_misfits(body))
        self.awards = table_awards(body, self._beside.names if self._beside else None)
        if context.has_doubts:
            check_totals(body, totals_found(body, misfits))
            self.skipping = skipped_offer(body, self.awards)
            if reading and self._beside:
                check_lost_awards(body, reading.instance.supply)
        return added_up(body, self.awards)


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
        return AllocationReading(source, columns, None, context).given(
            canonical_of(instance).ledger
        )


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
    return AllocationReading(source, columns, reading, start(kept, files))


def apply_allocation(
    source: object, plan: Plan, files: Files, reading: Reading
) -> AllocationReading:
    """Read by the plan's table of the allocation alone, with no guess and no doubt."""
    context = Context(Options(), files, plan)
    context.has_doubts = False
    return AllocationReading(source, None, reading, context)


def _summaries(book: Any) -> list[Table]:
    """Whoever reads the bills compares these sheets, so they are not left out."""
    is_ours = "bills" in book.titles and book.holds_anything("bills")
    is_ours = is_ours and {"bid", "amount"} <= {*book.table("bills").rows[0]}
    return [
        book.table(title) for title in ("by agent", "by item") if is_ours and title in book.titles
    ]
