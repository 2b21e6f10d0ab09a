"""Reading in bulk gives what reading cell by cell gives."""

import csv
import io
import random

import pytest

from exact_mba import InputError
from exact_mba.reading.sources import delimited, splitting
from exact_mba.reading.values import numbers
from tests.reading.support import reading

PIECES = [
    "",
    " ",
    "a",
    "é",
    "東京",
    "7",
    "1.50",
    "abcdefgh",
    "abcdefghi",
    '"',
    '""',
    ",",
    ";",
    "\n",
]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(splitting, "CHUNK_BYTES", 64)
    monkeypatch.setattr(splitting, "BATCH", 8)


def test_the_cells_are_those_of_the_csv_module():
    generator, accepted = random.Random(1), 0
    for _ in range(600):
        pieces = PIECES[: generator.choice([9, 9, 12, 14])]

        def cell(pieces=pieces):
            text = "".join(generator.choices(pieces, k=generator.randint(0, 3)))
            return '"' + text.replace('"', '""') + '"' if generator.random() < 0.3 else text

        delimiter, end = generator.choice(",;\t"), generator.choice(["\n", "\r\n"])
        widths = generator.choices(range(5), k=generator.randint(1, 9))
        text = end.join(delimiter.join(cell() for _ in range(width)) for width in widths)
        if (rows := splitting.split(text, delimiter)) is not None:
            lines = io.StringIO(text, newline="")
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
            assert [list(rows[r]) for r in range(len(rows))] == list(reader), repr(text)
            assert len(set(rows.distinct)) == len(rows.distinct)
            accepted += 1
    assert accepted > 300


def outcome(text):
    try:
        result, warned = reading(text, budgets="unlimited", with_plan=False)
    except InputError as error:
        return str(error)
    return result.instance, warned


@pytest.mark.parametrize("seed", range(25))
def test_both_paths_give_the_same_instance(seed, monkeypatch):
    generator = random.Random(seed)
    delimiter, mark = generator.choice([",.", ";,", "\t."])
    names = ["a", " a", "Zoë", '"b, c"', "a long name 1", "a long name 2", "007"]
    amounts = [
        "0",
        "7",
        "007",
        "7.1",
        "7.10",
        "0.0001",
        "0.125",
        "9" * 14 + ".99",
        "9" * 15,
        "-1",
        "n/a",
    ]
    rows = [
        [generator.choice(names), f"item {k}", generator.choice(amounts).replace(".", mark), "2"]
        for k in generator.sample(range(99), generator.randint(1, 30))
    ]
    text = "".join(
        delimiter.join(row) + "\n" for row in [["agent", "item", "bid", "supply"], *rows]
    )
    assert splitting.split(text, delimiter) is not None
    in_bulk = outcome(text)
    assert not isinstance(in_bulk, str)
    monkeypatch.setattr(delimited, "split", lambda text, delimiter: None)
    monkeypatch.setattr(numbers, "_plain_cells", lambda cells, first, decimal: [])
    assert outcome(text) == in_bulk
