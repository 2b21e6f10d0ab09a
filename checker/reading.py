"""From a file to JSON."""

import gzip
import io
import json
import os
import zlib
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from checker.errors import Malformed, quote

MAX_BYTES = 2 * 2**30
# Past the free allowance, a compressed file may grow only so many times over.
FREE_BYTES, MAX_EXPANSION = 16 * 2**20, 100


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


def parse(data: bytes) -> Any:
    try:
        text = unzipped(data).decode("utf-8-sig")
        return json.loads(text, object_pairs_hook=format_repeat, parse_int=_integer)
    except (OSError, EOFError, zlib.error, ValueError) as error:
        raise Malformed("format.json", f"not a whole JSON file in UTF-8: {error}") from None
    except RecursionError:
        raise Malformed("format.limit", "the JSON is nested deeper than the format is") from None


@lru_cache(maxsize=2**10)
def _integer(text: str) -> int:
    """What cannot be a count becomes −1, which is refused wherever it stands."""
    return int(text) if len(text) <= 100 and text[0] != "-" else -1


def format_repeat(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise Malformed("format.repeat", f"the key {quote(key)} occurs twice in one object")
    return entries
