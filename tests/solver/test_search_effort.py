"""What each effort achieves, when it stops, and that only a clock can change its result."""

import itertools
import os
import subprocess
import time
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pytest

from exact_mba import Instance, pipeline, read_instance, solve
from exact_mba.certifying.self_check import self_check
from exact_mba.solver.lp.exact import solve_lp
from exact_mba.solver.search import driver, effort
from exact_mba.solver.search.bounding.tree import Account
from exact_mba.solver.search.costs import costs_of
from exact_mba.solver.search.highs import Highs
from exact_mba.solver.search.improving.chains import by_chains
from exact_mba.solver.search.improving.program import Program, Regions
from exact_mba.solver.search.improving.second_core import on_second_core
from exact_mba.solver.search.improving.transfers import without_gaining_transfers
from exact_mba.solver.search.knapsacks.demand import TOP, Wanted, demand, market_of
from exact_mba.solver.search.knapsacks.lagrangian import Lagrangian
from exact_mba.solver.search.parameters import (
    SECOND,
    Branching,
    ColumnGeneration,
    Improving,
    Schedule,
    Work,
)
from exact_mba.solver.search.ranges import whole_ranges
from exact_mba.solver.search.tidy import refilled, tidied
from exact_mba.solver.settings import Settings
from tests import instances
from tests.oracles import live_offers, optimum_with_terms
from tests.solver.support import NO_SEARCH, certificate_bytes, certified, finished, problem

EXAMPLES = Path(__file__).parents[2] / "certificates"


def start_of(data):
    """The costs of a sale, and a poor allocation."""
    sale = problem(data)
    return costs_of(sale, solve_lp(sale)), tidied(sale, 0 * sale.bid)


@pytest.mark.parametrize("name", ["ad-sale.csv", "spectrum.csv", "two-agents.json"])
def test_the_default_proves_the_examples(name):
    assert solve(read_instance(EXAMPLES / name)).optimal


def test_the_default_proves_small_sales():
    for seed in range(8):
        assert certified(instances.with_terms(seed, instances.market(seed, 6, 12, 3)))[1].optimal


def test_the_default_bounds_a_crowd_by_its_knapsacks():
    rng = np.random.default_rng(1)
    bids = {f"a{i}": dict(enumerate(rng.integers(40, 100, 5).tolist())) for i in range(600)}
    _, claims = certified((dict.fromkeys(bids, 100), bids, dict.fromkeys(range(5), 160)))
    assert claims.value >= Fraction(998, 1000) * claims.bound
    assert claims.bound < Fraction(98, 100) * claims.lp_bound


def test_equal_components_share_a_proof_and_each_pays_for_it(monkeypatch):
    bids = {(k, a): {f"lamp{k}": 2, f"own{k}{a}": 1} for k in range(40) for a in "ab"}
    data = {str(a): 2 for a in bids}, {str(a): row for a, row in bids.items()}
    assert certified(data)[1].bound == 120
    monkeypatch.setattr(Schedule, "light_check", Work(1_000, 0))
    monkeypatch.setattr(Schedule, "tiny_proofs", 0)
    assert 120 < certified(data)[1].bound < 160


def test_the_default_proves_thousands_of_equal_agents():
    """Each takes two copies, for 4, and each other copy earns 1."""
    agents = [f"a{i}" for i in range(10_000)]
    solution = solve(
        Instance(dict.fromkeys(agents, 5), {a: {"x": 2} for a in agents}, {"x": 23_000})
    )
    assert solution.value == solution.bound == 4 * 10_000 + 3_000


def test_a_gap_stops_the_search_as_soon_as_it_is_proved():
    data = instances.lumpy(1)
    loose, tight = (certified(data, gap=Fraction(1, parts))[1] for parts in (5, 200))
    assert loose.bound == int(loose.lp_bound)
    assert Fraction(4, 5) <= loose.value / loose.bound < Fraction(199, 200)
    assert tight.value / tight.bound >= Fraction(199, 200)


def test_a_run_that_ends_by_itself_depends_on_neither_clock_nor_cores(monkeypatch):
    monkeypatch.setattr(Schedule, "proofs", Work(0, 0))
    monkeypatch.setattr(Schedule, "tiny_proofs", 0)
    monkeypatch.setattr(Schedule, "patience", 1)
    data = instances.lumpy(2, agents=25)
    first = certificate_bytes(data, optimal=True)
    ticks = itertools.count()
    monkeypatch.setattr(effort, "monotonic", lambda: next(ticks))
    assert certificate_bytes(data, optimal=True, time_limit=10**9, without={"second core"}) == first


