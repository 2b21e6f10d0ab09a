"""Cells that would take a role which a person would not give them."""

import pytest

from exact_mba.model.instance import canonical_of
from exact_mba.reading.allocations import load_allocation
from exact_mba.reading.options import make_options
from tests.reading.support import (
    advice_in,
    keywords_of,
    optimum,
    read,
    read_warned,
    reading,
    refusal,
    table,
)

pytestmark = pytest.mark.filterwarnings("ignore::exact_mba.InputWarning")
BOOK = "bidder,lot,price,max quantity,awarded"


@pytest.mark.parametrize(
    "row",
    [
        *["#N/A,A", "cy,#REF!", "-,A", "〃,B", "Ditto,B", "Reserve price,A", "cy,Budget"],
        "cy,B (cancelled)",
    ],
)
def test_a_cell_that_is_no_name(row):
    text = table(f"agent,item,bid / ann,A,9 / {row},4")
    warning = read_warned(text, budgets=50)[1]
    assert "line 3" in warning
    leave, confirm = (keywords_of(advice) for advice in advice_in(warning))
    assert list(read(text, budgets=50, **leave).budgets) == ["ann"]
    assert len(read(text, budgets=50, **confirm).budgets) == 2


@pytest.mark.parametrize("row", ["bo (withdrawn),A,4", "Withdrawn bids,,", "bo - storniert,A,4"])
def test_a_withdrawal_in_the_place_of_an_agent(row):
    text = table(f"agent,item,bid / ann,A,9 / {row} / cy,A,20")
    assert "line 3" in refusal(text, budgets=50)


def test_names_that_only_hold_such_a_word():
    text = table("agent,item,bid / Budget Rentals,Cancelled stamps,9 / NA,Grand Reserve,4")
    assert optimum(read(text, budgets=50)) == 13


@pytest.mark.parametrize(
    "twins", ["Müller MÃ¼ller", "Smith&Co Smith&amp;Co", "1001 1001.0", "ann ann*"]
)
def test_a_name_that_a_program_has_damaged(twins):
    text = table("agent,item,bid / {},A,9 / {},B,4".format(*twins.split()))
    assert "are read as two agents" in read_warned(text, budgets=50)[1]


@pytest.mark.parametrize("name", ["Starting price", "Opening bid", "Lot size", "Mise à prix"])
def test_a_row_of_terms_is_no_agent(name):
    text = table(f"agent,A,B / ann,3,4 / bo,5,1 / {name},10,20")
    assert "does not look like an agent" in refusal(text, budgets=50)
    assert name in read(text, budgets=50, matrix=True).budgets


@pytest.mark.parametrize(
    "text",
    [
        "agent,A,B / ann,3,4 / bo,5,1 / Capacity,30,40",
        "agent,A,B,Highest bid / ann,3,4,4 / bo,5,1,5",
        "agent,A,B,Yhteensä / ann,3,4,7 / bo,5,1,6",
    ],
)
def test_a_line_of_a_matrix_in_doubt(text):
    assert read_warned(table(text), budgets=50)[1]


def test_a_line_total_is_no_bid():
    header = "Bidder,Lot,Quantity,Unit price,Amount,supply"
    text = table(f"{header} / ann,A,5,10.50,52.50,8 / bo,A,4,9,36,8")
    advice = keywords_of(advice_in(refusal(text, budgets=1000))[0])
    assert optimum(read_warned(text, budgets=1000, **advice)[0]) == 79.5


def test_a_second_table_under_any_header():
    text = table("Bidder,Lot,Bid,,Name,Budget / ann,A,9,,bo,3 / bo,A,4,,ann,50")
    assert "a second table" in refusal(text)


def awards(text, named="agent=bidder,item=lot,copies=awarded", **options):
    files = {"won.csv": table(text).encode()}
    return load_allocation("won.csv", make_options(**options), named, files)


@pytest.mark.parametrize("won", [(0, 5), (8, 0), (4, 1)])
def test_awards_that_do_not_fill_the_offers_from_the_top(won):
    book = "{} / ann,A,10,5,{} / ann,A,6,5,{}".format(BOOK, *won)
    sale = reading(table(book), budgets="unlimited", supply=8)[0].instance
    with pytest.raises(ValueError, match="not what the rows show"):
        awards(book).given(canonical_of(sale).ledger)
    text = "bidder,lot,pb,qb,awarded / ann,A,10,5,{} / ann,A,6,5,{}".format(*won)
    assert awards(text, columns="bid=pb,quantity=qb").skipping == awards(book).skipping


def test_awards_that_do():
    rows = "ann,A,6,5,1 / ann,A,10,5,5 / ann,A,6,5,2 / ann,A,2,5, / bo,A,1,5,"
    result = awards(f"{BOOK} / {rows}")
    assert (result.allocation, result.warnings, result.skipping) == ({"ann": {"A": 8}}, [], "")


def test_awards_beside_scaled_quantities():
    (warning,) = awards("bidder,lot,price,Max quantity (000s),awarded / ann,A,10,5,5").warnings
    assert "is read unscaled" in warning


@pytest.mark.parametrize(
    "header", ["agent,item,copies (not awarded)", "agent,item,Copies (%)", "Bidder (losing),item"]
)
def test_a_header_that_denies_the_award(header):
    with pytest.raises(ValueError, match="does not seem to say what was won"):
        awards(f"{header} / ann,A{',3' * (header.count(',') - 1)}", None)
    assert awards("Agent (name),Item (SKU),Copies (won) / ann,A,3", None).warnings == []
