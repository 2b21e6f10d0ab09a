"""Opening a source as what its content shows it to be: JSON, a table or a workbook.

The readers of tables are imported only for a table, which keeps JSON quick to start.
"""

import os
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from exact_mba.reading.context import Context
from exact_mba.reading.plan import TablePlan
from exact_mba.reading.sources import files
from exact_mba.reading.sources.json_text import Keys, is_json, parse_json, place_of
from exact_mba.reading.sources.text import decode, denoised, line_at, noise_warning

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook
    from exact_mba.reading.sources.table import Row, Table


class Nested(NamedTuple):
    """Parsed JSON or Python's mappings, and the place of the entry that some keys lead to."""

    document: Any
    locate: Callable[[Keys], str]


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))


def open_source(
    source: Any,
    holds: tuple[str, ...],
    name: str,
    count_headers: Callable[["Row"], int],
    context: Context,
) -> "Nested | Table | Workbook | None":
    """None for an object of another kind. `name` is for messages about what is not a file.

    Text is read with the encoding and separator of the saved plan for what it `holds`, if any.
    """
    plan = context.saved_table(holds) or TablePlan()
    if isinstance(source, Mapping):
        context.expect_nested(holds, "")
        return Nested(source, lambda keys: name)
    if not is_file(source):
        from exact_mba.reading.sources.frames import object_table

        return object_table(source, name)
    label, content, room = file_content(source, holds, context)
    if isinstance(content, bytes) and files.is_workbook(content):
        from exact_mba.reading.sources.sheets.opening import open_workbook

        return open_workbook(content, room, context)
    if isinstance(content, bytes) and files.is_parquet(content):
        from exact_mba.reading.sources.frames import parquet_table

        context.note(f"{label}: Parquet")
        return parquet_table(content, room)
    text, encoding, described = decode(content, label, plan.encoding, context)
    del content
    if not text or text.isspace():
        context.stop(f"{label} is empty")
    if is_json(text, label):
        context.note(f"{label}: JSON, {described}")
        if isinstance(parsed := _json(text, room, context), Nested):
            context.expect_nested(holds, encoding)
            return parsed
        return parsed._replace(encoding=encoding)
    from exact_mba.reading.sources.delimited import delimited_table, delimiter_name

    table = delimited_table(text, room, plan.separator, count_headers, context)
    context.note(f"{label}: {described}, separated by {delimiter_name(table.delimiter)}")
    return table._replace(encoding=encoding)


def file_content(
    source: Any, holds: tuple[str, ...], context: Context
) -> tuple[str, bytes | str, files.Room]:
    """What messages call a path or an open file, all that it holds, and its room to expand."""
    if not isinstance(source, str | os.PathLike):
        name = getattr(source, "name", None)
        label = files.label_of(name) if isinstance(name, str) else "the file"
        content = files.read_open(source, label)
        if isinstance(content, bytes):
            context.inputs |= dict.fromkeys(holds, (label, content))
        room = files.Room(label, len(content))
        return label, content if isinstance(content, str) else files.unpacked(content, label), room
    label, name = files.label_of(source), os.fspath(source)
    if name == "-":
        if context.stdin_is_read:
            context.stop("standard input can stand for only one file")
        context.stdin_is_read = True
    raw = files.read_raw(source) if context.files is None else context.files[name]
    context.inputs |= dict.fromkeys(holds, (name, raw))
    return label, files.unpacked(raw, label), files.Room(label, len(raw))


def _json(text: str, room: files.Room, context: Context) -> "Nested | Table":
    label = room.label
    room.take(characters=files.exponent_digits(text))
    document = parse_json(text, label, context)
    if isinstance(document, list) and document and all(type(row) is dict for row in document):
        from exact_mba.reading.sources.frames import records_table

        return records_table(document, label, room)
    if "00000000" in text or "99999999" in text:
        numbers = re.finditer(r"(?<![0-9])[0-9]{1,9}\.[0-9]{8,20}(?![0-9])", text)
        if noisy := next((number for number in numbers if denoised(number[0])), None):
            place = f"{label}, line {line_at(text, noisy.start())}"
            context.warn(noise_warning(noisy[0]), place, "rounded cells")
    return Nested(document, lambda keys: place_of(text, label, keys) if keys else label)
