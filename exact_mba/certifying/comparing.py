"""What differs between two sales, or two allocations, as a certificate's sections state them.

Amounts are texts in lowest terms, so equal amounts are equal texts, and nothing is parsed.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from decimal import Context, Inexact
from itertools import chain
from typing import Any, NamedTuple

from exact_mba.base.names import counted, quoted

Json = Mapping[str, Any]
# An amount, a count, a rule's word, true or false, UNLIMITED, or None for what is absent. In a sale
# with rules also a limit, the offers at one price, or the awards of a bid's offers.
Value = str | int | dict[str, Any] | list[Any] | None

UNLIMITED = "unlimited"
PAGE = 40
# Each kind of change: the noun that counts it, and how a sentence names one.
_KINDS = {
    "hard_budgets": ("rule on budgets", "every budget"),
    "award": ("award rule", "the award"),
    "ties": ("tie rule", "the tie rule"),
    "payment": ("payment rule", "the payment"),
    "multiple": ("multiple", "the multiple of item {item}"),
    "limit": ("limit", "the limit {name}"),
    "reserve": ("reserve", "the reserve of item {item}"),
    "budget": ("budget", "the budget of agent {agent}"),
    "bid": ("bid", "the bid of agent {agent} on item {item}"),
    "offer": ("offer", "the offer of agent {agent} on item {item} at {bid}"),
    "supply": ("item's supply", "the supply of item {item}"),
    "copies": ("award", "the count given to agent {agent} of item {item}"),
    "split": ("split among offers", "what the offers of agent {agent} on item {item} won"),
}
_PLURALS = {"supply": "items' supplies", "split": "splits among offers"}
_DEFAULT_RULES = {"award": "revenue", "ties": None, "payment": "bid"}
_LISTED = 6


class Change(NamedTuple):
    """`kind` is a key of _KINDS. An offer is known by its price `bid`; its value is its copies."""

    kind: str
    before: Value
    after: Value
    agent: str | None = None
    item: str | None = None
    bid: str | None = None
    # Of a limit.
    name: str | None = None

    def worded(self, wording: str, money: Callable[[str], str]) -> str:
        """`wording` has the fields `subject`, `before` and `after`. `money` writes an amount."""
        names = {"agent": quoted(self.agent), "item": quoted(self.item), "name": quoted(self.name)}
        subject = _KINDS[self.kind][1].format(**names, bid=self.bid and money(self.bid))
        before, after = (self._shown(value, money) for value in (self.before, self.after))
        return wording.format(subject=subject, before=before, after=after)

    def _shown(self, value: Value, money: Callable[[str], str]) -> str:
        if value is None:
            return "absent"
        if self.kind == "hard_budgets":
            return "hard" if value else "ordinary"
        if self.kind == "offer":
            offers = value if isinstance(value, list) else [{"copies": value}]
            return _some(list(map(_offer_text, offers)), " and ")
        if isinstance(value, dict):
            return _limit_text(value, money)
        if isinstance(value, list):
            return _some([f"{copies:,}" for copies in value], " + ")
        if isinstance(value, int):
            return f"{value:,}"
        return value if value == UNLIMITED or self.kind in _DEFAULT_RULES else money(value)

    def as_json(self) -> dict[str, Value]:
        place = {"agent": self.agent, "item": self.item, "bid": self.bid, "name": self.name}
        named = {key: name for key, name in place.items() if name is not None}
        return {"kind": self.kind, **named, "before": self.before, "after": self.after}


def _offer_text(offer: Json) -> str:
    copies = offer.get("copies")
    text = f"for {counted(copies, 'copy', 'copies') if isinstance(copies, int) else 'any number'}"
    stated = {"minimum": offer.get("min"), "order": offer.get("order")}
    details = ", ".join(f"{word} {count:,}" for word, count in stated.items() if count is not None)
    return f"{text} ({details})" if details else text


def _limit_text(limit: Json, money: Callable[[str], str]) -> str:
    agents, items = (
        _some(list(map(quoted, limit[key])), ", ") if key in limit else f"all {key}"
        for key in ("agents", "items")
    )
    if "amount" in limit:
        return f"bids of {money(limit['amount'])} for {agents} on {items}"
    return f"{counted(limit['copies'], 'copy', 'copies')} for {agents} on {items}"


def _some(texts: list[str], separator: str) -> str:
    more = [f"{len(texts) - _LISTED:,} more"] if len(texts) > _LISTED else []
    return separator.join(texts[:_LISTED] + more)


def instance_changes(before: Json, after: Json) -> list[Change]:
    """Every change from one `instance` section to another. There is none exactly if their
    fingerprints are equal, so neither order nor a form that is not canonical plays a part."""
    hard = [section.get("hard_budgets", False) for section in (before, after)]
    changes = [Change("hard_budgets", *hard)] if hard[0] != hard[1] else []
    changes += _rule_changes(before.get("rules", {}), after.get("rules", {}))
    for item, old, new in _differing(_reserves(before), _reserves(after)):
        changes.append(Change("reserve", old, new, item=item))
    for agent, old, new in _differing(_budgets(before), _budgets(after)):
        changes.append(Change("budget", old, new, agent))
    first, second = (_lone_offers if _has_rules(sale) else _offers for sale in (before, after))
    for agent, *rows in _differing(before["bids"], after["bids"]):
        for item, old, new in _differing(rows[0] or {}, rows[1] or {}):
            changes += _bid_changes(agent, item, first(old), second(new))
    for item, old, new in _differing(_supply(before), _supply(after)):
        changes.append(Change("supply", old, new, item=item))
    return changes


def allocation_changes(before: Json, after: Json, bids: Json | None = None) -> list[Change]:
    """Every count that differs between two allocations. What is not listed is 0 copies.

    An entry is a total, or a list with the copies of each offer. Given the `bids` of a sale with
    rules, two lists with one total must also agree offer by offer, but for identical offers.
    """
    changes = []
    for agent, *bundles in _differing(before, after):
        for item, old, new in _differing(bundles[0] or {}, bundles[1] or {}):
            totals = [sum(won) if isinstance(won, list) else won or 0 for won in (old, new)]
            if totals[0] != totals[1]:
                changes.append(Change("copies", totals[0], totals[1], agent, item))
            elif bids and totals[0] and isinstance(old, list) and isinstance(new, list):
                offers = bids.get(agent, {}).get(item)
                if _split(offers, old) != _split(offers, new):
                    changes.append(Change("split", old, new, agent, item))
    return changes


def _split(offers: object, awards: list[int]) -> object:
    if not isinstance(offers, list) or len(offers) != len(awards):
        return awards
    return sorted(zip((sorted(offer.items()) for offer in offers), awards, strict=True), key=repr)


def tally(changes: list[Change]) -> str:
    """As in `3 differences (1 budget, 2 bids)`."""
    kinds = Counter(change.kind for change in changes)
    parts = [
        counted(count, _KINDS[kind][0], _PLURALS.get(kind, "")) for kind, count in kinds.items()
    ]
    return counted(len(changes), "difference") + (f" ({', '.join(parts)})" if parts else "")


def mismatch(file: str, changes: list[Change]) -> str:
    """How a file differs from a certificate, given the changes from the certificate to it."""
    wording = "{subject} is {before} in the certificate, but {after} in the file"
    return "\n  ".join([f"{file} does not match, with {tally(changes)}:", *page(changes, wording)])


def readable(amount: str) -> str:
    """A fraction as the decimal that a spreadsheet shows, if that is short and exact."""
    if "/" in amount and len(amount) < 40:
        context = Context(prec=30)
        decimal = context.divide(*map(int, amount.split("/")))
        if not context.flags[Inexact]:
            whole, _, places = f"{decimal:f}".partition(".")
            return f"{whole}.{places:0<2}"
    return amount if len(amount) <= 60 else f"{amount[:30]}...{amount[-27:]}"


def page(changes: list[Change], wording: str, money: Callable[[str], str] = readable) -> list[str]:
    """A line for each change, up to a page, in which every kind has its share."""
    seen: Counter[str] = Counter()
    ranks = []
    for change in changes:
        ranks.append(seen[change.kind])
        seen[change.kind] += 1
    chosen = sorted(sorted(range(len(changes)), key=ranks.__getitem__)[:PAGE])
    lines = [changes[k].worded(wording, money) for k in chosen]
    return [*lines, f"and {len(changes) - PAGE:,} more"] if len(changes) > PAGE else lines


def _differing(before: Json, after: Json) -> Iterator[tuple[str, Any, Any]]:
    if before != after:
        changed = (name for name in {**before, **after} if before.get(name) != after.get(name))
        yield from ((name, before.get(name), after.get(name)) for name in sorted(changed))


def _rule_changes(before: Json, after: Json) -> Iterator[Change]:
    for kind, default in _DEFAULT_RULES.items():
        if before.get(kind) != after.get(kind):
            yield Change(kind, before.get(kind, default), after.get(kind, default))
    for item, old, new in _differing(before.get("multiples", {}), after.get("multiples", {})):
        yield Change("multiple", old or 1, new or 1, item=item)
    limits = (
        {limit["name"]: limit for limit in rules.get("limits", ())} for rules in (before, after)
    )
    for name, old, new in _differing(*limits):
        yield Change("limit", old, new, name=name)


def _has_rules(section: Json) -> bool:
    bids = chain.from_iterable(map(dict.values, section["bids"].values()))
    return "rules" in section or any("min" in o for bid in bids if type(bid) is list for o in bid)


def _budgets(section: Json) -> Json:
    return {agent: budget or UNLIMITED for agent, budget in section["budgets"].items()}


def _reserves(section: Json) -> Json:
    return {item: amount for item, amount in section.get("reserves", {}).items() if amount != "0"}


def _supply(section: Json) -> Json:
    named = chain(*section["bids"].values(), section.get("reserves", ()))
    return {**dict.fromkeys(named, 1), **section["supply"]}


def _offers(bid: str | list[Json] | None) -> dict[str, Value]:
    """The copies that are wanted at each positive price."""
    copies_at: dict[str, list[Any]] = {}
    for offer in [{"bid": bid}] if isinstance(bid, str) else bid or []:
        if offer["bid"][0] not in "-0" and offer.get("copies") != 0:
            copies_at.setdefault(offer["bid"], []).append(offer.get("copies"))
    return {
        price: UNLIMITED if None in counts else sum(counts) for price, counts in copies_at.items()
    }


def _lone_offers(bid: str | list[Json] | None) -> dict[str, Value]:
    """As `_offers`, for a sale with rules. Where the copies are not all that there is to say of
    the offers at a price, they are listed."""
    at: dict[str, list[Json]] = {}
    for offer in [{"bid": bid}] if isinstance(bid, str) else bid or []:
        at.setdefault(offer["bid"], []).append({k: n for k, n in offer.items() if k != "bid"})
    return {
        price: offers
        if len(offers) > 1 or offers[0].keys() - {"copies"}
        else offers[0].get("copies", UNLIMITED)
        for price, offers in at.items()
    }


def _bid_changes(agent: str, item: str, before: Json, after: Json) -> list[Change]:
    if before == after:
        return []
    if all(list(offers.values()) in ([], [UNLIMITED]) for offers in (before, after)):
        return [Change("bid", next(iter(before), None), next(iter(after), None), agent, item)]
    return [
        Change("offer", old, new, agent, item, price)
        for price, old, new in _differing(before, after)
    ]
