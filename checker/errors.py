"""The two ways to fail, and how a failure shows names and numbers."""

import json
from decimal import Decimal
from fractions import Fraction

# Whole amounts stay `int`, which is quicker. Never divide one `int` by another: that gives a float.
Amount = int | Fraction


class CheckError(Exception):
    """The certificate is not verified. `rule` names the rule of the specification that failed."""

    status: int

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(rule, message)
        self.rule, self.message = rule, message

    def __str__(self) -> str:
        return f"{self.message} [rule {self.rule}]"


class Rejected(CheckError):
    """A claim, or a step of its proof, is false."""

    status = 1


class Malformed(CheckError):
    """The file cannot be read, is not in the format, or is past a limit."""

    status = 2


def printable(text: str) -> str:
    """Spell out control characters, so that they cannot act on a terminal."""
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)


def quote(name: str) -> str:
    return printable(json.dumps(_abridged(name), ensure_ascii=False))


def show(amount: Amount) -> str:
    # Decimal prints integers past Python's limit of 4,300 digits.
    text = _abridged(str(Decimal(amount.numerator)))
    if amount.denominator == 1:
        return text
    return f"{text}/{_abridged(str(Decimal(amount.denominator)))}"


def _abridged(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:40]}...{text[-20:]}"
