"""An agent's best bundle at given prices, in whole numbers."""

from collections.abc import Iterator

# Bids of (price of a copy, [(b, copies), ...]), with b falling and above the price. A copy of an
# offer can be taken only with all copies of those before it.
Bids = list[tuple[int, list[tuple[int, int]]]]
# (room left, profit), by falling room and rising profit. So the last has the best profit.
States = list[tuple[int, int]]


def relaxed(room: int, bids: Bids) -> tuple[int, bool]:
    """At least the profit of `knapsack`, and whether it is known to be that profit.

    It is the best profit if copies can be split, which is had by filling the room in the order of
    price / b. A split copy's part is rounded down, since the profit of whole copies is whole.
    If none is split this is a bundle, since that order takes each bid's higher offers first.
    """
    profit = 0
    for bid, price, copies in by_rate([(b, p, n) for p, offers in bids for b, n in offers]):
        if bid * copies >= room:
            return profit + room * (bid - price) // bid, room % bid == 0
        profit, room = profit + (bid - price) * copies, room - bid * copies
    return profit, True


def knapsack(room: int, bids: Bids, hard: bool, best: int) -> int:
    """The largest min(room, bids won) − prices of a bundle, or `best` if that is more.

    A bundle must fit the room if the budget is hard. If it is not, the copy that passes the room is
    the last that a best bundle needs. Each offer can then be a bid of its own, since a bundle that
    skips a higher offer earns no more than the one with as many copies that does not.
    """
    bids = bids if hard else [(price, [offer]) for price, offers in bids for offer in offers]
    best, states = max(best, 0), [(room, 0)]
    for top, price, k in by_rate([(offers[0][0], p, k) for k, (p, offers) in enumerate(bids)]):
        # No later offer has a lower price / b than this bid's top one, which `promising` needs.
        # `full` has the states that have taken all copies of the bid's offers so far.
        full, states = states, []
        for bid, copies in bids[k][1]:
            some = full
            for size in split(min(copies, room // bid + (not hard))):
                some = promising(some, best, top, price)
                won, paid = bid * size, price * size
                past = [] if hard else [(0, profit + r - paid) for r, profit in some if r < won]
                some = merged(some + fitting(some, won, paid) + past)
                best = max(best, some[-1][1]) if some else best
            states = merged(states + some) if states else some
            full = fitting(full, bid * copies, price * copies) if len(bids[k][1]) > 1 else []
    return best


def by_rate(entries: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """Each (b, price, ...) by rising price / b, and then by falling b.

    Two such ratios differ by over 1 / 4^bits if at all, so whole numbers keep them apart.
    """
    entries.sort(reverse=True)
    bits = entries[0][0].bit_length() if entries else 0
    return sorted(entries, key=lambda entry: (entry[1] << 2 * bits) // entry[0])


def split(copies: int) -> Iterator[int]:
    """Pieces of 1, 2, 4, ... copies and a remainder make up every count to `copies`."""
    size = 1
    while copies:
        yield (size := min(size, copies))
        copies, size = copies - size, 2 * size


def promising(states: States, best: int, bid: int, price: int) -> States:
    """Those that could beat `best`. Nothing to come earns over (b − price) / b a unit of room."""
    margin = bid - price
    return [state for state in states if state[0] * margin > (best - state[1]) * bid]


def fitting(states: States, bid: int, price: int) -> States:
    margin = bid - price
    return [(r - bid, profit + margin) for r, profit in states if r >= bid]


def merged(states: States) -> States:
    """Without each state for which another has at least as much room and profit."""
    front: States = []
    for state in sorted(states, reverse=True):
        if not front or state[1] > front[-1][1]:
            front.append(state)
    return front
