"""An instance as a certificate holds it, and its fingerprint. Joining text beats building dicts."""

import hashlib
import json
from json.encoder import encode_basestring_ascii as quote

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Indices, runs
from exact_mba.model.ledger import Ledger


def instance_text(ledger: Ledger) -> str:
    """The `instance` section. It is canonical, but for its order."""
    return '{{"budgets":{budgets},"bids":{bids},"supply":{supply}}}'.format(**_tables(ledger))


def fingerprint_of(ledger: Ledger) -> str:
    tables = _tables(_by_name(ledger))
    canonical = '{{"bids":{bids},"budgets":{budgets},"supply":{supply}}}'.format(**tables)
    return hashlib.sha256(canonical.encode("ascii")).hexdigest()


def _tables(ledger: Ledger) -> dict[str, str]:
    def text(amount: int, scale: int) -> str:
        return str(amount if scale == 1 and amount < 10**100 else fmpq(amount, scale))

    keys = np.array([f"{quote(item)}:" for item in ledger.items], dtype=object)
    tokens = [""] * (2 * len(ledger.bid))
    tokens[::2] = keys[ledger.item].tolist()
    tokens[1::2] = ledger.converted(ledger.bid, lambda bid, scale: f'"{text(bid, scale)}",')
    rows = ",".join(
        f"{quote(agent)}:{{{''.join(tokens[2 * run.start : 2 * run.stop])[:-1]}}}"
        for agent, run in zip(ledger.agents, runs(ledger.agent, len(ledger.agents)), strict=True)
        if run.start < run.stop
    )
    budgets = dict(zip(ledger.agents, ledger.converted(ledger.budget, text), strict=True))
    return {
        "budgets": json.dumps(budgets, separators=(",", ":")),
        "bids": f"{{{rows}}}",
        "supply": json.dumps(ledger.listed_supply(), separators=(",", ":")),
    }


def _by_name(ledger: Ledger) -> Ledger:
    """The same instance, with agents, items and bids in the order of their names."""
    agents, items = _order(ledger.agents), _order(ledger.items)
    agent, item = np.argsort(agents)[ledger.agent], np.argsort(items)[ledger.item]
    edges = np.argsort(agent * len(items) + item)
    return attrs.evolve(
        ledger,
        agents=[ledger.agents[i] for i in agents.tolist()],
        items=[ledger.items[j] for j in items.tolist()],
        budget=ledger.budget[agents],
        supply=ledger.supply[items],
        agent=agent[edges],
        item=item[edges],
        bid=ledger.bid[edges],
    )


def _order(names: list[str]) -> Indices:
    return np.array(sorted(range(len(names)), key=names.__getitem__), dtype=np.intp)
