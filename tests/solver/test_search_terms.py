"""The search in sales with quantities, schedules, reserves, hard budgets and no budgets."""

import random
from collections import Counter
from itertools import product

import pytest

from exact_mba import Instance, solve
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.knapsacks import knapsack
from tests import instances
from tests.oracles import live_offers, optimum_with_terms, payment, worth
from tests.solver.support import NO_LOCAL_SEARCH, NO_SEARCH, certified, finished


def kinds_of_node(document):
    return [key for entry in document["proof"]["components"] for n in entry["tree"] for key in n]


def test_optimal_equals_enumeration_with_every_mix_of_terms():
    leaves = 0
    for seed in range(128):
        sale = instances.with_terms(seed)
        document, claims = certified(sale, optimal=True)
        assert claims.value == claims.bound == optimum_with_terms(sale), seed
        leaves += kinds_of_node(document).count("prices")
    assert leaves > 10


def test_blind_branching_proves_the_optimum(monkeypatch):
    """Without local search or a master, the trees have every kind of node."""
    monkeypatch.setattr("exact_mba.solver.search.knapsacks.master.Master.solve", lambda *_: None)
    kinds = Counter()
    for seed in range(48):
        sale = instances.with_terms(seed)
        document, claims = certified(sale, without=NO_LOCAL_SEARCH | {"plain LP"})
        assert claims.value == claims.bound == optimum_with_terms(sale), seed
        kinds.update(kinds_of_node(document))
    assert min(kinds[kind] for kind in ("at", "prices", "empty", "overspent")) > 0


def test_the_plain_lp_alone_proves_the_optimum_with_every_mix_of_terms():
    for seed in range(96):
        sale = instances.with_terms(seed)
        _, claims = certified(sale, without=NO_LOCAL_SEARCH | {"knapsacks"})
        assert claims.value == claims.bound == optimum_with_terms(sale), seed


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.parametrize("copies", [10**4, 10**8, 10**12])
def test_the_default_proves_a_sale_however_many_copies_are_won(copies, hard):
    """With one item, each agent's best count is its budget over its bid, rounded down or up."""
    bids = {"ann": 705, "bo": 659, "cy": 648, "di": 518}
    budgets = {agent: bid * copies * 3 // 10 + bid // 3 for agent, bid in bids.items()}
    sale = {"budgets": budgets, "bids": {a: {"sand": b} for a, b in bids.items()}}
    _, claims = certified(sale | {"supply": {"sand": copies}, "hard_budgets": hard})
    assert claims.value == claims.bound == copies // 10 * (3 * (705 + 659 + 648) + 518)
    assert claims.bound < int(claims.lp_bound)


def test_a_schedule_gives_the_same_optimum_however_it_is_ordered_or_split():
    for seed in range(1, 48, 2):
        rng, sale = random.Random(seed), instances.with_terms(seed)

        def reworded(bid, rng=rng):
            if not isinstance(bid, list):
                return [{"bid": bid}]
            offers = [
                part
                for offer in bid
                for part in ([offer | {"copies": 1}] * offer.get("copies", 0) or [offer])
            ]
            return rng.sample(offers, len(offers))

        bids = {a: {j: reworded(bid) for j, bid in row.items()} for a, row in sale["bids"].items()}
        solution = solve(Instance(**sale | {"bids": bids}), optimal=True)
        assert solution.value == solution.bound == optimum_with_terms(sale), seed


def test_a_hard_budget_cannot_skip_a_higher_offer():
    bids = {"ann": {"lot": [{"bid": 6, "copies": 1}, {"bid": 5, "copies": 2}]}}
    sale = {"budgets": {"ann": 10}, "bids": bids, "supply": {"lot": 3}, "hard_budgets": True}
    _, claims = certified(sale)
    assert (claims.value, claims.bound, claims.lp_bound) == (6, 6, 10)


@pytest.mark.parametrize("many", [10**12, 10**40])
def test_huge_quantities_stand_beside_a_proof(many):
    own = {"ann": {"lamp": 2, "pen": 1, "sand": 2}, "bo": {"lamp": 2, "mug": 1}}
    bids = own | {"cy": {"sand": [{"bid": 3, "copies": 7}]}}
    sale = {"budgets": {"ann": 3, "bo": 2, "cy": None}, "bids": bids, "supply": {"sand": many}}
    sale["bids"]["ann"]["pen"] = [{"bid": 2, "copies": many}]
    _, claims = certified(sale | {"hard_budgets": True})
    assert (claims.value, claims.bound, claims.lp_bound) == (25, 25, 26)


@pytest.mark.parametrize("seed", range(16))
def test_no_single_copy_earns_more_elsewhere(seed):
    sale = instances.with_terms(seed, instances.market(seed, 8, 20))
    allocation, offers = certified(sale, without=NO_SEARCH)[0]["allocation"], live_offers(sale)

    def change(agent, item, more):
        bundle = Counter(allocation.get(agent, {}))
        paid = []
        for _ in range(2):
            bids = [worth(offers[agent, j], n) for j, n in bundle.items() if n]
            paid.append(None if None in bids else payment(sale, agent, sum(bids)))
            bundle[item] += more
        return None if paid[1] is None else paid[1] - paid[0]

    for (taker, item), giver in product(offers, allocation):
        if giver != taker and item in allocation[giver] and (gain := change(taker, item, 1)):
            assert gain + change(giver, item, -1) <= 0


@pytest.mark.parametrize("seed", range(60))
def test_the_hard_knapsack_is_exact(seed):
    rng = random.Random(seed)
    room, bids = rng.randint(0, 60), []
    for price in rng.choices(range(6), k=3):
        amounts = sorted(rng.sample(range(price + 1, 16), rng.randint(1, 3)), reverse=True)
        bids.append(knapsack.Bid(price, [(amount, rng.randint(1, 3)) for amount in amounts]))
    copies = [[amount for amount, n in bid.offers for _ in range(n)] for bid in bids]
    ways = [
        [(sum(amounts[:n]), n * bid.price) for n in range(len(amounts) + 1)]
        for bid, amounts in zip(bids, copies, strict=True)
    ]
    bundles = (map(sum, zip(*way, strict=True)) for way in product(*ways))
    meter = knapsack.Meter(10**7, 1, Effort())
    best = finished(knapsack.best_profit_within(room, bids, meter))
    assert best == max(won - paid for won, paid in bundles if won <= room)
