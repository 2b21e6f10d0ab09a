from fractions import Fraction

import pytest

from checker import Claims
from checker.verdict import Priority, verdict
from tests.checking.support import audit, example, example_with_rules, verified


def lines(value, bound, lp_bound=None, guarantee=None):
    numbers = map(Fraction, (value, lp_bound or bound, bound))
    return verdict(Claims("audit", *numbers, guarantee, "f00d"))


def test_the_wording_for_a_solve():
    claims = verified(example())
    assert verdict(claims) == [
        "The allocation is feasible and earns 3. No allocation earns more than 4.",
        "So it earns at least 75% of the optimum.",
        "The LP bound is 4. The rounding is guaranteed 75% of that.",
        f"Fingerprint of the instance (SHA-256): {claims.fingerprint}",
    ]


def test_an_audit_mentions_no_guarantee():
    assert lines(2, 3, 4)[2] == "The LP bound is 4."


def test_no_other_bound_follows_optimal():
    assert lines(3, 3, 4, Fraction(3, 4))[1:-1] == ["So it is optimal."]


def test_nothing_to_sell_is_optimal():
    assert verdict(verified(audit({}, {}, {}, "0")))[:2] == [
        "The allocation is feasible and earns 0. No allocation earns more than 0.",
        "So it is optimal.",
    ]


def test_earnings_round_down_and_bounds_round_up():
    amounts = (Fraction(n, 9) + Fraction(1, 10**30) for n in (2, 3, 4))
    assert lines(*amounts, Fraction(11, 12))[:3] == [
        "The allocation is feasible and earns 0.222222222222222 (rounded down). "
        "No allocation earns more than 0.333333333333334 (rounded up).",
        "So it earns at least 66.6666% of the optimum.",
        "The LP bound is 0.444444444444445 (rounded up). "
        "The rounding is guaranteed 91.6666% of that.",
    ]


def test_an_optimal_value_is_not_shown_as_two_numbers():
    assert lines("1/3000001", "1/3000001")[:2] == [
        "The allocation is feasible and earns 0.000000333333222222259 (rounded down). "
        "No allocation earns more than this one.",
        "So it is optimal.",
    ]


def test_a_tiny_share_is_short():
    assert lines(1, 10**11)[1] == "So it earns at least 0.000000001% of the optimum."
    assert lines(1, 10**5000)[1] == "So it earns at least 1e-4998% of the optimum."


def test_a_hair_under_the_bound_is_not_called_optimal():
    first, second, *_ = lines(1 - Fraction(1, 10**50), 1)
    assert "earns 0.999999999999999 (rounded down). " in first
    assert second == "So it earns at least 99.9999% of the optimum."


@pytest.mark.parametrize(
    ("number", "down", "up"),
    [
        (Fraction(123456789, 100), "1,234,567.89", None),
        (Fraction(12545, 2), "6,272.50", None),
        (Fraction(1, 8), "0.125", None),
        (Fraction(3800, 3), "3,800/3", None),
        (Fraction(10**6, 3), "333,333.333333333 (rounded down)", "333,333.333333334 (rounded up)"),
        (10**18 + Fraction(1, 100), "1,000,000,000,000,000,000.01", None),
        (10**23, "100,000,000,000,000,000,000,000", None),
        (10**24, "1e+24", None),
        (Fraction(1, 10**9), "0.000000001", None),
        (10**5000 + 1, "1e+5000 (rounded down)", "1.00000000000001e+5000 (rounded up)"),
        (
            Fraction(2, 3 * 10**5000),
            "6.66666666666666e-5001 (rounded down)",
            "6.66666666666667e-5001 (rounded up)",
        ),
    ],
    ids=range(11),
)
def test_numbers_of_any_size(number, down, up):
    assert f" earns {down}. " in lines(number, 2 * number)[0]
    assert lines(0, number)[0].endswith(f" more than {up or down}.")


def test_the_wording_for_priority():
    assert verdict(verified(example_with_rules()))[:-1] == [
        "The awards are feasible and keep the rule: higher prices win, and ties are shared "
        "pro rata.",
        "The bids won come to 1,150. Winners pay each item's lowest winning price, so the proceeds "
        "are 1,100.",
    ]


def priority_lines(ties, drawn, tolerance=None):
    rule = Priority(ties, "bid", Fraction(5), "\x1b" + "s" * 90, drawn, tolerance, Fraction(4, 3))
    return verdict(Claims("audit", *map(Fraction, (5, 9, 7)), None, "f00d", rule))[1:-1]


def test_what_the_maker_chose_is_stated():
    pay, cost, tolerance, draw = priority_lines("pro-rata", 1, 2)
    assert "Winners pay their bids, so the proceeds are 5." in pay
    assert "could be at most 2 higher" in cost
    assert (
        "a tolerance of 2. The largest distance of an award from its share is at most 1.334"
        in tolerance
    )
    assert draw.startswith(
        f'The draw chose between offers in 1 tie. The seed is "\\u001b{"s" * 90}"'
    )
    assert draw.endswith("must have been fixed in public after the bids.")
    assert priority_lines(None, 2)[2].startswith(
        "The seller, or the draw, chose between offers in 2"
    )
