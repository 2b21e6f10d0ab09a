"""An allocation of a sale with rules, which has an award for each offer, is feasible."""

from collections import defaultdict
from typing import Any

from checker.claims.allocation import allocation_budget, allocation_names, allocation_supply
from checker.errors import Rejected, pair, quote
from checker.sale import LiveOffer, Sale
from checker.values import Amount, count, show, typed

# The copies of each offer that wins any.
Awards = dict[LiveOffer, int]


def feasible_awards(sale: Sale, section: Any) -> Awards:
    for agent, bundle in typed(section, dict, ("allocation",)).items():
        for item, copies in typed(bundle, dict, ("allocation", agent)).items():
            for number in typed(copies, list, place := ("allocation", agent, item)):
                count(number, place)
    allocation_names(sale, section)
    awards = allocation_offers_alone(sale, section)
    allocation_minimum(awards)
    allocation_multiple(sale, awards)
    allocation_supply(sale, {a: {j: sum(c) for j, c in row.items()} for a, row in section.items()})
    allocation_budget(sale, bids_won(awards))
    allocation_limit(sale, awards)
    return awards


def bids_won(awards: Awards) -> dict[str, Amount]:
    won: dict[str, Amount] = defaultdict(int)
    for offer, copies in awards.items():
        won[offer.agent] += offer.price * copies
    return won


def named(offer: LiveOffer) -> str:
    return f"offer {offer.number + 1} of {pair(offer.agent, offer.item)}"


def allocation_offers_alone(sale: Sale, section: dict[str, dict[str, list[int]]]) -> Awards:
    awards = {}
    for agent, bundle in section.items():
        for item, given in bundle.items():
            if not given or len(given) != len(sale.stated[agent].get(item, ())):
                message = "there must be a bid, and one count for each of its offers"
                raise Rejected("allocation.offers", f"{pair(agent, item)}: {message}")
            live = {offer.number: offer for offer in sale.live_offers(agent, item)}
            for number, copies in enumerate(given):
                if copies > (most := live[number].quantity if number in live else 0):
                    told = f"offer {number + 1} gets {copies} copies, but can win at most {most}"
                    raise Rejected("allocation.offers", f"{pair(agent, item)}: {told}")
                if copies:
                    awards[live[number]] = copies
    return awards


def allocation_minimum(awards: Awards) -> None:
    for offer, copies in awards.items():
        if copies < offer.minimum:
            message = f"gets {copies} copies, but its minimum is {offer.minimum}"
            raise Rejected("allocation.minimum", f"{named(offer)} {message}")


def allocation_multiple(sale: Sale, awards: Awards) -> None:
    for offer, copies in awards.items():
        if copies % (multiple := sale.rules.multiple(offer.item)):
            message = f"gets {copies} copies, which is no multiple of {multiple}"
            raise Rejected("allocation.multiple", f"{named(offer)} {message}")


def allocation_limit(sale: Sale, awards: Awards) -> None:
    used: dict[str, Amount] = dict.fromkeys(sale.rules.limits, 0)
    for offer, copies in awards.items():
        for limit in sale.rules.covering(offer.agent, offer.item):
            used[limit.name] += limit.use(offer.price) * copies
    for name, limit in sale.rules.limits.items():
        if used[name] > limit.size:
            shown = sale.money.show if limit.is_amount else show
            message = f"its offers win {shown(used[name])}, but may win {shown(limit.size)}"
            raise Rejected("allocation.limit", f"limit {quote(name)}: {message}")
