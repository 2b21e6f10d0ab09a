"""An outcome written as a certificate, version 1. docs/certificate.md defines the format."""

import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq

from checker import Malformed
from checker.reading import MAX_BYTES, unzipped
from exact_mba.base.errors import InputError
from exact_mba.certifying.outcome import Outcome
from exact_mba.model.allocation import Allocation
from exact_mba.model.canonical import instance_text
from exact_mba.solver.search.proofs import Branch, Leaf, Node, Overspent, Proof

Json = dict[str, Any]

_dump = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class _Text(str):
    """A section that is JSON already."""


def solve_certificate(outcome: Outcome, instance: str = "") -> Json:
    """`instance` is the instance's text, if that is at hand."""
    document = _certificate(outcome, "solve", outcome.claims(), outcome.allocation, instance)
    return document | {"steps": _steps(outcome)} | _proof(outcome, outcome.proof)


def audit_certificate(outcome: Outcome, claims: dict[str, str], allocation: Allocation) -> Json:
    return _certificate(outcome, "audit", claims, allocation, "") | _proof(outcome, outcome.proof)


def encoded(document: Json, path: Path) -> bytes:
    """One section a line. A name that ends in .gz is compressed."""
    texts = {
        key: part if isinstance(part, _Text) else _dump(part) for key, part in document.items()
    }
    sections = ",\n".join(f'"{key}":{text}' for key, text in texts.items())
    data = f"{{{sections}}}\n".encode("ascii")
    if len(data) > MAX_BYTES:
        raise InputError(f"the certificate would have more than {MAX_BYTES:,} bytes, the limit")
    return _compressed(data) if path.name.lower().endswith(".gz") else data


def _compressed(data: bytes) -> bytes:
    packed = gzip.compress(data, compresslevel=4, mtime=0)
    try:
        unzipped(packed)
    except Malformed:
        # It shrinks so well that the checker would take it for a bomb.
        return gzip.compress(data, compresslevel=0, mtime=0)
    return packed


def _certificate(
    outcome: Outcome, kind: str, claims: Json, allocation: Allocation, instance: str
) -> Json:
    ledger, optimum = outcome.ledger, outcome.optimum
    duals = list(zip(ledger.agents, optimum.weights, optimum.reserve_weights, strict=True))
    return {
        "format": "exact-mba-certificate",
        "version": 1,
        "kind": kind,
        "claims": claims,
        "instance": _Text(instance or instance_text(ledger)),
        "allocation": allocation,
        "dual": {agent: str(1 - weight) for agent, weight, _ in duals if weight != 1},
        "forest": {
            "x": _x(outcome),
            "epsilon": str(optimum.reserve / ledger.scale),
            "dual": {agent: str(1 - second) for agent, first, second in duals if not first},
        },
    }


def _x(outcome: Outcome) -> dict[str, dict[str, str]]:
    """Each agent's whole edges come first, so that the checker adds integers while it can."""
    problem, whole, shares = outcome.problem, outcome.optimum.whole, outcome.optimum.x
    texts = list(map(str, [*problem.supply[problem.item[whole]].tolist(), *shares.values()]))
    edges = np.concatenate([whole, np.array(list(shares), dtype=np.intp)])
    order = np.argsort(problem.agent[edges], kind="stable")
    edges, texts = edges[order], list(map(texts.__getitem__, order.tolist()))
    return outcome.ledger.by_agent(problem.agent[edges], problem.item[edges], texts)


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
    if isinstance(node, Overspent):
        return {"overspent": ledger.agents[node.agent]}
    return {"empty": ledger.items[node.item]}
