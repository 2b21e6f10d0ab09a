"""Telling a row or column of totals from an agent or item that is really called Total."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Mask
from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.context import Context
from exact_mba.reading.plan import NAMES
from exact_mba.reading.sources.table import text_of
from exact_mba.reading.vocabulary.meanings import mentions_total
from exact_mba.reading.vocabulary.spellings import MARGIN, TOTAL

_LABEL = rf"(?i)(?:grand |overall )?(?:{'|'.join(TOTAL)})(?: bids?| g[eé]n[eé]ral| \(.*\))?\W*"
_MARGIN = rf"(?i)\(?(?:{'|'.join(MARGIN)})(?: (?:agents|bidders|items|lots))?[:)]?"

Bids = dict[str, dict[str, Amount]]


class _Entry(NamedTuple):
    """One number of the suspect, and the nonzero numbers that it would be the sum of."""

    own: Amount
    parts: list[Amount]


class _Suspect(NamedTuple):
    kind: str
    name: str
    # Whether it is called a total and nothing else, and whether a row and a column share its name.
    is_label: bool
    is_margin: bool
    bids: list[_Entry]
    # Its budget or supply.
    others: list[_Entry]


# A spreadsheet adds in floating point.
_PRECISION = 10**9


def is_near(total: Amount, exact: Amount) -> bool:
    return abs(Fraction(total) - exact) * _PRECISION <= abs(Fraction(total))


def total_words(body: Body, misfits: Mask) -> tuple[str, ...]:
    """The words by which some of the rows that lack a name are totals."""
    if body.context.options.totals == "keep" or not misfits.any():
        return ()
    cells = body.table.rows.entries(body.rows[misfits])[2].only().distinct
    texts = (text_of(cell).lower() for cell in cells)
    words = (text if text in MARGIN else mentions_total(text) for text in texts)
    return tuple(dict.fromkeys(filter(None, words)))


def total_names(
    draft: Draft, trusted: Mapping[str, Collection[str]], context: Context
) -> dict[str, tuple[str, ...]]:
    """The agents and items that are sums of the others, except `trusted` names."""
    if context.options.totals == "keep":
        return {}
    suspects = {
        kind: [name for name in _suspects(draft, kind) if name not in trusted[kind]]
        for kind in NAMES
    }
    if not any(suspects.values()):
        return {}
    # A pivot table gives its last row and its last column one name.
    margins = {*suspects["agent"]} & {*suspects["item"]} if draft.form == "matrix" else set()
    labels = {
        kind: {name for name in names if re.fullmatch(_LABEL, name) or name in margins}
        for kind, names in suspects.items()
    }
    bids = _spread(draft)
    dropped: dict[str, list[str]] = {kind: [] for kind in NAMES}
    for kind, name in [(k, name) for k, names in suspects.items() for name in names]:
        own = _bid_entries(draft, bids, kind, name, labels)
        others = _property_entries(draft, kind, name, labels[kind])
        suspect = _Suspect(kind, name, name in labels[kind], name in margins, own, others)
        if _is_total(draft, suspect, context):
            dropped[kind].append(name)
    if any(dropped.values()) and context.options.totals is None:
        context.remedy("--totals keep", "reads totals as agents and items")
    if draft.form == "rows":
        # The second word of `Total,all,17` is no item.
        kept = {
            item for agent, row in bids.items() if agent not in dropped["agent"] for item in row
        }
        dropped["item"] += [i for a in dropped["agent"] for i in bids.get(a, ()) if i not in kept]
    return {kind: tuple(dict.fromkeys(names)) for kind, names in dropped.items() if names}


def _suspects(draft: Draft, kind: str) -> list[str]:
    names = draft.names(kind)
    joined = "\n".join(names).casefold()
    found = []
    # A letter is far quicker to rule out than a word.
    words = (word for word in TOTAL | MARGIN if all(map(joined.__contains__, word)))
    if any(word in joined for word in words):
        # Any other name with the word in it, such as Total Wine, is suspect only in a matrix.
        is_suspect = re.compile(f"{_LABEL}|{_MARGIN.removeprefix('(?i)')}").fullmatch
        found = [
            n for n in names if is_suspect(n) or (draft.form == "matrix" and mentions_total(n))
        ]
    if draft.form == "matrix" and (last := _last_if_sum(draft, kind)) and last not in found:
        found.append(last)
    return found


def _last_if_sum(draft: Draft, kind: str) -> str:
    """The last line of a matrix, whatever it is called, if floats say that it sums the others."""
    offers = draft.offers
    own, other = (offers.agent, offers.item) if kind == "agent" else (offers.item, offers.agent)
    is_last = own.codes == len(own.distinct) - 1
    if len(own.distinct) < 3 or not is_last.any():
        return ""
    try:
        amounts = np.array(offers.bid.distinct, dtype=float)[offers.bid.codes]
    except OverflowError:
        return ""
    last, rest = (
        np.bincount(other.codes, amounts * rows, len(other.distinct))
        for rows in (is_last, ~is_last)
    )
    return own.distinct[-1] if (abs(last - rest) <= 1e-6 * abs(last)).all() else ""


def _spread(draft: Draft) -> Bids:
    offers = draft.offers
    bids: Bids = defaultdict(dict)
    columns = offers.agent.entries(), offers.item.entries(), offers.bid.entries()
    for agent, item, bid in zip(*columns, strict=True):
        bids[agent][item] = bids[agent].get(item, 0) + bid
    return dict(bids)


def _is_total(draft: Draft, suspect: _Suspect, context: Context) -> bool:
    kind, name = suspect.kind, suspect.name
    place, is_matrix = draft.place(kind, name), draft.form == "matrix"
    is_word = suspect.is_label or bool(re.fullmatch(_MARGIN, name))
    entries = [*suspect.bids, *suspect.others]
    adds_up = any(e.own for e in entries) and all(is_near(e.own, sum(e.parts)) for e in entries)
    sums = sum(len(entry.parts) > 1 for entry in entries)
    # One sum may well be chance, but hardly in a matrix under such a name.
    is_sure = sums > 1 or (is_matrix and is_word and sums + len(suspect.bids) > 1)
    # A total that was rounded or is out of date is still at least as large as each of its parts.
    is_stale = is_matrix and all(e.own >= max(e.parts, default=0) for e in entries)
    could_be = suspect.is_margin or (suspect.is_label and is_stale)
    could_be |= is_word and adds_up and (is_matrix or sums > 0)
    choice = "use --totals skip or --totals keep to say which it is"
    skipped = f"skipped {quoted(name)}, the sum of the other {kind}s"

    if context.options.totals == "skip" and (adds_up or is_word):
        context.note(f"skipped the totals {quoted(name)}")
        return True
    if not (is_word or mentions_total(name)):
        if adds_up and sums > 1 and sum(len(entry.parts) for entry in entries) > 5:
            line = "row" if (kind == "agent") != context.options.transpose else "column"
            context.warn(
                f"the last {line} is the sum of the others, and is read as the {kind} "
                f"{quoted(name)}; {choice}",
                place,
                "totals",
            )
    elif adds_up and not suspect.bids:
        context.note(f"{place}: {skipped}")
        return True
    elif adds_up and (is_sure or suspect.is_margin):
        context.warn(
            f"{skipped}; --totals skip confirms that, and if it is an {kind}, use --totals keep",
            place,
            "totals",
        )
        return True
    elif suspect.bids and could_be:
        context.stop(
            f"{quoted(name)} could be an {kind} or the total of the others; use --totals keep or "
            "--totals skip",
            place,
        )
    elif suspect.is_label or (is_word and is_matrix):
        context.warn(
            f"{quoted(name)} is read as an {kind}, since it is not the sum of the others; {choice}",
            place,
            "totals",
        )
    return False


def _property_entries(draft: Draft, kind: str, name: str, labels: set[str]) -> list[_Entry]:
    known = draft.values["budget" if kind == "agent" else "supply"]
    parts = [value for other, value in known.items() if value and other not in (name, *labels)]
    return [_Entry(own, parts)] if (own := known.get(name)) else []


def _bid_entries(
    draft: Draft, bids: Bids, kind: str, name: str, labels: dict[str, set[str]]
) -> list[_Entry]:
    others = {a: row for a, row in bids.items() if a not in labels["agent"]}
    if kind == "item":
        skipped = {name, *labels["item"]}
        return [
            _Entry(row[name], [bid for item, bid in row.items() if bid and item not in skipped])
            for row in others.values()
            if name in row
        ]
    others.pop(name, None)
    own = bids.get(name, {})
    entries = [
        _Entry(bid, [row[item] for row in others.values() if row.get(item)])
        for item, bid in own.items()
        if item not in labels["item"]
    ]
    if len(own) == 1 and not any(entry.parts for entry in entries) and draft.form == "rows":
        # A row such as `Total,all,17` adds up every bid.
        every = [bid for row in others.values() for bid in row.values() if bid]
        return [_Entry(bid, every) for bid in own.values()]
    return entries
