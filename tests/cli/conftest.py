import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from exact_mba.cli.main import main
from tests.cli.support import ROOT, SALE


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test runs in a folder of its own, with two inputs. Its processes run this checkout."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    shutil.copy(ROOT / "certificates" / "two-agents.json", "two.json")
    Path("bids.csv").write_text(SALE)


@pytest.fixture
def cli(capsys):
    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return Ran(status, *capsys.readouterr())

    return run
