"""Decimals for people to read, rounded in a stated direction so that they never overstate."""

import math
from fractions import Fraction

from exact_mba.base.amounts import Amount

_PLACES = 4
_SIGNIFICANT = 7


def rounded_down(amount: Amount) -> str:
    return _decimal(Fraction(amount), up=False)


def rounded_up(amount: Amount) -> str:
    return _decimal(Fraction(amount), up=True)


def percent_down(part: Amount, whole: Amount = 1) -> str:
    """`part` as a share of `whole`. It reads 100% only if it is; nothing of nothing is 100%."""
    share = Fraction(part) / whole if whole else Fraction(1)
    return _fixed(math.floor(share * 10 ** (_PLACES + 2)), _PLACES) + "%"


def _decimal(amount: Fraction, up: bool) -> str:
    if amount < 0:
        return "-" + _decimal(-amount, not up)
    direct = math.ceil if up else math.floor
    if amount == 0 or Fraction(1, 10**9) <= amount < 10**24:
        places = _PLACES
        while 0 < amount * 10**places < 10 ** (_PLACES - 1):
            places += 1
        return _fixed(direct(amount * 10**places), places)
    # mpmath only finds the exponent. The digits are rounded exactly.
    import mpmath

    exponent = int(mpmath.floor(mpmath.log10(mpmath.mpf(amount.numerator) / amount.denominator)))
    digits = direct(amount / Fraction(10) ** (exponent - _SIGNIFICANT))
    return f"{_fixed(digits, _SIGNIFICANT)}e{exponent:+d}"


def _fixed(digits: int, places: int) -> str:
    whole, decimals = divmod(digits, 10**places)
    return f"{whole:,}.{decimals:0{places}d}".rstrip("0").removesuffix(".")
