"""Nothing that the format does not define is read."""

import gzip
import json
from fractions import Fraction

import pytest

from checker import Malformed, check
from checker.values import Amounts
from tests.checking.support import (
    example,
    example_with_terms,
    places,
    refusal,
    replaced,
    verified,
    with_tree,
)

TREE = [{"agent": "ann", "item": "lamp", "at": 1}, {"prices": {"lamp": "1"}}, {"empty": "lamp"}]
# A true certificate that has every kind of object, and something in each.
FULL = with_tree(example(), "ann", "3", TREE) | {"dual": {"ann": "0"}}
FULL["instance"]["supply"] = {"lamp": 1}
FULL["forest"]["dual"] = {"bo": "0"}
# The same with terms.
TERMS = with_tree(example_with_terms(), "ann", "14", [])
TERMS["proof"]["components"][0]["tree"] = [
    *({"agent": "ann", "item": "lot", "at": 1}, {"prices": {"lot": "4"}}, {"overspent": "ann"})
]
TEXT = json.dumps(FULL).encode()
NAMES = {"ann", "bo", "lamp", "pen", "mug"}
OBJECTS = [(place, part) for place, part in places(FULL) if isinstance(part, dict)]
RECORDS = [(place, part) for place, part in OBJECTS if not part.keys() <= NAMES]


def malformed(certificate):
    """The rule that it breaks."""
    error = refusal(certificate)
    assert type(error) is Malformed, error
    return error.rule


def with_text(place, text):
    return json.dumps(replaced(FULL, place, "HERE")).replace('"HERE"', text).encode()


@pytest.mark.parametrize(
    "data",
    [
        b"\xef\xbb\xbf" + TEXT,
        gzip.compress(TEXT),
        gzip.compress(TEXT[:99]) + gzip.compress(TEXT[99:]),
        json.dumps(FULL, sort_keys=True, indent="\t").encode(),
        TEXT.replace(b'"bo"', rb'"\u0062o"', 1),
    ],
    ids=["mark", "gzip", "two members", "sorted", "escape"],
)
def test_other_spellings_mean_the_same(data):
    assert verified(data) == verified(TEXT)


@pytest.mark.parametrize("name", ["", "a:b", "lamp", "\ud800", "\x00", "Ann"])
def test_any_string_is_a_name(name):
    assert verified(TEXT.replace(b'"bo"', json.dumps(name).encode())).optimal


@pytest.mark.parametrize("key", ["note", "optimal", ""])
def test_an_unknown_key_is_refused_at_every_level(key):
    for place, part in RECORDS:
        assert malformed(replaced(FULL, place, part | {key: "1"})) == "format.keys", place


def test_an_unknown_name_is_refused_in_every_table_of_the_proofs():
    for place, part in OBJECTS:
        if part.keys() <= NAMES and place[0] != "instance":
            document = replaced(FULL, place, part | {"cy": next(iter(part.values()))})
            assert refusal(document).status == 1, place


def test_a_missing_key_is_refused_at_every_level():
    for place, part in RECORDS:
        for key in part.keys() - {"lie", "proof"}:
            rule = "format.header" if key in ("format", "version", "kind") else "format.keys"
            rest = {other: value for other, value in part.items() if other != key}
            assert malformed(replaced(FULL, place, rest)) == rule, (place, key)


def test_a_node_has_only_one_meaning():
    for index in range(3):
        place = ("proof", "components", 0, "tree", index)
        assert malformed(replaced(FULL, place, TREE[index] | TREE[index - 1])) == "format.keys"


def test_an_audit_has_no_steps_and_no_guarantee():
    document = FULL | {"kind": "audit", "claims": {"value": "3", "lp_bound": "4", "bound": "3"}}
    assert malformed(document) == "format.keys"
    del document["steps"]
    assert (verified(document).kind, verified(document).guarantee) == ("audit", None)
    assert malformed(document | {"claims": FULL["claims"]}) == "format.keys"


@pytest.mark.parametrize("name", [b'"bo"', b'"b:o"', rb'"b\u003ao"'])
def test_a_repeated_key_is_refused_at_every_level(name):
    for place, part in OBJECTS:
        key = list(part)[-1]
        twice = (
            f'{json.dumps(part)[:-1]}, "\\u{ord(key[0]):04x}{key[1:]}": {json.dumps(part[key])}}}'
        )
        if key != "bo":
            error = refusal(with_text(place, twice).replace(b'"bo"', name))
            assert (error.rule, f'"{key}"' in error.message) == ("format.repeat", True), place


def test_a_value_of_another_type_is_refused_everywhere():
    for place, part in places(FULL):
        for other in None, True, 1, 1.0, "1", [], {}:
            if type(other) is not type(part):
                assert malformed(replaced(FULL, place, other)).startswith("format."), place


def test_the_syntax_of_terms():
    assert verified(TERMS).optimal
    for place, part in places(TERMS):
        others = [None, True, 1, 1.0, "1", [], {}]
        if place[:2] == ("instance", "budgets") and len(place) == 3:
            others = [True, 1, -1, [], {}, "null"]
        elif place[:2] == ("instance", "bids") and len(place) == 4:
            others = [None, 1, {"bid": "1"}, ["1"], [[]], [{}], [{"copies": 1}]]
        else:
            others = [other for other in others if type(other) is not type(part)]
        for other in others:
            assert malformed(replaced(TERMS, place, other)).startswith("format."), place
        if isinstance(part, dict) and not part.keys() <= {"ann", "bo", "lot"}:
            assert malformed(replaced(TERMS, place, part | {"note": "1"})) == "format.keys", place


