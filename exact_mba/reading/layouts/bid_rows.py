"""A table with one bid a row."""

from itertools import chain
from typing import Any, cast

import attrs
import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.reading.bulk import Bulk, Coded
from exact_mba.reading.context import Context
from exact_mba.reading.draft import OWNER, Draft
from exact_mba.reading.layouts.headers import describe_columns, find_columns, role_of
from exact_mba.reading.layouts.totals import mentions_total
from exact_mba.reading.options import ROLES
from exact_mba.reading.sources.cells import Cell
from exact_mba.reading.sources.table import Table, coded_names, filled, text_of
from exact_mba.reading.values.numbers import Value, amount_in, is_number, read_numbers
from exact_mba.reading.values.units import see_currency, see_header

_AMOUNTS = ("bid", "budget", "supply")


def read_bid_rows(table: Table, header: int, context: Context) -> Draft:
    columns = find_columns(table, header, ROLES, dict(context.options.columns), context)
    context.note(f"one bid a row; {describe_columns(table.rows[header], columns)}")
    _check_other_columns(table, header, columns, context)
    for role in ("bid", "budget"):
        if role in columns:
            title = text_of(table.rows[header][columns[role]])
            see_header(title, table.place(header, columns[role]), context)
    start = header + 1
    names = {kind: coded_names(table, columns[kind], start, context) for kind in ("agent", "item")}
    cells = {role: table.rows.column(columns[role], start) for role in _AMOUNTS if role in columns}
    distinct = chain.from_iterable(column.distinct for column in cells.values())
    value_of = read_numbers(table, distinct, [columns[role] for role in cells], start, context)
    values = {
        role: Coded(list(map(value_of.__getitem__, column.distinct)), column.codes)
        for role, column in cells.items()
    }
    return _Rows(table, start, columns, names, values, context).read()


@attrs.define
class _Rows:
    """The table's columns below the header. Row `k` here is row `start + k` of the table."""

    table: Table
    start: int
    columns: dict[str, int]
    names: dict[str, Coded[str]]
    values: dict[str, Coded[Value]]
    context: Context
    totals: list[int] = attrs.Factory(list)
    without_bid: list[int] = attrs.Factory(list)

    def read(self) -> Draft:
        """Plain bids are taken in bulk. Only a row with something more to say is looked at."""
        agent, item, bid = self.names["agent"], self.names["item"], self.values["bid"]
        plain = bid.where([not isinstance(value, str | None) for value in bid.distinct])
        for names in (agent, item):
            plain &= names.where(list(map(bool, names.distinct)))
        first_bid = _first_rows(agent, item, plain)
        notable = ~plain | (first_bid != np.arange(len(plain)))
        properties = [role for role in OWNER if role in self.values]
        for role in properties:
            notable[_first_rows(self.names[OWNER[role]], self.values[role], plain)] = True

        draft = Draft(self.table.label, "rows", self.first_place)
        draft.bulk = Bulk(agent.only(plain), item.only(plain), cast(Coded[Amount], bid.only(plain)))
        counts = plain.copy()
        for k in np.flatnonzero(notable).tolist():
            if not plain[k]:
                counts[k] = self.read_incomplete(k, agent[k], item[k], bid[k])
            elif first_bid[k] != k:
                self.context.fault(
                    f"{self.place(k, 'bid')}: agent {quoted(agent[k])} bids twice on item "
                    f"{quoted(item[k])}, first at {self.spot(int(first_bid[k]), 'bid')}; "
                    "keep one of the two rows"
                )
            for role in properties if counts[k] else ():
                if (value := self.values[role][k]) is not None:
                    self.set_property(draft.values(role), role, k, value)
        draft.bids = {name: {} for name in agent.only(counts).distinct if name}
        draft.items = dict.fromkeys(filter(None, item.only(counts).distinct))
        self.report_skipped()
        return draft

    def cell(self, k: int, role: str) -> Cell:
        return self.table.cell(self.start + k, self.columns[role])

    def place(self, k: int, role: str) -> str:
        return self.table.place(self.start + k, self.columns[role])

    def spot(self, k: int, role: str) -> str:
        return self.table.spot(self.start + k, self.columns[role])

    def first_place(self, kind: str, name: str) -> str:
        names = self.names[kind]
        if name not in names.distinct:
            return self.table.label
        return self.place(int(np.argmax(names.codes == names.distinct.index(name))), kind)

    def read_incomplete(self, k: int, agent: str, item: str, bid: Value) -> bool:
        """Deal with a row that is not a plain bid. Tell whether its budget and supply count."""
        cells = self.table.rows[self.start + k]
        if not filled(cells):
            return False
        labelled = not (agent and item) and any(mentions_total(text_of(c)) for c in cells)
        # A name with a budget or supply alone may be real. Its sum is tested later.
        if (
            labelled
            and self.context.options.totals != "keep"
            and (bid is not None or not agent + item)
        ):
            self.totals.append(k)
            return False
        if bid is not None and not (agent and item):
            kind, other = ("item", f"agent {quoted(agent)}") if agent else ("agent", "the row")
            self.context.fault(f"{self.place(k, kind)}: {other} has a bid but no {kind}")
            return False
        if isinstance(bid, str):
            whose = f"agent {quoted(agent)}, item {quoted(item)}"
            self.context.fault(f"{self.place(k, 'bid')}: bid {bid} ({whose})")
        elif agent and item and self.table.delimiter and len(cells) <= self.columns["bid"]:
            self.context.fault(
                f"{self.place(k, 'bid')}: the row ends before its bid "
                f"(agent {quoted(agent)}, item {quoted(item)})"
            )
        elif (agent and item) or all(column[k] is None for column in self.values.values()):
            self.without_bid.append(k)
        return True

    def set_property(
        self, known: dict[str, Amount], role: str, k: int, value: Amount | str
    ) -> None:
        kind = OWNER[role]
        name = self.names[kind][k]
        if not name:
            self.context.fault(f"{self.place(k, role)}: the row has a {role} but no {kind}")
            return
        try:
            amount = amount_in(self.cell(k, role), value, role)
        except InputError as error:
            self.context.fault(f"{self.place(k, role)}: {role} {error} ({kind} {quoted(name)})")
            return
        if known.setdefault(name, amount) != amount:
            codes = self.names[kind].codes
            own_rows = np.flatnonzero(codes == codes[k]).tolist()
            first = next(j for j in own_rows if self.values[role][j] == known[name])
            here, there = self.cell(k, role), self.cell(first, role)
            self.context.fault(
                f"{self.place(k, role)}: {kind} {quoted(name)} has the {role} {quoted(here)}, but "
                f"{quoted(there)} at {self.spot(first, role)}; keep one, or ignore the column "
                f"with --columns {role}="
            )

    def report_skipped(self) -> None:
        if self.totals:
            rows = counted(len(self.totals), "totals row")
            self.context.note(f"skipped {rows} ({self.spot(self.totals[0], 'agent')})")
        if self.without_bid and not self.table.is_frame:
            self.context.warn(
                f"{self.place(self.without_bid[0], 'bid')}: an empty bid is read as no bid "
                f"({counted(len(self.without_bid), 'such row')})"
            )


