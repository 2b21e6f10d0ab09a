"""Which format a workbook has, by its content."""

from exact_mba.reading.context import Context
from exact_mba.reading.sources.sheets.binary import open_xls, open_xlsb
from exact_mba.reading.sources.sheets.ods import open_ods
from exact_mba.reading.sources.sheets.workbook import Workbook, damage_reported, open_archive
from exact_mba.reading.sources.sheets.xlsx import open_xlsx


def open_workbook(data: bytes, label: str, context: Context) -> Workbook:
    with damage_reported(label):
        if not data.startswith(b"PK"):
            return open_xls(data, label)
        archive = open_archive(data, label)
        names = archive.namelist()
        if main := next((name for name in names if name.endswith("workbook.xml")), None):
            return open_xlsx(archive, main, label)
        if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
            return open_ods(archive, label)
        if any(name.endswith("workbook.bin") for name in names):
            return open_xlsb(data, label, context)
    context.stop(f"{label} is a zip file but no workbook; unpack it, or save it as .xlsx or CSV")
