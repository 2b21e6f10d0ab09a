import csv
import gzip
import sys

import pytest

from exact_mba import InputError, read_instance
from exact_mba.reading.sources import files
from tests.reading.support import read, refusal, rewritten, workbook

ROWS = [["agent", "item", "bid", "budget"], *(["a", item, 1, 1] for item in "wxyz")]


def test_long_amounts_leave_the_settings_alone():
    settings = csv.field_size_limit(), sys.get_int_max_str_digits()
    instance = read(f"agent,item,bid\na,x,{'9' * 10_000}\n", budgets=1)
    assert instance.bids["a"]["x"] == 10**10_000 - 1
    assert (csv.field_size_limit(), sys.get_int_max_str_digits()) == settings


@pytest.mark.parametrize(
    "amount", ["1e999999999", "1" * 10_001, "1" * 10**6], ids=["exponent", "digits", "million"]
)
def test_amounts_past_the_limits(amount):
    assert "limit" in refusal(f"agent,item,bid\na,x,{amount}\n", budgets=1)
    assert "limit" in refusal(f'{{"budgets": {{"a": {amount}}}, "bids": {{}}}}')


@pytest.mark.parametrize("opening", ["[", '{"a":'])
def test_deep_nesting(opening):
    assert "nested too deeply" in refusal(opening * 10**6)


def test_a_row_past_the_limit():
    assert "more than 1,000,000 cells" in refusal("," * 10**6)


def test_gzip_bomb():
    bomb = gzip.compress(b" " * 2**20) * 10_000
    assert "expands to more than 100 times its size" in refusal(bomb)


def test_workbook_bomb():
    bomb = rewritten(workbook(s=ROWS), b"</sheetData>", b" " * 10**7 + b"</sheetData>")
    assert "expands to more than 100 times its size" in refusal(bomb)


def test_entities_in_a_workbook():
    declared = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]><worksheet'
    assert "damaged" in refusal(rewritten(workbook(s=ROWS), b"<worksheet", declared))


def test_a_row_past_the_last():
    content = rewritten(workbook(s=ROWS), b'<row r="5"', b'<row r="999999999"')
    assert "past the limit" in refusal(content)


def test_only_cells_with_content_count(monkeypatch):
    def dress(book):
        book["s"]["XFD1048576"].number_format = "0.00"

    assert read(workbook(dress, s=ROWS)) == read(workbook(s=ROWS))
    monkeypatch.setattr(files, "FREE_CELLS", 19 - 100 * len(workbook(s=ROWS)) - 500)
    assert "past the limit" in refusal(workbook(s=ROWS))


def test_file_size(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    (tmp_path / "bids.csv").write_text("agent,item,bid\n")
    with pytest.raises(InputError, match="more than 10 bytes"):
        read_instance(tmp_path / "bids.csv")
