"""The rows of the report's tables. Of a large sale, each has only those that matter most."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices, Integers, Mask, first_of, run_starts
from exact_mba.export.accounts import Accounts
from exact_mba.model.rules import Limit
from exact_mba.report.causes import Cause
from exact_mba.report.losses import Loss, Losses
from exact_mba.report.reasons import general_phrase, lower_winner, phrase, reason
from exact_mba.report.ties import working
from exact_mba.report.wording import Figures

# A table has up to this many rows. If more are needed, it has only a few.
ALL, FEW = 150, 20
# So many offers get a sentence each. More are put into groups, of which so many are shown.
CASES, GROUPS = 15, 20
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
    # The highest bid of an offer that won nothing.
    losing: Fraction | None
    remark: str


class Award(NamedTuple):
    item: str
    copies: int
    price: Fraction


class AgentRow(NamedTuple):
    name: str
    budget: Fraction | None
    # Its awards at their prices, before its budget takes anything off.
    charged: Fraction
    pays: Fraction


class Cases(NamedTuple):
    total: int
    # Each with its reason, unless they are many.
    listed: list[tuple[Loss, str]]
    # How many there are for each reason.
    tally: list[tuple[str, int]]


class Group(NamedTuple):
    """The offers of one agent, or of one tie, that have one reason."""

    name: str
    is_tie: bool
    offers: int
    highest: Fraction
    reason: str
    # The best that a move of one copy to any of them does to the revenue.
    change: Fraction | None


def item_rows(losses: Losses) -> list[ItemRow]:
    accounts, ledger = losses.accounts, losses.ledger
    items = all_or_largest(accounts.items, accounts.highest)
    rows = losses.by_bid(np.flatnonzero(np.isin(ledger.item, items)))

    def highest(among: Mask) -> dict[int, Loss]:
        firsts = rows[first_of(ledger.item[rows], among[rows])].tolist()
        return {ledger.item.item(row): losses.of(row) for row in firsts}

    losing = highest(losses.won == 0)
    waiting = highest(losses.lost) | highest(losses.cause >= Cause.DOES_NOT_FIT)
    return [
        ItemRow(
            name=ledger.items[j],
            supply=ledger.supply.item(j),
            sold=accounts.sold.item(j),
            reserve=accounts.amount(ledger.reserve, j),
            highest=accounts.amount(accounts.highest, j),
            lowest=accounts.amount(accounts.lowest, j),
            losing=losing[j].bid if j in losing else None,
            remark=_unsold(accounts.unsold.item(j), waiting.get(j)),
        )
        for j in items
    ]


def ties(losses: Losses, figures: Figures) -> list[tuple[str, str]]:
    """The item and the working of a few ties, those with the most offers first."""
    largest = sorted(losses.ties, key=lambda tie: -len(tie.rows))[:FEW]
    return [(losses.of(tie.rows[0]).item, working(tie, losses, figures)) for tie in largest]


def _unsold(unsold: int, waiting: Loss | None) -> str:
    """`waiting` is the highest offer that wanted more, and a live one if there is any."""
    if not unsold:
        return ""
    if waiting is None:
        return "Unsold: nobody asked for more."
    if unsold < waiting.step:
        return "Unsold: less than one multiple."
    if waiting.cause in (Cause.SHARED, Cause.OUTBID):
        return "Unsold: left by rounding the shares."
    return f"Unsold. The best offer left: {phrase(waiting)}."


def agent_row(accounts: Accounts, i: int) -> AgentRow:
    ledger, amount = accounts.ledger, accounts.amount
    budget = None if ledger.unlimited[i] else amount(ledger.budget, i)
    return AgentRow(ledger.agents[i], budget, amount(accounts.charged, i), amount(accounts.pays, i))


def awards_of(accounts: Accounts, i: int) -> list[Award]:
    awards, items = accounts.awards, accounts.ledger.items
    return [
        Award(items[awards.item[k]], awards.copies.item(k), accounts.amount(awards.price, k))
        for k in accounts.awards_of(i)
    ]


def all_or_largest(listed: Indices, weight: Integers, most: int = ALL, few: int = FEW) -> list[int]:
    """All, or the few with the largest weight."""
    if len(listed) > most:
        listed = listed[np.argsort(-weight[listed], kind="stable")[:few]]
    return list(listed.tolist())


def bands(accounts: Accounts) -> dict[str, int]:
    """Agents that have a budget above 0, by the share of it that they pay."""
    pairs = zip(accounts.pays.tolist(), accounts.ledger.budget.tolist(), strict=True)
    percents = Counter(100 * pays // budget for pays, budget in pairs if budget)
    counts = dict.fromkeys(BANDS, 0)
    for paid, count in percents.items():
        counts[next(band for band, least in BANDS.items() if paid >= least)] += count
    return counts if percents.total() > FEW else {}


def limits_by_size(accounts: Accounts) -> list[list[Limit]]:
    """A cap on every bidder is many limits of one size."""
    alike: dict[object, list[Limit]] = {}
    for limit in accounts.rules.limits:
        alike.setdefault((limit.size, limit.is_amount), []).append(limit)
    return list(alike.values())


def cases(losses: Losses, among: Mask, figures: Figures) -> Cases:
    rows = np.flatnonzero(among)
    counts = Counter(losses.headline[rows].tolist())
    each = map(losses.of, losses.by_concern(rows).tolist() if len(rows) <= CASES else [])
    return Cases(
        len(rows),
        [
            (loss, ". ".join(filter(None, [lower_winner(loss, figures), reason(loss, figures)])))
            for loss in each
        ],
        [(general_phrase(Cause(code)), count) for code, count in counts.most_common()],
    )


def groups(losses: Losses) -> list[Group]:
    """Of the notable offers: first the groups where a move raises the revenue, then the largest."""
    ledger, rows = losses.ledger, losses.by_bid(np.flatnonzero(losses.notable))
    cause = losses.headline[rows]
    whose = np.where(cause >= Cause.SHARED, ledger.item[rows], ledger.agent[rows])
    limit = np.where(cause == Cause.LIMIT, losses.detail[rows], 0)
    order = np.lexsort((limit, cause, whose))
    rows, starts = rows[order], run_starts(whose[order], cause[order], limit[order])
    parts = np.split(rows, np.flatnonzero(starts)[1:]) if len(rows) else []
    parts.sort(key=lambda part: (not losses.rises[part].any(), -len(part)))
    return [_group(losses, part) for part in parts[:GROUPS]]


def _group(losses: Losses, rows: Indices) -> Group:
    top, best = losses.of(rows.item(0)), losses.of(rows.item(np.argmax(losses.change[rows])))
    is_tie = top.cause >= Cause.SHARED
    why = general_phrase(top.cause) if top.cause is Cause.QUEUED else phrase(top)
    change = best.move.change if best.move else None
    return Group(top.item if is_tie else top.agent, is_tie, len(rows), top.bid, why, change)
