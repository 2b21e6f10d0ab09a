"""An outcome written as a certificate, version 1. docs/certificate.md defines the format."""

import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq

from checker import CheckError, Claims, Malformed
from checker.certificate import verify
from checker.instance import fingerprint
from checker.reading import MAX_BYTES, parse
from exact_mba.errors import InputError, SelfCheckError
from exact_mba.ledger import Ledger
from exact_mba.outcome import Allocation, Outcome
from exact_mba.search.proofs import Branch, Leaf, Node, Proof

Json = dict[str, Any]
# The rules under which the checker refuses a certificate that is true, but too large.
_LIMIT_RULES = ("format.limit", "format.amount")


def solve_certificate(outcome: Outcome) -> Json:
    document = _certificate(outcome, "solve", outcome.claims(), outcome.allocation)
    return document | {"steps": _steps(outcome)} | _proof(outcome, outcome.proof)


def audit_certificate(outcome: Outcome, claims: dict[str, str], allocation: Allocation) -> Json:
    return _certificate(outcome, "audit", claims, allocation) | _proof(outcome, outcome.proof)


def encoded(document: Json, path: Path) -> bytes:
    """One section a line. A name that ends in .gz is compressed."""
    dump = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
    sections = ",\n".join(f'"{key}":{dump(section)}' for key, section in document.items())
    data = f"{{{sections}}}\n".encode("ascii")
    if len(data) > MAX_BYTES:
        raise InputError(f"the certificate would have more than {MAX_BYTES:,} bytes, the limit")
    if path.name.lower().endswith(".gz"):
        return gzip.compress(data, compresslevel=4, mtime=0)
    return data


def self_check(data: bytes) -> Claims:
    """Run the checker on the very bytes that are to be written."""
    try:
        return verify(parse(data))
    except CheckError as error:
        if isinstance(error, Malformed) and error.rule in _LIMIT_RULES:
            raise InputError(f"the certificate would be past a limit: {error}") from None
        raise SelfCheckError(f"the checker refused our own certificate: {error}") from None


def fingerprint_of(ledger: Ledger) -> str:
    section = instance_section(ledger)
    return fingerprint(section["budgets"], section["bids"], section["supply"])


def instance_section(ledger: Ledger) -> Json:
    def text(amount: int, scale: int) -> str:
        return str(fmpq(amount, scale))

    return {
        "budgets": dict(zip(ledger.agents, ledger.converted(ledger.budget, text), strict=True)),
        "bids": ledger.by_agent(ledger.agent, ledger.item, ledger.converted(ledger.bid, text)),
        "supply": ledger.listed_supply(),
    }


def _certificate(outcome: Outcome, kind: str, claims: Json, allocation: Allocation) -> Json:
    ledger, optimum = outcome.ledger, outcome.optimum
    duals = list(zip(ledger.agents, optimum.weights, optimum.reserve_weights, strict=True))
    return {
        "format": "exact-mba-certificate",
        "version": 1,
        "kind": kind,
        "claims": claims,
        "instance": instance_section(ledger),
        "allocation": allocation,
        "dual": {agent: str(1 - weight) for agent, weight, _ in duals if weight != 1},
        "forest": {
            "x": _x(outcome),
            "epsilon": str(optimum.reserve / ledger.scale),
            "dual": {agent: str(1 - second) for agent, first, second in duals if not first},
        },
    }


def _x(outcome: Outcome) -> dict[str, dict[str, str]]:
    problem, whole = outcome.problem, outcome.optimum.whole
    text = dict(zip(whole.tolist(), map(str, problem.supply[problem.item[whole]].tolist())))  # noqa: B905
    text |= {edge: str(x) for edge, x in outcome.optimum.x.items()}
    edges = np.array(sorted(text), dtype=np.intp)
    values = list(map(text.__getitem__, edges.tolist()))
    return outcome.ledger.by_agent(problem.agent[edges], problem.item[edges], values)


def _steps(outcome: Outcome) -> list[Json]:
    ledger, problem, whole = outcome.ledger, outcome.problem, outcome.optimum.whole
    name, scale = ledger.agents + ledger.items, ledger.scale
    item = problem.item[whole]
    not_yet_given = ledger.by_agent(problem.agent[whole], item, problem.supply[item].tolist())
    steps = []
    for agent, given, lie, phi_delta in outcome.rounding.steps:
        copies = not_yet_given.pop(name[agent], {})
        for node, count in given.items():
            copies[name[node]] = count
        step: Json = {"agent": name[agent], "copies": copies}
        if lie is not None:
            shifts = [
                {"path": [name[node] for node in path], "amount": str(amount)}
                for path, amount in lie.shifts
            ]
            step["lie"] = {"item": name[lie.item], "bid": str(lie.bid / scale), "shifts": shifts}
        step["phi_delta"] = str(phi_delta / scale)
        steps.append(step)
    return steps


def _proof(outcome: Outcome, proof: Proof | None) -> Json:
    if proof is None:
        return {}
    components = [
        {
            "agent": outcome.ledger.agents[tree.agent],
            "bound": str(fmpq(tree.bound, outcome.ledger.scale)),
            "tree": [_node(outcome, node) for node in tree.nodes],
        }
        for tree in proof.trees
    ]
    return {"proof": {"components": components}}


def _node(outcome: Outcome, node: Node) -> Json:
    ledger, problem = outcome.ledger, outcome.problem
    if isinstance(node, Branch):
        agent, item = problem.agent[node.edge], problem.item[node.edge]
        return {"agent": ledger.agents[agent], "item": ledger.items[item], "at": node.at}
    if isinstance(node, Leaf):
        return {"prices": {ledger.items[j]: str(p / ledger.scale) for j, p in node.prices.items()}}
    return {"empty": ledger.items[node.item]}
