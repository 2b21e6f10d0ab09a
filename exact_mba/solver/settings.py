"""How hard to work on an instance."""

import math
from dataclasses import dataclass
from numbers import Real

from exact_mba.base.errors import InputError

OPTIMAL_SECONDS = 60.0


@dataclass(frozen=True)
class Settings:
    plain: bool = False
    guide: bool = True
    optimal: bool = False
    time_limit: float | None = None

    def __post_init__(self) -> None:
        if self.plain and (self.optimal or self.time_limit is not None):
            raise InputError(
                "--plain is the published algorithm alone, so it takes neither --optimal nor "
                "--time-limit"
            )
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 <= limit < math.inf):
            raise InputError(f"the time limit is {limit!r}, but must be seconds, 0 or more")

    @property
    def seconds(self) -> float | None:
        """How long to search after the rounding. None means a fixed amount of work."""
        return OPTIMAL_SECONDS if self.optimal and self.time_limit is None else self.time_limit
