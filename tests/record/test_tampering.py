"""Whatever is changed in a record is found, or is listed as not compared."""

import random
import re
import zipfile
from pathlib import Path

import pytest

from exact_mba.certifying.claims import CheckError
from exact_mba.cli.main import main
from exact_mba.record.checking import check_record
from tests.record.support import members, payload, rebagged, zipped

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """An audit with a side file, so that it has every kind of compared file."""
    folder = tmp_path_factory.mktemp("record")
    texts = {
        "bids.csv": "agent,item,bid,quantity\nann,oak,31,5\nbo,oak,22,6\ncy,oak,22,3\ncy,ash,4,2\n",
        "supply.csv": "item,supply\noak,8\nash,7\n",
        "won.csv": "agent,item,copies\nann,oak,5\nbo,oak,2\ncy,oak,1\ncy,ash,2\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    bids, supply, won, path = (str(folder / name) for name in [*texts, "sale.zip"])
    terms = ["--supply", supply, "--budgets", "900", "--award", "priority", "--ties", "pro-rata"]
    assert main(["audit", bids, won, *terms, "--record", path]) == 0
    return path


def refusal(data):
    with pytest.raises(CheckError) as caught:
        check_record(data, work_limit=False)
    return caught.value


def verdict(data):
    return "\n".join(check_record(data, work_limit=False).verdict.lines())


def with_a_digit_changed(data, pattern, draw):
    at = draw.choice(list(re.finditer(pattern, data))).start(1)
    return data[:at] + b"%d" % (int(data[at : at + 1]) % 9 + 1) + data[at + 1 :]


def with_part(book, part, change):
    parts = members(book)
    changed = change(parts[part])
    assert changed != parts[part]
    return zipped(parts | {part: changed})


@pytest.mark.parametrize("keeps_info", [True, False])
def test_a_changed_figure_in_any_compared_file_is_found(record, keeps_info):
    files, draw = payload(record), random.Random(1)
    assert "Proved" in verdict(rebagged(record, {}, keeps_info))
    figures = {name: rb"(\d)" for name in files if name.startswith("inputs/")}
    figures["plan.toml"] = rb'(?m)^budgets = "\d*?(\d)'
    figures["certificate.json"] = rb'(?:"value":"|"proceeds":"|"bid":"|"copies":|:\[)(\d)'
    assert len(figures) == 5
    for _ in range(4):
        changes = {
            n: with_a_digit_changed(files[n], pattern, draw) for n, pattern in figures.items()
        }
        for name in "awards.xlsx", "bills.xlsx":
            sheet = draw.choice([part for part in members(files[name]) if "worksheets/" in part])
            changes[name] = with_part(
                files[name], sheet, lambda xml: with_a_digit_changed(xml, rb"<v>(\d)", draw)
            )
        for name, data in changes.items():
            assert refusal(rebagged(record, {name: data}, keeps_info)).status == 1, name


def test_any_change_is_found_under_the_old_manifest(record):
    files = members(Path(record).read_bytes())
    for name in files.keys() - {"sale/tagmanifest-sha256.txt"}:
        assert refusal(zipped(files | {name: files[name] + b"\n"})).rule == "record.manifest"
    assert refusal(zipped(files | {"sale/data/notices/x.html": b""})).rule == "record.manifest"
    assert refusal(zipped(files | {"README.txt": b""})).rule == "record.files"
    assert refusal(zipped(files | {"sale/fetch.txt": b""})).rule == "record.files"


def test_a_removed_file_is_found_or_named(record):
    for name in payload(record):
        data = rebagged(record, {name: None}, keeps_info=False)
        if name.startswith("checker/") and name != "checker/__main__.py":
            assert (
                name != "checker/guard.py"
                or f'differ from this release\'s in "{name}"' in verdict(data)
            )
        else:
            assert refusal(data).status == 1, name


@pytest.mark.parametrize(
    "name",
    [
        "awards2.xlsx",
        "bills.csv",
        "inputs/late.csv",
        "inputs/x/y.csv",
        "inputs/queries/q.txt",
        "notices/x.html",
        "notices/x.js",
        "checker/x.so",
    ],
)
def test_an_added_file_is_found(record, name):
    assert refusal(rebagged(record, {name: b"agent,item,bid\n"})).status == 1


def test_pages_and_code_are_listed_and_never_run(record):
    trap = b"open('ran', 'w')"
    changes = dict.fromkeys(["report.html", "checker/__init__.py", "checker/__main__.py"], trap)
    text = verdict(rebagged(record, changes))
    assert "not compared: report.html and 3 notices" in text and '"checker/__main__.py"' in text
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        (SHEET, rb'<row( r="2")?>', rb'<row\1 hidden="1">'),
        (SHEET, rb">bo<", rb">cy<"),
        (SHEET, rb">won<", rb">lost<"),
        (SHEET, rb"</sheetData>", rb"<row><c><v>1</v></c></row></sheetData>"),
        ("xl/workbook.xml", rb'name="awards"', rb'name="old"'),
        ("xl/styles.xml", rb'numFmtId="3"', rb'numFmtId="9"'),
    ],
)
def test_a_disguised_table_is_found(record, part, old, new):
    book = with_part(payload(record)["awards.xlsx"], part, lambda xml: re.sub(old, new, xml))
    assert refusal(rebagged(record, {"awards.xlsx": book}, keeps_info=False)).rule == "record.table"


