"""The checker's quick ways to compute, against brute force and the formulas as written."""

import contextlib
import random
from fractions import Fraction
from itertools import product

import networkx
import pytest
from flint import fmpq

from checker import Rejected
from checker.claims.allocation import feasible_value
from checker.claims.components import components_of
from checker.claims.dual import dual_bound as check_dual_bound
from checker.claims.dual import dual_range, gap
from checker.claims.knapsack import knapsack, relaxed
from checker.claims.lp import LpSolution
from checker.rounding.forest import check_forest, forest_cycle, forest_slack
from checker.rounding.guarantee import beta, kept_value
from checker.sale import Sale
from checker.values import Amounts, quotient
from tests import instances, oracles
from tests.checking.support import instance_of


def sales(count):
    """Every mix of terms, and each as {(agent, item): [(price, limit or None), ...]}."""
    for seed in range(count):
        sale = instances.with_terms(seed)
        yield random.Random(seed), sale, instance_of(**sale), oracles.live_offers(sale)


def test_live_offers_and_beta():
    for _, sale, instance, live in sales(200):
        found = {
            (agent, item): [offer[:2] for offer in bids[item]]
            for agent, bids in instance.bids.items()
            for item in bids
        }
        assert found.keys() == {bid for bid, offers in live.items() if offers}
        for bid, offers in found.items():
            ordered = [price for price, _ in offers]
            assert ordered == sorted({price for price, _ in live[bid]}, reverse=True)
            assert copies_of(offers, 20) == copies_of(live[bid], 20)
        budgets = sale["budgets"]
        shares = [b / budgets[a] for (a, _), row in live.items() for b, _ in row if budgets[a]]
        assert beta(instance) == max(shares, default=0)


def copies_of(offers, most):
    """The price of each of the first copies."""
    return [b for b, limit, *_ in offers for _ in range(min(limit or most, most))][:most]


def test_the_value_of_an_allocation():
    for rng, sale, instance, live in sales(300):
        allocation = {agent: {} for agent in sale["budgets"]}
        for agent, item in live:
            allocation[agent][item] = rng.choice([0, 0, 1, 1, 2])
        try:
            value = feasible_value(instance, allocation)
        except Rejected:
            value = None
        assert value == oracles.value_with_terms(sale, allocation)


def test_trimming_drops_the_cheapest_copies():
    rng = random.Random(1)
    for _ in range(200):
        bids = {item: [{"bid": rng.randint(1, 9), "copies": 2} for _ in range(2)] for item in "jk"}
        budget, bundle = rng.randint(9, 30), {item: rng.randint(0, 4) for item in bids}
        instance = instance_of({"a": budget}, {"a": bids}, {"j": 4, "k": 4}, hard_budgets=True)
        won = sorted(b for j, n in bundle.items() for b in copies_of(instance.bids["a"][j], n))
        while sum(won) > budget:
            del won[0]
        assert kept_value(instance, {"a": bundle}) == sum(won)


def dual_bound(sale, live, weights, epsilon):
    """U(α, ε), as the specification writes it."""
    bound = sum((1 - weights[agent]) * (budget or 0) for agent, budget in sale["budgets"].items())
    for item in {item for _, item in live}:
        supply = sale["supply"].get(item, 1)
        gains = [
            max(0, weight * price - epsilon)
            for agent, weight in weights.items()
            for price in copies_of(live.get((agent, item), []), supply)
        ]
        bound += sum(sorted(gains, reverse=True)[:supply])
    return bound


