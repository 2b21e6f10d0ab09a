"""A table with one bid a row."""

from itertools import chain, count

import attrs

from exact_mba.amounts import Amount
from exact_mba.errors import InputError
from exact_mba.formats.cell_numbers import Value, is_number, read_numbers
from exact_mba.formats.context import Context
from exact_mba.formats.draft import OWNER, Draft, checked
from exact_mba.formats.headers import describe_columns, find_columns, role_of
from exact_mba.formats.options import ROLES
from exact_mba.formats.table import Table, filled, names_in, text_of
from exact_mba.formats.totals import mentions_total
from exact_mba.formats.units import see_currency, see_header
from exact_mba.names import counted, quoted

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
    names = {role: names_in(table, columns[role], start, context) for role in ("agent", "item")}
    cells = {role: table.column(columns.get(role), start) for role in _AMOUNTS}
    used = [role for role in _AMOUNTS if role in columns]
    distinct = chain.from_iterable(cells[role] for role in used)
    value_of = read_numbers(table, distinct, [columns[role] for role in used], start, context)
    values = {role: list(map(value_of.get, cells[role])) for role in _AMOUNTS}
    return _Rows(table, start, columns, names, values, context).read()


@attrs.define
class _Rows:
    """The table's columns below the header. Row `k` here is row `start + k` of the table."""

    table: Table
    start: int
    columns: dict[str, int]
    names: dict[str, list[str]]
    values: dict[str, list[Value]]
    context: Context
    totals: list[int] = attrs.Factory(list)
    without_bid: list[int] = attrs.Factory(list)

    def read(self) -> Draft:
        draft = Draft(self.table.label, "rows", self.first_place)
        bids, budgets, supply = draft.bids, draft.budgets, draft.supply
        rows = zip(count(), *self.names.values(), *self.values.values(), strict=False)
        for k, agent, item, bid, budget, copies in rows:
            if agent and item and bid is not None and type(bid) is not str:
                row = bids.get(agent)
                if row is None:
                    row = bids[agent] = {}
                if item in row:
                    self.repeated_bid(k, agent, item)
                row[item] = bid
            elif not self.read_incomplete(draft, k, agent, item, bid):
                continue
            # Equal cells share one value, so identity spares most rows a comparison.
            if budget is not None and budget is not budgets.get(agent):
                self.set_property(budgets, "budget", k, agent, budget)
            if copies is not None and copies is not supply.get(item):
                self.set_property(supply, "supply", k, item, copies)
        self.report_skipped()
        return draft

    def place(self, k: int, role: str) -> str:
        return self.table.place(self.start + k, self.columns[role])

    def spot(self, k: int, role: str) -> str:
        return self.table.spot(self.start + k, self.columns[role])

    def first_place(self, kind: str, name: str) -> str:
        names = self.names[kind]
        return self.place(names.index(name), kind) if name in names else self.table.label

    def read_incomplete(self, draft: Draft, k: int, agent: str, item: str, bid: Value) -> bool:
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
        elif (agent and item) or all(self.values[role][k] is None for role in OWNER):
            self.without_bid.append(k)
        if agent:
            draft.bids.setdefault(agent, {})
        if item:
            draft.items[item] = None
        return True

    def repeated_bid(self, k: int, agent: str, item: str) -> None:
        pairs = zip(self.names["agent"], self.names["item"], strict=True)
        first = next(j for j, pair in enumerate(pairs) if pair == (agent, item))
        self.context.fault(
            f"{self.place(k, 'bid')}: agent {quoted(agent)} bids twice on item {quoted(item)}, "
            f"first at {self.spot(first, 'bid')}; keep one of the two rows"
        )

    def set_property(
        self, known: dict[str, Amount], role: str, k: int, name: str, value: Amount | str
    ) -> None:
        kind = OWNER[role]
        if not name:
            self.context.fault(f"{self.place(k, role)}: the row has a {role} but no {kind}")
            return
        try:
            if isinstance(value, str):
                raise InputError(value)
            checked(role, value)
        except InputError as error:
            self.context.fault(f"{self.place(k, role)}: {role} {error} ({kind} {quoted(name)})")
            return
        if known.setdefault(name, value) != value:
            pairs = zip(self.names[kind], self.values[role], strict=True)
            first = next(j for j, pair in enumerate(pairs) if pair == (name, known[name]))
            here, there = (self.table.cell(self.start + j, self.columns[role]) for j in (k, first))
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