def test_a_reason_may_differ_only_in_the_record_of_another_build(record):
    def reworded(xml):
        return re.sub(rb">[^<>]* [^<>]* [^<>]*</t>", b">for another reason</t>", xml, count=1)

    changes = {"awards.xlsx": with_part(payload(record)["awards.xlsx"], SHEET, reworded)}
    assert 'column "reason": it says "for another' in refusal(rebagged(record, changes)).message
    listed = verdict(rebagged(record, changes, keeps_info=False))
    assert "The reasons and the layout in awards.xlsx are not compared" in listed


def test_a_plan_cannot_reach_a_file_outside_the_record(record):
    Path("budgets.csv").write_text("agent,budget\nann,900\nbo,900\ncy,900\n")
    plan = payload(record)["plan.toml"].replace(b'budgets = "900"', b'budgets = "budgets.csv"')
    assert refusal(rebagged(record, {"plan.toml": plan})).rule == "record.inputs"


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    "name",
    [
        "sale/data/salt.txt",
        "sale/data/SALT.txt",
        "sale/data/salt.txt.",
        "sale/../x",
        "/etc/x",
        "sale\\data\\x",
        "C:x",
        "sale//x",
    ],
)
def test_a_name_that_programs_could_take_in_two_ways_is_refused(record, name):
    error = refusal(zipped([*members(Path(record).read_bytes()).items(), (name, b"")]))
    assert (error.rule, error.status) == ("record.zip", 2)


def test_links_second_names_and_data_outside_the_entries_are_refused(record):
    whole = Path(record).read_bytes()
    link, renamed = zipfile.ZipInfo("sale/data/link"), zipfile.ZipInfo("sale/data/x")
    link.external_attr, renamed.extra = 0o120777 << 16, b"up\x06\x00\x01\0\0\0\0y"
    others = [zipped([*members(whole).items(), (entry, b"")]) for entry in (link, renamed)]
    for data in *others, zipped({"sale/data/x": b""}) + whole, whole[:-99], zipped({"a": b""}):
        assert refusal(data).rule == "record.zip"


def test_bombs_are_refused_before_they_are_unpacked(record):
    assert refusal(zipped({"bagit.txt": bytes(2**25)})).rule == "record.limit"
    assert (
        refusal(rebagged(record, {"certificate.json": b"\x1f\x8b" + bytes(2**20)})).rule
        == "record.limit"
    )


def test_a_damaged_byte_anywhere_is_a_message_or_changes_nothing(record):
    whole, draw = Path(record).read_bytes(), random.Random(2)
    for at in [
        *draw.sample(range(len(whole)), 15),
        *draw.sample(range(len(whole) - 3000, len(whole)), 25),
    ]:
        data = whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]
        try:
            check_record(data, work_limit=False)
        except CheckError:
            continue
        assert members(data) == members(whole)
