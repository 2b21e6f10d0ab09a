"""What an auditor and the bidders can tell from the pages of the example sale by priority."""

import html
import re
import shlex
import shutil
from functools import cache
from pathlib import Path

import pytest

from exact_mba import read_instance, solve
from exact_mba.cli.main import main
from exact_mba.report.explanations import explain
from exact_mba.report.notice import notice, notices
from exact_mba.report.page import page
from tests.report.support import Html
from tests.report.test_rules import RULES, solved, tie
from tests.ruled.oracle import random_sale

EXAMPLES = Path(__file__).parents[2] / "certificates"
WORKING = (
    "45,000 kg remained for the 4 offers at 7.90. These asked for 107,000 kg. The share of "
    '"Delimeat" would have been about 14,719 kg, under its minimum of 30,000 kg, so it dropped '
    "out. The rest claimed 72,000 kg, and each got 62.5% of its claim."
)


def text_of(source):
    return Html(source.split("</style>")[1]).text


@cache
def quota():
    instance = read_instance(EXAMPLES / "quota.csv", plan=EXAMPLES / "quota.toml")
    solution = solve(instance, seed="4 17 23")
    return solution._verified, solution._background


def letter(agent):
    verified, background = quota()
    return text_of(notice(verified, agent, background))


def test_the_report_shows_the_late_bid_and_the_working_of_the_tie():
    verified, background = quota()
    report = text_of(page(verified, None, background))
    for expected in (
        "1 row of the file was left out, and its price reaches the cut-off",
        "Fleischhof beef 8.60 7.90 Status is late. It is higher than every winning bid.",
        "A row's status is only the seller's word.",
        "In a tie, an offer whose share would be under its minimum drops out",
        "No draw was needed.",
        WORKING,
    ):
        assert expected in report
    told = " ".join(explain(verified, None, "beef", background).split())
    assert WORKING in told
    assert not re.search("round|remainder", report.split("4. How to")[0] + told)


def test_the_bidders_who_won_nothing_are_told_why():
    dropped, late = letter("Delimeat"), letter("Fleischhof")
    assert "under your minimum of 30,000 kg, so the offer dropped out, and the others" in dropped
    assert "CHF per kg Reason beef 8.60 This offer was not considered, because" in late
    assert not re.search("You pay|everyone|winning bid", dropped + late)


def test_no_notice_has_a_total_of_the_tie():
    for _, source in notices(*quota()):
        assert not re.search("45,000|107,000|72,000|14,719|claim|seed", text_of(source))


@pytest.mark.parametrize("ties", [ties for _, ties in RULES[2:]])
def test_a_draw_is_spoken_of_only_where_it_decided(ties):
    seen = set()
    for sale in [
        tie(ties.replace("order", "draw"), 13),
        *(random_sale(seed, "priority", ties) for seed in range(12)),
    ]:
        verified = solved(sale)._verified
        drawn = verified.claims.priority.drawn > 0
        seen.add(drawn)
        for source in page(verified), *dict(notices(verified)).values():
            text = text_of(source)
            if "highest price down" in text:
                assert ("No draw was needed" in text) != drawn
            assert drawn or not re.search("in the draw|[Aa] draw with|draw decided", text)
    assert False in seen
    assert True in seen or ties == "largest"


def test_each_drop_is_worked_out_without_those_before_it():
    sale = tie("pro-rata", 12)
    for agent, minimum in ("a", 5), ("b", 4):
        sale["bids"][agent]["lamb"][0]["min"] = minimum
    told = " ".join(explain(solved(sale)._verified, item="lamb").split())
    # 12 · 5/26 and then 12 · 6/21.
    assert re.findall(r'share of "(.)" would have been about (\d)', told) == [
        ("a", "2"),
        ("b", "3"),
    ]
    assert "The rest claimed 15 copies, and each got 80% of its claim. The shares were" in told
    told = " ".join(explain(solved(sale | {"supply": {"lamb": 4}})._verified, item="lamb").split())
    assert 'share of "a" would have been less than one copy' in told


@pytest.mark.parametrize(("mark", "options"), [(".", {}), (",", {"scale": {"bid": "1/100"}})])
def test_of_many_rows_left_out_those_that_reach_the_cut_off_come_first(tmp_path, mark, options):
    rows = ["agent;item;bid;status", "ann;oak;900.5;ok", "ann;ash;2.5;ok", "bo;ash;2.5;late"]
    rows += [f"firm{k};oak;{100 + k}.5;late" for k in range(30)] + ["cy;oak;soon;late"]
    (path := tmp_path / "bids.csv").write_text("\n".join(rows).replace(".", mark))
    solution = solve(read_instance(path, budgets="unlimited", only="status=ok", **options))
    text = text_of(page(solution._verified, None, solution._background))
    assert "32 rows of the file were left out, and 1 of them reaches the cut-off" in text
    assert re.findall(r"(\w+) (?:oak|ash) [\d. ]+Status", text) == [
        "bo",
        *(f"firm{k}" for k in range(29, 10, -1)),
    ]
    assert "oak soon This offer" in text_of(notice(solution._verified, "cy", solution._background))


@pytest.mark.parametrize(
    "source",
    [
        "RECORD.zip",
        "CERTIFICATE",
        "CERTIFICATE --against 'my bids.csv' --plan quota.toml",
        "CERTIFICATE --against 'my bids.csv' --budgets unlimited --award priority --ties pro-rata "
        "--only status=valid --strict",
    ],
)
def test_the_reports_commands_work_as_written(tmp_path, monkeypatch, source):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "quota.csv", "my bids.csv")
    shutil.copy(EXAMPLES / "quota.toml", "quota.toml")
    output = "--record RECORD.zip" if "RECORD" in source else "--certificate CERTIFICATE"
    assert main(shlex.split(f"solve 'my bids.csv' --plan quota.toml {output}")) == 0
    assert main(shlex.split(f"report {source} -o first.html")) == 0
    first = Path("first.html").read_text("utf-8")
    check, report = re.findall("<code>exact_mba ((?:check|report) .*?)</code>", first)
    assert main(shlex.split(html.unescape(check))) == 0
    assert main(shlex.split(html.unescape(report))) == 0
    assert Path("report.html").read_text("utf-8") == first
    assert ("--against" in check) == ("--against" in source)
