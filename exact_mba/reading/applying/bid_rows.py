"""A table with one bid a row, or several offers in each."""

from functools import partial
from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Integers, Mask, integers
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, to_name
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import WHOLE_SUPPLY, Draft, Offers
from exact_mba.reading.applying.properties import amounts_of, by_name, stated_rows, totals_rows
from exact_mba.reading.applying.ranking import numbered_agents, order_ranks
from exact_mba.reading.plan import ALL_OR_NOTHING, NAMES, OWNER
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.table import Cell, text_of
from exact_mba.reading.values.amounts import Word, times
from exact_mba.reading.values.numbers import are_amounts

_YES = {"yes", "y", "true", "1", "x", "ja", "oui", "si", "sí", "sim", "aon", "all or nothing"}
_NO = {"no", "n", "false", "0", "nein", "non", "nee", "não", "-", "n/a", ""}


class BidRows:
    def __init__(self, body: Body) -> None:
        self.body, self.context, options = body, body.context, body.context.options
        body.require(*["agent"] * (not options.anonymous), *["item"] * (options.item is None))
        self.names = {kind: self._names(kind) for kind in NAMES}
        self.values, bid = body.values, body.values["bid"]
        self.has = {kind: names.where(names.distinct) for kind, names in self.names.items()}
        self.is_whole, self.is_amount = self.has["agent"] & self.has["item"], are_amounts(bid)
        # The rows whose names, budget and supply count, and those of them that are offers.
        self.counts = self.offered = self.is_whole & self.is_amount
        self.is_none = np.zeros(len(body.rows), dtype=bool)
        if not self.counts.all():
            self.is_none = bid.where(value in (None, Word.NOTHING) for value in bid.distinct)

    def misfits(self) -> Mask:
        """The rows that lack a name which their numbers need, as a row of totals does."""
        is_idle = self.is_none & (self.has["agent"] | self.has["item"])
        key = "quantity" if "quantity" in self.values else "count"
        if key in self.values and is_idle.any():
            counts = self.values[key]
            is_blank = counts.where(v is None or isinstance(v, Word) for v in counts.distinct)
            # A count on a row with an item alone may be its supply.
            is_idle &= is_blank | (self.has["item"] & (key == "count"))
        return ~self.is_whole & ~is_idle

    def draft(self) -> Draft:
        body, values, table = self.body, self.values, self.body.table
        self._sort_rows()
        origin = np.flatnonzero(self.offered)
        bids = values["bid"].only(self.offered)
        if (is_retraction := self.offered & self.is_none).any():
            bids = bids.recoded(0 if bid in (None, Word.NOTHING) else bid for bid in bids.distinct)
        if (unit := body.factor("bid")) != 1:
            bids = bids.recoded(times(cast(Amount, bid), unit) for bid in bids.distinct)
        if self.context.options.anonymous:
            self.names["agent"] = numbered_agents(body, self.names["item"], self.offered)
        agent, item = (self._listed(self.names[kind]) for kind in NAMES)
        order = order_ranks(body, origin) if "order" in body.cells else None
        offers = Offers(agent, item, cast(Coded[Amount], bids), None, origin, order=order)
        draft = Draft(table.label, "rows", offers, self._place, partial(body.spot, role="bid"))
        draft.retractions = np.flatnonzero(is_retraction)
        for role in (role for role in OWNER if role in values):
            owner, column = self.names[OWNER[role]], values[role]
            rows, remedy = self.counts & stated_rows(body, role, column), self._other_readings(role)
            factor = body.factor(role)
            draft.values[role] = by_name(body, role, role, owner, column, factor, rows, remedy)
        if "quantity" in values:
            draft.offers = offers._replace(quantity=self._copies("quantity", "quantity", origin))
        return draft

    def count_rows(self, draft: Draft) -> Mask:
        """The rows whose count says something of an item of the sale."""
        known, item = set(draft.names("item")), self.names["item"]
        rows = self.counts & stated_rows(self.body, "count", self.values["count"])
        return rows & item.where(not name or name in known for name in item.distinct)

    def add_count(self, draft: Draft, role: str) -> None:
        """Read the count as this role, once all other supply is known."""
        # A row with no agent speaks of the item, whatever the others do.
        rows = self.count_rows(draft) & ~(self.has["agent"] & (role == "quantity"))
        factor, values = self.body.factor("count", role), self.values["count"]
        stated = by_name(self.body, "count", "supply", self.names["item"], values, factor, rows)
        supply = draft.values["supply"]
        supply |= {name: copies for name, copies in stated.items() if name not in supply}
        if role == "quantity":
            quantity = self._copies("count", role, draft.offers.origin)
            draft.offers = draft.offers._replace(quantity=quantity)

    def add_minimums(self, draft: Draft) -> None:
        """All or nothing needs the quantities, so this comes last."""
        offers, body, least = draft.offers, self.body, None
        if "minimum" in body.cells:
            least = self._copies("minimum", "minimum", offers.origin)
        if (cells := body.cells.get(ALL_OR_NOTHING)) is not None:
            said = cells.recoded(map(yes_or_no, cells.distinct))
            is_odd = said.where(word is None for word in said.distinct)
            for k in offers.origin[is_odd[offers.origin]][:20].tolist():
                header = body.head.called(body.columns[ALL_OR_NOTHING])
                problem = (
                    f"the column {header} says {quoted(cells[k])}, which is neither yes nor no"
                )
                self.context.fault(problem, body.place(k, ALL_OR_NOTHING))
            wanted = (
                np.full(len(offers.origin), NO_LIMIT)
                if offers.quantity is None
                else offers.quantity
            )
            wanted = np.where(wanted == NO_LIMIT, WHOLE_SUPPLY, wanted)
            least = np.where(
                said.where(said.distinct)[offers.origin], wanted, 0 if least is None else least
            )
        draft.offers = offers._replace(minimum=least)

    def _copies(self, key: str, role: str, offers: Indices) -> Integers:
        """The quantity or the minimum on each of the rows that are `offers`."""
        values, is_offer = self.values[key], np.zeros(len(self.body.rows), dtype=bool)
        is_offer[offers] = True
        blank, unstated = ((None, Word.NOTHING), 0) if role == "minimum" else ((None,), NO_LIMIT)
        rows = is_offer & values.where(value not in blank for value in values.distinct)
        factor = self.body.factor(key, role)
        amounts = amounts_of(self.body, key, role, values, factor, rows, lambda k: "")
        pairs = zip(values.distinct, amounts.distinct, strict=True)
        copies = [unstated if value in blank or n is None else int(n) for value, n in pairs]
        return np.asarray(integers(copies)[values.codes[offers]])

    def _names(self, kind: str) -> Coded[str]:
        body, options = self.body, self.context.options
        option = "--item" if kind == "item" else "--anonymous"
        is_given = options.item is not None if kind == "item" else options.anonymous
        if is_given and kind in body.columns:
            c = body.columns[kind]
            self.context.stop(
                f"the column {body.head.called(c)} names the {kind}s; leave out {option}, or the "
                f"column with {body.head.ignoring(c)}",
                body.header_place(c),
            )
        if not is_given:
            return body.names(kind)
        if kind == "agent":
            # Until the agents are numbered, it matters only which rows have one: those with a bid.
            bid = body.values["bid"]
            return Coded(["", "?"], bid.where(v is not None for v in bid.distinct).astype(np.intp))
        try:
            return Coded([to_name(options.item)], np.zeros(len(body.rows), np.intp))
        except InputError as error:
            self.context.stop(f"--item: {error}")

    def _sort_rows(self) -> None:
        body, is_whole = self.body, self.is_whole
        if self.counts.all():
            return
        self.counts = ~totals_rows(body, self.misfits())
        is_short = body.table.rows.widths[body.rows] <= body.columns["bid"]
        is_short &= is_whole & bool(body.table.delimiter)
        is_faulty = self.counts & (is_short | ~(self.is_none | (is_whole & self.is_amount)))
        for k in np.flatnonzero(is_faulty)[:20].tolist():
            self._fault(k)
        self.context.stop_at_faults()
        # Where the last row of a pair counts, one with no bid takes the earlier ones back.
        self.offered = is_whole & (self.is_amount | (self.context.options.repeats == "last"))

    def _fault(self, k: int) -> None:
        body, bid, (agent, item) = (
            self.body,
            self.values["bid"][k],
            (self.names[n][k] for n in NAMES),
        )
        whose, role = f"(agent {quoted(agent)}, item {quoted(item)})", "bid"
        if not (agent and item):
            role, other = ("item", f"agent {quoted(agent)}") if agent else ("agent", "the row")
            problem = (
                f"{other} has a bid but no {role}; write the name on every row that it stands for "
                "(Fill Down, in a spreadsheet)"
            )
        elif bid is None:
            problem = f"the row ends before its bid {whose}"
        else:
            cell = quoted(body.cells["bid"][k])
            problem = f"bid {bid if isinstance(bid, str) else f'{cell} is not a number'} {whose}"
        self.context.fault(problem, body.place(k, role))

    def _listed(self, names: Coded[str]) -> Coded[str]:
        """The offers' names, in a column that lists those of all rows that count."""
        if self.offered.all():
            return names
        is_listed = self.counts & names.where(names.distinct)
        column = names.only(is_listed)
        return Coded(column.distinct, column.codes[self.offered[is_listed]])

    def _place(self, kind: str, name: str) -> str:
        column = self.names[kind]
        if name not in column.distinct:
            return self.body.table.label
        return self.body.place(int(np.argmax(column.codes == column.distinct.index(name))), kind)

    def _other_readings(self, role: str) -> str:
        """What to do about a column in which two rows of one name disagree."""
        head, c = self.body.head, self.body.columns[role]
        remedy = f", or leave the column out with {head.ignoring(c)}"
        if role == "supply" and "quantity" not in self.body.columns:
            remedy += f", or make it the bid's own with {head.naming('quantity', c, self.context)}"
        return remedy


def yes_or_no(cell: Cell) -> bool | None:
    text = text_of(cell).casefold()
    return text in _YES if text in _YES or text in _NO else None
