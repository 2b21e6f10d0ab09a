"""No word in a header's brackets is dropped in silence."""

import pandas as pd
import pytest

from exact_mba import InputError, read_instance
from tests.reading.support import headed, read, read_warned, refusal, table, workbook

PLAIN = read(headed())


@pytest.mark.parametrize(
    ("role", "header"),
    [
        *[("bid", f"Bid ({text})") for text in ("total", "x100", "10^3", "p", "% of par", "OLD")],
        *[("budget", "Budget (spent)"), ("budget", "Budget [units]"), ("supply", "Supply (sold)")],
    ],
)
def test_a_remark_that_cannot_be_applied(role, header):
    instance, warning = read_warned(headed(**{role: header}))
    assert instance == PLAIN
    assert header in warning
    assert read(headed(**{role: header}), scale=f"{role}=1") == PLAIN


@pytest.mark.parametrize(
    "headers",
    [
        ("Bid (per unit)", "Budget (total)", "Supply (units)"),
        ("Bid (KES excl. VAT)", "Budget (FY2026)", "Supply (pcs)"),
        ("Bid (€/t)", "Budget (€ per month)", "Supply (tonnes)"),
        ("Bid (€/m³)", "Budget (€)", "Supply (m3)"),
        ("Price ($/m²)", "Budget", "Supply"),
        ("Bid (per crate)", "Budget (optional)", "Supply (crates)"),
        ("Bid (pounds)", "Budget (pounds per advertiser)", "Supply (kg)"),
        ("Bid (Fr.)", "Budget (max. spend)", "Supply (uds)"),
        ("Bid (CPC)", "Budget (daily)", "Supply (clicks)"),
    ],
)
def test_ordinary_remarks(headers):
    assert read(headed(*headers)) == PLAIN


@pytest.mark.parametrize(("bid", "supply"), [("€/kg", "t"), ("$/MWh", "GWh"), ("per l", "hl")])
def test_two_measures(bid, supply):
    text = headed(f"Bid ({bid})", supply=f"Supply ({supply})")
    assert "are for different measures" in refusal(text)
    assert read(text, scale="supply=1000").supply["x"] == 5000


def test_a_price_for_something_else_than_is_sold():
    text = headed("Bid (per click)", supply="Supply (impressions)")
    assert "different measures" in read_warned(text)[1]


@pytest.mark.parametrize("header", ["Quantity (min)", "Qty minimum", "Min quantity"])
def test_a_minimum_is_no_maximum(header):
    text = table(f"agent,item,bid,budget,supply,{header} / a,x,2,3,5,4")
    assert read(text).bids["a"]["x"] == ({"bid": 2, "min": 4},)


def test_the_name_of_a_sheet_is_a_title():
    bids, budgets = [["agent", "item", "bid"], ["a", "x", 2]], [["agent", "budget"], ["a", 3]]
    book = workbook(Bids=bids, **{"Budgets (000s)": budgets})
    assert "--scale budget=1000" in refusal(book)
    assert read(book, scale="budget=1000").budgets["a"] == 3000
    assert "--scale bid=1/1000" in refusal(workbook(**{"CPM bids": bids}), budgets=3)
    assert "does not count" in read_warned(workbook(**{"Withdrawn bids": bids}), budgets=3)[1]


def test_the_name_of_a_series_is_a_header():
    bids = pd.DataFrame({"agent": ["a"], "item": ["x"], "Bid ($)": [2]})
    assert read_instance(bids, budgets=pd.Series({"a": 3}, name="Budget (k$)")).budgets["a"] == 3000
    supply = pd.Series({"x": 5}, name="Supply (000s)")
    with pytest.raises(InputError, match="scale='supply=1000'"):
        read_instance(bids, budgets=3, supply=supply)
    assert read_instance(bids, budgets=3, supply=supply, scale="supply=1000").supply["x"] == 5000


def test_a_row_of_units_with_digits():
    text = table("Bidder,Lot,Bid,Budget / ,,$,$000 / ann,A,9,2")
    assert "--scale budget=1000" in refusal(text)
    assert read(text, scale="budget=1000").budgets["ann"] == 2000


def test_a_dash_for_no_cents():
    assert read(table("agent;item;bid;budget / a;x;12,-;2.000,–")).budgets["a"] == 2000
    assert read(table("agent;item;bid;budget / a;x;CHF 12.–;1'500.-")).bids["a"]["x"] == 12
