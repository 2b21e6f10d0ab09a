"""Records as the commands and Python make them, and the commands that take one."""

import hashlib
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import bagit
import pytest

from exact_mba import Instance, audit, read_instance, solve
from exact_mba.record import making
from exact_mba.record.inputs import safe_name
from tests.record.support import QUOTA, copy_examples, payload


@pytest.fixture(autouse=True)
def examples(folder):
    copy_examples()


def test_a_record_verifies_alone_and_is_a_bag_whose_checker_runs(cli, monkeypatch):
    assert "sale.zip (verified)" in cli(f"solve {QUOTA} --seed 7 --record sale.zip").out
    assert payload("sale.zip")["inputs/quota.csv"] == Path("quota.csv").read_bytes()
    Path("empty").mkdir()
    Path("sale.zip").rename("empty/moved.zip")
    monkeypatch.chdir("empty")
    status, out, err = cli("check moved.zip --strict")
    assert (status, err, [path.name for path in Path().iterdir()]) == (0, "", ["moved.zip"])
    headings = re.findall(r"(?m)^  (\w.*):$", out)
    assert headings == [
        "Proved",
        "Compared",
        "The plan leaves out, converts or adds",
        "Not checked",
    ]
    assert '"status=late"' in out and 'ties = "pro-rata"' in out
    digest = hashlib.sha256(Path("moved.zip").read_bytes()).hexdigest()
    assert digest in out and json.loads(cli("check moved.zip --json").out)["sha256"] == digest

    zipfile.ZipFile("moved.zip").extractall()
    command = [sys.executable, "-E", "-S", "-B", "-m", "checker", "certificate.json"]
    subprocess.run(command, cwd="sale/data", check=True, capture_output=True)
    bagit.Bag("sale").validate()


def test_two_records_differ_only_in_their_salt_on_one_core_or_two(cli, monkeypatch):
    cli("solve timber-sale.csv --record a.zip")
    monkeypatch.setattr(making, "SECOND_CORE_OFFERS", 0)
    cli("solve timber-sale.csv --record b.zip")
    first, second = payload("a.zip"), payload("b.zip")
    assert [name for name in first | second if first[name] != second[name]] == ["salt.txt"]


def test_side_files_and_an_audited_file_are_kept_by_what_they_hold(cli):
    Path("book.csv").write_text("agent,item,bid,quantity,won\nann,oak,3,5,4\nbo,oak,2,5,2\n")
    Path("lots.csv").write_text("item,supply,reserve\noak,6,1\n")
    Path("caps.csv").write_text("name,agent,item,copies\ncap,ann,,4\n")
    Path("won.csv").write_text("agent,item,copies\nann,oak,4\nbo,oak,2\n")
    terms = "--supply lots.csv --reserves lots.csv --limits caps.csv --budgets unlimited"
    sides = {"inputs/supply+reserves/lots.csv", "inputs/limits/caps.csv"}
    for given, names in {
        "book.csv --allocation-columns copies=won": {"inputs/bids+allocation/book.csv"},
        "won.csv --ignore won": {"inputs/book.csv", "inputs/allocation/won.csv"},
    }.items():
        assert cli(f"audit book.csv {given} {terms} --record r.zip").status == 0
        assert {name for name in payload("r.zip") if "inputs/" in name} == names | sides
        assert "Its awards are those in inputs/" in cli("check r.zip --strict").out


def test_the_commands_take_a_record(cli):
    cli(f"solve {QUOTA} --record a.zip --certify")
    cli(f"solve {QUOTA} --payment lowest-winning --record b.zip")
    assert "late" in cli("explain a.zip --agent Fleischhof").out
    assert cli("report a.zip -o report.html").status == 0
    assert Path("report.html").read_bytes() == payload("a.zip")["report.html"]
    assert cli("export a.zip -o bills.xlsx").status == 0
    assert Path("bills.xlsx").read_bytes() == payload("a.zip")["bills.xlsx"]
    assert cli("check a.zip b.zip certificate.json").status == 0
    out = cli("diff certificate.json b.zip").out
    assert "the payment was bid, and is lowest-winning" in out
    assert 'agent "Aare Fleisch" pays 17,250.00 less' in out


