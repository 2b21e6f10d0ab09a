"""Every cell that is not empty is used in a role, or reported as left out."""

import pytest

from exact_mba import Instance
from tests.reading.support import (
    MATRIX,
    ROWS,
    SALE,
    optimum,
    read,
    read_warned,
    reading,
    refusal,
    table,
)


def with_column(header, first, second=""):
    return table(f"agent,item,bid,budget,{header} / ann,A,9,50,{first} / bo,A,4,50,{second}")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Status", "Withdrawn", "Active"),
        ("Notes", "bid cancelled on 3 May", ""),
        ("State", "REJECTED", "ok"),
        ("Stand", "zurückgezogen", "gültig"),
        ("Statut", "Annulée", ""),
        ("Withdrawn?", "x", ""),
        ("is_cancelled", "1", "0"),
        ("Active", "no", "yes"),
        ("Check", "Not valid", "Valid"),
    ],
)
def test_a_withdrawn_bid(header, first, second):
    text = with_column(header, first, second)
    assert f'line 2: the column "{header}" says "{first}"' in refusal(text)
    assert optimum(reading(text, ignore=f"{header}={first}")[0].instance) == 4
    assert optimum(read(text, ignore=header)) == 9


@pytest.mark.parametrize(
    "header",
    ["Revised bid", "New price", "bid_updated", "Amended", "Neues Gebot", "Corrected budget"],
)
def test_a_revision(header):
    assert f'the column "{header}" may revise the' in refusal(with_column(header, 3))
    assert optimum(read(with_column(header, 3), ignore=header)) == 9


@pytest.mark.parametrize(
    "header",
    [
        "Quantity in kg",
        "Seller's reserve",
        "All or nothing",
        "Multiplier",
        "Max items",
    ],
)
def test_another_term(header):
    assert f'the column "{header}"' in refusal(with_column(header, 3, 2))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Status", "Active", "Active"),
        ("Withdrawn", "no", "no"),
        ("Revised bid", "9", ""),
        ("Previous bid", "3", "2"),
        ("Final price", "3", "2"),
        ("Revision", "1", "2"),
        ("Notes", "not withdrawn", "not sure"),
        ("Quantity won", "1", "0"),
        ("Floor", "ground", "first"),
        ("Last updated", "2026-05-01", "2026-05-02"),
        ("Spent to date", "3", "2"),
        ("", "a remark", ""),
    ],
)
def test_any_other_column_gets_a_warning(header, first, second):
    instance, warning = read_warned(with_column(header, first, second))
    assert (
        optimum(instance) == 9
        and f"left out the column {f'{chr(34)}{header}' if header else 5}" in warning
    )


def test_a_column_that_looks_like_a_role():
    text = table("agent,item,bid,budget,Impressions / ann,A,2,900,300")
    instance, warning = read_warned(text)
    assert optimum(instance) == 2 and '--columns supply="Impressions"' in warning
    assert optimum(read(text, columns="supply=Impressions")) == 600


def test_one_warning_names_them_all():
    text = table("Spring sale / agent,item,bid,Ref,Seen,Empty / a,x,1,17,May, / Source: the seller")
    sides = {"b": table("agent,budget,Region / a,5,north")}
    result, warned = reading(text, sides=sides, budgets="b")
    assert warned == result.warnings and len(warned) == 1
    for part in ("Spring sale", "Ref", "Seen", "Source: the seller", "Region"):
        assert f'"{part}"' in warned[0]
    assert "Empty" not in warned[0]


@pytest.mark.parametrize("text", [ROWS, MATRIX], ids=["rows", "matrix"])
@pytest.mark.parametrize(
    "footer",
    [
        "© 2026 Example Ltd",
        "© 2026 Example Ltd,,,",
        "\nExample Ltd,,,",
        "* provisional,,,\n** see the rules,,,",
        "Notes:\nnone",
        "Source: Example Ltd, 2026",
        "Prices exclude tax, and are final.",
        "Generated on 3 May 2026,,,",
        ",,Page 1 of 1,",
        "```",
        "Internal use only,,,",
        "Draft,,,",
        "Quelle: eigene Erhebung,,,",
    ],
)
def test_footnotes(text, footer):
    instance, warning = read_warned(f"{text}{footer}\n")
    assert instance == SALE and "left out line" in warning


@pytest.mark.parametrize("text", [ROWS, MATRIX], ids=["rows", "matrix"])
def test_a_row_of_units(text):
    instance, warning = read_warned(text.replace("\n", "\n,,USD,USD\n", 1))
    assert instance == SALE and "left out line 2" in warning
    assert "--scale bid=1/1000" in refusal(text.replace("\n", "\n,,CPM,\n", 1))


def test_a_last_agent_without_bids_is_no_footnote():
    text = table("agent,x,y / a,1,2 / Smith and Sons Trading Ltd,,")
    instance, warning = read_warned(text, budgets=1)
    assert len(instance.budgets) == 2 and '--ignore "line 3"' in warning
    assert list(read(text, budgets=1, ignore="line 3").budgets) == ["a"]
    assert read(text.replace(",,", ",n/a,"), budgets=1) == instance


