"""How many copies an offer can be given: what every term of a sale comes to, in numbers.

Limits and hard budgets are both *caps* here. A new term that bounds a sum of awards is one more
kind of cap in `terms_of`, and whatever awards copies through `Rooms` then keeps it.
"""

from collections.abc import Iterable
from itertools import chain, product

import attrs
import numpy as np

from exact_mba.base.arrays import Indices, Integers, integers, stable_order, sum_by, wide_enough
from exact_mba.base.errors import InputError
from exact_mba.base.limits import MAX_COVERED_OFFERS
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.rules import Limit
from exact_mba.model.terms import capped_prices, void_offers

# What `Rooms.obstacle` gives where it is no cap.
QUANTITY, SUPPLY = -1, -2
# A limit on more items than this finds its offers among its agents' and not by each pair.
_FEW_ITEMS = 8


@attrs.frozen(eq=False)
class Caps:
    """Cap `k` holds the sum of `weight` times the copies of `row`, over its entries, to `size[k]`.

    The sale's limits come first, in their order. Then, under hard budgets, there is one for each
    agent, which has no entry if the agent has no budget. Entries are sorted by row.
    """

    # An amount is on the ledger's scale, and rounded down to it.
    size: Integers
    cap: Indices
    row: Indices
    # 1 in a limit on copies, and otherwise the offer's capped price. It is never 0.
    weight: Integers

    def used(self, copies: Integers) -> Integers:
        largest = int(self.weight.max(initial=0)) * int(copies.max(initial=0)) * len(copies)
        spent = (
            wide_enough(self.weight, max(largest, self.weight.max(initial=0))) * copies[self.row]
        )
        return sum_by(self.cap, spent, len(self.size))


@attrs.frozen(eq=False)
class Terms:
    """The offer in a ledger's row wins 0, or a multiple of `step` from `least` up to `asked`."""

    item: Indices
    # Capped.
    price: Integers
    # Its quantity, or the supply if it states none. 0 if it is void.
    asked: Integers
    # Its minimum, taken up to the multiple, or 0 if it has none.
    least: Integers
    step: Integers
    supply: Integers
    caps: Caps


def terms_of(ledger: Ledger) -> Terms:
    multiples = ledger.rules.multiples if ledger.rules else {}
    step = integers([multiples.get(item, 1) for item in ledger.items])[ledger.item]
    asked = np.where(ledger.quantity == NO_LIMIT, ledger.supply[ledger.item], ledger.quantity)
    asked[void_offers(ledger)] = 0
    minimum = wide_enough(ledger.minimum, max(ledger.minimum.max(initial=0), step.max(initial=0)))
    least, price = minimum + -minimum % step, capped_prices(ledger)
    return Terms(ledger.item, price, asked, least, step, ledger.supply, _caps(ledger, price))


