"""Rows of totals that lack a name, as in `Total,,17`. One that adds up needs no warning."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cache

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Mask
from exact_mba.base.names import counted, quoted
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import LeftOut
from exact_mba.reading.layouts.accounting.body import Body
from exact_mba.reading.layouts.spellings import MARGIN, TOTAL
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import text_of
from exact_mba.reading.values.numbers import Value

# A spreadsheet adds in floating point.
_PRECISION = 10**9
_TOTAL = rf"(?i)\b(?:{'|'.join(sorted(TOTAL))})\b"
_MAX_ROWS = 100_000


def mentions_total(text: str) -> bool:
    return bool(re.search(_TOTAL, text))


def is_near(total: Amount, exact: Amount) -> bool:
    return abs(Fraction(total) - exact) * _PRECISION <= abs(Fraction(total))


def totals_rows(
    body: Body, names: Mapping[str, Coded[str]], values: Mapping[str, Coded[Value]], suspects: Mask
) -> Mask:
    """Which of the `suspects` are totals. They are reported as left out."""
    table, context = body.table, body.context
    is_total = np.zeros(len(body.rows), dtype=bool)
    if context.options.totals == "keep":
        return is_total
    for k in np.flatnonzero(suspects)[:_MAX_ROWS].tolist():
        texts = map(text_of, table.rows[int(body.rows[k])])
        is_total[k] = any(mentions_total(text) or text.casefold() in MARGIN for text in texts)
    if not (found := np.flatnonzero(is_total).tolist()):
        return is_total

    @cache
    def sums(role: str, start: int, stop: int) -> list[Amount]:
        """Over these rows, once for each agent or item in them, and over the last agent's."""
        rows = start + np.flatnonzero(~is_total[start:stop])
        owner, agent = names[OWNER.get(role, "item")].codes[rows], names["agent"].codes[rows]
        numbers = [v if isinstance(v, int | Fraction) else 0 for v in values[role].entries(rows)]
        once = {name: n for name, n in zip(owner.tolist(), numbers, strict=True) if n}
        last = (n for n, same in zip(numbers, agent == agent[-1:], strict=True) if same)
        return [sum(numbers), sum(once.values()), sum(last)]

    def adds_up(role: str, k: int, since: int) -> bool:
        if not isinstance(total := values[role][k], int | Fraction):
            return not isinstance(total, str)
        spans = (since, k), (0, len(is_total))
        return any(is_near(total, exact) for span in spans for exact in sums(role, *span))

    rows = counted(len(found), "totals row")
    context.note(f"skipped {rows} ({body.spot(found[0], 'agent')})")
    context.left_out.append(LeftOut(table.label, f"{rows} (from {body.spot(found[0], 'agent')})"))
    runs = zip(found, [-1, *found], strict=False)
    wrong = ((k, role) for k, last in runs for role in values if not adds_up(role, k, last + 1))
    if context.options.totals != "skip" and (first := next(wrong, None)):
        k, role = first
        context.warn(
            f"{body.place(k, role)}: this row is skipped as a total, but "
            f"{quoted(body.cells[role][k])} is not the sum of the rows above it; see that none is "
            "missing"
        )
    return is_total
