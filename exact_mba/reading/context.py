"""What one reading carries from file to file: its options and plan, and what it has found."""

import unicodedata
import warnings
from collections.abc import Callable, Collection, Mapping
from itertools import groupby, islice
from typing import Any, NamedTuple, NoReturn

from exact_mba.base.amounts import Amount
from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.names import quoted
from exact_mba.reading.advice import Doubt, typed
from exact_mba.reading.options import Options, make_options, saved_options
from exact_mba.reading.plan import Column, Plan, TablePlan

_MAX_FAULTS = 10
_MAX_LEFT_OUT = 40
_MAX_HINTS = 5


class Place(str):
    """A place as a message shows it, which also knows its cell."""

    cell: tuple[str, int, int]


class LeftOut(NamedTuple):
    """A part of an input that has no role."""

    source: str
    what: str


class Unsettled(NamedTuple):
    """A part that is left out, and that no person has said may be."""

    source: str
    what: str
    # What --ignore calls it.
    name: str
    place: str = ""
    # Why it may matter, and how much: such a part gets a warning of its own, ahead of the rest.
    hint: str = ""
    weight: int = 0


class IgnoredNote(NamedTuple):
    text: str
    # How it may change the sale, if it may.
    problem: str
    place: str


class LeftRow(NamedTuple):
    """A row of the bids that does not count, for a reason such as `Status is Late`."""

    place: str
    agent: str
    item: str
    reason: str
    # Its price as it is written.
    bid: str = ""
    # Whether another row took its place. Its price is then in plain notation, with a point.
    is_replaced: bool = False


class LeftRows(NamedTuple):
    """Some rows that are left out for one reason. They are spelt out only on demand."""

    reason: str
    size: int
    rows: Callable[[], list[LeftRow]]


class Unit(NamedTuple):
    """What a header says of its numbers: each is `multiple` for `per` copies."""

    title: str
    place: str
    multiple: Amount = 1
    per: int = 1
    # Whether it gives a unit at all, if only a currency.
    is_stated: bool = False


