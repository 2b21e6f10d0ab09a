import json
from pathlib import Path

import pytest

import checker
from tests.cli.support import files


def test_a_feasible_allocation(cli):
    Path("theirs.csv").write_text("agent,item\nann,pen\nbo,mug\ncy,lamp\n")
    status, out, err = cli("audit bids.csv theirs.csv --certify")
    assert status == 0
    assert 'agent "cy" did not bid on its 1 copy of item "lamp"' in err
    assert "earns 20/3, which is 8/3 more" in out
    claims = checker.check("certificate.json")
    assert (claims.kind, claims.value, claims.guarantee) == ("audit", 4, None)
    assert cli("check certificate.json --against bids.csv --allocation theirs.csv").status == 0


def test_optimal_proves_their_allocation_best(cli):
    Path("theirs.csv").write_text("agent,item\nann,pen\nbo,mug\nann,lamp\n")
    assert not json.loads(cli("audit two.json theirs.csv --json --plain").out)["optimal"]
    result = json.loads(cli("audit two.json theirs.csv --json --optimal --certify").out)
    allocation = {"ann": {"pen": 1, "lamp": 1}, "bo": {"mug": 1}}
    claims = {"value": "3", "proceeds": "3", "lp_bound": "4", "bound": "3"}
    assert result == claims | {"optimal": True, "allocation": allocation}
    assert checker.check("certificate.json").optimal


def test_every_violation_is_listed_and_nothing_is_certified(cli):
    Path("theirs.csv").write_text("agent,item\nann,lamp\nbo,lamp\nzed,pen\nbo,hat\n")
    before = files()
    status, out, _ = cli("audit bids.csv theirs.csv --certify")
    assert status == 1
    assert out.splitlines()[-3:] == [
        '  agent "zed" is not in the instance',
        '  item "lamp" is given 2 times, but its supply is 1',
        '  item "hat" is not in the instance',
    ]
    assert files() == before


BOOK = "bidder,lot,price,quantity,{}\nann,A,10,5,5\nann,A,7,5,1\nbo,A,8,4,4\ncy,A,6,9,0\n"
BOOK_OPTIONS = "--budgets unlimited --supply 10 --strict"


@pytest.mark.parametrize(
    ("header", "copies"), [("qr", "qr"), ("copies", "Copies"), ("awarded", "5")]
)
def test_awards_in_the_file_of_the_bids(cli, header, copies):
    Path("book.csv").write_text(BOOK.format(header))
    options = f"{BOOK_OPTIONS} --allocation-columns agent=bidder,item=lot,copies={copies}"
    status, out, err = cli(f"audit book.csv ./book.csv {options} --certify --json")
    assert (status, err) == (0, "")
    result = json.loads(out)
    assert (result["value"], result["optimal"]) == ("89", True)
    assert result["allocation"] == {"ann": {"A": 6}, "bo": {"A": 4}}
    line = f"check certificate.json --against book.csv --allocation book.csv {options}"
    assert cli(line).status == 0
    Path("book.csv").write_text(BOOK.format(header).replace("7,5,1", "7,5,0"))
    assert '"A" is 6 in the certificate, but 5 in the file' in cli(line).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check c.json --allocation-columns agent=a", "--allocation, which is not given"),
        ("audit bids.csv bids.csv --allocation-columns bid=a", "--allocation-columns has no role"),
        ("audit bids.csv bids.csv --allocation-columns copies=none", '"none"'),
        ("audit - -", "not both"),
        ("check c.json --against - --allocation -", "not both"),
    ],
)
def test_wrong_usage(cli, line, message):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert message in err


def test_each_breach_of_a_term_is_a_violation(cli):
    bids = {"ann": {"A": [{"bid": 3, "copies": 2}]}, "bo": {"B": 4}, "cy": {"A": 5}}
    terms = {"supply": {"A": 9, "B": 2}, "reserves": {"B": 5}, "hard_budgets": True}
    budgets = {"ann": None, "bo": 9, "cy": "9.99"}
    Path("sale.json").write_text(json.dumps({"budgets": budgets, "bids": bids} | terms))
    Path("theirs.csv").write_text("agent,item,copies\nann,A,3\nbo,B,1\ncy,A,2\ncy,B,1\n")
    status, out, _ = cli("audit sale.json theirs.csv --json --certify")
    causes = ["asked for 2", "under the reserve of 5", "did not bid", "hard budget is 9.99"]
    violations = json.loads(out)["violations"]
    assert (status, "certificate.json" in files()) == (1, False)
    assert all(cause in found for cause, found in zip(causes, violations, strict=True))