@pytest.mark.parametrize("ticks", [3, 30, 100, 300, 1000])
def test_the_clock_may_stop_a_proof_anywhere(monkeypatch, ticks):
    clock = itertools.count()
    monkeypatch.setattr(effort, "monotonic", lambda: next(clock))
    sale = instances.with_terms(5, instances.market(3, 6, 10))
    _, claims = certified(sale, optimal=True, time_limit=ticks, without={"second core"})
    assert claims.guarantee * claims.lp_bound <= claims.value <= claims.bound
    assert ticks > 30 or not claims.optimal


@pytest.mark.parametrize("settings", [{"optimal": True}, {"keeps_best": True}])
def test_an_interrupt_passes_unless_a_timed_search_keeps_its_best(settings):
    def progress(stage, _):
        if stage == "searching":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pipeline.run(Instance(*instances.lumpy(1)), Settings(**settings), progress)


def test_the_second_core_finds_the_optimum_and_is_then_ended(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    data, found, started, popen = instances.lumpy(1, agents=8), [], [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1]
    )
    costs, copies = start_of(data)
    with on_second_core(costs, copies, 60, found):
        while started[0].poll() is None:
            time.sleep(0.01)
    assert (
        costs.problem.value(copies) < costs.problem.value(found[0]) == solve(Instance(*data)).bound
    )
    with on_second_core(*start_of(instances.lumpy(1)), 60, []):
        pass
    assert started[1].returncode is not None


def test_the_second_cores_result_counts_when_the_clock_stops_the_search(monkeypatch):
    sale = Instance(*instances.lumpy(1, agents=8))
    best = pipeline.run(sale, Settings())

    def finds_it_as_time_ends(_costs, _copies, _seconds, found):
        found.append(best.copies)
        raise effort.OutOfTime

    monkeypatch.setattr(driver, "on_second_core", finds_it_as_time_ends)
    assert pipeline.run(sale, Settings(without=NO_SEARCH)).value < best.value
    settings = Settings(time_limit=60, without=NO_SEARCH - {"second core"})
    assert pipeline.run(sale, settings).value == best.value


@pytest.mark.parametrize("hard", [False, True])
def test_chains_fill_budgets_to_the_cent(hard):
    prices = np.random.default_rng(1).integers(1_000, 9_999, 36).tolist()
    budgets = {agent: sum(prices[k::3]) for k, agent in enumerate("abc")}
    bids = {agent: dict(enumerate(prices)) for agent in budgets}
    costs, copies = start_of({"budgets": budgets, "bids": bids, "hard_budgets": hard})
    values = [costs.problem.value(copies)]
    while values[-1] < sum(prices) - 1_000 * hard and len(values) < 100:
        copies = tidied(costs.problem, by_chains(costs, copies, len(values), effort.Effort(), 1e6))
        values.append(costs.problem.value(copies))
    assert values == sorted(values)
    assert values[0] < sum(prices) - 1_000 * hard <= values[-1]


def test_the_integer_program_has_the_optimum_with_every_mix_of_terms():
    for seed in range(48):
        base = instances.market(seed, 3, 3, degree=2)
        sale = instances.with_terms(seed, (*base[:2], {}))
        if not live_offers(sale):
            continue
        costs, copies = start_of(sale)
        found, everything = [copies], np.ones(len(copies) + 3, dtype=bool)
        Program(costs, copies, everything, everything[3:]).search(60, found.append)
        assert (refilled(costs.problem, found[-1]) == found[-1]).all() or not sale["hard_budgets"]
        assert costs.problem.value(found[-1]) == optimum_with_terms(sale), seed


def test_a_region_that_cannot_grow_gets_more_nodes_up_to_a_limit(monkeypatch):
    costs, copies = start_of(instances.lumpy(1, agents=8))
    regions, given = Regions(), []
    monkeypatch.setattr(Program, "search_briefly", lambda _, __, n: given.append(n) or copies)
    for turn in range(40):
        regions(costs, copies, turn, effort.Effort(60), SECOND)
    assert given == sorted(given)
    assert given[0] < given[-2] == given[-1] == Improving.nodes * Improving.more_nodes


