"""What was proved, in plain words. A rounded number says so, and never overstates."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from checker.certificate import Claims

INSIDE = "This holds for the bids inside the certificate. Compare the fingerprint with your own."
# The most digits of an amount that is shown exactly, and the digits of one that is not.
EXACT_DIGITS, ROUNDED_DIGITS = 40, 15


def verdict(claims: Claims) -> list[str]:
    value = money(claims.value, ROUND_FLOOR)
    bound = money(claims.bound, ROUND_CEILING)
    if claims.optimal and bound != value:
        bound = "this one"
    lines = [
        f"The allocation is feasible and earns {value}. No allocation earns more than {bound}."
    ]
    if claims.optimal:
        lines.append("So it is optimal.")
    else:
        lines.append(f"So it earns at least {percent(claims.value / claims.bound)} of the optimum.")
    lines.append(f"The LP bound is {money(claims.lp_bound, ROUND_CEILING)}.")
    if claims.guarantee is not None:
        lines[-1] += f" The rounding is guaranteed {percent(claims.guarantee)} of that."
    return [*lines, f"Fingerprint of the instance (SHA-256): {claims.fingerprint}"]


def money(amount: Fraction, rounding: str) -> str:
    """Exactly if it is a short decimal or a short fraction, and otherwise marked as rounded."""
    nearest = decimal(amount, rounding, EXACT_DIGITS)
    if Fraction(nearest) == amount:
        return written(nearest)
    if max(amount.numerator, amount.denominator) < 10**6:
        return f"{amount.numerator:,}/{amount.denominator:,}"
    direction = "down" if rounding == ROUND_FLOOR else "up"
    return f"{written(decimal(amount, rounding, ROUNDED_DIGITS))} (rounded {direction})"


def written(number: Decimal) -> str:
    """With at least two decimals, if it has any."""
    if not -9 <= number.adjusted() < 24:
        return f"{number:e}"
    return f"{number:,.2f}" if number.as_tuple().exponent == -1 else f"{number:,f}"


def percent(share: Fraction) -> str:
    number = decimal(100 * share, ROUND_FLOOR, 6)
    return f"{number:f}%" if number.adjusted() >= -9 else f"{number:e}%"


def decimal(number: Fraction, rounding: str, digits: int) -> Decimal:
    """Only the leading digits are converted, since all would take quadratic time. One more digit
    says whether anything follows them."""
    top, bottom = number.as_integer_ratio()
    exponent = (top.bit_length() - bottom.bit_length()) * 30103 // 100000 - 2 * digits
    leading, rest = divmod(top * 10 ** max(-exponent, 0), bottom * 10 ** max(exponent, 0))
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    return context.normalize(Decimal(f"{leading}{int(rest > 0)}e{exponent - 1}"))
