"""A certificate that the checker has accepted, in the model's types.

Nothing is validated or tidied here. The checker has done the first, and a name or an amount that
no input may have must still be shown as it was certified.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import chain, count
from typing import Any

import attrs
import numpy as np
from flint import fmpq, fmpz

from checker import Claims
from exact_mba.base.amounts import Amount, to_fraction
from exact_mba.base.arrays import Indices, Integers, integers, stable_order
from exact_mba.certifying.checking import verified_document
from exact_mba.certifying.proportion import name_lengths, repeated_digits, require_proportion
from exact_mba.model.allocation import Appraisal, appraise, appraise_offers
from exact_mba.model.assembly import merged
from exact_mba.model.awards import placed, totals
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.rooms import terms_of
from exact_mba.model.rules import Limit, Rules

# A common denominator may add this many bits to the columns in all, beyond 1,024 to each row.
_SCALE_BITS = 2**24


class Verified:
    """The ledger is in the order of its names. `allocation` has no entry that is 0."""

    def __init__(self, document: dict[str, Any], claims: Claims, work_limit: bool = True) -> None:
        self.document, self.claims, self._work_limit = document, claims, work_limit
        self.audit = claims.kind == "audit"
        self.ledger = _ledger(document["instance"], has_rules=document["version"] >= 3)
        self.require_room(repeated_digits(self.ledger), "the figures of its offers")
        self.steps: list[dict[str, Any]] = document.get("steps", [])
        self.allocation = totals(document["allocation"])
        # For the draw, and how far an audit let an award be from its share. Both need priority.
        self.seed: str = document.get("seed", "")
        self.tolerance: int | None = document.get("tolerance")

    @cached_property
    def appraisal(self) -> Appraisal:
        ledger = self.ledger
        if ledger.rules is None:
            return appraise(ledger, self.allocation)
        awards = placed(ledger, terms_of(ledger), self.document["allocation"])
        return appraise_offers(ledger, awards.copies)

    def require_room(self, characters: float, what: str) -> None:
        """Refuse to make a text that is out of all proportion to the certificate."""
        if self._work_limit:
            require_proportion(characters, len(self.ledger.bid) + len(self.ledger.agents), what)

    def repeated_names(self) -> float:
        """The characters of the names in a table with a row for each offer and each award."""
        ledger = self.ledger
        agents, items = name_lengths(ledger.agents), name_lengths(ledger.items)
        awards = [len(self.allocation.get(agent, ())) for agent in ledger.agents]
        rows = np.maximum(np.bincount(ledger.agent, minlength=len(agents)), awards)
        return float((agents * rows).sum() + items[ledger.item].sum())

    @cached_property
    def alpha(self) -> dict[str, Amount]:
        """The price of each agent's budget, in the proof of the LP bound."""
        return {a: amount(self.document["dual"].get(a, "0")) for a in self.ledger.agents}

    def x_of(self, agent: str) -> dict[str, Amount]:
        """The agent's share of each item in the LP's optimum."""
        return {j: amount(text) for j, text in self.document["forest"]["x"].get(agent, {}).items()}


def item_price(offers: list[tuple[fmpq, int]], supply: int) -> fmpq:
    """The price at which offers of (price, copies) use up the supply, or 0 if they cannot."""
    for price, copies in sorted(offers, reverse=True):
        supply -= copies
        if supply <= 0:
            return price
    return fmpq(0)


def amount(text: str) -> Amount:
    """One of the document's amounts."""
    return to_fraction(fmpq(text)) if "/" in text else _integer(text)


def verified_from(
    data: bytes, work_limit: bool = True, meanwhile: Callable[[], object] = lambda: None
) -> Verified:
    return Verified(*verified_document(data, work_limit, meanwhile), work_limit)


