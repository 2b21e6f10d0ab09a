"""The checker, run on a certificate that may be anybody's, under the checker's own guard."""

import contextlib
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from checker import CheckError, Claims, guard
from checker.certificate import Certificate, format_header
from checker.reading import parse, read_file
from checker.values import Amount, Rational
from exact_mba.base.second_process import Channel, cores, may_fork, second_process

__all__ = ["flint_rationals", "parse", "read_file", "verified_claims", "verified_document"]

# FLINT's rationals are several times as fast as Python's. They are worth the time of their import
# for a file with so many fractions, or a compressed one of this size.
LEND_FROM_FRACTIONS, LEND_FROM_BYTES = 3_000, 2**16
# From this size on, the steps are replayed on the other core.
TWO_CORES_BYTES = 2**20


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
    def certificate_of(document: Any) -> Certificate:
        if len(data) < TWO_CORES_BYTES or not may_fork() or cores() == 1:
            return Certificate(document, rational)
        return _OnTwoCores(document, rational, allowance)

    rational = _rationals_for(data)
    guard.guarded(channel.send, data, allowance, certificate_of)


class _OnTwoCores(Certificate):
    """A fork replays the steps, under the same guard, while this process checks the other parts.

    A fault that is met out of turn is ignored. It is met again in its turn, so the verdict is the
    one that a single process gives.
    """

    def __init__(self, document: Any, rational: Rational, allowance: guard.Allowance) -> None:
        super().__init__(document, rational)
        self._allowance = allowance
        self._replay: Channel | None = None

    def verify(self, trees_begin: Callable[[], None] = lambda: None) -> Claims:
        format_header(self.document)
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(CheckError):
                if "steps" in self.document and self.lp:
                    self._replay = stack.enter_context(second_process(self._send_rounded))
            return super().verify(trees_begin)

    def _send_rounded(self, channel: Channel) -> None:
        guard.stop_after(self._allowance.seconds)
        channel.send(self.rounded)

    @cached_property
    def rounded(self) -> Amount:
        with contextlib.suppress(EOFError):
            if self._replay:
                return cast(Amount, self._replay.receive())
        return super().rounded


def _rationals_for(data: bytes) -> Rational:
    is_compressed = data.startswith(b"\x1f\x8b")
    if is_compressed:
        is_worth_it = len(data) >= LEND_FROM_BYTES
    else:
        # Amounts in the instance mostly become whole numbers, so count from the forest on.
        is_worth_it = data.count(b"/", max(data.rfind(b'"forest":'), 0)) >= LEND_FROM_FRACTIONS
    return flint_rationals() if is_worth_it or "flint" in sys.modules else Fraction
