"""Telling a row or column of totals from an agent or item that is really called Total."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from exact_mba.base.amounts import Amount
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.draft import Draft

_WORD = (
    r"(?:sub-?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|totaal|totale|totalt|suma|somme|razem"
    r"|итого|всего|合计|合計|总计|합계"
)
_MENTION = re.compile(rf"\b(?:{_WORD})\b", re.IGNORECASE)
_LABEL = re.compile(rf"(?:grand |overall )?(?:{_WORD})(?: bids?| \(.*\))?\W*", re.IGNORECASE)
# A spreadsheet adds in floating point.
_PRECISION = 10**9


class _Entry(NamedTuple):
    """One number of the suspect, and the nonzero numbers that it would be the sum of."""

    own: Amount
    parts: list[Amount]

    def adds_up(self) -> bool:
        own = Fraction(self.own)
        return abs(own - sum(self.parts)) * _PRECISION <= abs(own)


def mentions_total(text: str) -> bool:
    return bool(_MENTION.search(text))


def drop_totals(draft: Draft, trusted: Mapping[str, Collection[str]], context: Context) -> None:
    """Remove the agents and items that are sums of the others, except `trusted` names."""
    if context.options.totals == "keep":
        return
    # Any other name with the word in it, such as Total Wine, is suspect only in a matrix.
    is_suspect = _MENTION.search if draft.form == "matrix" else _LABEL.fullmatch
    suspects = {
        kind: [name for name in filter(is_suspect, draft.names(kind)) if name not in trusted[kind]]
        for kind in ("agent", "item")
    }
    if not any(suspects.values()):
        return
    draft.spread()
    labels = {kind: set(filter(_LABEL.fullmatch, names)) for kind, names in suspects.items()}
    dropped = [
        (kind, name)
        for kind, names in suspects.items()
        for name in names
        if _is_total(draft, kind, name, labels, context)
    ]
    for kind, name in dropped:
        if kind == "agent":
            own = draft.bids.pop(name, {})
            draft.budgets.pop(name, None)
            # The second word of `Total,all,17` is no item.
            for item in own if draft.form == "rows" else ():
                if not any(item in row for row in draft.bids.values()):
                    draft.items.pop(item, None)
                    draft.supply.pop(item, None)
        else:
            draft.items.pop(name, None)
            draft.supply.pop(name, None)
            for row in draft.bids.values():
                row.pop(name, None)


def _is_total(
    draft: Draft, kind: str, name: str, labels: dict[str, set[str]], context: Context
) -> bool:
    is_label = name in labels[kind]
    if is_label and context.options.totals == "skip":
        context.note(f"skipped the totals {quoted(name)}")
        return True
    bids = _bid_entries(draft, kind, name, labels)
    known = draft.budgets if kind == "agent" else draft.supply
    entries = list(bids)
    if name in known:
        parts = [
            v for other, v in known.items() if v and other != name and other not in labels[kind]
        ]
        entries.append(_Entry(known[name], parts))
    adds_up = any(entry.own for entry in entries) and all(entry.adds_up() for entry in entries)
    sums = sum(len(entry.parts) > 1 for entry in entries)
    # Among rows of single bids, one sum may well be chance.
    enough = 0 if not bids else 1 if draft.form == "matrix" and is_label else 2
    if adds_up and (sums >= enough or context.options.totals == "skip"):
        message = f"{draft.place(kind, name)}: skipped {quoted(name)}, the sum of the other {kind}s"
        if bids:
            context.warn(f"{message}; if it is an {kind}, use --totals keep")
        else:
            context.note(message)
        return True
    if not is_label:
        return False
    # A total that was rounded or is out of date is still at least as large as each of its parts.
    stale = draft.form == "matrix" and all(e.own >= max(e.parts, default=0) for e in entries)
    if bids and (stale or (adds_up and sums)):
        context.stop(
            f"{draft.place(kind, name)}: {quoted(name)} could be an {kind} or the total of the "
            "others; use --totals keep or --totals skip"
        )
    context.warn(
        f"{draft.place(kind, name)}: {quoted(name)} is read as an {kind}, since it is not the sum "
        "of the others; use --totals skip or --totals keep to say which it is"
    )
    return False


def _bid_entries(draft: Draft, kind: str, name: str, labels: dict[str, set[str]]) -> list[_Entry]:
    others = {a: row for a, row in draft.bids.items() if a not in labels["agent"]}
    if kind == "item":
        skipped = {name, *labels["item"]}
        return [
            _Entry(row[name], [bid for item, bid in row.items() if bid and item not in skipped])
            for row in others.values()
            if name in row
        ]
    others.pop(name, None)
    own = draft.bids.get(name, {})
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
