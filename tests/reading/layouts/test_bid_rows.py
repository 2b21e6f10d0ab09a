import random
import warnings

import attrs
import numpy as np
import pytest

from exact_mba import InputWarning, Instance
from exact_mba.model.instance import canonical_of
from tests.reading.support import BIDS, BUDGETS, ROWS, SALE, read, read_warned, reading, refusal

HEADER = "agent,item,bid,budget\n"


def test_budget_and_supply_on_any_one_row():
    text = "agent,item,bid,budget,supply\nZoë,lamp,1250.5,,\nZoë,pen,0.125,2000,0\n"
    text += "bo,lamp,2,3.5,4\nbo,mug,3,3.50,\n"
    assert read(text) == Instance(BUDGETS, BIDS, {"lamp": 4, "pen": 0})


def test_entries_without_bids():
    text = "agent,item,bid,budget,supply\nann,,,0,\n,vase,,,2\n"
    assert read(text) == Instance({"ann": 0}, {}, {"vase": 2})
    assert read(HEADER) == read("agent;item;bid") == Instance({}, {})


def test_names_are_text():
    names = ["007", "7", "1e3", "NA", "null", "a, b", 'say "x"', "'=x"]
    rows = "".join('"{0}","{0}",1\n'.format(name.replace('"', '""')) for name in names)
    instance, warning = read_warned("agent,item,bid\n" + rows, budgets=1)
    assert '"007" and "7" differ only in' in warning
    assert list(instance.budgets) == list(instance.supply) == names


def test_columns_option():
    text = ROWS.replace(HEADER, 'Who,What,"Offer, net",Cap\n')
    assert "--columns agent=X,item=Y,bid=Z" in refusal(text)
    assert read(text, columns="agent=who,item=What,bid=Offer, net,budget=CAP") == SALE
    columns = {"agent": "Who", "item": "What", "bid": "Offer, net", "budget": "Kap"}
    assert '--columns names "Kap" for the budget' in refusal(text, columns=columns)


def test_a_column_can_be_ignored():
    text = HEADER + "a,x,1,5\na,y,1,6\n"
    assert read(text, columns="budget=", budgets=2).budgets == {"a": 2}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,x,1.5x,5\n", 'line 2: bid "1.5x" is not a number (agent "a", item "x")'),
        ('"a\nb",x,1,5\nc,x,?,5\n', 'line 4: bid "?"'),
        ("a,x,1,-0.5\n", 'line 2: budget "-0.5" is negative (agent "a")'),
        ("a,x,1,5\nb,x,1,\n", 'line 3: agent "b" has no budget'),
        ("Ann,x,1,5\nann,y,1,\n", 'agent "ann" has no budget, though "Ann" has one'),
        ("a,x,1,\n", "use --budgets FILE or --budgets AMOUNT"),
        ("a,x,1,5\na,y,1,6\n", 'line 3: agent "a" has the budget "6", but "5" at line 2'),
        (
            "a,x,1,5\nb,x,1,5\na, x ,2,5\n",
            'line 4: agent "a" bids twice on item "x", first at line 2',
        ),
        ("a,x,1,5,9\n", "line 2: the row has 5 cells, but the header names 4"),
        ("a,x,2,9\nb,x,1,5,\n", "line 3: the row has 5 cells"),
        ("a,x,1,5\na,y", "line 3: the row ends before its bid"),
        ("a,x,1,5\n,y,1,\n", "line 3: the row has a bid but no agent"),
        ("a,,1,5\n", 'line 2: agent "a" has a bid but no item'),
        ('a,x,1,5\n"b,x,1,5\nc,x,1,5\n', "line 3: a quotation mark is left open"),
        ("a,x,\x1b[2J,5\n", r'bid "\x1b[2J"'),
    ],
)
def test_faults_name_their_line(rows, message):
    assert message in refusal(HEADER + rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("agent,item,bid,Bid\na,x,1,2\n", 'the columns "bid", "Bid" could each be the bid'),
        ("agent,item,offered\n1,2,3\n", "there is no bid column"),
        ("agent,item,bid,supply\na,x,1,1.5\n", 'line 2: supply "1.5" is not a whole number'),
        ("agent,item,bid,\na,x,1,5\n", "line 2: the row has 4 cells"),
        ("bidder,lot,bid,,account,budget\na,x,1,,b,2\n", "a second table seems to stand beside"),
        ("ann,lamp,2\nbo,pen,1\n", "looks like data; add a header"),
    ],
)
def test_faults_of_the_header(text, message):
    assert message in refusal(text, budgets=1)


