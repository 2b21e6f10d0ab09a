"""The sale as the certificate states it: its canonical form, and the fingerprint of that."""

import hashlib
import json
import math
import re
from itertools import chain, islice
from typing import Any

from checker.arithmetic import Amount
from checker.values import Amounts, Place, count, counts, record, refuse, typed

# The limit of an offer that has none. No supply, and no sum of stated limits, comes near it.
NO_LIMIT = 10**120
MAX_SCALE = 10**18

# (price, limit), by falling price.
Offers = list[tuple[Amount, int]]
# {agent: {item: amount}}
Table = dict[str, dict[str, Amount]]


class Stated:
    """All money is multiplied by `money.scale`, which makes it whole in nearly every sale."""

    def __init__(self, section: Any, version: int) -> None:
        terms = {"reserves", "hard_budgets"} if version == 2 else set()
        record(section, ("instance",), {"budgets", "bids", "supply"}, terms)
        budgets = typed(section["budgets"], dict, ("instance", "budgets"))
        bids = typed(section["bids"], dict, ("instance", "bids"))
        reserves = section.get("reserves", {})
        self.version, self.money = version, Amounts(scale_for([budgets, *bids.values()]))

        self.hard = typed(section.get("hard_budgets", False), bool, ("instance", "hard_budgets"))
        self.no_budget = {a for a, budget in budgets.items() if budget is None and version == 2}
        given = budgets | dict.fromkeys(self.no_budget, "0")
        self.budgets = self.not_negative("instance.budget", given, ("instance", "budgets"))
        self.reserves = self.not_negative("instance.reserve", reserves, ("instance", "reserves"))
        for agent in sorted(bids.keys() - budgets.keys()):
            refuse("instance.budget", ("instance", "bids", agent), 'is of no agent in "budgets"')

        # The price of each bid's highest offer. Unless that is its only offer and has no limit, the
        # bid is in `schedules` too.
        self.bids: Table = {}
        self.schedules: dict[str, dict[str, Offers]] = {}
        # The items that are named, though perhaps by no bid that is kept.
        self.named = dict.fromkeys(reserves, 1)
        kept = {agent: texts for agent, row in bids.items() if (texts := self.read_row(agent, row))}
        bid_on = dict.fromkeys(set(chain.from_iterable(kept.values())), 1)
        listed = self.named | counts(section["supply"], ("instance", "supply"))
        notable = {item: copies for item, copies in listed.items() if copies != bid_on.get(item)}
        self.supply = bid_on | notable

        positive = {item: text for item, text in reserves.items() if text != "0"}
        self.has_terms = bool(self.schedules or self.no_budget or positive or self.hard)
        canonical: dict[str, Any] = {"bids": kept, "budgets": budgets, "supply": notable}
        canonical |= {"reserves": positive} if positive else {}
        canonical |= {"hard_budgets": True} if self.hard else {}
        text = json.dumps(canonical, sort_keys=True, separators=(",", ":"), check_circular=False)
        self.fingerprint = hashlib.sha256(text.encode("ascii")).hexdigest()

    def not_negative(self, rule: str, texts: Any, place: Place) -> dict[str, Amount]:
        amounts = self.money.each(texts, place)
        for name, amount in amounts.items():
            if amount.numerator < 0:
                refuse(rule, (*place, name), "is negative")
        return amounts

    def read_row(self, agent: str, stated: Any) -> dict[str, Any]:
        """Reads an agent's bids, and returns their canonical form."""
        place = ("instance", "bids", agent)
        if self.version == 1 or list not in map(type, typed(stated, dict, place).values()):
            self.bids[agent] = prices = self.money.each(stated, place)
            if prices and min(prices.values()) > 0:
                return stated  # type: ignore[no-any-return]
        self.bids[agent], kept = {}, dict[str, Any]()
        for item, bid in stated.items():
            offers = self.read_offers(bid, (*place, item))
            if not offers:
                self.named[item] = 1
                continue
            kept[item], limit = offers[0]
            self.bids[agent][item] = self.money[kept[item]]
            if len(offers) > 1 or limit < NO_LIMIT:
                self.schedules.setdefault(agent, {})[item] = [(self.money[b], u) for b, u in offers]
                kept[item] = [
                    {"bid": b, "copies": u} if u < NO_LIMIT else {"bid": b} for b, u in offers
                ]
        return kept

    def read_offers(self, bid: Any, place: Place) -> list[tuple[str, int]]:
        """The canonical (text of the price, limit) of each offer. A price has only one text."""
        if type(bid) is not list:
            return [(bid, NO_LIMIT)] if self.money.one(bid, place) > 0 else []
        limits: dict[str, int] = {}
        for index, offer in enumerate(bid):
            text = record(offer, (*place, index), {"bid"}, {"copies"})["bid"]
            price, limit = self.money.one(text, (*place, index, "bid")), NO_LIMIT
            if "copies" in offer:
                limit = count(offer["copies"], (*place, index, "copies"))
            if price > 0 and limit > 0:
                limits[text] = limits.get(text, 0) + limit
        return sorted(limits.items(), key=lambda offer: self.money[offer[0]], reverse=True)


def scale_for(tables: list[Any]) -> int:
    """A short common denominator of a sample of the amounts. Any scale gives the same result."""
    some = tables[:: 1 + len(tables) // 100]
    sample = [list(islice(table.values(), 50)) for table in some if type(table) is dict]
    scale = 3  # so that a division by ρ = 3/4 leaves money whole
    for digits in re.findall(r'/([1-9][0-9]{0,17})"', json.dumps(sample)):
        if (multiple := math.lcm(scale, int(digits))) <= MAX_SCALE:
            scale = multiple
    return scale
