"""From a file or a Python object to an instance.

Whatever only a table needs is imported when there is one, which keeps JSON quick to start.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from exact_mba.base.amounts import to_count
from exact_mba.base.errors import EntryError, InputError
from exact_mba.base.names import counted
from exact_mba.model.instance import Instance, instance_of
from exact_mba.model.ledger import Ledger
from exact_mba.model.mappings import build_ledger
from exact_mba.model.terms import with_max_copies
from exact_mba.reading.context import Column, Context, LeftOut
from exact_mba.reading.layouts.sections import EMPTY, sections_of
from exact_mba.reading.options import OWNER, Options, Pairs, make_options
from exact_mba.reading.sources.files import FilePath
from exact_mba.reading.sources.opening import Nested, open_source
from exact_mba.reading.values.names import warn_of_lookalikes

if TYPE_CHECKING:
    from exact_mba.reading.draft import Draft
    from exact_mba.reading.sources.table import Row, Table


class Reading(NamedTuple):
    """An instance and how it was read. All text is safe on a terminal, but for `columns`."""

    instance: Instance
    notes: list[str]
    warnings: list[str]
    # Each names options that read the input in another way, and says what they do.
    remedies: list[str]
    columns: list[Column]
    left_out: list[LeftOut]


def read_instance(
    source: object,
    *,
    budgets: object = None,
    supply: object = None,
    reserves: object = None,
    queries: FilePath | None = None,
    max_copies: int | None = None,
    hard_budgets: bool = False,
    columns: Pairs = None,
    item: str | None = None,
    scale: Pairs = None,
    repeats: str | None = None,
    ignore: object = None,
    strict: bool = False,
    matrix: bool = False,
    transpose: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    totals: str | None = None,
) -> Instance:
    """Read an instance from a file or a Python object.

    `source` is the path of a JSON, CSV, workbook or Parquet file, perhaps gzipped ("-" is standard
    input), an open file, nested dicts, a list of records, a pandas, polars or pyarrow table, a 2-D
    NumPy array, a SciPy sparse matrix or a bipartite networkx graph.

    `budgets`, `supply` and `reserves` are each a table, one amount for all, a mapping from names,
    or a sequence in the order of the input; `budgets` may be "unlimited". `queries` is the path of
    a log with one item name a line, which gives the supply. No agent gets more than `max_copies`
    of one item, nor under `hard_budgets` more than it can pay.

    The rest settle what a table leaves open, as the command's options of the same names do:
    `columns` such as {"agent": "Who"}, `item` (the only one), `scale` such as {"bid": "1/1000"},
    `repeats` ("last" or "highest"), `ignore` (a column or several), `matrix`, `transpose` (items
    down), `encoding`, `decimal` ("point" or "comma"), `sheet`, and `totals` ("skip" or "keep").

    Raises InputError if the input is unreadable or ambiguous. Doubts are InputWarnings, or errors
    under `strict`.
    """
    keywords = dict(locals())
    return load(keywords.pop("source"), make_options(**keywords)).instance


def load(source: object, options: Options, files: Mapping[str, bytes] | None = None) -> Reading:
    """With `files`, the bytes of every path come from there, and the disk is not consulted."""
    context = Context(options, files)
    name = "the input" if isinstance(source, Mapping) else "the frame"
    content = open_source(source, name, _count_headers, context)
    if isinstance(content, Nested):
        label, ledger = content.locate(()), _from_nested(content, context)
    else:
        draft, sheets = _draft(source if content is None else content, context)
        label, ledger = draft.label, _finished(draft, sheets, context)
    ledger = _with_terms(ledger, context)
    warn_of_lookalikes(ledger.agents, "agent", label, context)
    warn_of_lookalikes(ledger.items, "item", label, context)
    context.close()
    findings = context.notes, context.warnings, context.remedies, context.columns, context.left_out
    return Reading(instance_of(ledger), *findings)


def _count_headers(row: "Row") -> int:
    from exact_mba.reading.layouts.headers import count_headers

    return count_headers(row)


def _from_nested(source: Nested, context: Context) -> Ledger:
    options = context.options
    sections, locate = sections_of(source.document, source.locate, context)
    if options.transpose or options.item is not None:
        option = "--transpose is for a matrix" if options.transpose else "--item is for a table"
        context.stop(f"{locate(())}: {option}, not for nested entries")
    if not options.scale and all(options.given(role) is None for role in OWNER):
        try:
            budgets, bids, supply, reserves, hard_budgets = map(sections.get, EMPTY)
            return build_ledger(budgets, bids, supply, reserves, hard_budgets, context.warn)
        except EntryError:
            # The slower reading below finds the same fault and any others, with their lines.
            pass
        except InputError as error:
            context.stop(f"{locate(())}: {error}")
    from exact_mba.reading.layouts.nested import nested_draft

    return _finished(nested_draft(sections, locate, context), {}, context)


def _draft(source: Any, context: Context) -> tuple["Draft", Mapping[str, "Table"]]:
    """The bids of anything but nested mappings, and a workbook's sheets for the other roles."""
    from exact_mba.reading.sources.table import Table

    if isinstance(source, Table):
        return _table_draft(source, context), {}
    from exact_mba.reading.layouts.objects import object_draft

    if draft := object_draft(source, context):
        return draft, {}
    from exact_mba.reading.layouts.sheets import sheet_of_bids, side_sheets
    from exact_mba.reading.sources.sheets.workbook import Workbook

    if not isinstance(source, Workbook):
        context.stop(
            f"cannot read an instance from a {type(source).__name__}; give a path, an open file, "
            "nested dicts, a list of records, a data frame, an array or a networkx graph"
        )
    title = sheet_of_bids(source, context)
    notes = len(context.notes)
    draft = _table_draft(source.table(title), context)
    sheets = side_sheets(source, title, [role for role in OWNER if draft.values[role]], context)
    context.notes.insert(notes, context.notes.pop())
    return draft, sheets


def _table_draft(table: "Table", context: Context) -> "Draft":
    from exact_mba.reading.layouts.headers import find_header, named_columns

    options = context.options
    named = named_columns(table, options.columns, context)
    needed = ("agent", "item", "bid") if options.item is None else ("agent", "bid")
    head = None if options.matrix else find_header(table, needed, named)
    if head and options.transpose:
        context.stop(
            f"{table.place(head.row)}: this table has one bid a row; leave out --transpose"
        )
    if head:
        from exact_mba.reading.layouts.rows.bids import read_bid_rows

        return read_bid_rows(table, head, named, context)
    if options.item is not None:
        context.stop(f"{table.label}: name its agent and bid columns with --columns agent=X,bid=Y")
    from exact_mba.reading.layouts.matrix.bids import read_matrix

    return read_matrix(table, named, context)


def _finished(draft: "Draft", sheets: Mapping[str, "Table"], context: Context) -> Ledger:
    from exact_mba.reading.completion import complete
    from exact_mba.reading.finishing import to_ledger

    complete(draft, sheets, context)
    return to_ledger(draft, context)


def _with_terms(ledger: Ledger, context: Context) -> Ledger:
    """Hard budgets come first, since they decide which offers are void."""
    options = context.options
    if options.hard_budgets:
        ledger = attrs.evolve(ledger, hard_budgets=True)
    if options.max_copies is None:
        return ledger
    try:
        if not (most := to_count(options.max_copies)):
            raise InputError("must be at least 1")
    except InputError as error:
        context.stop(f"--max-copies {error}")
    context.note(f"no agent gets more than {counted(most, 'copy', 'copies')} of an item")
    return with_max_copies(ledger, most)