class Rooms:
    """Awards that are made one offer at a time, and stay feasible if each is within `served`."""

    def __init__(self, terms: Terms) -> None:
        caps, rows = terms.caps, len(terms.item)
        self.copies: list[int] = [0] * rows
        # What the awards so far leave of each item's supply, and of each cap.
        self.unsold: list[int] = terms.supply.tolist()
        self._left: list[int] = caps.size.tolist()
        self.item: list[int] = terms.item.tolist()
        self.asked: list[int] = terms.asked.tolist()
        self.least: list[int] = terms.least.tolist()
        self.step: list[int] = terms.step.tolist()
        self._first: list[int] = np.searchsorted(caps.row, np.arange(rows + 1)).tolist()
        self._cap: list[int] = caps.cap.tolist()
        self._weight: list[int] = caps.weight.tolist()

    def room(self, row: int, most: int) -> int:
        """The most that an offer can have, up to `most`, beside all other awards. The supply
        plays no part."""
        own, left, cap, weight = self.copies[row], self._left, self._cap, self._weight
        for entry in range(self._first[row], self._first[row + 1]):
            if (fits := own + left[cap[entry]] // weight[entry]) < most:
                most = fits
        most -= most % self.step[row]
        return most if most >= self.least[row] else 0

    def served(self, row: int) -> int:
        """The offer's room within its quantity and what the others leave of the supply."""
        return self.room(row, min(self.asked[row], self.copies[row] + self.unsold[self.item[row]]))

    def give(self, row: int, copies: int) -> bool:
        """In place of what the offer had. False if that overdraws one of its caps."""
        holds = True
        if more := copies - self.copies[row]:
            self.copies[row] = copies
            self.unsold[self.item[row]] -= more
            left, caps = self._left, self._cap
            for entry in range(self._first[row], self._first[row + 1]):
                left[caps[entry]] = rest = left[caps[entry]] - more * self._weight[entry]
                holds = holds and rest >= 0
        return holds

    def serve(self, rows: Iterable[int]) -> None:
        for row in rows:
            self.give(row, self.served(row))

    def grant(self, row: int, wanted: int) -> None:
        """As many of the `wanted` copies as the offer can be served."""
        most = min(wanted, self.asked[row], self.copies[row] + self.unsold[self.item[row]])
        self.give(row, self.room(row, most))

    def obstacle(self, row: int) -> int:
        """What denies an offer its next larger award: QUANTITY, a cap's number, or else SUPPLY."""
        own = self.copies[row]
        more = max(own + self.step[row], self.least[row]) - own
        if own + more > self.asked[row]:
            return QUANTITY
        for entry in range(self._first[row], self._first[row + 1]):
            if more * self._weight[entry] > self._left[self._cap[entry]]:
                return self._cap[entry]
        return SUPPLY


def _caps(ledger: Ledger, price: Integers) -> Caps:
    limits = ledger.rules.limits if ledger.rules else ()
    cap, row = covered_offers(ledger, limits)
    is_amount = np.array([limit.is_amount for limit in limits], dtype=bool)
    weight = np.where(is_amount[cap], price[row], 1)
    size = [limit.size * ledger.scale if limit.is_amount else limit.size for limit in limits]
    # Where a verified certificate's prices are fractions, a sum of them may fit a fractional size.
    if price.dtype != object or all(type(amount) is int for amount in price.tolist()):
        size = list(map(int, size))
    if ledger.hard_budgets:
        bound = np.flatnonzero(~ledger.unlimited[ledger.agent])
        cap, row = np.append(cap, ledger.agent[bound] + len(limits)), np.append(row, bound)
        weight, size = np.append(weight, price[bound]), size + ledger.budget.tolist()
    entries = np.flatnonzero(weight)
    entries = entries[stable_order(row[entries])]
    is_whole = all(type(amount) is int for amount in size)
    sizes = integers(list(map(int, size))) if is_whole else np.array(size, dtype=object)
    return Caps(sizes, cap[entries], row[entries], weight[entries])


def covered_offers(ledger: Ledger, limits: tuple[Limit, ...]) -> tuple[Indices, Indices]:
    """Each pair of a limit's number and the row of an offer that it covers, void or not."""
    agent, item = ({name: k for k, name in enumerate(n)} for n in (ledger.agents, ledger.items))
    items = len(item)
    # Lists of (limit, key). An entry of `by_agent` is cut down to `allowed` items, if it has some.
    by_item: list[tuple[int, int]] = []
    by_pair: list[tuple[int, int]] = []
    by_agent: list[tuple[int, int]] = []
    allowed: list[int] = []
    for k, limit in enumerate(limits):
        whose = range(len(agent)) if limit.agents is None else [agent[a] for a in limit.agents]
        which = [item[name] for name in limit.items or ()]
        if which and limit.agents is None:
            by_item += [(k, j) for j in which]
        elif 0 < len(which) <= _FEW_ITEMS:
            by_pair += [(k, i * items + j) for i, j in product(whose, which)]
        else:
            by_agent += [(k, i) for i in whose]
            allowed += [k * items + j for j in which]
    number, row = _rows_with(by_agent, ledger.agent)
    if allowed:
        on_all = np.array([limit.items is None for limit in limits])
        kept = on_all[number] | np.isin(number * items + ledger.item[row], allowed)
        number, row = number[kept], row[kept]
    others = _rows_with(by_item, ledger.item), _rows_with(by_pair, ledger.pairs())
    number, row = map(np.concatenate, zip((number, row), *others, strict=True))
    return number, row


def _rows_with(wanted: list[tuple[int, int]], keys: Indices) -> tuple[Indices, Indices]:
    """For each (label, key) that is wanted, the label and each row that has the key."""
    label, key = np.fromiter(chain.from_iterable(wanted), np.intp).reshape(-1, 2).T
    order = stable_order(keys if wanted else keys[:0])
    start, end = np.searchsorted(keys[order], key), np.searchsorted(keys[order], key + 1)
    sizes = end - start
    if sizes.sum() > MAX_COVERED_OFFERS:
        raise InputError(
            f"the limits cover more than {MAX_COVERED_OFFERS:,} offers, counting an offer once for "
            "each of its limits; that is the most that can be held"
        )
    places = np.arange(sizes.sum()) + np.repeat(start - (np.cumsum(sizes) - sizes), sizes)
    return np.repeat(label, sizes), order[places]
