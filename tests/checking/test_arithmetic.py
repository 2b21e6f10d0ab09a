"""The checker's own numbers, against Python's fractions."""

import math
import operator
import random
from fractions import Fraction

import pytest

from checker.arithmetic import SHORT, cost, divide, divisor, floor, ratio
from checker.values import Amounts
from checker.work import ACCOUNT
from tests.checking.support import exact

COMPARISONS = operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge


def pairs():
    """Short and long, whole and not, equal and not, and often not in lowest terms."""
    rng = random.Random(1)

    def part():
        return rng.choice([1, 1, 3, SHORT - 1, SHORT, 7**400]) * rng.choice([1, 1, 2, 6])

    for _ in range(600):
        a, b, c, d = rng.randint(-2, 2) * part(), part(), rng.randint(-2, 2) * part(), part()
        yield ratio(a, b), ratio(*rng.choice([(c, d), (c, b), (a * d, b * d)]))


def test_sums_products_and_comparisons():
    for x, y in pairs():
        for operation in operator.add, operator.sub, operator.mul:
            result = operation(x, y)
            assert exact(result) == operation(exact(x), exact(y))
            assert (bool(result), result.denominator > 0) == (bool(exact(result)), True)
        for compare in COMPARISONS:
            assert compare(x, y) == compare(exact(x), exact(y))


def test_quotients_and_divisors():
    for x, y in pairs():
        assert exact(floor(x)) == math.floor(exact(x))
        if y > 0:
            assert exact(divide(x, y)) == exact(x) / exact(y)
            multiples = [exact(number) / exact(divisor(x, y)) for number in (x, y)]
            assert [multiple.denominator for multiple in multiples] == [1, 1]
            assert math.gcd(*map(int, multiples)) == 1


def test_only_short_whole_numbers_are_plain():
    assert (type(ratio(6, 3)), type(ratio(0, SHORT)), type(ratio(1 - SHORT, 1))) == (int,) * 3
    assert not any(isinstance(ratio(n, d), int) for n, d in [(SHORT, 1), (-SHORT, 1), (1, 2)])
    assert (ratio(4, 6).numerator, ratio(4, 6).denominator) == (2, 3)


def work_of(operation, *numbers):
    before = ACCOUNT.get().done
    operation(*numbers)
    return ACCOUNT.get().done - before


@pytest.mark.parametrize(
    "operation", [operator.add, operator.sub, operator.mul, divide, divisor, *COMPARISONS]
)
def test_long_numbers_pay_by_the_product_of_their_lengths(operation):
    one, other = ratio(5**27_000, 3**40_000), ratio(11**18_000, 7**22_500)
    assert work_of(operation, one, other) > 1000**2 // 140
    for short in 7, ratio(2, 7):
        assert 100 < work_of(operation, one, short) < 1000
        assert 100 < work_of(operation, short, one) < 1000


def test_a_floor_pays_too():
    long = ratio(5**27_000, 3**20_000)
    assert 500**2 // 128 < work_of(floor, long) < 600**2 // 128
    assert work_of(floor, ratio(1, 3**20_000)) > 0


def test_a_sum_over_one_long_denominator_is_cheap():
    one, other = ratio(2, 3**40_000), ratio(5, 7 * 3**40_000)
    assert 100 < work_of(operator.add, one, other) < 1000
    assert exact(one + other) == Fraction(19, 7 * 3**40_000)


def test_a_short_factor_cancels_against_a_long_one():
    long = ratio(2 * 5**200, 7 * 3**300)
    for product in long * ratio(7, 2), ratio(7, 2) * long:
        assert (product.numerator, product.denominator) == (5**200, 3**300)


def test_short_numbers_are_not_charged():
    for x, y in (ratio(2, 7), ratio(SHORT - 1, 7)), (ratio(1, SHORT - 1), 3), (3, ratio(2, 7)):
        for operation in operator.add, operator.sub, operator.mul, divide, divisor, *COMPARISONS:
            assert work_of(operation, x, y) == 0
        assert work_of(floor, x) == 0


@pytest.mark.parametrize("text", ["7" * 3000, "1/" + "7" * 3000, "7" * 3000 + "/2"], ids=range(3))
def test_either_part_makes_a_number_long(text):
    amounts = Amounts()
    assert work_of(amounts.one, text, ()) == cost(12_000, 12_000)
    assert work_of(operator.mul, amounts[text], amounts[text]) > 200
