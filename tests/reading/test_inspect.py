import json
from pathlib import Path

import pytest

from exact_mba import read_instance
from exact_mba.cli.main import main

TEXT = (
    "Spring sale\nBidder,Lot,Price,Max copies,Budget,Supply,Ref\x1b\n"
    "ann,A,1.50,2,10,5,x\nann,A,1.25,3,10,5,y\nbo,B,2,1,unlimited,1,z\n"
)


@pytest.fixture(autouse=True)
def bids(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bids.csv").write_text(TEXT)


def run(capsys, *arguments):
    status = main(arguments)
    return status, *capsys.readouterr()


def test_what_people_read(capsys):
    status, out, err = run(capsys, "inspect", "bids.csv")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0 and "left out" in err and "\x1b" not in out + err
    for line in ('4 "Max copies" quantity', "Sum of bids 4.75", "Sum of budgets 10", "Offers 3"):
        assert any(found.startswith(line) for found in lines), line
    assert 'bids.csv: line 1 ("Spring sale")' in lines


def test_json_has_the_fingerprint_of_a_solve(capsys):
    result = json.loads(run(capsys, "inspect", "bids.csv", "--json")[1])
    assert result["fingerprint"] in run(capsys, "solve", "bids.csv")[1]
    assert [column["role"] for column in result["columns"]][3:] == [
        "quantity",
        "budget",
        "supply",
        None,
    ]
    assert len(result["warnings"]) == 1 and len(result["left_out"]) == 2
    assert result["totals"] == {
        "bids": "19/4",
        "budgets": "10",
        "reserves": "0",
        "supply": "6",
        "quantities": "6",
    }


def test_the_instance_that_is_written_reads_back(capsys):
    assert run(capsys, "inspect", "bids.csv", "--hard-budgets", "-o", "sale.json")[0] == 0
    expected = read_instance("bids.csv", hard_budgets=True, ignore=["line 1", 7])
    assert read_instance("sale.json", strict=True) == expected


@pytest.mark.parametrize("arguments", [["--strict", "-o", "sale.json"], ["-o", "bids.csv"]])
def test_a_refusal_writes_nothing(capsys, arguments):
    status, out, _ = run(capsys, "inspect", "bids.csv", *arguments)
    assert (status, out) == (2, "")
    assert [path.read_text() for path in Path().iterdir()] == [TEXT]
