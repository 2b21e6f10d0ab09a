"""Both phases agree with a textbook simplex, from every kind of start."""

import random
from fractions import Fraction

import networkx
import numpy as np
import pytest

from exact_mba import Instance, solve
from exact_mba.base.amounts import to_fraction
from exact_mba.model.instance import ledger_of
from exact_mba.solver.lp import simplex
from exact_mba.solver.lp.exact import solve_lp
from exact_mba.solver.lp.working_set import Basis, limited
from tests import instances
from tests.oracles import capped_bids, textbook_lp, textbook_lp_with_terms
from tests.solver import support


def both_phases(optimum):
    whole = int(optimum.fixed.sum())
    return to_fraction(optimum.value), whole + sum(map(to_fraction, optimum.x.values()))


def random_basis(problem, seed):
    """Any edges and roots at all: cycles, trees with two roots and trees with none."""
    rng = random.Random(seed)
    usable = problem.with_edges(problem.supply[problem.item] > 0)
    sizes = len(usable.bid), problem.agents, problem.items, len(usable.bid)
    *parts, full = (np.array([rng.random() < 0.4 for _ in range(n)], dtype=bool) for n in sizes)
    return Basis(*parts, full & limited(usable) & ~parts[0])


@pytest.mark.parametrize("guide", [True, False])
@pytest.mark.parametrize("seed", range(120))
def test_both_phases_match_the_textbook(seed, guide):
    budgets, bids, supply = instances.small(seed, agents=5, items=7)
    solution = solve(Instance(budgets, bids, supply), plain=True, guide=guide)
    forest = solution.forest()
    total = sum(x for _, _, x in forest.edges(data="x"))
    assert (solution.lp_bound, total) == textbook_lp(budgets, capped_bids(budgets, bids), supply)
    assert networkx.is_forest(forest)
    assert sum(edge["x"] * edge["bid"] for *_, edge in forest.edges(data=True)) == solution.lp_bound


@pytest.mark.parametrize("seed", range(25))
def test_the_start_changes_neither_phase(seed):
    problem = support.problem(instances.market(seed, 20, 120))
    guided = both_phases(solve_lp(problem))
    assert both_phases(solve_lp(problem, guide=False)) == guided
    assert both_phases(solve_lp(problem, start=random_basis(problem, seed))) == guided


@pytest.mark.parametrize("patience", [0, simplex.PATIENCE])
@pytest.mark.parametrize("seed", range(60))
def test_a_wrong_basis_is_repaired_under_either_pivot_rule(monkeypatch, seed, patience):
    monkeypatch.setattr(simplex, "PATIENCE", patience)
    budgets, bids, supply = instances.market(seed, 4, 7, degree=3)
    problem = support.problem((budgets, bids, supply))
    optimum = solve_lp(problem, start=random_basis(problem, seed))
    assert both_phases(optimum) == textbook_lp(budgets, capped_bids(budgets, bids), supply)


@pytest.mark.parametrize("seed", range(30))
def test_differences_that_doubles_cannot_see(seed):
    rng = random.Random(seed)
    budgets, bids, supply = instances.market(seed, 4, 6, degree=3)
    bids = {
        agent: {item: bid + Fraction(rng.randint(-3, 3), 10**40) for item, bid in row.items()}
        for agent, row in bids.items()
    }
    _, claims = support.certified((budgets, bids, supply), plain=True)
    assert claims.lp_bound == textbook_lp(budgets, capped_bids(budgets, bids), supply)[0]


@pytest.mark.parametrize("seed", range(30))
def test_amounts_of_wildly_different_sizes(seed):
    rng = random.Random(seed)

    def amount():
        return rng.randint(1, 9) * Fraction(10) ** rng.choice([-400, -20, 0, 0, 20, 400])

    budgets = {agent: amount() for agent in "abc"}
    bids = {agent: {item: amount() for item in "wxyz"} for agent in budgets}
    supply = {"w": 10 ** rng.choice([0, 3, 40])}
    _, claims = support.certified((budgets, bids, supply))
    assert claims.lp_bound == textbook_lp(budgets, capped_bids(budgets, bids), supply)[0]


@pytest.mark.parametrize("seed", range(160))
def test_both_phases_match_the_textbook_under_any_terms(monkeypatch, seed):
    sale = instances.with_terms(seed)
    problem, expected = support.problem(sale), textbook_lp_with_terms(sale)
    scale = ledger_of(Instance(**sale)).scale
    found = [solve_lp(problem), solve_lp(problem, guide=False)]
    for patience in simplex.PATIENCE, 0:
        monkeypatch.setattr(simplex, "PATIENCE", patience)
        found.append(solve_lp(problem, start=random_basis(problem, seed)))
    assert {(value / scale, total) for value, total in map(both_phases, found)} == {expected}


@pytest.mark.parametrize("seed", range(1, 33, 2))
def test_the_start_changes_neither_phase_with_schedules(seed):
    problem = support.problem(instances.with_terms(seed, instances.market(seed, 20, 80)))
    guided = both_phases(solve_lp(problem))
    assert both_phases(solve_lp(problem, guide=False)) == guided
    assert both_phases(solve_lp(problem, start=random_basis(problem, seed))) == guided
