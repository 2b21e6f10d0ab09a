import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

from exact_mba.base.words import Words, plural
from exact_mba.cli.main import main
from exact_mba.reading.context import LeftRow
from exact_mba.report.background import Background
from exact_mba.report.explanations import explain
from exact_mba.report.notice import file_names, notice, notices
from exact_mba.report.page import page
from tests.report.support import BEST, TWO_AGENTS, WITH_TERMS, Html, certify, verified


def test_a_notice_has_the_offers_the_reasons_and_then_the_bill():
    sale = verified(WITH_TERMS, BEST)
    text = Html(notice(sale, "ann")).text
    parts = [
        "You won 3 copies of lamp , and owe 30.00.",
        "lamp 12.00 5 3 12.00 5.50 You already pay your whole budget of 30.00",
        "the sale's revenue would fall.",
        "lamp 3 12.00 36.00 Over your budget, not charged -6.00 You owe 30.00",
    ]
    assert sorted(parts, key=text.index) == parts
    assert "You have awards in 2 items, and owe 22.50" in Html(notice(sale, "bo")).text
    text = Html(notice(sale, "cy")).text
    assert "You won nothing" in text
    assert "pen 1.00 any 0 – 3.00 The offer is under the reserve of 2.00" in text
    assert "You were outbid: the cut-off was 5.50." in text


def test_pages_speak_the_sales_words_and_count_in_its_unit():
    words = Words("Quota <b>7</b>", "3 May", "CHF", "firm", "lot", "tonne", Fraction(1, 10))
    sale, background = verified(WITH_TERMS, BEST), Background(words)
    letter, report = Html(notice(sale, "ann", background)), Html(page(sale, None, background))
    assert "You won 0.3 tonnes of lamp , and owe CHF 30.00." in letter.text
    assert "lamp 120.00 0.5 0.3 120.00 55.00" in letter.text
    assert "3 firms made 5 offers for 2 lots" in report.text
    told = explain(sale, "ann", None, background)
    for text in letter.text, report.text.split("4. How to")[0], told.split("Below")[0]:
        assert not re.search(r"(?i)\b(agents?|items?|copy|copies)\b", text.split("}")[-1])
    assert all("Quota <b>7</b> , 3 May" in html.text for html in (letter, report))


@pytest.mark.parametrize(
    "pair",
    [
        "lot/lots",
        "copy/copies",
        "box/boxes",
        "day/days",
        "kg/kg",
        "ha/ha",
        "MWh/MWh",
        "bbl/bbl",
        "m3/m3",
        "tonnes/tonnes",
        "class/classes",
        "cubic metre/cubic metres",
        "barrel per day/barrels per day",
        "foot|feet/feet",
    ],
)
def test_plurals(pair):
    one, many = pair.split("/")
    assert plural(one) == many


def test_rows_that_were_left_out():
    rows = [
        LeftRow("line 2", "ann", "pen", "status is withdrawn"),
        LeftRow("line 2", "dee", "lamp", "status is late"),
    ]
    sale, background = verified(WITH_TERMS, BEST), Background(left_out=rows)
    texts = {name: Html(source).text for name, source in notices(sale, background)}
    assert list(texts) == [f"notice-{name}.html" for name in ("ann", "bo", "cy", "dee")]
    why = "– This offer was not considered, because the seller recorded that its status is"
    assert [name for name in texts if f"pen {why} withdrawn." in texts[name]] == ["notice-ann.html"]
    assert [name for name in texts if f"lamp {why} late." in texts[name]] == ["notice-dee.html"]
    assert "You won nothing" in texts["notice-dee.html"]
    late = 'An offer on "lamp" was not considered, because the seller recorded that its status'
    assert late in " ".join(explain(sale, "dee", None, background).split())
    assert 'An offer of "dee" was not considered' in explain(sale, None, "lamp", background)
    assert "2 rows of the file took no part" in Html(page(sale, None, background)).text


