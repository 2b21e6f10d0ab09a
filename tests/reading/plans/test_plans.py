"""A saved plan reads exactly as it says. `support.reading` tries one on every other input."""

import hashlib
import random
from dataclasses import replace
from pathlib import Path

import pytest

from exact_mba import InputError, Instance, read_instance
from exact_mba.cli.main import main
from exact_mba.model.instance import canonical_of
from exact_mba.reading.instances import apply, examine
from exact_mba.reading.options import make_options
from exact_mba.reading.plan import Column, Plan, TablePlan
from exact_mba.reading.plan_text import parse_plan, plan_text
from tests.reading.support import read, reading, refusal, table, workbook

FOLDER = Path(__file__).parents[3] / "certificates"
MARCH = table(
    "Bids of March / Firm;Lot;Price;Kg;Status / ann;oak;1,5;4;Valid / bo;oak;9;4;Late"
    " / Total;;;8; / Printed on 1 April"
)
OPTIONS = {"columns": "agent=Firm,quantity=Kg", "only": "Status=Valid", "supply": 9, "budgets": 50}


def plan_of(content, **options):
    return parse_plan(plan_text(reading(content, **options)[0].plan), "plan.toml")


def test_next_month():
    plan = plan_of(MARCH, ignore=["line 1", "line 6"], **OPTIONS)
    april = table(
        "Bids of April /  / Lot;Firm;Kg;Price;Status / ash;cy;2;1.250;Valid / oak;di;3;7;No permit"
        " / oak;bo;1;2;valid / Printed on 2 May"
    )
    bids = {"cy": {"ash": [{"bid": 1250, "copies": 2}]}, "bo": {"oak": [{"bid": 2, "copies": 1}]}}
    expected = Instance({"cy": 50, "bo": 50}, bids, {"ash": 9, "oak": 9})
    assert read(april, plan=plan, strict=True) == expected
    (row,) = reading(april, plan=plan)[0].left_rows()
    assert row == ("bids.csv, line 5", "di", "oak", "Status is No permit", "7", False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Status\n", "Status;Reserve\n", 'the column "Reserve" is not in the plan'),
        (";Price;", ";Bid;", 'the plan has the column "Price"'),
        ("1,5", "1.5", "is not a number with a decimal comma"),
        ("April\n", "April\nNote: prices are net\n", "looks like a note"),
    ],
)
def test_a_file_that_the_plan_does_not_fit(old, new, message):
    assert message in refusal(MARCH.replace(old, new), plan=plan_of(MARCH, **OPTIONS))


def test_options_amend_a_plan():
    plan, text = plan_of(MARCH, **OPTIONS), MARCH.replace(";Price;", ";Bid;")
    text = text.replace("Status\n", "Status;Ref\n")
    options = {"columns": "bid=Bid", "ignore": "Ref", "only": "Status=Late", "budgets": 7}
    instance = reading(text, plan=plan, **options)[0].instance
    assert instance.budgets == {"ann": 7, "bo": 7}


def test_a_settled_note_that_comes_to_change_the_sale():
    plan = plan_of(MARCH, ignore=["line 1", "line 6"], **OPTIONS)
    assert "states a scale" in refusal(MARCH.replace("Bids of March", "Bids per 1000"), plan=plan)


def test_a_total_that_the_plan_does_not_expect():
    text = table("agent,x,y / a,1,2 / b,3,4")
    plan, more = plan_of(text, budgets=9), text + "Total,4,6\n"
    assert "--totals skip" in refusal(more, plan=plan)
    assert read(more, plan=plan, totals="skip") == read(text, plan=plan)
    assert '"z" is not in the plan' in refusal(text.replace("y", "z"), plan=plan)


def test_sheets_and_side_files():
    sheets = {
        "bids": [["agent", "item", "bid"], ["a", "x", 2]],
        "b": [["agent", "budget"], ["a", 3]],
    }
    plan = plan_of(workbook(**sheets))
    assert 'the sheet "late" is not in the plan' in refusal(
        workbook(**sheets, late=[["a"]]), plan=plan
    )
    assert 'has no sheet "b"' in refusal(workbook(bids=sheets["bids"]), plan=plan)
    plan = plan_of(workbook(**sheets), sides={"s": "item,supply\nx,4\n"}, supply="s")
    assert "give it with --supply FILE" in refusal(workbook(**sheets), plan=plan)


