"""Sales with quantities, reserves, hard budgets and agents without a budget."""

import json
import random
from fractions import Fraction

import pytest

from exact_mba import InputError, Instance, solve
from exact_mba.model.instance import canonical_of, instance_of, ledger_of
from exact_mba.model.terms import with_max_copies
from tests import instances
from tests.oracles import live_offers, optimum_with_terms, value_with_terms
from tests.solver.support import certificate_bytes, certified


def offers(*pairs):
    return [{"bid": bid} | ({} if copies is None else {"copies": copies}) for bid, copies in pairs]


def shuffled(sale, rng):
    """The same sale, with keys and offers in another order, and some offers split in two."""

    def again(value):
        if isinstance(value, dict):
            return {key: again(value[key]) for key in rng.sample(list(value), len(value))}
        if isinstance(value, list):
            parts = [offer for offer in value if offer.get("copies", 0) < 2]
            for offer in value:
                if offer.get("copies", 0) >= 2:
                    parts += [offer | {"copies": 1}, offer | {"copies": offer["copies"] - 1}]
            return rng.sample(parts, len(parts))
        return value

    return again(sale)


@pytest.mark.parametrize("plain", [True, False])
@pytest.mark.parametrize("seed", range(96))
def test_the_guarantee_holds_under_any_terms(seed, plain):
    sale = instances.with_terms(seed)
    document, claims = certified(sale, plain=plain)
    assert claims.value == value_with_terms(sale, document["allocation"])
    assert claims.value <= optimum_with_terms(sale) <= claims.bound <= claims.lp_bound
    assert claims.value >= claims.guarantee * claims.lp_bound
    budgets = sale["budgets"]
    tops = [(schedule[0][0], budgets[agent]) for (agent, _), schedule in live_offers(sale).items()]
    beta = max((top / budget for top, budget in tops if budget is not None), default=Fraction(0))
    rho = Fraction(3, 4) if plain else 1 - beta / 4
    assert claims.guarantee == rho * (max(Fraction(1, 2), 1 - beta) if sale["hard_budgets"] else 1)


def test_shifts_fill_offers_in_large_trees():
    filled = 0
    for seed in range(1, 17, 2):
        sale = instances.with_terms(seed, instances.market(seed, 100, 150))
        document, _ = certified(sale, plain=True)
        stepped = {(step["agent"], item) for step in document["steps"] for item in step["copies"]}
        filled += sum(
            "/" in x
            and (agent, item) not in stepped
            and document["allocation"].get(agent, {}).get(item, 0) > Fraction(x)
            for agent, row in document["forest"]["x"].items()
            for item, x in row.items()
        )
    assert filled > 10


@pytest.mark.parametrize("effort", [{"plain": True}, {}])
@pytest.mark.parametrize("seed", range(16))
def test_the_same_sale_gives_the_same_bytes(seed, effort):
    sale = instances.with_terms(seed, instances.market(seed, 5, 8))
    again = shuffled(sale, random.Random(seed))
    assert certificate_bytes(again, **effort) == certificate_bytes(sale, **effort)
    assert Instance(**again) == Instance(**sale)


def test_ties_favour_no_name():
    winners, sold = [], []
    for price in range(1, 61):
        rivals = {agent: {"x": price} for agent in "abc"}
        winners += solve(Instance(dict.fromkeys("abc", 99), rivals)).allocation
        sold += solve(Instance({"a": price}, {"a": dict.fromkeys("xyz", price)})).allocation["a"]
    assert min(map((winners + sold).count, "abcxyz")) >= 10


def test_every_term_at_once():
    sale = {
        "budgets": {"ann": 900, "bo": None},
        "bids": {
            "ann": {"lot": offers((9, 25), (12, 50))},
            "bo": {"lot": offers((11, 40)), "pen": 2},
        },
        "supply": {"lot": 100},
        "reserves": {"lot": "9.50"},
        "hard_budgets": True,
    }
    document, claims = certified(sale)
    assert (claims.value, claims.optimal, document["version"]) == (1042, True, 2)
    assert document["allocation"] == {"ann": {"lot": 50}, "bo": {"lot": 40, "pen": 1}}
    instance = Instance(**document["instance"])
    assert instance == Instance(**sale)
    assert instance.budgets == sale["budgets"] and instance.reserves == {"lot": 9.5}
    assert instance.bids["ann"]["lot"] == tuple(offers((12, 50), (9, 25)))
    terms = {"reserves": instance.reserves, "hard_budgets": instance.hard_budgets}
    assert Instance(instance.budgets, instance.bids, instance.supply, **terms) == instance


def test_terms_that_say_nothing_leave_version_1():
    plain = {"a": 5}, {"a": {"x": 2}}
    bids = {"a": {"x": offers((2, 3), (2, None), (7, 0), (0, 1))}}
    sale = {"budgets": plain[0], "bids": bids, "reserves": {"x": 0}, "hard_budgets": False}
    assert certificate_bytes(sale) == certificate_bytes(plain)
    assert json.loads(certificate_bytes(sale))["version"] == 1


@pytest.mark.parametrize("hard", [True, False])
@pytest.mark.parametrize("many", [10**12, 10**90])
def test_quantities_are_never_expanded(many, hard):
    bids = {"a": {"x": offers((5, many), (3, many))}, "b": {"x": offers((2, 3 * many))}}
    sale = {"budgets": {"a": 6 * many + 2, "b": None}, "bids": bids, "supply": {"x": 3 * many}}
    document, claims = certified(sale | {"hard_budgets": hard})
    taken = many + (many + 2) // 3
    assert document["allocation"] == {"a": {"x": taken}, "b": {"x": 3 * many - taken}}
    assert claims.optimal


def test_max_copies_passes_over_void_offers():
    bids = {"a": {"x": offers((9, 5), (4, 2), (3, None), (2, 1)), "y": 1}}
    capped = with_max_copies(ledger_of(Instance({"a": 8}, bids, hard_budgets=True)), 3)
    kept = {"a": {"x": offers((9, 3), (4, 2), (3, 1)), "y": offers((1, 3))}}
    expected = Instance({"a": 8}, kept, hard_budgets=True)
    assert canonical_of(instance_of(capped)).text == canonical_of(expected).text


@pytest.mark.parametrize(
    ("bid", "terms", "message"),
    [
        ([{"copies": 2}], {}, 'has an offer that is not .* .agent "a", item "x"'),
        ([3], {}, "has an offer that is not"),
        ([{"bid": 1, "qty": 2}], {}, 'the unknown key "qty"'),
        (offers((1, -2)), {}, 'quantity "-2" is not a whole number'),
        (offers((1, 2.5)), {}, 'quantity "5/2" is not a whole number'),
        (offers(("ten", 2)), {}, 'bid "ten" is not a number .agent "a", item "x"'),
        (offers((1, 10**100 - 1), (1, 1)), {}, "the limit for copies"),
        ({"bid": 1}, {}, "not a number or a list"),
        (1, {"reserves": {"x": -1}}, 'reserve "-1" is negative .item "x"'),
        (1, {"reserves": 5}, "reserves must be a mapping"),
        (1, {"hard_budgets": "no"}, "hard_budgets must be true or false"),
    ],
)
def test_bad_terms(bid, terms, message):
    with pytest.raises(InputError, match=message):
        Instance({"a": 5}, {"a": {"x": bid}}, **terms)
