"""An .xls workbook, through xlrd."""

import io
from typing import Any

from exact_mba.base.errors import InputError
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.sheets.number_formats import (
    BUILT_IN,
    number_cell,
    plain_text,
    shown_text,
)
from exact_mba.reading.sources.sheets.workbook import Sheet, Workbook, spreadsheet_error
from exact_mba.reading.sources.table import Cell, Range


def open_xls(data: bytes, room: Room) -> Workbook:
    import xlrd  # type: ignore[import-untyped]

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError:
        raise InputError(
            f"{room.label} is an .xls or password-protected workbook that cannot be opened; save "
            "it as CSV, or as .xlsx without a password"
        ) from None

    def format_of(key: int) -> str:
        """xlrd gives a built-in format as it is in the United States, or not at all."""
        own: str | None = book.format_map[key].format_str
        is_built_in = own == xlrd.formatting.std_format_strings.get(key) and key in BUILT_IN
        return BUILT_IN[key] if is_built_in else own or ""

    def content(cell: Any, style: str) -> tuple[Cell, str | None]:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return number_cell(cell.value, style, bool(book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return spreadsheet_error(xlrd.error_text_from_code.get(cell.value, "")), None
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return plain_text(bool(cell.value)), None
        return cell.value, shown_text(style)

    def fill(title: str, sheet: Sheet) -> None:
        source = book.sheet_by_name(title)
        sheet.hidden_rows += [
            range(r, r + 1) for r, info in source.rowinfo_map.items() if info.hidden
        ]
        sheet.hidden_columns += [
            range(c, c + 1) for c, info in source.colinfo_map.items() if info.hidden
        ]
        sheet.merged += [Range(r, c, end - 1, stop - 1) for r, end, c, stop in source.merged_cells]
        if source.cell_note_map:
            sheet.extras.add("comments")
        for r, row in enumerate(source.get_rows()):
            for c, cell in enumerate(row):
                style = book.xf_list[cell.xf_index]
                runs = source.rich_text_runlist_map.get((r, c), ())
                fonts = [style.font_index, *(font for _, font in runs)]
                value, shown = content(cell, format_of(style.format_key))
                sheet.put(r, c, (value, any(book.font_list[f].struck_out for f in fonts), shown))

    return Workbook(room, {sheet.name: not sheet.visibility for sheet in book.sheets()}, fill)
