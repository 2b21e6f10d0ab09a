"""A comparison passes only if what a person sees in the file is what was certified."""

import json
from pathlib import Path

import openpyxl
import pytest

BIDS = [["agent", "item", "bid", "budget"], ["ann", "lamp", 3, 9], ["bo", "mug", 2.004, 9]]
OTHER_BIDS = [*BIDS[:2], ["bo", "mug", 7, 9]]
WON = [["agent", "item", "copies"], ["ann", "lamp", 1], ["bo", "mug", 1]]
OTHER_WON = [*WON[:2], ["ann", "mug", 1]]
# The option, the name of its sheet, what was certified, and something else.
FILES = [("--against", "bids", BIDS, OTHER_BIDS), ("--allocation", "allocation", WON, OTHER_WON)]
either_file = pytest.mark.parametrize(("option", "title", "true", "other"), FILES)


def write_csv(name, rows):
    Path(name).write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def check(cli):
    write_csv("sale.csv", BIDS)
    assert cli("solve sale.csv --certify").status == 0

    def run(options, book=None):
        if book:
            book.save("file.xlsx")
        return cli(f"check certificate.json {options}")

    return run


def assert_refused(ran, *words):
    assert (ran.status, ran.out) == (2, "")
    assert [word for word in words if word not in ran.err] == []


def assert_passes_with_a_warning(check, options, word):
    ran = check(f"{options} --json")
    (warning,) = json.loads(ran.out)["warnings"]
    assert (ran.status, ran.err) == (0, f"exact_mba: warning: {warning}\n")
    assert word in warning
    assert_refused(check(f"{options} --strict"), warning, "--strict")


@either_file
def test_a_plain_file_passes_strictly(check, option, title, true, other):
    ran = check(f"{option} file.xlsx --strict --json", workbook(**{title: true}))
    assert (ran.status, ran.err, json.loads(ran.out)["warnings"]) == (0, "", [])
    assert check(f"{option} file.xlsx", workbook(**{title: other})).status == 1


@either_file
@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_beside_a_visible_rival(check, option, title, true, other, state):
    book = workbook(Sheet1=other, **{title: true})
    book[title].sheet_state = state
    assert_refused(check(f"{option} file.xlsx", book), "hidden", title, "Sheet1")
    assert check(f"{option} file.xlsx --ignore {title}").status == 1


@either_file
@pytest.mark.parametrize("how", [{"hidden": True}, {"width": 0.01}])
def test_a_hidden_column_beside_a_visible_rival(check, option, title, true, other, how):
    seen = ["price" if title == "bids" else "count", 5, 5]
    book = workbook(**{title: [[*row, cell] for row, cell in zip(true, seen, strict=True)]})
    for name, value in how.items():
        setattr(book[title].column_dimensions["C"], name, value)
    assert_refused(check(f"{option} file.xlsx", book), seen[0])


@either_file
def test_a_hidden_row(check, option, title, true, other):
    book = workbook(**{title: true})
    book[title].row_dimensions[3].hidden = True
    book.save("file.xlsx")
    assert_passes_with_a_warning(check, f"{option} file.xlsx", "hidden")


@either_file
def test_a_hidden_column_without_a_rival(check, option, title, true, other):
    book = workbook(**{title: true})
    book[title].column_dimensions["C"].hidden = True
    book.save("file.xlsx")
    assert_passes_with_a_warning(check, f"{option} file.xlsx", "hidden")


@either_file
def test_a_hidden_sheet_without_a_rival(check, option, title, true, other):
    book = workbook(Cover=[["Spring sale"]], **{title: true})
    book[title].sheet_state = "hidden"
    ran = check(f"{option} file.xlsx --json", book)
    assert ran.status == 0
    assert any("hidden" in warning for warning in json.loads(ran.out)["warnings"])
    assert_refused(check(f"{option} file.xlsx --strict"), "hidden")


def test_a_number_shown_rounded(check):
    book = workbook(bids=BIDS)
    book["bids"]["C3"].number_format = "0.00"
    book.save("file.xlsx")
    assert_passes_with_a_warning(check, "--against file.xlsx", "C3")


@pytest.mark.parametrize("more", [{}, {"value": "1"}, {"format": "exact-mba-certificate"}])
def test_json_with_the_certified_allocation_under_an_extra_key(check, more):
    certified = {"ann": {"lamp": 1}, "bo": {"mug": 1}}
    Path("won.json").write_text(json.dumps({"ann": {"mug": 1}, "allocation": certified} | more))
    assert_refused(check("--allocation won.json"), '"ann"', '"allocation"')


@pytest.mark.parametrize("header", ["copies paid", "Units (price 3)", "paid lots", "bid quantity"])
def test_copies_under_a_header_that_speaks_of_money(check, header):
    write_csv("won.csv", [["agent", "item", header], ["ann", "lamp", 5], ["bo", "mug", 0]])
    assert check("--allocation won.csv").status in (1, 2)


def test_warnings_come_with_a_rejection_too(check):
    write_csv("mine.csv", [[*row, "note" if row is BIDS[0] else "x"] for row in OTHER_BIDS])
    result = json.loads(check("--against mine.csv --json").out)
    assert (result["status"], len(result["warnings"])) == (1, 1)
    assert json.loads(check("--json --strict").out)["warnings"] == []


@pytest.mark.parametrize(
    ("text", "earlier"),
    [
        ("agent,item,Bid (CPM),budget,supply\nann,A,12.5,20000,1000\n", "--scale bid=1"),
        ("agent,item,bid,budget,Supply (000s)\nann,A,2,9000,3\n", "--scale supply=1"),
        ("agent,item,bid,budget,reserve\nann,A,10,100,12\n", "--ignore reserve"),
        ("agent,A,B,All\nann,1,,1\nbo,,1,1\nAll,1,1,2\n", "--totals keep"),
    ],
)
def test_a_difference_names_the_option_for_an_archives_reading(cli, text, earlier):
    Path("sale.csv").write_text(text)
    budgets = "" if "budget" in text else "--budgets 10"
    assert cli(f"solve sale.csv --certify {budgets} {earlier}").status == 0
    status, _, err = cli(f"check certificate.json --against sale.csv {budgets}")
    assert status == 1
    assert f"another reading of the file: {earlier} " in err
    assert cli(f"check certificate.json --against sale.csv {budgets} {earlier}").status == 0
