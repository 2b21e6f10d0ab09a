"""From JSON to names, counts and amounts, refusing all that the format does not define."""

import re
from collections.abc import Set
from functools import cache
from math import gcd
from typing import Any, NoReturn, TypeVar

from checker.arithmetic import Amount, cost, divide, ratio
from checker.errors import Malformed, quote
from checker.work import charge

MAX_DIGITS = 500_000
MAX_COUNT = 10**100 - 1

T = TypeVar("T")
# The keys that lead to a value.
Place = tuple[str | int, ...]
POSITIVE = f"[1-9][0-9]{{0,{MAX_DIGITS - 1}}}"
AMOUNT = re.compile(f"(0|-?{POSITIVE})(?:/({POSITIVE}))?")
KINDS = {dict: "an object", list: "a list", str: "a string", bool: "true or false"}


def refuse(rule: str, place: Place, complaint: str) -> NoReturn:
    path = "".join(f"[{quote(key) if isinstance(key, str) else key}]" for key in place)
    raise Malformed(rule, f"{path or 'the certificate'} {complaint}")


def typed(value: Any, kind: type[T], place: Place) -> T:
    if type(value) is not kind:
        refuse("format.type", place, f"must be {KINDS[kind]}")
    return value


def record(value: Any, place: Place, keys: Set[str], optional: Set[str] = frozenset()) -> Any:
    """An object with exactly these keys, and perhaps optional ones."""
    if type(value) is not dict or (value.keys() != keys and value.keys() - optional != keys):
        for key in sorted(keys - typed(value, dict, place).keys()):
            refuse("format.keys", place, f"lacks the key {quote(key)}")
        unknown = min(value.keys() - keys - optional)
        refuse("format.keys", place, f"has the unknown key {quote(unknown)}")
    return value


def count(value: Any, place: Place) -> int:
    if type(value) is not int or not 0 <= value <= MAX_COUNT:
        refuse("format.count", place, "must be an integer from 0, of at most 100 digits")
    return value


def counts(value: Any, place: Place) -> dict[str, int]:
    for name, number in typed(value, dict, place).items():
        if type(number) is not int or not 0 <= number <= MAX_COUNT:
            count(number, (*place, name))
    return value  # type: ignore[no-any-return]


class Amounts(dict[str, Amount]):
    """The amount of each text, times `scale`. A text is parsed when it is first looked up."""

    def __init__(self, scale: int = 1) -> None:
        self.scale = scale

    def __missing__(self, text: str) -> Amount:
        match = AMOUNT.fullmatch(text)
        if not match:
            raise ValueError
        top, bottom = match.groups("1")
        if len(text) <= 80:
            numerator, denominator = int(top), int(bottom)
        else:
            bits = 4 * max(len(top), len(bottom))
            charge(cost(bits, bits))
            numerator, denominator = _integer(top), _integer(bottom)
        if match[2] == "1" or gcd(numerator, denominator) != 1:
            raise ValueError
        self[text] = number = ratio(numerator * self.scale, denominator)
        return number

    def one(self, value: Any, place: Place) -> Amount:
        try:
            return self[value]
        except (TypeError, ValueError):
            form = f"in lowest terms, of at most {MAX_DIGITS:,} digits each"
            refuse("format.amount", place, f'must be a string like "7" or "22/7", {form}')

    def each(self, value: Any, place: Place) -> dict[str, Amount]:
        """An object from names to amounts."""
        amounts = typed(value, dict, place).copy()
        try:
            for name, text in value.items():
                amounts[name] = self[text]
        except (TypeError, ValueError):
            self.one(text, (*place, name))
        return amounts

    def show(self, amount: Amount) -> str:
        """As the certificate would write it."""
        return show(divide(amount, self.scale))


def _integer(digits: str) -> int:
    """Like `int`, but in pieces that are under every limit that Python can put on digits."""
    if len(digits) <= 600:
        return int(digits)
    if digits[0] == "-":
        return -_integer(digits[1:])
    low = 1 << (len(digits) - 1).bit_length() - 1
    return _integer(digits[:-low]) * _power_of_ten(low) + _integer(digits[-low:])


@cache
def _power_of_ten(exponent: int) -> int:
    return int(10**exponent)


def show(amount: Amount) -> str:
    top, bottom = amount.numerator, amount.denominator
    common = gcd(top, bottom) if bottom.bit_length() < 10_000 else 1
    text = f"{_digits(abs(top) // common)}/{_digits(bottom // common)}".removesuffix("/1")
    return f"-{text}" if top < 0 else text


def _digits(number: int) -> str:
    """Of a long number, only the two ends are worked out: the middle takes quadratic time."""
    skipped = number.bit_length() * 30103 // 100000 - 40
    return str(number) if number < 10**80 else f"{number // 10**skipped}...{number % 10**20:020}"
