"""Worked sales by priority, and what an audit says of other awards."""

from fractions import Fraction

import pytest

from exact_mba import InfeasibleError, InputError, InputWarning, Instance, audit, solve
from exact_mba.model.instance import canonical_of
from exact_mba.model.rooms import QUANTITY, SUPPLY
from exact_mba.solver.priority import explained


def sale(supply, *offers, **rules):
    """Each offer is (agent, price, copies) or (agent, price, copies, minimum), on one lot."""
    bids = {}
    for agent, price, copies, *minimum in offers:
        offer = {"bid": price, "copies": copies, "min": sum(minimum)}
        bids.setdefault(agent, {"lot": []})["lot"].append(offer)
    return Instance(
        dict.fromkeys(bids), bids, {"lot": supply}, rules={"award": "priority", **rules}
    )


def won(result):
    return {agent: bundle["lot"] for agent, bundle in result.allocation.items()}


def given(**copies):
    return {agent: {"lot": n} for agent, n in copies.items()}


def violations(instance, allocation, **options):
    with pytest.raises(InfeasibleError) as caught:
        audit(instance, allocation, **options)
    return caught.value.violations


SHARED = sale(100, ("a", 5, 50), ("b", 4, 30), ("c", 4, 70), ("d", 3, 10), ties="pro-rata")


def test_a_share_under_its_minimum_is_dropped_and_the_rest_is_shared_again():
    offers = ("a", 2, 40), ("b", 2, 60, 50), ("c", 2, 80, 30), ("d", 1, 10)
    instance = sale(90, *offers, ties="pro-rata")
    solution, ledger = solve(instance), canonical_of(instance).ledger
    assert won(solution) == {"a": 30, "c": 60}
    (tie,) = explained(ledger, "", solution._result().appraisal.copies, None)
    agents = [ledger.agents[ledger.agent[row]] for row in tie.rows]
    assert dict(zip(agents, tie.sharing.shares(), strict=True)) == {"a": 30, "b": 0, "c": 60}
    assert [agents[place] for place in tie.sharing.dropped] == ["b"]
    assert (tie.sharing.claim_obstacles, tie.obstacles) == ([QUANTITY] * 3, [SUPPLY] * 3)


def test_a_hopeless_bid_moves_no_award():
    for ties in None, "largest", "draw", "pro-rata":
        tied = [(agent, 9, 7) for agent in "abcdef"]
        first, second = (sale(20, *tied, ("z", price, 5), ties=ties) for price in (2, 3))
        assert won(solve(first, seed="1")) == won(solve(second, seed="1"))
        assert len({str(solve(first, seed=str(k)).allocation) for k in range(1, 6)}) > 1


def test_counts_past_64_bits():
    big = 10**30
    instance = sale(
        3 * big,
        ("a", "0.1", 2 * big, big),
        ("b", "0.1", 4 * big),
        ties="pro-rata",
        multiples={"lot": big // 10},
        payment="lowest-winning",
    )
    assert won(solve(instance)) == {"a": big, "b": 2 * big}
    assert audit(instance, given(a=big, b=2 * big)).proceeds == Fraction(3 * big, 10)


def test_an_audit_names_who_was_wronged_and_who_had_it():
    assert violations(SHARED, given(a=50, c=45, d=5)) == [
        'the offer of agent "b" on item "lot" at 4 for 30 copies got 0, but the rule gives it 15; '
        'instead, agent "c" got 10 too many at 4, agent "d" got 5 too many at 3'
    ]
    assert violations(SHARED, given(a=50, b=15, c=30))[0].endswith("those copies were left unsold")


def test_a_tolerance_allows_rounding_and_no_favour():
    rounded = given(a=50, b=14, c=35)
    assert audit(SHARED, rounded, tolerance=2).value == 446
    assert "got 14, but the rule gives it 15" in violations(SHARED, rounded, tolerance=1)[0]
    assert violations(SHARED, given(a=50, b=14, c=35, d=1), tolerance=2) == [
        'the offer of agent "d" on item "lot" at 3 for 10 copies got 1, but the rule gives it 0'
    ]


def test_a_total_is_split_as_priority_splits_it():
    instance = sale(10, ("a", 3, 20, 20), ("a", 2, 8), ("b", 1, 9))
    assert audit(instance, given(a=8, b=2)).value == 18
    assert audit(instance, given(a=[0, 8], b=[2])).value == 18
    with pytest.raises(InputError, match="Give the awards by offer") as caught:
        audit(instance, given(a=7, b=3))
    assert not isinstance(caught.value, InfeasibleError)
    assert "its minimum is 20" in violations(instance, given(a=[7, 0], b=3))[0]
    assert "supply is 10" in violations(instance, given(a=7, b=4))[0]
    with pytest.raises(InputError, match='1 award for agent "a" on item "lot", but that bid has 2'):
        audit(instance, given(a=[8]))


def test_every_breach_is_named():
    limits = [{"name": "cap", "copies": 4}, {"name": "goal", "amount": "7.5", "agents": ["a"]}]
    instance = sale(20, ("a", 3, 9), ("b", 2, 9, 6), multiples={"lot": 2}, limits=limits)
    assert violations(instance, given(a=3, b=4)) == [
        'the offer of agent "a" on item "lot" at 3 for 9 copies is given 3, but awards of that '
        "item are multiples of 2",
        'the offer of agent "b" on item "lot" at 2 for 9 copies is given 4, but its minimum is 6',
        'the limit "cap" allows 4 copies, but 7 are given',
        'the limit "goal" allows bids of 7.5, but 9 are won',
    ]


def test_options_that_do_not_fit_the_sale():
    plain = Instance({"a": 1}, {"a": {"lot": 1}})
    with pytest.warns(InputWarning, match="seed has no effect"):
        solve(plain, seed="x")
    with pytest.warns(InputWarning, match="tolerance has no effect"):
        audit(plain, {}, tolerance=1)
    with pytest.raises(InputError, match="--plain"):
        solve(SHARED, plain=True)
    with pytest.raises(InputError, match="need a seed"):
        solve(sale(1, ("a", 1, 1), ties="draw"))
    with pytest.raises(InputError, match="must be text"):
        solve(SHARED, seed=7)
    with pytest.raises(InputError, match="whole number from 1"):
        audit(SHARED, {}, tolerance=0)
