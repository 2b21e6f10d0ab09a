import hashlib
import json
import os
import subprocess
import sys

import pytest

from exact_mba.cli.main import main
from exact_mba.report.notebook import notebook_view
from exact_mba.report.notice import notice
from exact_mba.report.page import Compared, page
from tests.report import support
from tests.report.support import BEST, TWO_AGENTS, WITH_TERMS, Html, certify, reallocate, verified


def report(certificate, *options):
    path = certificate.with_name("report.html")
    assert main(["report", str(certificate), "-o", str(path), *map(str, options)]) == 0
    return Html(path.read_text("utf-8"))


def test_the_page_has_every_part_in_order(tmp_path):
    html = report(certify(tmp_path, TWO_AGENTS))
    parts = [
        "bee2d95f97a643b30fd5bf246b3808cfa546828411b51222d441a0198d65d081",
        "The certificate is valid",
        "The allocation earns at least 75% of the optimum",
        "3 items sold out",
        "Terms",
        "Not proved",
        "Not compared",
        "By item",
        "who pays what",
        "Where a higher bid lost",
        "How to check it again",
        "Signature",
        "Appendix",
        "no allocation earns more 4 100% Value what this allocation earns 3 75%",
        "at least 75% of the LP bound 3",
        "stays level through 3 steps",
        "4 edges, 1 tree and 1 shared item",
    ]
    places = [html.text.index(part, html.text.index("Fingerprint of the sale")) for part in parts]
    assert places == sorted(places)
    # The legend has one of each.
    assert [html.classes[kind] - 1 for kind in ("standin", "agent", "item")] == [2, 0, 3]
    assert "lying" not in html.source
    assert not any(word in html.text.split("Appendix")[0] for word in ("LP", "forest", "Φ"))


def test_an_audit_has_no_guarantee_and_no_steps(tmp_path):
    path = reallocate(certify(tmp_path, TWO_AGENTS), {"ann": {"mug": 1, "pen": 1}}, audit=True)
    html = report(path)
    assert "The allocation is poor: it earns only 25% of the bound" in html.text
    assert html.classes["panel poor"] == 1
    assert "mug (earns nothing)" in html.text
    assert not any(word in html.text for word in ("Guarantee", "Φ", "stand-in"))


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
    assert expected in report(certify(tmp_path, instance)).text


def test_names_stay_text_and_nothing_is_fetched(tmp_path):
    html = report(certify(tmp_path, support.hostile()))
    assert not html.tags & {"script", "img", "link", "a"}
    assert not html.attributes & {"src", "href"}
    assert "url(" not in html.source
    assert html.source.replace("\n", "").isprintable()
    for shown in (*support.HOSTILE[:3], r"red\x1b[31m\nENDATA", r"left\u202eright"):
        assert shown in html.text
    assert "表" * 61 not in html.text


def test_names_stay_text_in_the_other_views():
    sale = verified(support.hostile())
    texts = dict.fromkeys(support.HOSTILE[:5], "0" * 64)
    sources = [notice(sale, name) for name in support.HOSTILE]
    sources.append(notebook_view(sale, sale.claims.bound))
    sources.append(page(sale, Compared(texts, list(texts), list(texts))))
    for html in map(Html, sources):
        assert not html.tags & {"script", "img"}
        assert html.source.replace("\n", "").isprintable()
        assert support.HOSTILE[0] in html.text


def test_a_sale_with_terms():
    text = Html(page(verified(WITH_TERMS, BEST))).text
    for expected in (
        "Agents without a budget: 1.",
        "Offers for up to a stated quantity: 4.",
        "1 item has a reserve",
        "This sale has 1.",
        "lamp – 6 6 0 12.00 5.50 5.00 pen",
        "pen 2.00 3 2 1 3.00 3.00 1.00 Unsold. The best offer left: under the reserve",
        "ann 36.00 -6.00 30.00 30.00 0.00 100.0% bo 22.50 – 22.50 no limit",
        "All agents 58.50 -6.00 52.50",
        'ann on lamp 12.00 3 of 5 "bo" won at 5.50. It already pays its whole budget of 30.00',
        "cy on lamp 5.00 0 of 1 It was outbid",
        "cy on pen 1.00 0 The offer is under the reserve of 2.00",
        "over its budget, not charged -6.00 pays 30.00",
    ):
        assert expected in text


def test_many_cases_are_grouped():
    lots = [f"lot{k}" for k in range(500)]
    bids = {"ann": dict.fromkeys(lots, 9) | {"own": 10}, "low": dict.fromkeys(lots, 2)}
    html = Html(page(verified({"budgets": {"ann": 10, "low": None}, "bids": bids})))
    assert "500 offers lost to a lower bid." in html.text
    assert "ann 500 9 no budget left -2 " in html.text
    assert html.source.count("<tr") < 40


