"""A workbook of any format, and the sheet that its reader fills."""

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from xml.etree.ElementTree import iterparse

from defusedxml import ElementTree as guarded  # type: ignore[import-untyped]

from exact_mba.base.errors import InputError
from exact_mba.base.limits import FREE_WORKBOOK_BYTES, MAX_SHEET_CELLS, SHEET_ROWS
from exact_mba.base.names import quoted, shortened
from exact_mba.reading.sources.files import check_expansion
from exact_mba.reading.sources.table import Cell, Looks, Range, Stored, Table, rows_of

SHEET_COLUMNS = 2**14
_NO_VALUE = (
    "is a formula with no stored value; in a spreadsheet, recalculate everything (Ctrl+Alt+F9 in "
    "Excel, Ctrl+Shift+F9 in LibreOffice) and then save"
)


class Sheet:
    """Only cells with content count, so formats that reach far past the table cost nothing."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.merged: list[Range] = []
        self.extras: set[str] = set()
        self._rows: dict[int, list[Cell]] = {}
        self._struck: list[tuple[int, int]] = []
        self._shown: dict[tuple[int, int], str] = {}
        self._size = 0

    def put(
        self, row: int, column: int, cell: Cell, is_struck: bool = False, shown: str | None = None
    ) -> None:
        """`shown` is what the cell shows, if that is not what it holds."""
        if not str(cell).strip():
            return
        cells = self._rows.setdefault(row, [])
        gap = max(column + 1 - len(cells), 0)
        self._size += gap
        if not (0 <= row < SHEET_ROWS and column < SHEET_COLUMNS) or self._size > MAX_SHEET_CELLS:
            raise InputError(
                f"{self.label} is past the limit of {SHEET_ROWS:,} rows, {SHEET_COLUMNS:,} columns "
                f"and {MAX_SHEET_CELLS:,} cells; save it as CSV"
            )
        cells += [""] * gap
        if cells[column]:
            raise ValueError(f"{_spot(row, column)} occurs twice")
        cells[column] = cell
        if is_struck:
            self._struck.append((row, column))
        if shown is not None:
            self._shown[row, column] = shown

    def table(self) -> Table:
        rows = rows_of(self._rows.get(r, ()) for r in range(max(self._rows, default=-1) + 1))
        hidden = self.hidden_rows, self.hidden_columns
        looks = Looks(*hidden, self.merged, self._struck, self._shown, sorted(self.extras))
        return Table(self.label, rows, _spot, looks=looks)


class Workbook:
    def __init__(
        self, label: str, is_visible: dict[str, bool], fill: Callable[[str, Sheet], None]
    ) -> None:
        """`fill` reads the sheet of a title, when it is first asked for."""
        self.label, self._fill = label, fill
        self.titles = list(is_visible)
        self.visible = [title for title in is_visible if is_visible[title]]
        self._tables: dict[str, Table] = {}

    def table(self, title: str) -> Table:
        if title not in self._tables:
            sheet = Sheet(f"{self.label}, sheet {quoted(title)}")
            with damage_reported(self.label):
                self._fill(title, sheet)
            self._tables[title] = sheet.table()._replace(title=title)
        return self._tables[title]

    def title_like(self, name: str) -> str:
        """The sheet of this name, whatever its case, or ""."""
        found = (
            title for title in self.titles if title.strip().casefold() == name.strip().casefold()
        )
        return name if name in self.titles else next(found, "")

    def holds_anything(self, title: str) -> bool:
        return len(self.table(title).rows.filled) > 0


def uncalculated(formula: str) -> Stored:
    return Stored("=" + (formula or "..."), fault=_NO_VALUE)


def spreadsheet_error(text: str) -> Stored:
    return Stored(text or "#ERROR", fault="is a spreadsheet error")


@contextmanager
def damage_reported(label: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged part can cause anything, in a library or here
        cause = shortened(str(error) or type(error).__name__, 100)
        raise InputError(f"{label} is a damaged or cut-off workbook ({cause})") from None


def open_archive(data: bytes, label: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.infolist()
    # The zip reader never gives more than a part declares, so the sizes can be trusted.
    for part in parts:
        check_expansion(part.file_size, part.compress_size, label, FREE_WORKBOOK_BYTES)
    check_expansion(sum(part.file_size for part in parts), len(data), label, FREE_WORKBOOK_BYTES)
    if len({part.filename.lower() for part in parts}) < len(parts):
        raise ValueError("two of its parts have one name")
    return archive


def elements(archive: zipfile.ZipFile, part: str) -> Iterator[Any]:
    """Each element of an XML part as it ends, with no namespace in its tag."""
    # Entities can be declared only before the root, so the slower parser need go no further.
    with archive.open(part) as stream:
        next(guarded.iterparse(stream, events=("start",), forbid_dtd=True))
    local = cache(lambda tag: tag.rpartition("}")[2])
    with archive.open(part) as stream:
        for _, element in iterparse(stream):
            element.tag = local(element.tag)
            yield element


def linked_parts(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to."""
    folder, name = posixpath.split(part)
    stored = {name.lower(): name for name in archive.namelist()}
    links = {}
    for element in elements(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        if element.tag == "Relationship":
            target = posixpath.normpath(posixpath.join(folder, element.get("Target"))).lstrip("/")
            kind = element.get("Type").rpartition("/")[2]
            if target.lower() in stored or kind not in ("styles", "sharedStrings"):
                links[element.get("Id")] = kind, stored.get(target.lower(), target)
    return links


def local_attributes(element: Any) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def _spot(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letters = column // 26 - 1, chr(ord("A") + column % 26) + letters
    return f"cell {letters}{row + 1}"
