"""Award by revenue under rules, against enumeration. EXACT_MBA_SALES=2000 tries that many sales."""

import json
import os
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from checker import Rejected
from checker.guard import unguarded
from exact_mba.solver.search import driver
from exact_mba.solver.search.bounding.linear_branching import LinearProver
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.improving.chains import by_chains
from exact_mba.solver.search.improving.passing import by_messages
from exact_mba.solver.search.improving.program import Program
from exact_mba.solver.search.parameters import FirstOrder, Schedule
from tests.ruled.oracle import Sale, random_sale
from tests.solver.support import NO_LOCAL_SEARCH, NO_SEARCH, certified

SEEDS = range(int(os.environ.get("EXACT_MBA_SALES", 60)))


def tight_sale(seed):
    """Unlike `random_sale`, its prices seldom tie, so that most optima need a tree."""
    draw = random.Random(seed)
    agents, items = ["ann", "bo", "cy"], ["oak", "ash", "elm"][: draw.randint(2, 3)]

    def offer():
        copies = draw.randint(1, 4)
        minimum = draw.choice([0, 0, copies, draw.randint(0, copies)])
        return {"bid": draw.randint(3, 12), "copies": copies, "min": minimum, "order": 1}

    def limit(name):
        size = {"copies": draw.randint(2, 6)}, {"amount": Fraction(draw.randint(30, 150), 3)}
        whose, which = (draw.choice([None, draw.sample(n, draw.randint(1, 2))]) for n in names)
        return {"name": name, "agents": whose, "items": which, **draw.choice(size)}

    names = agents, items
    return {
        "budgets": {agent: draw.choice([None, *draw.sample(range(8, 45), 2)]) for agent in agents},
        "bids": {
            agent: {item: [offer() for _ in range(draw.choice([0, 1, 1, 2]))] for item in items}
            for agent in agents
        },
        "supply": {item: draw.randint(2, 5) for item in items},
        "reserves": dict.fromkeys(items, 0),
        "hard_budgets": draw.random() < 0.4,
        "rules": {
            "multiples": {item: draw.choice([1, 1, 1, 2]) for item in items},
            "limits": [limit(f"cap {k}") for k in range(draw.randint(1, 3))],
        },
    }


def small_sales():
    """Each with its optimum."""
    for seed in SEEDS:
        stated = tight_sale(seed) if seed % 3 else random_sale(seed, award="revenue")
        stated["supply"] = {item: min(copies, 5) for item, copies in stated["supply"].items()}
        sale = Sale(stated)
        yield seed, stated, max(map(sale.value, sale.all_feasible()))


@pytest.fixture(scope="module")
def sales():
    return list(small_sales())


@pytest.mark.parametrize(
    "without", [set(), NO_LOCAL_SEARCH | {"knapsacks"}, NO_LOCAL_SEARCH | {"plain LP"}], ids=len
)
def test_optimal_equals_enumeration_and_no_lower_bound_verifies(sales, without):
    kinds = Counter()
    for seed, stated, optimum in sales:
        document, claims = certified(stated, optimal=True, without=without)
        assert claims.value == claims.bound == optimum, seed
        for entry in document["proof"]["components"]:
            kinds.update(key for node in entry["tree"] for key in node)
            lower = entry | {"bound": str(Fraction(entry["bound"]) - Fraction(1, 1000))}
            with pytest.raises(Rejected, match="prices give"):
                unguarded(json.dumps(document | {"proof": {"components": [lower]}}).encode())
    assert min(kinds[kind] for kind in ("offer", "limits", "exceeded")) > 0


def test_the_rough_lp_gives_a_true_bound_that_counts_the_limits(sales, monkeypatch):
    simplex = [certified(stated, without=NO_SEARCH)[1] for _, stated, _ in sales]
    monkeypatch.setattr(Schedule, "simplex_offers", 0)
    rough = [certified(stated, without=NO_SEARCH)[1] for _, stated, _ in sales]
    assert all(c.value <= best <= c.bound for c, (*_, best) in zip(rough, sales, strict=True))
    assert sum(c.bound for c in rough) < Fraction(1005, 1000) * sum(c.bound for c in simplex)
    assert sum(c.bound for c in rough) < Fraction(9, 10) * sum(c.lp_bound for c in rough)


def test_a_start_from_both_solutions_keeps_the_simplex_bound(sales, monkeypatch):
    simplex = [certified(stated, without=NO_SEARCH)[1] for _, stated, _ in sales]
    monkeypatch.setattr(FirstOrder, "least_offers", 0)
    for alone, (seed, stated, optimum) in zip(simplex, sales, strict=True):
        _, claims = certified(stated, without=NO_SEARCH)
        assert claims.value <= optimum <= claims.bound == alone.bound, seed


