"""Amounts for people to read: exact, or rounded in a stated direction so as never to overstate."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

from flint import fmpz

from exact_mba.base.amounts import Amount, exact_text

_PLACES = 4
_SIGNIFICANT = 7
# Past this many digits on either side of the point, zeros are written as an exponent.
_POSITIONS = 24
_BRIEF_CHARACTERS = 40


class Sale(Protocol):
    """Columns of amounts over one denominator, as a `Ledger` has them."""

    @property
    def scale(self) -> int: ...
    @property
    def budget(self) -> Any: ...
    @property
    def reserve(self) -> Any: ...
    @property
    def bid(self) -> Any: ...


class Money:
    """Writes the amounts of one sale: with the fewest decimals that fit all, and two if any."""

    def __init__(self, *denominators: int) -> None:
        places = max((_decimal_part(denominator)[0] for denominator in denominators), default=0)
        # One very fine amount does not give all others its zeros.
        self.places = max(places, 2) if 0 < places <= _POSITIONS else 0

    @classmethod
    def of(cls, sale: Sale) -> "Money":
        if sale.scale == 1:
            return cls()
        amounts = {n for column in (sale.budget, sale.reserve, sale.bid) for n in column.tolist()}
        if set(map(type, amounts)) == {int}:
            amounts = {math.gcd(*amounts)}
        return cls(*{Fraction(amount, sale.scale).denominator for amount in amounts})

    def of_prices(self, unit: Amount) -> "Money":
        """For prices in the file's unit, where one copy is `unit` of that. The decimals that the
        price of a tenth needs are not those of the whole."""
        return self if unit == 1 else Money(100 if self.places else 1)

    def __call__(self, amount: Amount) -> str:
        """Exact at any length: `6,272.50`, or `20/3` if it has no finite decimal."""
        numerator, denominator = amount.numerator, amount.denominator
        places, rest = _decimal_part(denominator)
        if rest > 1:
            return exact_text(amount)
        if places <= _POSITIONS and abs(numerator) // denominator < 10**_POSITIONS:
            places = max(places, self.places)
            return _fixed(numerator * 10**places // denominator, places, least=places)
        digits = exact_text(abs(amount) * 10**places)
        mantissa = f"{digits[0]}.{digits[1:]}".rstrip("0").removesuffix(".")
        if len(mantissa) > _POSITIONS:
            return self.plain(amount.numerator, amount.denominator)
        return f"{'-' * (amount < 0)}{mantissa}e{len(digits) - 1 - places:+d}"

    def brief(self, amount: Amount) -> str:
        """Exact, unless that is too long for a table or a sentence. Then it says `about`."""
        text = self(amount)
        return text if len(text) <= _BRIEF_CHARACTERS else f"about {rounded_down(amount)}"

    def down(self, amount: Amount, marked: bool = False) -> str:
        """A short decimal that is at most the amount. Mark it, unless it follows "at least"."""
        return self._rounded(amount, up=False, mark=" (rounded down)" * marked)

    def up(self, amount: Amount, marked: bool = False) -> str:
        """A short decimal that is at least the amount. Mark it, unless it follows "at most"."""
        return self._rounded(amount, up=True, mark=" (rounded up)" * marked)

    def plain(self, numerator: Amount, denominator: int = 1) -> str:
        """Exact, with no separator or exponent, for a program or a spreadsheet to read."""
        places = self.places
        digits, rest = divmod(numerator * 10**places, denominator)
        if rest:
            amount = Fraction(numerator, denominator)
            places, rest = _decimal_part(amount.denominator)
            if rest > 1:
                return exact_text(amount)
            digits = int(amount * 10**places)
        text = str(abs(digits) if abs(digits) < 10**100 else fmpz(abs(digits))).zfill(places + 1)
        sign = "-" if digits < 0 else ""
        return f"{sign}{text[:-places]}.{text[-places:]}" if places else f"{sign}{text}"

    def _rounded(self, amount: Amount, up: bool, mark: str) -> str:
        least = self.places
        if 10**least % amount.denominator == 0 and len(self(amount)) <= _BRIEF_CHARACTERS:
            return self(amount)
        decimal = _decimal(amount, up, least)
        return decimal if decimal == _decimal(amount, not up, least) else f"{decimal}{mark}"


def rounded_down(amount: Amount) -> str:
    return _decimal(amount, up=False)


def rounded_up(amount: Amount) -> str:
    return _decimal(amount, up=True)


def percent_down(part: Amount, whole: Amount = 1) -> str:
    """`part` as a share of `whole`. It reads 100% only if it is; nothing of nothing is 100%."""
    share = Fraction(part) / whole if whole else Fraction(1)
    return _fixed(math.floor(share * 10 ** (_PLACES + 2)), _PLACES) + "%"


def has_finite_decimal(denominator: int) -> bool:
    return _decimal_part(denominator)[1] == 1


@lru_cache(maxsize=256)
def _decimal_part(denominator: int) -> tuple[int, int]:
    """The decimals that a denominator's twos and fives need, and what is left of it."""
    twos = (denominator & -denominator).bit_length() - 1
    odd = fmpz(denominator >> twos)
    fives = odd.gcd(fmpz(5) ** odd.bit_length())
    return max(twos, round(math.log(int(fives), 5))), int(odd // fives)


def _decimal(amount: Amount, up: bool, least: int = 0) -> str:
    if amount < 0:
        return "-" + _decimal(-amount, not up, least)
    direct = math.ceil if up else math.floor
    if amount == 0 or Fraction(1, 10**9) <= amount < 10**_POSITIONS:
        places = max(_PLACES, least)
        while 0 < amount * 10**places < 10 ** (_PLACES - 1):
            places += 1
        return _fixed(direct(amount * 10**places), places, least)
    # mpmath only finds the exponent. The digits are rounded exactly.
    import mpmath

    exponent = int(mpmath.floor(mpmath.log10(mpmath.mpf(amount.numerator) / amount.denominator)))
    digits = direct(amount / Fraction(10) ** (exponent - _SIGNIFICANT))
    return f"{_fixed(digits, _SIGNIFICANT)}e{exponent:+d}"


def _fixed(digits: int, places: int, least: int = 0) -> str:
    """`digits / 10^places`, without the final zeros past the first `least` decimals."""
    whole, rest = divmod(abs(digits), 10**places)
    decimals = f"{rest:0{places}d}".rstrip("0").ljust(least, "0")
    return f"{'-' * (digits < 0)}{whole:,}.{decimals}".removesuffix(".")
