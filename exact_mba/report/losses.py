"""Why each stated offer won no more than it did. Pages, explanations and the table of awards all
take their reasons from here.

In a sale without rules, a *move* gives the offer one more copy: an unsold one, or another agent's
last. The revenue then changes by what the copy adds to the one bill, less what it takes off the
other. With rules one copy cannot simply move, and the reason is the rule that stood in the way.
"""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices, Integers, Mask, run_starts, sum_before, sum_by
from exact_mba.export.accounts import Accounts
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.model.rooms import Terms, terms_of
from exact_mba.model.rules import Limit
from exact_mba.model.terms import capped_prices, over_budget, void_offers
from exact_mba.report.causes import Cause, Obstacles, Share

_CAUSES = {cause.value: cause for cause in Cause}


class Move(NamedTuple):
    # None for an unsold copy.
    source: str | None
    change: Fraction


class Loss(NamedTuple):
    """What one stated offer asked for and did not get, which may be nothing, and why."""

    agent: str
    item: str
    bid: Fraction
    asked: int | None
    minimum: int
    # Its item's multiple.
    step: int
    won: int
    # What a copy costs it, before any cap on the bill.
    price: Fraction
    # The copies that its agent won of this item with higher offers.
    won_higher: int
    budget: Fraction | None
    # What the bids won leave of the budget, and the bill.
    left: Fraction
    pays: Fraction
    reserve: Fraction
    cause: Cause
    # The cause, unless in a sale without rules the offer was simply outbid or tied.
    headline: Cause
    # What some causes need: the limit, the tie rule and the place in the tie, or the share.
    limit: Limit | None
    ties: str | None
    place: int
    share: Share | None
    # The item's lowest winning bid.
    cut_off: Fraction | None
    unsold: int
    # The other agent with the lowest winning bid, and that bid.
    rival: tuple[str, Fraction] | None
    move: Move | None


