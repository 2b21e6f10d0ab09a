"""Checking all of a record, and the one verdict on it. Nothing in a record is run or unpacked."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, printable, quoted
from exact_mba.certifying.checking import verified_document
from exact_mba.certifying.claims import CheckError, Malformed, Rejected, verdict
from exact_mba.certifying.verified import Verified
from exact_mba.export.accounts import Accounts
from exact_mba.record.bag import open_bag
from exact_mba.record.inputs import FOLDER, PLAN, Reread, reread
from exact_mba.record.making import (
    CERTIFICATE,
    CHECKER,
    NOTICES,
    README,
    REPORT,
    SALT,
    SPECIFICATION,
    compared,
    software,
    tools,
)
from exact_mba.record.tables import compare_table, makers
from exact_mba.report.background import Background, Compared, background_of
from exact_mba.report.left_out import ranked
from exact_mba.report.notice import addressees, file_names

_REQUIRED = CERTIFICATE, PLAN, REPORT, README, SALT, SPECIFICATION, f"{CHECKER}__main__.py"
_TABLES = "awards", "bills"
_NAMED, _ROWS_NAMED, _DEPARTURES = 5, 12, 40


class Verdict(NamedTuple):
    """All its text is safe on a terminal."""

    sha256: str
    # The sale's title and date, if the plan has them.
    title: str
    proved: list[str]
    compared: list[str]
    left_out: list[str]
    not_checked: list[str]
    warnings: list[str]

    def lines(
        self, confirmed: Collection[str] = (), unconfirmed: Collection[str] = ()
    ) -> list[str]:
        """With what the auditor's own files and options have shown, and what they have not."""
        parts = {
            "Proved": self.proved,
            "Compared": [*self.compared, *confirmed],
            "The plan leaves out, converts or adds": self.left_out or ["Nothing."],
            "Doubts": self.warnings,
            "Not checked": [*unconfirmed, *self.not_checked],
        }
        lines = [self.title] * bool(self.title)
        for heading, sentences in parts.items():
            lines += [f"{heading}:", *(f"  {sentence}" for sentence in sentences)] * bool(sentences)
        return [*lines, f"SHA-256 of the record: {self.sha256}"]


class Record(NamedTuple):
    """A record that has passed."""

    verified: Verified
    background: Background
    compared: Compared
    verdict: Verdict
    inputs: Reread


def check_record(
    data: bytes, work_limit: bool = True, meanwhile: Callable[[], object] = lambda: None
) -> Record:
    """Raises Rejected if a claim is false or its files disagree, and Malformed if it is no record
    or is past a limit. `meanwhile` is called while the certificate is checked on the other core."""
    files, info = open_bag(data)
    tables = _require_its_files(files)
    try:
        document, claims = verified_document(files[CERTIFICATE], work_limit, meanwhile)
    except CheckError as error:
        raise type(error)(error.rule, f"{CERTIFICATE}: {error.message}") from None
    try:
        verified = Verified(document, claims, work_limit)
        inputs = reread(files, verified)
        background = background_of(inputs.reading)
        made = dict(zip(tables, makers(verified, background).values(), strict=True))
    except InputError as error:
        raise Malformed("record.limit", str(error)) from None
    is_our_own = software() in info
    reworded = [
        name for name in tables if not compare_table(name, files[name], made[name], is_our_own)
    ]
    pages = _notices(files, verified, background, is_our_own)
    words = background.words
    found = Verdict(
        sha256=hashlib.sha256(data).hexdigest(),
        title=printable(", ".join(filter(None, [words.title, words.date]))),
        proved=verdict(claims),
        compared=_compared(inputs, tables),
        left_out=_departures(inputs, _rows_left_out(verified, background)),
        not_checked=_not_checked(
            files, pages, reworded, verified.audit and "allocation" not in inputs.names
        ),
        warnings=inputs.doubts,
    )
    return Record(verified, background, compared(inputs), found, inputs)


def _require_its_files(files: Mapping[str, bytes]) -> list[str]:
    """Gives the names of the tables."""
    tables = [f"{stem}.csv" if f"{stem}.csv" in files else f"{stem}.xlsx" for stem in _TABLES]
    for name in (*_REQUIRED, *tables):
        if name not in files:
            raise Rejected("record.files", f"{name} is missing")
    for name in sorted(files.keys() - {*_REQUIRED, *tables}):
        is_notice = name.startswith(NOTICES) and name.endswith(".html")
        if not (
            is_notice
            or name.startswith(FOLDER)
            or (name.startswith(CHECKER) and name.endswith(".py"))
        ):
            raise Rejected("record.files", f"{quoted(name)} is no part of a record")
    return tables