def test_a_dual_passes_just_if_its_bound_is_what_x_earns():
    """The weights are often tied, or closer than the checker's first look can tell."""
    outcomes = []
    for rng, sale, instance, live in sales(400):
        level = rng.choice([1, 1, Fraction(1, 3), Fraction(1, 2**78), Fraction(1, 10**40)])
        budgets = sale["budgets"]

        def weight(agent, rng=rng, live=live, level=level, budgets=budgets):
            prices = [b for (a, _), offers in live.items() if a == agent for b, _ in offers]
            tie = min(1, Fraction(level) / rng.choice(prices or [1]))
            near = tie * (1 - Fraction(1, 10**30))
            return 1 if budgets[agent] is None else rng.choice([0, 1, 1, tie, tie, near])

        for _ in range(4):
            first = {agent: weight(agent) for agent in budgets}
            second = {agent: weight(agent) for agent in budgets if rng.random() < 0.4}
            epsilon = rng.choice([level, Fraction(level, 10**9)])
            x, value = greedy(rng, sale, live, rng.choice([first, first | second]))
            copies = sum(share for row in x.values() for share in row.values())
            expected = None
            if dual_bound(sale, live, first, 0) != value:
                expected = "dual.bound"
            elif dual_bound(sale, live, first | second, epsilon) != value - epsilon * copies:
                expected = "forest.phase2"
            assert fault_of(instance, x, first, second, epsilon, value) == expected
            outcomes.append(expected)
    assert min(map(outcomes.count, [None, "dual.bound", "forest.phase2"])) > 50


def greedy(rng, sale, live, weights):
    """A feasible x that mostly serves the highest weighted prices first, and its value."""
    slack = {agent: 10**9 if b is None else b for agent, b in sale["budgets"].items()}
    spare = {item: sale["supply"].get(item, 1) for _, item in live}
    offers = [(a, j, b, limit) for (a, j), row in live.items() for b, limit in row]
    noise = {agent: rng.choice([1, 1, 1, 1 - Fraction(2, 10**30)]) for agent in slack}
    offers.sort(key=lambda offer: (-weights[offer[0]] * noise[offer[0]] * offer[2], -offer[2]))
    x, value = {agent: {} for agent in slack}, Fraction(0)
    for agent, item, price, limit in offers:
        share = min(slack[agent] / Fraction(price), spare[item], limit or 10**9)
        x[agent][item] = x[agent].get(item, 0) + share
        slack[agent] -= share * price
        spare[item] -= share
        value += share * price
    return x, value


def fault_of(instance, x, first, second, epsilon, value):
    def alphas(weights):
        return {agent: str(1 - weight) for agent, weight in weights.items()}

    shares = {agent: {item: str(share) for item, share in row.items()} for agent, row in x.items()}
    forest = {"x": shares, "epsilon": str(epsilon), "dual": alphas(second)}
    try:
        lp, weights = LpSolution(instance, forest), dual_range(instance, alphas(first), ())
        check_dual_bound(lp, gap(lp, weights, 0, lp.slack), value)
        check_forest(lp, weights, forest)
    except Rejected as error:
        return None if error.rule in ("forest.cycle", "forest.slack") else error.rule
    return None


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
        assert_best(room, [(p, [(b, n)]) for b, p, n in offers], False, best, rng)


def assert_best(room, bids, hard, best, rng):
    bids = [(p, kept) for p, row in bids if (kept := [(b, n) for b, n in row if b > p and n])]
    assert knapsack(room, bids, hard, -1) == best, (room, bids)
    enough = best + rng.randint(-2, 2)
    assert knapsack(room, bids, hard, enough) == max(best, enough)
    most, is_exact = relaxed(room, bids)
    assert most == best if is_exact else most >= best
    gains = sorted(
        (1 - Fraction(p, b) for p, row in bids for b, n in row for _ in range(b * n)), reverse=True
    )
    assert most == sum(gains[:room]) // 1


