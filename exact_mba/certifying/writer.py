"""An outcome written as a certificate. docs/certificate.md defines the format.

The large sections are joined as text, which is several times as quick as building dicts to dump.
"""

import gzip
import json
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from json.encoder import encode_basestring_ascii as quote
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq

from checker import Malformed
from checker.reading import MAX_BYTES, unzipped
from exact_mba.base.amounts import fmpq_text as text
from exact_mba.base.arrays import Indices, Integers, inverse, run_starts, sum_before
from exact_mba.base.errors import InputError
from exact_mba.certifying.outcome import Audited, Outcome, SolvedLp
from exact_mba.model.canonical import Canonical
from exact_mba.model.ledger import Ledger
from exact_mba.solver.problem import Numbering
from exact_mba.solver.rounding.steps import Step
from exact_mba.solver.search.proofs import Branch, Leaf, Node, OverLimit, Overspent, Proof

# The JSON text of each key's value, in the order of the file.
Sections = dict[str, str]

_dump = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def sale_sections(sale: Canonical) -> Sections:
    version = 3 if sale.ledger.rules is not None else 2 if sale.ledger.has_terms else 1
    return {"version": str(version), "instance": sale.text}


def lp_sections(solved: SolvedLp) -> Sections:
    tables, optimum = _Tables(solved.ledger), solved.optimum
    places = np.argsort(solved.numbering.agents).tolist()
    first, second = optimum.weights, optimum.floor_weights
    agents = list(zip(tables.agents.tolist(), places, strict=True))
    dual = _object(f'{name}:"{text(1 - first[i])}"' for name, i in agents if first[i] != 1)
    changed = _object(f'{name}:"{text(1 - second[i])}"' for name, i in agents if not first[i])
    agent, item, shares = solved.shares()
    x = tables.table(
        agent, item, [f'"{n if type(n) is int else text(n)}"' for n in shares.tolist()]
    )
    epsilon = optimum.floor / solved.ledger.scale
    return {"dual": dual, "forest": f'{{"x":{x},"epsilon":"{text(epsilon)}","dual":{changed}}}'}


def solve_certificate(outcome: Outcome, written: Sections | None = None) -> Sections:
    """`written` has the sections that were made while the solver went on."""
    writer = _Writer(outcome, written or {})
    if outcome.rounding is None:
        allocation, steps = writer.by_offer(outcome.copies), {}
    else:
        made = (
            writer.written.get("steps") or f"[{StepWriter(outcome).text(outcome.rounding.steps)}]"
        )
        allocation, steps = writer.allocation(), {"steps": made}
    return writer.common("solve", outcome.claims(), allocation) | steps | writer.proof()


def audit_certificate(audited: Audited) -> Sections:
    writer, given = _Writer(audited.outcome, {}), audited.allocation
    if audited.outcome.ledger.rules is None:
        allocation = _dump({agent: dict(sorted(given[agent].items())) for agent in sorted(given)})
    else:
        allocation = writer.by_offer(audited.appraisal.copies)
    tolerance = {"tolerance": str(audited.tolerance)} if audited.tolerance else {}
    return writer.common("audit", audited.claims(), allocation) | tolerance | writer.proof()


def joined(sections: Sections) -> bytes:
    """The certificate's JSON, with one section a line."""
    parts = [part for key, value in sections.items() for part in (",\n", f'"{key}":', value)]
    return "".join(["{", *parts[1:], "}\n"]).encode("ascii")


def encoded(sections: Sections, path: Path) -> bytes:
    """A name that ends in .gz is compressed."""
    data = joined(sections)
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


class _Tables:
    def __init__(self, ledger: Ledger) -> None:
        # The ledger's names as JSON.
        self.agents, self.items = (
            np.fromiter(map(quote, names), object, len(names))
            for names in (ledger.agents, ledger.items)
        )

    def table(self, agent: Indices, item: Indices, values: list[str]) -> str:
        """{agent: {item: value}}, from columns that are sorted by agent."""
        if not len(agent):
            return "{}"
        starts, before = run_starts(agent), np.full(len(agent), ",", dtype=object)
        before[starts] = "}," + self.agents[agent[starts]] + ":{"
        tokens = [":"] * (4 * len(agent))
        tokens[::4], tokens[1::4], tokens[3::4] = before.tolist(), self.items[item].tolist(), values
        return f"{{{''.join(tokens)[2:]}}}}}"


