"""Doubts about the rows of a table of bids, and about the rows that it calls totals."""

from fractions import Fraction
from functools import cache
from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Integers, Mask, run_starts
from exact_mba.base.names import counted, quoted
from exact_mba.model.assembly import NO_ORDER
from exact_mba.reading.applying.bid_rows import BidRows
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.cutting.lines import text_in
from exact_mba.reading.applying.draft import Draft, Offers
from exact_mba.reading.applying.ranking import rankings
from exact_mba.reading.doubting.names import check_names
from exact_mba.reading.plan import NAMES, OWNER
from exact_mba.reading.proposing.totals import is_near
from exact_mba.reading.sources.coded import first_rows
from exact_mba.reading.sources.table import Row
from exact_mba.reading.values.amounts import TICKS, times
from exact_mba.reading.values.numbers import is_number, loosely
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.units import words_of

_SAMPLE = 10_000


def check_rows(rows: BidRows) -> None:
    body, bid = rows.body, rows.values["bid"]
    for kind in (kind for kind in NAMES if kind in body.columns):
        check_names(body, kind, rows.names[kind], rows.counts)
    if not rows.is_none.any():
        return
    beside = (column for role, column in rows.values.items() if role in ("bid", "count", *OWNER))
    says_more = np.logical_or.reduce([c.where(v is not None for v in c.distinct) for c in beside])
    is_empty = rows.counts & bid.where(value is None for value in bid.distinct)
    is_empty &= ~says_more | (rows.is_whole & ("item" in body.columns))
    if is_empty.any() and not body.table.is_frame:
        body.context.warn(
            f"an empty bid is read as no bid ({counted(int(is_empty.sum()), 'such row')}); write "
            "n/a if that is meant",
            body.place(int(is_empty.argmax()), "bid"),
            "empty bids",
        )


def check_offers(rows: BidRows, offers: Offers) -> None:
    """These doubts need to know whether the bids have quantities."""
    body, context = rows.body, rows.context
    if offers.quantity is None:
        if context.options.repeats == "last" and offers.order is None:
            _check_times(body, offers)
        return
    key = "quantity" if "quantity" in body.columns else "count"
    values = rows.values[key]
    if (is_open := values.where(value is None for value in values.distinct)[offers.origin]).any():
        context.warn(
            f"an empty quantity is read as no limit ({counted(int(is_open.sum()), 'such row')}); "
            "write unlimited if that is meant",
            body.place(int(offers.origin[is_open.argmax()]), key),
            "empty quantities",
        )
    if (
        "minimum" in body.columns
        and body.factor("minimum") != body.factor(key, "quantity")
        and "minimum" not in dict(context.options.scale)
    ):
        context.warn(
            "the minimums and the quantities have different scales; --scale minimum=1 confirms "
            "that, and another factor converts them",
            body.header_place(body.columns["minimum"]),
            "mixed units",
        )
    if not context.options.anonymous:
        _check_doubles(body, offers)
        _check_goals(body, offers, body.columns[key])


def check_totals(body: Body, is_total: Mask) -> None:
    """A total may be of all rows, of those since the last total, or of the last agent's."""
    found, table = np.flatnonzero(is_total).tolist(), body.table
    if not found or body.context.options.totals == "skip":
        return
    names = {kind: body.cells[kind].codes for kind in NAMES if kind in body.cells}
    nobody = np.zeros(len(is_total), np.intp)

    @cache
    def sums(role: str, start: int, stop: int) -> list[Amount]:
        """Over these rows, once for each agent or item in them, and over the last agent's."""
        rows = start + np.flatnonzero(~is_total[start:stop])
        owner, agent = (
            names.get(kind, nobody)[rows] for kind in (OWNER.get(role, "item"), "agent")
        )
        numbers = [
            v if isinstance(v, int | Fraction) else 0 for v in body.values[role].entries(rows)
        ]
        once = {name: n for name, n in zip(owner.tolist(), numbers, strict=True) if n}
        last = (n for n, same in zip(numbers, agent == agent[-1:], strict=True) if same)
        return [sum(numbers), sum(once.values()), sum(last)]

    @cache
    def with_left_out(role: str, start: int, stop: int) -> Amount:
        """The sum that a spreadsheet gives, which knows nothing of the rows that do not count."""
        rows = np.setdiff1d(body.data[(body.data > start) & (body.data < stop)], body.rows[found])
        numbers = loosely(table.column(body.columns[role], rows)).entries()
        return times(sum(number or 0 for number in numbers), TICKS)

    def adds_up(role: str, k: int, last: int) -> bool:
        if not isinstance(total := body.values[role][k], int | Fraction):
            return not isinstance(total, str)
        spans = (last + 1, k), (0, len(is_total))
        if any(is_near(total, exact) for span in spans for exact in sums(role, *span)):
            return True
        lines = (
            (int(body.rows[last]) if last >= 0 else -1, int(body.rows[k])),
            (-1, len(table.rows)),
        )
        return any(is_near(total, with_left_out(role, *span)) for span in lines)

    runs = zip(found, [-1, *found], strict=False)
    wrong = ((k, role) for k, last in runs for role in body.values if not adds_up(role, k, last))
    if first := next(wrong, None):
        k, role = first
        cell = body.cells[role][k]
        problem = (
            getattr(cell, "fault", "")
            or "is not the sum of the rows above it; see that none is missing"
        )
        body.context.warn(
            f"this row is skipped as a total, but {quoted(cell)} {problem}",
            body.place(k, role),
            "totals",
        )


