import datetime
from fractions import Fraction

import pytest

from exact_mba import Instance
from tests.reading.support import BIDS, BUDGETS, SALE, read, reading, refusal, rewritten, workbook

HEADER = ["agent", "item", "bid", "budget"]
ROWS = [HEADER, ["Zoë", "lamp", 1250.5, 2000], ["Zoë", "pen", 0.125], ["bo", "lamp", 2, "3.50"]]
ROWS.append(["bo", "mug", 3])
NOTES = [["Exported for the audit"]]


def test_one_sheet():
    assert read(workbook(Sheet1=ROWS)) == SALE
    assert (
        read(workbook(Sheet1=[["Sale"], [], *([None, *row] for row in ROWS)]), ignore="row 1")
        == SALE
    )
    matrix = [[None, "lamp", "pen", "mug", "Budget"], ["Zoë", 1250.5, 0.125, None, 2000]]
    assert read(workbook(Sheet1=[*matrix, ["bo", 2, None, 3, 3.5]])) == SALE


def test_sheets_of_bids_budgets_and_supply():
    content = workbook(
        Notes=NOTES,
        Budgets=[["agent", "budget"], *BUDGETS.items()],
        Bids=[row[:3] for row in ROWS],
        supply=[["lamp", 2]],
    )
    result, _ = reading(content, "sale.xlsx")
    assert result.instance == Instance(BUDGETS, BIDS, {"lamp": 2})
    assert 'bids on "Bids", budget on "Budgets", supply on "supply"; ignored' in result.notes[0]


def test_choice_of_sheet():
    assert read(workbook(Notes=NOTES, Empty=[], May=ROWS), ignore="notes") == SALE
    content = workbook(April=ROWS[:2], May=ROWS)
    assert 'which of the sheets "April", "May" to read' in refusal(content)
    assert read(content, sheet="may", ignore="April") == SALE
    assert 'has no sheet "June"' in refusal(content, sheet="June")


def test_stored_numbers_have_no_convention():
    instance = read(workbook(s=[HEADER, ["a", "x", 1.234, "2,5"], ["a", "y", "1.234"]]))
    assert instance.bids["a"] == {"x": Fraction(1234, 1000), "y": 1234}


def test_names_are_as_they_are_shown():
    def pad(book):
        book["s"]["A2"].number_format = "000"

    rows = [HEADER, [7, datetime.datetime(2026, 5, 1), 1, 1], [7.0, "x", 1, 1]]
    instance = read(workbook(pad, s=rows), ignore="names that look alike")
    assert instance.bids == {"007": {"2026-05-01": 1}, "7": {"x": 1}}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", "x", "=1+2", 1], 'sheet "s", cell C2: bid "=1+2" is a formula with no stored value'),
        (["=B2", "x", 1, 1], 'cell A2: "=B2" is a formula with no stored value'),
        (["a", "x", 1, "#REF!"], 'cell D2: budget "#REF!" is a spreadsheet error'),
        (["a", "x", datetime.date(2026, 5, 1), 1], 'cell C2: bid "2026-05-01" is not a number'),
        (["a", "x", True, 1], 'cell C2: bid "TRUE" is not a number'),
    ],
)
def test_faults_name_their_cell(row, message):
    assert message in refusal(workbook(s=[HEADER, row]))


def test_formulas_with_stored_values():
    content = workbook(s=[HEADER, ["a", "x", "=1+2", 5]])
    blank = rb"<v ?/>|<v></v>"
    assert read(rewritten(content, blank, b"<v>3</v>")).bids == {"a": {"x": 3}}
    assert "no stored value" in refusal(rewritten(content, blank, b"<v>0</v>"))


def test_currencies_in_number_formats():
    def dress(book):
        book["s"]["C2"].number_format = '"$"#,##0.00'
        book["s"]["D2"].number_format = "#,##0.00\\ [$€-407]"

    assert "cell D2: mixed currencies" in refusal(workbook(dress, s=ROWS))


def test_a_declared_range_that_is_too_small_hides_nothing():
    assert read(rewritten(workbook(s=ROWS), b'ref="A1:D5"', b'ref="A1:C2"')) == SALE


def test_damaged_workbooks():
    content = workbook(s=ROWS)
    assert "damaged or cut-off workbook" in refusal(content[:-40])
    assert "damaged or cut-off workbook" in refusal(rewritten(content, b"</sheetData>", b""))
