"""An outcome written as a certificate. docs/certificate.md defines the format.

The large sections are joined as text, which is several times as quick as building dicts to dump.
"""

import gzip
import json
from collections.abc import Iterable
from json.encoder import encode_basestring_ascii as quote
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq

from checker import Malformed
from checker.reading import MAX_BYTES, unzipped
from exact_mba.base.amounts import fmpq_text as text
from exact_mba.base.arrays import Indices, runs
from exact_mba.base.errors import InputError
from exact_mba.certifying.outcome import Outcome
from exact_mba.model.allocation import Allocation
from exact_mba.solver.search.proofs import Branch, Empty, Leaf, Node, Overspent

# The JSON text of each key's value, in the order of the file.
Sections = dict[str, str]

_dump = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def solve_certificate(outcome: Outcome) -> Sections:
    writer = _Writer(outcome)
    sections = writer.common("solve", outcome.claims(), writer.allocation())
    return sections | {"steps": writer.steps()} | writer.proof()


def audit_certificate(outcome: Outcome, claims: dict[str, str], allocation: Allocation) -> Sections:
    writer = _Writer(outcome)
    in_order = {agent: dict(sorted(won.items())) for agent, won in sorted(allocation.items())}
    return writer.common("audit", claims, _dump(in_order)) | writer.proof()


def encoded(sections: Sections, path: Path) -> bytes:
    """One section a line. A name that ends in .gz is compressed."""
    parts = [part for key, value in sections.items() for part in (",\n", f'"{key}":', value)]
    data = "".join(["{", *parts[1:], "}\n"]).encode("ascii")
    if len(data) > MAX_BYTES:
        raise InputError(f"the certificate would have more than {MAX_BYTES:,} bytes, the limit")
    return _compressed(data) if path.name.lower().endswith(".gz") else data


def _compressed(data: bytes) -> bytes:
    packed = _gzipped(data, 4)
    try:
        unzipped(packed)
    except Malformed:
        # It shrinks so well that the checker would take it for a bomb.
        return _gzipped(data, 0)
    return packed


def _gzipped(data: bytes, level: int) -> bytes:
    """With no time and no operating system in the header, so that the bytes do not vary."""
    packed = gzip.compress(data, compresslevel=level, mtime=0)
    return packed[:9] + b"\xff" + packed[10:]


class _Writer:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.scale = outcome, fmpq(outcome.ledger.scale)
        # The ledger's names as JSON.
        self.agents, self.items = (
            np.fromiter(map(quote, names), object, len(names))
            for names in (outcome.ledger.agents, outcome.ledger.items)
        )

    def common(self, kind: str, claims: dict[str, str], allocation: str) -> Sections:
        outcome, optimum = self.outcome, self.outcome.optimum
        places = np.argsort(outcome.numbering.agents).tolist()
        first, second = optimum.weights, optimum.floor_weights
        agents = list(zip(self.agents.tolist(), places, strict=True))
        dual = _object(f'{name}:"{text(1 - first[i])}"' for name, i in agents if first[i] != 1)
        changed = _object(f'{name}:"{text(1 - second[i])}"' for name, i in agents if not first[i])
        agent, item, shares = outcome.shares()
        x = self._table(
            agent, item, [f'"{n if type(n) is int else text(n)}"' for n in shares.tolist()]
        )
        epsilon = optimum.floor / self.scale
        return {
            "format": '"exact-mba-certificate"',
            "version": "2" if outcome.ledger.has_terms else "1",
            "kind": f'"{kind}"',
            "claims": _dump(claims),
            "instance": outcome.sale.text,
            "allocation": allocation,
            "dual": dual,
            "forest": f'{{"x":{x},"epsilon":"{text(epsilon)}","dual":{changed}}}',
        }

    def allocation(self) -> str:
        agent, item, copies = self.outcome.by_bid(self.outcome.copies)
        return self._table(agent, item, copies.tolist())

    def steps(self) -> str:
        outcome, scale = self.outcome, self.scale
        numbering, fixed = outcome.numbering, outcome.optimum.fixed
        name = self.agents[numbering.agents].tolist() + self.items[numbering.items].tolist()
        agents, items, whole = outcome.by_bid(np.where(fixed < outcome.problem.limit, fixed, 0))
        rows = self._rows(agents, items, whole.tolist())
        not_yet_given = [rows[i] for i in numbering.agents.tolist()]
        steps, name_of = [], name.__getitem__
        for i, given, lie, phi_delta in outcome.rounding.steps:
            copies = [f"{name[node]}:{count}" for node, count in given.items()]
            if not_yet_given[i]:
                copies.append(not_yet_given[i])
                not_yet_given[i] = ""
            told = ""
            if lie is not None:
                shifts = ",".join([_shift(map(name_of, path), n) for path, n in lie.shifts])
                item, bid = name[lie.item], lie.bid / scale
                told = f'"lie":{{"item":{item},"bid":"{text(bid)}","shifts":[{shifts}]}},'
            steps.append(
                f'{{"agent":{name[i]},"copies":{{{",".join(copies)}}},{told}'
                f'"phi_delta":"{text(phi_delta / scale)}"}}'
            )
        return f"[{','.join(steps)}]"

    def proof(self) -> Sections:
        if self.outcome.proof is None:
            return {}
        components = [
            {
                "agent": self._agent(tree.agent),
                "bound": text(tree.bound / self.scale),
                "tree": list(map(self._node, tree.nodes)),
            }
            for tree in self.outcome.proof.trees
        ]
        return {"proof": _dump({"components": components})}

    def _node(self, node: Node) -> dict[str, Any]:
        if isinstance(node, Branch):
            agent, item = (
                self.outcome.problem.agent[node.edge],
                self.outcome.problem.item[node.edge],
            )
            return {"agent": self._agent(agent), "item": self._item(item), "at": node.at}
        if isinstance(node, Leaf):
            return {"prices": {self._item(j): text(p / self.scale) for j, p in node.prices.items()}}
        if isinstance(node, Overspent):
            return {"overspent": self._agent(node.agent)}
        assert isinstance(node, Empty)
        return {"empty": self._item(node.item)}

    def _agent(self, number: int) -> str:
        return self.outcome.ledger.agents[int(self.outcome.numbering.agents[number])]

    def _item(self, number: int) -> str:
        return self.outcome.ledger.items[int(self.outcome.numbering.items[number])]

    def _table(self, agent: Indices, item: Indices, values: list[Any]) -> str:
        rows = zip(self.agents.tolist(), self._rows(agent, item, values), strict=True)
        return _object(f"{name}:{{{row}}}" for name, row in rows if row)

    def _rows(self, agent: Indices, item: Indices, values: list[Any]) -> list[str]:
        """Each agent's entries `item: value`, from columns that are sorted by agent."""
        entries = list(map("{}:{}".format, self.items[item].tolist(), values))
        return [",".join(entries[run]) for run in runs(agent, len(self.agents))]


def _shift(path: Iterable[str], amount: fmpq) -> str:
    return f'{{"path":[{",".join(path)}],"amount":"{text(amount)}"}}'


def _object(entries: Iterable[str]) -> str:
    return "{" + ",".join(entries) + "}"
