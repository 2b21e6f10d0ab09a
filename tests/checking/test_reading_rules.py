"""The syntax of version 3, which takes only a canonical instance."""

import hashlib
import json

import pytest

from tests.checking.support import audit, example_with_rules, places, refusal, replaced, verified
from tests.checking.test_reading import malformed

LEAF = {"prices": {"oak": "11"}, "limits": {"cap": "0"}}
TREE = [{"agent": "bo", "item": "oak", "offer": 0, "at": 20}, LEAF, {"exceeded": "cap"}]
# A true certificate that has every kind of object.
FULL = example_with_rules() | {"kind": "audit", "tolerance": 1}
FULL["proof"] = {"components": [{"item": "oak", "bound": "1150", "tree": TREE}]}
FULL["instance"]["rules"]["limits"].append({"name": "sum", "items": ["oak"], "amount": "2000"})
LIMIT = {"name": "cap", "copies": 0}


def unsold(bid, rules=None, **keys):
    """A certificate on one bid for an item without copies."""
    rules = {"limits": [LIMIT]} if rules is None else rules
    keys |= {"rules": rules} if rules else {}
    keys |= {"hard_budgets": True} if rules.get("award") == "priority" else {}
    document = audit({"a": None, "b": None}, {"a": {"j": bid}}, {}, "0", {"j": 0}, **keys)
    return document | {"version": 3, "seed": "", "claims": document["claims"] | {"proceeds": "0"}}


def offer(bid, copies=None, least=None, order=None):
    keys = {"bid": bid, "copies": copies, "min": least, "order": order}
    return {key: value for key, value in keys.items() if value is not None}


def test_the_fingerprint_is_of_the_instance_alone():
    text = json.dumps(FULL["instance"], sort_keys=True, separators=(",", ":"))
    for document in FULL, FULL | {"seed": "other", "tolerance": 7}:
        assert verified(document).fingerprint == hashlib.sha256(text.encode()).hexdigest()


def test_only_its_types_and_keys_are_read():
    for place, part in places(FULL):
        for other in None, True, 1, 1.0, "1", [], {}:
            has_two_forms = place[1:2] == ("budgets",) or (place[1:2], len(place)) == (("bids",), 4)
            if type(other) is not type(part) and not has_two_forms:
                assert malformed(replaced(FULL, place, other)), place
        if isinstance(part, dict) and not part.keys() <= {"ann", "bo", "cy", "oak", "cap"}:
            assert malformed(replaced(FULL, place, part | {"note": "1"})) == "format.keys", place


@pytest.mark.parametrize("key", ["seed", "steps", "tolerance"])
def test_the_sections_depend_on_version_and_kind(key):
    solved = example_with_rules()
    changed = {k: v for k, v in solved.items() if k != key} if key in solved else solved | {key: 1}
    assert malformed(changed) == "format.keys"
    assert malformed(audit({}, {}, {}, "0", reserves={}) | {key: 1}) == "format.keys"


def test_a_tolerance_is_at_least_1():
    assert malformed(FULL | {"tolerance": 0}) == "format.count"


@pytest.mark.parametrize("node", [{"exceeded": "cap"}, {"prices": {}, "limits": {}}])
def test_older_trees_know_no_limits(node):
    document = audit({"a": "1"}, {"a": {"j": "1"}}, {}, "0", {"j": 0}, reserves={})
    proof = {"components": [{"agent": "a", "bound": "0", "tree": [node]}]}
    assert malformed(document | {"proof": proof}) == "format.keys"


def test_older_offers_have_no_minimum():
    document = audit({"a": "1"}, {"a": {"j": [offer("1", 2, 2)]}}, {}, "0", {"j": 0}, reserves={})
    assert malformed(document) == "format.keys"


@pytest.mark.parametrize(
    "offers",
    [
        [offer("2", 1), offer("0")],
        [offer("1"), offer("1", 9), offer("1", 8)],
        [offer("1", 3), offer("1", 3, 2), offer("1", 3, 3)],
        [offer("2", 1, order=7), offer("1", 1, order=0), offer("1", 2, order=1)],
    ],
)
def test_offers_stand_in_one_order(offers):
    rules = {"award": "priority", "ties": "order"} if "order" in offers[0] else None
    assert verified(unsold(offers, rules)).optimal
    assert verified(unsold([offers[0], *offers], rules)).optimal
    for k in range(len(offers) - 1):
        swapped = [*offers[:k], offers[k + 1], offers[k], *offers[k + 2 :]]
        error = refusal(unsold(swapped, rules))
        assert str(error).endswith('["a"]["j"] is not in canonical form [rule instance.canonical]')


