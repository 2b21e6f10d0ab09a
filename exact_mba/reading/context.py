"""What one reading carries from file to file: the options, the findings, the conventions seen."""

import re
import shlex
import warnings
from collections.abc import Collection, Mapping
from itertools import groupby, islice
from typing import NamedTuple, NoReturn

from exact_mba.base.amounts import Amount
from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.names import printable, quoted
from exact_mba.reading.options import Options

_MAX_FAULTS = 10
_MAX_LEFT_OUT = 40


class Column(NamedTuple):
    """What a column of a table was taken for. Positions count from 1."""

    table: str
    position: int
    header: str
    role: str


class LeftOut(NamedTuple):
    """A part of an input that has no role."""

    source: str
    what: str
    # What --ignore calls it, or "" if there is no need to warn of it.
    name: str = ""


class Unit(NamedTuple):
    """What a header says of its numbers: each is `multiple` for `per` copies."""

    title: str
    place: str
    multiple: Amount = 1
    per: int = 1
    # Whether it gives a unit at all, if only a currency.
    is_stated: bool = False


class Context:
    def __init__(self, options: Options, files: Mapping[str, bytes] | None = None) -> None:
        self.options = options
        # If given, the bytes of every path.
        self.files = files
        self.stdin_is_read = False
        # The option that names columns, for messages.
        self.columns_option = "--columns"

        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.faults: list[str] = []
        self.remedies: list[str] = []
        self.columns: list[Column] = []
        self.left_out: list[LeftOut] = []

        # The decimal mark that an earlier table showed, and where.
        self.decimal: tuple[str, str] | None = None
        # Where each currency was first seen.
        self.currencies: dict[str, str] = {}
        # What first spoke of each measure, such as kg.
        self.measures: dict[str, str] = {}
        # For each role of money that has a header.
        self.units: dict[str, Unit] = {}

    def note(self, message: str) -> None:
        self.notes.append(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            if not self.options.strict:
                warnings.warn(message, InputWarning, stacklevel=2)

    def remedy(self, options: str, effect: str) -> None:
        """Record the options that read the input in another way, which may be the one meant."""
        self.remedies.append(f"{options} {effect}")

    def fault(self, message: str) -> None:
        """Record an error and carry on, so that the user hears of several at once."""
        if len(self.faults) == _MAX_FAULTS:
            self.stop(f"there are more errors than these {_MAX_FAULTS}")
        self.faults.append(message)

    def stop(self, message: str) -> NoReturn:
        raise InputError("\n".join([*self.faults, message])) from None

    def stop_at_faults(self) -> None:
        if self.faults:
            raise InputError("\n".join(self.faults)) from None

    def close(self) -> None:
        """End a reading: one warning names all that was left out, and --strict has its say."""
        self.stop_at_faults()
        if unasked := [part for part in self.left_out if part.name]:
            self.warn(_left_out_warning(unasked))
        if self.options.strict and self.warnings:
            self.stop("\n".join([*self.warnings, "--strict makes each of these warnings an error"]))


def listed(names: Collection[object], most: int = 4) -> str:
    """The first few names, quoted."""
    shown = ", ".join(map(quoted, islice(names, most)))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def typed(text: str, in_quotes: bool = False) -> str:
    """An option's argument as it is to be typed. Double quotes suit every shell."""
    text = printable(text)
    if re.fullmatch(r"[\w./=,-]+", text) and not in_quotes:
        return text
    return shlex.quote(text) if re.search(r'["`\\!$]', text) else f'"{text}"'


def _left_out_warning(parts: list[LeftOut]) -> str:
    shown, more = parts[:_MAX_LEFT_OUT], len(parts) - _MAX_LEFT_OUT
    text = "; ".join(
        f"{source}: left out {', '.join(part.what for part in group)}"
        for source, group in groupby(shown, key=lambda part: part.source)
    )
    if more > 0:
        return f"{text}, and {more:,} more, which `inspect` lists"
    ignores = dict.fromkeys(f"--ignore {typed(part.name)}" for part in parts)
    return f"{text}; if that is right, {' '.join(ignores)} ends this warning"
