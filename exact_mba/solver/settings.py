"""How hard to work on an instance."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted

OPTIMAL_SECONDS = 60.0


@dataclass(frozen=True)
class Settings:
    plain: bool = False
    guide: bool = True
    optimal: bool = False
    time_limit: float | None = None
    # The search stops once value ≥ (1 − gap) · bound.
    gap: Fraction | None = None
    # Whether Ctrl-C only ends a timed search, whose best result then stands.
    keeps_best: bool = False
    # The methods of the search that are switched off, to measure what each is worth.
    without: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if self.plain and (self.tightens or self.time_limit is not None):
            raise InputError(
                "--plain is the published algorithm alone, so it takes neither --optimal nor "
                "--time-limit nor --gap"
            )
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 <= limit < math.inf):
            raise InputError(f"the time limit is {limit!r}, but must be seconds, 0 or more")

    @property
    def tightens(self) -> bool:
        """Whether the bound is to be tightened until the gap closes or the time is up."""
        return self.optimal or self.gap is not None

    @property
    def seconds(self) -> float | None:
        """How long to search after the rounding. None means a fixed amount of work."""
        return OPTIMAL_SECONDS if self.tightens and self.time_limit is None else self.time_limit


def to_gap(value: object) -> Fraction | None:
    """A share of the bound, given as 0.001 or "0.1%"."""
    if value is None:
        return None
    from exact_mba.base.amounts import to_amount

    percent = isinstance(value, str) and value.strip().endswith("%")
    try:
        gap = Fraction(to_amount(str(value).strip()[:-1] if percent else value), 100**percent)
    except InputError:
        gap = None
    if gap is None or not 0 <= gap < 1:
        raise InputError(
            f"the gap is {quoted(value)}, but must be a share from 0 to under 1, as 0.001 or 0.1%"
        )
    return gap


def to_tolerance(value: object) -> int | None:
    """How many multiples an audited award may be from its share pro rata."""
    if value is None:
        return None
    from exact_mba.base.amounts import to_count

    try:
        tolerance = to_count(value)
    except InputError:
        tolerance = 0
    if tolerance < 1:
        raise InputError(f"the tolerance is {quoted(value)}, but must be a whole number from 1")
    return tolerance