def test_a_budget_that_undercuts_the_reserves_is_pointed_out():
    sale = {"budgets": {"ann": 3}, "bids": {"ann": {"pen": 2}}, "supply": {"pen": 2}}
    for reserve, expected in (2, True), (1, False):
        source = page(verified(sale | {"reserves": {"pen": reserve}}))
        assert ("1 agent pays less in all than the reserves" in source) == expected


@pytest.mark.parametrize(
    ("copies", "grade", "words"),
    [
        (200, "optimal", "The allocation is optimal"),
        (199, "open", "at least 99.5% of the optimum. A better one exists"),
        (22, "poor", "poor: it earns only 11% of the bound"),
    ],
)
def test_a_valid_certificate_is_not_a_good_allocation(copies, grade, words):
    sale = {"budgets": {"ann": None}, "bids": {"ann": {"pen": 1}}, "supply": {"pen": 200}}
    html = Html(page(verified(sale, {"ann": {"pen": copies}})))
    assert "The certificate is valid" in html.text
    assert words in html.text
    assert html.classes[f"panel {grade}"] == 1


def test_a_small_gap_is_no_warning():
    sale = TWO_AGENTS | {"budgets": {"ann": 2, "bo": 2, "cy": 500}}
    html = Html(page(verified(sale | {"bids": sale["bids"] | {"cy": {"car": 500}}})))
    assert "A better one may exist" in html.text
    assert html.classes["panel close"] == 1


def test_every_mix_of_terms_has_a_report():
    for _, sale in support.samples()[:32:3]:
        html = Html(page(sale))
        assert ("A better one" in html.text) != sale.claims.optimal
        assert ("They are hard" in html.text) == (
            sale.ledger.hard_budgets and not sale.ledger.unlimited.all()
        )


def test_the_comparison_with_the_auditors_files(tmp_path, capsys):
    path = certify(tmp_path, TWO_AGENTS)
    bids, budgets = tmp_path / "bids.csv", tmp_path / "budgets.csv"
    bids.write_text("agent,item,bid\nann,lamp,2\nann,pen,1\nbo,lamp,2\nbo,mug,1\n")
    budgets.write_text("agent,budget\nann,2\nbo,2\n")
    text = report(path, "--against", bids, "--budgets", budgets, "--no-work-limit").text
    assert "Compared, and the same" in text
    assert "not compared" not in text.lower()
    for file in bids, budgets:
        assert f"{file} {hashlib.sha256(file.read_bytes()).hexdigest()}" in text

    command = ["report", str(path), "-o", str(tmp_path / "other.html")]
    assert main([*command, "--against", str(bids), "--budgets", "3"]) == 1
    assert 'budget of agent "ann"' in capsys.readouterr().err
    assert main([*command, "--budgets", "2"]) == 2
    assert not (tmp_path / "other.html").exists()


def test_the_view_for_a_notebook():
    sale = verified(WITH_TERMS, BEST)
    text = Html(notebook_view(sale, sale.claims.value)).text
    assert "Value 52.50 , which is optimal" in text
    assert "ann 30.00 30.00 lamp ×3 bo 22.50 none lamp ×3, pen ×2" in text
    assert "at least 50% of" in notebook_view(sale, 2 * sale.claims.value)


def test_a_large_instance_is_summarised(tmp_path):
    """A chain, for depth, and a star, for width, in names that grow most when escaped."""
    names = [f"{k}" + '"' * 70 for k in range(1500)]
    bids = {names[k]: {names[k]: 2, names[k + 1]: 2} for k in range(400)}
    bids |= {name: {"hub": 2} for name in names[400:]}
    budgets = {name: 2 if k else 3 for k, name in enumerate(names[:400])}
    budgets |= dict.fromkeys(names[400:], 3)
    instance = {"budgets": budgets, "bids": bids, "supply": {"hub": 1650}}
    html = report(certify(tmp_path, instance))
    assert "Of the 1,500 agents, these have the most budget left" in html.text
    assert "The bills list all 1,5" in html.text
    assert "of its 1,101 nodes" in html.text
    assert html.size < 300_000


def test_a_long_bundle_is_cut(tmp_path):
    instance = {"budgets": {"ann": 999}, "bids": {"ann": {f"i{k}": 1 for k in range(400)}}}
    text = report(certify(tmp_path, instance)).text
    assert "The bills list all 400 awards" in text
    assert "+ 400 leaf items" in text


def test_the_same_bytes_under_any_hash_seed(tmp_path):
    path = certify(tmp_path, support.random_instance(1, 25, 60))
    expected = report(path).source
    command = [sys.executable, "-m", "exact_mba", "report", path, "-o", tmp_path / "again.html"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert (tmp_path / "again.html").read_text("utf-8") == expected


@pytest.mark.parametrize(
    "command",
    [
        "report -o out.html",
        "report --agent ann -o out.html",
        "explain --item pen",
        *(f"export -o out.{suffix}" for suffix in ("mps", "vipr", "csv", "xlsx")),
    ],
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
