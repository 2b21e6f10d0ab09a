import json
from pathlib import Path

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
    claims = {"value": "3", "lp_bound": "4", "bound": "3"}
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