def _notices(
    files: Mapping[str, bytes], verified: Verified, background: Background, is_our_own: bool
) -> str:
    """What the verdict calls the notices. Another release may name them in another way."""
    agents = addressees(verified, background)
    due = {NOTICES + name for name in file_names(agents)}
    found = {name for name in files if name.startswith(NOTICES)}
    text = counted(len(found), "notice")
    if found == due:
        return text
    faults = {"missing": due - found, "for nobody in the sale": found - due}
    fault = "; ".join(f"{what}: {_some(names)}" for what, names in faults.items() if names)
    if is_our_own or len(found) < len(verified.ledger.agents):
        raise Rejected("record.files", f"its notices are not one for each agent ({fault})")
    return f"{text} (by their names, {fault})"


def _compared(inputs: Reread, tables: list[str]) -> list[str]:
    names = {holds: printable(name) for holds, name in inputs.names.items()}
    allocation = names.pop("allocation", None)
    sale = " and ".join(dict.fromkeys(names.values()))
    return [
        f"The certificate's bids, terms and rules are those in {sale}, read as {PLAN} says:",
        *(f"  {note}" for note in inputs.reading.notes[:_DEPARTURES]),
        *([f"Its awards are those in {allocation}."] if allocation else []),
        f"The figures in {' and '.join(tables)} are the certificate's.",
    ]


def _departures(inputs: Reread, rows_left_out: list[str]) -> list[str]:
    """The plan is its maker's word, so this is all in it that the inputs do not say themselves."""
    plan, lines = inputs.reading.plan, inputs.reading.departures()
    if len(lines) > _DEPARTURES:
        more = f"and {len(lines) - _DEPARTURES:,} more, which `inspect --plan` lists"
        lines = [*lines[:_DEPARTURES], more]
    lines += rows_left_out
    if plan.options:
        options = ", ".join(f"{key} = {quoted(value)}" for key, value in plan.options.items())
        lines.append(f"It states what is in no input: {options}")
    if words := {key: word for key, word in plan.words.items() if key not in ("title", "date")}:
        lines.append(
            f"Its words for the pages: {', '.join(f'{k} = {quoted(w)}' for k, w in words.items())}"
        )
    return lines


def _rows_left_out(verified: Verified, background: Background) -> list[str]:
    """In the report's order: those that are likeliest to have won come first."""
    named = [row for row in background.left_out if row.agent]
    rows = ranked(named, background, Accounts(verified)) if named else []
    shown = rows[:_ROWS_NAMED]
    lines = [
        f"  agent {quoted(row.agent)} on item {quoted(row.item)} at {quoted(row.written)}: "
        + printable(row.reason)
        for row in shown
    ]
    if len(rows) > len(shown):
        lines.append(f"  and {len(rows) - len(shown):,} more, which the notices list")
    heading = "These rows do not count. Only the record's maker vouches for the reason:"
    return [heading, *lines] if rows else []


def _not_checked(
    files: Mapping[str, bytes], notices: str, reworded: list[str], lacks_allocation: bool
) -> list[str]:
    ours = tools()
    theirs = {
        name: data
        for name, data in files.items()
        if name.startswith(CHECKER) or name == SPECIFICATION
    }
    differing = {name for name in ours | theirs if ours.get(name) != theirs.get(name)}
    likeness = (
        f"differ from this release's in {_some(differing)}"
        if differing
        else "are this release's own"
    )
    lines = [
        f"The pages are not compared: {REPORT} and {notices}. `exact_mba report RECORD -o "
        "FILE.html` makes the report anew, and with `--agent NAME` a notice.",
        f"{README} and {SALT} are not compared. {CHECKER} is never run; it and "
        f"{SPECIFICATION} {likeness}.",
    ]
    if reworded:
        lines.append(
            f"The reasons and the layout in {' and '.join(reworded)} are not compared: they differ "
            "from this release's, and the record says that another made it."
        )
    if lacks_allocation:
        lines.append(
            "The audited awards are only in the certificate: the record has no file of them."
        )
    return [*lines, "Who made the record, and when. A signature or a published SHA-256 shows that."]


def _some(names: Collection[str]) -> str:
    shown = ", ".join(map(quoted, sorted(names)[:_NAMED]))
    return shown if len(names) <= _NAMED else f"{shown} and {len(names) - _NAMED:,} more"