class _Writer(_Tables):
    def __init__(self, outcome: Outcome, written: Sections) -> None:
        super().__init__(outcome.ledger)
        self.outcome, self.scale, self.written = outcome, fmpq(outcome.ledger.scale), written

    def common(self, kind: str, claims: dict[str, str], allocation: str) -> Sections:
        outcome = self.outcome
        sale = sale_sections(outcome.sale)
        lp = self.written if "forest" in self.written else lp_sections(outcome)
        return {
            "format": '"exact-mba-certificate"',
            "version": sale["version"],
            "kind": f'"{kind}"',
            "claims": _dump(claims),
            "instance": sale["instance"],
            **({} if outcome.ledger.rules is None else {"seed": quote(outcome.seed)}),
            "allocation": allocation,
            "dual": lp["dual"],
            "forest": lp["forest"],
        }

    def allocation(self) -> str:
        agent, item, copies = self.outcome.totals()
        return self.table(agent, item, list(map(str, copies.tolist())))

    def by_offer(self, copies: Integers) -> str:
        """A list for each bid that won anything, from the copies of each of the ledger's rows."""
        ledger = self.outcome.ledger
        starts = ledger.bid_starts()
        bid = np.cumsum(starts) - 1
        rows = np.flatnonzero((np.bincount(bid[copies > 0], minlength=len(bid)) > 0)[bid])
        counts, firsts = list(map(str, copies[rows].tolist())), np.flatnonzero(starts[rows])
        bids = map(slice, firsts.tolist(), [*firsts[1:].tolist(), len(rows)])
        lists = [f"[{','.join(counts[offers])}]" for offers in bids]
        return self.table(ledger.agent[rows[firsts]], ledger.item[rows[firsts]], lists)

    def proof(self) -> Sections:
        proof = self.outcome.proof
        return {} if proof is None else {"proof": _dump(_TreeWriter(self.outcome).section(proof))}


class StepWriter(_Tables):
    def __init__(self, solved: SolvedLp) -> None:
        super().__init__(solved.ledger)
        numbering, fixed = solved.numbering, solved.optimum.fixed
        self.scale = fmpq(solved.ledger.scale)
        self.names = self.agents[numbering.agents].tolist() + self.items[numbering.items].tolist()
        agents, items, whole = solved.by_bid(np.where(fixed < solved.problem.limit, fixed, 0))
        # For each of the problem's agents, the entries of the copies that need no rounding.
        self.not_yet_given: defaultdict[int, list[str]] = defaultdict(list)
        columns = inverse(numbering.agents)[agents], self.items[items], whole
        for i, item, count in zip(*(column.tolist() for column in columns), strict=True):
            self.not_yet_given[i].append(f"{item}:{count}")

    def text(self, latest: list[Step]) -> str:
        """The next steps, with commas between them."""
        name, scale, not_yet_given = self.names, self.scale, self.not_yet_given
        steps, name_of = [], name.__getitem__
        for i, given, lie, phi_delta in latest:
            copies = [f"{name[node]}:{count}" for node, count in given.items()]
            copies += not_yet_given.pop(i, ())
            told = ""
            if lie is not None:
                shifts = ",".join([_shift(map(name_of, path), n) for path, n in lie.shifts])
                item, bid = name[lie.item], lie.bid / scale
                told = f'"lie":{{"item":{item},"bid":"{text(bid)}","shifts":[{shifts}]}},'
            steps.append(
                f'{{"agent":{name[i]},"copies":{{{",".join(copies)}}},{told}'
                f'"phi_delta":"{text(phi_delta / scale)}"}}'
            )
        return ",".join(steps)


class _TreeWriter:
    """With rules, a proof has the ledger's numbers, and otherwise the problem's."""

    def __init__(self, outcome: Outcome) -> None:
        ledger = self.ledger = outcome.ledger
        self.scale, self.limits = fmpq(ledger.scale), ledger.rules.limits if ledger.rules else ()
        unchanged = Numbering(np.arange(len(ledger.agents)), np.arange(len(ledger.items)))
        numbering = outcome.numbering if ledger.rules is None else unchanged
        self.offers = outcome.problem if ledger.rules is None else ledger
        self.agents = [ledger.agents[i] for i in numbering.agents.tolist()]
        self.items = [ledger.items[j] for j in numbering.items.tolist()]

    def section(self, proof: Proof) -> dict[str, Any]:
        by_agent = self.ledger.rules is None
        components = [
            ({"agent": self.agents[tree.agent]} if by_agent else {"item": self.items[tree.item]})
            | {"bound": text(tree.bound / self.scale), "tree": list(map(self._node, tree.nodes))}
            for tree in proof.trees
        ]
        return {"components": components}

    @cached_property
    def _places(self) -> list[int]:
        """Each offer's place in its bid."""
        ledger = self.ledger
        places: list[int] = sum_before(np.ones_like(ledger.agent), ledger.bid_starts()).tolist()
        return places

    def _node(self, node: Node) -> dict[str, Any]:
        if isinstance(node, Branch):
            agent, item = self.offers.agent[node.edge], self.offers.item[node.edge]
            offer = {} if self.ledger.rules is None else {"offer": self._places[node.edge]}
            return {"agent": self.agents[agent], "item": self.items[item], **offer, "at": node.at}
        if isinstance(node, Leaf):
            prices = {self.items[j]: text(p / self.scale) for j, p in node.prices.items()}
            limits = {
                self.limits[k].name: text(price if self.limits[k].is_amount else price / self.scale)
                for k, price in node.limit_prices.items()
            }
            return {"prices": prices, **({"limits": limits} if limits else {})}
        if isinstance(node, Overspent):
            return {"overspent": self.agents[node.agent]}
        if isinstance(node, OverLimit):
            return {"exceeded": self.limits[node.limit].name}
        return {"empty": self.items[node.item]}


def _shift(path: Iterable[str], amount: fmpq) -> str:
    return f'{{"path":[{",".join(path)}],"amount":"{text(amount)}"}}'


def _object(entries: Iterable[str]) -> str:
    return "{" + ",".join(entries) + "}"