def test_copies_that_cannot_fit_are_cut_off_without_a_choice_of_branch(monkeypatch):
    monkeypatch.delattr(LinearProver, "_choose")
    bids = {f"a{i}": {"oak": [{"bid": 60 + i, "copies": 2}]} for i in range(4)}
    limits = [{"name": agent, "agents": [agent], "amount": 100} for agent in bids]
    sale = {"budgets": dict.fromkeys(bids), "bids": bids, "supply": {"oak": 7}}
    document, claims = certified(sale | {"rules": {"limits": limits}})
    [entry] = document["proof"]["components"]
    assert claims.value == claims.bound == 60 + 61 + 62 + 63
    kinds = [next(k for k in ("at", "prices", "exceeded") if k in node) for node in entry["tree"]]
    assert kinds == ["at"] * 4 + ["prices"] + ["exceeded"] * 4


@pytest.fixture
def started(monkeypatch):
    """For a sale, the search's costs and an empty allocation, or None if no search was needed."""
    seen, costs_under_rules = [], driver.costs_under_rules
    monkeypatch.setattr(
        driver, "costs_under_rules", lambda *a: seen.append(costs_under_rules(*a)) or seen[-1]
    )

    def start_of(stated):
        seen.clear()
        certified(stated, without=NO_SEARCH)
        return (seen[0], 0 * seen[0].problem.bid) if seen else None

    return start_of


def keeps_the_rules(problem, copies):
    is_allowed = (copies == 0) | ((problem.minimum <= copies) & (copies <= problem.limit))
    return is_allowed.all() and (problem.binding_rows.slack(copies) >= 0).all()


def test_the_integer_program_has_the_optimum(sales, started):
    for seed, stated, optimum in sales:
        if seed % 3 and (begun := started(stated)):
            (costs, copies), found, everything = begun, [], np.ones(50, dtype=bool)
            Program(costs, copies, everything, everything[: len(copies)]).search(60, found.append)
            best = found[-1] if found else copies
            assert keeps_the_rules(costs.problem, best), seed
            assert costs.problem.value(best) == optimum, seed


@pytest.mark.parametrize("method", [by_chains, by_messages])
@pytest.mark.parametrize("size", [{"copies": 5}, {"amount": 2_500}])
def test_a_local_search_gains_within_the_limits(started, method, size):
    draw, agents = random.Random(1), [f"a{i}" for i in range(12)]
    bids = {a: {f"i{j}": draw.randint(100, 999) for j in draw.sample(range(30), 9)} for a in agents}
    limits = [{"name": f"pair {k}", "agents": agents[k : k + 2], **size} for k in range(0, 12, 2)]
    sale = {"budgets": dict.fromkeys(agents, 1_600), "bids": bids, "rules": {"limits": limits}}
    costs, copies = started(sale)
    for turn in range(30):
        proposal = method(costs, copies, turn, Effort(), 1e6)
        if keeps_the_rules(costs.problem, proposal):
            copies = max(copies, proposal, key=costs.problem.value)
    assert costs.problem.value(copies) > 0.75 * costs.lp_bound


@pytest.mark.parametrize(("budget", "value"), [(2_000, 997), (480, 990)])
def test_a_chain_moves_a_copy_within_a_team_if_that_earns_more(started, budget, value):
    bids = {"ann": {"oak": 500, "ash": 490, "elm": 900}, "bo": {"ash": 497}}
    limits = [{"name": "both", "agents": ["ann", "bo"], "amount": 1_005}]
    sale = {"budgets": {"ann": 2_000, "bo": budget}, "bids": bids, "rules": {"limits": limits}}
    costs, _ = started(sale)
    copies = np.isin(costs.problem.bid, [500, 490]).astype(int)
    proposals = [by_chains(costs, copies, turn, Effort(), 1e6) for turn in range(10)]
    assert all(keeps_the_rules(costs.problem, proposal) for proposal in proposals)
    assert max(map(costs.problem.value, proposals)) == value


@pytest.mark.parametrize("many", [10**12, 10**40])
def test_huge_counts_keep_the_rules(many):
    bids = {
        "ann": {"sand": [{"bid": 5, "copies": 7 * many, "min": 7 * many}]},
        "bo": {"sand": [{"bid": 4, "copies": 9 * many}]},
        "cy": {"sand": [{"bid": 3, "copies": 9 * many}]},
    }
    limits = [{"name": "cap", "agents": ["bo"], "amount": 8 * many + Fraction(1, 3)}]
    rules = {"limits": limits, "multiples": {"sand": 10}}
    sale = {"budgets": dict.fromkeys(bids), "bids": bids, "supply": {"sand": 10 * many + 7}}
    _, claims = certified(sale | {"rules": rules})
    assert claims.value == (35 + 8 + 3) * many < claims.lp_bound
    # The prices come from doubles.
    assert claims.bound <= claims.value * (1 + Fraction(1, 10**14))


def test_a_time_limit_of_nothing_still_keeps_the_rules(sales):
    for seed, stated, optimum in sales[:20]:
        _, claims = certified(stated, time_limit=0)
        assert claims.value <= optimum <= claims.bound, seed
