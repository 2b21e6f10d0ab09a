import csv
import gzip
import io
import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_mba import InputError, InputWarning
from exact_mba.base.names import to_name
from exact_mba.export.allocation import ALLOCATION_SUFFIXES, allocation_bytes
from exact_mba.reading.allocations import read_allocation
from tests.reading.support import workbook

CERTIFICATES = Path(__file__).parents[2] / "certificates"

NAMES = [
    *["=1+2", "+1", "-x", "@x", "'=x", "''=x", "'tis", "007", "7", "1e3", "NA", "Total", "TRUE"],
    *["<script>", "a,b", "a;=1", 'say "x"', '"', "a\nb", "a\r\nb", "a\rb", "a\tb", "#N/A"],
    *[
        "\x1b[2J",
        "a\x00",
        "\x7f",
        "_x001B_",
        "x005F_",
        "_x0041\x01",
        "Zoë",
        "東京",
        "👩‍🎨",
        "\uffff",
        "a\ufeffb",
        "\ufeffa",
    ],
    *["agent", "item", "copies", "allocation", "sep=;", "{"],
]
SMALL = {"ann": {"lamp": 2, "pen": 1}, "bo": {"mug": 1}}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("allocation") / "won"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_allocation(path)

    return read


@pytest.mark.parametrize("suffix", ALLOCATION_SUFFIXES)
@pytest.mark.parametrize(
    "allocation",
    [
        {name: {name: 1} for name in NAMES},
        {"a": {"x": 10**15 - 1, "y": 10**17 + 1, "z": 10**100 - 1}},
        {"a": {"x": 1}, "b": {"x": 2}, "Total": {"x": 3}},
        {"allocation": {"claims": 1}},
        {},
    ],
    ids=["names", "counts", "total", "allocation", "empty"],
)
def test_round_trip(read, allocation, suffix):
    assert read(allocation_bytes(allocation, suffix)) == allocation


names = st.text(st.sampled_from("='\"_x0041,;\t\r\n |") | st.characters(codec="utf-8"))
names = names.filter(str.strip).map(to_name)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(names, names)
def test_any_name_comes_back(read, agent, item):
    for suffix in ALLOCATION_SUFFIXES:
        assert read(allocation_bytes({agent: {item: 2}}, suffix)) == {agent: {item: 2}}


def test_names_stay_text_in_a_spreadsheet():
    allocation = {name: {name: 1} for name in NAMES}
    text = allocation_bytes(allocation, ".csv").decode()
    cells = [cell for row in csv.reader(io.StringIO(text, newline="")) for cell in row]
    assert cells[:3] == ["agent", "item", "copies"]
    assert not any(cell[0] in "=+-@" for cell in cells)
    sheet = openpyxl.load_workbook(io.BytesIO(allocation_bytes(allocation, ".xlsx"))).active
    assert {cell.data_type for cell in sheet["A"] + sheet["B"]} == {"s"}


