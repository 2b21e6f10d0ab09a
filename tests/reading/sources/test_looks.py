"""What is read from a workbook is what a person sees in it."""

from fractions import Fraction

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.formatting.rule import DataBarRule, FormulaRule
from openpyxl.styles import Font, PatternFill

from exact_mba import Instance
from tests.reading.support import read, read_warned, reading, refusal, rewritten, workbook

HEADER = ["agent", "item", "bid", "budget"]
ROWS = [HEADER, ["ann", "A", 9, 50], ["ann", "B", 3, 50], ["bo", "A", 4, 60]]
SALE = Instance({"ann": 50, "bo": 60}, {"ann": {"A": 9, "B": 3}, "bo": {"A": 4}})
MATRIX = [["agent", "A", "B", "budget"], ["ann", 9, 3, 50], ["bo", 4, None, 60]]


def merged(rows, *ranges):
    return workbook(lambda book: list(map(book["s"].merge_cells, ranges)), s=rows)


def styled(rows, cell, **looks):
    return workbook(lambda book: [setattr(book["s"][cell], *x) for x in looks.items()], s=rows)


def hidden(rows, dimension, key, **looks):
    def edit(book):
        for name, value in (looks or {"hidden": True}).items():
            setattr(getattr(book["s"], f"{dimension}_dimensions")[key], name, value)

    return workbook(edit, s=rows)


def test_a_name_or_budget_merged_down_its_rows():
    assert read(merged(ROWS, "A2:A3", "D2:D3")) == SALE
    by_item = [HEADER, ROWS[1], ROWS[3], ROWS[2]]
    assert read(merged(by_item, "B2:B3")) == SALE
    assert read(merged([["Sale"], *ROWS], "A1:D1"), ignore="row 1") == SALE


@pytest.mark.parametrize(
    ("rows", "cells", "message"),
    [
        (MATRIX, "B3:C3", 'cell B3: "4" is merged over several cells'),
        (MATRIX, "B2:B3", 'cell B2: "9" is merged over several cells'),
        (ROWS, "C2:C3", 'cell C2: "9" is merged over several cells'),
        (ROWS, "D3:D4", "cell D3: one budget is merged over the rows of several names"),
        (MATRIX, "D2:D3", "cell D2: one budget is merged over the rows of several names"),
    ],
)
def test_merges_with_two_meanings(rows, cells, message):
    assert message in refusal(merged(rows, cells))


def test_a_merge_that_hides_a_value():
    merge = b'</sheetData><mergeCells><mergeCell ref="A3:A4"/></mergeCells>'
    assert 'hides "bo"' in refusal(rewritten(workbook(s=ROWS), b"</sheetData>", merge))


@pytest.mark.parametrize(
    ("rows", "cell"), [(ROWS, "C2"), (ROWS, "A4"), (MATRIX, "B2"), (MATRIX, "C1")]
)
def test_a_cell_that_is_struck_through(rows, cell):
    assert f"cell {cell}: " in (message := refusal(styled(rows, cell, font=Font(strike=True))))
    assert "is struck through" in message


def test_a_part_that_is_struck_through():
    text = CellRichText(TextBlock(InlineFont(strike=True), "9"), "3")
    assert "is struck through" in refusal(workbook(s=[HEADER, ["a", "x", text, 5]]))


@pytest.mark.parametrize("stored", [b"", b"<v></v>"])
def test_a_formula_for_text_with_no_value(stored):
    content = workbook(s=[HEADER, ["a", "x", "=1+2", 5]])
    content = rewritten(
        content, rb'<c r="C2".*?</c>', b'<c r="C2" t="str"><f>1+2</f>%s</c>' % stored
    )
    assert 'bid "=1+2" is a formula with no stored value; in a spreadsheet, recalc' in refusal(
        content
    )


def test_a_formula_that_gives_empty_text():
    content = workbook(s=[MATRIX[0], MATRIX[1], ["bo", 4, '=""', 60]])
    content = rewritten(content, rb'<c r="C3".*?</c>', b'<c r="C3" t="str"><f>""</f><v></v></c>')
    assert read(rewritten(content, b'fullCalcOnLoad="1"', b"")) == SALE


