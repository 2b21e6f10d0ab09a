"""From a file or a Python object to an instance.

Whatever only a table needs is imported when there is one, which keeps JSON quick to start.
"""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from exact_mba.base.amounts import exact_text
from exact_mba.base.errors import EntryError, InputError
from exact_mba.base.names import counted
from exact_mba.model.instance import Instance, instance_of
from exact_mba.model.ledger import Ledger
from exact_mba.model.mappings import build_ledger
from exact_mba.model.terms import with_max_copies
from exact_mba.reading.advice import Doubt, with_keywords
from exact_mba.reading.applying.nested.sections import EMPTY, sections_of
from exact_mba.reading.context import Context, LeftRow, LeftRows
from exact_mba.reading.doubting.lookalikes import warn_of_lookalikes
from exact_mba.reading.options import Options, make_options
from exact_mba.reading.plan import KEYWORD, MIXED_COUNTS, Plan, TablePlan
from exact_mba.reading.sources.opening import Nested, file_content, open_source
from exact_mba.reading.sources.text import decode
from exact_mba.reading.values.amounts import typed_count

if TYPE_CHECKING:
    from exact_mba.reading.applying.cutting.body import Body
    from exact_mba.reading.applying.draft import Draft
    from exact_mba.reading.sources.table import Row, Table

Files = Mapping[str, bytes] | None


class ColumnRead(NamedTuple):
    """What a column of a table was taken for. Positions count from 1."""

    table: str
    position: int
    header: str
    role: str


class Reading:
    """An instance and how it was read. All text is safe on a terminal, but for the tables' own."""

    def __init__(self, ledger: Ledger, draft: "Draft | None", context: Context) -> None:
        # The name and the stored bytes of each file, by its keyword or "bids".
        self.plan, self.inputs = context.plan(), context.inputs
        self.instance = instance_of(ledger, (self.plan, self.inputs))
        self.notes, self.doubts, self.warnings = context.notes, context.doubts, context.warnings
        # Each names options that read the input in another way, and says what they do.
        self.remedies, self._departures = context.remedies, context.departures
        self.left_out, self.left_by_reason = context.left_out, context.left_rows
        # The tables as they were cut, the bids first, and the offers that the instance was made of.
        self.bodies: list[Body] = context.bodies
        self.draft = draft

    @cached_property
    def columns(self) -> list[ColumnRead]:
        columns = []
        for body in self.bodies:
            roles = {column.position - 1: column.role for column in body.plan.columns}
            for c, role in sorted((dict.fromkeys(body.grid, "bids") | roles).items()):
                role = MIXED_COUNTS.get(role, role)
                columns.append(ColumnRead(body.table.label, c + 1, body.head.title(c), role))
        return columns

    def departures(self) -> list[str]:
        """All that the plan leaves out or converts. Whoever checks a reading should see it."""
        return [f"{part.source}: left out {part.what}" for part in self.left_out] + self._departures

    def left_rows(self) -> list[LeftRow]:
        """Each row of the bids that does not count."""
        return [row for some in self.left_by_reason for row in some.rows()]


class Examination(NamedTuple):
    """How far a reading came. Without a `reading`, some of the doubts are faults."""

    reading: Reading | None
    plan: Plan
    # Each table that was reached, and its plan if it got one.
    tables: "list[tuple[Table, TablePlan | None]]"
    doubts: list[Doubt]
    # Those of the bids' workbook, if they are in one.
    sheets: tuple[str, ...] = ()
    # As in a `Reading`, as far as they were reached.
    bodies: "Sequence[Body]" = ()
    left_by_reason: Sequence[LeftRows] = ()


def read_instance(source: object, **options: Any) -> Instance:
    """Read an instance from a file or a Python object.

    `source` is the path of a JSON, CSV, workbook or Parquet file, perhaps gzipped ("-" is standard
    input), an open file, nested dicts, a list of records, a pandas, polars or pyarrow table, a 2-D
    NumPy array, a SciPy sparse matrix or a bipartite networkx graph.

    Each input option of the command is a keyword: `--max-copies 2` is `max_copies=2`, and
    `--plan FILE` is `plan=FILE`. `budgets`, `supply`, `reserves` and `multiples` are each a table,
    one amount for all, a mapping from names, or a sequence in the order of the input. `columns`,
    `scale` and `only` also take a mapping, such as {"agent": "Who"}, and `ignore` a list.

    Raises InputError if the input is unreadable or ambiguous. Doubts are InputWarnings, or errors
    under `strict`.
    """
    with in_python():
        context = start(make_options(**options))
        context.wording = context.wording and with_keywords
        return _read(source, context).instance


