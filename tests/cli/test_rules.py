"""A sale with rules on the command line: seeds, tolerances, summaries and differences."""

import json
from fractions import Fraction

import pytest

from tests.record.support import QUOTA, copy_examples

AUDIT = "audit quota.csv quota-awards.csv --plan quota.toml"


@pytest.fixture(autouse=True)
def examples(folder):
    copy_examples()


def test_json_has_the_proceeds_and_the_seed(cli):
    result = json.loads(cli(f"solve {QUOTA} --payment lowest-winning --seed x --json").out)
    assert result["allocation"]["Aare Fleisch"] == {"beef": 42500, "lamb": 15000}
    expected = {"value": "931500", "proceeds": "908000", "guarantee": None, "seed": "x"}
    assert result.items() >= (expected | {"tolerance": None}).items()
    assert "seed" not in json.loads(cli("solve two.json --seed x --json").out)


def test_check_confirms_the_seed(cli):
    cli(f"solve {QUOTA} --seed x --certify")
    assert [cli(f"check certificate.json --seed {seed}").status for seed in "xy"] == [0, 1]
    cli("solve two.json --certify")
    assert "no sale by priority" in cli("check certificate.json --seed x").err


def test_a_tolerance_must_be_allowed_by_the_auditor(cli):
    status, out, _ = cli(f"{AUDIT} --certify")
    assert status == 1 and "breaks the award rule, with 1 violation" in out
    assert cli(f"{AUDIT} --tolerance 2 --certify").status == 0
    status, out, err = cli("check certificate.json --json")
    assert status == 0 and "tolerance of 2" in err and len(json.loads(out)["warnings"]) == 1
    runs = [cli(f"check certificate.json --strict --tolerance {most}") for most in (1, 2, 3, 0)]
    assert [run.status for run in runs] == [1, 0, 0, 2]
    assert cli("check certificate.json --strict").status == 2


def test_against_sees_another_rule(cli):
    cli(f"solve {QUOTA} --certify")
    status, _, err = cli(f"check certificate.json --against {QUOTA} --ties largest --multiples 10")
    assert status == 1
    assert "the tie rule is pro-rata in the certificate, but largest in the file" in err
    assert 'the multiple of item "beef" is 1 in the certificate, but 10 in the file' in err


def test_diff_sums_the_money_of_each_agent(cli):
    cli(f"solve {QUOTA} --certificate a.json")
    cli(f"solve {QUOTA} --max-per-agent 50000 --seed x --certificate b.json")
    changes = json.loads(cli("diff a.json b.json --json").out)
    assert {change["kind"] for change in changes["instance"]} == {"limit"}
    step = sum(Fraction(bill["after"]) - Fraction(bill["before"]) for bill in changes["bills"])
    assert step == Fraction(changes["after"]["proceeds"]) - 931500 != 0
    out = cli("diff a.json b.json").out
    assert 'The seed was "", and is "x".' in out and "keeps the award rule" in out
