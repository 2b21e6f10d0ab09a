"""Tables that lack something, with the options that make up for it."""

import pytest

from exact_mba import Instance
from tests.reading.support import ROWS, SALE, read, read_warned, refusal, table, workbook

HEADER, BODY = ROWS.split("\n", 1)


@pytest.mark.parametrize(
    "header",
    [
        "Bieter,Los,Gebot,Budget",
        "Enchérisseur,Lot,Offre,Budget",
        "Postor,Lote,Puja,Presupuesto",
        "Offerente,Lotto,Offerta,Budget",
        "Покупатель,Лот,Ставка,Бюджет",
        "入札者,品目,入札額,予算",
        "bidderId,itemName,maxBid,dailyBudget",
    ],
)
def test_headers_in_other_languages(header):
    assert read(f"{header}\n{BODY}") == SALE


def test_positions():
    assert "--columns agent=1" in refusal(f",item,bid,budget\n{BODY}")
    assert read(f",item,bid,budget\n{BODY}", columns="agent=1") == SALE
    for head in ("", f"{HEADER}\n", "Firm,Thing,Cents each,Cap\n"):
        assert (
            read(head.replace("Cents each", "Sum") + BODY, columns="agent=1,item=2,bid=3,budget=4")
            == SALE
        )
    sheet = workbook(s=[row.split(",") for row in BODY.split()])
    assert read(sheet, columns="agent=A,item=B,bid=C,budget=D", decimal="point") == SALE
    assert "names column 9 for the budget" in refusal(ROWS, columns="budget=9")


def test_a_faulty_first_row_is_not_taken_for_a_header():
    text = table("a,x,1.5x / b,x,2")
    assert 'line 1: bid "1.5x"' in refusal(text, budgets=1, columns="agent=1,item=2,bid=3")


def test_numbers_that_are_headers_and_positions():
    expected = Instance({7: 1}, {7: {8: 9}})
    assert read(table("0,1,2 / 7,8,9"), budgets=1, columns="agent=0,item=1,bid=2") == expected
    assert read(table("a,b,2026 / 7,8,9"), budgets=1, columns="agent=a,item=b,bid=2026") == expected
    text = table("1,2,3 / 7,8,9")
    instance, warning = read_warned(text, budgets=1, columns="agent=1,item=2,bid=3")
    assert len(instance.budgets) == 2 and "#1" in warning
    assert read(text, budgets=1, columns="agent=#1,item=#2,bid=#3") == instance


def test_columns_may_be_given_several_times():
    columns = ["agent=Who,bid=Cap", "item=What,bid=Sum", "budget=Cap"]
    assert read(f"Who,What,Sum,Cap\n{BODY}", columns=columns) == SALE


def test_repeats():
    text = table("agent,item,bid / a,x,5 / b,x,1 / a,x,9 / a,x,7 / b,y,2 / b,y,n/a")
    assert "--repeats last or --repeats highest" in refusal(text, budgets=9)
    assert read(text, budgets=9, repeats="last").bids == {"a": {"x": 7}, "b": {"x": 1}}
    assert read(text, budgets=9, repeats="highest").bids == {"a": {"x": 9}, "b": {"x": 1, "y": 2}}
    offers = table("agent,item,bid,max copies / a,x,5,1 / a,x,4,1")
    assert "--repeats does nothing" in read_warned(offers, budgets=9, repeats="last")[1]


def test_a_sale_of_one_item():
    text = table("bidder,price,quantity / ann,10,5 / ann,9,2 / bo,8,5")
    assert "--item NAME" in refusal(text, budgets=99, supply=8)
    offers = {"ann": [(10, 5), (9, 2)], "bo": [(8, 5)]}
    bids = {a: {"bond": [{"bid": b, "copies": n} for b, n in own]} for a, own in offers.items()}
    expected = Instance({"ann": 99, "bo": 99}, bids, {"bond": 8})
    assert read(text, budgets=99, supply=8, item="bond") == expected
    assert "leave out --item" in refusal(ROWS, item="bond")


def test_a_name_on_its_first_row_only():
    message = refusal(table("agent,item,bid / ann,A,1 / ,B,2"), budgets=1)
    assert "line 3: the row has a bid but no agent; write the name on every row" in message