class Context:
    def __init__(
        self, asked: Options, files: Mapping[str, bytes] | None = None, saved: Plan | None = None
    ) -> None:
        # The plan that is followed, the options that amend it, and those together with its own.
        self.saved, self.asked = saved, asked
        self.options = make_options(**saved.options).followed_by(asked) if saved else asked
        self.saved_tables = saved.tables if saved else ()
        # If given, the bytes of every path.
        self.files = files
        self.stdin_is_read = False
        # The name and the stored bytes of each file by its keyword.
        self.inputs: dict[str, tuple[str, bytes]] = {}
        # The option that names columns, for messages.
        self.columns_option = "--columns"
        # Without doubts, the plan is only applied.
        self.has_doubts = True
        # How a warning is worded for Python's `warnings`, or None to keep it from there.
        self.wording: Callable[[str], str] | None = None if asked.strict else str

        # The plan so far: that of each table by what it holds, the totals, and what is settled.
        self.plans: dict[tuple[str, ...], TablePlan] = {}
        self.totals: dict[str, tuple[str, ...]] = {}
        self.settled = dict.fromkeys(saved.settled if saved else ())
        # Each table that has been opened for some purpose, and each `Body` that has been cut.
        self.tables: dict[tuple[str, ...], Any] = {}
        self.bodies: list[Any] = []
        # The titles in the bids' workbook.
        self.sheets: tuple[str, ...] = ()

        self.notes: list[str] = []
        self.departures: list[str] = []
        self.doubts: list[Doubt] = []
        self.remedies: list[str] = []
        self.left_out: list[LeftOut] = []
        self.left_rows: list[LeftRows] = []
        self.unsettled: list[Unsettled] = []
        # For each line that --ignore names, the notes on it in all tables, by their texts.
        self.ignored_notes: dict[str, dict[str, IgnoredNote]] = {}

        # The decimal mark that an earlier table showed, and where.
        self.decimal: tuple[str, str] | None = None
        # Where each currency was first seen.
        self.currencies: dict[str, str] = {}
        # What first spoke of each measure, such as kg.
        self.measures: dict[str, str] = {}
        # For each role of money that has a header.
        self.units: dict[str, Unit] = {}

    @property
    def warnings(self) -> list[str]:
        return [doubt.message for doubt in self.doubts if not doubt.is_fault]

    @property
    def faults(self) -> list[str]:
        return [doubt.message for doubt in self.doubts if doubt.is_fault]

    def plan(self) -> Plan:
        """The plan of what has been read so far."""
        saved, tables = self.saved or Plan(), tuple(self.plans.values())
        if ("allocation",) not in self.plans:
            tables += tuple(table for table in saved.tables if "allocation" in table.holds)
        options = saved_options(self.options)
        if tables and tables[0].layout != "nested":
            options.pop("transpose", None)
        return Plan(options, tables, self.totals, (*self.settled,), saved.words)

    def saved_table(self, holds: tuple[str, ...], beside_bids: bool = False) -> TablePlan | None:
        found = (
            t for t in self.saved_tables if {*t.holds} & {*holds} and t.beside_bids == beside_bids
        )
        if (plan := next(found, None)) and {*plan.holds} != {*holds}:
            self.stop(
                f"the plan has a table of {' and '.join(plan.holds)}, but here one is given for "
                f"{' and '.join(holds)}; give the files as they were when the plan was saved"
            )
        return plan

    def expect_nested(self, holds: tuple[str, ...], encoding: str) -> None:
        """Put into the plan a source that is no table."""
        if (saved := self.saved_table(holds)) and saved.layout != "nested":
            self.stop(f"the plan expects a table of {' and '.join(holds)}, and this is none")
        self.plans[holds] = TablePlan(holds, "nested", encoding=encoding)

    def parts(self) -> list[Column]:
        """The columns of all tables so far, and the rows of terms of a matrix."""
        return [part for plan in self.plans.values() for part in (*plan.columns, *plan.rows)]

    def is_ignored(self, name: str) -> bool:
        """Whether the options now given name this part."""
        return folded(name) in map(folded, self.asked.ignore)

    def is_settled(self, name: str) -> bool:
        """Whether a person has accepted this part or kind of doubt. The plan then says so too."""
        if self.is_ignored(name):
            self.settled[name] = None
        return folded(name) in map(folded, self.settled)

    def leave_out(self, source: str, what: str, name: str) -> None:
        """Record a part without a role. It gets a warning, unless its `name` is settled."""
        self.left_out.append(LeftOut(source, what))
        if not self.is_settled(name):
            self.unsettled.append(Unsettled(source, what, name))

    def hint_for(self, role: str) -> str:
        """What to add to a message that a role is missing, if a part left out may hold it."""
        parts = (part for part in self.unsettled if f" {role}=" in part.hint)
        return next((f". Or see {part.what}{part.hint}" for part in parts), "")

    def note(self, message: str, is_departure: bool = False) -> None:
        """A departure is a way in which the sale is not just what the file says."""
        self.notes.append(message)
        self.departures += [message] * is_departure

    def warn(self, text: str, place: str = "", kind: str = "") -> None:
        """A doubt that a saved plan would meet again needs a `kind`, by which it is settled."""
        doubt = _doubt(text, place, False)._replace(kind=kind)
        if kind and self.is_settled(kind):
            self.note(f"accepted as {quoted(kind)}: {doubt.message.partition('; ')[0]}", True)
        elif self.has_doubts and doubt.message not in self.warnings:
            self.doubts.append(doubt)
            if self.wording:
                warnings.warn(self.wording(doubt.message), InputWarning, stacklevel=2)

    def remedy(self, options: str, effect: str) -> None:
        """Record the options that read the input in another way, which may be the one meant."""
        self.remedies.append(f"{options} {effect}")

    def fault(self, text: str, place: str = "") -> None:
        """Record an error and carry on, so that the user hears of several at once."""
        if len(self.faults) == _MAX_FAULTS:
            self.stop(f"there are more errors than these {_MAX_FAULTS}")
        self.doubts.append(_doubt(text, place, True))

    def stop(self, text: str, place: str = "") -> NoReturn:
        self.doubts.append(_doubt(text, place, True))
        raise InputError("\n".join(self.faults)) from None

    def stop_at_faults(self) -> None:
        if self.faults:
            raise InputError("\n".join(self.faults)) from None

    def close(self) -> None:
        """End a reading: warn of what was left out, the weightiest first, and apply --strict."""
        self.stop_at_faults()
        ranked = sorted(self.unsettled, key=lambda part: -part.weight)
        hinted = [part for part in ranked[:_MAX_HINTS] if part.weight]
        for part in hinted:
            ignore = f"--ignore {typed(part.name)}"
            text = f"left out {part.what}{part.hint}; else {ignore} ends this warning"
            self.warn(text, part.place or part.source)
        if rest := ranked[len(hinted) :]:
            self.warn(_left_out_warning(rest))
        if self.options.strict and self.warnings:
            lines = [*self.warnings, "--strict makes each of these warnings an error"]
            if kinds := dict.fromkeys(doubt.kind for doubt in self.doubts if doubt.kind):
                accept = " ".join(f"--ignore {typed(kind)}" for kind in kinds)
                lines[-1] += f"; if the file is right as it stands, {accept} accepts that"
            raise InputError("\n".join(lines))


def folded(text: str) -> str:
    """The same for headers that differ only in case or spacing."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


def listed(names: Collection[object], most: int = 4) -> str:
    """The first few names, quoted."""
    shown = ", ".join(map(quoted, islice(names, most)))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def _doubt(text: str, place: str, is_fault: bool) -> Doubt:
    message = f"{place}: {text}" if place else text
    return (
        Doubt(message, is_fault, *place.cell)
        if isinstance(place, Place)
        else Doubt(message, is_fault, place)
    )


def _left_out_warning(parts: list[Unsettled]) -> str:
    shown, more = parts[:_MAX_LEFT_OUT], len(parts) - _MAX_LEFT_OUT
    text = "; ".join(
        f"{source}: left out {', '.join(part.what for part in group)}"
        for source, group in groupby(shown, key=lambda part: part.source)
    )
    if more > 0:
        return f"{text}, and {more:,} more, which `inspect` lists"
    ignores = dict.fromkeys(f"--ignore {typed(part.name)}" for part in parts)
    return f"{text}; if that is right, {' '.join(ignores)} ends this warning"
