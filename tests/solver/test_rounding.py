"""The guarantee, and every re-solve against a textbook simplex."""

import random
from fractions import Fraction

import pytest

from exact_mba.solver.rounding import support
from tests import instances
from tests.oracles import capped_bids, optimum, textbook_lp, value_of
from tests.solver.support import certified


def test_the_tight_example():
    bids = {"ann": {"lamp": 2, "pen": 1}, "bo": {"lamp": 2, "mug": 1}}
    _, claims = certified(({"ann": 2, "bo": 2}, bids), plain=True)
    assert (claims.value, claims.lp_bound, claims.bound) == (3, 4, 4)
    assert claims.guarantee == Fraction(3, 4)


@pytest.mark.parametrize("plain", [True, False])
@pytest.mark.parametrize("seed", range(150))
def test_the_optimum_lies_between_value_and_bound(seed, plain):
    budgets, bids, supply = data = instances.small(seed)
    document, claims = certified(data, plain=plain)
    assert claims.value == value_of(budgets, bids, document["allocation"])
    assert claims.value <= optimum(budgets, bids, supply) <= claims.bound <= claims.lp_bound
    assert claims.value >= claims.guarantee * claims.lp_bound
    shares = [bid / budgets[agent] for (agent, _), bid in capped_bids(budgets, bids).items()]
    assert claims.guarantee == (Fraction(3, 4) if plain else 1 - max(shares, default=0) / 4)


def re_solves(document, budgets, bids, supply):
    """For each step, the value of x after it, and the optimum of the LP that it leaves."""
    budgets, bids = dict(budgets), capped_bids(budgets, bids)
    x = {(a, j): Fraction(n) for a, row in document["forest"]["x"].items() for j, n in row.items()}
    supply = {item: supply.get(item, 1) for _, item in x}
    for step in document["steps"]:
        agent, lie = step["agent"], step.get("lie", {"item": None, "shifts": []})
        for item, copies in step["copies"].items():
            supply[item] -= copies
            x[agent, item] -= copies
        x = {(a, j): n for (a, j), n in x.items() if a != agent or j == lie["item"]}
        if lie["item"]:
            budgets[agent] = bids[agent, lie["item"]] = Fraction(lie["bid"])
        best, _ = textbook_lp(budgets, {edge: bids[edge] for edge in x}, supply)
        for shift in lie["shifts"]:
            path, gained = [agent, *shift["path"]], Fraction(shift["amount"])
            for k in range(0, len(path), 2):
                if k:
                    x[path[k], path[k - 1]] -= gained
                if k + 1 < len(path):
                    gained *= bids[path[k], path[k - 1]] / bids[path[k], path[k + 1]] if k else 1
                    x[path[k], path[k + 1]] += gained
        x = {edge: share for edge, share in x.items() if share}
        yield sum(bids[edge] * share for edge, share in x.items()), best, len(lie["shifts"])


@pytest.mark.parametrize(("plain", "crowd"), [(True, support.CROWD), (False, 1)])
def test_every_re_solve_reaches_the_optimum(monkeypatch, plain, crowd):
    monkeypatch.setattr(support, "CROWD", crowd)
    shifts = []
    for seed in range(80):
        data = instances.market(seed, 6, 9, degree=3) if seed % 2 else instances.small(seed, 6, 8)
        for reached, best, count in re_solves(certified(data, plain=plain)[0], *data):
            assert reached == best, seed
            shifts.append(count)
    assert shifts.count(1) > 50
    assert max(shifts) > 1


@pytest.mark.parametrize("seed", range(12))
def test_large_trees(seed):
    document, claims = certified(instances.market(seed, 150, 400), plain=True)
    assert claims.value >= claims.lp_bound * 3 / 4
    assert all(Fraction(step["phi_delta"]) >= 0 for step in document["steps"])


def test_a_crowd_seldom_shifts_a_long_amount():
    rng = random.Random(1)
    budgets = {agent: rng.randint(20_000, 40_000) for agent in range(1000)}
    bids = {agent: {"x": rng.randint(7_000, 9_000)} for agent in budgets}
    document, _ = certified((budgets, bids, {"x": 3000}), plain=True)
    lies = [step["lie"] for step in document["steps"] if "lie" in step]
    amounts = [shift["amount"] for lie in lies for shift in lie["shifts"]]
    assert len(amounts) > 700
    assert sum(len(amount) > 40 for amount in amounts) < len(amounts) / 20
