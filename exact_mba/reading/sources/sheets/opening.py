"""Which format a workbook has, by its content."""

from exact_mba.reading.context import Context
from exact_mba.reading.sources.sheets.ods import open_ods
from exact_mba.reading.sources.sheets.workbook import Workbook, damage_reported, open_archive
from exact_mba.reading.sources.sheets.xls import open_xls
from exact_mba.reading.sources.sheets.xlsb import open_xlsb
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
        if main := next((name for name in names if name.endswith("workbook.bin")), None):
            return open_xlsb(archive, main, label)
    context.stop(f"{label} is a zip file but no workbook; unpack it, or save it as .xlsx or CSV")
