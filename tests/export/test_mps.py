import json
import re
import shutil
import subprocess
from decimal import Decimal
from fractions import Fraction
from itertools import product

import highspy
import pytest

import checker
from exact_mba.cli.main import main
from exact_mba.export.mps import mps
from tests.oracles import optimum_with_terms
from tests.report import support
from tests.report.support import TWO_AGENTS, certify

OVERSPENDING = {"budgets": {"ann": 3}, "bids": {"ann": {"pen": 2}}, "supply": {"pen": 5}}


def export(certificate):
    path = certificate.with_name("model.mps")
    assert main(["export", str(certificate), "-o", str(path)]) == 0
    return path


def comments(path):
    return re.findall(r"(?m)^\* (.*)", path.read_text("ascii").replace("\n*+", ""))


def solved(path, relaxed=False):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solve_relaxation", relaxed)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    scale = next((float(text) for text in comments(path)[2:] if text[0].isdigit()), 1)
    return highs.getObjectiveValue() / scale


def optimum(instance):
    """By enumeration, on the bids as stated. Giving a copy away never lowers the value."""
    budgets, bids = instance["budgets"], instance["bids"]
    supply = {j: 1 for row in bids.values() for j in row} | instance.get("supply", {})
    copies = [item for item, count in supply.items() for _ in range(count)]
    amounts = {(a, j): Fraction(bid) for a, row in bids.items() for j, bid in row.items()}

    def value(owners):
        won = dict.fromkeys(budgets, 0)
        for agent, item in zip(owners, copies, strict=True):
            won[agent] += amounts.get((agent, item), 0)
        return sum(min(Fraction(budgets[agent]), won[agent]) for agent in budgets)

    return max(map(value, product(budgets, repeat=len(copies))))


@pytest.mark.parametrize(
    "instance",
    [
        TWO_AGENTS,
        OVERSPENDING,
        support.EMPTY,
        support.NO_BIDS,
        support.ZEROS,
        *map(support.random_instance, range(15)),
    ],
)
def test_highs_finds_the_optimum_and_the_lp_bound(tmp_path, instance):
    certificate = certify(tmp_path, instance)
    path = export(certificate)
    assert solved(path) == pytest.approx(float(optimum(instance)), abs=1e-5)
    assert solved(path, relaxed=True) == pytest.approx(float(checker.check(certificate).lp_bound))


@pytest.mark.parametrize(
    "bid",
    ["0.1", "1200", "0.0009765625", "100000000000000001", "1e400", "2.5e-400", "7" * 5000],
    ids=lambda bid: bid[:20],
)
def test_a_decimal_is_written_exactly(tmp_path, capsys, bid):
    path = export(certify(tmp_path, {"budgets": {"ann": bid}, "bids": {"ann": {"pen": bid}}}))
    written = re.search(r"x1_1 agent1 -(\S+) item1 1\n", path.read_text())[1]
    assert Decimal(written) == Decimal(bid)
    out, err = capsys.readouterr()
    assert "multiplied" not in out
    assert ("a floating-point solver may" in err) == (not 1e-9 < Decimal(bid) < 1e15)


def test_other_amounts_are_scaled_and_the_user_is_told(tmp_path, capsys):
    path = export(certify(tmp_path, {"budgets": {"ann": "1/2"}, "bids": {"ann": {"pen": "1/3"}}}))
    assert "multiplied by 6. Divide the objective" in capsys.readouterr().out
    assert "multiplied by 6 Divide the objective" in " ".join(comments(path))
    assert "x1_1 agent1 -2 " in path.read_text()
    assert "UP BOUND y1 3\n" in path.read_text()


def test_names_are_only_in_short_comments_and_can_be_read_back(tmp_path):
    path = export(certify(tmp_path, support.hostile()))
    assert all(len(line) < 80 and line.isprintable() for line in path.read_text().split("\n"))
    names = dict(text.split(" ", 1) for text in comments(path)[4:])
    for k, name in enumerate(sorted(support.HOSTILE), 1):
        assert json.loads(names[f"agent{k}"]) == json.loads(names[f"item{k}"]) == name
    assert solved(path) == pytest.approx(15)


def test_scaling_keeps_amounts_within_a_solvers_range(tmp_path, capsys):
    bids = {f"i{p}": f"{1000 * p + 1}/{p}" for p in (999_983, 999_979, 999_961)}
    path = export(certify(tmp_path, {"budgets": {"ann": 5000}, "bids": {"ann": bids}}))
    assert not capsys.readouterr().err
    factor = Fraction(comments(path)[4])
    written = map(Fraction, re.findall(r"agent1 -(\S+) item", path.read_text()))
    assert 1 <= factor < 10
    assert {amount / factor for amount in written} == set(map(Fraction, bids.values()))
    assert solved(path) == pytest.approx(3000)


def test_highs_agrees_with_enumeration_under_every_mix_of_terms(tmp_path):
    path = tmp_path / "model.mps"
    for sale, verified in support.samples()[::2]:
        path.write_bytes(mps(verified)[0])
        assert solved(path) == pytest.approx(float(optimum_with_terms(sale)), abs=1e-5)
        assert solved(path, relaxed=True) == pytest.approx(float(verified.claims.lp_bound))


@pytest.mark.parametrize(
    ("offers", "best"),
    [([(6, 1), (5, 2)], 6), ([(7, 1), (6, 1), (5, 2)], 7), ([(4, 2), (3, 1), (1, None)], 8)],
)
def test_a_hard_budget_cannot_skip_a_higher_offer(tmp_path, offers, best):
    bid = [{"bid": price, "copies": copies} for price, copies in offers]
    sale = {"budgets": {"ann": 10}, "bids": {"ann": {"pen": bid}}, "supply": {"pen": 9}}
    path = tmp_path / "model.mps"
    path.write_bytes(mps(support.verified(sale | {"hard_budgets": True}))[0])
    assert solved(path) == pytest.approx(best)


@pytest.mark.parametrize(
    ("command", "objective"),
    [
        (["cbc", "model.mps", "solve"], r"Objective value: +(\S+)"),
        (["glpsol", "--freemps", "model.mps"], r"(?s).*mip = +(\S+)"),
        ([], ""),
    ],
    ids=["cbc", "glpk", "highs"],
)
def test_the_form_that_minimises(tmp_path, capsys, command, objective):
    if command and not shutil.which(command[0]):
        pytest.skip(f"no {command[0]}")
    path = export(certificate := certify(tmp_path, TWO_AGENTS))
    assert "with --minimise" in capsys.readouterr().out
    assert "with --minimise" in path.read_text()
    assert main(["export", str(certificate), "-o", str(path), "--minimise"]) == 0
    assert "OBJSENSE" not in path.read_text()
    if command:
        output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    found = float(re.search(objective, output)[1]) if command else solved(path)
    assert found == -optimum(TWO_AGENTS)
