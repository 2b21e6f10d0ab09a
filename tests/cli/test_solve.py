import json
import subprocess

import pytest

import checker
import exact_mba
from exact_mba.cli.main import COMMANDS
from tests import instances
from tests.cli.support import COMMAND, SALE, files, write_instance


def test_the_summary_never_overstates(cli):
    status, out, err = cli("solve bids.csv --plain --certify")
    assert (status, err) == (0, "")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert lines[0] == "Read bids.csv: 3 agents, 4 items, 5 bids, 4 copies, total budget 38/3"
    for line in (
        "Value 20/3",
        "Bound 7.3334 (rounded up) (no allocation earns more)",
        "Proved at least 90.909% of the optimum",
        "Guarantee 75% of the LP bound",
        f"Fingerprint {checker.check('certificate.json').fingerprint}",
        "cy pays 2/3 of 2/3: cup",
    ):
        assert line in lines


def test_optimal_is_said_only_when_proved(cli):
    assert "optimal" not in cli("solve two.json --plain").out
    assert "Proved       optimal" in cli("solve two.json --optimal --certify").out
    unchecked = cli("solve two.json --optimal").out
    assert "Found        optimal (not checked" in unchecked and "Proved" not in unchecked


def test_json(cli):
    result = json.loads(cli("solve two.json --plain --json").out)
    allocation = result.pop("allocation")
    assert sorted(map(len, allocation.values())) == [1, 2]
    claims = {"value": "3", "proceeds": "3", "lp_bound": "4", "bound": "4", "guarantee": "3/4"}
    assert result == claims | {"optimal": False}
    assert set(files()) == {"two.json", "bids.csv"}


def test_a_long_allocation_is_shortened(cli):
    write_instance("many.json", instances.market(1, 40, 600))
    out = cli("solve many.json --plain").out
    assert "and 25 more agents" in out
    assert len(out.splitlines()) < 30


def test_names_cannot_act_on_a_terminal(cli):
    write_instance("odd.json", ({"\x1b[2Ja": 1}, {"\x1b[2Ja": {"\u202ex\ry": 1}}, {}))
    status, out, err = cli("solve odd.json")
    assert status == 0
    assert (out + err).replace("\n", "").isprintable()


def test_standard_input_and_a_compressed_certificate():
    command = [*COMMAND, "solve", "-", "--certificate", "c.json.gz", "--no-guide"]
    done = subprocess.run(command, input=SALE, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Read standard input" in done.stdout
    assert checker.check("c.json.gz").lp_bound * 3 == 22


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve --certify", "exact_mba solve bids.csv --certify"),
        ("solve missing.csv", "missing.csv"),
        ("solve bids.csv -o won.txt", "must end in .csv, .json or .xlsx"),
        ("solve bids.csv --plain --optimal", "--plain"),
        ("solve bids.csv --time-limit -1", "0 or more"),
        ("solve bids.csv --time-limit soon", "--time-limit"),
        ("solve bids.csv budgets.csv", "follows --budgets"),
        ("", "usage"),
    ],
)
def test_wrong_usage(cli, line, message):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert message in err


def test_help_and_version(cli):
    assert cli("--version").out == f"exact_mba {exact_mba.__version__}\n"
    for name in COMMANDS:
        assert name in cli("--help").out
        assert cli(f"{name} --help").out.startswith(f"usage: exact_mba {name}")
