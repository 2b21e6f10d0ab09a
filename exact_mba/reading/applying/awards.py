"""A table with one award a row: an agent, an item, and perhaps its copies."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount, to_count
from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import FORMULA, counted, quoted
from exact_mba.model.allocation import Allocation
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.properties import amounts_of, totals_rows
from exact_mba.reading.plan import NAMES
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.values.amounts import Word
from exact_mba.reading.values.numbers import loosely


class Award(NamedTuple):
    """A row of the table. What it has no number for is None."""

    # Its entry in the `Body`.
    entry: int
    agent: str
    item: str
    copies: int
    # The offer that it is for, and what it is charged for one copy and for all.
    bid: Amount | None = None
    asked: Amount | None = None
    price: Amount | None = None
    amount: Amount | None = None


def award_misfits(body: Body) -> Mask:
    has = (names.where(names.distinct) for names in map(body.names, body.columns.keys() & {*NAMES}))
    return ~reduce(np.logical_and, has, np.ones(len(body.rows), dtype=bool))


def table_awards(
    body: Body, other_names: Callable[[str, Indices], Coded[str]] | None
) -> list[Award]:
    """A row without an item is kept only for its amount, as a bill's line for the budget is."""
    context, size = body.context, len(body.rows)
    body.require(*() if other_names else NAMES)
    names = {
        kind: other_names(kind, body.rows)
        if other_names and kind not in body.columns
        else body.names(kind)
        for kind in NAMES
    }
    has_agent, has_item = (names[kind].where(names[kind].distinct) for kind in NAMES)
    is_whole = has_agent & has_item
    rest = ~is_whole & ~totals_rows(body, ~is_whole)
    copies: Coded[Any] = Coded([1], np.zeros(size, np.intp))
    if column := body.values.get("copies"):
        # An item that nobody won, or an agent who won nothing, may be listed.
        has_copies = column.where(v not in (None, Word.NOTHING, 0) for v in column.distinct)
        for k in np.flatnonzero(rest & has_copies)[:20].tolist():
            kind = "item" if has_agent[k] else "agent"
            context.fault(f"the row has copies but no {kind}", body.place(k, kind))
        # Beside the bids, those that lost may be left blank.
        is_beside = "bid" in body.columns and "amount" not in body.columns
        nothing = (
            (Word.NOTHING, None) if is_beside or len(body.spread["copies"]) > 1 else (Word.NOTHING,)
        )
        column = column.recoded(0 if v in nothing else v for v in column.distinct)
        factor = body.factor("copies")
        copies = amounts_of(
            body, "copies", "copies", column, factor, is_whole, partial(_whose, names)
        )
    elif (unsold := rest & has_item).any():
        context.warn(
            "an item without an agent is read as won by nobody "
            f"({counted(int(unsold.sum()), 'such row')})",
            body.place(int(unsold.argmax()), "agent"),
            "unsold items",
        )
    context.stop_at_faults()
    if body.table.delimiter:
        names = {kind: c.recoded(map(_unguarded, c.distinct)) for kind, c in names.items()}
    rows = np.flatnonzero(is_whole | (rest & has_agent & ("amount" in body.columns)))
    columns = [names["agent"].entries(rows), names["item"].entries(rows), copies.entries(rows)]
    for role in ("bid", "quantity", "price", "amount"):
        cells = body.cells.get(role)
        columns.append(loosely(cells).entries(rows) if cells else [None] * len(rows))
    return list(map(Award, rows.tolist(), *columns))


def added_up(body: Body, awards: list[Award]) -> Allocation:
    allocation: Allocation = {}
    for k, agent, item, copies, *_ in (award for award in awards if award.item):
        row = allocation.setdefault(agent, {})
        try:
            row[item] = to_count(row[item] + copies) if item in row else copies
        except InputError as error:
            whose = f"agent {quoted(agent)}, item {quoted(item)}"
            body.context.fault(f"copies {error} ({whose})", body.place(k, "copies"))
    return allocation


def _whose(names: dict[str, Coded[str]], k: int) -> str:
    return f" (agent {quoted(names['agent'][k])}, item {quoted(names['item'][k])})"


def _unguarded(name: str) -> str:
    return name[1:] if name[:1] == "'" and FORMULA.match(name) else name
