"""The rules of a sale, and books as agencies keep them."""

import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

from exact_mba import InfeasibleError, InputError, Instance, audit, read_instance, solve
from exact_mba.cli.main import main
from tests.reading.support import read, read_warned, reading, refusal, table, workbook

FREE = {"budgets": "unlimited"}
BOOK = table(
    "agent,item,bid,max quantity,Min quantity,supply / ann,oak,12,50,20,110 / bo,oak,11,80,,"
    " / bo,ash,3,unlimited,, / cy,oak,11,40,n/a,"
)
RULES = {"award": "priority", "ties": "pro-rata", "payment": "lowest-winning"}
CAP = {"name": "cap", "agents": ["bo"], "items": ["oak"], "copies": 20}
JSON = {
    "budgets": dict.fromkeys(["ann", "bo", "cy"]),
    "bids": {
        "ann": {"oak": [{"bid": 12, "copies": 50, "min": 20}]},
        "bo": {"oak": [{"bid": 11, "copies": 80}], "ash": 3},
        "cy": {"oak": [{"bid": 11, "copies": 40}]},
    },
    "supply": {"oak": 110},
    "rules": RULES | {"multiples": {"oak": 10}, "limits": [CAP]},
}
SALE = Instance(**JSON)


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def limits(text, **options):
    sides = {"l": table(f"name,agent,item,copies,amount / {text}")}
    return {"sides": sides, "limits": Path("l"), **FREE, **options}


def test_one_sale_from_every_source():
    assert read(json.dumps(JSON)) == SALE
    bare = json.dumps({key: value for key, value in JSON.items() if key != "rules"})
    assert read(bare, **RULES) == Instance(**JSON | {"rules": RULES})
    assert read(bare, multiples={"oak": 10}, limits=[CAP], **RULES) == SALE
    sides = {"m": "item,multiple\noak,10\n", "l": "name,agent,item,copies\ncap,bo,oak,20\n"}
    assert read(BOOK, sides=sides, multiples="m", limits=Path("l"), **RULES, **FREE) == SALE
    book = workbook(
        bids=rows_of(BOOK), Caps=rows_of(sides["l"]), Lots=[["Lot", "Step"], ["oak", 10]]
    )
    assert read(book, limits="caps", columns="multiple=Step", **RULES, **FREE) == SALE
    solution = solve(SALE)
    assert (solution.value, solution.proceeds) == (1263, 1213)


def test_limits_for_each_and_shares():
    def stated(**options):
        return read(BOOK, **options).rules["limits"]

    found = stated(**limits("top,each,oak,35%, / pair,ann,,,99.5 / pair,bo,,,"))
    assert [limit["name"] for limit in found] == ["pair", "top: ann", "top: bo", "top: cy"]
    assert (found[0]["amount"], list(found[0]["agents"])) == (Fraction("99.5"), ["ann", "bo"])
    assert found[1]["copies"] == 38
    assert [limit["copies"] for limit in stated(max_per_agent="50%", **FREE)] == [55] * 3

    def as_share(book):
        book["caps"]["B2"].number_format = "0%"

    book = workbook(as_share, bids=rows_of(BOOK), caps=[["name", "copies"], ["all", 0.5]])
    assert read(book, limits="caps", **FREE).rules["limits"][0]["copies"] == 55


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BOOK.replace("50,20", "50,60"), FREE, "line 2: an offer has a minimum of 60, above"),
        (BOOK, limits("ok,bo,,3, / cap,zed,,2,"), 'l, line 3: the limit "cap" names agent "zed"'),
        (BOOK, limits("cap,bo,,2, / cap,cy,,3,"), "line 3: the limit has more than one size"),
        (BOOK, limits("cap,bo,ash,2, / cap,cy,oak,2,"), "list every pair"),
        (BOOK, FREE | {"ties": "draw"}, "--ties: the rule ties"),
        (BOOK, FREE | {"award": "priority", "ties": "order"}, "--columns order=HEADER"),
        (BOOK, FREE | {"limits": "nowhere"}, 'there is no file "nowhere"'),
        (BOOK, FREE | {"only": "Status=Valid"}, "which no table has"),
        (json.dumps(JSON, indent=1).replace('"min": 20', '"min": 60'), {}, "line 9: an offer"),
    ],
)
def test_contradictions_have_a_place(text, options, message):
    assert message in refusal(text, **options)


def test_all_or_nothing():
    text = table(
        "agent,item,bid,max copies,All or nothing / a,x,2,4,Yes / b,x,2,4,no / c,x,2,unlimited,1"
    )
    bids = read(text, supply=9, **FREE).bids
    assert [bids[agent]["x"][0].get("min") for agent in "abc"] == [4, None, 9]
    assert read(text, supply=9, ignore="All or nothing", **FREE).rules is None


