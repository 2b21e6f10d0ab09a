"""What a number must be for its role, wherever it comes from."""

from enum import Enum

from exact_mba.base.amounts import Amount, exact_text, to_amount, to_count
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.options import MONEY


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


def checked(role: str, value: object, factor: Amount = 1, written: object = None) -> Amount:
    """`value` times `factor`, as a number of this role. A message quotes it as it was `written`."""
    amount = to_amount(value) if factor == 1 else to_amount(to_amount(value) * factor)
    is_count = role not in MONEY
    if role != "bid" and (amount.numerator < 0 or (is_count and amount.denominator != 1)):
        text = written or (value if isinstance(value, str | float) else exact_text(amount))
        times = "" if factor == 1 else f" times {exact_text(factor)}"
        cause = " is negative" if amount < 0 else f"{times} is not a whole number"
        raise InputError(f"{quoted(str(text).strip())}{cause}")
    return to_count(amount) if is_count else amount
