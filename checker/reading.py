"""From a file to JSON, and from JSON to values, refusing all that the format does not define."""

import gzip
import io
import json
import os
import re
import zlib
from collections.abc import Callable, Iterable, Set
from fractions import Fraction
from functools import lru_cache
from typing import Any, NoReturn, TypeVar

from checker.errors import Amount, Malformed, quote

MAX_BYTES = 2 * 2**30
# Past the free allowance, a compressed file may grow only so many times over.
FREE_BYTES, MAX_EXPANSION = 16 * 2**20, 100
MAX_DIGITS = 500_000
MAX_COUNT = 10**100 - 1
MAX_DENOMINATOR = 1 << 1_700_000  # of a sum; a little over MAX_DIGITS digits

T = TypeVar("T")
# The keys that lead to a value.
Place = tuple[str | int, ...]
POSITIVE = f"[1-9][0-9]{{0,{MAX_DIGITS - 1}}}"
AMOUNT = re.compile(f"(0|-?{POSITIVE})(?:/({POSITIVE}))?")


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_BYTES:
                raise Malformed("format.limit", f"the file has more than {MAX_BYTES:,} bytes")
            return _read_all(file, lambda: MAX_BYTES)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise Malformed("format.file", f"cannot be read: {reason}") from None


def parse(data: bytes) -> Any:
    try:
        return _load(unzipped(data).decode("utf-8-sig"))
    except RecursionError:
        raise Malformed("format.limit", "the JSON is nested deeper than the format is") from None
    except (OSError, EOFError, zlib.error, ValueError) as error:
        raise Malformed("format.json", f"not a whole JSON file in UTF-8: {error}") from None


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


def _load(text: str) -> Any:
    sizes = []

    def measure(entries: dict[str, Any]) -> dict[str, Any]:
        sizes.append(len(entries))
        return entries

    # Every key has a colon. So if as many keys are kept as there are colons, none was repeated.
    document = json.loads(text, object_hook=measure, parse_int=_json_integer)
    if sum(sizes) != text.count(":"):
        json.loads(text, object_pairs_hook=_refuse_repeats, parse_int=_json_integer)
    return document


@lru_cache(maxsize=2**10)
def _json_integer(text: str) -> int | None:
    """What cannot be a count is not converted. `count` refuses it where it stands."""
    return int(text) if len(text) <= 100 and text[0] != "-" else None


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> None:
    seen = set()
    for key, _ in pairs:
        if key in seen:
            raise Malformed("format.repeat", f"the key {quote(key)} occurs twice in one object")
        seen.add(key)


def refuse(rule: str, place: Place, complaint: str) -> NoReturn:
    path = "".join(f"[{quote(key) if isinstance(key, str) else key}]" for key in place)
    raise Malformed(rule, f"{path or 'the certificate'} {complaint}")


def typed(value: Any, kind: type[T], place: Place) -> T:
    if type(value) is not kind:
        name = {"dict": "an object", "list": "a list", "str": "a string"}[kind.__name__]
        refuse("format.type", place, f"must be {name}")
    return value


def record(value: Any, place: Place, keys: Set[str], optional: str = "") -> dict[str, Any]:
    """An object with exactly these keys, and perhaps the optional one."""
    entries = typed(value, dict, place)
    if entries.keys() != keys:
        for key in sorted(keys - entries.keys()):
            refuse("format.keys", place, f"lacks the key {quote(key)}")
        for key in sorted(entries.keys() - keys - ({optional} if optional else set())):
            refuse("format.keys", place, f"has the unknown key {quote(key)}")
    return entries


def table(value: Any, place: Place, read: Callable[[Any, Place], T]) -> dict[str, T]:
    """An object from names to whatever `read` reads."""
    return {name: read(entry, (*place, name)) for name, entry in typed(value, dict, place).items()}


def count(value: Any, place: Place) -> int:
    if type(value) is not int or not 0 <= value <= MAX_COUNT:
        refuse("format.count", place, "must be an integer from 0, of at most 100 digits")
    return value


def counts(value: Any, place: Place) -> dict[str, int]:
    numbers = typed(value, dict, place).values()
    quick = all(type(number) is int and 0 <= number <= MAX_COUNT for number in numbers)
    return dict(value) if quick else table(value, place, count)


def amount(value: Any, place: Place) -> Amount:
    try:
        return _amount(value)
    except (TypeError, ValueError):
        form = f"in lowest terms, of at most {MAX_DIGITS:,} digits each"
        refuse("format.amount", place, f'must be a string like "7" or "22/7", {form}')


def amounts(value: Any, place: Place) -> dict[str, Amount]:
    entries = typed(value, dict, place).copy()
    try:
        entries.update(zip(value, map(_amount, value.values()), strict=True))
        return entries
    except (TypeError, ValueError):
        return table(value, place, amount)  # slower, but it names the entry at fault


class _Known(dict[str, Amount]):
    """The amounts of the texts seen lately, since most bids occur many times."""

    def __missing__(self, text: str) -> Amount:
        if len(self) > 2**16:
            self.clear()
        self[text] = number = _parse_amount(text)
        return number


_amount = _Known().__getitem__


def _parse_amount(text: str) -> Amount:
    match = AMOUNT.fullmatch(text)
    if not match:
        raise ValueError
    numerator = -_integer(match[1][1:]) if text[0] == "-" else _integer(match[1])
    if not match[2]:
        return numerator
    denominator = _integer(match[2])
    fraction = Fraction(numerator, denominator)
    if denominator == 1 or fraction.denominator != denominator:
        raise ValueError
    return fraction


def _integer(digits: str) -> int:
    """Like `int`, but in pieces that are under every limit that Python can put on digits."""
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    shift: int = 10**half
    return _integer(digits[:-half]) * shift + _integer(digits[-half:])


def bounded(number: Amount) -> Amount:
    """Every running sum passes through here, since its denominator can grow with each term."""
    if number.denominator > MAX_DENOMINATOR:
        raise Malformed("format.limit", f"a sum's denominator has more than {MAX_DIGITS:,} digits")
    return number


def total(terms: Iterable[Amount]) -> Amount:
    result: Amount = 0
    for term in terms:
        result = bounded(result + term)
    return result
