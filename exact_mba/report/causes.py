"""What can keep an offer from winning more, and how the rules of a sale decide which did."""

from enum import IntEnum, auto
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Mask, integers, sum_by
from exact_mba.export.accounts import Accounts
from exact_mba.model.rooms import QUANTITY, SUPPLY, Rooms, Terms
from exact_mba.solver.priority import Sharing, Tie, explained


class Cause(IntEnum):
    FILLED = auto()
    ZERO_BUDGET = auto()
    UNDER_RESERVE = auto()
    OVER_HARD_BUDGET = auto()
    BUDGET_UNDER_RESERVE = auto()
    NO_COPIES = auto()
    HOLDS_ALL = auto()
    BEHIND_OWN_OFFER = auto()
    # From here on the offer is live, and its item has copies that it could use.
    DOES_NOT_FIT = auto()
    BUDGET_SPENT = auto()
    BUDGET_SHORT = auto()
    AFFORDABLE = auto()
    OUTBID = auto()
    OUTBID_FOR_REST = auto()
    TIED = auto()
    # Only in a sale with rules.
    LIMIT = auto()
    MINIMUM = auto()
    MULTIPLE = auto()
    PASSED_OVER = auto()
    # Only under priority, in a tie that asks for more than is left.
    SHARED = auto()
    DROPPED = auto()
    QUEUED = auto()
    OPEN_TIE = auto()


class Share(NamedTuple):
    """An offer's part in a tie that was shared pro rata."""

    claim: int
    rate: Fraction
    # The cap that held the claim down, if one did.
    cap: int

    @property
    def copies(self) -> Fraction:
        return self.rate * self.claim


class Obstacles:
    """For each live offer of a sale with rules, what denied it its next larger award.

    `detail` is a limit's number for LIMIT, the place in the tie for QUEUED, and the tie's number
    for SHARED. So offers with one cause and one detail have one reason.
    """

    def __init__(self, accounts: Accounts, terms: Terms) -> None:
        self.accounts, ledger = accounts, accounts.ledger
        copies = accounts.appraisal.copies
        self.step, self.rooms = terms.step, Rooms(terms)
        self.limits = ledger.rules.limits if ledger.rules else ()
        self.won: list[int] = copies.tolist()
        self.cause = np.full(len(copies), Cause.OUTBID)
        self.detail = np.zeros(len(copies), dtype=np.intp)
        self.shares: dict[int, Share] = {}
        # Those of several offers in which the supply ran out.
        self.ties: list[Tie] = []
        if ledger.by_priority:
            result = accounts.result
            for number, tie in enumerate(explained(ledger, result.seed, copies, result.tolerance)):
                self._in_tie(tie, number)
        else:
            self._by_revenue(copies < terms.asked)
        self.cause[terms.step > terms.supply[terms.item]] = Cause.MULTIPLE

    def _blames_own_terms(self, row: int, obstacle: int) -> bool:
        """Whether the obstacle is any but the supply. If so, it becomes the offer's cause."""
        if obstacle == QUANTITY:
            is_short = self.accounts.ledger.minimum[row] > self.rooms.asked[row]
            self.cause[row] = Cause.MINIMUM if is_short else Cause.MULTIPLE
        elif obstacle != SUPPLY:
            self.cause[row] = Cause.LIMIT if obstacle < len(self.limits) else Cause.DOES_NOT_FIT
            self.detail[row] = obstacle
        return obstacle != SUPPLY

    def _in_tie(self, tie: Tie, number: int) -> None:
        rule, rooms = self.accounts.rules.ties, self.rooms
        # What each offer found of the supply when its turn came.
        found, step = tie.supply, rooms.step[tie.rows[0]]
        sold, is_alone = sum(self.won[row] for row in tie.rows), len(tie.rows) == 1
        for place, (row, obstacle) in enumerate(zip(tie.rows, tie.obstacles, strict=True), 1):
            won = self.won[row]
            if self._blames_own_terms(row, obstacle):
                pass
            elif not won and rooms.least[row] > (found if found >= step else tie.supply):
                self.cause[row] = Cause.MINIMUM
            elif won + step > tie.supply or (won == sold and (rule == "pro-rata" or is_alone)):
                self.cause[row] = Cause.OUTBID_FOR_REST
            elif rule == "pro-rata":
                self.cause[row] = Cause.TIED
            else:
                self.cause[row], self.detail[row] = Cause.QUEUED if rule else Cause.OPEN_TIE, place
            if rule not in (None, "pro-rata"):
                found -= won
        if tie.sharing is None:
            self.ties += [tie] * any(self.cause[row] >= Cause.QUEUED for row in tie.rows)
        elif not is_alone and sum(tie.sharing.claims) > tie.sharing.supply:
            self._in_sharing(tie, tie.sharing, number)
            self.ties.append(tie)

    def _in_sharing(self, tie: Tie, sharing: Sharing, number: int) -> None:
        dropped, rate = set(sharing.dropped), sharing.rate
        entries = zip(tie.rows, sharing.claims, sharing.claim_obstacles, strict=True)
        for place, (row, claim, cap) in enumerate(entries):
            if place in dropped:
                if not self.won[row] and self.rooms.least[row] <= tie.supply:
                    self.cause[row] = Cause.DROPPED
            elif rate < 1 and (claim or self.cause[row] in (Cause.TIED, Cause.OUTBID_FOR_REST)):
                self.cause[row], self.detail[row] = Cause.SHARED, number
                self.shares[row] = Share(claim, rate, cap)

    def _by_revenue(self, wants_more: Mask) -> None:
        accounts, ledger, rooms = self.accounts, self.accounts.ledger, self.rooms
        for row in np.flatnonzero(accounts.appraisal.copies).tolist():
            rooms.give(row, self.won[row])
        has_won, cut_off = accounts.appraisal.copies > 0, accounts.lowest[ledger.item]
        at_cut_off = (has_won & (ledger.bid == cut_off)).astype(np.intp)
        others_there = sum_by(ledger.item, at_cut_off, len(ledger.items))[ledger.item] > at_cut_off
        unsold, left = accounts.unsold[ledger.item], accounts.left[ledger.agent]
        is_higher = (ledger.bid > cut_off) | (unsold >= self.step)
        needs_more = ~has_won & (ledger.minimum > self.step) & (integers(rooms.least) > unsold)
        is_capped = ~ledger.unlimited[ledger.agent] & (not ledger.hard_budgets) & is_higher
        conditions = {
            Cause.BUDGET_SPENT: is_capped & (left == 0),
            Cause.MINIMUM: is_higher & needs_more,
            Cause.BUDGET_SHORT: is_capped & (left < ledger.bid),
            Cause.PASSED_OVER: is_higher,
            Cause.TIED: (ledger.bid == cut_off) & others_there,
            Cause.OUTBID_FOR_REST: has_won,
        }
        self.cause = np.select(list(conditions.values()), list(conditions), Cause.OUTBID)
        # A limit or a budget is not what kept out an offer under every winning bid.
        for row in np.flatnonzero(wants_more & (self.cause != Cause.OUTBID)).tolist():
            self._blames_own_terms(row, rooms.obstacle(row))