def test_the_knapsack_under_a_hard_budget():
    rng = random.Random(2)
    for _ in range(600):
        room, bids, choices = rng.randint(0, 40), [], []
        for _ in range(rng.randint(0, 3)):
            prices = sorted(rng.sample(range(1, 13), rng.randint(1, 3)), reverse=True)
            price, offers = rng.randint(0, 7), [(b, rng.randint(0, 3)) for b in prices]
            each = [b for b, copies in offers for _ in range(copies)]
            bids.append((price, offers))
            choices.append([(sum(each[:n]), price * n) for n in range(len(each) + 1)])
        sums = [(sum(b for b, _ in c), sum(p for _, p in c)) for c in product(*choices)]
        best = max(won - cost for won, cost in sums if won <= room)
        assert_best(room, bids, True, best, rng)


def test_rates_that_are_close_keep_their_order():
    small, large = (1, [(9, 1)]), [(501, [(1000, 1000)]), (500, [(1000, 1000)])]
    assert relaxed(10**6 + 9, [small, *large]) == (8 + 500_000, True)


def test_cycles_and_slack_against_networkx():
    rng, outcomes = random.Random(4), set()
    for _ in range(200):
        edges = rng.sample(list(product("abcd", "jklm")), rng.randint(1, 6))
        graph, x = networkx.Graph(edges), {}
        for agent, item in edges:
            x.setdefault(agent, {})[item] = "1"
        slack = {node for node in graph if rng.random() < 0.25}
        room = {node: graph.degree(node) + (node in slack) for node in graph}
        supply = {item: room[item] for _, item in edges}
        instance, expected = instance_of({a: room[a] for a in x}, x, supply), None
        if any(len(tree & slack) > 1 for tree in networkx.connected_components(graph)):
            expected = "forest.slack"
        if not networkx.is_forest(graph):
            expected = "forest.cycle"
        outcomes.add(expected)
        with pytest.raises(Rejected, match=expected) if expected else contextlib.nullcontext():
            lp = LpSolution(instance, {"x": x, "epsilon": "1", "dual": {}})
            forest_slack(lp, *forest_cycle(lp))
    assert len(outcomes) == 3


def test_cents_become_whole_numbers():
    section = {"budgets": {"a": "999/100"}, "bids": {"a": {"j": "1/8", "k": "2"}}, "supply": {}}
    sale = Sale(section, 1, Fraction)
    amounts = [sale.budgets["a"], *(bid[0].price for bid in sale.bids["a"].values())]
    assert (amounts, set(map(type, amounts))) == ([1998, 25, 400], {int})
    many = {"budgets": dict.fromkeys(map(str, range(150)), "1/2"), "supply": {}}
    assert Sale(many | {"bids": {a: {} for a in many["budgets"]}}, 1, Fraction).money.scale == 2
    section["bids"]["a"] = {str(k): f"1/{10**12 + k}" for k in range(40)}
    assert Sale(section, 1, Fraction).money.scale <= 10**18


def test_components_and_their_units():
    budgets = {"a": 12, "b": Fraction(9, 2), "c": 9, "d": 8, "idle": 1, "broke": 0, "rich": None}
    bids = {
        "a": {"j": Fraction(3, 5), "m": 0},
        "b": {"k": 7},
        "c": {"j": 3, "k": 6},
        "d": {"m": 4},
        "broke": {"j": 1, "m": 1},
        "rich": {"n": [{"bid": 12}, {"bid": 9}, {"bid": 1}]},
    }
    found = components_of(instance_of(budgets, bids, {"j": 0}, {"n": 2}))
    assert {item: (sorted(part.bids), part.unit) for item, part in found.items()} == {
        "j": (["a", "b", "c"], Fraction(3, 10)),
        "k": (["a", "b", "c"], Fraction(3, 10)),
        "m": (["d"], 4),
        "n": (["rich"], 3),
    }


def test_division_is_exact_on_every_mix_of_types():
    for rational in Fraction, fmpq:
        for x, y in product([7, rational(7, 2)], [2, rational(2, 3)]):
            true = Fraction(str(x)) / Fraction(str(y))
            assert str(Amounts(rational).divide(x, y)) == str(true)
            assert (type(quotient(x, y)), quotient(x, y)) == (int, true // 1)
