"""How `check --against` and `--allocation` read their files, and list what differs."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from exact_mba.certifying.comparing import PAGE
from tests.cli.support import COMMAND, SALE

TERMS = {
    "budgets": {"ann": 900, "bo": None},
    "bids": {
        "ann": {"lot": [{"bid": 12, "copies": 50}, {"bid": 9, "copies": 25}]},
        "bo": {"lot": [{"bid": 11, "copies": 40}], "pen": 2},
    },
    "supply": {"lot": 100},
    "reserves": {"lot": "9.50"},
    "hard_budgets": True,
}


@pytest.fixture(autouse=True)
def certificate(folder, cli):
    assert cli("solve bids.csv --certify -o won.csv").status == 0


@pytest.mark.parametrize(
    ("term", "without", "difference"),
    [
        (', "hard_budgets": true', "", "every budget is ordinary in the certificate, but hard"),
        (', "reserves": {"lot": "9.50"}', "", '"lot" is absent in the certificate, but 9.50'),
        (', "copies": 40', "", "at 11 is for any number in the certificate, but for 40 copies"),
        ('"copies": 50', '"copies": 51', "at 12 is for 51 copies in the certificate, but for 50"),
        (', {"bid": 9, "copies": 25}', "", "at 9 is absent in the certificate, but for 25 copies"),
        ('"ann": 900', '"ann": null', '"ann" is unlimited in the certificate, but 900'),
    ],
)
def test_a_term_dropped_from_the_instance(cli, term, without, difference):
    Path("sale.json").write_text(json.dumps(TERMS))
    Path("theirs.json").write_text(json.dumps(TERMS).replace(term, without))
    cli("solve theirs.json --certify")
    assert cli("check certificate.json --against theirs.json").status == 0
    status, out, err = cli("check certificate.json --against sale.json")
    assert (status, "VERIFIED" in out) == (1, False)
    assert "with 1 difference (" in err
    assert difference in err


def test_a_certificate_need_not_be_canonical(cli):
    Path("sale.json").write_text(json.dumps(TERMS))
    cli("solve sale.json --certify")
    document = json.loads(Path("certificate.json").read_text())
    document["instance"]["bids"]["bo"]["lot"] = [{"bid": "11", "copies": n} for n in (15, 0, 25)]
    document["instance"]["bids"]["ann"]["lot"].reverse()
    document["instance"]["reserves"]["pen"] = "0"
    Path("certificate.json").write_text(json.dumps(document))
    assert cli("check certificate.json --against sale.json").status == 0
    Path("sale.json").write_text(json.dumps(TERMS).replace("900", "901"))
    assert "with 1 difference (1 budget)" in cli("check certificate.json --against sale.json").err


def test_all_differences_are_listed_up_to_a_page(cli):
    more = "".join(f"bo,new {k},1,8\n" for k in range(PAGE))
    Path("mine.csv").write_text(SALE.replace(",9", ",8") + more)
    Path("won.csv").write_text(Path("won.csv").read_text().replace("cy,", "bo,"))
    status, out, err = cli("check certificate.json --against mine.csv --allocation won.csv --json")
    assert (status, json.loads(out)["rule"]) == (1, "records.instance")
    assert f"{2 * PAGE + 1} differences (1 budget, {PAGE} bids, {PAGE} items' supplies)" in err
    assert f"\n  and {PAGE + 1} more\n--allocation does not match, with 2 differences" in err
    assert err.count(" in the certificate, but ") == PAGE + 2


def test_no_fork_to_be_had_loses_nothing(cli, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse, raising=False)
    assert cli("check certificate.json --against bids.csv").status == 0


def test_the_bids_may_come_from_standard_input():
    command = [*COMMAND, "check", "certificate.json", "--against", "-"]
    done = subprocess.run(command, input=SALE, capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("VERIFIED")) == (0, 1)
