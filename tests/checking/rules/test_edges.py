"""Small certificates that stand just on one side of a rule."""

from fractions import Fraction

import pytest

from tests.checking.support import (
    audit,
    example,
    example_with_terms,
    refusal,
    replaced,
    verified,
    with_tree,
)


def branch(at):
    return {"agent": "ann", "item": "lot", "at": at}


def test_a_wrong_lp_bound_is_held_against_a_true_dual():
    error = refusal(replaced(example(), ("claims", "lp_bound"), "5"))
    assert str(error) == "claims.lp_bound is 5, but the dual gives 4 [rule dual.bound]"


def test_a_dual_with_a_gap_is_blamed_only_where_x_earns_the_claim():
    loose = replaced(example(), ("dual",), {"ann": "1"})
    assert "the dual gives more: x passes over" in refusal(loose).message
    for claim in "3", "5":
        assert refusal(replaced(loose, ("claims", "lp_bound"), claim)).rule == "forest.value"


def test_a_weight_that_falls_in_phase_2_exposes_other_offers():
    bids = {"ann": {"lot": "4"}, "bo": {"lot": "3"}}
    document = audit({"ann": "4", "bo": "9"}, bids, {"ann": {"lot": "1"}}, "4")
    assert verified(replaced(document, ("forest", "dual"), {"ann": "1/4"}))
    for second in {"ann": "1/2"}, {"ann": "1/2", "cy": "0"}:
        document["instance"]["budgets"]["cy"] = "1"
        assert refusal(replaced(document, ("forest", "dual"), second)).rule == "forest.phase2"


def test_an_offer_that_takes_nothing_is_not_paid():
    bids = {"ann": {"lot": [{"bid": "6", "copies": 1}, {"bid": "1"}]}, "bo": {"lot": "5"}}
    x = {"ann": {"lot": "1"}, "bo": {"lot": "1"}}
    assert verified(audit({"ann": "9", "bo": "9"}, bids, x, "11", {"lot": 2}, reserves={}))


def test_an_agent_may_settle_several_bids():
    bids = {"ann": {item: [{"bid": "1", "copies": 1}] for item in "jk"}}
    document = audit({"ann": "9"}, bids, {"ann": {"j": "1", "k": "1"}}, "2", reserves={})
    document["claims"] |= {"value": "1", "guarantee": "3/4"}
    error = refusal(document | {"kind": "solve", "steps": [], "allocation": {"ann": {"j": 1}}})
    assert error.message.startswith("the value 1, the rounded value 2 and")


def test_an_offer_under_its_price_takes_nothing_off_a_leaf():
    bids = {"ann": {"lot": [{"bid": "6", "copies": 1}, {"bid": "1"}]}}
    document = audit({"ann": None}, bids, {"ann": {"lot": "2"}}, "7", {"lot": 2}, reserves={})
    error = refusal(with_tree(document, "ann", "7", [{"prices": {"lot": "3"}}]))
    assert error.message.endswith("prices give 9")


def test_the_guarantee_for_small_bids_under_hard_budgets():
    x = {"ann": {"lot": "1"}}
    document = audit({"ann": "5"}, x, x, "1", hard_budgets=True) | {
        "allocation": {"ann": {"lot": 1}}
    }
    for rho in Fraction(3, 4), Fraction(19, 20):
        step = {"agent": "ann", "copies": {"lot": 1}, "phi_delta": str(1 / rho - 1)}
        document["claims"] |= {"value": "1", "guarantee": str(rho * Fraction(4, 5))}
        assert verified(document | {"kind": "solve", "steps": [step]}).optimal


@pytest.mark.parametrize("item", ["cup", "pen"])
def test_a_lie_names_the_shared_item(item):
    assert refusal(replaced(example(), ("steps", 0, "lie", "item"), item)).rule == "steps.lie"


def test_a_lying_agents_edge_has_no_limit():
    place = ("instance", "bids", "ann", "lot", 0, "copies")
    assert verified(replaced(example_with_terms(), place, 1)).optimal


def test_a_path_may_end_at_the_steps_own_agent():
    shifts = [{"path": ["lamp", "ann"], "amount": "1/4"}]
    assert verified(replaced(example(), ("steps", 0, "lie", "shifts"), shifts))


def test_a_shift_that_fills_an_offer_adds_its_copies_to_the_rounding():
    """Ann's half copy goes to Bo's second offer. The rounding then earns 4 + (6 + 3)."""
    offers = [{"bid": "6", "copies": 1}, {"bid": "3", "copies": 1}]
    bids, x = {"ann": {"lot": "4"}, "bo": {"lot": offers}}, {"lot": "3/2"}
    document = audit(
        {"ann": "6", "bo": None}, bids, {"ann": x, "bo": x}, "27/2", {"lot": 3}, {"ann": "1/4"}
    )
    lie = {"item": "lot", "bid": "8/3", "shifts": [{"path": ["lot", "bo"], "amount": "-1/2"}]}
    steps = [{"agent": "ann", "copies": {"lot": 1}, "lie": lie, "phi_delta": "5/6"}]
    document |= {"version": 2, "kind": "solve", "steps": steps}
    document["claims"] |= {"value": "12", "guarantee": "3/4"}
    error = refusal(document | {"allocation": {"ann": {"lot": 2}, "bo": {"lot": 1}}})
    assert error.message.startswith("the value 12, the rounded value 13 and")


def test_an_agent_without_a_budget_never_overspends():
    bids, x = {"ann": {"lot": "5"}}, {"ann": {"lot": "2"}}
    document = audit({"ann": None}, bids, x, "10", {"lot": 2}, hard_budgets=True)
    tree = [branch(99), {"prices": {}}, {"overspent": "ann"}]
    assert refusal(with_tree(document, "ann", "10", tree)).rule == "proof.overspent"
    assert verified(with_tree(document, "ann", "10", [{"prices": {}}])).bound == 10


def test_copies_past_an_ordinary_budget_leave_no_room():
    bids, x = {"ann": {"lot": "5"}}, {"ann": {"lot": "1"}}
    document = audit({"ann": "5"}, bids, x, "5", {"lot": 9}, {"ann": "1"}, second={"ann": "4/5"})
    tree = [branch(7), {"prices": {}}, {"prices": {}}]
    assert verified(with_tree(document, "ann", "5", tree)).bound == 5
