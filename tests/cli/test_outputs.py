"""Outputs are written whole or not at all, and only after the self-check."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import checker
from exact_mba import pipeline
from exact_mba.certifying import self_check
from exact_mba.certifying.outcome import Outcome
from tests.cli.support import files

SOLVE = "solve bids.csv --certify -o won.csv"


@pytest.fixture
def earlier(cli):
    cli("solve two.json --certify -o won.csv")
    return files()


@pytest.fixture(params=[False, True], ids=["in this process", "with a head start"])
def either_check(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(self_check, "HEAD_START_BYTES", 1)
        monkeypatch.setattr(os, "cpu_count", lambda: 2)


def test_a_failed_self_check(cli, earlier, either_check, monkeypatch):
    claims = Outcome.claims
    monkeypatch.setattr(Outcome, "claims", lambda self: claims(self) | {"value": "7"})
    status, out, err = cli(SOLVE)
    assert (status, out) == (2, "")
    assert "refused our own certificate" in err
    assert files() == earlier


def test_a_head_start_answers_only_for_a_true_certificate(cli, monkeypatch):
    monkeypatch.setattr(self_check, "HEAD_START_BYTES", 1)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    cli("solve two.json --certify")
    true = Path("certificate.json").read_bytes()
    instance = next(line for line in true.decode().splitlines() if line.startswith('"instance"'))
    checked_here = []
    monkeypatch.setattr(self_check, "self_check", checked_here.append)
    changes = [(b'"ann":"2"', b'"ann":"1"'), (b'"phi_delta":"0"', b'"phi_delta":"1"')]
    changes += [(b'"bound":"4"', b'"bound":"3"'), (b'"3/4"', b'"1"')]
    false = [true.replace(old, new, 1) for old, new in changes]
    for data in true, *false:
        with self_check.head_start(len(data)) as ahead:
            ahead.announce(instance.removeprefix('"instance":').removesuffix(","))
            ahead.submit(data)
            ahead.wait()
    assert checked_here == false


def test_a_head_start_that_cannot_run_loses_nothing(cli, either_check, monkeypatch):
    monkeypatch.setattr(sys, "executable", "no such program")
    assert cli(SOLVE).status == 0
    assert checker.check("certificate.json").value * 3 == 20


def test_a_full_disk(cli, earlier, monkeypatch):
    synced = []

    def second_fails(descriptor):
        if synced:
            raise OSError(errno.ENOSPC, "No space left on device")
        synced.append(descriptor)

    monkeypatch.setattr(os, "fsync", second_fails)
    status, _, err = cli(SOLVE)
    assert status == 2
    assert "won.csv: cannot be written: No space left on device" in err
    assert files() == earlier


def test_a_kill_while_writing(earlier):
    script = "import os, exact_mba.cli.main as m; os.fsync = lambda _: os._exit(9); m.run()"
    assert subprocess.run([sys.executable, "-c", script, *SOLVE.split()]).returncode == 9
    assert earlier.items() <= files().items()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve bids.csv -o bids.csv", "it is an input"),
        ("solve two.json --certificate ./link.json", "it is an input"),
        ("solve bids.csv --supply won.csv -o won.csv", "it is an input"),
        ("solve bids.csv --certificate a.json -o a.json", "it is another output"),
        ("audit two.json won.csv --certificate won.csv", "it is an input"),
        ("solve bids.csv --certificate nowhere/c.json", "No such file or directory"),
        ("solve bids.csv --certificate .", "it is a folder"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(cli, earlier, monkeypatch, line, cause):
    os.link("two.json", "link.json")
    before = files()
    monkeypatch.setattr(pipeline, "run", lambda *_: pytest.fail("the solve has started"))
    status, _, err = cli(line)
    assert status == 2
    assert f"cannot be written: {cause}" in err
    assert files() == before
