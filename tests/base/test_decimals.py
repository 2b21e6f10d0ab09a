import random
from fractions import Fraction

import pytest

from exact_mba.base.decimals import Money, percent_down, rounded_down, rounded_up


@pytest.mark.parametrize("power", [-400, -10, -9, -3, 0, 5, 23, 24, 400])
def test_decimals_enclose_the_amount_closely(power):
    rng = random.Random(power)
    for _ in range(30):
        amount = Fraction(rng.randint(1, 10**6), rng.randint(1, 10**6)) * Fraction(10) ** power
        low, high = (Fraction(f(amount).replace(",", "")) for f in (rounded_down, rounded_up))
        assert amount * Fraction(999, 1000) < low <= amount <= high < amount * Fraction(1001, 1000)


def test_examples():
    third = Fraction(3001, 3)
    assert (rounded_down(third), rounded_up(third)) == ("1,000.3333", "1,000.3334")
    assert (rounded_down(0), rounded_up(100), rounded_up(10**400)) == ("0", "100", "1e+400")
    assert (percent_down(10**30 - 1, 10**30), percent_down(0, 0)) == ("99.9999%", "100%")


@pytest.mark.parametrize(
    ("denominator", "amount", "shown", "plain"),
    [
        (1, "6272", "6,272", "6272"),
        (2, "6272.5", "6,272.50", "6272.50"),
        (10, "-0.1", "-0.10", "-0.10"),
        (8, "1200", "1,200.000", "1200.000"),
        (100, "0.12345", "0.12345", "0.12345"),
        (3, "20/3", "20/3", "20/3"),
        (1, "12345678901234567891", "12,345,678,901,234,567,891", "12345678901234567891"),
        (1, "2e30", "2e+30", "2" + "0" * 30),
    ],
)
def test_money_is_exact(denominator, amount, shown, plain):
    money, amount = Money(denominator), Fraction(amount)
    assert (money(amount), money.plain(amount.numerator, amount.denominator)) == (shown, plain)


def test_money_that_is_not_exact_says_so():
    money, third = Money(100), Fraction(3001, 3)
    assert money.down(third, marked=True) == "1,000.3333 (rounded down)"
    assert money.up(third, marked=True) == "1,000.3334 (rounded up)"
    assert money.up(Fraction(5, 2), marked=True) == "2.50"
    assert money.brief(10**50 + 1) == "about 1e+50"
    assert Fraction(money(10**50 + 1)) == 10**50 + 1
