"""An agent's best profit at given prices, in integers.

The checker solves a knapsack in much the same way, and only where a leaf needs it. So the work that
is counted here is about the most that a proof will cost the checker.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeVar

from flint import fmpq

from exact_mba.solver.search.effort import Effort

# A step over more states would keep the search from its clock for too long.
MOST_STATES = 100_000
# A knapsack pauses after each step over this many states.
MANY_STATES = 500
# What a unit of the checker's work, and a step over a list of states, cost the search.
STATE_WORK, STEP_WORK = 0.9, 3

# (room left, profit), by falling room and rising profit.
States = list[tuple[int, int]]
T = TypeVar("T")
# A computation that pauses now and then, and returns a T.
Pausing = Generator[None, None, T]


class TooHard(Exception):
    """A leaf would take more work or memory than it may."""


class Bid(NamedTuple):
    """The item's price, and each (offer, free copies) above that price, from the highest down."""

    price: int
    offers: list[tuple[int, int]]


class Meter:
    """The checker's work on one node. Long numbers count `weight` times."""

    def __init__(self, allowance: int, weight: int, effort: Effort) -> None:
        self.allowance, self.weight, self.effort = allowance, weight, effort
        self.work = 0

    def add(self, work: int) -> None:
        self.work += work * self.weight
        if self.work > self.allowance:
            raise TooHard

    def hold(self, states: int) -> None:
        self.effort.spend(STEP_WORK + STATE_WORK * states * self.weight)
        self.add(states)
        if states * self.weight > MOST_STATES:
            raise TooHard


def best_profit(room: int, bids: list[Bid], meter: Meter) -> Pausing[int]:
    """The largest min(room, bids won) − prices."""
    pieces = []
    for price, offers in bids:
        for offer, free in offers:
            ratio, useful = fmpq(price, offer), min(free, -(-room // offer))
            pieces += [(ratio, offer * size, price * size) for size in _sizes(useful)]
    meter.hold(len(pieces))
    best, states = 0, [(room, 0)]
    for _, offer, price in sorted(pieces):
        margin = offer - price
        states = [s for s in states if s[0] * margin > (best - s[1]) * offer]
        if not states:
            break
        meter.hold(len(states))
        states += [
            (left - offer, profit + margin) if left > offer else (0, profit + left - price)
            for left, profit in states
        ]
        states = _front(states)
        best = max(best, states[-1][1])
        if len(states) > MANY_STATES:
            yield
    return best


def best_profit_within(room: int, bids: list[Bid], meter: Meter) -> Pausing[int]:
    """The largest bids won − prices among the bundles that fit the room."""
    meter.hold(sum(min(n, room // b).bit_length() for bid in bids for b, n in bid.offers))
    best, states = 0, [(room, 0)]
    for price, offers in sorted(bids, key=lambda b: (fmpq(b.price, b.offers[0][0]), b.offers)):
        top, full = offers[0][0], states
        for number, (offer, free) in enumerate(offers, 1):
            partial = full
            for size in _sizes(min(free, room // offer)):
                partial = [s for s in partial if s[0] * (top - price) > (best - s[1]) * top]
                if not partial:
                    break
                meter.hold(len(partial))
                partial = _front(partial + _taking(partial, size, offer, price))
                best = max(best, partial[-1][1])
                if len(partial) > MANY_STATES:
                    yield
            if number > 1:
                meter.hold(len(states))
                partial = _front(states + partial)
            states = partial
            if number < len(offers):
                meter.hold(len(full))
                full = _taking(full, free, offer, price)
    return best


def _sizes(copies: int) -> Iterator[int]:
    """1, 2, 4, ... and what remains of the copies."""
    return (min(1 << k, copies + 1 - (1 << k)) for k in range(copies.bit_length()))


def _taking(states: States, copies: int, offer: int, price: int) -> States:
    cost, margin = copies * offer, copies * (offer - price)
    return [(left - cost, profit + margin) for left, profit in states if left >= cost]


def _front(states: States) -> States:
    states.sort(reverse=True)
    front, most = [], None
    for state in states:
        if most is None or state[1] > most:
            front.append(state)
            most = state[1]
    return front
