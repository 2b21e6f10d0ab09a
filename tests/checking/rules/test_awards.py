"""Version 3 against the plain oracle, on every sharing of seeded small sales."""

import json
import os
import random
from fractions import Fraction
from pathlib import Path

import pytest

from checker import Claims, Rejected
from exact_mba import Instance, solve
from exact_mba.certifying.writer import encoded
from tests.checking.support import refusal, verified
from tests.ruled.oracle import Sale, random_sale

SEEDS = range(int(os.environ.get("EXACT_MBA_SALES", 60)))
TIES = [None, "order", "largest", "draw", "pro-rata"]
# Each sale is solved once, however many tests, or mutants of the checker, ask for it.
SOLVED = {}


def certified(stated, **options):
    if (key := repr((stated, options))) not in SOLVED:
        SOLVED[key] = encoded(solve(Instance(**stated), **options)._certificate(), Path())
    return json.loads(SOLVED[key])


def judged(document, sale, awards, **keys):
    """The claims of an audit of these awards, or the rule that it breaks."""
    amounts = {"value": str(sale.value(awards)), "proceeds": str(sale.proceeds(awards))}
    changed = {"kind": "audit", "claims": document["claims"] | amounts} | keys
    try:
        return verified(document | changed | {"allocation": sale.as_lists(awards)})
    except Rejected as error:
        return error.rule


@pytest.mark.parametrize(
    ("ties", "tolerance"), [*((t, None) for t in TIES), ("pro-rata", 1), ("pro-rata", 2)]
)
def test_a_sharing_passes_exactly_if_the_rule_allows_it(ties, tolerance):
    verdicts, keys = set(), {"tolerance": tolerance} if tolerance else {}
    for seed in SEEDS:
        stated = random_sale(seed, ties=ties)
        sale, document = Sale(stated), certified(stated, seed="s")
        lawful, others = sale.by_priority("s"), []
        assert verified(document).proceeds == sale.proceeds(lawful), seed
        for tie in sale.ties_in_turn("s"):
            others += sale.all_feasible(tie, lawful | dict.fromkeys(tie, 0))
        for given in [lawful, *random.Random(seed).sample(others, min(len(others), 6))]:
            result = judged(document, sale, given, **keys)
            if sale.keeps_the_rule(given, "s", tolerance):
                assert isinstance(result, Claims), (seed, result)
            else:
                assert result in ("awards.priority", "awards.tolerance"), seed
            verdicts.add((isinstance(result, Claims), given == lawful))
    assert (False, False) in verdicts
    assert ((True, False) in verdicts) == (ties is None or tolerance is not None)


@pytest.mark.parametrize("ties", TIES)
def test_the_verdict_names_the_draw_wherever_another_seed_gives_other_awards(ties):
    outcomes = []
    for seed in SEEDS:
        stated = random_sale(seed, ties=ties)
        sale = Sale(stated)
        varies = len({json.dumps(sale.as_lists(sale.by_priority(s))) for s in "sabcdefghi"}) > 1
        drawn = verified(certified(stated, seed="s")).priority.drawn
        assert drawn or not varies, seed
        outcomes.append((varies, bool(drawn)))
    assert outcomes.count((False, False)) > 4 * outcomes.count((False, True))
    assert (True, True) in outcomes


def test_exactly_the_feasible_awards_pass():
    rules = set()
    for seed in SEEDS:
        stated, rng = random_sale(seed, award="revenue"), random.Random(seed)
        sale, document = Sale(stated), certified(stated)
        if document["version"] < 3:
            continue
        for _ in range(12):
            given = dict.fromkeys(sale.offers, 0)
            for offer in rng.sample(list(given), min(len(given), rng.randint(1, 3))):
                given[offer] = rng.choice([offer.multiple, offer.quantity, offer.quantity + 1, 2])
            result = judged(document, sale, given)
            assert isinstance(result, Claims) == sale.is_feasible(given), (seed, result)
            rules.add(result if isinstance(result, str) else "passed")
            if isinstance(result, Claims):
                assert (result.priority, result.proceeds) == (None, sale.value(given))
    names = "offers", "minimum", "multiple", "supply", "budget", "limit"
    assert rules == {"passed", *(f"allocation.{name}" for name in names)}


