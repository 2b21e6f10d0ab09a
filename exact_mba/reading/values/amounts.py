"""What a number must be for its role, wherever it comes from."""

from enum import Enum
from fractions import Fraction

from exact_mba.base.amounts import Amount, exact_text, to_amount, to_count
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.options import Options
from exact_mba.reading.plan import MONEY

# The numbers of cells, and all money in a draft, are counted in ticks. That makes nearly all of
# them an `int`, which is many times quicker than a `Fraction`.
TICK_DIGITS = 4
TICKS = 10**TICK_DIGITS


class Word(Enum):
    """What may be said in the place of a number."""

    UNLIMITED = "unlimited"
    NOTHING = "n/a"


_WORDS = {
    Word.UNLIMITED: "unlimited,no limit,nolimit,no cap,uncapped,∞,unbegrenzt,illimité,ilimitado,"
    "sin límite,illimitato,onbeperkt",
    Word.NOTHING: "n/a,na,n.a.,n.a,n/b,none,nil,null,no bid,no offer,no reserve,k.a.,k. a.,"
    "kein gebot,n/d,n.d.,s.o.,n.v.t.",
}
_WORD_OF = {text: word for word, texts in _WORDS.items() for text in texts.split(",")}


def word_in(text: object) -> Word | None:
    return _WORD_OF.get(" ".join(text.casefold().split())) if isinstance(text, str) else None


def times(amount: Amount, factor: Amount) -> Amount:
    product = amount * factor
    return product.numerator if product.denominator == 1 else product


def without_ticks(ticks: Amount) -> Amount:
    return times(ticks, Fraction(1, TICKS)) if ticks % TICKS else ticks // TICKS


def checked(role: str, value: object, factor: Amount = 1, written: object = None) -> Amount:
    """Money in ticks, or a count, times `factor`. A message quotes `value` as it was `written`."""
    amount, is_money = to_amount(value), role in MONEY
    scaled = times(amount, TICKS * factor if is_money else factor)
    if role != "bid" and (scaled < 0 or not (is_money or isinstance(scaled, int))):
        text = written or (value if isinstance(value, str | float) else exact_text(amount))
        by = "" if factor == 1 else f" times {exact_text(factor)}"
        cause = " is negative" if amount < 0 else f"{by} is not a whole number"
        raise InputError(f"{quoted(str(text).strip())}{cause}")
    return scaled if is_money else to_count(scaled)


def factor_of(role: str, options: Options, stated: Amount = 1, in_copies: bool = False) -> Amount:
    """What a role's numbers are multiplied by as they are read. `stated` is their column's scale.

    Counts are scaled at once, since only then are they whole. Money is scaled at the end, because
    a sale that is all in cents or all in thousands stays so.
    """
    unit: Amount = 1 if in_copies or options.unit is None else options.unit
    if role in MONEY:
        return 1 if role == "budget" else unit
    return times(Fraction(dict(options.scale).get(role, stated)), 1 / Fraction(unit))


def typed_count(given: object, options: Options) -> int:
    """The copies that an option gives in the file's unit."""
    return (
        to_count(given)
        if options.unit is None
        else int(checked("copies", given, factor_of("copies", options)))
    )