@pytest.mark.parametrize("seed", range(20))
def test_apply_depends_on_the_plan_alone(seed):
    """Headers that say something else, in any order, change nothing."""
    generator = random.Random(seed)
    lies = ["bid", "Budget (k$)", "agent", "Total", "Supply (000s)", "Revised bid", "x", "CPM"]
    roles = ["agent", "item", "bid", "budget", "quantity", ""]
    names = generator.sample(["ann", "Total", "supply", "bo (withdrawn)", "Note: n/a"], 3)
    rows = [
        [name, "oak", generator.randint(1, 9), 50, k + 1, "Withdrawn"]
        for k, name in enumerate(names)
    ]
    headers, order = generator.sample(lies, 6), generator.sample(range(6), 6)
    text = "".join(",".join(str(row[c]) for c in order) + "\n" for row in [headers, *rows])
    columns = tuple(map(Column, headers, roles))
    plan = Plan(tables=(TablePlan(("bids",), separator=",", header_row=1, columns=columns),))
    bids = {row[0]: {"oak": [{"bid": row[2], "copies": row[4]}]} for row in rows}
    assert apply("f", plan, {"f": text.encode()}).instance == Instance(
        dict.fromkeys(names, 50), bids
    )


def test_any_text_comes_back():
    odd = 'a"\\\n\x7f\U0001f600 # ]'
    columns = (Column(odd, "agent", only=(odd,)), Column("", position=2))
    plan = Plan(tables=(TablePlan(("bids",), sheet=odd, columns=columns),), settled=(odd,))
    assert parse_plan(plan_text(replace(plan, words={"title": odd})), "p").words == {"title": odd}
    assert parse_plan(plan_text(plan), "p") == plan


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "this release reads 1"),
        ("exact-mba-plan", "other", "this is no plan"),
        ('role = "bid"', 'role = "offer"', 'table 1, entry 3 of columns, role cannot be "offer"'),
        ("header_row = 2", 'header_row = "2"', "header_row takes a whole number"),
        ("header_row", "header", 'table 1 has no key "header"'),
        ('supply = "9"', 'supply = "lots.csv"', "a plan names no file"),
        ("[[tables]]", "[[tables]", "is not valid TOML"),
    ],
)
def test_a_faulty_plan(old, new, message):
    text = plan_text(plan_of(MARCH, **OPTIONS))
    assert old in text
    with pytest.raises(InputError, match=message):
        parse_plan(text.replace(old, new), "plan.toml")


def test_a_doubt_has_its_cell_and_its_remedies():
    files = {"f": table('agent,item,bid,"Status --matrix" / a,x,2,ok / b,x,3,Withdrawn').encode()}
    options = make_options(budgets=5)
    (doubt,) = examine("f", options, files).doubts
    assert (doubt.is_fault, doubt.table, doubt.row, doubt.column) == (True, "f", 2, 3)
    readings = [examine("f", options.amended(**r.keywords), files).reading for r in doubt.remedies]
    assert [list(one.instance.budgets) for one in readings] == [["a"], ["a", "b"]]


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("m.csv").write_text(MARCH)
    flags = [word for key, value in OPTIONS.items() for word in (f"--{key}", str(value))]
    assert main(["inspect", "m.csv", *flags, "--save-plan", "p.toml"]) == 0
    assert "Status is Late" in capsys.readouterr().out
    assert main(["solve", "m.csv", "--plan", "p.toml", "--strict"]) == 2
    plan = Path("p.toml").read_text()
    Path("p.toml").write_text(plan.replace("settled = []", 'settled = ["line 1", "footnote 1"]'))
    assert main(["solve", "m.csv", "--plan", "p.toml", "--strict", "--certificate", "c.json"]) == 0
    capsys.readouterr()
    assert main(["check", "c.json", "--against", "m.csv", "--plan", "p.toml", "--strict"]) == 0
    assert 'left out line 1 ("Bids of March")' in capsys.readouterr().out


