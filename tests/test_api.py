"""The public names, and the edge cases of an instance."""

import copy
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

import checker
import exact_mba
from exact_mba import InfeasibleError, InputError, InputWarning, Instance, audit, solve
from exact_mba.cli.main import main
from exact_mba.solver.settings import to_gap
from tests import instances
from tests.oracles import live_offers
from tests.solver.support import certified

SALE = Instance({"ann": 2, "bo": 5}, {"ann": {"lamp": 9}, "bo": {"lamp": 1, "pen": "1.5"}})


def test_the_public_names():
    names = {"InputError", "InputWarning", "Instance", "Solution", "read_instance", "solve"}
    names |= {"Audit", "InfeasibleError", "audit"}
    assert {getattr(exact_mba, name).__name__ for name in exact_mba.__all__} == names
    assert set(checker.__all__) == {"CheckError", "Claims", "Malformed", "Rejected", "check"}


@pytest.mark.parametrize("name", ["certificate.json", "certificate.json.gz"])
def test_a_solution_and_its_certificate(tmp_path, name):
    solution = solve(SALE)
    assert solution.allocation == {"ann": {"lamp": 1}, "bo": {"pen": 1}}
    numbers = solution.value, solution.bound, solution.lp_bound, solution.guarantee
    assert numbers == (3.5, 3.5, 3.5, 0.75)
    assert set(map(type, numbers)) == {Fraction}
    solution.allocation["ann"]["lamp"] = 7
    solution.write_certificate(tmp_path / name)
    claims = checker.check(tmp_path / name)
    assert (claims.value, claims.bound, claims.lp_bound, claims.guarantee) == numbers
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")


def test_a_certificate_that_compresses_like_a_bomb(tmp_path, monkeypatch):
    monkeypatch.setattr(checker.reading, "FREE_BYTES", 1000)
    solve(Instance({"a" * 10**6: 1}, {})).write_certificate(tmp_path / "c.json.gz")
    assert checker.check(tmp_path / "c.json.gz").value == 0


def test_instances_and_solutions_can_be_copied(tmp_path):
    assert pickle.loads(pickle.dumps(SALE)) == copy.deepcopy(SALE) == SALE
    solution = pickle.loads(pickle.dumps(solve(SALE)))
    solution.write_certificate(tmp_path / "c.json")
    assert checker.check(tmp_path / "c.json").value == solution.value == 3.5


@pytest.mark.parametrize("effort", [{"plain": True}, {"guide": False}, {"optimal": True}])
@pytest.mark.parametrize(
    ("data", "value"),
    [
        (({}, {}), 0),
        (({"a": 5}, {}, {"x": 2}), 0),
        (({"a": 0}, {"a": {"x": 1}}), 0),
        (({"a": 5}, {"a": {"x": 0}}), 0),
        (({"a": 5}, {"a": {"x": 1}}, {"x": 0}), 0),
        (({"a": 5, "b": 0, "c": 1}, {"a": {"x": 9, "y": 1}, "b": {"x": 9}}, {"y": 0}), 5),
        (({"x": 5}, {"x": {"x": 2}}, {"x": 10**99}), 5),
    ],
)
def test_edge_cases(data, value, effort):
    _, claims = certified(data, **effort)
    assert claims.value == claims.bound == value


def test_negative_bids_are_counted_and_left_out():
    with pytest.warns(InputWarning, match='left out 2 negative bids .agent "a", item "x"'):
        instance = Instance({"a": 5}, {"a": {"x": -1, "y": "-0.5", "z": 1}})
    assert instance.bids == {"a": {"z": 1}}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (({}, {"a": {"x": 1}}), 'agent "a" has bids but no budget'),
        (({"a": -1}, {}), 'budget "-1" is negative .agent "a"'),
        (({"a": 1}, {"a": {"x": "ten"}}), 'bid "ten" is not a number .agent "a", item "x"'),
        (({"a": 1}, {"a": {"x": float("nan")}}), "is not a number"),
        (({"a": 1}, {"a": {"x": True}}), "True is not a number"),
        (({"a": 1}, {"a": {"x": "1e999999999"}}), "exponent past the limit"),
        (({"a": "1" * 10_001}, {}), "more than 10,000 digits"),
        (({"a": 1}, {}, {"x": 1.5}), "not a whole number of copies"),
        (({"a": 1}, {}, {"x": 10**100}), "the limit for copies"),
        (({"a": 1, " a": 2}, {}), '"a" occurs twice'),
        (([1], {}), "budgets must be a mapping"),
    ],
)
def test_bad_instances(data, message):
    with pytest.raises(InputError, match=message):
        Instance(*data)


