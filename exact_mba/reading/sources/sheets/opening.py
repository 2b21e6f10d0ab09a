"""Which format a workbook has, by its content."""

from exact_mba.reading.context import Context
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.sheets.ods import open_ods
from exact_mba.reading.sources.sheets.package import Package
from exact_mba.reading.sources.sheets.workbook import Workbook, damage_reported
from exact_mba.reading.sources.sheets.xls import open_xls
from exact_mba.reading.sources.sheets.xlsb import open_xlsb
from exact_mba.reading.sources.sheets.xlsx import open_xlsx


def open_workbook(data: bytes, room: Room, context: Context) -> Workbook:
    label = room.label
    with damage_reported(label):
        if not data.startswith(b"PK"):
            return open_xls(data, room)
        package = Package(data, label)
        main = package.main_part()
        if "mimetype" in package and b"spreadsheet" in package.read("mimetype"):
            if main:
                raise ValueError("it is in two formats at once")
            return open_ods(package, room)
        if main.endswith(".bin"):
            return open_xlsb(package, main, room)
        if main and package.root(main).tag == "workbook":
            return open_xlsx(package, main, room)
    context.stop(f"{label} is a zip file but no workbook; unpack it, or save it as .xlsx or CSV")
