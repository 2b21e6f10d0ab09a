import gzip
import json
from fractions import Fraction

import pytest

from exact_mba import Instance
from tests.reading.support import BIDS, BUDGETS, SALE, read, refusal

TEXT = json.dumps({"budgets": BUDGETS, "bids": BIDS}, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_json_is_known_by_its_content(encoding):
    assert read(TEXT.encode(encoding), "sale") == SALE
    assert read(gzip.compress(TEXT.encode(encoding)), "sale.gz") == SALE


def test_numbers_are_exact():
    long = "1" + "0" * 5000
    text = f'{{"budgets": {{"a:b": {long}}}, "bids": {{"a:b": {{"x": 0.1, "y": 1e-400, "z": 7}}}}}}'
    bids = {"x": Fraction(1, 10), "y": Fraction(1, 10**400), "z": 7}
    assert read(text) == Instance({"a:b": 10**5000}, {"a:b": bids})


def test_the_bids_alone():
    assert read(json.dumps(BIDS), budgets=BUDGETS) == SALE
    assert read('{"bids": {"x": 1}}', budgets=2) == Instance({"bids": 2}, {"bids": {"x": 1}})
    assert "with --budgets, the bids alone will do" in refusal(json.dumps(BIDS))


def with_bids(entries, more=""):
    return '{"budgets": {"a": 1},\n"bids": {"a": {\n' + entries + "}}" + more + "}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            with_bids('"x": 1,\n"y": "1.5x"'),
            'line 4: bid "1.5x" is not a number (agent "a", item "y")',
        ),
        (with_bids('"x": NaN'), 'line 3: bid "NaN" is not a number'),
        (with_bids('"x": -Infinity'), 'line 3: bid "-Infinity" is not a number'),
        (with_bids('"x": true'), "line 3: bid True is not a number"),
        (with_bids('"x": null'), "line 3: bid is null"),
        (with_bids('"x": [{"y": 1}, {"y": 1}]'), "line 3: bid has an offer that is not"),
        (with_bids('"x": 1,\n"\\u0078": 2'), 'line 4: the key "x" occurs twice in "a" in "bids"'),
        (with_bids('"x": 1,\n" x": 2'), 'line 4: the name "x" occurs twice'),
        (with_bids('"\\ud800": 1'), "is not valid Unicode"),
        (with_bids('"x": 1,'), "line 3: this is not valid JSON: a comma follows the last entry"),
        (with_bids("", ',\n"suply": {}'), 'line 4: unknown key "suply"'),
        (with_bids("", ',\n"bids": {}'), 'line 4: the key "bids" occurs twice'),
        (with_bids("", ',\n"supply": {"x": 1.5}'), 'line 4: supply "1.5" is not a whole number'),
        ('{"budgets": {\n"a": -1}, "bids": {}}', 'line 2: budget "-1" is negative (agent "a")'),
        ('{"budgets": {"a": 1}, "bids": {\n"b": {}}}', 'line 2: agent "b" has no budget'),
        ('{"budgets": [], "bids": {}}', '"budgets" must be a mapping'),
        ('{"budgets": {}}', 'the key "bids" is missing'),
        ('{"format": "exact-mba-certificate"}', "this is a certificate"),
        ("[1, 2]", "an instance is"),
        (TEXT[:-1], "it ends too soon"),
    ],
)
def test_faults_name_their_line(text, message):
    assert message in refusal(text, "sale.json")


def test_several_faults_at_once():
    lines = refusal(with_bids('"x": "?",\n"y": 1,\n"z": "!"'), "sale.json").splitlines()
    assert [line.split(":")[0] for line in lines] == ["sale.json, line 3", "sale.json, line 5"]
