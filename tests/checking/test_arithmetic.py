"""The checker's quick ways to compute, against brute force and the formulas as written."""

import random
from fractions import Fraction
from itertools import product

from checker.bounds import Work, components_of, knapsack
from checker.lp import duality_gap, feasible, leaders_of
from exact_mba.solver.search.knapsack import Offer, best_bundle
from tests import instances, oracles
from tests.checking.support import instance_of


def close_weights(rng, instance):
    """Weights under which offers are often equal, or closer than `leaders_of` first looks."""
    level = rng.choice([1, Fraction(1, 3), Fraction(1, 2**78), Fraction(1, 10**40)])
    weights = {}
    for agent, bids in instance.bids.items():
        tie = min(1, Fraction(level) / rng.choice([*bids.values()] or [1]))
        near = tie * (1 - Fraction(rng.randint(0, 2), 10**30))
        weights[agent] = rng.choice([0, 1, Fraction(rng.randint(1, 6), 6), tie, tie, near, near])
    return weights


def best_offer(instance, weights, item):
    return max(weights[agent] * bids.get(item, 0) for agent, bids in instance.bids.items())


def test_the_knapsack():
    rng = random.Random(1)
    for _ in range(1000):
        room, top = rng.randint(0, 40), rng.choice([4, 15])
        offers = [
            (rng.randint(1, top), rng.randint(0, top), rng.choice([0, 1, 1, 2, 7]))
            for _ in range(rng.randint(0, 4))
        ]
        best = max(
            min(room, sum(n * bid for n, (bid, _, _) in zip(bundle, offers, strict=True)))
            - sum(n * price for n, (_, price, _) in zip(bundle, offers, strict=True))
            for bundle in product(*(range(copies + 1) for _, _, copies in offers))
        )
        assert knapsack(room, offers, Work()) == best, (room, offers)


def test_the_solver_counts_the_same_work():
    rng = random.Random(2)
    for _ in range(300):
        room, work = rng.randint(0, 30), Work()
        offers = [(rng.randint(1, 9), rng.randint(0, 4), rng.randint(0, 3)) for _ in range(6)]
        profit, _, counted = best_bundle(room, [Offer(0, *offer) for offer in offers], 10**9)
        assert (knapsack(room, offers, work), work.done) == (profit, counted)


def test_copies_beyond_the_budget_cost_no_work():
    few, many = Work(), Work()
    assert knapsack(31, [(3, 2, 11)], few) == knapsack(31, [(3, 2, 10**99)], many) == 10
    assert few.done == many.done


def test_the_leaders():
    for seed in range(600):
        instance = instance_of(*instances.small(seed))
        weights = close_weights(random.Random(seed), instance)
        offers = {
            item: weights[agent] * instance.bids[agent][item]
            for item, agent in leaders_of(instance, weights).items()
        }
        best = {item: best_offer(instance, weights, item) for item in instance.supply}
        assert offers == {item: offer for item, offer in best.items() if offer}, seed


def test_the_duality_gap():
    for seed in range(400):
        rng, instance = random.Random(seed), instance_of(*instances.small(seed))
        slack, spare = dict(instance.budgets), dict(instance.supply)
        x = {agent: {} for agent in slack}
        for agent, bids in instance.bids.items():
            for item, bid in bids.items():
                most = min(Fraction(slack[agent], bid), spare[item])
                x[agent][item] = share = most * rng.choice([0, Fraction(1, 3), 1])
                slack[agent] -= share * bid
                spare[item] -= share
        forest = feasible(instance, x)
        assert (forest.slack, forest.spare) == (slack, spare)

        weights = close_weights(rng, instance)
        for epsilon in 0, Fraction(1, 3), 1, 3:
            bound = sum((1 - weights[a]) * budget for a, budget in instance.budgets.items()) + sum(
                copies * max(0, best_offer(instance, weights, item) - epsilon)
                for item, copies in instance.supply.items()
            )
            earned = sum((instance.bids[a][j] - epsilon) * x[a][j] for a in x for j in x[a])
            gap = duality_gap(instance, forest, weights, leaders_of(instance, weights), epsilon)
            assert gap == bound - earned, seed


def test_capped_bids_and_beta():
    for seed in range(200):
        budgets, bids, supply = instances.small(seed)
        budgets = {agent: budget * (1 + seed % 5) for agent, budget in budgets.items()}
        bids["a0"] |= {"i0": -(seed % 2)}
        instance, capped = instance_of(budgets, bids, supply), oracles.capped_bids(budgets, bids)
        assert {(a, j): bid for a in budgets for j, bid in instance.bids[a].items()} == capped
        assert instance.beta == max((bid / budgets[a] for (a, _), bid in capped.items()), default=0)


def test_components_and_their_units():
    budgets = {"a": 12, "b": Fraction(9, 2), "c": 9, "d": 8, "idle": 1, "broke": 0}
    bids = {
        "a": {"j": Fraction(3, 5), "m": 0},
        "b": {"k": 7},
        "c": {"j": 3, "k": 6},
        "d": {"m": 4},
        "broke": {"j": 1, "m": 1},
    }
    found = components_of(instance_of(budgets, bids, {"j": 0}))
    assert [(sorted(part.agents), part.items, part.unit) for part in found] == [
        (["a", "b", "c"], {"j", "k"}, Fraction(3, 10)),
        (["d"], {"m"}, 4),
    ]
