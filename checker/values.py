"""From JSON to names, counts and amounts, refusing all that the format does not define.

An amount is an `int` or a `Fraction`. Python's `/` would make a float of two `int`s, so the rules
divide with `Amounts.divide` and `quotient` alone.
"""

import re
from collections.abc import Callable, Set
from fractions import Fraction
from functools import cache
from typing import Any, NoReturn, TypeVar

from checker.errors import Malformed, quote

MAX_DIGITS = 500_000

T = TypeVar("T")
Amount = int | Fraction
# `Fraction`, or a faster type with the same arithmetic, which a caller may lend.
Rational = Callable[[int, int], Fraction]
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


def count(value: Any, place: Place, least: int = 0) -> int:
    """The parser has made every integer of over 100 digits negative."""
    if type(value) is not int or value < least:
        refuse("format.count", place, f"must be an integer from {least}, of at most 100 digits")
    return value


def counts(value: Any, place: Place) -> dict[str, int]:
    """An object from names to counts."""
    for name, number in typed(value, dict, place).items():
        if type(number) is not int or number < 0:
            count(number, (*place, name))
    return value  # type: ignore[no-any-return]


class Amounts(dict[str, Amount]):
    """The amount of each text, times `scale`. A text is parsed when it is first looked up."""

    def __init__(self, rational: Rational, scale: int = 1) -> None:
        self.rational, self.scale = rational, scale

    def __missing__(self, text: str) -> Amount:
        match = AMOUNT.fullmatch(text)
        if not match or match[2] == "1":
            raise ValueError
        if not match[2]:
            self[text] = whole = _integer(text) * self.scale
            return whole
        number = self.rational(_integer(match[1]), denominator := _integer(match[2]))
        if number.denominator != denominator:
            raise ValueError
        number = number if self.scale == 1 else number * self.scale
        self[text] = amount = number if self.scale % denominator else int(number.numerator)
        return amount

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

    def divide(self, x: Amount, y: Amount) -> Fraction:
        return self.rational(x, y) if type(x) is type(y) is int else x / y  # type: ignore

    def show(self, amount: Amount) -> str:
        """As the certificate would write it."""
        return show(self.divide(amount, self.scale))


def quotient(x: Amount, y: Amount = 1) -> int:
    """floor(x / y)."""
    if type(x) is int and type(y) is int:
        return x // y
    return int(x.numerator * y.denominator // (x.denominator * y.numerator))


def as_fraction(amount: Amount) -> Fraction:
    return Fraction(int(amount.numerator), int(amount.denominator))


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
    top, bottom = int(amount.numerator), int(amount.denominator)
    text = f"{_digits(abs(top))}/{_digits(bottom)}".removesuffix("/1")
    return f"-{text}" if top < 0 else text


def _digits(number: int) -> str:
    """Of a long number, only the two ends are worked out: the middle takes quadratic time."""
    skipped = number.bit_length() * 30103 // 100000 - 40
    return str(number) if number < 10**80 else f"{number // 10**skipped}...{number % 10**20:020}"