def test_against_borrows_a_choice_of_rows_only_if_it_leaves_out_the_same(cli):
    cli(f"solve {QUOTA} --ignore bidder=Carnex --record unfair.zip")
    status, out, err = cli("check unfair.zip --against quota.csv")
    assert status == 0 and 'agent "Carnex"' in out and "leaves out rows by their agent" in err
    assert cli("check unfair.zip --against quota.csv --strict").status == 2
    Path("more.csv").write_text(Path("quota.csv").read_text() + "Carnex,beef,9,1,,100000,valid\n")
    assert cli("check unfair.zip --against more.csv").status > 0
    cli(f"solve {QUOTA} --record sale.zip")
    status, out, _ = cli("check sale.zip --against quota.csv --strict")
    assert status == 0 and 'agent "Fleischhof" on item "beef" at "8.60"' in out
    Path("more.csv").write_text(Path("quota.csv").read_text() + "Zed,beef,9,1,,100000,late\n")
    status, _, err = cli("check sale.zip --against more.csv")
    assert status == 1 and "Zed" in err and "--only status=valid chooses its rows" in err
    assert cli("check sale.zip --against more.csv --only status=valid --strict").status == 0
    assert cli(f"check sale.zip --against {QUOTA}").status == 0
    cli(f"inspect {QUOTA} -o own.json")
    assert cli("check sale.zip --against own.json").status == 0
    Path("quota.csv").write_text(Path("quota.csv").read_text().replace("7.45", "7.46"))
    assert "7.46" in cli("check sale.zip --against quota.csv --only status=valid").err


def test_against_a_register_whose_total_has_no_status(cli):
    rows = "Firm,Parcel,Rate,Status\nann,oak,5,Valid\nbo,oak,9,Late\ncy,oak,4,Valid\nTOTAL,,18,\n"
    Path("bids.csv").write_text(rows)
    how = "--columns agent=Firm,item=Parcel,bid=Rate --only Status=Valid --budgets unlimited"
    assert cli(f"solve bids.csv {how} --record sale.zip").status == 0
    for text, options, status in [
        (rows, "", 0),
        (rows, "--totals skip", 0),
        (rows.replace("\n", "\r\n"), "", 0),
        (rows.replace("oak,4", "oak,6"), "", 1),
        (rows.replace("9,Late", "9,Valid"), "--totals skip", 1),
        (rows, how.replace("unlimited", "3"), 1),
    ]:
        Path("own.csv").write_bytes(text.encode())
        assert cli(f"check sale.zip --against own.csv {options}").status == status, text


def test_python_stores_files_where_they_are_the_whole_sale(cli):
    stated = Instance({"ann": 5}, {"ann": {"pen": "0.25"}}, {"pen": 2})
    results = {
        "inputs/quota.csv": solve(read_instance("quota.csv", plan="quota.toml")),
        "inputs/sale.json": solve(stated),
    }
    for name, result in results.items():
        result.write_record("r.zip")
        assert name in payload("r.zip") and cli("check r.zip --strict").status == 0
    assert "late" in results["inputs/quota.csv"].explain(agent="Fleischhof")
    Path("bare.csv").write_text("agent,item,bid\nann,pen,3\n")
    audit(read_instance("bare.csv", budgets={"ann": 2}), {"ann": {"pen": 1}}).write_record("r.zip")
    assert "inputs/sale.json" in payload("r.zip")
    assert "only in the certificate" in cli("check r.zip").out


def test_a_table_that_no_workbook_holds_is_csv(cli):
    solve(Instance({"a" * 40_000: 5}, {"a" * 40_000: {"pen": 1}})).write_record("r.zip")
    assert {"awards.csv", "bills.csv"} <= payload("r.zip").keys()
    assert cli("check r.zip").status == 0


def test_the_name_must_be_a_zip_and_no_input(cli):
    assert "must end in .zip" in cli("solve two.json --record sale.tar").err
    Path("two.json").rename("two.zip")
    assert "is an input" in cli("solve two.zip --record two.zip").err


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("a/b\\c: d.csv", "c_ d.csv"),
        ("..", "_"),
        ("NUL.csv", "_NUL.csv"),
        ("100%.csv. ", "100_.csv"),
    ],
)
def test_names_are_safe_everywhere(path, name):
    assert safe_name(path) == name