@pytest.mark.parametrize(
    "times",
    [
        ("2026-05-03 14:30", "2026-05-03T09:00:01", "2026-05-03 14:30:00"),
        ("1.6.2026 9:00", "31.5.2026 10:00", "01.06.2026 09:00"),
        ("2:30 PM", "11:00 am", "14:30"),
        ("10", "9", "10.0"),
    ],
)
def test_order_becomes_ranks(times):
    text = table("agent,item,bid,Received / a,x,2,{} / b,x,2,{} / c,x,2,{}".format(*times))
    bids = read(text, award="priority", ties="order", **FREE).bids
    assert [bids[agent]["x"][0]["order"] for agent in "abc"] == [2, 1, 2]


def test_dates_with_two_orders():
    text = table("agent,item,bid,Date / a,x,2,1/2/2026 / b,x,2,2/1/2026")
    assert "two ways" in refusal(text, award="priority", ties="order", **FREE)


def test_an_offer_at_0_is_one_only_in_a_row():
    assert read(table("agent,item,bid / a,x,0 / b,x,n/a"), award="priority", **FREE).bids["a"]
    assert not read(table("agent,x,y / a,0, / b,1,1"), award="priority", **FREE).bids["a"]
    text = table("agent,item,bid / a,x,3 / a,x,n/a")
    assert not read(text, award="priority", repeats="last", **FREE).bids["a"]


def test_a_unit():
    text = table("agent,item,bid,max quantity,reserve,budget / a,x,20,1.5,10,90")
    expected = Instance(
        {"a": 90}, {"a": {"x": [{"bid": 2, "copies": 15}]}}, {"x": 25}, reserves={"x": 1}
    )
    assert read(text, unit="0.1", supply="2.5") == expected
    assert read(text, unit="0.1", supply={"x": 25}) == expected
    assert read(text, unit="0.1", sides={"s": "item,copies\nx,25\n"}, supply="s") == expected
    assert read(text, unit="0.1", supply="2.5", max_copies="0.2").bids["a"]["x"][0]["copies"] == 2
    assert "not a whole number" in refusal(text, unit=1, supply=3)


def test_anonymous_agents_do_not_depend_on_the_rows():
    rows = ["y,5,1", "x,2,3", "x,7,1", "x,2,4"]
    one, other = (
        read(table(" / ".join(["item,bid,max quantity", *some])), anonymous=True, supply=9, **FREE)
        for some in (rows, rows[::-1])
    )
    assert one == other
    assert [(a, *bid) for a, bid in sorted(one.bids.items())] == [*zip("1234", "xxxy", strict=True)]
    assert one.bids["2"]["x"] == ({"bid": 2, "copies": 4},)


def test_names_from_several_columns():
    text = table("agent,Game,League,bid / a,Go,L1,2 / a,Go,L2,3")
    assert list(read(text, columns="item=League+Game", **FREE).supply) == ["L1 / Go", "L2 / Go"]
    assert list(read("agent,A+B,bid\na,x,1\n", columns="item=A+B", **FREE).supply) == ["x"]
    assert "get one name" in refusal(
        "agent,A,B,bid\na,1 / 2,3,1\nb,1,2 / 3,1\n", columns="item=A+B"
    )


def test_several_offers_in_a_row():
    text = table("Bidder,Kind,Quantity 1,Price 1,Quantity 2,Price 2 / a,x,7,3,14,2 / b,x,5,4,,")
    long = table("agent,item,max quantity,bid / a,x,7,3 / a,x,14,2 / b,x,5,4")
    expected = read(long, supply=15, **FREE)
    assert read_warned(text, supply=15, **FREE)[0] == expected
    assert read(text, supply=15, columns="item=Kind", **FREE) == expected
    assert 'line 2: bid "two"' in refusal(text.replace("14,2", "14,two"), supply=15, **FREE)


def test_the_header_of_a_side_sheet():
    lots = [["Code", "Kind", "On offer"], ["x", "oak", 4]]
    book = workbook(Offers=[["agent", "item", "bid"], ["a", "x", 2]], Catalogue=lots)
    assert read(book, columns="item=Code,supply=On offer", ignore="Kind", **FREE).supply == {"x": 4}
    options = {"columns": "agent=Firm,supply=On offer", "ignore": "Kind", **FREE}
    offers = [["Firm", "item", "bid"], ["a", "x", 2], ["b", "y", 2]]
    assert read(workbook(A=[*lots, ["y", "ash", 3]], B=offers), **options).supply["x"] == 4
    assert 'names "Typo" for the supply' in refusal(
        book, columns="supply=Typo", sheet="Offers", **FREE
    )


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


