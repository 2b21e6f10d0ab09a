"""The rows of the report's tables. Of a large sale, each has only those that matter most."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices, Integers, run_starts, sum_of_runs
from exact_mba.export.accounts import Accounts
from exact_mba.report.losses import Cause, Loss, Losses
from exact_mba.report.reasons import briefly, reason

# A table has up to this many rows. If more are needed, it has only a few.
ALL, FEW = 300, 20
ALL_CASES, FEW_CASES = 2000, 100
# An agent is in the first band whose percentage of the budget it reaches.
BANDS = {
    "all of it": 100,
    "99% to under 100%": 99,
    "90% to under 99%": 90,
    "75% to under 90%": 75,
    "50% to under 75%": 50,
    "under 50%": 0,
}


class ItemRow(NamedTuple):
    name: str
    supply: int
    sold: int
    reserve: Fraction
    highest: Fraction
    lowest: Fraction
    # The highest offer that did not get all that it asked for.
    losing: Loss | None


class Award(NamedTuple):
    item: str
    copies: int
    bid: Fraction


class AgentRow(NamedTuple):
    name: str
    budget: Fraction | None
    bids_won: Fraction
    pays: Fraction


class Case(NamedTuple):
    loss: Loss
    reason: str


class Cases(NamedTuple):
    total: int
    listed: list[Case]
    # How many there are for each reason.
    tally: list[tuple[str, int]]


def item_rows(losses: Losses) -> list[ItemRow]:
    accounts, ledger = losses.accounts, losses.ledger
    items = chosen(accounts.items, accounts.highest)
    lost = losses.by_bid(np.flatnonzero(losses.lost & np.isin(ledger.item, items)))[::-1]
    highest = dict(zip(ledger.item[lost].tolist(), lost.tolist(), strict=True))
    return [
        ItemRow(
            name=ledger.items[j],
            supply=ledger.supply.item(j),
            sold=accounts.sold.item(j),
            reserve=accounts.amount(ledger.reserve, j),
            highest=accounts.amount(accounts.highest, j),
            lowest=accounts.amount(accounts.lowest, j),
            losing=losses.of(highest[j]) if j in highest else None,
        )
        for j in items
    ]


def agent_row(accounts: Accounts, i: int) -> AgentRow:
    ledger, amount = accounts.ledger, accounts.amount
    budget = None if ledger.unlimited[i] else amount(ledger.budget, i)
    return AgentRow(
        ledger.agents[i], budget, amount(accounts.bids_won, i), amount(accounts.pays, i)
    )


def awards_of(accounts: Accounts, i: int) -> list[Award]:
    awards, items = accounts.awards, accounts.ledger.items
    return [
        Award(items[awards.item[k]], awards.copies.item(k), accounts.amount(awards.bid, k))
        for k in np.flatnonzero(awards.agent == i).tolist()
    ]


def bundle_of(accounts: Accounts, i: int) -> list[tuple[str, int]]:
    awards, own = accounts.awards, accounts.awards.agent == i
    item, starts = awards.item[own], run_starts(awards.item[own])
    names = map(accounts.ledger.items.__getitem__, item[starts].tolist())
    return list(zip(names, sum_of_runs(awards.copies[own], starts).tolist(), strict=True))


def chosen(listed: Indices, weight: Integers, most: int = ALL, few: int = FEW) -> list[int]:
    """All, or the few with the largest weight."""
    if len(listed) > most:
        listed = listed[np.argsort(-weight[listed], kind="stable")[:few]]
    return list(listed.tolist())


def bands(accounts: Accounts) -> dict[str, int]:
    """Agents that have a budget above 0, by the share of it that they pay."""
    pairs = zip(accounts.pays.tolist(), accounts.ledger.budget.tolist(), strict=True)
    percents = Counter(100 * pays // budget for pays, budget in pairs if budget)
    counts = dict.fromkeys(BANDS, 0)
    for percent, count in percents.items():
        counts[next(band for band, least in BANDS.items() if percent >= least)] += count
    return counts if percents.total() > FEW else {}


def notable_cases(losses: Losses) -> Cases:
    rows = np.flatnonzero(losses.notable)
    listed = losses.by_concern(rows)[: None if len(rows) <= ALL_CASES else FEW_CASES]
    return _cases(losses, listed, list(map(briefly, Cause)), losses.cause[rows] - 1)


def other_cases(losses: Losses) -> Cases:
    """Offers that lost as one would expect."""
    rows = np.flatnonzero(losses.lost & ~losses.notable)
    cause = losses.cause[rows] - 1
    tied = losses.ledger.bid[rows] == losses.holders.bid[losses.rival[rows]]
    code = np.where(losses.cause[rows] >= Cause.DOES_NOT_FIT, len(Cause) + tied, cause)
    labels = [*map(briefly, Cause), "outbid", "tied with a winning bid"]
    return _cases(losses, losses.by_bid(rows if len(rows) <= FEW_CASES else rows[:0]), labels, code)


def _cases(losses: Losses, listed: Indices, labels: list[str], codes: Indices) -> Cases:
    counts = Counter(dict(zip(labels, np.bincount(codes).tolist(), strict=False)))
    each = map(losses.of, listed.tolist())
    cases = [Case(loss, reason(loss, losses.accounts.money)) for loss in each]
    return Cases(len(codes), cases, (+counts).most_common())
