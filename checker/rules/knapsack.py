"""An agent's best bundle at given prices, in whole numbers, and the work that it takes."""

from collections.abc import Iterable, Iterator

from checker.errors import Malformed
from checker.work import ACCOUNT, LIFT, charge

MAX_WORK = 20_000_000
MAX_STATES = 500_000

# (room left, profit), by falling room and rising profit. So the last has the best profit.
States = list[tuple[int, int]]


class Work:
    """Rule proof.work: an allowance that every file has for its trees, however small it is."""

    def __init__(self) -> None:
        self.done = 0
        # What one unit counts for in the component at hand, and what it costs the file's account.
        self.weight, self.cost = 1, 0

    def add(self, work: int) -> None:
        self.done += work * self.weight
        if self.done > MAX_WORK:
            decline(f"the proof takes more than {MAX_WORK:,} units of work")
        if self.cost:
            charge(work * self.cost)

    def hold(self, number: int) -> None:
        """Pieces or states, which are in memory together."""
        if number * self.weight > MAX_STATES:
            decline(f"a knapsack has more than {MAX_STATES // self.weight:,} pieces or states")
        self.add(number)


def decline(reason: str) -> None:
    if ACCOUNT.get().limited:
        raise Malformed("proof.work", f"{reason}; {LIFT}")


def knapsack(room: int, offers: Iterable[tuple[int, int, int]], work: Work) -> int:
    """The largest min(room, bids) − prices, over up to `copies` of each (bid, price, copies)."""
    useful = [(b, p, min(copies, -(-room // b))) for b, p, copies in offers if p < b]
    work.hold(sum(copies.bit_length() for _, _, copies in useful))
    bits = max(useful, default=[0])[0].bit_length()
    pieces = []
    for bid, price, copies in useful:
        rank = ranked(price, bid, bits)
        pieces += [(rank, bid * size, price * size) for size in split(copies)]

    best, states = 0, [(room, 0)]
    for _, bid, price in sorted(pieces):
        if not (states := hopeful(states, best, bid, price, work)):
            break
        capped = [(0, profit + r - price) for r, profit in states if r < bid]
        states = merged(states + fitting(states, bid, price) + capped)
        best = max(best, states[-1][1])
    return best


def hard_knapsack(room: int, bids: Iterable[tuple[int, list[tuple[int, int]]]], work: Work) -> int:
    """The largest bids − prices that fits the room. A bid is (price, [(bid, copies), ...]), and
    a copy of one of its offers can be taken only with all copies of those before it."""
    useful = [(p, [(b, n) for b, n in offers if p < b and n]) for p, offers in bids]
    useful = [(p, offers) for p, offers in useful if offers]
    work.hold(sum(min(n, room // b).bit_length() for _, offers in useful for b, n in offers))
    bits = max((offers[0][0] for _, offers in useful), default=0).bit_length()
    useful.sort(key=lambda bid: (ranked(bid[0], bid[1][0][0], bits), bid[1]))

    best, states = 0, [(room, 0)]
    for price, offers in useful:
        full = states
        for index, (bid, copies) in enumerate(offers):
            some = full
            for size in split(min(copies, room // bid)):
                some = hopeful(some, best, offers[0][0], price, work)
                some = merged(some + fitting(some, bid * size, price * size))
                best = max(best, some[-1][1]) if some else best
            if index:
                work.hold(len(states))
            states = merged(states + some) if index else some
            if index + 1 < len(offers):
                work.hold(len(full))
                full = fitting(full, bid * copies, price * copies)
    return best


def ranked(price: int, bid: int, bits: int) -> int:
    """Ordered exactly as price / bid is, among bids of at most this many bits."""
    return (price << 2 * bits) // bid


def split(copies: int) -> Iterator[int]:
    """Pieces of 1, 2, 4, ... copies and a remainder make up every count to `copies`."""
    size = 1
    while copies:
        yield (size := min(size, copies))
        copies, size = copies - size, 2 * size


def hopeful(states: States, best: int, bid: int, price: int, work: Work) -> States:
    """Nothing that is still to come makes more from a unit of room than (bid − price) / bid."""
    margin = bid - price
    states = [state for state in states if state[0] * margin > (best - state[1]) * bid]
    work.hold(len(states))
    return states


def fitting(states: States, bid: int, price: int) -> States:
    margin = bid - price
    return [(r - bid, profit + margin) for r, profit in states if r >= bid]


def merged(states: States) -> States:
    front: States = []
    for state in sorted(states, reverse=True):
        if not front or state[1] > front[-1][1]:
            front.append(state)
    return front