def _pairs(offers: Offers) -> Indices:
    return offers.agent.codes * len(offers.item.distinct) + offers.item.codes


def _check_times(body: Body, offers: Offers) -> None:
    """The last row of a pair is not its last bid if a column of times runs the other way."""
    pair = _pairs(offers)
    order = np.argsort(pair, kind="stable")
    is_last = np.roll(run_starts(pair[order]), -1)
    last = order[is_last][np.cumsum(is_last) - is_last]
    for c in (c for c in body.others if not body.column(c).settled and not is_last.all()):
        cells = body.table.column(c, body.rows[offers.origin])
        ways = (np.array(ranks)[cells.codes] for ranks in rankings(cells.distinct, numbers=False))
        later = [(time[order] > time[last]) & (time[last] != NO_ORDER) for time in ways]
        if later and all(map(np.any, later)):
            k, head = int(offers.origin[order[later[0].argmax()]]), body.head
            body.context.stop(
                f"by the column {head.called(c)} this bid is the last of its pair, but another "
                f"stands below it; use {head.naming('order', c, body.context)} to go by the times, "
                f"or {head.ignoring(c)} to go by the rows",
                body.table.place(int(body.rows[k]), c),
            )


def _check_doubles(body: Body, offers: Offers) -> None:
    """Offers add up, so a row that was entered twice asks for twice as much."""
    if (np.diff(pair := _pairs(offers)) > 0).all():
        return
    key = pair * len(offers.bid.distinct) + offers.bid.codes
    if np.diff(np.sort(key)).all():
        return
    order = np.argsort(key, kind="stable")
    is_again = ~run_starts(key[order])
    suspects = np.unique(body.rows[offers.origin[order[is_again | np.roll(is_again, -1)]]])
    first: dict[Row, int] = {}
    again = [r for r in suspects[:_SAMPLE].tolist() if first.setdefault(body.table.rows[r], r) != r]
    if again:
        body.context.warn(
            f"this row repeats {body.table.line(first[body.table.rows[again[0]]])} in every cell, "
            f"and their quantities add up ({counted(len(again), 'such row')}); delete it if it was "
            "entered twice",
            body.table.place(again[0]),
            "repeated rows",
        )


def _check_goals(body: Body, offers: Offers, c: int) -> None:
    """A quantity that is the same on all of each agent's rows may be meant for them together."""
    quantity, agent, item = cast(Integers, offers.quantity), offers.agent.codes, offers.item.codes
    if body.column(c).settled or not len(agent):
        return
    first = first_rows(agent, len(offers.agent.distinct))[agent]
    several = (item != item[first]) & (quantity > 1)
    if not several.any() or (quantity != quantity[first]).any():
        return
    is_own = len({*quantity[several].tolist()}) > 1 and several.sum() > 3
    if is_own or spellings.GOAL_WORDS.intersection(words_of(body.head.title(c))):
        body.context.warn(
            f"the column {body.head.called(c)} is the same on all rows of each agent, and is read "
            "as the most of each item; confirm that with "
            f"{body.head.naming('quantity', c, body.context)}, and if it is for all of an agent's "
            "items together, state it with --limits",
            body.header_place(c),
            "quantities for each item",
        )


def check_lost_terms(body: Body, draft: Draft) -> None:
    """A budget, supply or reserve may stand on any one row, even on one that does not count."""
    for role in (role for role in OWNER if role in body.columns and len(body.dropped)):
        c, kind = body.columns[role], OWNER[role]
        if not (lacking := {*draft.names(kind)} - draft.values[role].keys()):
            continue
        is_said = body.uncut[c].where(map(is_number, body.uncut[c].distinct))
        for k in body.dropped[is_said[body.dropped]].tolist():
            if (name := text_in(body.plan, body.uncut, body.context, kind, k)) in lacking:
                body.context.warn(
                    f"the {role} of {kind} {quoted(name)} stands only on this row, which is left "
                    "out, and so is not read; write it on a row that counts",
                    body.table.place(int(body.data[k]), c),
                    "terms left out",
                )
                break
