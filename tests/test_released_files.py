"""Certificates of every released format verify, byte for byte as they were written."""

import hashlib
from fractions import Fraction
from pathlib import Path

import pytest

import checker
from exact_mba.cli.main import main

FOLDER = Path(__file__).parents[1] / "certificates"
# The start of the file's SHA-256, its input with any options, its value and its bound.
RELEASED = {
    "v1/ad-sale.audit.json": ("6e5ba465e7798940", "ad-sale.csv", "41187.25", "42900"),
    "v1/ad-sale.json": ("ed42b60e3f2bc054", "ad-sale.csv", "42447.5", "42900"),
    "v1/ad-sale.optimal.json": ("c1ad8654c98bbf90", "ad-sale.csv", "42800", "42800"),
    "v1/spectrum.json.gz": ("27fd46cd4841af50", "spectrum.csv", "2074.5", "2074.5"),
    "v1/two-agents.optimal.json": ("18eb3c22fcb379b9", "two-agents.json", "3", "3"),
    "v1/two-agents.plain.json": ("8d13305bba9eb02b", "two-agents.json", "3", "4"),
    "v2/branching.optimal.json": ("2c4e5b4923512f39", "branching.json", "152", "152"),
    "v2/terms.optimal.json": ("8c6b33fd6a4d78c2", "terms.json", "262", "262"),
    "v2/terms.plain.json": ("aa1fa6dc257d22d4", "terms.json", "262", "633108/2405"),
    "v2/timber-sale.audit.json": ("c78a781ef42c1e96", "timber-sale.csv", "93245/2", "98773/2"),
    "v2/timber-sale.json": ("4890216e74da3e46", "timber-sale.csv", "98773/2", "98773/2"),
    "v2/timber-sale.plain.json.gz": (
        "6e621de3ffe385f7",
        "timber-sale.csv",
        "98773/2",
        "5830685/118",
    ),
    "v3/limits.optimal.json": ("18eb788d28d09fab", "limits.json", "135", "135"),
    "v3/quota.audit.json": (
        "d481e7c0bdccf4c1",
        "quota.csv --plan quota.toml --tolerance 2",
        "931500",
        "931500",
    ),
    "v3/quota.draw.json.gz": (
        "d7ead177d0ec996a",
        "quota.csv --plan quota.toml --ties draw --payment lowest-winning",
        "931500",
        "931500",
    ),
    "v3/quota.json": ("d7f885d3a0c29340", "quota.csv --plan quota.toml", "931500", "931500"),
}


def test_every_file_is_listed():
    assert {path.relative_to(FOLDER).as_posix() for path in FOLDER.glob("v*/*")} == set(RELEASED)


@pytest.mark.parametrize("name", RELEASED)
def test_it_verifies_against_its_input(name, tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    path, (digest, source, value, bound) = FOLDER / name, RELEASED[name]
    assert hashlib.sha256(path.read_bytes()).hexdigest().startswith(digest)
    claims = checker.check(path)
    assert (claims.value, claims.bound) == (Fraction(value), Fraction(bound))
    assert main(["check", str(path), "--against", *source.split()]) == 0
    assert main(["report", str(path), "-o", str(tmp_path / "report.html")]) == 0


def test_an_instance_that_inspect_wrote():
    path = FOLDER / "timber-sale.json"
    assert hashlib.sha256(path.read_bytes()).hexdigest().startswith("d1440667062531db")
    assert main(["check", str(FOLDER / "v2/timber-sale.json"), "--against", str(path)]) == 0


def test_a_record_and_its_plan(capsys):
    path, plan = FOLDER / "records" / "quota.zip", FOLDER / "quota.toml"
    digests = [hashlib.sha256(file.read_bytes()).hexdigest()[:16] for file in (path, plan)]
    assert digests == ["84167a901366285f", "9b94c5e3c6827281"]
    assert main(["check", str(path), "--seed", "lottery of 3 May: 4 17 23"]) == 0
    assert "the proceeds are 931,500" in capsys.readouterr().out