def tie(supply, *offers, ties="pro-rata", awards=None, **keys):
    """What is proved of one tie, of offers (copies, min) by agents a, b, c, ... at one price."""
    rows = [[{"bid": 1, "copies": copies, "min": least}] for copies, least in offers]
    bids = {agent: {"j": row} for agent, row in zip("abcdef", rows, strict=False)}
    rules = {"award": "priority"} | ({"ties": ties} if ties else {})
    stated = {"budgets": dict.fromkeys(bids), "bids": bids, "supply": {"j": supply}}
    document = certified(stated | {"rules": rules}, seed="s")
    if awards:
        document["claims"] |= dict.fromkeys(("value", "proceeds"), str(sum(awards)))
        allocation = {agent: {"j": [n]} for agent, n in zip(bids, awards, strict=True)}
        document |= {"kind": "audit", "allocation": allocation}
    return document | keys


@pytest.mark.parametrize(
    ("document", "drawn"),
    [
        (lambda: tie(10, (5, 0), (5, 0)), 0),
        (lambda: tie(8, (5, 0), (5, 0)), 0),
        (lambda: tie(9, (5, 0), (5, 0)), 1),
        (lambda: tie(9, (5, 0), (6, 0)), 0),
        (lambda: tie(5, (5, 5), (5, 5)), 1),
        (lambda: tie(9, (5, 5), (4, 4), (10, 10)), 1),
        (lambda: tie(4, (5, 5), (5, 5)), 0),
        (lambda: tie(10, (5, 5), (5, 4), (5, 4)), 0),
        (lambda: tie(10, (5, 4), (5, 4), (1, 0), (1, 0)), 0),
        (lambda: tie(9, (5, 0), (6, 0), ties="largest"), 0),
        (lambda: tie(9, (5, 0), (5, 0), ties="largest"), 1),
        (lambda: tie(10, (5, 0), (5, 0), ties=None), 0),
        (lambda: tie(9, (5, 0), (5, 0), ties=None), 1),
    ],
)
def test_whether_the_draw_chose(document, drawn):
    assert verified(document()).priority.drawn == drawn


def test_a_share_that_just_meets_its_minimum_is_kept():
    assert verified(tie(8, (8, 4), (8, 0), awards=[4, 4])).priority.drawn == 0
    assert verified(tie(8, (8, 4), (8, 4), awards=[4, 4])).priority.drawn == 0


def test_two_offers_of_a_tie_share_their_agents_budget():
    stated = {"budgets": {"a": 3}, "bids": {"a": {"j": [{"bid": 1, "copies": 2}] * 2}}}
    claims = verified(certified(stated | {"supply": {"j": 9}, "rules": {"award": "priority"}}))
    assert (claims.value, claims.priority.drawn) == (3, 1)


def test_the_supply_does_not_cut_a_claim():
    assert verified(tie(4, (300, 0), (100, 0), awards=[3, 1])).optimal


def test_a_tolerance_is_strict_and_its_use_is_measured():
    offers = (30, 0), (30, 0), (30, 0)
    rule = verified(tie(31, *offers, awards=[9, 11, 10], tolerance=2)).priority
    assert (rule.tolerance, rule.distance, rule.drawn) == (2, Fraction(4, 3), 0)
    assert refusal(tie(30, *offers, awards=[8, 11, 11], tolerance=2)).rule == "awards.tolerance"
    assert refusal(tie(30, *offers, awards=[9, 11, 10], tolerance=1)).rule == "awards.tolerance"


def test_a_tolerance_does_not_reach_claims_that_fit():
    assert refusal(tie(10, (5, 0), (5, 0), awards=[4, 5], tolerance=9)).rule == "awards.priority"
    fitting = (5, 0), (5, 0), (9, 9)
    assert refusal(tie(10, *fitting, awards=[4, 5, 0], tolerance=9)).rule == "awards.priority"


def test_a_message_names_the_offer_that_was_wronged():
    error = refusal(tie(10, (10, 0), (10, 0), awards=[9, 1]))
    assert error.message.startswith('offer 1 of agent "b" and item "j" gets 1 copies, but the')
    assert error.message.endswith("rule gives it 5")
