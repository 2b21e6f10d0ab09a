"""Better allocations, and tighter bounds."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from exact_mba import Instance, pipeline, solve
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.knapsacks import knapsack
from exact_mba.solver.search.parameters import Schedule, Work
from exact_mba.solver.settings import Settings
from tests import instances
from tests.oracles import capped_bids, optimum, value_of
from tests.solver.support import NO_LOCAL_SEARCH, certified, finished


def tree_nodes(document):
    return [node for entry in document["proof"]["components"] for node in entry["tree"]]


@pytest.mark.parametrize("seed", range(25))
def test_the_default_is_tidy_and_never_under_the_rounding(seed):
    budgets, bids, supply = data = instances.market(seed, 8, 14 + seed)
    document, claims = certified(data)
    allocation, rounded = document["allocation"], {}
    for step in document["steps"]:
        rounded.setdefault(step["agent"], Counter()).update(step["copies"])
    assert claims.value >= value_of(budgets, bids, rounded)
    sold = sum(map(Counter, allocation.values()), Counter())
    for agent, item in capped_bids(budgets, bids):
        bundle = Counter(allocation.get(agent, {}))
        more, fewer = (
            value_of(budgets, bids, allocation | {agent: changed})
            for changed in (bundle + Counter([item]), bundle - Counter([item]))
        )
        assert sold[item] == supply[item] or more == claims.value
        assert bundle[item] == 0 or fewer < claims.value


def test_the_default_recovers_most_of_what_rounding_loses():
    totals = Counter()
    for seed in range(12):
        instance = Instance(*instances.market(seed, 5, 12, degree=3))
        totals["plain"] += solve(instance, plain=True).value
        totals["default"] += solve(instance).value
        totals["best"] += solve(instance, optimal=True).value
    assert totals["best"] - totals["default"] < (totals["best"] - totals["plain"]) / 4


def test_the_lattice_is_taken_for_each_component():
    budgets = {"ann": 30, "bo": 100, "cy": 3, "di": 10}
    bids = {"ann": {"x": 20}, "bo": {"x": 10}, "cy": {"y": 2}, "di": {"y": 1}}
    _, claims = certified((budgets, bids, {"x": 2, "y": 2}))
    assert claims.lp_bound == 35 + Fraction(7, 2)
    assert claims.bound == claims.value == 33


def test_optimal_equals_enumeration():
    kinds = Counter()
    for seed in range(300):
        data = instances.small(seed) if seed % 3 else instances.market(seed, 3, 4, degree=3)
        document, claims = certified(data, optimal=True)
        assert claims.value == claims.bound == optimum(*data), seed
        kinds.update(key for node in tree_nodes(document) for key in node)
    assert kinds["prices"] > 50
    assert kinds["at"] > 0


@pytest.mark.parametrize("other_tree", ["knapsacks", "plain LP"])
def test_each_tree_alone_proves_the_optimum(other_tree):
    for seed in range(70):
        data = instances.small(seed)
        _, claims = certified(data, optimal=True, without=NO_LOCAL_SEARCH | {other_tree})
        assert claims.value == claims.bound == optimum(*data), seed


@pytest.mark.parametrize("seed", range(60))
def test_the_knapsack_is_exact(seed):
    rng = random.Random(seed)
    room = rng.randint(0, 60)
    offers = [(rng.randint(1, 20), rng.randint(0, 15), rng.randint(0, 4)) for _ in range(4)]

    def profit(counts):
        bids, prices = (sum(o[k] * n for o, n in zip(offers, counts, strict=True)) for k in (0, 1))
        return min(room, bids) - prices

    meter = knapsack.Meter(10**7, 1, Effort())
    bids = [knapsack.Bid(price, [(bid, n)]) for bid, price, n in offers if price < bid]
    best = finished(knapsack.best_profit(room, bids, meter))
    assert best == max(map(profit, product(*(range(copies + 1) for *_, copies in offers))))


@pytest.mark.parametrize(("work", "digits"), [(0, 0), (60, 0), (150, 0), (400, 0), (400, 1000)])
def test_a_proof_that_runs_out_of_work_is_still_true(monkeypatch, work, digits):
    monkeypatch.setattr(Schedule, "heavy_check", Work(work, 0))
    for seed in range(6):
        budgets, bids, supply = instances.market(seed, 4, 5, degree=3)
        budgets = {agent: budget + Fraction(1, 10**digits) for agent, budget in budgets.items()}
        data = budgets, bids, supply
        _, claims = certified(data, optimal=True, time_limit=0.1)
        assert claims.value <= optimum(*data) <= claims.bound


@pytest.mark.parametrize("optimal", [False, True])
def test_a_time_limit_of_nothing_still_gives_a_certificate(optimal):
    _, claims = certified(instances.lumpy(1), optimal=optimal, time_limit=0)
    assert claims.guarantee * claims.lp_bound <= claims.value < claims.bound


@pytest.mark.parametrize("settings", [{"time_limit": 600}, {"optimal": True}])
def test_an_interrupt_keeps_the_best_so_far(settings):
    shown = []

    def progress(stage, detail):
        if stage == "searching":
            shown.append(detail)
            if len(shown) == 4:
                raise KeyboardInterrupt

    outcome = pipeline.run(
        Instance(*instances.lumpy(1)), Settings(**settings, keeps_best=True), progress
    )
    assert len(shown) == 4
    assert shown[-1] == f"value {int(outcome.value):,}, bound {int(outcome.bound):,}"
