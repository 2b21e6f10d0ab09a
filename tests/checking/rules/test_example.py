"""The worked example of docs/certificate.md, and the fingerprint."""

import hashlib
import json
import re
from fractions import Fraction

import pytest

import exact_mba
from checker import Claims
from tests.checking.support import (
    ROOT,
    SPECIFICATION,
    audit,
    example,
    example_with_terms,
    refusal,
    verified,
    with_tree,
)

FINGERPRINT, WITH_TERMS = re.findall(r"its fingerprint is `([0-9a-f]{64})`", SPECIFICATION)


def sha256(text):
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def test_it_verifies_with_the_stated_fingerprint():
    claims = verified(example())
    assert claims == Claims("solve", 3, 4, 4, Fraction(3, 4), FINGERPRINT)
    assert not claims.optimal
    canonical = re.findall(r"```text\n(.*)\n```", SPECIFICATION)
    assert list(map(sha256, canonical)) == [FINGERPRINT, WITH_TERMS]


def test_the_example_with_terms_verifies():
    claims = Claims("solve", 14, Fraction(74, 5), 14, Fraction(3, 8), WITH_TERMS)
    assert verified(example_with_terms()) == claims


def test_version_2_without_terms_is_version_1():
    document = example() | {"version": 2}
    document["instance"] |= {"reserves": {"lamp": "0"}, "hard_budgets": False}
    document["instance"]["bids"]["ann"]["pen"] = [{"bid": "1"}, {"bid": "1", "copies": 2}]
    document["allocation"] = {"ann": {"lamp": 1}, "bo": {"mug": 1, "pen": 1}}
    assert verified(document) == verified(example())


def test_its_proof_shows_that_it_is_optimal():
    claims = verified(example(proof=True))
    assert (claims.value, claims.bound, claims.lp_bound, claims.optimal) == (3, 3, 4, True)


def test_an_entry_above_its_components_share_changes_nothing():
    document = with_tree(example(), "ann", "9", [{"prices": {}}])
    assert verified(document | {"claims": example()["claims"]}).bound == 4


def test_it_is_what_the_solver_writes(tmp_path):
    instance = exact_mba.read_instance(ROOT / "certificates" / "two-agents.json")
    exact_mba.solve(instance, plain=True).write_certificate(tmp_path / "certificate.json")
    swap = {"ann": "bo", "bo": "ann", "pen": "mug", "mug": "pen"}
    swapped = re.sub(r"\b(ann|bo|pen|mug)\b", lambda name: swap[name[0]], json.dumps(example()))
    written = json.loads((tmp_path / "certificate.json").read_bytes())
    assert written in (example(), json.loads(swapped))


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


def offers(*pairs):
    return [{"bid": bid} | ({} if copies is None else {"copies": copies}) for bid, copies in pairs]


@pytest.mark.parametrize(
    ("stated", "canonical"),
    [
        ([], None),
        ([("0", 2), ("-1", None), ("3", 0)], None),
        ([("3", None), ("3", 1), ("4", 0)], '"3"'),
        ([("3", 1), ("3", 1)], '[{"bid":"3","copies":2}]'),
        ([("9", 1), ("10", None)], '[{"bid":"10"},{"bid":"9","copies":1}]'),
        ([("1/3", None), ("1/2", 1), ("0", 1)], '[{"bid":"1/2","copies":1},{"bid":"1/3"}]'),
    ],
)
def test_the_canonical_offers(stated, canonical):
    claims = verified(audit({"a": "0"}, {"a": {"j": offers(*stated)}}, {}, "0", reserves={}))
    bids, supply = (f'"a":{{"j":{canonical}}}', "") if canonical else ("", '"j":1')
    text = f'{{"bids":{{{bids}}},"budgets":{{"a":"0"}},"supply":{{{supply}}}}}'
    assert claims.fingerprint == sha256(text)


def test_an_item_may_be_named_by_its_reserve_alone():
    claims = verified(audit({}, {}, {}, "0", {"k": 2}, reserves={"j": "0", "k": "1"}))
    text = '{"bids":{},"budgets":{},"reserves":{"k":"1"},"supply":{"j":1,"k":2}}'
    assert claims.fingerprint == sha256(text)


@pytest.mark.parametrize(
    "term",
    [
        {"budgets": {"a": "1", "b": None}},
        {"bids": {"a": {"k": offers(("1", 1))}}},
        {"reserves": {"k": "1"}},
        {"hard_budgets": True},
    ],
    ids=lambda term: next(iter(term)),
)
def test_any_term_forbids_a_copy_without_an_offer(term):
    document = audit({"a": "1"}, {}, {}, "0", {"j": 1, "k": 0}, reserves={})
    document["instance"] |= term
    assert verified(document | {"allocation": {"a": {"j": 0}}}).optimal
    assert refusal(document | {"allocation": {"a": {"j": 1}}}).rule == "allocation.offers"
