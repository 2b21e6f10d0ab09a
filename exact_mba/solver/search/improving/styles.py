"""The ways to run a round of local search. None is best everywhere, so rounds take turns."""

from typing import NamedTuple


class Style(NamedTuple):
    # How many choices an agent has. The work doubles with each.
    width: int
    sweeps: int
    # How many more copies of one item an agent may be offered.
    depth: int
    # A bonus for staying as it is, as a share of the mean agent's distance from the LP bound.
    inertia: float
    # Bids are raised by up to this share, since messages cannot settle between equal choices.
    jitter: float
    # The share of each belief that is fed back by the last sweep.
    feedback: float


STYLES = (
    Style(width=10, sweeps=100, depth=1, inertia=0.03, jitter=1e-3, feedback=0.15),
    Style(width=8, sweeps=50, depth=2, inertia=0.1, jitter=1e-2, feedback=0.15),
    Style(width=8, sweeps=50, depth=1, inertia=0.0, jitter=1e-3, feedback=1.0),
    Style(width=7, sweeps=50, depth=3, inertia=0.03, jitter=1e-3, feedback=0.5),
    Style(width=10, sweeps=200, depth=1, inertia=0.0, jitter=1e-4, feedback=0.15),
    Style(width=8, sweeps=50, depth=1, inertia=0.1, jitter=1e-4, feedback=0.15),
    Style(width=12, sweeps=60, depth=1, inertia=0.03, jitter=1e-4, feedback=0.15),
    Style(width=9, sweeps=300, depth=2, inertia=0.01, jitter=1e-3, feedback=0.15),
)

# The most entries of all agents' subset tables together, as far as the least width allows.
TABLE_ENTRIES = 2**20
LEAST_WIDTH = 5


def style_of(round_number: int, agents: int) -> Style:
    """Narrower where there are very many agents, and shorter where there are few."""
    style = STYLES[round_number % len(STYLES)]
    widest = max(LEAST_WIDTH, (TABLE_ENTRIES // agents).bit_length() - 1)
    return style._replace(width=min(style.width, widest), sweeps=min(style.sweeps, 10 + 3 * agents))
