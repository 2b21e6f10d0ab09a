import json
import os
import subprocess
import sys
from collections import Counter
from html.parser import HTMLParser

import pytest

from exact_mba.cli.main import main
from tests.report import support
from tests.report.support import TWO_AGENTS, certify, reallocate


class Page(HTMLParser):
    def __init__(self, certificate):
        super().__init__()
        path = certificate.with_name("report.html")
        assert main(["report", str(certificate), "-o", str(path)]) == 0
        self.tags, self.attributes, self.classes, self.pieces = set(), set(), Counter(), []
        self.size, self.source = path.stat().st_size, path.read_text("utf-8")
        self.feed(self.source)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)
        self.classes[dict(attrs).get("class")] += 1

    def handle_data(self, data):
        self.pieces.append(data)


def test_the_page_has_every_part_in_order(tmp_path):
    page = Page(certify(tmp_path, TWO_AGENTS))
    parts = [
        "bee2d95f97a643b30fd5bf246b3808cfa546828411b51222d441a0198d65d081",
        "The certificate is valid",
        "The allocation earns at least 75% of the optimum",
        "Copies sold: 3 of 3",
        "Terms",
        "Not proved",
        "Not compared",
        "By item",
        "who pays what",
        "Where a higher bid lost",
        "How to check it again",
        "Signature",
        "Appendix",
        "no allocation earns more 4 Value what this allocation earns 3",
        "at least 75% of the LP bound 3",
        "stays level through 3 steps",
        "4 edges, 1 tree and 1 shared item",
    ]
    places = [page.text.index(part, page.text.index("Fingerprint of the sale")) for part in parts]
    assert places == sorted(places)
    # The legend has one of each.
    assert [page.classes[kind] - 1 for kind in ("standin", "agent", "item")] == [2, 0, 3]
    assert "lying" not in page.source
    assert not any(word in page.text.split("Appendix")[0] for word in ("LP", "forest", "Φ"))


def test_an_audit_has_no_guarantee_and_no_steps(tmp_path):
    path = reallocate(certify(tmp_path, TWO_AGENTS), {"ann": {"mug": 1, "pen": 1}}, audit=True)
    page = Page(path)
    assert "The allocation is poor: it earns only 25% of the bound" in page.text
    assert page.classes["panel poor"] == 1
    assert "mug (earns nothing)" in page.text
    assert not any(word in page.text for word in ("Guarantee", "Φ", "stand-in"))


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (support.EMPTY, "There are no agents"),
        (support.NO_BIDS, "Nothing is allocated"),
        (support.ZEROS, "The allocation is optimal"),
        (support.scaled("e400"), "earns 3e+400"),
        (support.scaled("e-400"), "earns 3e-400"),
        (support.scaled("0" * 5000), "earns 3e+5000"),
    ],
    ids=["empty", "no bids", "zeros", "huge", "tiny", "long"],
)
def test_odd_instances(tmp_path, instance, expected):
    assert expected in Page(certify(tmp_path, instance)).text


def test_names_stay_text_and_nothing_is_fetched(tmp_path):
    page = Page(certify(tmp_path, support.hostile()))
    assert not page.tags & {"script", "img", "link", "a"}
    assert not page.attributes & {"src", "href"}
    assert "url(" not in page.source
    assert page.source.replace("\n", "").isprintable()
    for shown in (*support.HOSTILE[:3], r"red\x1b[31m\nENDATA", r"left\u202eright"):
        assert shown in page.text
    assert "表" * 61 not in page.text


def test_a_large_instance_is_summarised(tmp_path):
    """A chain, for depth, and a star, for width, in names that grow most when escaped."""
    names = [f"{k}" + '"' * 70 for k in range(1500)]
    bids = {names[k]: {names[k]: 2, names[k + 1]: 2} for k in range(400)}
    bids |= {name: {"hub": 2} for name in names[400:]}
    budgets = {name: 2 if k else 3 for k, name in enumerate(names[:400])}
    budgets |= dict.fromkeys(names[400:], 3)
    instance = {"budgets": budgets, "bids": bids, "supply": {"hub": 1650}}
    page = Page(certify(tmp_path, instance))
    assert "Of the 1,500 agents, these have the most budget left" in page.text
    assert "These 20 pay the most" in page.text
    assert "of its 1,101 nodes" in page.text
    assert page.size < 300_000


def test_a_long_bundle_is_cut(tmp_path):
    instance = {"budgets": {"ann": 999}, "bids": {"ann": {f"i{k}": 1 for k in range(400)}}}
    text = Page(certify(tmp_path, instance)).text
    assert "and 100 more items" in text
    assert "+ 400 leaf items" in text


def test_the_same_bytes_under_any_hash_seed(tmp_path):
    path = certify(tmp_path, support.random_instance(1, 25, 60))
    expected = Page(path).source
    command = [sys.executable, "-m", "exact_mba", "report", path, "-o", tmp_path / "again.html"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert (tmp_path / "again.html").read_text("utf-8") == expected


@pytest.mark.parametrize(
    "command",
    ["report -o out.html", "export -o out.mps", "export -o out.vipr", "explain --item pen"],
)
def test_nothing_is_made_from_a_certificate_that_fails(tmp_path, capsys, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    path = certify(tmp_path, TWO_AGENTS)
    document = json.loads(path.read_text())
    document["claims"]["value"] = "4"
    for content, status in (json.dumps(document), 1), ("{", 2):
        path.write_text(content)
        capsys.readouterr()
        assert main([*command.split(), path.name]) == status
        out, err = capsys.readouterr()
        assert not out
        assert "error: certificate.json: " in err
        assert not list(tmp_path.glob("out.*"))


@pytest.mark.parametrize(("command", "suffix"), [("report", ".html"), ("export", ".mps")])
def test_outputs_that_are_refused(tmp_path, capsys, command, suffix):
    path = certify(tmp_path, TWO_AGENTS).rename(tmp_path / f"certificate{suffix}")
    for output, cause in (
        (path, "it is an input"),
        (tmp_path / "out.txt", f"must end in {suffix}"),
        (tmp_path / "missing" / f"out{suffix}", "cannot be written"),
    ):
        assert main([command, str(path), "-o", str(output)]) == 2
        assert cause in capsys.readouterr().err
