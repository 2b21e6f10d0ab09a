import random
from fractions import Fraction

import pytest

from exact_mba.base.decimals import percent_down, rounded_down, rounded_up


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
