"""The files that a sale was read from, as a record keeps them, and reading them again."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable, quoted
from exact_mba.certifying.claims import Rejected
from exact_mba.certifying.comparing import allocation_changes, instance_changes, mismatch
from exact_mba.certifying.verified import Verified
from exact_mba.model.instance import canonical_of
from exact_mba.reading.advice import typed
from exact_mba.reading.allocations import apply_allocation
from exact_mba.reading.instances import Reading, apply, examine
from exact_mba.reading.options import Options, make_options
from exact_mba.reading.plan import HOLDINGS, Column, Plan, TablePlan
from exact_mba.reading.plan_text import parse_plan, plan_text
from exact_mba.report.background import Background, background_of, words_of

if TYPE_CHECKING:
    from exact_mba.reading.allocations import AllocationReading

Files = dict[str, bytes]

FOLDER, PLAN = "inputs/", "plan.toml"
# How the maker of a plan could have ended a doubt, which the auditor cannot.
_REMEDY = re.compile("; (if that is right,|else) --ignore [^;]* ends this warning$")
# The options that say how a file is written or which rows count, and nothing of the sale's terms.
_OF_THE_FILE = {"only", "ignore", "strict", "totals", "repeats", "sheet", "decimal", "encoding"}
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


class Sources(NamedTuple):
    plan: Plan
    # The name and the stored bytes of each file, by what it holds: "bids", "budgets" and so on.
    inputs: Mapping[str, tuple[str, bytes]]

    @classmethod
    def of(cls, reading: Reading, allocation: "AllocationReading | None" = None) -> "Sources":
        if allocation is None:
            return cls(reading.plan, reading.inputs)
        plan = replace(reading.plan, tables=(*_without_allocation(reading.plan), allocation.plan))
        return cls(plan, reading.inputs | allocation.inputs)

    def background(self, verified: Verified) -> Background:
        """Without files that state the whole sale, the rows that were left out are not known."""
        if "bids" in self.inputs and any(
            c.only or c.skip for t in self.plan.tables for c in t.columns
        ):
            with suppress(Rejected):
                return background_of(reread(stored(self), verified).reading)
        return Background(words_of(self.plan))


class Reread(NamedTuple):
    """A record's inputs, which state the sale of its certificate."""

    reading: Reading
    # The record's name for each file, by what it holds.
    names: dict[str, str]
    files: Files
    doubts: list[str]

    def is_made_from(self, data: bytes, options: Options) -> bool:
        """Whether the auditor's file is the record's own, with no wish to read it otherwise."""
        return options.stated().keys() <= {"strict"} and data == self.files[self.names["bids"]]

    def lent_to(self, source: str, options: Options, own: Files) -> tuple[Options, Files]:
        """The options and files with which to read the auditor's `own` file of the bids.

        An auditor who states no terms may borrow the record's plan and side files. The plan's
        choice of rows holds only where it leaves out of the auditor's file just what it leaves out
        of the record's, for the verdict lists those rows.
        """
        if not options.stated().keys() - options.files().keys() <= _OF_THE_FILE:
            return options, own
        whole, lent = (
            make_options(plan=plan, **_sides(self.names)).followed_by(options)
            for plan in (self.reading.plan, self._plan_for_all_rows())
        )
        borrowed = {str(path): path.as_posix() for path in lent.paths() if str(path) not in own}
        files = own | {path: self.files[name] for path, name in borrowed.items()}
        if whole != lent and self._leaves_out_alike(examine(source, whole, files).reading):
            return whole, files
        by_plan = (found := examine(source, lent, files)).reading
        if by_plan and by_plan.instance == self.reading.instance:
            return lent, files
        alone = examine(source, options, own).reading
        # If neither reads the file, the plan's fault says more, provided that it fits the headers.
        is_better = (
            by_plan is None or alone.instance == self.reading.instance
            if alone
            else by_plan is None and not found.bodies
        )
        return (options, own) if is_better else (lent, files)

    def remedies(self) -> list[str]:
        """The options with which an auditor can choose rows as the record's plan does."""
        options = [
            f"{option} {typed(f'{column.header}={text}')}"
            for column in _columns_of_bids(self.reading.plan)
            for option, texts in (("--only", column.only), ("--ignore", column.skip))
            for text in texts
        ]
        return [f"{' '.join(options)} chooses its rows as the record's plan does"] * bool(options)

    def _plan_for_all_rows(self) -> Plan:
        def lent(column: Column) -> Column:
            return replace(column, only=(), skip=())

        plan = self.reading.plan
        tables = (
            replace(table, columns=(*map(lent, table.columns),)) if "bids" in table.holds else table
            for table in plan.tables
        )
        return replace(plan, tables=(*tables,))

    def _leaves_out_alike(self, other: Reading | None) -> bool:
        if other is None:
            return False
        ours, theirs = (sorted(row[1:] for row in r.left_rows()) for r in (self.reading, other))
        return ours == theirs


def _columns_of_bids(plan: Plan) -> list[Column]:
    return [column for table in plan.tables if "bids" in table.holds for column in table.columns]


