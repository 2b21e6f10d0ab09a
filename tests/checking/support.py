"""Small certificates written out in full, and ways to put one before the checker."""

import json
import re
from fractions import Fraction
from pathlib import Path
from unittest import mock

import pytest
from flint import fmpq

from checker import CheckError
from checker.guard import unguarded
from checker.sale import Sale

ROOT = Path(__file__).parents[2]
SPECIFICATION = (ROOT / "docs" / "certificate.md").read_text(encoding="utf-8")
FORGERIES = ROOT / "certificates" / "rejected"
_EXAMPLE, _PROOF, _WITH_TERMS, _WITH_RULES = re.findall(
    r"```json\n(.*?)```", SPECIFICATION, re.DOTALL
)


def example(proof=False):
    """The specification's worked example, perhaps with its proof that 3 is the optimum."""
    document = json.loads(_EXAMPLE)
    if proof:
        document |= json.loads(_PROOF)
        document["claims"]["bound"] = "3"
    return document


def example_with_terms():
    return json.loads(_WITH_TERMS)


def example_with_rules():
    return json.loads(_WITH_RULES)


def audit(budgets, bids, x, lp_bound, supply=None, dual=None, epsilon="1", second=None, **terms):
    """A certificate about the empty allocation."""
    return {
        "format": "exact-mba-certificate",
        "version": 2 if terms else 1,
        "kind": "audit",
        "claims": {"value": "0", "lp_bound": lp_bound, "bound": lp_bound},
        "instance": {"budgets": budgets, "bids": bids, "supply": supply or {}} | terms,
        "allocation": {},
        "dual": dual or {},
        "forest": {"x": x, "epsilon": epsilon, "dual": second or {}},
    }


def with_tree(document, agent, bound, tree):
    """The certificate with a proof about its only component."""
    proof = {"components": [{"agent": agent, "bound": bound, "tree": tree}]}
    return document | {"claims": document["claims"] | {"bound": bound}, "proof": proof}


def instance_of(budgets, bids, supply, reserves=None, hard_budgets=False):
    """The checker's instance, in the input's own units, for what `exact_mba.Instance` takes."""

    def text(part):
        if isinstance(part, dict):
            return {key: n if key == "copies" else text(n) for key, n in part.items()}
        if isinstance(part, list):
            return list(map(text, part))
        return None if part is None else str(part)

    amounts = text({"budgets": budgets, "bids": bids, "reserves": reserves or {}})
    with mock.patch("checker.stated.scale_for", lambda _: 1):
        return Sale(amounts | {"supply": supply, "hard_budgets": hard_budgets}, 2, Fraction)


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
    """`certificate` is a file's bytes, or a document. Both kinds of rational must agree on it."""
    data = certificate if isinstance(certificate, bytes) else json.dumps(certificate).encode()
    outcomes = []
    for rational in Fraction, fmpq:
        try:
            outcomes.append(unguarded(data, rational))
        except CheckError as error:
            outcomes.append(error)
    if isinstance(outcomes[0], CheckError):
        assert repr(outcomes[0]) == repr(outcomes[1])
        raise outcomes[0]
    assert outcomes[0] == outcomes[1]
    return outcomes[0]


def refusal(certificate):
    with pytest.raises(CheckError) as caught:
        verified(certificate)
    return caught.value
