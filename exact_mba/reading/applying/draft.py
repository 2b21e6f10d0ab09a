"""A sale on its way in, from whatever source: checked, but perhaps not yet complete."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices, Integers, Mask
from exact_mba.reading.plan import OWNER
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.json_text import Keys

# By name. Only a budget can be None, which is no limit.
Values = dict[str, Amount | None]
# The minimum of an offer that is for all or nothing, and states no quantity.
WHOLE_SUPPLY = -1


class Offers(NamedTuple):
    """The names list every agent and item of the bids' source, with offers or without."""

    agent: Coded[str]
    item: Coded[str]
    bid: Coded[Amount]
    # Each row's copies or NO_LIMIT, or None if the source has no quantities.
    quantity: Integers | None
    # What `Draft.spot` knows each row by.
    origin: Indices
    # Each row's minimum or WHOLE_SUPPLY, and its order or NO_ORDER, if the source has them.
    minimum: Integers | None = None
    order: Integers | None = None

    def only(self, kept: Mask | Indices) -> "Offers":
        agent, item = (Coded(c.distinct, c.codes[kept]) for c in (self.agent, self.item))
        counts = self.quantity, self.minimum, self.order
        quantity, *rest = (None if column is None else column[kept] for column in counts)
        return Offers(agent, item, self.bid.only(kept), quantity, self.origin[kept], *rest)

    def without(self, kind: str, names: Collection[str]) -> "Offers":
        """These offers without some agents or items, and without their rows."""
        column = self.agent if kind == "agent" else self.item
        stays = np.array([name not in names for name in column.distinct], dtype=bool)
        rest = self.only(stays[column.codes])
        codes = (np.cumsum(stays) - 1)[column.codes[stays[column.codes]]]
        left = Coded([name for name in column.distinct if name not in names], codes)
        return rest._replace(agent=left) if kind == "agent" else rest._replace(item=left)


@dataclass
class Draft:
    label: str
    # "rows" or "matrix" for a table, else "nested".
    form: str
    offers: Offers
    # Where the agent or item of a name first occurs, and where an offer does. Both may be slow.
    place: Callable[[str, str], str]
    spot: Callable[[int], str] = "entry {}".format
    # The budgets, the supply and the reserves. Money is in ticks, before any scale.
    values: dict[str, Values] = field(default_factory=lambda: {role: {} for role in OWNER})
    hard_budgets: bool = False
    # The `rules` of JSON, unchecked, and the place of the entry that some keys lead to there.
    rules: Any = None
    locate: Callable[[Keys], str] | None = None
    # The origins of rows that hold no bid, and only take back the earlier ones of their pair.
    retractions: Indices | None = None
    # The roles for which an option has replaced all that the tables give.
    replaced: set[str] = field(default_factory=set)
    # The factors that were proposed for money. One with no column in a plan is taken from here.
    scales: dict[str, Amount] = field(default_factory=dict)

    def names(self, kind: str) -> list[str]:
        """The agents or the items, in the order of the input."""
        own = (self.offers.agent if kind == "agent" else self.offers.item).distinct
        listed = [list(self.values[role]) for role in OWNER if OWNER[role] == kind]
        if all(names in ([], own) for names in listed):
            return own
        return list(dict.fromkeys(chain(own, *listed)))

    def drop(self, kind: str, names: Collection[str]) -> None:
        self.offers = self.offers.without(kind, names)
        for role in (role for role in OWNER if OWNER[role] == kind):
            self.values[role] = {n: v for n, v in self.values[role].items() if n not in names}


def numbered(size: int) -> list[str]:
    """Names for agents or items that have none."""
    return list(map(str, range(1, size + 1)))


def named_in(names: list[str], entries: Collection[str]) -> Coded[str]:
    """A column of `entries`, which are among the `names`."""
    number = dict(zip(names, count()))
    return Coded(names, np.fromiter(map(number.__getitem__, entries), np.intp, len(entries)))
