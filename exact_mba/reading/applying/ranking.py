"""Ranks that come from the offers and not from their rows: of times, and of nameless agents."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from exact_mba.base.amounts import Amount, parse_amount
from exact_mba.base.arrays import Indices, Integers, Mask
from exact_mba.base.names import quoted
from exact_mba.model.assembly import NO_ORDER
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import numbered
from exact_mba.reading.plan import ALL_OR_NOTHING
from exact_mba.reading.sources.coded import Coded, coded
from exact_mba.reading.sources.table import Cell, text_of
from exact_mba.reading.values.numbers import Value, spelling_of

_CLOCK = r"(?:[ T,]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?([AaPp][Mm])?)?"
_DAY = r"([0-9]{1,4})([-./])([0-9]{1,2})\2([0-9]{1,4})"


def order_ranks(body: Body, offers: Indices) -> Integers:
    """The order of each of these rows, from 1. Equal times or numbers have one rank."""
    cells = body.cells["order"].only(offers)
    readings = set(map(tuple, rankings(cells.distinct)))
    if len(readings) == 1:
        return np.array(readings.pop(), dtype=np.int64)[cells.codes]
    odd = [code for code, cell in enumerate(cells.distinct) if not rankings([cell])]
    k = int(offers[np.argmax(cells.codes == (odd or [0])[0])])
    problem = "can be read in two ways" if readings else "mixes times and numbers of several kinds"
    if odd:
        problem = f"{quoted(cells.distinct[odd[0]])} is no time or number"
    body.context.stop(
        f"the order {problem}; write whole numbers, or times as in 2026-05-03 14:30",
        body.place(k, "order"),
    )


def rankings(cells: list[Cell], numbers: bool = True) -> list[list[int]]:
    """The cells' ranks under each reading that suits them all. A blank one has NO_ORDER."""
    ways: list[Callable[[Cell], Any]] = [_iso_time, partial(_time, True), partial(_time, False)]
    found = []
    for way in [partial(_number, 0), partial(_number, 1)] * numbers + ways:
        with suppress(ValueError, TypeError):
            keys: list[Any] = [way(cell) if text_of(cell) else None for cell in cells]
            rank = {key: k for k, key in enumerate(sorted({*keys} - {None}), 1)}
            found.append([rank.get(key, NO_ORDER) for key in keys])
    return found


def numbered_agents(body: Body, item: Coded[str], offered: Mask) -> Coded[str]:
    """A name for each row that makes an offer, by its item and then its offer, highest first."""
    entries = np.flatnonzero(offered)
    keys = [ranks(item, str)[entries], -ranks(body.values["bid"], _size)[entries]]
    if "order" in body.cells:
        keys.append(order_ranks(body, entries))
    for role in (r for r in ("quantity", "count", "minimum", "budget") if r in body.values):
        keys.append(ranks(body.values[role], _size)[entries] * (1 if role == "minimum" else -1))
    if ALL_OR_NOTHING in body.cells:
        keys.append(ranks(body.cells[ALL_OR_NOTHING], text_of)[entries])
    in_order = entries[np.lexsort(keys[::-1])]
    rows = coded(body.rows[in_order].tolist())
    codes = np.full(len(body.rows), len(rows.distinct))
    codes[in_order] = rows.codes
    return Coded([*numbered(len(rows.distinct)), ""], codes).only()


def ranks(column: Coded[Any], key: Callable[[Any], Any] = lambda value: value) -> Indices:
    keys = list(map(key, column.distinct))
    rank = {key: k for k, key in enumerate(sorted(set(keys)))}
    return np.array(list(map(rank.__getitem__, keys)), dtype=np.intp)[column.codes]


def _size(value: Value) -> tuple[bool, Amount]:
    """What is no amount is no limit, and so the largest."""
    return (False, value) if isinstance(value, int | Fraction) else (True, 0)


def _number(mark: int, cell: Cell) -> Amount:
    return parse_amount((spelling_of(cell) or ("", ""))[mark] or "")


def _iso_time(cell: Cell) -> datetime.datetime:
    if text_of(cell).isdigit():
        raise ValueError
    return datetime.datetime.fromisoformat(text_of(cell))


def _time(is_day_first: bool, cell: Cell) -> tuple[datetime.date, int, int, Decimal]:
    text = text_of(cell)
    match = re.fullmatch(_DAY + _CLOCK, text) or re.fullmatch(_DAY + _CLOCK, f"0001-1-1 {text}")
    if not match:
        raise ValueError
    year, month, day = (int(match[k]) for k in (1, 3, 4))
    if len(match[1]) < 4:
        year, day = day + 2000 * (day < 100), year
        month, day = (month, day) if is_day_first or match[2] == "." else (day, month)
    hour = int(match[5] or 0)
    hour = hour % 12 + 12 * (match[8].lower() == "pm") if match[8] else hour
    seconds = Decimal((match[7] or "0").replace(",", "."))
    return datetime.date(year, month, day), hour, int(match[6] or 0), seconds