def _first_rows(one: Coded[Any], other: Coded[Any], plain: Mask) -> Indices:
    """For each plain row, the first plain row that has the same pair of codes."""
    pairs = np.where(plain, one.codes * len(other.distinct) + other.codes, -1)
    _, first, inverse = np.unique(pairs, return_index=True, return_inverse=True)
    return first[inverse]


def _check_other_columns(
    table: Table, header: int, columns: dict[str, int], context: Context
) -> None:
    """Look for signs that a column which is not taken changes the meaning of those that are."""
    row = table.rows[header]
    left, right = min(columns.values()), max(columns.values())
    has_gap = not all(map(text_of, row[left:right]))
    for c, cell in enumerate(row):
        title = text_of(cell).casefold()
        if c in columns.values():
            continue
        if has_gap and left < c <= right + 1 and role_of(title) in ("agent", "item"):
            context.stop(
                f"{table.place(header, c)}: a second table seems to stand beside the first; "
                "put it in a file, or on a sheet named budgets or supply"
            )
        if "currency" in title or title == "ccy":
            marks = table.column(c, header + 1)
            for mark in dict.fromkeys(marks):
                if text_of(mark):
                    place = table.place(header + 1 + marks.index(mark), c)
                    see_currency(text_of(mark), place, context)
        elif "supply" not in columns.keys() | dict(context.options.columns) and _may_be_supply(
            title
        ):
            given = context.options.supply is not None or context.options.queries is not None
            if not given and any(map(is_number, table.column(c, header + 1)[:20])):
                context.warn(
                    f"{table.place(header, c)}: the column {quoted(text_of(cell))} is ignored; "
                    "if it holds the supply, name it with --columns supply=HEADER"
                )


def _may_be_supply(title: str) -> bool:
    words = ("supply", "copies", "quantity", "stock", "inventory", "capacity", "units")
    return title == "count" or any(word in title for word in words)
