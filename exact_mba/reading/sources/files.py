"""Bytes from a file or from standard input, within the limits on size."""

import io
import os
import re
import sys
from itertools import chain
from typing import Any, BinaryIO

from exact_mba.base.errors import InputError
from exact_mba.base.limits import (
    FREE_CELLS,
    FREE_EXPANSION_BYTES,
    MAX_EXPANSION,
    MAX_EXPONENT,
    MAX_FILE_BYTES,
)
from exact_mba.base.names import printable

FilePath = str | os.PathLike[str]

_DIGITS = bytes.maketrans(b"123456789E", b"000000000e")
_CHUNK = 2**22
_OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"SQLite format 3\x00": "an SQLite database",
    b"\x1f\x8b": "compressed twice",
    b"\xfd7zXZ\x00": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"BZh91AY&SY": "compressed with bzip2",
}


class Room:
    """The cells and characters that a whole file may expand to. Ask before they are made.

    A row counts as two cells, and a number such as 1e400 as the digits that it stands for.
    """

    def __init__(self, label: str, stored: int) -> None:
        self.label, extra = label, MAX_EXPANSION * stored
        self.cells, self._characters = FREE_CELLS + extra, FREE_EXPANSION_BYTES + extra

    def take(self, cells: int = 0, rows: int = 0, characters: int = 0) -> None:
        self.cells -= cells + 2 * rows
        self._characters -= characters
        if min(self.cells, self._characters) < 0:
            raise InputError(
                f"{self.label} expands to more {'cells' if self.cells < 0 else 'characters'} than "
                "a file of its size may, and so is past the limit; if it is genuine, write it out "
                "in full as an uncompressed CSV file"
            )


def exponent_digits(text: str) -> int:
    """How many digits the long exponents in a text stand for, as far as those are allowed."""
    if b"e000" not in text.encode(errors="replace").translate(_DIGITS, b"+-"):
        return 0
    found = (re.findall(rf"{e}(?<=[0-9.]{e})[-+]?0*+([0-9]{{3,5}})\b", text) for e in "eE")
    return sum(n for n in map(int, chain.from_iterable(found)) if n <= MAX_EXPONENT)


def label_of(path: FilePath) -> str:
    """What messages call the file."""
    name = os.fspath(path)
    return "standard input" if name == "-" else printable(name)


def read_raw(path: FilePath) -> bytes:
    """The bytes as they are stored. The path "-" is standard input."""
    label = label_of(path)
    try:
        if os.fspath(path) == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            return _read_stream(sys.stdin.buffer, label)
        with open(path, "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size, label)
            return _read_stream(file, label)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {label}: {getattr(error, 'strerror', 0) or error}") from None


def read_open(file: Any, label: str) -> bytes | str:
    """The rest of a file that is open, in whichever mode."""
    try:
        content: bytes | str = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {label}: {error}") from None
    _check_size(len(content), label)
    return content


def unpacked(raw: bytes, label: str) -> bytes:
    """The content, decompressed if it is gzipped. What a file is does not depend on its name."""
    data = _gunzipped(raw, label) if raw.startswith(b"\x1f\x8b") else raw
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{label} is {kind}; save it as CSV, .xlsx or JSON")
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def check_expansion(size: int, packed: int, label: str, free: int = FREE_EXPANSION_BYTES) -> None:
    _check_size(size, label)
    if size > max(free, MAX_EXPANSION * packed):
        raise InputError(
            f"{label} expands to more than {MAX_EXPANSION} times its size, the limit for "
            "compressed data; if it is genuine, give it as an uncompressed CSV or JSON file"
        )


def _check_size(size: int, label: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{label} holds more than {MAX_FILE_BYTES:,} bytes, the limit")


def _read_stream(stream: BinaryIO, label: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        _check_size(content.tell(), label)
    return content.getvalue()


def _gunzipped(raw: bytes, label: str) -> bytes:
    import gzip
    import zlib

    packed, content = io.BytesIO(raw), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=packed) as stream:
            while chunk := stream.read(_CHUNK):
                content.write(chunk)
                # Against the bytes consumed so far, so that a long bomb ends as soon as a short.
                check_expansion(content.tell(), packed.tell(), label)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{label} is a damaged or cut-off gzip file ({error})") from None
    return content.getvalue()
