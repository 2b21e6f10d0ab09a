"""Verified claims, for those who may not import the checker, and as the keys of `--json`."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import checker
from checker import CheckError, Claims, Malformed, Rejected
from checker.verdict import verdict

__all__ = [
    "CheckError",
    "Claims",
    "Malformed",
    "Rejected",
    "checker_folder",
    "claims_json",
    "verdict",
]


def claims_json(claims: Claims) -> dict[str, object]:
    keys = "value", "proceeds", "lp_bound", "bound", "guarantee"
    numbers = {key: getattr(claims, key) for key in keys}
    exact = {key: _exact(number) for key, number in numbers.items() if number is not None}
    rule = claims.priority
    draw = {"seed": rule.seed, "tolerance": rule.tolerance} if rule else {}
    return {**exact, **draw, "optimal": claims.optimal, "fingerprint": claims.fingerprint}


def checker_folder() -> Path:
    return Path(checker.__file__).parent


def _exact(number: Fraction) -> str:
    """Decimal prints integers of any length, and loads far quicker than FLINT."""
    return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}".removesuffix("/1")
