"""Verified claims, for those who may not import the checker, and as the keys of `--json`."""

from decimal import Decimal
from fractions import Fraction

from checker import CheckError, Claims

__all__ = ["CheckError", "Claims", "claims_json"]


def claims_json(claims: Claims) -> dict[str, object]:
    numbers = {key: getattr(claims, key) for key in ("value", "lp_bound", "bound", "guarantee")}
    exact = {key: _exact(number) for key, number in numbers.items() if number is not None}
    return {**exact, "optimal": claims.optimal, "fingerprint": claims.fingerprint}


def _exact(number: Fraction) -> str:
    """Decimal prints integers of any length, and loads far quicker than FLINT."""
    return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}".removesuffix("/1")