def _ledger(sale: Mapping[str, Any], has_rules: bool) -> Ledger:
    budgets, supply, reserves = sale["budgets"], sale["supply"], sale.get("reserves", {})
    agents = sorted(budgets)
    rows = [sale["bids"].get(agent, {}) for agent in agents]
    agent = np.repeat(np.arange(len(agents)), list(map(len, rows)))
    names, item = _numbered(chain(chain.from_iterable(rows), supply, reserves))
    by_name = sorted(range(len(names)), key=names.__getitem__)
    items, item = [names[j] for j in by_name], np.argsort(by_name)[item[: len(agent)]]

    prices = list(chain.from_iterable(map(dict.values, rows)))
    quantity = np.full(len(prices), NO_LIMIT)
    if has_lists := has_rules or list in set(map(type, prices)):
        bids = [bid if type(bid) is list else [{"bid": bid}] for bid in prices]
        sizes = list(map(len, bids))
        agent, item = np.repeat(agent, sizes), np.repeat(item, sizes)
        prices = [offer["bid"] for bid in bids for offer in bid]
        quantity = integers([offer.get("copies", NO_LIMIT) for bid in bids for offer in bid])

    on_nodes = [budgets[a] or "0" for a in agents] + [reserves.get(j, "0") for j in items]
    texts, codes = _numbered(chain(on_nodes, prices))
    scale, amounts = _on_one_scale(texts, len(codes))
    budget, reserve, bid = np.split(amounts[codes], [len(agents), len(on_nodes)])
    ledger = Ledger(
        agents=agents,
        items=items,
        scale=scale,
        budget=budget,
        unlimited=np.array([budgets[a] is None for a in agents], dtype=bool),
        supply=integers([supply.get(j, 1) for j in items]),
        reserve=reserve,
        hard_budgets=sale.get("hard_budgets", False),
        agent=agent,
        item=item,
        bid=bid,
        quantity=quantity,
    )
    if has_rules:
        # Version 3 is canonical already, but for the order of its keys.
        minimum, place = (
            integers([offer.get(key, 0) for bid in bids for offer in bid])
            for key in ("min", "order")
        )
        ledger = attrs.evolve(
            ledger, rules=_rules(sale.get("rules", {})), minimum=minimum, order=place
        )
        return ledger.with_rows(stable_order(ledger.pairs()))
    order = np.flatnonzero((bid > 0) & (quantity != 0))
    if has_lists:
        order = order[np.argsort(-bid[order], kind="stable")]
    order = order[np.argsort(ledger.pairs()[order], kind="stable")]
    return merged(ledger.with_rows(order))


def _rules(rules: Mapping[str, Any]) -> Rules:
    limits = tuple(
        Limit(
            limit["name"],
            tuple(limit.get("agents", ())) or None,
            tuple(limit.get("items", ())) or None,
            amount(limit["amount"]) if "amount" in limit else limit["copies"],
            "amount" in limit,
        )
        for limit in rules.get("limits", ())
    )
    multiples = rules.get("multiples", {})
    return Rules("award" in rules, rules.get("ties"), "payment" in rules, multiples, limits)


def _numbered(texts: Iterable[str]) -> tuple[list[str], Indices]:
    number: defaultdict[str, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(number.__getitem__, texts), np.intp)
    return list(number), codes


def _on_one_scale(texts: list[str], rows: int) -> tuple[int, Integers]:
    """Amounts that are not positive become 0. A long common denominator would make every amount
    long, so then the scale is 1 and the columns hold fractions."""
    parts = [("0", "", "") if text[0] == "-" else text.partition("/") for text in texts]
    above = [_integer(part[0]) for part in parts]
    below = [_integer(part[2] or "1") for part in parts]
    scale = fmpz(1)
    for denominator in (distinct := set(below)):
        scale = scale.lcm(denominator)
        if (scale.bit_length() - 1024) * rows > _SCALE_BITS:
            return 1, np.array(list(map(Fraction, above, below)), dtype=object)
    factor = {denominator: int(scale // denominator) for denominator in distinct}
    return int(scale), integers([n * factor[d] for n, d in zip(above, below, strict=True)])


def _integer(digits: str) -> int:
    return int(digits) if len(digits) < 100 else int(fmpz(digits))