# The start of each plan's SHA-256, its input and side files, and the start of the fingerprint.
RELEASED = {
    "rows.toml": (
        "07fff1dac32acdc1",
        "plans/register.csv",
        {
            "supply": "plans/register-lots.csv",
            "reserves": "plans/register-lots.csv",
            "limits": "plans/register-limits.csv",
        },
        "2120499ba7e0c62b",
    ),
    "matrix.toml": ("d72f08a4fa99d15f", "spectrum.csv", {}, "ad7a6ab1f81dd6ad"),
    "transposed.toml": (
        "8ed66388161a76d3",
        "plans/keywords.csv",
        {"queries": "plans/keywords-log.txt"},
        "2f68a48ae8c82204",
    ),
    "nested.toml": ("1ee2f5ac328a8f3c", "terms.json", {}, "74293325905d6d32"),
}


def test_every_released_plan_is_listed():
    assert {path.name for path in FOLDER.glob("plans/*.toml")} == set(RELEASED)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_plan_reads_as_it_did(name):
    (digest, source, sides, fingerprint), path = RELEASED[name], FOLDER / "plans" / name
    assert hashlib.sha256(path.read_bytes()).hexdigest().startswith(digest)
    sides = {keyword: FOLDER / side for keyword, side in sides.items()}
    instance = read_instance(FOLDER / source, plan=path, strict=True, **sides)
    assert canonical_of(instance).fingerprint.startswith(fingerprint)


def test_another_footnote_in_the_place_of_a_settled_one():
    plan = plan_of(MARCH, ignore=["line 1", "line 6"], **OPTIONS)
    text = MARCH.replace("Printed on 1 April", "Acme has left the sale")
    assert "Acme has left" in refusal(text, plan=plan, strict=True)
    assert read(text, plan=plan, ignore="line 6") == read(MARCH, plan=plan)


def credit_limits(note, title="Bids of May"):
    bids = [[title], ["agent", "item", "bid"], ["ann", "oak", 2]]
    return workbook(bids=bids, budgets=[[note], ["agent", "budget"], ["ann", 3]])


@pytest.mark.parametrize("note", ["Amounts in euros", "Amounts in millions", None])
def test_a_plans_scale_ends_with_the_note_that_stated_it(note):
    plan = plan_of(credit_limits("May, in thousands"), scale="budget=1000", ignore="row 1")
    assert read(credit_limits("June, in thousands"), plan=plan).budgets == {"ann": 3000}
    for scale in None, "bid=1":
        assert "with --scale budget=N" in refusal(credit_limits(note), plan=plan, scale=scale)
    assert read(credit_limits(note), plan=plan, scale="budget=1").budgets == {"ann": 3}


def test_a_plans_scale_does_not_answer_a_new_note():
    plan = plan_of(credit_limits("Credit limits"), scale="budget=1000", ignore="row 1")
    message = refusal(credit_limits("Amounts in millions"), plan=plan)
    assert 'made for no note of a scale, but the table has the scale in "Amounts in m' in message


@pytest.mark.parametrize(
    ("note", "title", "meant"),
    [("In thousands", "Bids of May", "In thousands"), ("Limits", "Bids per 1000", "Bids per 1000")],
)
def test_a_line_of_two_tables_does_not_silence_a_scale(note, title, meant):
    book = credit_limits(note, title)
    assert f'leave it out with --ignore "{meant}"' in refusal(book, ignore="row 1")
    instance = read(book, ignore=["row 1", meant], strict=True)
    assert instance == Instance({"ann": 3}, {"ann": {"oak": 2}})


@pytest.mark.parametrize("header", ["max quantity", "volume", "wanted"])
def test_a_note_on_the_bids_quantities_does_not_scale_a_supply_elsewhere(header):
    rows = [["agent", "item", "bid", header], ["ann", "oak", 2, 4], ["bo", "oak", 3, 5]]
    book = workbook(
        bids=[["Quantities in thousands"], *rows], supply=[["item", "supply"], ["oak", 7000]]
    )
    assert "apply it with --scale quantity=1000," in refusal(book, budgets=9)


@pytest.mark.parametrize(("second", "role"), [(4, "supply"), (5, "quantity")])
def test_a_note_on_counts_is_for_the_role_that_their_column_gets(second, role):
    text = table(f"Volume in thousands / agent,item,bid,volume / a,x,2,4 / b,x,3,{second}")
    options = {"budgets": 9, "supply": None if role == "supply" else 9000}
    other = "quantity" if role == "supply" else "supply"
    for scale in None, f"{other}=1000":
        assert f"apply it with --scale {role}=1000," in refusal(text, scale=scale, **options)
