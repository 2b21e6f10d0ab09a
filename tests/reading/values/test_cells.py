"""Names and numbers as people type them."""

import pytest

from exact_mba import Instance
from tests.reading.support import read, read_warned, refusal, table


@pytest.mark.parametrize("word", ["--", "—", "n/a", "N/A", "NA", "none", "No bid", "k.A."])
def test_words_for_no_bid(word):
    expected = Instance({"a": 1, "b": 1}, {"a": {"x": 2}, "b": {"y": 3}})
    assert read(table(f"agent,x,y / a,2,{word} / b,{word},3"), budgets=1) == expected
    assert read(table(f"agent,item,bid / a,x,2 / a,y,{word} / b,y,3"), budgets=1) == expected


def test_a_supply_that_is_not_available_is_not_one_copy():
    text = table("agent,item,bid,supply / a,x,2,n/a")
    assert 'line 2: supply "n/a" is not a number' in refusal(text, budgets=1)


@pytest.mark.parametrize(
    "text",
    [
        'agent,item,bid,budget / a,x,$400,"$1,500"',
        'agent,item,bid,budget / a,x,£400,"1,500"',
        "agent;item;bid;budget / a;x;400;US$1,500",
        'agent,item,Bid ($),Budget ($) / a,x,400,"1,500"',
    ],
)
def test_a_dollar_or_pound_sign_settles_the_comma(text):
    assert read(table(text)) == Instance({"a": 1500}, {"a": {"x": 400}})


@pytest.mark.parametrize("budget", ["€1,500", "R$ 1,500", "1,500 $"])
def test_other_signs_do_not(budget):
    assert "--decimal" in refusal(table(f"agent;item;bid;budget / a;x;400;{budget}"))


def test_a_dollar_sign_in_an_option():
    assert read(table("agent,item,bid / a,x,1"), budgets="$1,500").budgets["a"] == 1500


@pytest.mark.parametrize(
    "names",
    [
        ("O'Hara", "O’Hara"),
        ("Café", "Cafe"),
        ("Smith-Jones", "Smith–Jones"),
        ("Acme, Inc.", "Acme Inc"),
        ("Acme", "Ac\u200bme"),
        ("Acme", "Аcme"),
        ("ＡＢＣ", "ABC"),
        ("Søren", "Soren"),
    ],
)
def test_names_that_look_alike(names):
    text = 'agent,item,bid\n"{}",x,1\n"{}",x,1\n'.format(*names)
    instance, warning = read_warned(text, budgets=1)
    assert len(instance.budgets) == 2 and "are read as two agents" in warning


def test_names_that_do_not():
    names = ["1.1", "11", "1-1", "1 1", "A-1", "A1", "70", "7", "東京", "京都", "がき", "かき"]
    text = "agent,item,bid\n" + "".join(f"{name},x,1\n" for name in names)
    assert list(read(text, budgets=1).budgets) == names


@pytest.mark.parametrize(
    "second", ["\ufeffann,B,4,5", '\ufeff"ann",B,4,5', "\ufeffagent,item,bid,budget\nann,B,4,5"]
)
def test_files_that_were_joined(second):
    text = f"\ufeffagent,item,bid,budget\nann,A,3,5\n{second}\n"
    assert read(text) == Instance({"ann": 5}, {"ann": {"A": 3, "B": 4}})
