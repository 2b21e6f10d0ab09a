import csv
import io
import time
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

from exact_mba import InputError, InputWarning, Instance
from exact_mba.cli.main import main
from exact_mba.export.allocation import allocation_bytes
from exact_mba.export.bills import bill_rows, bills_bytes
from exact_mba.export.tables import Column, numbers, workbook_bytes
from exact_mba.model.allocation import appraise
from exact_mba.model.instance import ledger_of
from tests.oracles import value_with_terms
from tests.report import support
from tests.report.support import BEST, WITH_TERMS, certify

LEDGER = ledger_of(Instance(**WITH_TERMS))


def awarded(ledger, allocation):
    return SimpleNamespace(ledger=ledger, appraisal=appraise(ledger, allocation))


def read_csv(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def sheets(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    return {sheet.title: list(sheet.values) for sheet in book}


def one_agent(budget, bids, supply=None):
    return ledger_of(Instance({"ann": budget}, {"ann": bids}, supply))


def test_bills_add_up_and_agree_with_the_allocation_under_every_mix_of_terms():
    caps = 0
    for sale, verified in support.samples():
        rows, owed, given = bill_rows(verified), Counter(), {}
        for row in rows:
            owed[row["agent"]] += Fraction(row["amount"])
            if row["item"] is None:
                assert row["amount"] < 0
                assert owed[row["agent"]] == sale["budgets"][row["agent"]]
                caps += 1
                continue
            given.setdefault(row["agent"], Counter())[row["item"]] += row["copies"]
            bid = sale["bids"][row["agent"]][row["item"]]
            offers = bid if isinstance(bid, list) else [{"bid": bid}]
            asked = sum(o.get("copies", 99) for o in offers if o["bid"] == row["bid"])
            assert 0 < row["copies"] <= asked
            assert row["amount"] == row["copies"] * row["bid"]
        assert sum(row["amount"] for row in rows) == verified.claims.value
        assert given == verified.allocation
        assert owed == {a: value_with_terms(sale, {a: bundle}) for a, bundle in given.items()}
        lines = read_csv(bills_bytes(verified, ".csv"))[1:]
        assert [Fraction(line[4]) for line in lines] == [row["amount"] for row in rows]
    assert caps > 10


def test_the_csv_file():
    assert bills_bytes(awarded(LEDGER, BEST), ".CSV").decode() == (
        "\ufeffagent,item,copies,bid,amount\n"
        "ann,lamp,3,12.00,36.00\n"
        "ann,,,,-6.00\n"
        "bo,lamp,3,5.50,16.50\n"
        "bo,pen,2,3.00,6.00\n"
    )
    assert allocation_bytes({"é": {"pen": 2}}, ".csv").decode() == "agent,item,copies\né,pen,2\n"


def test_the_workbook():
    data = bills_bytes(awarded(LEDGER, BEST), ".xlsx")
    assert sheets(data) == {
        "bills": [
            ("agent", "item", "copies", "bid", "amount"),
            ("ann", "lamp", 3, 12, 36),
            ("ann", None, None, None, -6),
            ("bo", "lamp", 3, 5.5, 16.5),
            ("bo", "pen", 2, 3, 6),
        ],
        "by agent": [
            ("agent", "budget", "owed", "left"),
            ("ann", 30, 30, 0),
            ("bo", None, 22.5, None),
            ("cy", 100, 0, 100),
        ],
        "by item": [
            ("item", "supply", "sold", "unsold", "highest winning bid", "lowest winning bid"),
            ("lamp", 6, 6, 0, 12, 5.5),
            ("pen", 3, 2, 1, 3, 3),
        ],
    }
    assert openpyxl.load_workbook(io.BytesIO(data))["bills"]["E2"].number_format == "#,##0.00"
    assert sheets(bills_bytes(awarded(LEDGER, {}), ".xlsx"))["by item"][1] == (
        "lamp",
        6,
        0,
        6,
        None,
        None,
    )


def test_a_workbook_does_not_depend_on_the_clock(monkeypatch):
    before = bills_bytes(awarded(LEDGER, BEST), ".xlsx"), allocation_bytes(BEST, ".xlsx")
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert (bills_bytes(awarded(LEDGER, BEST), ".xlsx"), allocation_bytes(BEST, ".xlsx")) == before


@pytest.mark.parametrize("bid", ["1/3", "1234567890123456.78", "1e30"])
def test_an_amount_that_no_cell_can_hold_stays_exact(bid):
    ledger, won = one_agent(None, {"pen": bid}, {"pen": 7}), {"ann": {"pen": 7}}
    with pytest.warns(InputWarning, match="written as text"):
        row = sheets(bills_bytes(awarded(ledger, won), ".xlsx"))["bills"][1]
    assert (
        Fraction(row[4])
        == 7 * Fraction(bid)
        == sum(r["amount"] for r in bill_rows(awarded(ledger, won)))
    )


def test_amounts_are_decimals_and_never_overflow():
    ledger = one_agent("0.5", {"pen": 10**12}, {"pen": 10**12})
    rows = bill_rows(awarded(ledger, {"ann": {"pen": 10**12}}))
    assert [row["amount"] for row in rows] == [10**24, Fraction(1, 2) - 10**24]
    assert {type(row["amount"]) for row in rows} == {Decimal}


def test_copies_that_earn_nothing_are_on_the_bill():
    ledger = ledger_of(Instance(**support.ZEROS))
    assert read_csv(bills_bytes(awarded(ledger, {"ann": {"lamp": 2}, "bo": {"mug": 1}}), ".csv"))[
        1:
    ] == [
        ["ann", "lamp", "2", "9", "18"],
        ["ann", "", "", "", "-18"],
        ["bo", "mug", "1", "0", "0"],
    ]


def test_names_stay_text():
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", "<b>&amp;</b>", 'a";b,c', "007", "Zoë {0}"]
    ledger = ledger_of(Instance(dict.fromkeys(names, 1), {name: {name: 2} for name in names}))
    won = {name: {name: 1} for name in names}
    guarded = {"'" * (name[0] in "=+-@") + name for name in names}
    rows = read_csv(bills_bytes(awarded(ledger, won), ".csv"))[1:]
    assert {row[0] for row in rows} == {row[1] for row in rows} - {""} == guarded
    for sheet in openpyxl.load_workbook(io.BytesIO(bills_bytes(awarded(ledger, won), ".xlsx"))):
        assert {cell.value for cell in sheet["A"][1:]} == set(names)
        assert "f" not in {cell.data_type for row in sheet for cell in row}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_solve_and_export_write_the_same_bills(tmp_path, suffix):
    bids = {"lot 10": "1.5", "lot 9": 2, "dropped": "-0.001"}
    path = certify(tmp_path, {"budgets": {"zed": 9, "ann": 1}, "bids": {"zed": bids}})
    first, second = tmp_path / f"first{suffix}", tmp_path / f"second{suffix}"
    assert main(["solve", str(tmp_path / "instance.json"), "--bills", str(first)]) == 0
    assert main(["export", str(path), "-o", str(second), "--no-work-limit"]) == 0
    assert first.read_bytes() == second.read_bytes()
    assert suffix == ".xlsx" or b"zed,lot 9,1,2.00,2.00\nzed,lot 10," in first.read_bytes()


def test_the_manuals_example(tmp_path):
    root, path = Path(__file__).parents[2], tmp_path / "bills.csv"
    assert (
        main(["solve", str(root / "certificates" / "timber-sale.csv"), "--bills", str(path)]) == 0
    )
    shown = (root / "docs" / "export.md").read_text("utf-8").split("```csv\n")[1].split("...")[0]
    assert path.read_text("utf-8-sig").startswith(shown)


def test_a_cell_is_measured_as_excel_measures_it():
    workbook_bytes({"names": [Column("agent", ["\U0001f600" * 16_383], np.arange(1))]})
    with pytest.raises(InputError, match="too long for a cell"):
        workbook_bytes({"names": [Column("agent", ["\U0001f600" * 16_384], np.arange(1))]})


def test_long_counts_make_their_whole_column_text():
    with pytest.warns(InputWarning, match='column "copies" of sheet "won" is written as text'):
        data = workbook_bytes({"won": [numbers("copies", np.array([7, 10**15 + 1]))]})
    cells = openpyxl.load_workbook(io.BytesIO(data))["won"]["A"]
    assert [cell.value for cell in cells] == ["copies", "7", "1000000000000001"]


def test_every_sheet_prints_one_page_wide_with_its_header():
    for sheet in openpyxl.load_workbook(io.BytesIO(bills_bytes(awarded(LEDGER, BEST), ".xlsx"))):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight) == (1, 0)
        assert sheet.print_title_rows == "$1:$1"
