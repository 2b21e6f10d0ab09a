"""The section `rules` of an instance. Before version 3 it is absent, and all is the default."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from checker.errors import quote
from checker.values import Amount, Amounts, Place, count, counts, record, refuse, typed

HERE = "instance", "rules"
# What each key may say. The first is its default.
CHOICES: dict[str, tuple[str | None, ...]] = {
    "award": ("revenue", "priority"),
    "ties": (None, "order", "largest", "draw", "pro-rata"),
    "payment": ("bid", "lowest-winning"),
}


@dataclass(eq=False)
class Limit:
    name: str
    size: Amount
    is_amount: bool

    def use(self, price: Amount) -> Amount:
        """How much of the limit is used by one copy at this price."""
        return price if self.is_amount else 1


class Rules:
    def __init__(self, section: Any, money: Amounts) -> None:
        record(section, HERE, set(), {*CHOICES, "multiples", "limits"})
        self.canonical: dict[str, Any] = {}
        for key in sorted(CHOICES.keys() & section.keys()):
            if typed(section[key], str, (*HERE, key)) not in CHOICES[key]:
                refuse("instance.rules", (*HERE, key), "is none that this checker knows")
            if section[key] != CHOICES[key][0]:
                self.canonical[key] = section[key]
        self.priority = "award" in self.canonical
        self.ties: str | None = section.get("ties")
        self.payment: str = section.get("payment", "bid")
        if self.canonical and not self.priority:
            refuse("instance.rules", HERE, "has a rule on ties or payment, but no priority")

        self.multiples = counts(section.get("multiples", {}), (*HERE, "multiples"))
        if multiples := {item: step for item, step in self.multiples.items() if step > 1}:
            self.canonical["multiples"] = multiples

        self.limits: dict[str, Limit] = {}
        # The limits that list each name. Those without a list stand under None.
        self.naming: dict[str, dict[str | None, set[Limit]]]
        self.naming = {"agents": defaultdict(set), "items": defaultdict(set)}
        self.covers: dict[tuple[str | None, str | None], list[Limit]] = {}
        stated = typed(section.get("limits", []), list, (*HERE, "limits"))
        limits = [self.read_limit(one, (*HERE, "limits", k), money) for k, one in enumerate(stated)]
        if limits:
            self.canonical["limits"] = sorted(limits, key=lambda limit: limit["name"])

    def read_limit(self, stated: Any, place: Place, money: Amounts) -> dict[str, Any]:
        """Returns its canonical JSON."""
        is_amount = "amount" in typed(stated, dict, place)
        key = "amount" if is_amount else "copies"
        record(stated, place, {"name", key}, self.naming.keys())
        name = typed(stated["name"], str, (*place, "name"))
        size = (money.one if is_amount else count)(stated[key], (*place, key))
        if size < 0 or name in self.limits or [] in stated.values():
            refuse("instance.rules", place, "is negative, repeats a name, or has an empty list")
        limit = self.limits[name] = Limit(name, size, is_amount)
        lists: dict[str, list[Any]] = {}
        for kind, naming in self.naming.items():
            if kind in stated:
                names = typed(stated[kind], list, (*place, kind))
                lists[kind] = sorted({typed(each, str, (*place, kind)) for each in names})
            for each in lists.get(kind) or [None]:
                naming[each].add(limit)
        return stated | lists  # type: ignore[no-any-return]

    def instance_rules(self, agents: Container[str], items: Container[str]) -> None:
        named = self.naming["agents"], [*self.naming["items"], *self.multiples]
        for known, names in zip((agents, items), named, strict=True):
            for name in names:
                if name is not None and name not in known:
                    refuse("instance.rules", HERE, f"names {quote(name)}, which is not in the sale")

    def multiple(self, item: str) -> int:
        return self.multiples.get(item, 1)

    def covering(self, agent: str, item: str) -> list[Limit]:
        """The limits that list the agent or no agents, and the item or no items."""
        agents, items = self.naming["agents"], self.naming["items"]
        # Names that no limit lists are all alike, so the answer is kept under None for them.
        key = agent if agent in agents else None, item if item in items else None
        if key not in self.covers:
            of_agent = agents.get(agent, set()), agents[None]
            of_item = items.get(item, set()), items[None]
            self.covers[key] = [each for one in of_agent for two in of_item for each in one & two]
        return self.covers[key]
