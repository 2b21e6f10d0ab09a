"""The sale as the certificate states it: its canonical form, and the fingerprint of that."""

import hashlib
import json
import math
import re
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, NamedTuple

from checker.rules import Rules
from checker.values import Amount, Amounts, Place, Rational, count, counts, record, refuse, typed

# The `copies` of an offer that states none. No supply, and no sum of counts, comes near it.
ANY_NUMBER = 10**120
MAX_SCALE, DENOMINATOR = 10**18, re.compile("/([1-9][0-9]{0,17})$")
OPTIONAL = {1: set(), 2: {"reserves", "hard_budgets"}, 3: {"reserves", "hard_budgets", "rules"}}


class Offer(NamedTuple):
    price: Amount
    copies: int = ANY_NUMBER
    minimum: int = 0
    order: int = 0


# One agent's offers on one item, by falling price.
Bid = tuple[Offer, ...]


class Stated:
    """All money is multiplied by `money.scale`, which makes it whole in nearly every sale.

    Every rule holds of the scaled money exactly if it holds of the money as written.
    """

    def __init__(self, section: Any, version: int, rational: Rational) -> None:
        record(section, ("instance",), {"budgets", "bids", "supply"}, OPTIONAL[version])
        budgets = typed(section["budgets"], dict, ("instance", "budgets"))
        bids = typed(section["bids"], dict, ("instance", "bids"))
        reserves = section.get("reserves", {})
        self.version = version
        self.money = Amounts(rational, scale_for([budgets, *bids.values()]))
        self.numbers = Amounts(rational)  # for amounts that are not money
        self.rules = Rules(section.get("rules", {}), self.money)

        self.hard = typed(section.get("hard_budgets", False), bool, ("instance", "hard_budgets"))
        self.no_budget = {a for a, budget in budgets.items() if budget is None and version > 1}
        given = budgets | dict.fromkeys(self.no_budget, "0")
        self.budgets = self.not_negative("instance.budget", given, ("instance", "budgets"))
        self.reserves = self.not_negative("instance.reserve", reserves, ("instance", "reserves"))
        for agent in sorted(bids.keys() - budgets.keys()):
            refuse("instance.budget", ("instance", "bids", agent), 'is of no agent in "budgets"')

        # The canonical bids. Equal ones that are written as an amount are read once, into `lone`.
        self.stated: dict[str, dict[str, Bid]] = {agent: {} for agent in budgets}
        self.lone: dict[str, Bid] = {}
        self.has_lists = self.has_minimums = False
        kept = {agent: texts for agent, row in bids.items() if (texts := self.read_row(agent, row))}

        named = dict.fromkeys(chain(reserves, *bids.values()), 1)
        self.supply = named | counts(section["supply"], ("instance", "supply"))
        bid_on = named if kept == bids and not reserves else set(chain(*kept.values()))
        notable = {j: n for j, n in self.supply.items() if n != 1 or j not in bid_on}
        positive = {item: text for item, text in reserves.items() if text != "0"}
        self.has_terms = bool(self.has_lists or self.no_budget or positive or self.hard)
        canonical: dict[str, Any] = {"bids": kept, "budgets": budgets, "supply": notable}
        canonical |= {"reserves": positive} if positive else {}
        canonical |= {"hard_budgets": True} if self.hard or self.rules.priority else {}
        canonical |= {"rules": self.rules.canonical} if self.rules.canonical else {}
        if version == 3:
            self.rules.instance_rules(budgets, self.supply)
            self.instance_canonical(section, canonical)
        text = json.dumps(canonical, sort_keys=True, separators=(",", ":"), check_circular=False)
        self.fingerprint = hashlib.sha256(text.encode("ascii")).hexdigest()

    def not_negative(self, rule: str, texts: Any, place: Place) -> dict[str, Amount]:
        amounts = self.money.each(texts, place)
        for name, amount in amounts.items():
            if amount < 0:
                refuse(rule, (*place, name), "is negative")
        return amounts

    def instance_canonical(self, section: dict[str, Any], canonical: dict[str, Any]) -> None:
        for key in sorted(section.keys() | canonical.keys()):
            if section.get(key) != canonical.get(key):
                refuse("instance.canonical", ("instance", key), "is not in canonical form")
        if not (self.rules.canonical or self.has_minimums):
            refuse("instance.canonical", ("instance",), "has no rules, so it is not of version 3")

    def read_row(self, agent: str, row: Any) -> dict[str, Any]:
        """Reads an agent's bids, and returns their canonical JSON."""
        place, bids, lone, changed = ("instance", "bids", agent), self.stated[agent], self.lone, {}
        for item, text in typed(row, dict, place).items():
            if type(text) is str and (bid := lone.get(text)):
                bids[item] = bid
                continue
            if type(text) is list and self.version > 1:
                bid, canonical = self.read_list(text, (*place, item))
                self.has_lists |= type(canonical) is list
                if canonical is not text:
                    changed[item] = canonical
            else:
                bid = lone[text] = self.read_amount(text, (*place, item))
            if bid:
                bids[item] = bid
        return {j: changed.get(j, row[j]) for j in bids} if changed or len(bids) < len(row) else row

    def is_kept(self, offer: Offer) -> bool:
        return offer.copies > 0 and (offer.price >= 0 if self.version == 3 else offer.price > 0)

    def read_amount(self, text: Any, place: Place) -> Bid:
        if self.rules.ties == "order":
            refuse("format.keys", place, 'lacks the key "order"')
        offer = Offer(self.money.one(text, place))
        return (offer,) if self.is_kept(offer) else ()

    def read_list(self, stated: list[Any], place: Place) -> tuple[Bid, Any]:
        """The canonical offers, and their JSON, which is `stated` itself if that is canonical."""
        offers = [self.read_offer(offer, (*place, k)) for k, offer in enumerate(stated)]
        kept = list(filter(self.is_kept, offers))
        if kept[1:]:
            kept.sort(key=lambda offer: (-offer.price, offer.order, -offer.copies, offer.minimum))
            kept = kept if self.version == 3 else merged(kept)
        if not kept:
            return (), None
        if kept == offers and (len(stated) > 1 or len(stated[0]) > 1):
            return tuple(kept), stated
        if self.version == 3:
            refuse("instance.canonical", place, "is not in canonical form")
        texts = {offer.price: written["bid"] for offer, written in zip(offers, stated, strict=True)}
        written = [
            {"bid": texts[price]} | ({} if copies == ANY_NUMBER else {"copies": copies})
            for price, copies, *_ in kept
        ]
        return tuple(kept), written if kept[1:] or "copies" in written[0] else written[0]["bid"]

    def read_offer(self, stated: Any, place: Place) -> Offer:
        keys = {"bid", "order"} if self.rules.ties == "order" else {"bid"}
        record(stated, place, keys, {"copies", "min"} if self.version == 3 else {"copies"})
        price, copies = self.money.one(stated["bid"], (*place, "bid")), ANY_NUMBER
        minimum = order = 0
        if "copies" in stated:
            copies = count(stated["copies"], (*place, "copies"))
        if "order" in stated:
            order = count(stated["order"], (*place, "order"))
        if "min" in stated:
            minimum, self.has_minimums = count(stated["min"], (*place, "min")), True
            if minimum < 2:
                refuse("instance.canonical", (*place, "min"), "states the default")
            if minimum > copies:
                refuse("instance.minimum", (*place, "min"), 'is above the offer\'s "copies"')
        return Offer(price, copies, minimum, order)


def merged(offers: Iterable[Offer]) -> list[Offer]:
    """Neighbours of equal price become one offer."""
    bid: list[Offer] = []
    for offer in offers:
        if bid and bid[-1].price == offer.price:
            offer = Offer(offer.price, min(bid.pop().copies + offer.copies, ANY_NUMBER))
        bid.append(offer)
    return bid


def scale_for(tables: list[Any]) -> int:
    """A short common denominator of a sample of the amounts. Any scale gives the same result."""
    some = [table for table in tables[:: 1 + len(tables) // 100] if type(table) is dict]
    sample = [value for table in some for value in islice(table.values(), 50)]
    offers = [offer for bid in sample if type(bid) is list for offer in bid[:5]]
    scale = 1
    for text in sample + [offer.get("bid") for offer in offers if type(offer) is dict]:
        if type(text) is str and (found := DENOMINATOR.search(text)):
            multiple = math.lcm(scale, int(found[1]))
            scale = multiple if multiple <= MAX_SCALE else scale
    return scale
