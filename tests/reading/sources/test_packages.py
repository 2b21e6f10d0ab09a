"""A workbook is read as a spreadsheet shows it, whatever else its zip file holds."""

import gzip
import io
import json
import random
import zipfile

import pandas as pd
import pytest

from exact_mba.reading.sources.sheets import xlsx
from tests.reading.support import read, read_warned, reading, refusal, rewritten, workbook

ROWS = [["agent", "item", "bid", "budget"], ["ann", "x", 1500, 5000], ["bo", "x", 900, 5000]]
BOOK = workbook(s=ROWS)


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def formatted(style, cell="C2"):
    return workbook(lambda book: setattr(book["s"][cell], "number_format", style), s=ROWS)


def ods(bid, styles="", more="", sheets=""):
    def row(*cells):
        texts = (
            c if "<" in c else f'<table-cell value-type="string"><p>{c}</p></table-cell>'
            for c in cells
        )
        return f"<table-row>{''.join(texts)}</table-row>"

    rows = row(*ROWS[0]) + row("ann", "x", bid, "5000")
    body = f'<body><spreadsheet><table name="s">{more}{rows}</table>{sheets}</spreadsheet></body>'
    content = f"<d><automatic-styles>{styles}</automatic-styles>{body}</d>"
    return zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    )


def number(value, text):
    return f'<table-cell value-type="float" value="{value}"><p>{text}</p></table-cell>'


def test_only_parts_that_a_link_names():
    decoy = parts_of(workbook(s=[ROWS[0], ["cy", "x", 1, 1]]))
    parts = {name.replace("xl/", "a/"): part for name, part in decoy.items() if "xl/" in name}
    assert read(zipped(parts | parts_of(BOOK))) == read(BOOK)
    assert read(zipped({n.replace("/", "\\"): p for n, p in parts_of(BOOK).items()})) == read(BOOK)


@pytest.mark.parametrize("space", [b' xmlns="urn:x"', b""])
def test_a_row_outside_the_sheets_data(space):
    row = b'<extLst><row%s r="4"><c r="A4" t="str"><v>cy</v></c></row></extLst></worksheet>' % space
    assert read(rewritten(BOOK, b"</worksheet>", row)) == read(BOOK)


def test_data_in_a_comment():
    hidden = b'<!-- <sheetData><row r="9"><c r="A9"><v>1</v></c></row></sheetData> --><sheetData>'
    assert read(rewritten(BOOK, b"<sheetData>", hidden)) == read(BOOK)


@pytest.mark.parametrize("seed", range(8))
def test_cells_in_bulk_are_those_of_the_parser(seed, monkeypatch):
    generator = random.Random(seed)
    names = ["a", " b ", "c & <d>", "é\nf", 7, True, "g_x000D_h"]
    rows = [
        [generator.choice(names), f"x{k}", generator.choice([1, 2.5, 1e-7, "3", None])]
        for k in range(12)
    ]

    def dress(book):
        book["s"].row_dimensions[generator.randint(2, 12)].hidden = True
        book["s"].cell(generator.randint(2, 12), 3).number_format = "0"

    content = workbook(dress, s=[ROWS[0][:3], *rows])
    assert xlsx.plain_cells(parts_of(content)["xl/worksheets/sheet1.xml"])
    in_bulk, warned = reading(content, budgets=9)
    monkeypatch.setattr(xlsx, "plain_cells", lambda xml: None)
    monkeypatch.setattr(xlsx, "plain_strings", lambda xml: None)
    parsed, again = reading(content, budgets=9)
    assert (parsed.instance, again) == (in_bulk.instance, warned)


@pytest.mark.parametrize(
    "style", ['0"."00', "0\\,0", "[" * 200_000], ids=["point", "comma", "long"]
)
def test_a_format_that_shows_another_number(style):
    assert "formatted to show something else" in refusal(formatted(style))


@pytest.mark.parametrize("style", ["#\\ ##0", "##\\,##\\,##0", '#"."##0', "0.00E+00", "# ?/?"])
def test_a_format_that_shows_the_number(style):
    assert read(formatted(style)) == read(BOOK)


def test_built_in_formats():
    def built_in(number):
        return rewritten(formatted("0.00"), b'numFmtId="2"', b'numFmtId="%d"' % number)

    assert "is not a number" in refusal(built_in(56))
    assert read(rewritten(built_in(7), b">budget<", ">budget (€)<".encode())) == read(BOOK)


def test_names_that_only_their_formats_tell_apart():
    def label(book):
        book["s"]["B2"].number_format, book["s"]["B3"].number_format = '"Oak "0', '"Larch "0'

    book = workbook(label, s=[ROWS[0], ["ann", 1, 2, 9], ["bo", 1, 3, 9]])
    assert "by their formats" in refusal(book)
    assert list(read(book, ignore="labels in formats").supply) == ["1"]


def test_a_reserve_without_a_stored_value():
    book = workbook(s=[[*ROWS[0], "reserve"], [*ROWS[1], "=10*2"]])
    assert "formula with no stored value" in refusal(book)


def test_what_an_ods_shows():
    shown = '<table-cell value-type="string" string-value="2000"><p>900</p></table-cell>'
    assert read(ods(shown)).bids["ann"]["x"] == 2000
    assert read(ods(number(1250.5, "1.250,50 €"))).bids["ann"]["x"] == 1250.5
    assert '"k€" beside it' in refusal(ods(number(14.5, "14,5 k€")))
    assert "something else" in refusal(ods(number(1500, "15.00")))
    strike = '<style name="T"><text-properties text-line-through-type="single"/></style>'
    assert "struck through" in refusal(ods(number(9, '<span style-name="T">9</span>'), strike))
    assert "drawings" in read_warned(ods("9", more="<shapes><frame/></shapes>"))[1]


def test_the_index_that_pandas_stores():
    frame = pd.DataFrame({"agent": [*"cab"], "x": [1, 2, 3], "y": [4, 5, 6]}).sort_values("agent")
    assert list(read(frame.to_parquet(index=True), budgets=9).supply) == ["x", "y"]


HEADER = "agent,item,bid,budget\n"
HUGE = {
    "lines": gzip.compress((HEADER + "\n" * 8_000_000).encode()),
    "exponents": gzip.compress((HEADER + "a,x,1e9999,1\n" * 9000).encode()),
    "JSON": json.dumps({"bids": {"a": dict.fromkeys(range(9000), "1e9999")}}),
    "records": json.dumps([{f"k{k}": 1} for k in range(9000)]),
    "repeats": ods('<table-cell number-columns-repeated="9000"><p>1</p></table-cell>'),
}
HUGE["repeats"] = rewritten(
    HUGE["repeats"], b"<table-row>", b'<table-row number-rows-repeated="9000">'
)


@pytest.mark.parametrize("kind", HUGE)
def test_a_file_that_expands_too_far(kind):
    assert "past the limit" in refusal(HUGE[kind])


def test_hidden_rows_cost_nothing():
    rows = '<table-row number-rows-repeated="1048576" visibility="collapse"/>'
    sheet = f'<table name="s{{}}">{rows}</table>'
    assert read(ods("9", sheets="".join(map(sheet.format, range(60))))) == read(ods("9"))
