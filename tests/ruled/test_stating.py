"""Rules as an instance states them: defaults, the canonical form, and what is refused."""

import copy
import json
import pickle
import random
import re
from fractions import Fraction

import pytest

from exact_mba import InputError, Instance, solve
from exact_mba.certifying.comparing import allocation_changes, instance_changes, page
from exact_mba.model.instance import canonical_of, instance_of, ledger_of
from exact_mba.model.terms import with_max_copies
from tests.cli.test_diff import edits
from tests.ruled.oracle import random_sale

BUDGETS = {"ann": 900, "bo": None}
BIDS = {"ann": {"oak": [{"bid": 12, "copies": 50}, {"bid": 12, "copies": 5}], "ash": 0}}
PRIORITY = {"award": "priority"}


def section(instance):
    return json.loads(canonical_of(instance).text)


def test_a_default_is_no_rule():
    offers = [offer | {"min": 1, "order": 3} for offer in BIDS["ann"]["oak"]]
    gone = [{"bid": 5, "copies": 0, "min": 2}]
    rules = {
        "award": "revenue",
        "payment": "bid",
        "multiples": {"oak": 1},
        "limits": [],
        "ties": None,
    }
    stated = Instance(BUDGETS, {"ann": {"oak": offers + gone, "ash": 0}}, rules=rules)
    assert stated == Instance(BUDGETS, BIDS) and stated.rules is None
    assert solve(stated).guarantee is not None


def test_the_canonical_text():
    offers = [
        {"bid": 2, "copies": 3, "min": 3, "order": 1},
        {"bid": 2, "copies": 3, "order": 1},
        {"bid": 2, "order": 1},
        {"bid": 2, "copies": 1, "order": 0},
        {"bid": 0, "order": 0},
        {"bid": 2.5, "order": 7},
    ]
    limits = [
        {"name": "b", "amount": 0.5, "agents": ["bo", "ann", "bo"]},
        {"name": "a", "copies": 0},
    ]
    rules = PRIORITY | {"ties": "order", "limits": limits, "multiples": {"oak": 2}}
    assert canonical_of(Instance(BUDGETS, {"bo": {"oak": offers}}, rules=rules)).text == (
        '{"bids":{"bo":{"oak":[{"bid":"5/2","order":7},{"bid":"2","copies":1,"order":0},'
        '{"bid":"2","order":1},{"bid":"2","copies":3,"order":1},'
        '{"bid":"2","copies":3,"min":3,"order":1},{"bid":"0","order":0}]}},'
        '"budgets":{"ann":"900","bo":null},"hard_budgets":true,"rules":{"award":"priority","limits":'
        '[{"copies":0,"name":"a"},{"agents":["ann","bo"],"amount":"1/2","name":"b"}],'
        '"multiples":{"oak":2},"ties":"order"},"supply":{}}'
    )


def shuffled(node, draw):
    if isinstance(node, dict):
        return {key: shuffled(node[key], draw) for key in draw.sample(list(node), len(node))}
    if isinstance(node, list):
        return [shuffled(entry, draw) for entry in draw.sample(node, len(node))]
    return node


@pytest.mark.parametrize("seed", range(12))
def test_every_form_of_a_sale_is_equal_and_every_edit_is_a_change(seed):
    stated, draw = random_sale(seed, ties=["order", None][seed % 2]), random.Random(seed)
    sale = Instance(**stated)
    members = {key: getattr(sale, key) for key in stated}
    for form in shuffled(stated, draw), section(sale), members:
        assert Instance(**form) == sale
    assert pickle.loads(pickle.dumps(sale)) == sale
    for edited in edits(copy.deepcopy(section(sale))):
        try:
            other = Instance(**edited)
        except (InputError, TypeError):
            continue
        changes = instance_changes(section(sale), section(other))
        assert bool(changes) == (other != sale) == bool(page(changes, "{subject} {before} {after}"))