@pytest.mark.parametrize(
    "effort",
    [
        {"plain": True, "optimal": True},
        {"plain": True, "gap": 0.1},
        {"gap": -0.1},
        {"gap": "100%"},
        {"gap": "some"},
        {"time_limit": -1},
        {"time_limit": "5"},
        {"time_limit": float("nan")},
    ],
)
def test_bad_settings(effort):
    with pytest.raises(InputError):
        solve(SALE, **effort)


def test_an_audit(tmp_path):
    result = audit(SALE, {" bo ": {"lamp": 1.0, "pen": "1"}, "ann": {"lamp": 0}})
    assert result.allocation == {"bo": {"lamp": 1, "pen": 1}}
    assert (result.value, result.bound, result.lp_bound, result.optimal) == (2.5, 3.5, 3.5, False)
    assert repr(result) == "<Audit of value 2.50, bound 3.50>"
    result.allocation.clear()
    assert sum(row["amount"] for row in result.bills()) == 2.5
    result.write_certificate(tmp_path / "audit.json")
    claims = checker.check(tmp_path / "audit.json")
    assert (claims.kind, claims.value) == ("audit", 2.5)
    assert audit(SALE, tmp_path / "audit.json").value == 2.5


def test_an_infeasible_audit_lists_every_violation():
    with pytest.raises(InfeasibleError, match="2 violations") as caught:
        audit(SALE, {"ann": {"lamp": 2}, "cy": {"pen": 1}})
    assert pickle.loads(pickle.dumps(caught.value)).violations == [
        'agent "cy" is not in the instance',
        'item "lamp" is given 2 times, but its supply is 1',
    ]
    with pytest.raises(InputError, match=r'copies "-1" is not a whole number.*agent "ann"'):
        audit(SALE, {"ann": {"lamp": -1}})


def test_python_does_what_the_commands_do(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    solution = solve(SALE)
    solution.write_certificate("c.json")
    for subject, name in ("agent", "bo"), ("item", "lamp"):
        assert main(["explain", "c.json", f"--{subject}", name]) == 0
        assert capsys.readouterr().out == solution.explain(**{subject: name}) + "\n"
    for agent in None, "bo":
        solution.write_report("ours.html", agent=agent)
        assert (
            main(["report", "c.json", "-o", "theirs.html", *["--agent", "bo"] * bool(agent)]) == 0
        )
        assert Path("ours.html").read_bytes() == Path("theirs.html").read_bytes()
    assert [list(row.values()) for row in solution.bills()] == [
        ["ann", "lamp", 1, 9, 9],
        ["ann", None, None, None, -7],
        ["bo", "pen", 1, 1.5, 1.5],
    ]
    assert "3.50" in solution._repr_html_()
    assert pickle.loads(pickle.dumps(solution)) == solution


def test_progress_names_each_stage():
    stages = []
    solve(Instance(*instances.lumpy(1, 8)), progress=lambda stage, detail: stages.append(stage))
    assert list(dict.fromkeys(stages)) == ["LP", "rounding", "searching"]


@pytest.mark.parametrize("gap", [0.001, "0.1%", " 0.001 ", Fraction(1, 1000)])
def test_a_gap_is_a_share(gap):
    assert to_gap(gap) == Fraction(1, 1000)


def test_prices_prove_the_lp_bound():
    for seed in range(40):
        stated = instances.with_terms(seed)
        solution = solve(Instance(**stated), plain=True)
        alpha, price = solution.prices().values()
        sale = Instance(**stated)
        assert alpha.keys() == sale.budgets.keys() and price.keys() == sale.supply.keys()
        bound = sum(alpha[agent] * (budget or 0) for agent, budget in sale.budgets.items())
        bound += sum(price[item] * copies for item, copies in sale.supply.items())
        for (agent, item), offers in live_offers(stated).items():
            for bid, copies in offers:
                surplus = max((1 - alpha[agent]) * bid - price[item], 0)
                bound += surplus * min(copies or 10**99, sale.supply[item])
        assert bound == solution.lp_bound, seed