def test_several_faults_at_once():
    lines = refusal(HEADER + "".join(f"a,x{k},?,5\n" for k in range(50))).splitlines()
    assert [line.split(":")[0] for line in lines[:3]] == [f"bids.csv, line {k}" for k in (2, 3, 4)]
    assert len(lines) == 11 and "more errors" in lines[-1]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (HEADER + "a,x,-1,5\na,y,-2,5\na,z,0,5\n", '2 negative bids (agent "a", item "x", and'),
        (HEADER + "a,x,,5\n", "line 2: an empty bid is read as no bid"),
        (HEADER + "Ann,x,1,5\nANN,x,1,5\n", '"Ann" and "ANN" differ only in case'),
        (HEADER + "a,x y,1,5\nb,x\xa0y,1,5\n", "read as two items"),
        (HEADER + "a,pen,1,5\nb,pen.,1,5\n", "read as two items"),
        (HEADER + '"a\nb",x,1,5\n', "holds a line break"),
        ("a,x,1,5\n" + HEADER + "b,x,1,5\n", "line 1: this row looks like data"),
        ("agent,item,bid,budget,units left\na,x,1,5,3\n", '--columns supply="units left"'),
    ],
)
def test_warnings(text, warning):
    assert warning in read_warned(text)[1]


@pytest.mark.parametrize(
    "row",
    ["Total,,1255.625,2003.5", ",Grand total,1255.625,", "bo Total,,5,", "TOTAL,,,2003.5"],
)
def test_a_totals_row_is_no_agent(row):
    result, warned = reading(ROWS + row)
    assert (result.instance, warned) == (SALE, [])
    assert "skipped" in result.notes[-1]


def test_totals_with_an_item():
    instance, warning = read_warned(ROWS + "Total,all,1255.625,2003.5\n")
    assert instance == SALE and "--totals keep" in warning


def test_an_agent_called_total():
    text = ROWS + "Total,lamp,7,9\n"
    instance, warning = read_warned(text)
    assert instance.bids["Total"] == {"lamp": 7} and "is read as an agent" in warning
    assert read(text, totals="keep") == instance
    assert read(text, totals="skip") == SALE
    assert "Total Wine" in read(ROWS + "Total Wine,lamp,1252.5,9\n").budgets


def test_a_total_that_may_be_chance():
    text = "agent,item,bid\na,x,1\nb,x,2\nTotal,x,3\n"
    assert 'line 4: "Total" could be an agent or the total' in refusal(text, budgets=5)


@pytest.mark.parametrize("seed", range(30))
def test_bulk_reading_gives_the_ledger_of_the_constructor(seed):
    generator = random.Random(seed)
    amounts = ["0", "-1", "3", "0.25", "1/3", "7.10", *["1e25", "1e-40"][: seed % 3]]
    pairs = generator.sample([(a, i) for a in "abcde" for i in "uvwxyz"], generator.randint(1, 20))
    rows = [(agent, item, generator.choice(amounts)) for agent, item in pairs]
    bids = {}
    for agent, item, bid in rows:
        bids.setdefault(agent, {})[item] = bid
    text = "agent,item,bid\n" + "".join(",".join(row) + "\n" for row in rows)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        expected = canonical_of(Instance(dict.fromkeys(bids, "2.5"), bids)).ledger
    found = canonical_of(reading(text, budgets="2.5")[0].instance).ledger
    for field in attrs.fields(type(found)):
        one, other = (np.asarray(getattr(ledger, field.name)) for ledger in (found, expected))
        assert one.dtype == other.dtype and np.array_equal(one, other), field.name
