"""The two ways to fail, and how a failure shows names and numbers."""

import json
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
    abridged = name if len(name) <= 80 else f"{name[:40]}...{name[-20:]}"
    return printable(json.dumps(abridged, ensure_ascii=False))


def show(amount: Amount) -> str:
    text = f"{_digits(abs(amount.numerator))}/{_digits(amount.denominator)}".removesuffix("/1")
    return f"-{text}" if amount < 0 else text


def _digits(number: int) -> str:
    """Of a long number, only the two ends are worked out: the middle takes quadratic time."""
    skipped = number.bit_length() * 30103 // 100000 - 40
    return str(number) if number < 10**80 else f"{number // 10**skipped}...{number % 10**20:020}"
