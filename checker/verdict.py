"""What was proved, in plain words. A rounded number says so, and never overstates."""

from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from checker.errors import quote

INSIDE = "This holds for the bids inside the certificate. Compare the fingerprint with your own."
# The most digits of an amount that is shown exactly, and the digits of one that is not.
EXACT_DIGITS, ROUNDED_DIGITS = 40, 15
TIES = {
    None: "ties are open to the seller's choice",
    "order": "ties go by the order of the bids",
    "largest": "ties go to the largest quantity",
    "draw": "ties go by a draw",
    "pro-rata": "ties are shared pro rata",
}


@dataclass(frozen=True)
class Priority:
    """The rule that the awards of a sale by priority have kept."""

    ties: str | None
    payment: str
    proceeds: Fraction
    seed: str
    # The number of ties in which the draw, or the seller if they are open, chose between offers.
    drawn: int
    # How far from its share an award may be, and the farthest that one is, in multiples.
    tolerance: int | None
    distance: Fraction


@dataclass(frozen=True)
class Claims:
    """What is proved of the instance with this fingerprint: value ≤ optimum ≤ bound ≤ lp_bound.

    With a guarantee, value ≥ guarantee · lp_bound is proved too.
    """

    kind: str
    value: Fraction
    lp_bound: Fraction
    bound: Fraction
    guarantee: Fraction | None
    fingerprint: str
    priority: Priority | None = None

    @property
    def optimal(self) -> bool:
        return self.value == self.bound

    @property
    def proceeds(self) -> Fraction:
        return self.priority.proceeds if self.priority else self.value


def verdict(claims: Claims) -> list[str]:
    lines = on_priority(claims, claims.priority) if claims.priority else on_revenue(claims)
    return [*lines, f"Fingerprint of the instance (SHA-256): {claims.fingerprint}"]


def on_revenue(claims: Claims) -> list[str]:
    value = money(claims.value, ROUND_FLOOR)
    bound = money(claims.bound, ROUND_CEILING)
    if claims.optimal and bound != value:
        bound = "this one"
    lines = [
        f"The allocation is feasible and earns {value}. No allocation earns more than {bound}."
    ]
    if claims.optimal:
        return [*lines, "So it is optimal."]
    lines.append(f"So it earns at least {percent(claims.value / claims.bound)} of the optimum.")
    lines.append(f"The LP bound is {money(claims.lp_bound, ROUND_CEILING)}.")
    if claims.guarantee is not None:
        lines[-1] += f" The rounding is guaranteed {percent(claims.guarantee)} of that."
    return lines


def on_priority(claims: Claims, rule: Priority) -> list[str]:
    value, proceeds = (money(amount, ROUND_FLOOR) for amount in (claims.value, rule.proceeds))
    pay = "their bids" if rule.payment == "bid" else "each item's lowest winning price"
    lines = [
        f"The awards are feasible and keep the rule: higher prices win, and {TIES[rule.ties]}.",
        f"The bids won come to {value}. Winners pay {pay}, so the proceeds are {proceeds}.",
    ]
    if not claims.optimal:
        cost = money(claims.bound - claims.value, ROUND_CEILING)
        lines.append(f"Without the rule, the bids won could be at most {cost} higher.")
    if rule.tolerance:
        distance = written(decimal(rule.distance, ROUND_CEILING, 4))
        lines.append(
            f"The audit states a tolerance of {rule.tolerance:,}. The largest distance of an award "
            f"from its share is at most {distance}, in copies or multiples."
        )
    if rule.drawn:
        who = "The draw" if rule.ties else "The seller, or the draw,"
        ties = "1 tie" if rule.drawn == 1 else f"{rule.drawn:,} ties"
        lines.append(
            f"{who} chose between offers in {ties}. The seed is {quote(rule.seed, whole=True)}. "
            "Whoever picks a seed can steer a draw, so it must have been fixed in public after "
            "the bids."
        )
    return lines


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