@pytest.mark.parametrize(
    "content",
    [
        "agent,item\nann,lamp\nbo,mug\nann,lamp\nann,pen\n",
        "\n\nQty;Lot;Winner\n1;lamp;ann\n1,0;lamp;ann\n1;pen;ann\n1;mug;bo\n0;pen;cy\n4;;Total\n",
        "agent\titem\tcount\nann\tlamp\t2\nann\tpen\t1\nbo\tmug\t1\n".encode("utf-16"),
        gzip.compress(json.dumps({"claims": {"value": "3"}, "allocation": SMALL}).encode()),
        json.dumps({"value": "3", "optimal": True, "allocation": SMALL}),
    ],
    ids=["one copy a row", "untidy", "unicode text", "certificate", "solve output"],
)
def test_allocations_made_elsewhere(read, content):
    assert read(content) == SMALL


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("agent,item,copies\na,x,-1\n", 'line 2: copies "-1" is negative'),
        ("agent,item,copies\na,x,1\na,y,0.5\n", 'line 3: copies "0.5" is not a whole number'),
        ("agent,item,copies\na,x,\n", "line 2: copies is empty"),
        ("agent,item,copies\n,x,1\n", "line 2: the row has copies but no agent"),
        ('agent,item,copies\na,x,"1,200"\n', "line 2: .* with digits alone"),
        ("sep=;", "is empty"),
        ("a,x,1\n", "line 1: an allocation has the header agent,item,copies"),
        ('{"a": {\n"x": 1.5}}', 'line 2: copies "1.5" is not a whole number'),
        ('{"allocation": {"a": {\n"x": true}}}', "line 2: copies True is not a number"),
        ('{"a": ["x"]}', '"a" must be a mapping'),
    ],
)
def test_faults(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("header", ["amount", "Units sold"])
def test_numbers_that_could_be_the_copies(read, header):
    with pytest.raises(InputError, match=f'line 1: the column "{header}" could hold the copies'):
        read(f"agent,item,{header}\na,x,3\n")


def test_an_ignored_column_gets_a_warning(read):
    with pytest.warns(InputWarning, match='"Status" .every row counts as won.*"Price paid"'):
        assert read("agent,item,Status,Price paid\na,x,open,3\n") == {"a": {"x": 1}}


def test_an_item_without_an_agent_gets_a_warning(read):
    with pytest.warns(InputWarning, match="line 3: an item without an agent"):
        assert read("agent,item\na,x\n,y\n") == {"a": {"x": 1}}


def test_what_cannot_be_written():
    with pytest.raises(InputError, match="too long for a cell"):
        allocation_bytes({"a" * 40_000: {"x": 1}}, ".xlsx")
    with pytest.raises(InputError, match=r'not "\.txt"'):
        allocation_bytes(SMALL, ".txt")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("agent,item,copies paid\na,x,3\n", '"copies paid" could hold the copies'),
        ("agent,item,Paid units\na,x,3\n", '"Paid units" could hold the copies'),
        ("agent,item,\na,x,3\n", "the column 3 could hold the copies"),
        ("agent,item,copies,Copies won\na,x,3,2\n", '"Copies won" could hold the copies'),
        ("agent,item,quantity,won\na,x,3,2\n", '"won" could hold the copies'),
        ("agent,item,Copies (000s)\na,x,3\n", "states a scale"),
        ("agent,item,copies,winner\na,x,3,b\n", "could each be the agent"),
        ("agent,item,Status\na,x,lost\n", 'says "lost", so the row may not count'),
        ("agent,item,copies,Accepted\na,x,1,no\n", 'says "no", so the row may not count'),
        ('{"b": {"x": 1}, "allocation": {"a": {"x": 1}}}', '"b" stands beside "allocation"'),
        ('{"claims": {"x": 1}, "allocation": {"a": {"x": 1}}}', '"claims" stands beside'),
        ('{"awards": [["b", "x", 1]], "allocation": {"a": {"x": 1}}}', '"awards" stands beside'),
        (
            '{"format": "exact-mba-certificate", "dual": {"x": 5}, "allocation": {"a": {"x": 1}}}',
            '"dual" stands beside',
        ),
    ],
)
def test_rival_readings(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_hidden_sheet_beside_a_visible_one(read):
    def hide(book):
        book["allocation"].sheet_state = "hidden"

    rows = [["agent", "item"], ["a", "x"]]
    with pytest.raises(InputError, match='"allocation" is hidden, and the visible sheet "Won"'):
        read(workbook(hide, Won=rows, allocation=rows))
    with pytest.warns(InputWarning) as caught:
        assert read(workbook(hide, Notes=[["hello"]], allocation=rows)) == {"a": {"x": 1}}
    assert '"allocation" is hidden' in str(caught[0].message)


@pytest.mark.filterwarnings("error::exact_mba.InputWarning")
def test_awards_beside_the_bids():
    files = {"f": b"auction,bidder,qb,pb,qr\n7,1,400,10,400\n7,1,100,9,50\n7,2,100,8,0\n"}
    for columns in ("agent=bidder,item=auction,copies=qr", "agent=2,item=1,copies=5"):
        assert read_allocation("f", columns=columns, files=files) == {"1": {"7": 450}}
    with pytest.raises(InputError, match="--allocation-columns copies="):
        read_allocation("f", files=files)
    with pytest.raises(InputError, match='--allocation-columns has no role "bid"'):
        read_allocation("f", columns="bid=pb", files=files)


def test_strict():
    files = {"f": b'{"note": "final", "allocation": {"a": {"x": 1}}}'}
    with pytest.raises(InputError, match='left out the key "note"'):
        read_allocation("f", strict=True, files=files)


@pytest.mark.parametrize(
    "path", sorted(CERTIFICATES.glob("v*/*.json*")), ids=lambda path: path.name
)
def test_a_certificate_needs_no_warning(path):
    assert read_allocation(path, strict=True)
