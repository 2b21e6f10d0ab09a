"""Quantities, reserves and budgets of every kind, by every way in."""

import json

import networkx as nx
import pytest

from exact_mba import InputWarning, Instance, read_instance
from tests.reading.support import optimum, read, read_warned, reading, refusal, table, workbook

BUDGETS = {"ann": 900, "bo": None}
BIDS = {
    "ann": {"lot": [{"bid": 12, "copies": 50}, {"bid": 9, "copies": 25}]},
    "bo": {"lot": [{"bid": 11, "copies": 40}], "pen": 2},
}
TERMS = {"supply": {"lot": 100}, "reserves": {"lot": "9.50"}, "hard_budgets": True}
SALE = Instance(BUDGETS, BIDS, **TERMS)
OFFERS = "ann,lot,9,25 / bo,lot,11,40 / ann,lot,12,50 / bo,pen,2,unlimited"
LOTS = "item,supply,reserve / lot,100,9.5 / pen,1,"


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("bidder,lot,price,quantity / ann,A,10,5 / bo,A,8,5", {"budgets": 1000, "supply": 30}, 90),
        (
            "agent,item,bid,budget,supply,max quantity / ann,A,10,1000,30,5 / bo,A,8,1000,30,20",
            {},
            210,
        ),
        ("agent,item,bid,budget,reserve price / ann,A,10,100,12 / ann,B,7,100,5", {}, 7),
        ("agent,item,bid / ann,A,10 / bo,A,8", {"budgets": 99, "supply": 5, "max_copies": 2}, 36),
        ("agent,item,bid / ann,A,10 / bo,B,8", {"budgets": "unlimited", "reserves": "9"}, 10),
        ("agent,item,bid / ann,A,6 / ann,B,5", {"budgets": 10, "hard_budgets": True}, 6),
        ("agent,A,B,budget / ann,10,7,no limit / Reserve price,12,5,", {}, 7),
    ],
)
def test_the_sale_that_is_meant(text, options, value):
    assert optimum(read(table(text), **options)) == value


@pytest.mark.parametrize(
    ("quantity", "reserve"),
    [
        ("max copies", "reserve"),
        ("Quantity", "Floor"),
        ("lots", "Minimum bid"),
        ("Volume", "reserve_price"),
        ("Qty (max)", "Bid (min)"),
        ("Units wanted", "Mindestgebot"),
        ("Quantité demandée", "Prix de réserve"),
    ],
)
def test_one_table_with_every_term(quantity, reserve):
    rows = "ann,lot,9,25,900,100,9.5 / bo,lot,11,40,Unlimited,,"
    rows += " / ann,lot,12,50,,, / bo,pen,2,no limit,,1,"
    text = table(f"agent,item,bid,{quantity},budget,supply,{reserve} / {rows}")
    assert read(text, hard_budgets=True) == SALE


def test_side_files():
    sides = {"b": table("ann,900 / bo,unlimited"), "lots": table(LOTS), "r": '{"lot": 9.5}'}
    text = table(f"who,what,pb,qb / {OFFERS}")
    options = {
        "columns": "agent=who,item=what,bid=pb,quantity=qb",
        "budgets": "b",
        "supply": "lots",
    }
    assert read(text, sides=sides, reserves="lots", hard_budgets=True, **options) == SALE
    assert "give this table with --reserves too" in refusal(text, sides=sides, **options)
    sides["lots"] = table("item,seats / lot,100")
    assert read(text, sides=sides, reserves="r", hard_budgets=True, **options) == SALE


def test_sheets():
    texts = {"Offers": f"agent,item,bid,max copies / {OFFERS}", "Lots": LOTS}
    texts["Accounts"] = "bidder,budget / ann,900 / bo,no limit"
    sheets = {name: [row.split(",") for row in text.split(" / ")] for name, text in texts.items()}
    assert read(workbook(**sheets), hard_budgets=True) == SALE