def test_a_name_is_unescaped_once():
    content = workbook(s=[HEADER, ["a", "banner", 1, 1]])
    content = rewritten(content, b">banner<", b">banner_1920_x005F_x1080_v2<")
    assert list(read(content).supply) == ["banner_1920_x1080_v2"]


@pytest.mark.parametrize(
    ("number", "style", "shown"),
    [
        ("110.00000000000001", "General", "110"),
        ("9.126", "0.00", "9.13"),
        ("9.5", '"$"#,##0', "10"),
        ("9000", "#,##0,", "9"),
        ("9", ";;;", ""),
    ],
)
def test_a_number_that_is_shown_rounded(number, style, shown):
    content = rewritten(
        styled(ROWS, "C2", number_format=style), b"<v>9</v>", f"<v>{number}</v>".encode()
    )
    instance, warning = read_warned(content)
    assert instance.bids["ann"]["A"] == Fraction(number)
    assert f'cell C2: "{number}" is read as it is stored, though it shows as "{shown}"' in warning


@pytest.mark.parametrize(
    "style",
    [
        "0.00",
        "0%",
        "0.00E+00",
        '0" pcs"',
        '_-* #,##0.00\\ "€"_-;-* #,##0.00\\ "€"_-;_-* "-"??_-;_-@_-',
        "[$-409]#,##0;[Red](#,##0)",
    ],
)
def test_a_number_that_is_shown_in_full(style):
    assert read(styled(ROWS, "C2", number_format=style)) == SALE


@pytest.mark.parametrize(
    ("cell", "style"),
    [
        ("C2", '"5"'),
        ("C2", '0"000"'),
        ("C2", "\\10"),
        ("C2", "-0"),
        ("C2", '[<5]0;"1"'),
        ("A2", ';;;"cy"'),
    ],
)
def test_a_format_that_shows_something_else(cell, style):
    assert "is formatted to show something else" in refusal(styled(ROWS, cell, number_format=style))


def test_hidden_data_with_no_rival():
    for content, text in [
        (hidden(ROWS, "row", 3), "row 3 is hidden"),
        (hidden(ROWS, "row", 3, height=0.1), "row 3 is hidden"),
        (hidden(ROWS, "column", "D"), 'the column "budget" is hidden'),
        (hidden(MATRIX, "column", "C"), 'the column "B" is hidden'),
        (styled(ROWS, "C2", font=Font(color="FFFFFF")), 'shows as ""'),
    ]:
        instance, warning = read_warned(content)
        assert instance == SALE and text in warning


@pytest.mark.parametrize("header", ["price", "Offered"])
def test_a_hidden_column_with_a_rival(header):
    content = hidden([[*HEADER, header], *([*row, 1] for row in ROWS[1:])], "column", "C")
    assert f'the visible column "{header}" could be the bid too' in refusal(content)
    assert read(content, columns=f"bid={header}", ignore="bid").bids["bo"] == {"A": 1}


def with_hidden(title, **sheets):
    return workbook(lambda book: setattr(book[title], "sheet_state", "veryHidden"), **sheets)


def test_a_hidden_sheet():
    content = with_hidden("bids", Sale=ROWS, bids=ROWS[:2])
    assert 'the sheet "bids" is hidden, and the visible sheet "Sale"' in refusal(content)
    assert read_warned(content, sheet="Sale")[0] == SALE
    instance, warning = read_warned(with_hidden("Old", Sale=ROWS, Old=ROWS[:2]))
    assert instance == SALE and 'left out the hidden sheet "Old"' in warning
    sheets = {"bids": [row[:3] for row in ROWS], "budgets": [["ann", 50], ["bo", 60]]}
    instance, warning = read_warned(with_hidden("budgets", **sheets))
    assert instance == SALE and 'the sheet "budgets" is hidden' in warning
    content = with_hidden("budgets", **sheets, Limits=[["agent", "budget"], ["ann", 1], ["bo", 1]])
    assert 'the visible sheet "Limits"' in refusal(content)


