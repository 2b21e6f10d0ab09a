"""Tables that a person reads in one way and a program easily in another."""

import pytest

from tests.reading.support import optimum, read, read_warned, reading, refusal, table, workbook

FREE = {"budgets": "unlimited"}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("agent,item,bid,Check / a,x,1,ok / b,x,2,ok / c,x,3,Late", '"ok" (2), "Late" (1)'),
        ("agent,item,bid / 2.38512E+16,x,1", "last digits were lost"),
        ("agent,item,bid / '0412,x,1 / 412,x,1", "leading zeros"),
        ('agent,item,bid / "=""011""",x,1 / 11,x,1', "leading zeros"),
        ("agent,item,bid,max copies,supply / a,x,2,3,9 / a,x,2,3,9", "repeats line 2"),
        ("agent,item,bid,reserve / a,x,3.3,3.3000000000000003", "noise of floating point"),
        ('{"bids": {"a": {"x": 0.30000000000000004}}}', "noise of floating point"),
        ("agent,item,bid,max impressions,supply / a,x,1,5,9 / a,y,1,5,9", "--limits"),
    ],
)
def test_a_warning_names_the_cause(text, warning):
    assert warning in read_warned(table(text), **FREE)[1]


def test_a_long_id_in_a_workbook():
    book = workbook(s=[["agent", "item", "bid"], [2.38512e16, "x", 1]])
    instance, warning = read_warned(book, **FREE)
    assert list(instance.budgets) == ["23851200000000000"] and "last digits" in warning


def test_the_hint_that_matters_comes_first():
    text = table("agent,item,bid,A,B,C,Capacity,D / a,x,2,q,r,s,300,t")
    first, second = reading(text, **FREE)[1]
    assert '--columns supply="Capacity"' in first and '"A"' not in first and '"D"' in second


def test_two_columns_that_could_be_the_bid():
    text = table("agent,item,Search Engine Bid,Amount / a,x,9,100")
    assert "could be the bid as well" in refusal(text, **FREE)
    assert optimum(read_warned(text, columns="bid=Amount", **FREE)[0]) == 100


def test_the_last_bid_by_its_time():
    text = table("time,agent,item,bid / 10:30,a,x,90 / 10:20,b,x,80 / 10:10,a,x,50")
    assert "--columns order=" in refusal(text, repeats="last", **FREE)
    assert optimum(read(text, repeats="last", columns="order=time", **FREE)) == 90
    assert optimum(read(text, repeats="last", ignore="time", **FREE)) == 80


def test_the_volume_of_a_lot():
    lots = [["Lot", "Volume (MBF)", "Reserve"], ["L1", 400, 40]]
    book = workbook(Bids=[["Bidder", "Lot", "Bid"], ["a", "L1", 50]], Lots=lots)
    assert "price of one such unit" in read_warned(book, **FREE)[1]
    assert optimum(read(book, columns="supply=Volume (MBF)", **FREE)) == 20_000
    assert optimum(read(book, ignore="Volume (MBF)", **FREE)) == 50
    assert optimum(read_warned(book, columns="supply=", **FREE)[0]) == 50


@pytest.mark.parametrize(
    "bid",
    [
        "Rs. 1,250.00",
        "Fr. 1'250.-",
        "kr. 1250",
        "R 1250",
        "1250 Ft",
        "1250 lei",
        "NT$1250",
        "1250 руб.",
        "1250원",
        "₸1250",
    ],
)
def test_a_currency_beside_the_number(bid):
    assert optimum(read(f'agent,item,bid\na,x,"{bid}"\n', **FREE)) == 1250


def test_names_that_are_no_scale_or_currency():
    assert read_warned(table("agent,item,bid,brand / a,x,2,Thousand Trails"), **FREE)[0].bids["a"]
    instance = read(table("Room,Lot 10,Lot 100 / R1,1,2 / R2,3,4"), **FREE)
    assert (list(instance.budgets), list(instance.supply)) == (["R1", "R2"], ["Lot 10", "Lot 100"])


def test_a_total_that_counts_a_row_that_is_left_out():
    text = table("agent,item,bid,max copies,Status / a,x,2,4,Valid / b,x,3,6,Late / Total,,,10,")
    assert list(read(text, ignore="Status=Late", supply=9, **FREE).budgets) == ["a"]


def test_a_table_that_holds_no_sale():
    text = table("Area,Team,Unit,Group,Days / north,red,first,day,9")
    assert "no matrix of numbers" in refusal(text, **FREE)


def test_a_table_without_its_bid_column():
    text = table("agent,item,Search Engine Bid,Amount / a,x,9,100")
    assert "no column is left for the bid" in refusal(text, columns="budget=Amount")


def test_a_reserve_on_a_row_that_does_not_count():
    text = table("agent,item,bid,reserve,Status / a,x,9,5,Late / b,x,3,,Valid / Total,,12,,")
    result, (warning,) = reading(text, only="Status=Valid", **FREE)
    assert 'line 2: the reserve of item "x" stands only on this row' in warning
    assert [row.agent for row in result.left_rows()] == ["a"]


def test_a_status_that_is_nearly_the_one_named():
    text = table("agent,item,bid,Status / a,x,9,Valid. / b,x,3,valid")
    assert '"Valid." is not taken for "valid"' in read_warned(text, only="Status=Valid", **FREE)[1]
    assert "no row counts" in read_warned(text, only="Status=ok", **FREE)[1]


def test_a_sheet_that_may_hold_the_supply():
    bids = [["agent", "item", "bid", "quantity"], ["a", "x", 2, 3], ["b", "x", 2, 4]]
    book = workbook(
        bids=[*bids, ["Total", None, None, "=SUM(D2:D3)"]],
        Lots=[["Lot", "Tonnes to sell"], ["x", 5]],
    )
    assert '--columns supply="Tonnes to sell"' in refusal(book, **FREE)
    instance, warning = read_warned(book, columns="supply=Tonnes to sell", **FREE)
    assert instance.supply == {"x": 5} and "formula with no stored value" in warning


@pytest.mark.parametrize(
    "name", ["Lot A total", "Carried forward", "Highest bid", "-do-", "Same as above"]
)
def test_a_row_that_is_no_bidders(name):
    text = table(f"Firm,item,bid / a,x,2 / Total Wine,x,3 / {name},x,5")
    assert f'line 4: "{name}" does not look' in read_warned(text, columns="agent=Firm", **FREE)[1]


def test_formats_that_tell_cells_apart():
    def book(column, *styles):
        def dress(book):
            for row, style in enumerate(styles, 2):
                book["s"][f"{column}{row}"].number_format = style

        return workbook(
            dress, s=[["agent", "item", "bid", "max copies"], ["a", 1.1, 2, 5], ["b", 1.1, 2, 4]]
        )

    assert "by their formats" in refusal(book("B", "0.0", "0.00"), supply=9, **FREE)
    assert "different measures" in refusal(book("D", '0 "kg"', '0 "t"'), supply=9, **FREE)
    assert read(book("D", '0 "tonne"', '0 "tonnes"'), supply=9, **FREE).supply == {"1.1": 9}
