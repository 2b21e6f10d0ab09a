"""A record's tables of awards and bills: making them, and comparing them with their certificate."""

import csv
import io
import warnings
from collections.abc import Callable, Iterator
from itertools import zip_longest
from zipfile import ZipFile

from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.names import quoted
from exact_mba.certifying.claims import Rejected
from exact_mba.certifying.verified import Verified
from exact_mba.export.bills import bills_bytes
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.sheets.package import Package
from exact_mba.reading.sources.sheets.workbook import Workbook, damage_reported
from exact_mba.reading.sources.sheets.xlsx import open_xlsx
from exact_mba.reading.sources.table import Cell, Looks
from exact_mba.report.awards import awards_bytes
from exact_mba.report.background import Background

# Each gives the content of a file with a suffix.
Makers = dict[str, Callable[[str], bytes]]
Rows = list[list[str]]

# The column that a later release may word in another way.
_WORDED = "reason"


def makers(verified: Verified, background: Background) -> Makers:
    verified.require_room(verified.repeated_names(), "the names in the awards")
    return {
        "awards": lambda suffix: awards_bytes(verified, suffix, background.words.unit),
        "bills": lambda suffix: bills_bytes(verified, suffix),
    }


def table_file(stem: str, make: Callable[[str], bytes]) -> tuple[str, bytes]:
    """A workbook, or CSV if the table is past what a workbook can hold."""
    try:
        return f"{stem}.xlsx", make(".xlsx")
    except InputError:
        return f"{stem}.csv", make(".csv")


def compare_table(name: str, stored: bytes, make: Callable[[str], bytes], is_our_own: bool) -> bool:
    """Raises Rejected unless the stored table says what one that we `make` anew says.

    Another release may word the reasons and lay the table out in another way. So unless the record
    `is_our_own`, those may differ, and the result says whether they are the same too.
    """
    try:
        with warnings.catch_warnings():
            # What a workbook cannot hold exactly was told to its maker.
            warnings.simplefilter("ignore", InputWarning)
            made = make(name[name.index(".") :])
        if stored == made or (name.endswith(".xlsx") and _has_parts_of(stored, made, name)):
            return True
        for place, theirs, ours in _differences(name, stored, made, is_our_own):
            message = f"{name}, {place}: {theirs}, but the certificate gives {ours}"
            raise Rejected("record.table", message)
    except InputError as error:
        raise Rejected("record.table", str(error)) from None
    if is_our_own:
        raise Rejected(
            "record.table", f"{name} has the right cells, but was changed after it was made"
        )
    return False


def _has_parts_of(stored: bytes, made: bytes, name: str) -> bool:
    """A workbook's parts, unlike its bytes, do not depend on the library that compressed them."""
    with (
        damage_reported(name),
        ZipFile(io.BytesIO(stored)) as theirs,
        ZipFile(io.BytesIO(made)) as ours,
    ):
        if theirs.namelist() != ours.namelist():
            return False
        return all(
            theirs.open(p.filename).read(p.file_size + 1) == ours.read(p) for p in ours.filelist
        )


def _differences(
    name: str, stored: bytes, made: bytes, with_wording: bool
) -> Iterator[tuple[str, str, str]]:
    """Each is a place, what is stored there, and what should be."""
    theirs, ours = _sheets(name, stored), _sheets(name, made)
    if list(theirs) != list(ours):
        found, wanted = (", ".join(map(quoted, list(sheets)[:9])) for sheets in (theirs, ours))
        yield "its sheets", f"there are {found}", wanted
    for title, (rows, looks) in ours.items():
        sheet, (their_rows, their_looks) = f"sheet {quoted(title)}, " * bool(title), theirs[title]
        for number, (their_row, row) in enumerate(
            zip_longest(their_rows, rows, fillvalue=list[str]()), 1
        ):
            cells = zip_longest(rows[0], their_row, row, fillvalue="") if their_row != row else ()
            for header, their_cell, cell in cells:
                is_worded = header == _WORDED and number > 1 and cell
                if their_cell != cell and (with_wording or not is_worded):
                    place = f"{sheet}row {number}, column {quoted(header)}"
                    yield place, f"it says {quoted(their_cell)}", quoted(cell)
        if their_looks != looks:
            yield (
                f"{sheet}its looks",
                "cells are hidden, covered or shown otherwise",
                "a plain table",
            )


def _sheets(name: str, data: bytes) -> dict[str, tuple[Rows, Looks | None]]:
    """Each sheet's rows and looks. A hidden sheet has none of the latter."""
    with damage_reported(name):
        if name.endswith(".csv"):
            return {"": (list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))), None)}
        package = Package(data, name)
        book = open_xlsx(package, package.main_part(), Room(name, len(data)))
        return {title: _sheet(book, title) for title in book.titles}


def _sheet(book: Workbook, title: str) -> tuple[Rows, Looks | None]:
    table = book.table(title)
    rows = [list(map(_shown, table.rows[r])) for r in range(len(table.rows))]
    return rows, table.looks if title in book.visible else None


def _shown(cell: Cell) -> str:
    """With whatever its format adds, and any fault."""
    if isinstance(cell, str):
        return cell
    return f"{cell.text}{' shown in percent' * cell.is_percent} {cell.beside} {cell.fault}".strip()
