"""Opening a file as what its content shows it to be: JSON, delimited text or a workbook."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import attrs

from exact_mba.reading.context import Context
from exact_mba.reading.sources.files import FilePath, is_workbook, label_of
from exact_mba.reading.sources.json_text import Keys, is_json, parse_json, place_of
from exact_mba.reading.sources.text import decode

if TYPE_CHECKING:
    from exact_mba.reading.sources.table import Table
    from exact_mba.reading.sources.workbook import Workbook


@attrs.frozen
class Json:
    document: Any
    locate: Callable[[Keys], str]


def open_source(path: FilePath, context: Context) -> "Json | Table | Workbook":
    """The readers of tables are imported only for a table, which keeps JSON quick to start."""
    label, data = label_of(path), context.content(path)
    if is_workbook(data):
        from exact_mba.reading.sources.workbook import Workbook

        return Workbook(data, label, context)
    text, encoding = decode(data, label, context)
    if not text or text.isspace():
        context.stop(f"{label} is empty")
    if is_json(text, label):
        context.note(f"{label}: JSON, {encoding}")
        document = parse_json(text, label, context)
        return Json(document, lambda keys: place_of(text, label, keys) if keys else label)
    from exact_mba.reading.sources.delimited import delimited_table, delimiter_name

    table = delimited_table(text, label, context)
    context.note(f"{label}: {encoding}, separated by {delimiter_name(table.delimiter)}")
    return table