def stored(sources: Sources) -> dict[str, bytes]:
    """The plan and the inputs, by their names in a record.

    The file of the bids stands in inputs/. Any other stands in a folder that is named for what it
    holds, such as inputs/supply+reserves/, and so does a file with more than the bids.
    """
    holdings: dict[tuple[str, bytes], list[str]] = {}
    for holds in filter(sources.inputs.__contains__, HOLDINGS):
        file = sources.inputs[holds]
        if holds == "allocation" and file[1] == sources.inputs["bids"][1]:
            file = sources.inputs["bids"]
        holdings.setdefault(file, []).append(holds)
    plan = sources.plan
    if "allocation" not in sources.inputs:
        plan = replace(plan, tables=_without_allocation(plan))
    files = {PLAN: plan_text(plan).encode()}
    for (name, data), holds_all in holdings.items():
        folder = "" if holds_all == ["bids"] else "+".join(holds_all) + "/"
        name = safe_name("standard-input" if name == "-" else name)
        # The file of the bids must not have the name of a folder beside it.
        files[FOLDER + folder + "_" * (name.casefold() in HOLDINGS) + name] = data
    return files


def _without_allocation(plan: Plan) -> tuple[TablePlan, ...]:
    return tuple(table for table in plan.tables if "allocation" not in table.holds)


def as_json(sale: str, plan: Plan | None) -> Sources:
    """For a sale that no files state. JSON counts copies, so a plan's unit is not kept."""
    inputs = {"bids": ("sale.json", sale.encode())}
    words = dict(plan.words if plan else {})
    if plan and "unit" in plan.options:
        words.pop("copy", None)
    return Sources(
        replace(examine("sale.json", Options(), dict(inputs.values())).plan, words=words), inputs
    )


def safe_name(path: str) -> str:
    """The last part of a path, as a name that every system allows."""
    name = re.sub(r"[^\w.,() -]", "_", re.split(r"[/\\]", path)[-1])[-60:].strip(". -")
    return f"_{name}" if not name or _DEVICES.match(name) else name


def reread(files: Mapping[str, bytes], verified: Verified) -> Reread:
    """Raises Rejected unless the inputs among a record's files state what was certified."""
    names, certified = _names(files), verified.document["instance"]
    inputs = {name: files[name] for name in names.values()}
    try:
        plan = parse_plan(files[PLAN].decode(errors="replace"), PLAN)
        reading, doubts = _read(plan, names, inputs)
        if unread := names.keys() - reading.inputs.keys() - {"allocation"}:
            raise InputError(f"the plan does not read {quoted(names[min(unread)])}")
        sale = canonical_of(reading.instance)
        if sale.fingerprint != verified.claims.fingerprint:
            changes = instance_changes(certified, json.loads(sale.text))
            raise Rejected("record.inputs", mismatch(printable(names["bids"]), changes))
        if ("allocation" in names) != (_without_allocation(plan) != plan.tables):
            raise InputError("an allocation must have both its file and its table in the plan")
        if "allocation" in names:
            given = apply_allocation(names["allocation"], plan, inputs, reading).given(sale.ledger)
            if changes := allocation_changes(
                verified.document["allocation"], given, certified["bids"]
            ):
                raise Rejected("record.inputs", mismatch(printable(names["allocation"]), changes))
    except InputError as error:
        raise Rejected("record.inputs", f"its inputs cannot be read by its plan: {error}") from None
    return Reread(reading, names, inputs, doubts)


def _names(files: Mapping[str, bytes]) -> dict[str, str]:
    names: dict[str, str] = {}
    for name in sorted(name for name in files if name.startswith(FOLDER)):
        for holds in (name.removeprefix(FOLDER).rpartition("/")[0] or "bids").split("+"):
            if holds not in HOLDINGS:
                raise Rejected("record.files", f"{quoted(name)} is no part of a record")
            if holds in names:
                both = f"{quoted(names[holds])} and {quoted(name)}"
                raise Rejected("record.files", f"there are two files of the {holds}: {both}")
            names[holds] = name
    if "bids" not in names:
        raise Rejected("record.files", f"the file of the bids is missing from {FOLDER}")
    return {holds: names[holds] for holds in HOLDINGS if holds in names}


def _sides(names: dict[str, str]) -> dict[str, Path]:
    return {
        holds: Path(name) for holds, name in names.items() if holds not in ("bids", "allocation")
    }


def _read(
    plan: Plan, names: dict[str, str], inputs: Mapping[str, bytes]
) -> tuple[Reading, list[str]]:
    """The plan alone decides what is read, so that a later release reads an old record as its own
    did. Whatever this release doubts is only told, even if it would stop a new sale."""
    sides = _sides(names)
    if named := make_options(**plan.options).files():
        raise InputError(f"the plan names a file for the {min(named)}, which no plan may")
    # A path has the system's own separator.
    inputs = {**inputs, **{str(Path(name)): data for name, data in inputs.items()}}
    found = examine(names["bids"], make_options(plan=plan, **sides), inputs)
    reading = found.reading or apply(names["bids"], plan, inputs, **sides)
    picked = [
        f"the plan leaves out rows by their {column.role} (the column {quoted(column.header)}), "
        "and not by a status; see that the sale's conditions allow that"
        for column in _columns_of_bids(plan)
        if column.role and (column.only or column.skip)
    ]
    return reading, picked + [_REMEDY.sub("", doubt.message) for doubt in found.doubts]