def limit(**keys):
    return {"limits": [{"name": "cap", **keys}]}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("priority", "rules must be a mapping, not str"),
        ({"tie": "draw"}, 'the key "tie" is unknown in rules'),
        ({"award": "best"}, 'the rule award is "best", but must be one of revenue, priority'),
        ({"ties": "draw"}, 'the rule ties "draw" needs the award "priority"'),
        ({"payment": "lowest-winning"}, 'needs the award "priority"'),
        (PRIORITY | {"ties": "order"}, 'an offer has no order, which the tie rule "order" needs'),
        ({"multiples": 5}, "multiples must be a mapping from items, not int"),
        ({"multiples": {"oak": 0}}, 'the multiple of item "oak" is 0'),
        ({"multiples": {"oak": 2.5}}, 'item "oak": "5/2" is not a whole number'),
        ({"multiples": {"elm": 2}}, 'item "elm" is given, but the sale has no such item'),
        ({"limits": [{"copies": 1}]}, 'limit 1 has no "name"'),
        ({"limits": limit(copies=1)["limits"] * 2}, 'two limits have the name "cap"'),
        (limit(), 'the limit "cap" must have either "copies" or "amount"'),
        (limit(copies=1, amount=1), 'must have either "copies" or "amount"'),
        (limit(amount=-1), 'the limit "cap" has a negative amount'),
        (limit(copies=1, agents=["cy"]), 'the limit "cap" names agent "cy", which the sale lacks'),
        (limit(copies=1, items="oak"), 'the items of the limit "cap" must be a list'),
        (limit(copies=1, agents=[]), "a list of one or more names"),
    ],
)
def test_contradictory_rules_are_refused(rules, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Instance(BUDGETS, BIDS, rules=rules)


def test_a_minimum_above_its_quantity_is_refused():
    message = 'a minimum of 6, above its quantity of 5 (agent "bo", item "oak")'
    with pytest.raises(InputError, match=re.escape(message)):
        Instance(BUDGETS, {"bo": {"oak": [{"bid": 1, "copies": 5, "min": 6}]}})


def test_max_copies_is_a_quantity_or_a_limit():
    bids = BIDS | {"bo": {"oak": [{"bid": 3, "min": 2}]}}
    sale = instance_of(
        with_max_copies(
            ledger_of(Instance(BUDGETS, bids, {"oak": 99, "ash": 9}, rules=PRIORITY)), 7
        )
    )
    assert sale.bids["ann"]["ash"] == ({"bid": 0, "copies": 7},)
    assert [limit["agents"] for limit in sale.rules["limits"]] == [["ann"], ["bo"]]
    assert solve(sale).allocation == {"ann": {"ash": 7, "oak": 7}, "bo": {"oak": 7}}


def test_a_limit_on_many_agents_and_items_covers_only_those():
    items = [f"lot {k}" for k in range(12)]
    bids = {agent: dict.fromkeys(items, price) for agent, price in (("ann", 2), ("bo", 1))}
    rules = PRIORITY | limit(amount=Fraction(13, 2), agents=["ann"], items=items[:10])
    won = solve(Instance(BUDGETS, bids, rules=rules)).allocation
    assert set(won["ann"]) == {"lot 0", "lot 1", "lot 2", "lot 10", "lot 11"}


def test_splits_are_compared_but_for_identical_offers():
    bids = {"ann": {"oak": [{"bid": "2"}, {"bid": "1"}, {"bid": "1"}]}}
    ours = {"ann": {"oak": [0, 1, 2]}}
    for theirs, kinds in (3, []), ([0, 2, 1], []), ([1, 0, 2], ["split"]), ([0, 1, 1], ["copies"]):
        assert [c.kind for c in allocation_changes(ours, {"ann": {"oak": theirs}}, bids)] == kinds


def test_limits_that_cover_too_many_offers_are_refused():
    bids = {"ann": dict.fromkeys(range(10_000), 1)}
    limits = [{"name": k, "copies": k} for k in range(6_000)]
    with pytest.raises(InputError, match="the limits cover more than 50,000,000 offers"):
        solve(Instance({"ann": None}, bids, rules={"limits": limits}))
