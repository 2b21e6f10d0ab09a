"""Columns that give each agent a budget, or each item a supply or a reserve."""

import re
from collections.abc import Callable
from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Values
from exact_mba.reading.context import LeftOut
from exact_mba.reading.plan import COUNTS, MONEY, OWNER
from exact_mba.reading.sources.coded import Coded, first_rows
from exact_mba.reading.values.amounts import Word, word_in
from exact_mba.reading.values.numbers import Value, amount_in, are_amounts


def stated_rows(body: Body, key: str, values: Coded[Value]) -> Mask:
    """The rows that say something. For a count, `n/a` must not pass for no word at all."""
    if (is_amount := are_amounts(values)).all():
        return is_amount
    cells, is_count = body.cells[key], key in (*COUNTS, "count")
    return values.where(
        is_count and bool(word_in(cell)) if value is Word.NOTHING else value is not None
        for cell, value in zip(cells.distinct, values.distinct, strict=True)
    )


def amounts_of(
    body: Body,
    key: str,
    role: str,
    values: Coded[Value],
    factor: Amount,
    rows: Mask,
    whose: Callable[[int], str],
) -> Coded[Amount | None]:
    """The column `key`, checked for `role` in these `rows`. A cell at fault stands as 0."""
    if role in MONEY and factor == 1 and set(map(type, values.distinct)) == {int}:
        whole = cast(Coded[int], values)
        if min(whole.distinct) >= 0:
            return whole
    amounts: list[Amount | None] = []
    faults: dict[int, InputError] = {}
    for code, pair in enumerate(zip(body.cells[key].distinct, values.distinct, strict=True)):
        try:
            amounts.append(amount_in(*pair, role, factor))
        except InputError as error:
            amounts.append(0)
            faults[code] = error
    is_faulty = rows & values.where(map(faults.__contains__, range(len(amounts))))
    for k in np.flatnonzero(is_faulty)[:20].tolist() if faults else ():
        if error_here := faults.pop(int(values.codes[k]), None):
            body.context.fault(f"{role} {error_here}{whose(k)}", body.place(k, key))
    return values.recoded(amounts)


def by_name(
    body: Body,
    key: str,
    role: str,
    names: Coded[str],
    values: Coded[Value],
    factor: Amount,
    rows: Mask,
    remedy: str = "",
) -> Values:
    """What these `rows` of the column `key` give each name. Two rows of a name must agree."""
    kind, context = OWNER[role], body.context
    is_named = names.where(names.distinct)
    for k in np.flatnonzero(rows & ~is_named)[:20].tolist():
        context.fault(f"the row has a {role} but no {kind}", body.place(k, key))
    amounts = amounts_of(
        body, key, role, values, factor, rows & is_named, lambda k: f" ({kind} {quoted(names[k])})"
    )
    context.stop_at_faults()
    at = np.flatnonzero(rows & is_named)
    first = first_rows(names.codes[at], len(names.distinct))
    earliest = at[first[names.codes[at]]]
    for k, j in _differing(amounts, at, earliest):
        here, there = body.cells[key][k], body.cells[key][j]
        context.fault(
            f"{kind} {quoted(names[k])} has the {role} {quoted(here)}, but {quoted(there)} at "
            f"{body.spot(j, key)}; keep one{remedy}",
            body.place(k, key),
        )
    firsts = at[np.sort(first[first < len(at)])]
    return dict(zip(names.entries(firsts), amounts.entries(firsts), strict=True))


def _differing(
    amounts: Coded[Amount | None], rows: Indices, others: Indices
) -> list[tuple[int, int]]:
    unlike = amounts.codes[rows] != amounts.codes[others]
    pairs = zip(rows[unlike].tolist(), others[unlike].tolist(), strict=True)
    return [(k, j) for k, j in pairs if amounts[k] != amounts[j]]


def totals_found(body: Body, misfits: Mask) -> Mask:
    """Which of the rows that lack a name have a word that marks a total."""
    is_total = np.zeros(len(body.rows), dtype=bool)
    if not body.plan.total_words or body.context.options.totals == "keep":
        return is_total
    words = "|".join(map(re.escape, body.plan.total_words))
    has_word = re.compile(rf"(?i)(?<!\w)(?:{words})(?!\w)")
    k, _, cells = body.table.rows.entries(body.rows[misfits])
    cells = cells.only()
    is_total[
        np.flatnonzero(misfits)[k[cells.where(map(has_word.search, map(str, cells.distinct)))]]
    ] = True
    return is_total


def totals_rows(body: Body, misfits: Mask) -> Mask:
    """The same rows, which are recorded as left out."""
    if (is_total := totals_found(body, misfits)).any():
        rows, first = (
            counted(int(is_total.sum()), "totals row"),
            body.spot(int(is_total.argmax()), "agent"),
        )
        body.context.note(f"skipped {rows} ({first})")
        body.context.left_out.append(LeftOut(body.table.label, f"{rows} (from {first})"))
    return is_total
