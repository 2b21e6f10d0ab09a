"""From a file to JSON."""

import gzip
import io
import json
import os
import re
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from checker.errors import Malformed, quote
from checker.work import ACCOUNT, charge

MAX_BYTES = 2 * 2**30
# Past the free allowance, a compressed file may grow only so many times over.
FREE_BYTES, MAX_EXPANSION = 16 * 2**20, 100
SECTION_WORK = 20

# The bytes that neither begin a JSON value nor grow when a name is stored or escaped.
_CHEAP = bytes(byte for byte in range(0x7F) if byte not in b",:[{")
_MARK = re.compile(r"[ \t\n\r]*(.?)[ \t\n\r]*", re.DOTALL)


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_BYTES:
                raise Malformed("format.limit", f"the file has more than {MAX_BYTES:,} bytes")
            return _read_all(file, lambda: MAX_BYTES)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise Malformed("format.file", f"cannot be read: {reason}") from None


def unzipped(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    packed = io.BytesIO(data)
    stream = gzip.GzipFile(fileobj=packed)
    return _read_all(stream, lambda: min(MAX_BYTES, max(FREE_BYTES, MAX_EXPANSION * packed.tell())))


def _read_all(stream: io.BufferedIOBase, limit: Callable[[], int]) -> bytes:
    data = io.BytesIO()
    while chunk := stream.read(2**20):
        data.write(chunk)
        if data.tell() > limit():
            raise Malformed("format.limit", f"the content has more than {limit():,} bytes")
    return data.getvalue()


def parse(data: bytes, known: tuple[str, Any] | None = None) -> Any:
    """`known` is the text of an object and what it parses to. A section of that text is not parsed
    again."""
    try:
        return _document(_paid_for(unzipped(data)).decode("utf-8-sig"), known)
    except (OSError, EOFError, zlib.error, ValueError) as error:
        raise Malformed("format.json", f"not a whole JSON file in UTF-8: {error}") from None


def _paid_for(content: bytes) -> bytes:
    marks = content.translate(None, _CHEAP)
    ACCOUNT.get().values = len(marks)
    charge(len(content) // 8 + len(marks) + marks.count(b"[") + 2 * marks.count(b"{"))
    return content


def _document(text: str, known: tuple[str, Any] | None) -> Any:
    """The outer object is read here, one section at a time."""

    def past(marks: str, position: int) -> tuple[str, int]:
        found = _MARK.match(text, position)
        if not found or found[1] not in marks.split():
            raise json.JSONDecodeError(f"Expecting {marks}", text, position)
        return found[1], found.end()

    if not re.match(r'[ \t\n\r]*\{[ \t\n\r]*"', text):
        return json.loads(text, parse_int=_json_integer)  # no object with a key, so no certificate
    sections = []
    mark, position = past("{", 0)
    while mark != "}":
        charge(SECTION_WORK)
        past('"', position)
        key, position = _value(text, position)
        _, position = past(":", position)
        if known and text.startswith(known[0], position):
            section, position = known[1], position + len(known[0])
        else:
            section, position = _value(text, position)
        sections.append((key, section))
        mark, position = past(", }", position)
    if position < len(text):
        raise json.JSONDecodeError("Extra data", text, position)
    return _without_repeats(sections)


def _value(text: str, start: int) -> tuple[Any, int]:
    """The JSON value that starts here, and where it ends."""
    keys = 0

    def measure(entries: dict[str, Any]) -> dict[str, Any]:
        nonlocal keys
        keys += len(entries)
        return entries

    decoder = json.JSONDecoder(object_hook=measure, parse_int=_json_integer)
    value, end = decoder.raw_decode(text, start)
    # Every key has a colon. So if as many keys are kept as there are colons, none was repeated.
    if keys != text.count(":", start, end):
        del value
        decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=_json_integer)
        value, end = decoder.raw_decode(text, start)
    return value, end


@lru_cache(maxsize=2**10)
def _json_integer(text: str) -> int:
    """What cannot be a count becomes −1, which is refused wherever it stands."""
    return int(text) if len(text) <= 100 and text[0] != "-" else -1


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = {}
    for key, value in pairs:
        if key in entries:
            raise Malformed("format.repeat", f"the key {quote(key)} occurs twice in one object")
        entries[key] = value
    return entries
