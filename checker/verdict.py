"""What was proved, in plain words. Decimals are rounded so that they never overstate."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from checker.certificate import Claims

INSIDE = "This holds for the bids inside the certificate. Compare the fingerprint with your own."


def verdict(claims: Claims) -> list[str]:
    value, bound = decimal(claims.value, ROUND_FLOOR), decimal(claims.bound, ROUND_CEILING)
    lines = [
        f"The allocation is feasible and earns {value}. No allocation earns more than {bound}."
    ]
    if claims.optimal:
        lines.append("So it is optimal.")
    else:
        lines.append(f"So it earns at least {percent(claims.value / claims.bound)} of the optimum.")
    lines.append(f"The LP bound is {decimal(claims.lp_bound, ROUND_CEILING)}.")
    if claims.guarantee is not None:
        lines[-1] += f" The rounding is guaranteed {percent(claims.guarantee)} of that."
    return [*lines, f"Fingerprint of the instance (SHA-256): {claims.fingerprint}"]


def decimal(number: Fraction, rounding: str, digits: int = 15) -> str:
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    result = context.normalize(context.divide(number.numerator, number.denominator))
    return f"{result:,f}" if -9 <= result.adjusted() < 24 else f"{result:e}"


def percent(share: Fraction) -> str:
    return decimal(100 * share, ROUND_FLOOR, digits=6) + "%"