SKIPPING = table(
    "agent,item,bid,max quantity,min quantity,Won / a,x,8,5,0,5 / a,x,9,7,7,0 / b,x,7,5,0,1"
)


@pytest.mark.usefixtures("in_a_folder")
def test_awards_beside_the_bids_go_to_their_offers(capsys):
    Path("b.csv").write_text(SKIPPING)
    command = ["audit", "b.csv", "b.csv", "--allocation-columns", "copies=Won", "--supply", "6"]
    command += ["--budgets", "unlimited", "--strict"]
    assert main([*command, "--award", "priority", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == "47"
    assert main([*command, "--ignore", "min quantity"]) == 2
    assert "ahead of a higher offer" in capsys.readouterr().err


def test_a_frame_of_awards():
    sale = read(SKIPPING, supply=6, award="priority", ignore="Won", **FREE)
    frame = pd.DataFrame({"who": [*"aab"], "what": "x", "bid": [8, 9, 7], "n": [5, 0, 1]})
    assert audit(sale, frame, columns="agent=who,item=what,copies=n").value == 47
    with pytest.raises(InfeasibleError):
        audit(sale, frame.assign(n=[0, 5, 1]), columns="agent=who,item=what,copies=n")
    with pytest.raises(InputError, match="with columns='agent=X"):
        audit(sale, frame)


def test_python_hears_of_keywords():
    with pytest.raises(InputError, match="use budgets='FILE'"):
        read_instance([{"agent": "a", "item": "x", "bid": 1}])
    with pytest.raises(TypeError, match="budget"):
        read_instance({}, budget=1)


@pytest.mark.usefixtures("in_a_folder")
@pytest.mark.parametrize(
    ("sale", "option", "old", "new"),
    [
        (JSON, "--bills", ",550,", ",275,"),
        (JSON, "--bills", ",550,11", ",550,12"),
        (JSON, "--awards", "50,50,11", "50,50,12"),
        ({"budgets": {"a": 5}, "bids": {"a": {"x": 4, "y": 7}}}, "--bills", ",7,7", ",6,7"),
        ({"budgets": {"a": 5}, "bids": {"a": {"x": 4, "y": 4}}}, "--bills", "a,,,,-3", ""),
    ],
)
def test_what_was_charged_is_compared(sale, option, old, new):
    Path("s.json").write_text(json.dumps(sale))
    for name in ("t.xlsx", "t.csv"):
        assert main(["solve", "s.json", "--certificate", "c.json", option, name]) == 0
        assert main(["check", "c.json", "--allocation", name, "--strict"]) == 0
    assert main(["audit", "s.json", "t.csv", "--strict"]) == 0
    text = Path("t.csv").read_text(encoding="utf-8")
    assert old in text
    Path("t.csv").write_text(text.replace(old, new), encoding="utf-8")
    assert main(["check", "c.json", "--allocation", "t.csv"]) == 1


@pytest.mark.usefixtures("in_a_folder")
def test_the_sums_of_a_workbook_of_bills_are_compared(capsys):
    import openpyxl

    Path("s.json").write_text(json.dumps(JSON))
    assert main(["solve", "s.json", "--certificate", "c.json", "--bills", "t.xlsx"]) == 0
    book = openpyxl.load_workbook("t.xlsx")
    book["by agent"]["C2"] = 275
    book.save("t.xlsx")
    assert main(["check", "c.json", "--allocation", "t.xlsx"]) == 1
    assert '"owed" of "ann" is "550", not "275"' in capsys.readouterr().err


def test_repeated_bids_are_facts():
    result = reading(table("agent,item,bid / a,x,1.5 / a,x,2"), repeats="last", **FREE)[0]
    (row,) = result.left_rows()
    assert row == ("bids.csv, line 2", "a", "x", "a later bid replaces it", "1.5", True)


@pytest.mark.usefixtures("in_a_folder")
def test_an_award_to_a_bid_that_does_not_count(capsys):
    Path("b.csv").write_text(table("agent,item,bid,Status,Won / a,x,8,ok,1 / b,x,9,Late,1"))
    command = ["audit", "b.csv", "b.csv", "--allocation-columns", "copies=Won", "--budgets", "9"]
    assert main([*command, "--only", "Status=ok", "--strict"]) == 2
    assert 'line 3: agent "b" is awarded copies' in capsys.readouterr().err
