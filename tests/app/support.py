"""A server of the test's own, on loopback, and files to drop on its page."""

import contextlib
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl

ROOT = Path(__file__).parents[2]
MARKUP = "<img src=x onerror=alert(1)>"


@contextlib.contextmanager
def served(temporary):
    """The process of `exact_mba app`, and the address that it prints."""
    with subprocess.Popen(
        [sys.executable, "-m", "exact_mba", "app", "--no-browser"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(temporary), "TEMP": str(temporary)},
    ) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()
            told = process.communicate()[1]
    assert "Traceback" not in told, told


def untidy_workbook():
    """A title, headers that no list knows, a status, a total, and no budgets or supply."""
    book = openpyxl.Workbook()
    rows = [
        ["Milk quota, spring round"],
        [],
        ["Dairy", "Quota", "Per kg", "Wanted", "Status"],
        ["Alp", "Butter", 12, 50, "Valid"],
        [MARKUP, "Butter", 11, 80, "Valid"],
        ["Tardy", "Butter", 20, 60, "Withdrawn"],
        ["Cow & Co", "Butter", 11, 40, "Valid"],
        ["Total", None, None, 230],
    ]
    for row in rows:
        book.active.append(row)
    book.active.title = "Round 1"
    book.create_sheet("Contacts").append(["Ask at the front desk"])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def register(*more):
    """Bids with a status and remarks, and the lots on a sheet whose headers no list knows."""
    book = openpyxl.Workbook()
    for row in [
        ["Firm", "Parcel", "Rate", "Wanted", "Status", "Remarks"],
        ["ann", "oak", 12, 50, "Valid"],
        ["bo", "oak", 20, 60, "Late"],
        ["cy", "oak", 11, 80, "Valid", "by hand"],
        ["di", "oak", 9, 80, "Valid"],
        *more,
    ]:
        book.active.append(row)
    lots = book.create_sheet("Parcels")
    for row in ["Parcel", "Tonnes in store"], ["oak", 100], ["elm", 40]:
        lots.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def parts_of(record):
    """The files of a record, by their paths inside its bag's `data`."""
    with zipfile.ZipFile(record) as archive:
        names = [name for name in archive.namelist() if "data/" in name]
        return {name.partition("data/")[2]: archive.read(name) for name in names}
