"""Data frames, lists of records and Parquet files, as tables.

Whoever holds a pandas frame has imported pandas, so it is not imported here.
"""

import dataclasses
import io
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from exact_mba.base.amounts import exact_text, to_amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, shortened
from exact_mba.reading.sources.coded import Coded, coded, united
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.table import Cell, Looks, Rows, Stored, Table, rows_of
from exact_mba.reading.sources.text import denoised

_FRAME_LIBRARIES = ("polars", "pyarrow", "modin", "cudf")


def is_pandas(value: object, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def has_labels(data: Any) -> bool:
    """Whether the index of a pandas frame or series is more than the default 0, 1, 2..."""
    return any(data.index.names) or list(data.index) != list(range(len(data)))


def object_table(value: Any, label: str) -> Table | None:
    """None for an object that is no kind of table."""
    if is_pandas(value, "DataFrame"):
        return _pandas_table(value, label)
    if isinstance(value, np.ndarray) and value.dtype.names and value.ndim == 1:
        names = value.dtype.names
        return _table(label, names, [scalars(value[name]) for name in names])
    if isinstance(value, list | tuple) and value:
        if all(map(_fields, value)):
            return records_table(list(map(_fields, value)), label)
        if all(isinstance(row, list | tuple) for row in value):
            rows = rows_of([_cell(entry) for entry in row] for row in value)
            return Table(label, rows, lambda row, column: f"row {row + 1}")
    if type(value).__module__.partition(".")[0] in _FRAME_LIBRARIES:
        return _narwhals_table(value, label)
    return None


def records_table(
    records: Sequence[Mapping[Any, Any]], label: str, room: Room | None = None
) -> Table:
    titles = list(dict.fromkeys(chain.from_iterable(records)))
    # Records with keys of their own make a table that is nearly all gaps.
    (room or Room(label, sum(map(len, records)))).take(len(records) * len(titles))
    columns = [[record.get(title) for record in records] for title in titles]
    return _table(label, titles, columns, lambda k: f"record {k + 1}")


def parquet_table(data: bytes, room: Room) -> Table | None:
    label = room.label
    try:
        from pyarrow import ArrowException, parquet  # type: ignore
    except ImportError:
        raise InputError(
            f"{label} is a Parquet file; save it as CSV, or install exact-mba[parquet] to read it"
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        size = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
        room.take(about.num_rows * about.num_columns, about.num_rows, size)
        # Text is kept as a dictionary, so that a long name is not copied to each of its rows.
        texts = [
            field.name
            for field in file.schema_arrow
            if "string" in str(field.type) and not field.type.num_fields
        ]
        frame = parquet.ParquetFile(io.BytesIO(data), read_dictionary=texts).read()
        # pandas stores an index without a name as a last column.
        index = [name for name in frame.column_names if re.fullmatch(r"__index_level_\d+__", name)]
        names = index + [name for name in frame.column_names if name not in index]
        columns = list(map(_arrow_entries, frame.select(names).columns if index else frame.columns))
        table = _table(label, ["" if name in index else name for name in names], columns)
        return table._replace(has_index=bool(index), room=room)
    except (ArrowException, OSError) as error:
        cause = shortened(str(error), 100)
        raise InputError(f"{label} is a damaged or cut-off Parquet file ({cause})") from None


def _arrow_entries(column: Any) -> list[Any]:
    if not hasattr(column.type, "index_type"):
        return scalars(column.to_numpy()) if str(column.type) == "float" else column.to_pylist()
    entries: list[Any] = []
    for chunk in column.chunks:
        distinct = [*chunk.dictionary.to_pylist(), None]
        entries += (distinct[-1 if code is None else code] for code in chunk.indices.to_pylist())
    return entries


def scalars(values: Any) -> list[Any]:
    """The entries of an array. `tolist` would widen a float32, and so change its decimal."""
    narrow = values.dtype.kind == "f" and values.dtype.itemsize != 8
    return list(values) if narrow else list(values.tolist())


def _fields(record: Any) -> Any:
    """A record as a mapping, or None for anything else."""
    if dataclasses.is_dataclass(record):
        return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    if hasattr(record, "_asdict"):
        return record._asdict()
    return record if isinstance(record, Mapping) else None


def _pandas_table(frame: Any, label: str) -> Table:
    if frame.columns.nlevels > 1:
        raise InputError(f"{label} has several levels of column names; keep one")
    columns = [frame.iloc[:, c] for c in range(frame.shape[1])]
    titles = list(frame.columns)
    if has_labels(frame):
        levels = range(frame.index.nlevels)
        kept = [k for k in levels if frame.index.names[k] not in titles]
        columns = [frame.index.get_level_values(k) for k in kept] + columns
        titles = [frame.index.names[k] or "" for k in kept] + titles

    def entries(column: Any) -> list[Any]:
        values = scalars(column.to_numpy()) if column.dtype.kind == "f" else column.tolist()
        pairs = zip(values, column.isna().tolist(), strict=True)
        return [None if is_missing else value for value, is_missing in pairs]

    table = _table(
        label, titles, list(map(entries, columns)), lambda k: f"row {quoted(frame.index[k])}"
    )
    return table._replace(has_index=len(titles) > frame.shape[1])


def _narwhals_table(native: Any, label: str) -> Table | None:
    import narwhals

    frame = narwhals.from_native(native, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        return None
    columns = [
        scalars(column.to_numpy()) if column.dtype == narwhals.Float32 else column.to_list()
        for column in frame.iter_columns()
    ]
    return _table(label, frame.columns, columns)


def _table(
    label: str,
    titles: Iterable[object],
    columns: list[list[Any]],
    row_name: Callable[[int], str] = "row {}".format,
) -> Table:
    distinct: list[Cell] = [""]
    codes = np.zeros((len(columns[0]) + 1 if columns else 0, len(columns)), np.intp)
    shown = {}
    for c, (title, column) in enumerate(zip(titles, columns, strict=True)):
        cells = _cells(column)
        codes[0, c], codes[1:, c] = len(distinct), len(distinct) + 1 + cells.codes
        distinct += [str(_cell(title)), *cells.distinct]
        for k in np.flatnonzero(
            cells.where(isinstance(c, Stored) and denoised(c.text) for c in cells.distinct)
        ).tolist():
            shown[k + 1, c] = denoised(str(cells[k]))
    cells = united(Coded(distinct, np.append(codes.ravel(), 0)))
    rows = Rows(cells.distinct, cells.codes, np.full(len(codes), len(columns)))

    def spot(row: int, column: int) -> str:
        return row_name(row - 1) if row else "its column names"

    return Table(label, rows, spot, looks=Looks(shown=shown), is_frame=True)


def _cells(values: list[Any]) -> Coded[Cell]:
    # Equal values of different types, such as 1 and True, need not be the same cell.
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) == 1 and kinds <= {str, int, float}:
        column = coded(values)
        return column.recoded(map(_cell, column.distinct))
    return coded(list(map(_cell, values)))


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return str(value)
    if value is None or (isinstance(value, float | np.floating) and value != value):
        return ""
    if isinstance(value, float) or (type(value) is int and abs(value) < 10**100):
        # A column of whole numbers turns to floats once it has a gap, and 7.0 is the name 7.
        return Stored(str(value).removesuffix(".0"))
    try:
        return Stored(exact_text(to_amount(value)))
    except InputError as error:
        if isinstance(value, Real) and not isinstance(value, bool):
            return Stored(type(value).__name__, fault=str(error))
        return str(value)
