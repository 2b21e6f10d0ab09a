"""What one reading carries from file to file: the options, the findings, the conventions seen."""

import os
import warnings
from collections.abc import Collection, Mapping
from itertools import islice
from typing import NoReturn

import attrs

from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.names import quoted
from exact_mba.reading.options import Options
from exact_mba.reading.sources.files import FilePath, label_of, read_raw, unpacked

_MAX_FAULTS = 10


@attrs.define
class Context:
    options: Options
    files: Mapping[str, bytes] | None = None
    # Whether a message may offer an input option as its remedy. An allocation has none.
    takes_options: bool = True
    notes: list[str] = attrs.Factory(list)
    faults: list[str] = attrs.Factory(list)
    # The decimal mark that an earlier table showed, and where.
    decimal: tuple[str, str] | None = None
    # Where each currency, and each multiple such as "thousands", was first seen.
    currencies: dict[str, str] = attrs.Factory(dict)
    multiples: dict[str, str] = attrs.Factory(dict)
    stdin_is_read: bool = False

    def content(self, path: FilePath) -> bytes:
        name = os.fspath(path)
        if name == "-":
            if self.stdin_is_read:
                self.stop("standard input can stand for only one file")
            self.stdin_is_read = True
        raw = read_raw(path) if self.files is None else self.files[name]
        return unpacked(raw, label_of(path))

    def note(self, message: str) -> None:
        self.notes.append(message)

    def warn(self, message: str) -> None:
        warnings.warn(message, InputWarning, stacklevel=2)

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


def listed(names: Collection[object], most: int = 4) -> str:
    """The first few names, quoted."""
    shown = ", ".join(map(quoted, islice(names, most)))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
