"""Small certificates written out in full, and ways to put one before the checker."""

import json
import re
from pathlib import Path

import pytest

from checker import CheckError
from checker.certificate import verify
from checker.instance import read_instance
from checker.reading import parse

ROOT = Path(__file__).parents[2]
SPECIFICATION = (ROOT / "docs" / "certificate.md").read_text(encoding="utf-8")
FORGERIES = ROOT / "certificates" / "rejected"
_EXAMPLE, _PROOF = re.findall(r"```json\n(.*?)```", SPECIFICATION, re.DOTALL)


def example(proof=False):
    """The specification's worked example, perhaps with its proof that 3 is the optimum."""
    document = json.loads(_EXAMPLE)
    if proof:
        document |= json.loads(_PROOF)
        document["claims"]["bound"] = "3"
    return document


def audit(budgets, bids, x, lp_bound, supply=None, dual=None, epsilon="1", second=None):
    """A certificate about the empty allocation."""
    return {
        "format": "exact-mba-certificate",
        "version": 1,
        "kind": "audit",
        "claims": {"value": "0", "lp_bound": lp_bound, "bound": lp_bound},
        "instance": {"budgets": budgets, "bids": bids, "supply": supply or {}},
        "allocation": {},
        "dual": dual or {},
        "forest": {"x": x, "epsilon": epsilon, "dual": second or {}},
    }


def with_tree(document, agent, bound, tree):
    """The certificate with a proof about its only component."""
    proof = {"components": [{"agent": agent, "bound": bound, "tree": tree}]}
    return document | {"claims": document["claims"] | {"bound": bound}, "proof": proof}


def instance_of(budgets, bids, supply):
    def texts(row):
        return {name: str(number) for name, number in row.items()}

    stated = {agent: texts(row) for agent, row in bids.items()}
    return read_instance({"budgets": texts(budgets), "bids": stated, "supply": supply})


def places(part, place=()):
    """(place, value) for a JSON value and for all that it holds."""
    yield place, part
    if isinstance(part, dict | list):
        for key in part if isinstance(part, dict) else range(len(part)):
            yield from places(part[key], (*place, key))


def at(document, place):
    for key in place:
        document = document[key]
    return document


def replaced(document, place, value):
    if not place:
        return value
    document = json.loads(json.dumps(document))
    at(document, place[:-1])[place[-1]] = value
    return document


def verified(certificate):
    """`certificate` is a file's bytes, or a document."""
    data = certificate if isinstance(certificate, bytes) else json.dumps(certificate).encode()
    return verify(parse(data))


def refusal(certificate):
    with pytest.raises(CheckError) as caught:
        verified(certificate)
    return caught.value
