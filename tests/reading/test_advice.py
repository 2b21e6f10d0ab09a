"""The options that a message offers work when they are typed as it shows them."""

import pytest

from exact_mba import InputError
from tests.reading.support import advice_in, keywords_of, reading, table, workbook

ROWS = [["agent", "item", "bid"], ["a", "x", 1], ["b", "x", 2]]


def hide(book):
    book["bids"].sheet_state = "hidden"


def hide_column(book):
    book["s"].column_dimensions["C"].hidden = True


DOUBTFUL = [
    *map(
        table,
        [
            "agent,item,bid,Status / a,x,9,Withdrawn / b,x,4,Active / c,x,3,not valid",
            "agent,item,bid,Revised bid / a,x,9,3 / b,x,4,",
            "agent,item,bid,Impressions / a,x,2,300",
            'agent,item,bid,"Seller\'s ""reserve"" $" / a,x,2,1',
            "agent,item,bid,Quantity in kg / a,x,2,1",
            "agent,item,bid,,note,note / a,x,2,?,b,c",
            "agent,item,bid,-x,a=b / a,x,2,1,1",
            "agent,item,bid,volume / a,x,2,3",
            "agent,item,bid,supply,volume / a,x,2,3,3",
            "agent,item,bid,supply / a,x,2,3 / b,x,2,4",
            "agent,item,bid,qty / a,x,2,3 / b,x,2,4",
            "agent,item,bid,Unit / a,x,2,CPM",
            "agent,item,Bid (cents) / a,x,2",
            "agent,item,Bid (CPM),floor / a,x,2,1",
            "agent,item,bid,Supply (M) / a,x,2,1",
            "Budgets in thousands / agent,item,bid / a,x,2",
            "Spring sale / agent,item,bid / a,x,2 / Source: us",
            "agent;item;bid / a;x;1.250",
            "agent,A,B,Spent to date / a,3,4,20",
            "agent,A,B / a,3,4 / Average,3,4",
            "agent,A,B,All / a,1,,1 / b,,1,1 / All,1,1,2",
            "Rates (CPM),A,B / a,1,2",
            "item,a,b / x,1,2",
            "shop,A / 1,5 / 2,5 / 3,5 / 4,5",
        ],
    ),
    workbook(hide, Shown=ROWS, bids=ROWS[:2]),
    workbook(hide_column, s=[[*ROWS[0], "Offered"], ["a", "x", 1, 2]]),
    workbook(bids=ROWS, **{"Read me": [["hello"]]}),
]


def message_for(content, **options):
    try:
        return "\n".join(reading(content, budgets=10, **options)[1])
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("content", DOUBTFUL, ids=range(len(DOUBTFUL)))
def test_each_option_ends_the_message(content):
    message = message_for(content)
    assert advice_in(message)
    for arguments in advice_in(message):
        options = keywords_of(arguments)
        _, warnings = reading(content, budgets=10, **options)
        assert not set(warnings) & set(message.splitlines()), arguments


def test_repeats_and_positions():
    text = table("agent,item,bid / a,x,1 / a,x,2")
    assert advice_in(message_for(text))[:2] == [["--repeats", "last"], ["--repeats", "highest"]]
    text = table("ann,lamp,2 / bo,pen,1")
    assert message_for(text, **keywords_of(advice_in(message_for(text))[0])) == ""


@pytest.mark.parametrize(
    "text",
    [
        "agent,item,Bid (CPM),budget,Supply (000s) / a,x,2,3,5",
        "agent,item,bid,budget,supply,max quantity,reserve / a,x,2,3,5,4,1",
        "agent,item,bid,budget,supply,quantity / a,x,2,3,5,4",
    ],
)
def test_the_remedies_give_the_plain_reading(text):
    remedies = reading(table(text))[0].remedies
    arguments = [word for remedy in remedies for word in advice_in(remedy)[0]]
    plain = reading(table("agent,item,bid,budget,supply / a,x,2,3,5"))[0]
    assert reading(table(text), **keywords_of(arguments))[0].instance == plain.instance
    assert plain.remedies == []
