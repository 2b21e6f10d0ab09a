"""From a file or a Python object to an instance."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs
import numpy as np

from exact_mba.base.errors import EntryError, InputError
from exact_mba.model.instance import Instance, ledger_of
from exact_mba.reading.context import Context
from exact_mba.reading.draft import Draft, to_instance, warn_of_lookalikes
from exact_mba.reading.layouts.nested import nested_draft, sections_of
from exact_mba.reading.options import Options, make_options
from exact_mba.reading.sources.files import FilePath, label_of
from exact_mba.reading.sources.opening import Json, open_source

if TYPE_CHECKING:
    from exact_mba.reading.sources.table import Table


@attrs.frozen
class Reading:
    instance: Instance
    # How the input was read, in short lines that are safe on a terminal.
    notes: list[str]


def read_instance(
    source: object,
    *,
    budgets: object = None,
    supply: object = None,
    queries: FilePath | None = None,
    columns: str | Mapping[str, object] | None = None,
    matrix: bool = False,
    transpose: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    totals: str | None = None,
) -> Instance:
    """Read an instance from a file or a Python object.

    `source` is the path of a JSON, CSV or .xlsx file, perhaps gzipped ("-" is standard input),
    nested dicts, a 2-D NumPy array, a pandas frame or a bipartite networkx graph.

    `budgets` and `supply` are each the path of a table, one amount for all, a mapping from names,
    or a sequence in the order of the input. `queries` is the path of a log with one item name a
    line, which gives the supply.

    The rest settle what a table leaves open, as the command's options of the same names do:
    `columns` such as {"agent": "Who"}, `matrix`, `transpose` (items down), `encoding`, `decimal`
    ("point" or "comma"), `sheet`, and `totals` ("skip" or "keep").

    Raises InputError if the input is unreadable or ambiguous. Doubts are InputWarnings.
    """
    options = make_options(
        budgets=budgets,
        supply=supply,
        queries=queries,
        columns=columns,
        matrix=matrix,
        transpose=transpose,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        totals=totals,
    )
    return load(source, options).instance


def load(source: object, options: Options, files: Mapping[str, bytes] | None = None) -> Reading:
    """With `files`, the bytes of every path come from there, and the disk is not consulted."""
    context = Context(options, files)
    if isinstance(source, str | os.PathLike):
        label, content = label_of(source), open_source(source, context)
    elif isinstance(source, Mapping):
        label, content = "the input", Json(source, lambda keys: "the input")
    else:
        label, content = "the input", None
    if isinstance(content, Json):
        instance = _from_nested(content, context)
    else:
        draft, sheets = _draft(source if content is None else content, context)
        instance = _completed(draft, sheets, context)
    ledger = ledger_of(instance)
    warn_of_lookalikes(ledger.agents, "agent", label, context)
    warn_of_lookalikes(ledger.items, "item", label, context)
    return Reading(instance, context.notes)


def _from_nested(source: Json, context: Context) -> Instance:
    options = context.options
    sections, locate = sections_of(source.document, source.locate, context)
    if options.transpose:
        context.stop(f"{locate(())}: --transpose is for a matrix, not for nested entries")
    if options.budgets is None and options.supply is None and options.queries is None:
        try:
            return Instance(sections["budgets"], sections["bids"], sections["supply"])
        except EntryError:
            # The slower reading below finds the same fault and any others, with their lines.
            pass
        except InputError as error:
            context.stop(f"{locate(())}: {error}")
    return _completed(nested_draft(sections, locate, context), {}, context)


def _draft(source: object, context: Context) -> tuple[Draft, Mapping[str, "Table"]]:
    """The bids of anything but nested mappings, and a workbook's sheets of budgets and supply."""
    from exact_mba.reading.layouts import objects, tables
    from exact_mba.reading.sources.table import Table

    if isinstance(source, np.ndarray):
        return objects.array_draft(source, context), {}
    if objects.is_graph(source):
        return objects.graph_draft(source, context), {}
    if objects.is_pandas(source, "DataFrame"):
        source = objects.frame_table(source, "the frame")
    if isinstance(source, Table):
        return tables.table_draft(source, context), {}
    from exact_mba.reading.sources.workbook import Workbook

    if not isinstance(source, Workbook):
        context.stop(
            f"cannot read an instance from a {type(source).__name__}; give a path, nested dicts, "
            "a NumPy array, a pandas frame or a networkx graph"
        )
    bids, sheets = tables.workbook_tables(source, context)
    return tables.table_draft(bids, context), sheets


def _completed(draft: Draft, sheets: Mapping[str, "Table"], context: Context) -> Instance:
    from exact_mba.reading.completion import complete

    complete(draft, sheets, context)
    return to_instance(draft, context)
