"""Exact rationals. Arithmetic on a long one is charged to the file's account before it is done.

An amount is a plain `int` if it is whole and short, and a `Ratio` otherwise. The two mix in +, −, *
and comparisons. There is no `/`, which on two `int`s would give a float: use `divide`.
"""

from math import gcd

from checker.work import charge

SHORT = 2**128


class Ratio:
    """Made by `ratio`. Never 0. A long one need not be in lowest terms, which takes a long gcd."""

    __slots__ = ("denominator", "long", "numerator")
    numerator: int
    denominator: int
    long: bool

    def __add__(self, other: "Amount") -> "Amount":
        b, d = self.denominator, other.denominator
        if self.long or (type(other) is Ratio and other.long):
            return _long_sum(self.numerator, b, other.numerator, d)
        return ratio(self.numerator * d + other.numerator * b, b * d)

    def __sub__(self, other: "Amount") -> "Amount":
        b, d = self.denominator, other.denominator
        if self.long or (type(other) is Ratio and other.long):
            return _long_sum(self.numerator, b, -other.numerator, d)
        return ratio(self.numerator * d - other.numerator * b, b * d)

    def __rsub__(self, other: int) -> "Amount":
        if self.long:
            return _long_sum(other, 1, -self.numerator, self.denominator)
        return ratio(other * self.denominator - self.numerator, self.denominator)

    def __mul__(self, other: "Amount") -> "Amount":
        if self.long or (type(other) is Ratio and other.long):
            return _long_product(
                self.numerator, self.denominator, other.numerator, other.denominator
            )
        return ratio(self.numerator * other.numerator, self.denominator * other.denominator)

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: "Amount") -> bool:  # type: ignore[override]
        return self._excess(other) == 0

    def __ne__(self, other: "Amount") -> bool:  # type: ignore[override]
        return self._excess(other) != 0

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
        if self.long or (type(other) is Ratio and other.long):
            return (self - other).numerator
        return self.numerator * other.denominator - other.numerator * self.denominator


Amount = int | Ratio


def ratio(numerator: int, denominator: int) -> Amount:
    """The denominator is positive."""
    long = denominator >= SHORT or abs(numerator) >= SHORT
    if not long:
        common = gcd(numerator, denominator)
        if common == denominator:
            return numerator // common
        numerator, denominator = numerator // common, denominator // common
    elif not numerator:
        return 0
    number = Ratio()
    number.numerator, number.denominator, number.long = numerator, denominator, long
    return number


def divide(x: Amount, y: Amount) -> Amount:
    """x / y, for y > 0."""
    if (type(x) is Ratio and x.long) or (type(y) is Ratio and y.long):
        return _long_product(x.numerator, x.denominator, y.denominator, y.numerator)
    return ratio(x.numerator * y.denominator, x.denominator * y.numerator)


def floor(x: Amount) -> Amount:
    if isinstance(x, int):
        return x
    if not x.long:
        return x.numerator // x.denominator
    bits = x.denominator.bit_length()
    charge(cost(max(x.numerator.bit_length() - bits, 0), bits))
    return ratio(x.numerator // x.denominator, 1)


def divisor(x: Amount, y: Amount) -> Amount:
    """The largest rational of which both are whole multiples."""
    a, b, c, d = x.numerator, x.denominator, y.numerator, y.denominator
    if _long(x) or _long(y):
        charge(4 * cost(_bits(a, b), _bits(c, d)))
    common = gcd(b, d)
    return ratio(gcd(a * (d // common), c * (b // common)), b * (d // common))


def cost(bits: int, other_bits: int) -> int:
    """The work of one operation on two numbers of these lengths, and of keeping its result."""
    return (bits + 1024) * (other_bits + 1024) >> 19


def _long(x: Amount) -> bool:
    return type(x) is Ratio and x.long


def _bits(numerator: int, denominator: int) -> int:
    return max(numerator.bit_length(), denominator.bit_length())


def _long_sum(a: int, b: int, c: int, d: int) -> Amount:
    """a / b + c / d, over the least common multiple of b and d."""
    charge(cost(_bits(a, b), _bits(c, d)))
    if b < d:
        a, b, c, d = c, d, a, b
    if d == 1:
        return ratio(a + c * b, b)
    times, rest = divmod(b, d)
    common = gcd(d, rest)
    # What the denominators share, often all of d, takes no work. That part is paid back.
    charge(-(common.bit_length() ** 2 >> 19))
    d //= common
    return ratio(a * d + c * (times * d + rest // common), b * d)


def _long_product(a: int, b: int, c: int, d: int) -> Amount:
    """(a / b) (c / d). A short factor is cancelled against a long one, which takes little time."""
    charge(cost(_bits(a, b), _bits(c, d)))
    if (b < SHORT) != (d < SHORT):
        one, other = gcd(a, d), gcd(c, b)
        if one > 1:
            a, d = a // one, d // one
        if other > 1:
            b, c = b // other, c // other
    return ratio(a * c, b * d)
