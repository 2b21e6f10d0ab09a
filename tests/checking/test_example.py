"""The worked example of docs/certificate.md, and the fingerprint."""

import hashlib
import json
import re
from fractions import Fraction

import pytest

import exact_mba
from checker import Claims
from tests.checking.support import ROOT, SPECIFICATION, audit, example, verified, with_tree

(FINGERPRINT,) = re.findall(r"its fingerprint is `([0-9a-f]{64})`", SPECIFICATION)


def sha256(text):
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def test_it_verifies_with_the_stated_fingerprint():
    claims = verified(example())
    assert claims == Claims("solve", 3, 4, 4, Fraction(3, 4), FINGERPRINT)
    assert not claims.optimal
    (canonical,) = re.findall(r"```text\n(.*)\n```", SPECIFICATION)
    assert sha256(canonical) == FINGERPRINT


def test_its_proof_shows_that_it_is_optimal():
    claims = verified(example(proof=True))
    assert (claims.value, claims.bound, claims.lp_bound, claims.optimal) == (3, 3, 4, True)


def test_an_entry_above_its_components_share_changes_nothing():
    document = with_tree(example(), "ann", "9", [{"prices": {}}])
    assert verified(document | {"claims": example()["claims"]}).bound == 4


def test_it_is_what_the_solver_writes(tmp_path):
    instance = exact_mba.read_instance(ROOT / "certificates" / "two-agents.json")
    exact_mba.solve(instance, plain=True).write_certificate(tmp_path / "certificate.json")
    assert json.loads((tmp_path / "certificate.json").read_bytes()) == example()


@pytest.mark.parametrize(
    ("bids", "supply", "canonical_bids", "canonical_supply"),
    [
        ({"a": {}}, {}, "", ""),
        ({"a": {"k": "9", "j": "1/2"}}, {"j": 1}, '"a":{"j":"1/2","k":"9"}', ""),
        ({"a": {"j": "1", "k": "0"}}, {"j": 2}, '"a":{"j":"1"}', '"j":2,"k":1'),
        ({"a": {"j": "-1", "k": "0"}}, {"k": 3, "m": 1}, "", '"j":1,"k":3,"m":1'),
        ({"a": {"j": "0"}, "b": {"j": "1"}}, {}, '"b":{"j":"1"}', ""),
        (
            {},
            {"😀": 0, "\uffff": 0, '"\\\n\x7f/é': 0},
            "",
            r'"\"\\\n\u007f/\u00e9":0,"\uffff":0,"\ud83d\ude00":0',
        ),
    ],
)
def test_the_canonical_instance(bids, supply, canonical_bids, canonical_supply):
    claims = verified(audit({"b": "0", "a": "0"}, bids, {}, "0", supply))
    budgets = '"budgets":{"a":"0","b":"0"}'
    text = f'{{"bids":{{{canonical_bids}}},{budgets},"supply":{{{canonical_supply}}}}}'
    assert claims.fingerprint == sha256(text)
