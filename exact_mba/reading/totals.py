"""Telling a row or column of totals from an agent or item that is really called Total."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, LeftOut
from exact_mba.reading.draft import Draft
from exact_mba.reading.layouts.accounting.totals_rows import is_near, mentions_total
from exact_mba.reading.layouts.headers import NAMES
from exact_mba.reading.layouts.spellings import MARGIN, TOTAL
from exact_mba.reading.options import OWNER

_LABEL = rf"(?i)(?:grand |overall )?(?:{'|'.join(TOTAL)})(?: bids?| g[eé]n[eé]ral| \(.*\))?\W*"
_MARGIN = rf"(?i)\(?(?:{'|'.join(MARGIN)})(?: (?:agents|bidders|items|lots))?[:)]?"

Bids = dict[str, dict[str, Amount]]


class _Entry(NamedTuple):
    """One number of the suspect, and the nonzero numbers that it would be the sum of."""

    own: Amount
    parts: list[Amount]


def drop_totals(draft: Draft, trusted: Mapping[str, Collection[str]], context: Context) -> None:
    """Remove the agents and items that are sums of the others, except `trusted` names."""
    if context.options.totals == "keep":
        return
    suspects = {
        kind: [name for name in _suspects(draft, kind) if name not in trusted[kind]]
        for kind in NAMES
    }
    if not any(suspects.values()):
        return
    # A pivot table gives its last row and its last column one name.
    margins = {*suspects["agent"]} & {*suspects["item"]} if draft.form == "matrix" else set()
    labels = {
        kind: {name for name in names if re.fullmatch(_LABEL, name) or name in margins}
        for kind, names in suspects.items()
    }
    bids = _spread(draft)
    dropped = {
        kind: [n for n in names if _is_total(draft, bids, kind, n, labels, n in margins, context)]
        for kind, names in suspects.items()
    }
    if draft.form == "rows":
        # The second word of `Total,all,17` is no item.
        kept = {
            item for agent, row in bids.items() if agent not in dropped["agent"] for item in row
        }
        dropped["item"] += [i for a in dropped["agent"] for i in bids.get(a, ()) if i not in kept]
    for kind, names in dropped.items():
        draft.drop(kind, set(names))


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


def _is_total(
    draft: Draft,
    all_bids: Bids,
    kind: str,
    name: str,
    labels: dict[str, set[str]],
    is_margin: bool,
    context: Context,
) -> bool:
    is_label, skips = name in labels[kind], context.options.totals == "skip"
    is_named = is_label or mentions_total(name) or bool(re.fullmatch(_MARGIN, name))
    bids = _bid_entries(draft, all_bids, kind, name, labels)
    entries = list(bids)
    for known in (draft.values[role] for role in ("budget", "supply") if OWNER[role] == kind):
        if own := known.get(name):
            parts = [v for n, v in known.items() if v and n != name and n not in labels[kind]]
            entries.append(_Entry(own, parts))
    adds_up = any(e.own for e in entries) and all(is_near(e.own, sum(e.parts)) for e in entries)
    sums = sum(len(entry.parts) > 1 for entry in entries)
    # Among rows of single bids, one sum may well be chance.
    enough = 0 if not bids or is_margin else 1 if draft.form == "matrix" and is_label else 2
    place, what = draft.place(kind, name), f"{quoted(name)}, the sum of the other {kind}s"
    if skips and (is_label or adds_up or re.fullmatch(_MARGIN, name)):
        context.note(f"skipped the totals {quoted(name)}")
    elif not is_named:
        if adds_up and sum(len(entry.parts) for entry in entries) > 5 and sums > 1:
            line = "row" if (kind == "agent") != context.options.transpose else "column"
            context.warn(
                f"{place}: the last {line} is the sum of the others, and is read as the {kind} "
                f"{quoted(name)}; use --totals skip or --totals keep to say which it is"
            )
        return False
    elif adds_up and sums >= enough and bids:
        context.warn(
            f"{place}: skipped {what}; --totals skip confirms that, and if it is an {kind}, use "
            "--totals keep"
        )
    elif adds_up and not bids:
        context.note(f"{place}: skipped {what}")
    else:
        _doubt(
            draft,
            kind,
            name,
            entries,
            bool(bids),
            adds_up and sums > 0,
            is_label,
            is_margin,
            context,
        )
        return False
    context.left_out.append(LeftOut(draft.label, f"the totals {quoted(name)}"))
    if not skips and not re.fullmatch(_LABEL, name):
        context.remedy("--totals keep", f"reads {quoted(name)} as an {kind}")
    return True


def _doubt(
    draft: Draft,
    kind: str,
    name: str,
    entries: list[_Entry],
    has_bids: bool,
    may_add_up: bool,
    is_label: bool,
    is_margin: bool,
    context: Context,
) -> None:
    # A total that was rounded or is out of date is still at least as large as each of its parts.
    is_stale = draft.form == "matrix" and all(e.own >= max(e.parts, default=0) for e in entries)
    is_word = is_label or bool(re.fullmatch(_MARGIN, name))
    if has_bids and (is_margin or (is_label and is_stale) or (is_word and may_add_up)):
        context.stop(
            f"{draft.place(kind, name)}: {quoted(name)} could be an {kind} or the total of the "
            "others; use --totals keep or --totals skip"
        )
    if is_label or (is_word and draft.form == "matrix"):
        context.warn(
            f"{draft.place(kind, name)}: {quoted(name)} is read as an {kind}, since it is not the "
            "sum of the others; use --totals skip or --totals keep to say which it is"
        )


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