@pytest.mark.parametrize(
    ("place", "value", "rule"),
    [
        (("budgets", "ann"), None, "format.amount"),
        (("bids", "ann", "pen"), [{"bid": "1"}], "format.amount"),
        (("reserves",), {}, "format.keys"),
        (("hard_budgets",), False, "format.keys"),
    ],
)
def test_version_1_has_no_terms(place, value, rule):
    assert malformed(replaced(FULL, ("instance", *place), value)) == rule


def test_a_message_names_the_place():
    place = ("steps", 1, "lie", "shifts", 0, "path")
    error = refusal(replaced(FULL, place, "lamp"))
    assert error.message == '["steps"][1]["lie"]["shifts"][0]["path"] must be a list'
    place = ("instance", "bids", "bo", "lot", 1, "bid")
    assert refusal(replaced(TERMS, place, 2)).message.startswith(
        '["instance"]["bids"]["bo"]["lot"][1]["bid"] must be a string'
    )
    assert refusal([]).message == "the certificate must be an object"


@pytest.mark.parametrize(
    ("key", "text"),
    [("version", text) for text in ("0", "4", "1.0", "1e0", "true", '"1"')]
    + [("kind", '"Solve"'), ("kind", '["solve"]'), ("format", '"vipr"')],
)
def test_an_unknown_header_is_refused(key, text):
    assert malformed(with_text((key,), text)) == "format.header"


@pytest.mark.parametrize(
    "text",
    [
        *("true", "1.0", "1e0", "-1", "-0", '"1"', "NaN", "Infinity", "1e999999999"),
        pytest.param("1" + "0" * 100, id="101 digits"),
        pytest.param("9" * 5000, id="5000 digits"),
    ],
)
def test_a_count_is_a_plain_integer(text):
    for place, part in places(FULL):
        if type(part) is int and place != ("version",):
            assert malformed(with_text(place, text)) == "format.count", place


def test_the_range_of_a_count():
    for number in 0, 10**100 - 1:
        assert verified(replaced(FULL, ("instance", "supply", "vase"), number)).optimal
    for number in -1, 10**100:
        assert malformed(replaced(FULL, ("instance", "supply", "vase"), number)) == "format.count"


@pytest.mark.parametrize(
    "text",
    [
        *("", "-", "-0", "03", "+3", " 3", "3\n", "3.0", "3e0", "1e999999999", "0_3", "٣", "NaN"),
        *("3/0", "0/0", "3/1", "6/2", "2/4", "0/2", "-3/-1", "1/02", "1/", "/2", "1/2/3"),
    ],
)
def test_an_amount_has_one_spelling(text):
    found = 0
    for place, part in places(FULL):
        if isinstance(part, str) and part[0].isdigit():
            assert malformed(replaced(FULL, place, text)) == "format.amount", place
            found += 1
    assert found > 20


def test_an_amount_is_read_exactly():
    for text in "0", "7", "-7", "22/7", "-1/3", "1234567890" * 130 + "1/2":
        assert Amounts(Fraction).one(text, ()) == Fraction(text)
    assert Amounts(Fraction).one("-" + "12" * 400, ()) == -int("12" * 400)


def test_a_zero_in_x_is_no_edge():
    document = replaced(example(), ("instance", "bids", "ann", "mug"), "1")
    assert verified(replaced(document, ("forest", "x", "ann", "mug"), "0")).value == 3


def test_every_number_outside_the_instance_is_verified():
    free = {"version", "epsilon", "at"}  # many values are true
    for place, part in places(FULL):
        if not place or place[0] == "instance" or place[-1] in free:
            continue
        if type(part) is int:
            assert refusal(replaced(FULL, place, part + 1)), place
        elif isinstance(part, str) and part[0].isdigit() and "prices" not in place:
            for change in Fraction(1, 10**30), Fraction(-1, 10**30):
                text = str(Fraction(part) + change)
                assert refusal(replaced(FULL, place, text)).status == 1, place


@pytest.mark.parametrize("whole", [TEXT, gzip.compress(TEXT)], ids=["plain", "gzip"])
def test_a_file_that_is_empty_or_cut_off_is_refused(whole):
    assert {malformed(whole[:end]) for end in range(len(whole))} == {"format.json"}


@pytest.mark.parametrize(
    "data",
    [
        TEXT + b"{}",
        TEXT + b"\x00",
        TEXT.decode().encode("utf-16"),
        TEXT.replace(b'"bo"', b'"b\xf6"'),
        TEXT.replace(b'"bo"', b'"\xed\xa0\x80"'),
        gzip.compress(TEXT) + b"more",
        gzip.compress(TEXT)[:-8] + bytes(8),
        gzip.compress(TEXT)[:10] + b"\xff" * 20,
        gzip.compress(gzip.compress(TEXT)),
    ],
    ids=range(9),
)
def test_other_bytes_are_refused(data):
    assert malformed(data) == "format.json"


@pytest.mark.parametrize("name", ["missing.json", "nul\x00.json"])
def test_a_file_that_cannot_be_opened_is_refused(tmp_path, name):
    with pytest.raises(Malformed, match=r"format\.file"):
        check(tmp_path / name)
