"""Exact amounts and counts, from text and from Python's number types, and back to text.

Digits go through FLINT, which has no limit like Python's 4,300 digits.
"""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

from flint import fmpq, fmpz

from exact_mba.base.errors import InputError
from exact_mba.base.limits import MAX_COUNT_DIGITS, MAX_DIGITS, MAX_EXPONENT
from exact_mba.base.names import quoted

# Whole amounts stay `int`, which is far quicker than `Fraction`.
Amount = int | Fraction

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?")
_RATIO = re.compile(r"([+-]?)([0-9]+) */ *([0-9]+)")
# As far as digits and exponent reach together.
_MAX_PART_DIGITS = MAX_DIGITS + MAX_EXPONENT + 1
TOO_LARGE = 10**_MAX_PART_DIGITS


def parse_amount(text: str) -> Amount:
    """Read `12`, `0.1`, `1.16e+05` or `22/7`. A message starts with the text at fault."""
    text = text.strip()
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent_sign, exponent = match.groups("")
        exponent = exponent.lstrip("0") or "0"
        if len(exponent) > 9 or int(exponent) > MAX_EXPONENT:
            raise InputError(f"{quoted(text)} has an exponent past the limit of {MAX_EXPONENT:,}")
        power = int(exponent_sign + exponent) - len(decimals)
        numerator = _integer(whole + decimals, text, MAX_DIGITS) * 10 ** max(power, 0)
        denominator = 10 ** max(-power, 0)
    elif match := _RATIO.fullmatch(text):
        sign = match[1]
        numerator, denominator = (_integer(match[k], text, _MAX_PART_DIGITS) for k in (2, 3))
        if denominator == 0:
            raise InputError(f"{quoted(text)} divides by zero")
    else:
        raise InputError(f"{quoted(text)} is not a number")
    return _ratio(-numerator if sign == "-" else numerator, denominator)


def to_amount(value: object) -> Amount:
    """The exact value of a number of any usual type. A float means its shortest decimal."""
    if type(value) is int and abs(value) < 2**63:
        return value
    if isinstance(value, str):
        return parse_amount(value)
    if isinstance(value, bool) or value is None:
        raise InputError(f"{value} is not a number")
    if isinstance(value, Integral | fmpz):
        return _ratio(int(value), 1)
    if isinstance(value, Rational | fmpq):
        return _ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal):
        return parse_amount(str(value))
    raise InputError(f"is a {type(value).__name__}, not a number")


def to_count(value: object) -> int:
    """A number of copies: whole and not negative, in whatever way it is written."""
    if type(value) is int and 0 <= value < 2**63:
        return value
    count = to_amount(value)
    if not isinstance(count, int) or count < 0:
        raise InputError(f"{quoted(exact_text(count))} is not a whole number of copies, 0 or more")
    if count >= 10**MAX_COUNT_DIGITS:
        raise InputError(f"has more than {MAX_COUNT_DIGITS} digits, the limit for copies")
    return count


def exact_text(amount: Amount) -> str:
    """`7` or `22/7`, at any length."""
    return fmpq_text(to_fmpq(amount))


def fmpq_text(number: fmpq) -> str:
    """Python prints short integers in half of FLINT's time, and long ones slowly or not at all."""
    if number.height_bits() > 1000:
        return str(number)
    numerator, denominator = int(number.p), int(number.q)
    return f"{numerator}/{denominator}" if denominator > 1 else str(numerator)


def to_fmpq(amount: Amount) -> fmpq:
    return fmpq(amount.numerator, amount.denominator)


def to_fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _integer(digits: str, text: str, limit: int) -> int:
    if len(digits) > limit:
        raise InputError(f"{quoted(text)} has more than {limit:,} digits, the limit")
    return int(digits) if len(digits) < 100 else int(fmpz(digits))


def _ratio(numerator: int, denominator: int) -> Amount:
    if abs(numerator) >= TOO_LARGE or denominator >= TOO_LARGE:
        raise InputError(f"has more than {_MAX_PART_DIGITS:,} digits, the limit")
    if numerator % denominator == 0:
        return numerator // denominator
    return Fraction(numerator, denominator)
