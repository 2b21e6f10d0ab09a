"""Any allocation's value and violations, against the plain definitions."""

import random

import pytest

from exact_mba import Instance
from exact_mba.model.allocation import appraise, short_of_reserves, violations
from exact_mba.model.instance import ledger_of
from tests import instances
from tests.oracles import value_with_terms

SALE = {
    "budgets": {"ann": 20, "bo": 6, "cy": None},
    "bids": {
        "ann": {"lot": [{"bid": 9, "copies": 3}, {"bid": 4, "copies": 5}]},
        "bo": {"lot": 7},
        "cy": {"lot": [{"bid": 5, "copies": 2}], "pen": 1},
    },
    "supply": {"lot": 20, "mug": 1},
    "reserves": {"lot": 5, "pen": "1.5"},
}


def test_random_allocations():
    feasible = []
    for seed in range(160):
        sale, rng = instances.with_terms(seed), random.Random(seed)
        ledger = ledger_of(Instance(**sale))
        for _ in range(8 * ledger.has_terms):
            allocation = {
                agent: {item: rng.randint(0, 3) for item in ledger.items if rng.random() < 0.25}
                for agent in ledger.agents
            }
            value = value_with_terms(sale, allocation)
            assert bool(violations(ledger, allocation)) == (value is None), seed
            assert value in (None, appraise(ledger, allocation).value), seed
            feasible.append(value is not None)
    assert min(feasible.count(True), feasible.count(False)) > 200


def test_each_breach_is_listed():
    allocation = {"ann": {"lot": 4, "mug": 1}, "bo": {"lot": 1}, "cy": {"lot": 3, "pen": 1}}
    assert violations(ledger_of(Instance(**SALE, hard_budgets=True)), allocation) == [
        'agent "ann" is given 4 copies of item "lot", but its offer beyond 3 is under the reserve '
        "of 5.00",
        'agent "ann" is given 1 copy of item "mug", but it did not bid on it',
        'agent "bo" is given 1 copy of item "lot", but its offer is over its hard budget of 6.00',
        'agent "cy" is given 3 copies of item "lot", but it asked for 2',
        'agent "cy" is given 1 copy of item "pen", but its offer is under the reserve of 1.50',
        'agent "ann" wins bids of 27.00, but its hard budget is 20.00',
    ]


@pytest.mark.parametrize(("copies", "short"), [(1, []), (2, [("bo", 6, 10)])])
def test_a_cap_can_hold_a_bill_under_the_reserves(copies, short):
    ledger = ledger_of(Instance(**SALE))
    allocation = {"ann": {"lot": 3}, "bo": {"lot": copies}}
    assert short_of_reserves(ledger, appraise(ledger, allocation)) == short