@pytest.mark.parametrize(
    "document",
    [
        *(unsold(bid) for bid in ("-1", [], [offer("1")], [offer("1", 0)], [offer("1", 2, 1)])),
        *(unsold([offer("1", 1), last]) for last in (offer("-1"), offer("1", 0))),
        unsold("1", {}),
        unsold("1", {"award": "revenue", "limits": [LIMIT]}),
        unsold("1", {"award": "priority", "payment": "bid"}),
        unsold("1", {"award": "priority", "multiples": {"j": 1}}),
        unsold("1", {"award": "priority", "multiples": {}}),
        unsold("1", {"award": "priority", "limits": []}),
        unsold("1", {"limits": [LIMIT | {"name": "z"}, LIMIT]}),
        unsold("1", {"limits": [LIMIT | {"agents": ["b", "a"]}]}),
        unsold("1", {"limits": [LIMIT | {"items": ["j", "j"]}]}),
        unsold("1", reserves={}),
        unsold("1", hard_budgets=False),
        replaced(unsold([offer("1", 2, 2)], {}), ("instance", "rules"), {}),
        replaced(unsold("1"), ("instance", "bids", "b"), {}),
        replaced(unsold("1"), ("instance", "supply", "j"), 1),
    ],
)
def test_any_other_form_is_malformed(document):
    assert malformed(document) == "instance.canonical"


@pytest.mark.parametrize(
    "document",
    [
        unsold("0"),
        unsold([offer("1", 2, 2)], {}),
        unsold([offer("1", None, 9)], {}),
        unsold("1", {"multiples": {"j": 2}}),
        unsold("1", {"limits": [{"name": "", "agents": ["a", "b"], "amount": "0"}]}),
    ],
)
def test_any_one_rule_makes_version_3(document):
    assert verified(document).priority is None


@pytest.mark.parametrize(
    "rules",
    [
        {"award": "lottery"},
        {"award": "priority", "ties": "first"},
        {"ties": "draw"},
        {"multiples": {"k": 2}},
        {"limits": [LIMIT, LIMIT]},
        {"limits": [LIMIT | {"items": ["a"]}]},
        {"limits": [LIMIT | {"agents": []}]},
        {"limits": [{"name": "cap", "amount": "-1"}]},
    ],
)
def test_rules_that_make_no_sense(rules):
    assert malformed(unsold("1", rules)) == "instance.rules"


def test_an_order_stands_exactly_where_ties_go_by_it():
    by_order = {"award": "priority", "ties": "order"}
    for bid, rules in ("1", by_order), ([offer("1", 1)], by_order), ([offer("1", order=1)], None):
        assert malformed(unsold(bid, rules)) == "format.keys"
    assert verified(unsold([offer("1", order=1)], by_order)).priority.ties == "order"


@pytest.mark.parametrize(
    ("allocation", "rule"),
    [
        ({"a": {"j": []}}, "allocation.offers"),
        ({"a": {"j": [0]}}, "allocation.offers"),
        ({"a": {"j": [0, 0, 0]}}, "allocation.offers"),
        ({"b": {"j": []}}, "allocation.offers"),
        ({"c": {}}, "allocation.names"),
    ],
)
def test_an_allocation_has_a_count_for_each_offer(allocation, rule):
    document = unsold([offer("2"), offer("1")])
    assert verified(document | {"allocation": {"a": {"j": [0, 0]}}}).optimal
    assert refusal(document | {"allocation": allocation}).rule == rule


def test_a_limit_is_shown_in_its_own_terms():
    place = ("instance", "rules", "limits")
    error = refusal(replaced(FULL, place, [{"name": "sum", "amount": "1/2"}]))
    assert error.message == 'limit "sum": its offers win 1150, but may win 1/2'
    halves = replaced(FULL, ("instance", "budgets", "ann"), "1801/2")
    assert refusal(replaced(halves, place, [LIMIT])).message.endswith("win 100, but may win 0")
    assert refusal(replaced(halves, (*place, 1, "amount"), "7")).message.endswith("may win 7")