def test_json_and_mappings():
    document = {"budgets": BUDGETS, "bids": BIDS, **TERMS}
    assert read(json.dumps(document)) == read_instance(document) == SALE
    assert optimum(SALE) == 1042
    assert read(json.dumps(BIDS), budgets=BUDGETS, **TERMS) == SALE
    assert read_instance(BIDS, budgets=[900, "unlimited"], **TERMS) == SALE
    assert 'line 1: hard_budgets must be true or false, not "yes"' in refusal(
        json.dumps(document | {"hard_budgets": "yes"})
    )


def test_a_graph():
    graph = nx.Graph([("ann", "lot", {"bid": 3, "quantity": 2, "colour": "red"})])
    graph.add_nodes_from([("ann", {"budget": None}), ("lot", {"supply": 5, "reserve": 1})])
    with pytest.warns(InputWarning, match='left out the attribute "colour"'):
        instance = read_instance(graph)
    bids = {"ann": {"lot": [{"bid": 3, "copies": 2}]}}
    assert instance == Instance({"ann": None}, bids, {"lot": 5}, reserves={"lot": 1})


def test_max_copies_keeps_the_highest_that_are_not_void():
    bids = {"a": {"x": [{"bid": 20, "copies": 2}, {"bid": 5, "copies": 1}, {"bid": 4}]}}
    instance = read_instance(bids, budgets=19, supply=9, max_copies=2, hard_budgets=True)
    assert optimum(instance) == 9
    for most in ("0", "1.5", "many"):
        assert refusal(json.dumps(bids), budgets=1, max_copies=most).startswith("--max-copies")


@pytest.mark.parametrize("header", ["quantity", "Qty", "volume", "lots", "copies", "Menge"])
class TestAColumnThatCouldMeanEither:
    def text(self, header, second):
        return table(f"agent,item,bid,{header} / ann,A,10,5 / bo,A,8,{second}")

    def test_it_stays_the_supply_with_a_warning(self, header):
        instance, warning = read_warned(self.text(header, 5), budgets=999)
        assert optimum(instance) == 50 and f'--columns quantity="{header}"' in warning
        assert read(self.text(header, 5), budgets=999, columns=f"supply={header}") == instance
        assert read(self.text(header, 5), budgets=999, columns="quantity=") == instance
        assert read_warned(self.text(header, 5), budgets=999, supply=5)[0] == instance

    def test_it_is_the_quantity_if_it_differs(self, header):
        assert optimum(read(self.text(header, 3), budgets=999, supply=6)) == 58
        assert optimum(read(self.text(header, 5), budgets=999, supply={"A": 6})) == 58
        assert 'no supply is given for "A"' in refusal(self.text(header, 3), budgets=999)

    def test_columns_settles_it(self, header):
        options = {"budgets": 999, "supply": 5, "columns": f"quantity={header}"}
        assert read(self.text(header, 5), **options).bids["bo"]["A"][0]["copies"] == 5


def test_an_option_gives_the_column_as_the_supply_again():
    text = table("bidder,lot,price,quantity / ann,A,10,5 / bo,A,8,5")
    remedies = reading(text, budgets=1000, supply=30)[0].remedies
    assert remedies[0].startswith('--columns supply="quantity" ')
    assert optimum(read_warned(text, budgets=1000, supply=30, columns="supply=quantity")[0]) == 300


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,x,1,2.5,", 'line 2: quantity "2.5" is not a whole number'),
        ("a,x,1,n/a,", 'line 2: quantity "n/a" is not a number'),
        ("a,x,1,1,-1", 'line 2: reserve "-1" is negative'),
        ("a,x,1,1,2 / b,x,1,1,3", 'line 3: item "x" has the reserve "3", but "2" at line 2'),
        ("a,x,unlimited,1,", 'line 2: bid "unlimited" is not a number'),
    ],
)
def test_faults(rows, message):
    assert message in refusal(table(f"agent,item,bid,max copies,reserve / {rows}"), budgets=1)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("a,x,1, / b,x,1,1", "an empty quantity is read as no limit"),
        ("a,x,1,5", 'no supply is given for "x"'),
    ],
)
def test_warnings(rows, warning):
    assert warning in read_warned(table(f"agent,item,bid,max copies / {rows}"), budgets=1)[1]
