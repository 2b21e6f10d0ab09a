import pytest

from exact_mba import Instance
from tests.reading.support import BIDS, BUDGETS, MATRIX, SALE, read, read_warned, refusal

ACROSS = "item,Zoë,bo\nlamp,1250.5,2\npen,0.125,\nmug,-,3\nbudget,2000,3.5\n"


@pytest.mark.parametrize("corner", ["", "Name", "Firm", "agent \\ item"])
def test_the_corner_may_say_anything(corner):
    assert read(MATRIX.replace("agent", corner)) == SALE


def test_group_names_above_the_header():
    instance, warning = read_warned(",Home,Office,Home,\n" + MATRIX)
    assert instance == SALE and 'left out line 1 ("Home Office Home")' in warning


def test_supply_row():
    assert read(MATRIX + "Supply,2,,0,\n") == Instance(BUDGETS, BIDS, {"lamp": 2, "mug": 0})


def test_transpose():
    assert read(ACROSS, transpose=True) == SALE
    assert "use --transpose" in refusal(ACROSS)
    assert "use --transpose" in refusal(ACROSS.replace("item", ""))
    assert "leave out --transpose" in refusal(MATRIX, transpose=True)
    with_supply = read(",a,b,supply\nx,1,2,3\n", transpose=True, budgets=4)
    assert with_supply == Instance({"a": 4, "b": 4}, {"a": {"x": 1}, "b": {"x": 2}}, {"x": 3})


def test_agents_without_names_are_numbered():
    expected = Instance({1: 2, 2: 2}, {1: {"lamp": 2, "pen": 1}, 2: {"lamp": 2, "mug": 1}})
    assert read("lamp,pen,mug\n2,1,0\n\n2,0,1\n", budgets=2) == expected
    assert read("budget,lamp,pen,mug\n2,2,1,0\n2,2,0,1\n") == expected


@pytest.mark.parametrize("corner", ["", "agent", "ID", "shop_id", "Customer"])
def test_numbers_as_names(corner):
    expected = Instance({7: 1, 9: 1}, {7: {1: 5, 2: 6}, 9: {1: 3}})
    assert read(f"{corner},1,2\n7,5,6\n9,3,\n", budgets=1) == expected


def test_a_first_column_that_counts_up():
    text = "shop,lamp\n1,5\n2,5\n3,5\n4,5\n"
    assert '--columns agent="shop" if it holds names' in refusal(text, budgets=1)
    assert list(read(text, budgets=1, columns="agent=shop").supply) == ["lamp"]
    assert list(read(text, budgets=1, columns="agent=").supply) == ["shop", "lamp"]


def test_headers_that_look_like_roles():
    text = "agent,lamp,price\na,1,2\n"
    assert "--matrix" in refusal(text, budgets=1)
    assert read(text, budgets=1, matrix=True).bids == {"a": {"lamp": 1, "price": 2}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",x,y\na,1,?\n", 'line 2: bid "?" is not a number (agent "a", item "y")'),
        (",x,x\na,1,2\n", 'item "x" heads columns 2 and 3'),
        (",x,y\na,1,2\na,2,1\n", 'line 3: agent "a" has a second row, after line 2'),
        (",x,y\na,1,2\n,2,1\n", "line 3: the row names no agent"),
        ("agent,x,,y\na,1,2,3\n", "column 3 has bids, but names no item"),
        ("agent,x,y\na,1,2\nb,1,5,2\n", "line 3: the row has 4 cells"),
        ("x,y\n1,2\ntbd,2\n3,4\n", '"tbd" at bids.csv, line 3 is not a number'),
        ("5,2,7\n1,2,3\n", "looks like data; add a header"),
        ("ann,2,1\nbo,2,0\n", "looks like data; add a header"),
        ("who,what,how much\nann,lamp,1\nbo,pen,2\n", "--columns agent=X,item=Y,bid=Z"),
        ("agent item bid\nann lamp 1\n", "separate cells with commas"),
    ],
)
def test_faults(text, message):
    assert message in refusal(text, budgets=1)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("shop,x\n17,1\n52,1\n31,2\n", '"shop" could hold names or bids, and is read as bids'),
        ("u,v,w\n1,1,5\n1,2,5\n2,1,7\n", "if it has one bid a row"),
        (",x,y\na,1\nb,1,2\n", "line 2: the row has fewer cells"),
        (",x,y,notes\na,1,2,late\nb,1,2,new\n", 'left out the column "notes"'),
        ("x,y\n-,-\n1,2\n", "line 2: this row holds no number, and is counted"),
        ("x,y\n1,2\n,\n1,2\n", "line 3: this row holds no number, and is not counted"),
        ("x,y\n1,2\n1,1\n2,2\n4,5\n", "the last row is the sum of the others"),
    ],
)
def test_warnings(text, warning):
    assert warning in read_warned(text, budgets=1)[1]


def test_totals_row_and_column():
    text = "agent,lamp,pen,mug,Total,budget\nZoë,1250.5,0.125,,1250.625,2000\nbo,2,,3,5,3.5\n"
    instance, warning = read_warned(text + "Total,1252.5,0.125,3,1255.625,2003.5\n")
    assert instance == SALE
    assert "the sum of the other agents" in warning and "the sum of the other items" in warning


def test_totals_that_do_not_add_up():
    stale = MATRIX + "Total,1253,1,3,2004\n"
    assert "use --totals keep or --totals skip" in refusal(stale)
    assert read(stale, totals="skip") == SALE
    assert "Total" in read(stale, totals="keep").budgets
    instance, warning = read_warned(MATRIX + "Total,1,1,1,9\n")
    assert instance.budgets["Total"] == 9 and "is read as an agent" in warning


@pytest.mark.parametrize("header", ["Q4 Budget", "budget_2026"])
def test_an_item_that_may_be_the_budgets_gets_a_warning(header):
    text = f"Advertiser,Homepage,{header}\nA,5,100\nB,4,100\n"
    instance, warned = read_warned(text, budgets=100)
    assert f'line 1: "{header}" is read as an item; if it holds each budget' in warned
    assert read(text, budgets=100, matrix=True) == instance
