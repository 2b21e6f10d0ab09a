"""Exact rationals that pay for their own arithmetic.

An amount is a plain `int` if it is whole and short, and a `Ratio` otherwise. The two mix in +, −, *
and comparisons. There is no `/`, which on two `int`s would give a float: use `divide`.
"""

from math import gcd

from checker.work import charge

SHORT = 2**256
# A number's size is this, plus 1 for each 64 bits if it is long. An operation costs size² / 128.
LEAST_SIZE = 16


class Ratio:
    """Made by `ratio`. Never 0. A long one need not be in lowest terms, which takes a long gcd."""

    __slots__ = ("denominator", "numerator", "size")
    numerator: int
    denominator: int
    size: int

    def __add__(self, other: "Amount") -> "Amount":
        return _sum(self, other, 1)

    def __sub__(self, other: "Amount") -> "Amount":
        return _sum(self, other, -1)

    def __rsub__(self, other: "Amount") -> "Amount":
        return _sum(other, self, -1)

    def __neg__(self) -> "Ratio":
        charge(self.size >> 4)
        other = Ratio()
        other.numerator, other.denominator, other.size = (
            -self.numerator,
            self.denominator,
            self.size,
        )
        return other

    def __mul__(self, other: "Amount") -> "Amount":
        charge(self.size * getattr(other, "size", LEAST_SIZE) >> 7)
        return _product(self.numerator, self.denominator, other.numerator, other.denominator)

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: "Amount") -> bool:  # type: ignore[override]
        return self._excess(other) == 0

    def __lt__(self, other: "Amount") -> bool:
        return self._excess(other) < 0

    def __le__(self, other: "Amount") -> bool:
        return self._excess(other) <= 0

    def __gt__(self, other: "Amount") -> bool:
        return self._excess(other) > 0

    def __ge__(self, other: "Amount") -> bool:
        return self._excess(other) >= 0

    def _excess(self, other: "Amount") -> int:
        """A number with the sign of self − other."""
        if self.size == getattr(other, "size", LEAST_SIZE) == LEAST_SIZE:
            return self.numerator * other.denominator - other.numerator * self.denominator
        return _sum(self, other, -1).numerator


Amount = int | Ratio


def ratio(numerator: int, denominator: int) -> Amount:
    """The denominator is positive."""
    if denominator < SHORT and abs(numerator) < SHORT:
        common = gcd(numerator, denominator)
        if common == denominator:
            return numerator // common
        numerator, denominator, size = numerator // common, denominator // common, LEAST_SIZE
    elif numerator:
        size = size_of(max(numerator.bit_length(), denominator.bit_length()))
    else:
        return 0
    number = Ratio()
    number.numerator, number.denominator, number.size = numerator, denominator, size
    return number


def size_of(bits: int) -> int:
    return LEAST_SIZE + bits // 64


def cost(x: Amount, y: Amount) -> int:
    return getattr(x, "size", LEAST_SIZE) * getattr(y, "size", LEAST_SIZE) >> 7


def _sum(x: Amount, y: Amount, sign: int) -> Amount:
    charge(cost(x, y))
    common = gcd(x.denominator, y.denominator)
    left, right = x.denominator // common, y.denominator // common
    if common >= SHORT:
        # What the denominators share took no work, and takes none below. That part is paid back.
        shared = common.bit_length() // 64
        charge(-(shared * shared >> 7))
    return ratio(x.numerator * right + sign * y.numerator * left, left * y.denominator)


def _product(a: int, b: int, c: int, d: int) -> Amount:
    """(a / b) (c / d). A short factor is cancelled against a long one, which takes little time."""
    if (b < SHORT) != (d < SHORT):
        one, other = gcd(a, d), gcd(c, b)
        a, b, c, d = a // one, b // other, c // other, d // one
    return ratio(a * c, b * d)


def divide(x: Amount, y: Amount) -> Amount:
    """x / y, for y > 0."""
    charge(cost(x, y))
    return _product(x.numerator, x.denominator, y.denominator, y.numerator)


def floor(x: Amount) -> Amount:
    if isinstance(x, int):
        return x
    charge(cost(x, x))
    return ratio(x.numerator // x.denominator, 1)


def divisor(x: Amount, y: Amount) -> Amount:
    """The largest rational of which both are whole multiples."""
    charge(4 * cost(x, y))
    common = gcd(x.denominator, y.denominator)
    left, right = x.denominator // common, y.denominator // common
    return ratio(gcd(x.numerator * right, y.numerator * left), left * y.denominator)