class Losses:
    """Arrays have an entry for each row of the ledger."""

    def __init__(self, accounts: Accounts) -> None:
        self.accounts, self.ledger = accounts, (ledger := accounts.ledger)
        self.won, self.price = accounts.appraisal.copies, capped_prices(ledger)
        # Budgets are tested at the bids, even where all winners pay the cut-off.
        self.left = np.where(ledger.unlimited, 0, ledger.budget - accounts.appraisal.pays)
        left = self.left[ledger.agent]
        gain = np.where(ledger.unlimited[ledger.agent], self.price, np.minimum(self.price, left))
        self.obstacles = None if ledger.rules is None else Obstacles(accounts, self.terms)
        self.ties = self.obstacles.ties if self.obstacles else []
        self.cause = self._causes(gain)
        self.detail = self.obstacles.detail if self.obstacles else np.zeros_like(self.cause)
        self.movable: Mask = (self.cause >= Cause.BUDGET_SPENT) & (ledger.rules is None)
        self.lost: Mask = ~np.isin(self.cause, (Cause.FILLED, Cause.HOLDS_ALL))
        self.unsold: Mask = (accounts.unsold > 0)[ledger.item]

        self.holders = holders = _holders(accounts)
        self.rival = self._least_among_others(holders.bid)
        # Whether another agent won with a lower bid.
        self.higher: Mask = (self.rival >= 0) & (ledger.bid > holders.bid[self.rival])
        # The lowest bid gives up its copy, unless another turns a fall into a tie or either into
        # a rise. So no move of one copy has a better verdict than the one that is named.
        cheapest = self._least_among_others(holders.earns)
        changes = [gain - holders.earns[source] for source in (self.rival, cheapest)]
        better = np.sign(changes[1]) > np.sign(changes[0])
        self.source = np.where(better, cheapest, self.rival)
        self.change = np.where(self.unsold, gain, np.where(better, changes[1], changes[0]))
        # Whether its move would raise the revenue.
        self.rises: Mask = self.movable & (self.change > 0)

        self.headline = self.cause
        if ledger.rules is None:
            lost_on_price = (self.cause >= Cause.DOES_NOT_FIT) & ~self.unsold & ~self.higher
            outbid = np.where(self.won > 0, Cause.OUTBID_FOR_REST, Cause.OUTBID)
            beaten = np.where(ledger.bid == holders.bid[self.rival], Cause.TIED, outbid)
            self.headline = np.where(lost_on_price, beaten, self.cause)

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.ledger)

    @cached_property
    def notable(self) -> Mask:
        """Offers that lost to a lower bid or to nobody, or that would earn more than a winner.
        Under priority, those that did not lose on price alone."""
        if self.ledger.by_priority:
            on_price = np.isin(self.cause, (Cause.OUTBID, Cause.OUTBID_FOR_REST))
            return np.asarray((self.cause >= Cause.DOES_NOT_FIT) & ~on_price)
        waits = self.cause == Cause.BEHIND_OWN_OFFER
        passed_over = self.unsold & (self.cause >= Cause.DOES_NOT_FIT)
        return np.asarray((self.lost & self.higher & ~waits) | passed_over | self.rises)

    @cached_property
    def _won_higher(self) -> Integers:
        return sum_before(self.won, self.ledger.bid_starts())

    def by_bid(self, rows: Indices) -> Indices:
        """Highest first."""
        return rows[np.argsort(-self.ledger.bid[rows], kind="stable")]

    def by_concern(self, rows: Indices) -> Indices:
        """Those whose move would raise the revenue, then those that lost to a lower bid."""
        rows = self.by_bid(rows)
        return rows[np.lexsort((~self.higher[rows], ~self.rises[rows]))]

    def of(self, row: int) -> Loss:
        ledger, holders, amount = self.ledger, self.holders, self.accounts.amount
        i, j, asked = ledger.agent.item(row), ledger.item.item(row), ledger.quantity.item(row)
        rival = move = None
        if (k := self.rival.item(row)) >= 0:
            rival = ledger.agents[holders.agent[k]], amount(holders.bid, k)
        if self.movable[row]:
            source = None if self.unsold[row] else ledger.agents[holders.agent[self.source[row]]]
            move = Move(source, amount(self.change, row))
        cause, detail = _CAUSES[self.cause.item(row)], self.detail.item(row)
        share = self.obstacles.shares.get(row) if self.obstacles else None
        cap = detail if cause is Cause.LIMIT else share.cap if share else -1
        accounts, limits = self.accounts, self.accounts.rules.limits
        return Loss(
            agent=ledger.agents[i],
            item=ledger.items[j],
            bid=amount(ledger.bid, row),
            asked=None if asked == NO_LIMIT else asked,
            minimum=ledger.minimum.item(row),
            step=self.obstacles.step.item(row) if self.obstacles else 1,
            won=self.won.item(row),
            price=amount(accounts.appraisal.price, row),
            won_higher=self._won_higher.item(row),
            budget=None if ledger.unlimited[i] else amount(ledger.budget, i),
            left=amount(self.left, i),
            pays=amount(accounts.pays, i),
            reserve=amount(ledger.reserve, j),
            cause=cause,
            headline=_CAUSES[self.headline.item(row)],
            limit=limits[cap] if 0 <= cap < len(limits) else None,
            ties=accounts.rules.ties,
            place=detail,
            share=share,
            cut_off=amount(accounts.lowest, j) if accounts.sold[j] else None,
            unsold=self.accounts.unsold.item(j),
            rival=rival,
            move=move,
        )

    def _causes(self, gain: Integers) -> Indices:
        """The first that applies."""
        ledger, void, starts = self.ledger, void_offers(self.ledger), self.ledger.bid_starts()
        filled, supply = self.won == ledger.quantity, ledger.supply[ledger.item]
        bid_of_row = np.cumsum(starts) - 1
        held = sum_by(bid_of_row, self.won, len(starts))[bid_of_row]
        behind = sum_before((~filled & ~void).astype(np.intp), starts) > 0
        conditions = {
            Cause.FILLED: filled,
            Cause.ZERO_BUDGET: ((ledger.budget == 0) & ~ledger.unlimited)[ledger.agent] & void,
            Cause.UNDER_RESERVE: ledger.bid < ledger.reserve[ledger.item],
            Cause.OVER_HARD_BUDGET: over_budget(ledger) & ledger.hard_budgets,
            Cause.BUDGET_UNDER_RESERVE: void,
            Cause.NO_COPIES: supply == 0,
        }
        if self.obstacles:
            conditions[Cause.HOLDS_ALL] = self.won == supply
            return np.select(list(conditions.values()), list(conditions), self.obstacles.cause)
        conditions |= {
            Cause.HOLDS_ALL: held == supply,
            Cause.BEHIND_OWN_OFFER: behind,
            Cause.DOES_NOT_FIT: (gain < ledger.bid) & ledger.hard_budgets,
            Cause.BUDGET_SPENT: gain == 0,
            Cause.BUDGET_SHORT: gain < ledger.bid,
        }
        return np.asarray(np.select(list(conditions.values()), list(conditions), Cause.AFFORDABLE))

    def _least_among_others(self, key: Integers) -> Indices:
        """For each row, its item's holder with the least key, but for its own agent; or -1."""
        ledger, holders = self.ledger, self.holders
        order = np.argsort(key[:-1], kind="stable")
        order = order[np.argsort(holders.item[order], kind="stable")]
        item = holders.item[order]
        rank = sum_before(np.ones_like(item), run_starts(item))
        first, second = np.full((2, len(ledger.items)), -1)
        first[item[rank == 0]], second[item[rank == 1]] = order[rank == 0], order[rank == 1]
        least = first[ledger.item]
        is_own = holders.agent[least] == ledger.agent
        least[is_own] = second[ledger.item[is_own]]
        return np.asarray(least)


class _Holders(NamedTuple):
    """The last copy that each agent won of each item. A final entry stands for nobody."""

    agent: Indices
    item: Indices
    bid: Integers
    # What its agent would pay less without it.
    earns: Integers


def _holders(accounts: Accounts) -> _Holders:
    ledger, awards = accounts.ledger, accounts.awards
    last = np.roll(run_starts(awards.agent, awards.item), -1)
    agent, item, bid = awards.agent[last], awards.item[last], awards.bid[last]
    price = np.where(ledger.unlimited[agent], bid, np.minimum(bid, ledger.budget[agent]))
    earns = np.maximum(price - (accounts.appraisal.won - accounts.appraisal.pays)[agent], 0)
    return _Holders(*(np.append(column, -1) for column in (agent, item, bid, earns)))
