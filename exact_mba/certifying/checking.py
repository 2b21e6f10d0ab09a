"""The checker, run on a certificate that may be anybody's, under the checker's own guard."""

import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, cast

from checker import CheckError, Claims, guard
from checker.reading import parse, read_file
from checker.values import Rational
from exact_mba.base.second_process import Channel, second_process

__all__ = ["flint_rationals", "parse", "read_file", "verified_claims", "verified_document"]

# FLINT's rationals are several times as fast as Python's. They are worth the time of their import
# for a file with so many fractions, or a compressed one of this size.
LEND_FROM_FRACTIONS, LEND_FROM_BYTES = 5_000, 2**16


def is_record(data: bytes) -> bool:
    """Whether this is a zip file, which no certificate is."""
    return data.startswith(b"PK")


def flint_rationals() -> Rational:
    from flint import fmpq

    return cast(Rational, fmpq)


def verified_claims(
    data: bytes, work_limit: bool = True, meanwhile: Callable[[], object] = lambda: None
) -> Claims:
    """The claims of a certificate's bytes. Raises `CheckError` unless they are verified.

    `meanwhile` is called once, while the check runs on the other core.
    """
    if not work_limit:
        meanwhile()
        return guard.unguarded(data, _rationals_for(data))
    allowance = guard.allowance_for(data)
    with second_process(_guarded, data, allowance) as channel:
        meanwhile()
        try:
            return guard.outcome(channel.receive, allowance) if channel else guard.in_child(data)
        except (CheckError, KeyboardInterrupt):
            raise
        except BaseException:
            # A fault of the checker, within the allowance. Met again here, it shows where it lies.
            guard.unguarded(data)
            raise


def verified_document(
    data: bytes, work_limit: bool = True, meanwhile: Callable[[], object] = lambda: None
) -> tuple[dict[str, Any], Claims]:
    """The JSON is parsed here only once it is known to fit the guard's allowance."""
    claims = verified_claims(data, work_limit, meanwhile)
    return parse(data), claims


def _guarded(channel: Channel, data: bytes, allowance: guard.Allowance) -> None:
    guard.guarded(channel.send, data, allowance, _rationals_for(data))


def _rationals_for(data: bytes) -> Rational:
    is_compressed = data.startswith(b"\x1f\x8b")
    if is_compressed:
        is_worth_it = len(data) >= LEND_FROM_BYTES
    else:
        # Amounts in the instance mostly become whole numbers, so count from the forest on.
        is_worth_it = data.count(b"/", max(data.rfind(b'"forest":'), 0)) >= LEND_FROM_FRACTIONS
    return flint_rationals() if is_worth_it or "flint" in sys.modules else Fraction