@pytest.mark.parametrize("seed", range(0, 32, 2))
def test_the_bound_in_doubles_is_the_exact_one(seed):
    sale = problem(instances.with_terms(seed, instances.market(seed, 5, 25)))
    market, work = market_of(sale), effort.Effort()
    lagrangian, ranges = Lagrangian(sale, work), whole_ranges(sale)
    whole = np.random.default_rng(seed).integers(0, 80, sale.items)
    exact = finished(lagrangian.evaluate(whole * lagrangian.grid.scale, ranges, 10**9))
    low, high = (side * 1.0 for side in ranges)
    bound, _ = demand(market, whole * TOP / market.unit, low, high, Wanted(1), work)
    assert bound * market.unit / TOP == pytest.approx(exact.bound, abs=1e-6)


def test_the_search_leaves_time_to_check_its_proof(monkeypatch):
    monkeypatch.setattr(effort, "monotonic", lambda: 0)
    timed = effort.Effort(10)
    Account(20 * SECOND, timed).pay(3 * SECOND)
    assert timed.seconds_left() == 7


def test_the_last_pass_ends_with_the_round_in_which_the_time_is_up():
    """The one buyer can take a copy from only one holder in each round."""
    bids = {f"a{j}": {j: 1} for j in range(5)} | {"buyer": dict.fromkeys(range(5), 2)}
    sale = problem((dict.fromkeys(bids, 10), bids, {}))
    copies = (sale.bid == 1).astype(sale.bid.dtype)
    late, free = (without_gaining_transfers(sale, copies, effort.Effort(s)) for s in (0, None))
    assert (sale.value(late), sale.value(free)) == (6, 10)


def test_many_knapsacks_do_little_between_two_looks_at_the_clock(monkeypatch):
    """At prices in proportion to the bids, each knapsack is a subset sum with many states."""
    monkeypatch.setattr(ColumnGeneration, "all_states", 1_000)
    prices = np.random.default_rng(1).integers(10**5, 10**6, 16)
    bids = {f"a{i}": dict(enumerate(prices.tolist())) for i in range(50)}
    sale = problem(({a: 4 * 10**6 + i for i, a in enumerate(bids)}, bids, {}))
    market, work, steps = market_of(sale), effort.Effort(), []
    monkeypatch.setattr(work, "spend", steps.append)
    halves = np.bincount(sale.item, market.bid) / len(bids) / 2
    demand(market, halves, 0 * market.bid, 1 + 0 * market.bid, Wanted(1), work)
    assert len(steps) > 12
    assert max(steps) < 1_000


@pytest.mark.parametrize("call", ["run", "addCols", "addRows", "changeColsBounds", "getInfoValue"])
def test_a_failing_highs_changes_no_claim_and_no_byte(monkeypatch, call):
    """Every third call fails, and the count of pivots that it leaves behind is garbage."""
    # So that both trees get a turn before the sale is closed.
    monkeypatch.setattr(Branching, "few_copies", 0)
    real, garbage = getattr(highspy.Highs, call), itertools.count(10**5, 10**5)
    sale, texts = instances.with_terms(5, instances.market(3, 4, 5, degree=3)), set()
    for _ in range(2):
        calls, failed = itertools.count(1), []

        def failing(*arguments, calls=calls, failed=failed):
            if next(calls) % 3:
                return real(*arguments)
            failed.append(error := highspy.HighsStatus.kError)
            return (error, next(garbage)) if call == "getInfoValue" else error

        monkeypatch.setattr(highspy.Highs, call, failing)
        texts.add(text := certificate_bytes(sale, without={"chains", "messages"}))
        assert failed
    assert len(texts) == 1
    assert self_check(text).value <= optimum_with_terms(sale) <= self_check(text).bound


@pytest.mark.filterwarnings("error")
def test_highs_knows_all_our_options():
    highs = Highs.for_simplex()
    highs.make_whole(highs.add_columns(np.ones(1), (np.zeros(1), np.full(1, 2.5))))
    assert highs.search_briefly(effort.Effort(60), nodes=1).tolist() == [2]
    with pytest.warns(RuntimeWarning, match="rejects no_such_option"):
        Highs(no_such_option=1)