read_instance.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [inspect.Parameter("source", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    + [
        inspect.Parameter(
            o.name, inspect.Parameter.KEYWORD_ONLY, default=False if o.default is False else None
        )
        for o in fields(Options)
    ]
)


def load(source: object, options: Options, files: Files = None) -> Reading:
    """With `files`, the bytes of every path come from there, and the disk is not consulted."""
    return _read(source, start(options, files))


def apply(source: object, plan: Plan, files: Files = None, **sides: object) -> Reading:
    """Read by the plan alone, with no guess and no doubt. `sides` are the side files by keyword."""
    paths = {key: Path(side) if isinstance(side, str) else side for key, side in sides.items()}
    context = Context(make_options(**paths), files, plan)
    context.has_doubts = False
    return _read(source, context)


def examine(source: object, options: Options, files: Files = None) -> Examination:
    """Read as far as it goes, and give the doubts as data, with no warning and no error."""
    context, reading = Context(Options()), None
    try:
        context = start(options, files)
        context.wording = None
        reading = _read(source, context)
    except InputError as error:
        if not str(error).endswith(tuple(context.faults[-1:])):
            context.doubts.append(Doubt(str(error), True))
    tables = [(table, context.plans.get(holds)) for holds, table in context.tables.items()]
    reached = context.sheets, context.bodies, context.left_rows
    return Examination(reading, context.plan(), tables, context.doubts, *reached)


def start(options: Options, files: Files = None) -> Context:
    """The context of a reading, with the plan that the options name."""
    plan = options.plan
    if isinstance(plan, Path):
        from exact_mba.reading.plan_text import parse_plan

        blank = Context(Options(), files)
        label, content, _ = file_content(plan, (), blank)
        plan = parse_plan(decode(content, label, "utf-8", blank).text, label)
    return Context(options, files, plan)


@contextmanager
def in_python() -> Iterator[None]:
    """Have errors name keywords, and not flags."""
    try:
        yield
    except InputError as error:
        error.args = (with_keywords(str(error)),)
        raise


def _read(source: object, context: Context) -> Reading:
    _require_sides(context)
    name = "the input" if isinstance(source, Mapping) else "the frame"
    content = open_source(source, ("bids",), name, _count_headers, context)
    context.sheets = tuple(getattr(content, "titles", ()))
    ledger, draft = None, None
    if isinstance(content, Nested):
        label, ledger, source = content.locate(()), *_from_nested(content, context)
    elif content is not None:
        source = content
    if ledger is None:
        from exact_mba.reading.bids import read_bids

        ledger, draft = read_bids(source, context)
        label = draft.label
    ledger = _with_terms(ledger, context)
    if context.has_doubts:
        warn_of_lookalikes(ledger.agents, "agent", label, context)
        warn_of_lookalikes(ledger.items, "item", label, context)
    context.close()
    return Reading(ledger, draft, context)


def _require_sides(context: Context) -> None:
    """A plan names no file, and must not be followed without one that it describes."""
    apart = (what for plan in context.saved_tables if not plan.beside_bids for what in plan.holds)
    for what in (what for what in apart if what not in ("bids", "allocation")):
        if context.options.given(what) is None:
            context.stop(f"the plan reads the {what} from a file; give it with --{what} FILE")


def _count_headers(row: "Row") -> int:
    from exact_mba.reading.vocabulary.meanings import count_headers

    return count_headers(row)


def _from_nested(source: Nested, context: Context) -> "tuple[Ledger | None, Draft | None]":
    """The ledger at once, or else a draft for the options to add to."""
    options = context.options
    sections, locate = sections_of(source.document, source.locate, context)
    for option in ("transpose", "item", "anonymous"):
        if getattr(options, option) not in (None, False):
            kind = "matrix" if option == "transpose" else "table"
            context.stop(f"--{option} is for a {kind}, not for nested entries", locate(()))
    budgets, bids, supply, reserves, hard_budgets, rules = map(sections.get, EMPTY)
    chosen = {k: v for k, v in options.stated().items() if k in ("award", "ties", "payment")}
    apart = ("scale", "only", "max_per_agent", "queries", "limits", *KEYWORD.values())
    if not options.stated().keys() & apart and not (chosen and rules is not None):
        try:
            rules = chosen or rules
            warn = partial(context.warn, kind="negative bids")
            return build_ledger(budgets, bids, supply, reserves, hard_budgets, warn, rules), None
        except EntryError:
            # The slower reading below finds the same fault and any others, with their lines.
            pass
        except InputError as error:
            context.stop(str(error), locate(()))
    from exact_mba.reading.applying.nested.entries import nested_draft

    return None, nested_draft(sections, locate, context)


def _with_terms(ledger: Ledger, context: Context) -> Ledger:
    """Hard budgets come first, since they decide which offers are void."""
    options = context.options
    if options.hard_budgets:
        ledger = attrs.evolve(ledger, hard_budgets=True)
    if options.unit is not None:
        context.note(f"one copy is {exact_text(options.unit)} of the file's unit", True)
    if options.max_copies is None:
        return ledger
    try:
        if not (most := typed_count(options.max_copies, options)):
            raise InputError("must be at least 1")
        context.note(f"no agent gets more than {counted(most, 'copy', 'copies')} of an item")
        return with_max_copies(ledger, most)
    except InputError as error:
        context.stop(f"--max-copies {error}")
