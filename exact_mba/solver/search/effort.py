"""The search is scheduled by counted work, so that it can be repeated. The clock only stops it."""

import math
from time import monotonic

from exact_mba.solver.search.parameters import SECOND


class OutOfTime(Exception):
    """The deadline has passed."""


class Effort:
    def __init__(self, seconds: float | None = None, without: frozenset[str] = frozenset()) -> None:
        """`without` names the methods that are switched off."""
        self._deadline = math.inf if seconds is None else monotonic() + seconds
        self.is_timed, self.without, self.done = seconds is not None, without, 0
        # What the proofs' nodes so far will cost the checker, and what else is to be done after the
        # search. It leaves time for both.
        self.checking = self.closing = 0
        # How many times as long as their work says the nodes take to write and check.
        self.slowness = 1

    def seconds_left(self) -> float:
        afterwards = (self.slowness * self.checking + self.closing) / SECOND
        return max(self._deadline - afterwards - monotonic(), 0.0)

    def is_late(self) -> bool:
        return not self.seconds_left()

    def count(self, work: float) -> None:
        self.done += int(work)

    def spend(self, work: float) -> None:
        """Count the work, at a place where the search may be stopped."""
        self.count(work)
        if self.is_late():
            raise OutOfTime
