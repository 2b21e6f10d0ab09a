"""The right offers won a sale by priority, and the bills add up to the proceeds."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby

from checker.claims.offers import Awards, named
from checker.errors import Rejected
from checker.rules import Limit
from checker.sale import LiveOffer, Sale
from checker.values import Amount, quotient, show

Tie = list[LiveOffer]
# The offers of a tie are served by this rank, and those of one rank by the draw.
RANKS: dict[str, Callable[[LiveOffer], int]] = {
    "order": lambda offer: offer.order,
    "largest": lambda offer: -offer.quantity,
    "draw": lambda offer: 0,
}


def lowest_winning(awards: Awards) -> dict[str, Amount]:
    lowest: dict[str, Amount] = {}
    for offer in awards:
        lowest[offer.item] = min(offer.price, lowest.get(offer.item, offer.price))
    return lowest


def proceeds_of(sale: Sale, awards: Awards, value: Amount) -> Amount:
    if sale.rules.payment == "bid":
        return value
    lowest = lowest_winning(awards)
    return sum(lowest[offer.item] * copies for offer, copies in awards.items())


def ties_of(sale: Sale, awards: Awards) -> Iterator[Tie]:
    """By falling price, then by item.

    Where the awards leave no multiple of an item, bids that are wholly under its lowest winning
    price are left out. They have no award, and nothing is left for them after the ties above.
    """
    left = sale.supply.copy()
    for offer, copies in awards.items():
        left[offer.item] -= copies
    lowest = {j: b for j, b in lowest_winning(awards).items() if left[j] < sale.rules.multiple(j)}
    ties: dict[tuple[Amount, str], Tie] = defaultdict(list)
    for agent, row in sale.stated.items():
        for item, bid in row.items():
            if bid[0].price >= lowest.get(item, 0):
                for offer in sale.live_offers(agent, item):
                    ties[-offer.price, item].append(offer)
    return map(ties.__getitem__, sorted(ties))


class Award:
    """Awards the sale tie by tie, and holds the stated awards, which are feasible, against that."""

    def __init__(self, sale: Sale, stated: Awards, seed: str, tolerance: int | None) -> None:
        self.sale, self.stated, self.seed, self.tolerance = sale, stated, seed, tolerance
        self.given: Awards = {}
        # What the awards so far leave of each supply, budget and limit.
        self.supply = sale.supply.copy()
        self.budgets = {a: budget for a, budget in sale.budgets.items() if a not in sale.no_budget}
        self.limits: dict[Limit, Amount] = {each: each.size for each in sale.rules.limits.values()}
        # For the verdict: whether the draw chose in this tie, in how many it did, and the largest
        # distance from a share that the tolerance has allowed.
        self.chose, self.drawn = False, 0
        self.distance: Amount = 0

    def awards_priority(self) -> None:
        for tie in ties_of(self.sale, self.stated):
            # Where no multiple of the item is left, no offer is due anything.
            is_left = self.supply[tie[0].item] >= self.sale.rules.multiple(tie[0].item)
            if is_left and not self.all_fit(tie):
                self.chose = False
                self.by_the_rule(self.draw(tie))
                self.drawn += self.chose
            self.compare(tie)

    def all_fit(self, tie: Tie) -> bool:
        """Gives every offer the room that it has alone, if those fit together. No offer is then in
        another's way, so each rule on ties comes to just that, in any order."""
        rooms = [(offer, room) for offer in tie if (room := self.room(offer))]
        if all(self.give(offer, room) for offer, room in rooms):
            return True
        for offer in tie:
            self.give(offer, 0)
        return False

    def by_the_rule(self, tie: Tie) -> None:
        rule = self.sale.rules.ties
        if rule is None:
            self.open_tie(tie)
        elif rule == "pro-rata":
            self.pro_rata(tie)
        else:
            for _, equals in groupby(sorted(tie, key=RANKS[rule]), RANKS[rule]):
                self.serve_in_turn(list(equals))

    def compare(self, tie: Tie) -> None:
        def excess(offer: LiveOffer) -> int:
            return self.stated.get(offer, 0) - self.given.get(offer, 0)

        if wrong := list(filter(excess, tie)):
            offer = min(wrong, key=excess)
            got, due = self.stated.get(offer, 0), self.given.get(offer, 0)
            message = f"{named(offer)} gets {got} copies, but the rule gives it {due}"
            raise Rejected("awards.priority", message)

    def draw(self, tie: Tie) -> Tie:
        """A bid's offers of one price are neighbours, so `k` is counted from the first of them."""
        first = {offer.agent: offer.number for offer in reversed(tie)}

        def lot(offer: LiveOffer) -> bytes:
            k = offer.number - first[offer.agent]
            names = ",".join(map(json.dumps, (self.seed, offer.agent, offer.item)))
            return hashlib.sha256(f"[{names},{k}]".encode()).digest()

        return sorted(tie, key=lot)

    def give(self, offer: LiveOffer, copies: int) -> bool:
        """Makes this the offer's award, and says whether there is enough of all that it uses."""
        more, self.given[offer] = copies - self.given.get(offer, 0), copies
        self.supply[offer.item] -= more
        left: list[Amount] = [self.supply[offer.item]]
        if offer.agent in self.budgets:
            self.budgets[offer.agent] -= offer.price * more
            left.append(self.budgets[offer.agent])
        for limit in self.sale.rules.covering(offer.agent, offer.item):
            self.limits[limit] -= limit.use(offer.price) * more
            left.append(self.limits[limit])
        return min(left) >= 0

    def room(self, offer: LiveOffer, within_supply: bool = False) -> int:
        """The most that the offer could be given beside all other awards so far."""
        own = self.given.get(offer, 0)
        most = offer.quantity
        if within_supply:
            most = min(most, own + self.supply[offer.item])
        if offer.price and offer.agent in self.budgets:
            most = min(most, own + quotient(self.budgets[offer.agent], offer.price))
        for limit in self.sale.rules.covering(offer.agent, offer.item):
            if use := limit.use(offer.price):
                most = min(most, own + quotient(self.limits[limit], use))
        most -= most % self.sale.rules.multiple(offer.item)
        return most if most >= offer.minimum else 0

    def serve_in_turn(self, offers: Tie, within_supply: bool = True) -> None:
        """Their order chose between them exactly if one would have had more by coming first."""
        if_first = [self.room(offer, within_supply) for offer in offers]
        for offer, most in zip(offers, if_first, strict=True):
            self.give(offer, self.room(offer, within_supply))
            self.chose |= self.given[offer] < most

    def open_tie(self, tie: Tie) -> None:
        self.chose = any(self.stated.get(offer, 0) < self.room(offer, True) for offer in tie)
        for offer in tie:
            self.give(offer, self.stated.get(offer, 0))
        for offer in tie:
            self.give(offer, self.room(offer, True))  # a change is found by `compare`

    def pro_rata(self, tie: Tie) -> None:
        """`tie` is in the order of the draw. The steps are numbered as in the specification."""
        item = tie[0].item
        multiple = self.sale.rules.multiple(item)
        lots = self.supply[item] // multiple
        self.serve_in_turn(tie, within_supply=False)  # 1
        claims = {offer: self.given[offer] // multiple for offer in tie}
        total = self.drop_under_minimum(claims, lots, multiple)  # 2 and 3
        if total <= lots:
            shares = claims
        elif self.tolerance:
            return self.awards_tolerance(claims, lots, multiple, self.tolerance)
        else:  # 4
            shares = {offer: lots * claim // total for offer, claim in claims.items()}
            remainder = {offer: lots * claim % total for offer, claim in claims.items()}
            ranked, over = sorted(tie, key=lambda o: -remainder[o]), lots - sum(shares.values())
            self.chose |= over > 0 and remainder[ranked[over - 1]] == remainder[ranked[over]]
            for offer in ranked[:over]:
                shares[offer] += 1
        for offer in tie:
            self.give(offer, shares[offer] * multiple)
        return self.serve_in_turn(tie)  # 5

    def drop_under_minimum(self, claims: Awards, lots: int, multiple: int) -> int:
        """Sets the claims of the dropped offers to 0, and returns the sum of the others.

        With all in multiples, the share lots · claim / total is under the minimum exactly if the
        ratio claim / minimum is under total / lots. So offers are dropped by rising ratio, and a
        drop only helps the rest. Where the claims fit, total / lots ≤ 1 ≤ ratio.
        """

        def ratio(offer: LiveOffer) -> Amount:
            return self.sale.money.divide(claims[offer], -(-offer.minimum // multiple))

        total = sum(claims.values())
        with_minimum = [offer for offer in reversed(claims) if offer.minimum and claims[offer]]
        for level, group in groupby(sorted(with_minimum, key=ratio), ratio):
            equals = {offer: claims[offer] for offer in group}
            # The draw chose if one of them must go, and in some order one could have stayed. The
            # best chance of that is for the smallest claim, once all its equals are gone.
            least = total - sum(equals.values()) + min(equals.values())
            self.chose |= least <= level * lots < total
            for offer, claim in equals.items():
                if level * lots < total:
                    claims[offer], total = 0, total - claim
        return total

    def awards_tolerance(self, claims: Awards, lots: int, multiple: int, tolerance: int) -> None:
        divide, total = self.sale.money.divide, sum(claims.values())
        for offer, claim in claims.items():
            copies, share = self.stated.get(offer, 0), divide(lots * claim, total)
            distance = abs(copies // multiple - share)
            if distance >= tolerance or copies > claim * multiple:
                told = f"its share is {show(share * multiple)} and its claim {claim * multiple}"
                message = f"{named(offer)} gets {copies} copies, but {told}"
                raise Rejected("awards.tolerance", f"{message}, with a tolerance of {tolerance}")
            self.distance = max(self.distance, distance)
            self.give(offer, copies)
        self.supply[offer.item] = 0  # no lower offer may win what the rounding has left