def test_a_sheet_is_known_by_its_headers():
    accounts = [["Advertiser", "Budget"], ["ann", 50], ["bo", 60]]
    assert read(workbook(Accounts=accounts, May=[row[:3] for row in ROWS])) == SALE
    wider = [[*row, phone] for row, phone in zip(accounts, ("Phone", 1, 2), strict=True)]
    assert read(workbook(Accounts=wider, May=[row[:3] for row in ROWS]), ignore="Phone") == SALE
    assert read(workbook(May=[row[:3] for row in MATRIX], Accounts=accounts)) == SALE
    result, _ = reading(
        workbook(
            bids=ROWS, Stock=[["item", "supply"], ["A", 2]], Lots=[["item", "floor"], ["A", 1]]
        )
    )
    assert result.instance.reserves == {"A": 1} and result.remedies[0].startswith("--ignore Lots ")


def test_what_else_is_on_a_sheet():
    def edit(book):
        book["s"]["C2"].comment = Comment("withdrawn", "")
        book["s"].conditional_formatting.add("C2", FormulaRule(["C2>5"], font=Font(strike=True)))

    instance, warning = read_warned(workbook(edit, s=ROWS))
    assert instance == SALE and "its comments, its conditional formats" in warning
    content = workbook(bids=ROWS, **{"Revised bids": ROWS[:2]})
    assert 'the sheet "Revised bids" may withdraw or revise rows' in refusal(content)


@pytest.mark.parametrize("style", ['0"k"', "0\\k", '0" lakh"', '0" ct"', '0"%"', '0" (withdrawn)"'])
def test_a_format_with_words_that_change_the_number(style):
    assert "cell C2: " in (message := refusal(styled(ROWS, "C2", number_format=style)))
    assert "beside it" in message


@pytest.mark.parametrize(
    ("cell", "style"), [("C2", "(0)"), ("C2", "*90"), ("A2", '"Jo"@'), ("A2", '@"e"')]
)
def test_a_format_that_adds_to_what_is_stored(cell, style):
    assert "is formatted to show something else" in refusal(styled(ROWS, cell, number_format=style))


@pytest.mark.parametrize(
    ("cell", "style"),
    [("C2", '0" each"'), ("C2", '0" €/m³"'), ("A2", "@*."), ("A2", "_(0_);(0);_(@_)")],
)
def test_a_format_that_only_adorns(cell, style):
    assert read(styled(ROWS, cell, number_format=style)) == SALE


def test_all_money_shown_in_one_unit():
    def edit(book):
        for row in book["s"]["C2:D4"]:
            for cell in row:
                cell.number_format = '0" ct"'

    assert read(workbook(edit, s=ROWS)) == SALE


@pytest.mark.parametrize(
    ("cell", "looks"),
    [
        ("C2", {"number_format": "[White]0"}),
        ("C2", {"font": Font(color="FEFEFE")}),
        ("C2", {"font": Font(size=1)}),
        ("C2", {"fill": PatternFill("solid", fgColor="000000")}),
        ("C2", {"font": Font(color="FF0000"), "fill": PatternFill("solid", fgColor="FA0505")}),
        ("A2", {"number_format": '@" (withdrawn)"'}),
    ],
)
def test_a_cell_that_cannot_be_read_as_it_is(cell, looks):
    instance, warning = read_warned(styled(ROWS, cell, **looks))
    assert instance == SALE
    assert f"cell {cell}: " in warning


def test_white_on_a_dark_fill_can_be_read():
    looks = {"font": Font(color="FFFFFF"), "fill": PatternFill("solid", fgColor="203060")}
    assert read(styled(ROWS, "C1", **looks)) == SALE


@pytest.mark.parametrize(
    "rule",
    [
        FormulaRule(["TRUE"], font=Font(color="FFFFFF")),
        DataBarRule(start_type="min", end_type="max", color="638EC6", showValue=False),
    ],
)
def test_a_conditional_format_that_hides(rule):
    book = workbook(lambda book: book["s"].conditional_formatting.add("C2:C4", rule), s=ROWS)
    assert "conditional formats" in read_warned(book)[1]