@pytest.mark.parametrize(
    "note",
    [
        "* withdrawn on 3 May",
        "Note: the bid of bo was revised",
        "Note: reserve price $2 for all lots",
        "Note: at most 2 copies per bidder",
    ],
)
def test_a_note_that_changes_the_sale(note):
    assert '--ignore "line 6"' in refusal(ROWS + note)
    assert read(ROWS + note, ignore="line 6") == SALE


@pytest.mark.parametrize(
    "header",
    [
        "Spent to date",
        "Remaining budget",
        "Balance",
        "Last year's spend",
        "Budget used",
        "Credit limit",
        "Customer ID",
        "Bisher ausgegeben",
        "bidder",
        "Revised budget",
        "reserve",
        "max copies",
    ],
)
@pytest.mark.parametrize("position", [1, 3])
def test_a_column_of_a_matrix_that_is_no_item(header, position):
    rows = [["agent", "A", "B", "budget"], ["ann", "3", "4", "50"]]
    for row, cell in zip(rows, (header, "20"), strict=True):
        row.insert(position, cell)
    text = "".join(",".join(row) + "\n" for row in rows)
    assert f'"{header}"' in refusal(text)
    assert optimum(read(text, ignore=header)) == 7
    assert optimum(read(text, matrix=True)) == 27


@pytest.mark.parametrize("name", ["Balance bike", "credit card", "baseball cap", "dvd player"])
def test_an_item_with_such_a_word(name):
    assert name in read(table(f"agent,A,{name} / Max,1,2"), budgets=1).supply


@pytest.mark.parametrize("text", ["agent,A,Priority / a,1,2", "agent,A,B / a,1,2 / Average,1,2"])
def test_a_line_of_a_matrix_that_may_be_no_name(text):
    assert "does not look like an" in read_warned(table(text), budgets=1)[1]


@pytest.mark.parametrize("header", ["auction,quota,bid_id,bidder,qb,pb", "run,n,customer,qb,pb,z"])
def test_a_long_table_is_no_matrix(header):
    text = table(f"{header} / 7,180,61,1,400,1020 / 7,180,62,1,100,950 / 7,180,63,2,100,900")
    assert "--columns" in refusal(text, budgets=1)


@pytest.mark.parametrize(
    "label", ["All", "Grand Total", "Gesamtergebnis", "Total général", "Σ", "Everything"]
)
def test_the_margins_of_a_pivot_table(label):
    text = table(f"agent,A,B,{label} / ann,1,,1 / bo,,1,1 / {label},1,1,2")
    result, warned = reading(text, budgets=10)
    assert optimum(result.instance) == 2 and "--totals keep" in warned[0]
    assert read(text, budgets=10, totals="skip") == result.instance
    assert optimum(read(text, budgets=10, totals="keep")) == 4


@pytest.mark.parametrize(
    "text", ["agent,A,B,All / a,1,,1 / b,,1,1", "agent,A,B / a,1, / b,,1 / All,1,1"]
)
def test_one_margin(text):
    assert optimum(read_warned(table(text), budgets=10)[0]) == 2


def test_margins_that_are_means():
    text = table("agent,A,B,All / ann,1,3,2 / bo,3,5,4 / All,2,4,3")
    assert "--totals skip" in refusal(text, budgets=10)
    assert len(read(text, budgets=10, totals="skip").budgets) == 2


def test_a_total_that_does_not_add_up():
    instance, warning = read_warned(ROWS + "Total,,1300,\n")
    assert instance == SALE and '"1300" is not the sum of the rows above it' in warning


@pytest.mark.parametrize(
    "text",
    [
        'agent,item,bid,budget / ann,"24 in,2,20 / bo,mug,5,20 / cy,27 in",6,20',
        'agent,item,bid,budget / "ann,pen,2,20 / bo",mug,5,20',
        'agent;item;bid;budget;note / ann;pen;2;20;"late / bo;mug;5;20;27 in"',
    ],
)
def test_a_stray_quote(text):
    assert "line 2: a quotation mark opens the cell" in refusal(table(text))


def test_a_note_of_several_lines():
    text = 'agent,item,bid,address\na,x,1,"1 High St, Leeds,\nUK"\n'
    assert read(text, budgets=1, ignore="address") == Instance({"a": 1}, {"a": {"x": 1}})


@pytest.mark.parametrize(
    "text",
    [
        "agent,item,bid,budget,note / ann,A,1,200,5000 / bo,B,900,5000,ok",
        "agent,item,bid,budget,note / ann,A,1,200,5000 / bo,B,900,5000,",
        "agent,item,bid,budget,note / ann,A,9,1,500 / bo,B,900,5000,ok",
        "agent,item,bid,budget,supply / ann,A,1,200,5000 / bo,B,900,5000",
        "agent,item,bid,budget,supply / ann,A,1,050,5000 / bo,B,900,5000,",
    ],
)
def test_a_number_split_by_its_comma(text):
    assert "line 2: " in (warning := read_warned(table(text), ignore="note")[1])
    assert "put it in quotes" in warning


def test_strict_makes_any_warning_an_error():
    assert read(ROWS, strict=True) == read(MATRIX, strict=True) == SALE
    for text in (
        ROWS + "Source: us",
        ROWS + "bo,pen,-1,",
        '{"budgets":{"a":1},"bids":{"a":{"x":-1}}}',
    ):
        assert read_warned(text)[1] in refusal(text, strict=True)
