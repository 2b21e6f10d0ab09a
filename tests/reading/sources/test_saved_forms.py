"""Files as they are really saved give the same instance as a clean one."""

import gzip
import io
import sys
from fractions import Fraction

import pytest

from exact_mba import InputError, Instance, read_instance
from tests.reading.support import MATRIX, ROWS, SALE, read, read_warned, reading, refusal


def european(text):
    return text.replace(",", ";").replace(".", ",")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAVED = {
    "clean": lambda t: t,
    "utf-8 mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "windows-1252": lambda t: t.encode("cp1252"),
    "decomposed accents": lambda t: t.replace("ë", "e\u0308", 1),
    "gzip": lambda t: gzip.compress(t.encode()),
    "semicolons": lambda t: t.replace(",", ";"),
    "tabs": lambda t: t.replace(",", "\t"),
    "sep line": lambda t: "sep=;\n" + european(t),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "decimal commas": european,
    "thousands commas": lambda t: t.replace("1250.5", '"1,250.5"').replace("2000", '"2,000"'),
    "thousands points": lambda t: european(t).replace("1250", "1.250").replace("2000", "2.000"),
    "thousands spaces": lambda t: european(t).replace("1250", "1\xa0250").replace("2000", "2 000"),
    "swiss thousands": lambda t: t.replace("1250.5", "CHF 1'250.50"),
    "dollars": lambda t: t.replace("3.5", "$3.50").replace("2000", "2000 USD"),
    "euros": lambda t: european(t).replace("3,5", "3,50 €"),
    "exponents": lambda t: t.replace("1250.5", "1.2505e+03").replace("2000", "2E3"),
    "ratios": lambda t: t.replace("0.125", "1/8"),
    "full-width digits": lambda t: t.replace("2000", "２０００"),
    "header spelling": lambda t: t.replace("agent", " ADVERTISER_ID ").replace(
        "budget", "Budget ($)"
    ),
    "column order": lambda t: each_line(t, lambda line: ",".join(line.split(",")[::-1])),
    "all quoted": lambda t: each_line(t, lambda line: '"' + line.replace(",", '" , "') + '"'),
    "empty rows": lambda t: t.replace("\nbo", "\n\n  \n,,,\nbo") + ",,,\n\n",
    "trailing separators": lambda t: t.replace("\n", ",\n"),
    "empty first column": lambda t: each_line(t, lambda line: "," + line),
}


@pytest.mark.parametrize("table", [ROWS, MATRIX], ids=["rows", "matrix"])
@pytest.mark.parametrize("form", SAVED)
def test_saved_form(form, table):
    assert read(SAVED[form](table)) == SALE


@pytest.mark.parametrize("table", [ROWS, MATRIX], ids=["rows", "matrix"])
@pytest.mark.parametrize("title", ["Spring sale", "Report,Bids\nRows,4"])
def test_a_title_is_left_out_aloud(title, table):
    instance, warning = read_warned(f"{title}\n\n{table}")
    assert instance == SALE and "left out line 1" in warning
    assert read(f"{title}\n\n{table}", ignore=["line 1", "line 2"]) == SALE


def test_extra_columns_are_ignored_and_noted():
    text = each_line(ROWS, lambda line: f"{line},{'Price' if 'agent' in line else 9},x")
    result, warned = reading(text)
    assert result.instance == SALE
    assert len(warned) == 2 and '"Price"' in warned[0] and '"x"' in warned[1]
    assert 'ignored "Price", "x"' in result.notes[1]


def test_notes_say_how_the_file_was_read():
    result, _ = reading(european(ROWS.replace("agent", "Bidder")).encode("cp1252"))
    assert result.notes == [
        'bids.csv: Windows-1252 (as in "Zoë"; else use --encoding), separated by semicolons',
        'one bid a row; columns agent = "Bidder", item, bid, budget',
        'decimal comma, as in "1250,5" at bids.csv, line 2',
    ]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ROWS.encode("utf-16"))))
    assert read_instance("-") == SALE


