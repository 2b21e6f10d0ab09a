"""An agent's best bundle at given prices, in integers.

The states and the work are those that docs/certificate.md defines, so the solver knows what a
proof will cost the checker.
"""

import math
import time
from operator import itemgetter
from typing import NamedTuple

from flint import fmpq

MAX_WORK = 20_000_000
MAX_STATES = 500_000

# The pieces that a state has taken: (edge, copies, the earlier ones).
Taken = tuple[int, int, "Taken"] | None


class TooHard(Exception):
    """The checker would refuse this much work."""


class OutOfTime(Exception):
    """The deadline has passed."""


class Offer(NamedTuple):
    edge: int
    bid: int
    price: int
    copies: int


def best_bundle(
    room: int, offers: list[Offer], allowance: int, weight: int = 1, deadline: float = math.inf
) -> tuple[int, dict[int, int], int]:
    """The largest min(room, bids) − prices, the copies that reach it, and the work it took."""
    pieces = []
    for edge, bid, price, copies in offers:
        if price < bid:
            useful, ratio, size = min(copies, (room + bid - 1) // bid), fmpq(price, bid), 1
            while useful > 0:
                size = min(size, useful)
                pieces.append((ratio, bid * size, price * size, edge, size))
                useful -= size
                size *= 2
    work = len(pieces)
    pieces.sort(key=itemgetter(0, 1))

    # (room left, profit, pieces), by falling room and rising profit.
    states: list[tuple[int, int, Taken]] = [(room, 0, None)]
    best = states[0]
    for _, bid, price, edge, size in pieces:
        margin, to_beat = bid - price, best[1]
        states = [s for s in states if s[0] * margin > (to_beat - s[1]) * bid]
        if not states:
            break
        work += len(states)
        if work > allowance or len(states) * weight > MAX_STATES:
            raise TooHard
        if time.monotonic() > deadline:
            raise OutOfTime
        states += [
            (left - bid, profit + margin, (edge, size, taken))
            if left > bid
            else (0, profit + left - price, (edge, size, taken))
            for left, profit, taken in states
        ]
        states.sort(key=itemgetter(0, 1), reverse=True)
        front = states[:1]
        for state in states:
            if state[1] > front[-1][1]:
                front.append(state)
        states = front
        if front[-1][1] > to_beat:
            best = front[-1]

    bundle: dict[int, int] = {}
    _, profit, taken = best
    while taken is not None:
        edge, size, taken = taken
        bundle[edge] = bundle.get(edge, 0) + size
    return profit, bundle, work
