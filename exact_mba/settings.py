"""How hard to work on an instance."""

import math
from dataclasses import dataclass

from exact_mba.errors import InputError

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
        if self.time_limit is not None and not 0 <= self.time_limit < math.inf:
            raise InputError(f"the time limit is {self.time_limit}, but must be seconds, 0 or more")

    @property
    def seconds(self) -> float | None:
        """How long to search after the rounding. None means a fixed amount of work."""
        return OPTIMAL_SECONDS if self.optimal and self.time_limit is None else self.time_limit