def test_paths(tmp_path):
    (tmp_path / "bids.CSV").write_bytes(ROWS.encode())
    assert read_instance(tmp_path / "bids.CSV") == SALE
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_instance(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b",,\n,,\n", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an .xls or password-protected workbook"),
        (gzip.compress(ROWS.encode(), mtime=0)[:-9], "cut-off gzip"),
        (ROWS.encode() + b"caf\xe9,pen,1,1\n", "line 6: the file is UTF-8, but"),
        (ROWS.encode("utf-16")[:-1], "not valid UTF-16"),
    ],
)
def test_unreadable(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("page", "names"),
    [("cp1251", ["Иван", "Мария"]), ("cp1250", ["Gdańsk", "Śląsk"]), ("cp932", ["田中", "ランプ"])],
)
def test_other_code_pages_are_guessed_aloud(page, names):
    content = ("agent,item,bid\n" + "".join(f"{name},pen,1\n" for name in names)).encode(page)
    expected = Instance(dict.fromkeys(names, 1), {name: {"pen": 1} for name in names})
    instance, warning = read_warned(content, budgets=1)
    assert instance == expected == read(content, budgets=1, encoding=page)
    assert page in warning and "--encoding" in warning


def test_letters_that_two_code_pages_share_get_a_warning():
    _, warning = read_warned("agent,item,bid\nIşık,pen,1\n".encode("cp1254"), budgets=1)
    assert '"Iþýk"' in warning and "--encoding" in warning


def test_unknown_encoding():
    assert '--encoding "utf-9" is not known' in refusal(ROWS, encoding="utf-9")


def bid(text, delimiter=",", **options):
    table = f'agent,item,bid\na,x,"{text}"\n'.replace(",", delimiter, 4)
    return reading(table, budgets=1, **options)[0].instance.bids["a"].get("x")


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("1.250", Fraction(5, 4)),
        ("0,125", Fraction(1, 8)),
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
        ("1.234.567", 1234567),
        ("1.16e+05", 116000),
        ("R$ 1.234,5", Fraction(2469, 2)),
        ("($5.00)", None),
        ("−5", None),
        (" $ - ", None),
    ],
)
def test_numbers(text, amount):
    assert bid(text) == amount


@pytest.mark.parametrize("text", ["1.5x", "5%", "5²", "1,23,4", "1 2", "--1", "$5€", "NaN", "1_0"])
def test_not_numbers(text):
    with pytest.raises(InputError, match=r"line 2: bid .* is not a number"):
        bid(text)


@pytest.mark.parametrize(("text", "delimiter"), [("1,234", ","), ("1.234", ";"), ("1.234 €", ",")])
def test_an_ambiguous_number_needs_the_option(text, delimiter):
    with pytest.raises(InputError, match=f'line 2: "{text}" could be .*--decimal point'):
        bid(text, delimiter)
    both = {bid(text, delimiter, decimal=mark) for mark in ("point", "comma")}
    assert both == {1234, Fraction(1234, 1000)}


def test_three_decimals_between_tabs_are_read_with_a_warning():
    instance, warning = read_warned("agent\titem\tbid\na\tx\t1.250\n", budgets=1)
    assert instance.bids["a"]["x"] == Fraction(5, 4)
    assert "--decimal comma" in warning


def test_two_decimal_marks():
    text = "agent;item;bid\na;x;1.5\na;y;2,5\n"
    assert 'line 3: "2,5" needs a decimal comma, but "1.5" at' in refusal(text, budgets=1)
    assert 'line 2: bid "1.5" is not a number with a' in refusal(text, budgets=1, decimal="comma")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("agent,item,bid,budget\na,x,$1,5\nb,x,€2,5\n", 'line 3: mixed currencies: "€" here'),
        ("agent,item,Bid ($),Budget (EUR)\na,x,1,5\n", "line 1: mixed currencies"),
        ("agent,item,bid,budget,currency\na,x,1,5,USD\nb,x,1,5,CAD\n", "line 3: mixed currencies"),
        ("agent,item,bid_cents,budget\na,x,1,5\n", "mixed units"),
    ],
)
def test_mixed_units(text, cause):
    assert cause in refusal(text)
