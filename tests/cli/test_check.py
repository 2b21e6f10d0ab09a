import json
from pathlib import Path

import pytest

from checker import guard
from exact_mba.cli.commands import check
from tests.cli.support import SALE


@pytest.fixture(autouse=True)
def certificates(folder, cli):
    cli("solve bids.csv --certificate good.json -o won.csv")
    text = Path("good.json").read_text()
    Path("false.json").write_text(text.replace('"value":"20/3"', '"value":"7"'))
    Path("cut.json").write_text(text[:-9])


def test_the_verdict_says_whose_bids_it_is_about(cli):
    status, out, _ = cli("check good.json")
    assert status == 0
    assert "VERIFIED" in out
    assert "holds for the bids inside the certificate" in out
    assert "are those in bids.csv" in cli("check good.json --against bids.csv").out


def test_a_failure_names_the_rule_and_both_values(cli):
    status, out, err = cli("check false.json")
    assert (status, out) == (1, "")
    assert "claims.value is 7, but the allocation earns 20/3 [rule allocation.value]" in err


@pytest.mark.parametrize("parallel_bytes", [0, check.PARALLEL_BYTES])
def test_many_certificates(cli, monkeypatch, parallel_bytes):
    monkeypatch.setattr(check, "PARALLEL_BYTES", parallel_bytes)
    status, out, _ = cli("check false.json good.json cut.json none.json --json")
    results = list(map(json.loads, out.splitlines()))
    assert [result["status"] for result in results] == [1, 0, 2, 2]
    assert [result["verified"] for result in results] == [False, True, False, False]
    assert (status, results[1]["value"], results[1]["lp_bound"]) == (2, "20/3", "22/3")


def test_one_false_certificate_among_true_ones(cli):
    assert cli("check good.json false.json good.json").status == 1


def test_against_ignores_order_and_notation(cli):
    header, *rows = SALE.replace("3,3", "3.0,6/2").splitlines()
    Path("mine.csv").write_text("\n".join([header, *reversed(rows)]))
    assert cli("check good.json --against mine.csv").status == 0


@pytest.mark.parametrize(
    ("old", "new", "difference"),
    [
        ("bo,mug,3", "bo,mug,3.01", '"mug" is 3 in the certificate, but 3.01 in the file'),
        ("bo,mug,3,9\n", "", '"mug" is 3 in the certificate, but absent in the file'),
        ("bo,mug", "bo,pen,1,9\nbo,mug", '"pen" is absent in the certificate, but 1 in the file'),
        ("cup,2/3", "cup,1/3", '"cup" is 2/3 in the certificate, but 1/3 in the file'),
        (",9", ",8", '"bo" is 9 in the certificate, but 8 in the file'),
        ("ann,lamp,3", "ann,lamp,4", '"lamp" is 3 in the certificate, but 4 in the file'),
    ],
)
def test_against_names_the_difference(cli, old, new, difference):
    Path("mine.csv").write_text(SALE.replace(old, new))
    status, out, err = cli("check good.json --against mine.csv")
    assert status == 1
    assert difference in err
    assert "VERIFIED" not in out


def test_against_compares_the_supply(cli):
    assert cli("check good.json --against bids.csv --supply 2").status == 1
    assert cli("check good.json --supply 2").status == 2


def test_a_published_allocation(cli):
    assert cli("check good.json --allocation won.csv").status == 0
    text = Path("won.csv").read_text()
    for wrong in text.replace("cy,", "bo,"), text + "cy,pen,1\n", text.replace("cup,1", "cup,2"):
        Path("other.csv").write_text(wrong)
        status, _, err = cli("check good.json --allocation other.csv")
        assert status == 1
        assert "--allocation does not match" in err


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_every_output_reads_back_to_the_same_names(cli, suffix):
    names = ["=1+2", "007", "7", "<script>", "NA", "'quoted", "-5", "a,b", "\x1b[31m"]
    instance = {"budgets": dict.fromkeys(names, 1), "bids": {name: {name: 1} for name in names}}
    Path("odd.json").write_text(json.dumps(instance))
    assert cli(f"solve odd.json --certify -o out.{suffix}").status == 0
    assert cli(f"check certificate.json --allocation out.{suffix}").status == 0
    assert json.loads(cli(f"audit odd.json out.{suffix} --json").out)["value"] == "9"


@pytest.mark.parametrize("command", ["check good.json", "diff good.json good.json"])
def test_the_work_limit_can_be_lifted(cli, monkeypatch, command):
    monkeypatch.setattr(guard, "FREE_SECONDS", 0)
    monkeypatch.setattr(guard, "SECONDS_PER_BYTE", 0)
    with open("good.json", "a") as file:
        file.write(" " * 2**24)
    status, _, err = cli(command)
    assert status == 2
    assert "--no-work-limit" in err
    assert cli(f"{command} --no-work-limit").status == 0
