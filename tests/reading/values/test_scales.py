from fractions import Fraction

import pytest

from exact_mba import Instance
from tests.reading.support import headed, optimum, read, read_warned, reading, refusal, table


def numbers(instance):
    return instance.bids["a"]["x"], instance.budgets["a"], instance.supply["x"]


def test_the_value_of_a_scaled_sale():
    assert (
        optimum(
            read(table("advertiser,item,Bid (CPM),budget,supply / ann,home,12.50,20000,1000000"))
        )
        == 12500
    )
    assert optimum(read(table("agent,item,bid,budget,Supply (000s) / ann,A,2,9000,3"))) == 6000
    text = table("Budgets in $ thousands,,, / agent,item,bid,budget / ann,A,700,2 / ann,B,600,2")
    assert "--scale budget=1000" in refusal(text)
    assert optimum(read(text, scale="budget=1000")) == 1300


@pytest.mark.parametrize(
    "header",
    ["CPM", "Max CPM", "bid_cpm", "CPM bid", "Bid per 1000", "Price (€/1000)", "Gebot (TKP)"],
)
def test_a_price_for_a_thousand(header):
    result, warned = reading(headed(bid=header))
    assert (numbers(result.instance), warned) == ((Fraction(2, 1000), 3, 5), [])
    assert result.remedies[0].startswith("--scale bid=1 ")
    assert numbers(read(headed(bid=header), scale="bid=1")) == (2, 3, 5)


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Supply ('000)", 1000),
        ("supply_k", 1000),
        ("Inventory in thousands", 1000),
        ("Supply (x1000)", 1000),
        ("Bestand (Tsd.)", 1000),
        ("Supply (millions)", 10**6),
        ("Stock (dozens)", 12),
        ("Supply (kg)", 1),
    ],
)
def test_a_scaled_supply(header, factor):
    assert numbers(read(headed(supply=header))) == (2, 3, 5 * factor)
    assert numbers(read(headed(supply=header), scale={"supply": 2})) == (2, 3, 10)


def test_a_supply_is_whole_once_it_is_scaled():
    text = table("agent,item,bid,Supply (000s) / a,x,2,1.5")
    assert read(text, budgets=1).supply["x"] == 1500
    assert '"1.5" times 3 is not a whole number' in refusal(text, budgets=1, scale="supply=3")


def test_a_header_that_is_only_a_letter():
    assert numbers(read(headed("b", "M", "k"), columns="bid=b,budget=M,supply=k")) == (2, 3, 5)


def test_m_may_be_metres():
    assert "--scale supply=1000000" in refusal(headed(supply="Supply (M)"))
    assert numbers(read_warned(headed(supply="Supply (m)"))[0]) == (2, 3, 5)


@pytest.mark.parametrize(
    ("bid", "budget", "expected"),
    [
        ("Bid ($)", "Budget (k$)", (2, 3000, 5)),
        ("Bid ($)", "Budget ($m)", (2, 3 * 10**6, 5)),
        ("Gebot (€)", "Budget (T€)", (2, 3000, 5)),
        ("Bid (cents)", "Budget ($)", (Fraction(2, 100), 3, 5)),
        ("Bid (k$)", "Budget ($000)", (2, 3, 5)),
        ("bid_micros", "budget_micros", (2, 3, 5)),
        ("CPM bid (cents)", "Budget (cents)", (Fraction(2, 1000), 3, 5)),
    ],
)
def test_money_is_scaled_only_where_units_differ(bid, budget, expected):
    assert numbers(read(headed(bid, budget))) == expected


def test_a_unit_that_is_not_stated():
    instance, warning = read_warned(headed(budget="Budget ($000)"))
    assert numbers(instance) == (2, 3000, 5) and "--scale bid=1,budget=1000 confirms" in warning
    instance, warning = read_warned(table("agent,item,bid_cents / a,x,2"), budgets=3, supply=5)
    assert numbers(instance) == (2, 3, 5) and "--scale bid=1/100,budget=1" in warning
    sides = {"b": table("agent,Budget (k$) / a,3")}
    instance = read(table("agent,item,Bid ($) / a,x,2"), sides=sides, budgets="b", supply=5)
    assert numbers(instance) == (2, 3000, 5)


@pytest.mark.parametrize(
    "text",
    [
        "agent,item,Bid (CPM),budget,floor / a,x,2,3,1",
        "agent,item,Bid (per 100),budget / a,x,2,3",
        "agent,item,bid,budget,Pricing / a,x,2,3,CPM",
        "All bids are CPM / agent,item,bid,budget / a,x,2,3",
        "agent,item,bid,budget / a,x,2,3 / * Budgets in Tsd. EUR",
        "agent,item,bid,budget,supply / a,x,2,3,5 / Note: supply in '000s",
        "Rates (CPM),x,y,budget / a,2,1,3",
        "agent,x (CPM),y (CPM),budget / a,2,1,3",
    ],
)
def test_a_scale_with_more_than_one_meaning(text):
    assert "--scale" in refusal(table(text))


@pytest.mark.parametrize("title", ["All amounts in $ thousands", "Bids for 1000 lamps", "M&S bids"])
def test_a_title_that_scales_nothing(title):
    assert numbers(read_warned(f"{title}\n{headed()}")[0]) == (2, 3, 5)


def test_the_option_scales_any_source():
    text = (
        '{"budgets": {"a": 3}, "bids": {"a": {"x": [{"bid": 2, "copies": 4}]}}, "supply": {"x": 5}}'
    )
    expected = Instance({"a": 30}, {"a": {"x": [{"bid": "0.002", "copies": 8}]}}, {"x": 5000})
    assert read(text, scale="bid=1/1000,supply=1e3,budget=10,quantity=2") == expected
    for scale in ("bid=0", "bid=1/0", "bid=x", "bid=1e999999999", "agent=2", "1000"):
        assert "--scale" in refusal(text, scale=scale)
