"""The sheets of an .xlsx workbook, as tables."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import get_column_letter

from exact_mba.base.errors import InputError
from exact_mba.base.limits import FREE_WORKBOOK_BYTES, MAX_SHEET_CELLS, SHEET_ROWS
from exact_mba.base.names import quoted, shortened
from exact_mba.reading.context import Context, listed
from exact_mba.reading.sources.cells import Cell, Rows, Stored
from exact_mba.reading.sources.files import check_expansion
from exact_mba.reading.sources.table import Table
from exact_mba.reading.values.units import currency_in

_NO_VALUE = "is a formula with no stored value; open the workbook in a spreadsheet and save it"
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


class Workbook:
    def __init__(self, data: bytes, label: str, context: Context) -> None:
        self.label = label
        self._data = data
        self._context = context
        self._tables: dict[str, Table] = {}
        with self._reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            # The zip reader never gives more than a part declares, so the sizes can be trusted.
            for part in parts:
                check_expansion(part.file_size, part.compress_size, label, FREE_WORKBOOK_BYTES)
            check_expansion(sum(p.file_size for p in parts), len(data), label, FREE_WORKBOOK_BYTES)
            main = next((p for p in parts if p.filename.endswith("workbook.xml")), None)
            if main is None:
                context.stop(
                    f"{label} is a zip file but no .xlsx workbook; save it as .xlsx or CSV"
                )
            # Programs that write formulas without working them out store 0 and set this flag.
            self._uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(main)))
            self._values = self._open(data_only=True)
        sheets = self._values.worksheets
        self.titles: list[str] = [sheet.title for sheet in sheets]
        self.visible: list[str] = [s.title for s in sheets if s.sheet_state == "visible"]

    def table(self, title: str) -> Table:
        if title not in self._tables:
            label = f"{self.label}, sheet {quoted(title)}"
            with self._reading():
                cells = self._cells(title, label)
            rows = Rows(cells.get(r, ()) for r in range(max(cells, default=-1) + 1))
            self._tables[title] = Table(label, rows, _spot)
        return self._tables[title]

    def holds_anything(self, title: str) -> bool:
        return next(self.table(title).filled_rows(), None) is not None

    def choose(self, titles: list[str], fits: Callable[[Table], bool], remedy: str) -> str:
        """The only one of these sheets that holds anything, or else the only one that `fits`."""
        used = list(filter(self.holds_anything, titles))
        if not used:
            self._context.stop(f"{self.label} is empty, or has no sheet for this; {remedy}")
        fitting = used if len(used) == 1 else [t for t in used if fits(self.table(t))]
        if len(fitting) != 1:
            self._context.stop(
                f"{self.label}: it is unclear which of the sheets {listed(fitting or used, 8)} "
                f"to read; {remedy}"
            )
        return fitting[0]

    def _open(self, data_only: bool) -> Any:
        stream = io.BytesIO(self._data)
        return openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # They are about styles and extensions, which do not matter here.
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged part causes
            cause = shortened(str(error) or type(error).__name__, 100)
            self._context.stop(f"{self.label} is a damaged or cut-off workbook ({cause})")

    def _cells(self, title: str, label: str) -> dict[int, list[Cell]]:
        sheet = self._values[title]
        self._check_range(sheet.max_row or 0, sheet.max_column or 0, label)
        rows: dict[int, list[Cell]] = {}
        unsure = set()
        for r, row in self._rows(sheet, label):
            rows[r] = ["" if cell is EMPTY_CELL else _cell(cell) for cell in row]
            for c, cell in enumerate(row):
                numeric = cell is not EMPTY_CELL and cell.data_type == "n"
                if numeric and (cell.value is None or (self._uncalculated and cell.value == 0)):
                    unsure.add((r, c))
        # openpyxl shows either values or formulas, so a second pass tells blanks from formulas.
        if unsure:
            for r, row in self._rows(self._open(data_only=False)[title], label):
                for c, cell in enumerate(row):
                    if cell.data_type == "f" and (r, c) in unsure:
                        formula = cell.value if isinstance(cell.value, str) else "=..."
                        rows[r][c] = Stored(formula, fault=_NO_VALUE)
        return rows

    def _rows(self, sheet: Any, label: str) -> Iterator[tuple[int, Any]]:
        # Some programs declare too small a range, and cells outside it would be lost.
        sheet.reset_dimensions()
        width = 0
        for r, row in enumerate(sheet.iter_rows()):
            if row or r >= SHEET_ROWS:
                width = max(width, len(row))
                self._check_range(r + 1, width, label)
                yield r, row

    def _check_range(self, rows: int, columns: int, label: str) -> None:
        if rows > SHEET_ROWS or rows * columns > MAX_SHEET_CELLS:
            self._context.stop(
                f"{label}: its range of {rows:,} rows by {columns:,} columns is past the limit of "
                f"{SHEET_ROWS:,} rows and {MAX_SHEET_CELLS:,} cells; save it as CSV"
            )


def _spot(row: int, column: int) -> str:
    return f"cell {get_column_letter(column + 1)}{row + 1}"


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Stored(str(value), fault="is a spreadsheet error")
    if isinstance(value, str):
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        style = cell.number_format
        text = str(value).removesuffix(".0")
        # The format 000 shows 7 as 007, which is then the name that the user sees.
        if text.isdigit() and not style.strip("0"):
            text = text.zfill(len(style))
        return Stored(text, _currency(style))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value)


@lru_cache(maxsize=256)
def _currency(style: str) -> str:
    # [$€-407] is the euro in a German locale, and [$-407] is the locale alone.
    return currency_in(re.sub(r"\[\$([^\]-]*)[^\]]*\]", r" \1 ", style).replace("\\", ""))
