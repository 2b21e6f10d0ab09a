"""The one form of a sale that does not depend on how it was written, and its fingerprint.

The text is the `instance` section of a certificate. Joining text beats building dicts.
"""

import hashlib
import json
from json.encoder import encode_basestring_ascii as quote
from math import gcd
from typing import Any, NamedTuple

import attrs
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_mba.base.arrays import Indices, Integers, inverse, runs, stable_order
from exact_mba.model.ledger import NO_LIMIT, Ledger

_dump = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Canonical(NamedTuple):
    # With agents, items and bids in the order of their names.
    ledger: Ledger
    text: str
    fingerprint: str


def canonical(ledger: Ledger) -> Canonical:
    ledger = _by_name(ledger)
    text = _text(ledger)
    return Canonical(ledger, text, hashlib.sha256(text.encode("ascii")).hexdigest())


def instance_text(ledger: Ledger) -> str:
    return canonical(ledger).text


def fingerprint_of(ledger: Ledger) -> str:
    return canonical(ledger).fingerprint


def _text(ledger: Ledger) -> str:
    amounts = ledger.converted(ledger.budget, _amount)
    budgets: dict[str, str | None] = dict(zip(ledger.agents, amounts, strict=True))
    for i in np.flatnonzero(ledger.unlimited).tolist():
        budgets[ledger.agents[i]] = None
    sections = {"bids": _bids(ledger), "budgets": _dump(budgets)}
    if ledger.hard_budgets:
        sections["hard_budgets"] = "true"
    if len(reserved := np.flatnonzero(ledger.reserve)):
        names = map(ledger.items.__getitem__, reserved.tolist())
        reserves = ledger.converted(ledger.reserve[reserved], _amount)
        sections["reserves"] = _dump(dict(zip(names, reserves, strict=True)))
    if ledger.rules and (rules := ledger.rules.as_json()):
        sections["rules"] = _dump(rules)
    sections["supply"] = _dump(ledger.listed_supply())
    return "{" + ",".join(f'"{key}":{text}' for key, text in sections.items()) + "}"


def _amount(amount: int, scale: int) -> str:
    if max(amount, scale) >= 10**100:
        return str(fmpq(amount, scale))
    common = gcd(amount, scale)
    return str(amount // scale) if common == scale else f"{amount // common}/{scale // common}"


def _counts(ledger: Ledger, key: str, counts: Integers, unstated: int | None) -> NDArray[Any]:
    texts = ledger.converted(counts, lambda n, _: "" if n == unstated else f',"{key}":{n}')
    return np.array(texts, dtype=object)


def _bids(ledger: Ledger) -> str:
    """Each row has two tokens: its item, if it starts a bid, and its offer with a comma."""
    keys = np.array([f"{quote(item)}:" for item in ledger.items], dtype=object)
    tokens = [""] * (2 * len(ledger.bid))
    tokens[::2] = keys[ledger.item].tolist()
    tokens[1::2] = ledger.converted(ledger.bid, lambda bid, scale: f'"{_amount(bid, scale)}",')
    first = ledger.bid_starts()
    last = np.roll(first, -1)
    has_order = ledger.rules is not None and ledger.rules.ties == "order"
    has_counts = (ledger.quantity != NO_LIMIT) | (ledger.minimum > 0) | has_order
    listed = np.flatnonzero(has_counts | ~(first & last))
    if len(listed):
        starts, ends = (np.array(tokens[k::2], dtype=object) for k in (0, 1))
        starts[listed] = np.where(first[listed], starts[listed] + "[", "")
        prices = ledger.converted(ledger.bid[listed], lambda *bid: f'{{"bid":"{_amount(*bid)}"')
        counts = _counts(ledger, "copies", ledger.quantity[listed], NO_LIMIT)
        if ledger.minimum.any():
            counts += _counts(ledger, "min", ledger.minimum[listed], 0)
        if has_order:
            counts += _counts(ledger, "order", ledger.order[listed], None)
        closing = np.array(["},", "}],"], dtype=object)[last[listed].astype(np.intp)]
        ends[listed] = np.array(prices, dtype=object) + counts + closing
        tokens[::2], tokens[1::2] = starts.tolist(), ends.tolist()
    rows = ",".join(
        f"{quote(agent)}:{{{''.join(tokens[2 * run.start : 2 * run.stop])[:-1]}}}"
        for agent, run in zip(ledger.agents, runs(ledger.agent, len(ledger.agents)), strict=True)
        if run.start < run.stop
    )
    return f"{{{rows}}}"


def _by_name(ledger: Ledger) -> Ledger:
    agents, items = _order(ledger.agents), _order(ledger.items)
    agent, item = inverse(agents)[ledger.agent], inverse(items)[ledger.item]
    renumbered = attrs.evolve(
        ledger,
        agents=[ledger.agents[i] for i in agents.tolist()],
        items=[ledger.items[j] for j in items.tolist()],
        budget=ledger.budget[agents],
        unlimited=ledger.unlimited[agents],
        supply=ledger.supply[items],
        reserve=ledger.reserve[items],
        agent=agent,
        item=item,
    )
    return renumbered.with_rows(stable_order(agent * len(items) + item))


def _order(names: list[str]) -> Indices:
    return np.array(sorted(range(len(names)), key=names.__getitem__), dtype=np.intp)