def test_file_names_are_safe_and_distinct():
    agents = ["Ann", "ann", "ANN.", "Änn", "A\u0308nn", "ann.2", "CON", "..", "../x", "a/b", "a\\b"]
    agents += ["", "\0", "ß", "SS", "表" * 300, "表" * 301, "\ud800", "a:b?*", "ı", "I"]
    names = list(file_names(agents))
    assert len({name.upper().casefold() for name in names}) == len(agents)
    assert all(re.fullmatch(r"notice[\w-]*(\.\d+)?\.html", name) for name in names)
    assert max(len(name.encode()) for name in names) < 255
    assert next(file_names(["Müller & Söhne AG"])) == "notice-Muller-Sohne-AG.html"


def rivals(rng):
    """Ann's side and the seller's terms are fixed. All else varies, even the items and decimals."""
    own = {"lamp": [{"bid": 12, "copies": 2}, {"bid": 7, "copies": 4}], "pen": 3, "mug": 1}
    budgets, bids, allocation = {"ann": 40}, {"ann": own}, {"ann": {"lamp": 3}}
    left = {"lamp": 2, "pen": 2}
    for name in rng.sample(["Aa", "al", "bo", "zed"], rng.randint(0, 3)):
        unit = rng.choice([1, Fraction(1, 1000), Fraction(1, 3)])
        budgets[name] = rng.choice([None, 3, 7, 50 + unit])
        bids[name] = {j: rng.choice([3, 7, 2 + unit, 20]) for j in ("lamp", "pen", f"of {name}")}
        allocation[name] = {j: rng.choice([0, n, n]) for j, n in left.items()}
        left = {j: n - allocation[name][j] for j, n in left.items()}
    terms = {"supply": {"lamp": 5, "pen": 2}, "reserves": {"mug": 2}}
    return verified({"budgets": budgets, "bids": bids, **terms}, allocation)


def test_rivals_change_nothing_but_the_cut_offs_and_the_reasons():
    rng, sources = random.Random(0), set()
    for _ in range(25):
        source = notice(rivals(rng), "ann")
        source = re.sub(r'<td class="number">[^<]*</td><td class="why">[^<]*', "", source)
        sources.add(re.sub(r"\.0+\b", "", source))
    assert len(sources) == 1


def test_the_command_keeps_the_comparison_out_of_a_notice(tmp_path, capsys):
    path, output = certify(tmp_path, TWO_AGENTS), tmp_path / "notice.html"
    command = ["report", str(path), "-o", str(output), "--agent"]
    assert main([*command, "anne"]) == 2
    assert 'did you mean "ann"?' in capsys.readouterr().err
    assert main([*command, "ann", "--against", str(tmp_path / "instance.json")]) == 0
    assert output.read_text("utf-8") == notice(verified(TWO_AGENTS), "ann")


def test_the_commands_take_words_and_late_rows_from_a_plan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = ["agent,item,bid,quantity,status", "ann,lamb,3,1.5,on time", "dee,lamb,4,1,late"]
    Path("bids.csv").write_text("\n".join(rows))
    options = ["--only", "status=on time", "--unit", "0.5", "--supply", "2", "--budgets", "9"]
    assert main(["inspect", "bids.csv", *options, "--save-plan", "plan.toml"]) == 0
    plan = Path("plan.toml").read_text().replace("[words]", '[words]\ncopy = "tonne"')
    Path("plan.toml").write_text(plan)
    assert (
        main(["solve", "bids.csv", "--plan", "plan.toml", "--certify", "--awards", "awards.csv"])
        == 0
    )
    assert "ann,lamb,3.00,1.5,1.5,3.00,won in full" in Path("awards.csv").read_text()
    source = "certificate.json --against bids.csv --plan plan.toml --agent"
    capsys.readouterr()
    assert main(f"explain {source} dee".split()) == 0
    assert "at 4.00 was not considered" in capsys.readouterr().out
    for agent, expected in ("ann", "You won 1.5 tonnes"), ("dee", "its status is late"):
        assert main(f"report {source} {agent} -o notice.html".split()) == 0
        assert expected in Path("notice.html").read_text("utf-8")
