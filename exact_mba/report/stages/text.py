"""The second part of an explanation: the LP's prices and the steps, for those who want them."""

from collections import Counter
from fractions import Fraction

from exact_mba.base.arrays import Indices
from exact_mba.base.decimals import Money
from exact_mba.base.names import counted, quoted
from exact_mba.certifying.verified import Verified
from exact_mba.model.terms import void_offers
from exact_mba.report.losses import Losses
from exact_mba.report.stages.decisions import Decision, Stage
from exact_mba.report.stages.rounding import Rounding
from exact_mba.report.wording import ROWS_SHOWN, about, copies, label, table, wrapped

HEADING = "How the solver got there. It solves an LP, which may split copies, and rounds that."
AUDITED = "This allocation was made elsewhere, so the certificate does not say how it was reached."
NOT_MARGINAL = (
    "This price is not always what one more unit of budget would earn: bids are capped at the "
    "budget, copies are whole, and other prices may prove the same bound."
)


def agent_stages(verified: Verified, losses: Losses, rows: Indices, i: int) -> list[str]:
    rounding, money = Rounding(verified), losses.accounts.money
    price = _budget_price(rounding, i, money)
    if verified.audit:
        return [price, AUDITED]
    decisions = decisions_of(rounding, losses, rows)
    return [HEADING, _table("item", decisions, money), price, _closing(decisions, money)]


def item_stages(verified: Verified, losses: Losses, rows: Indices, j: int) -> list[str]:
    if verified.audit:
        return [AUDITED]
    if not len(rows) or not (supply := verified.ledger.supply.item(j)):
        return []
    decisions, money = decisions_of(Rounding(verified), losses, rows), losses.accounts.money
    winners, left = [d for d in decisions if d.won], ""
    if unsold := losses.accounts.unsold.item(j):
        by_lp, by_steps = sum(d.x for d in decisions), sum(d.rounded for d in decisions)
        left = (
            f"The allocation leaves {copies(unsold)} unsold. The LP left {copies(supply - by_lp)}, "
            f"and the rounding {copies(supply - by_steps)}."
        )
    # One who bid under every winner of a sold-out item, and never held it, needs only its row.
    lowest = 0 if unsold or not winners else winners[-1].stated
    told = [d for d in _shown(decisions) if d.stated >= lowest or d.x]
    return [
        wrapped(HEADING, left),
        _table("agent", decisions, money),
        *(wrapped(_outcome(d, money), d.reason()) for d in told),
        _closing(decisions, money),
    ]


def decisions_of(rounding: Rounding, losses: Losses, rows: Indices) -> list[Decision]:
    """One for each bid among the rows, highest first."""
    ledger, amount = losses.ledger, losses.accounts.amount
    stated, live, void = {}, {}, void_offers(ledger)
    for e in rows[::-1].tolist():
        pair = ledger.agent.item(e), ledger.item.item(e)
        stated[pair] = amount(ledger.bid, e)
        if not void[e]:
            live[pair] = amount(losses.price, e)
    pairs = reversed(stated)
    return _by_bid([Decision(rounding, *pair, stated[pair], live.get(pair, 0)) for pair in pairs])


def _budget_price(rounding: Rounding, i: int, money: Money) -> str:
    verified, live = rounding.verified, rounding.live
    if live.unlimited[i]:
        return "It has no budget, so the proof of the LP bound counts its bids in full."
    own, alpha = live.with_rows(live.agent == i), verified.alpha[live.agents[i]]
    x, left = verified.x_of(live.agents[i]), Fraction(live.budget.item(i))
    for j, price, limit in zip(
        *(c.tolist() for c in (own.item, own.bid, own.quantity)), strict=True
    ):
        if share := x.get(live.items[j]):
            taken = share if limit < 0 else min(share, limit)
            x[live.items[j]], left = share - taken, left - price * taken
    unspent = f"leaves {about(left / live.scale)} of this budget unspent"
    weight = f"at {about(1 - alpha)} of their amount" if alpha else "in full"
    return wrapped(
        f"The LP {unspent if left else 'uses this budget in full'}. The proof of the LP bound puts "
        f"a price of {about(alpha)} on each unit of it, and so counts the agent's capped bids "
        f"{weight}.",
        NOT_MARGINAL,
    )


def _outcome(decision: Decision, money: Money) -> str:
    bid, capped = money.brief(decision.stated), money.brief(decision.bid)
    if decision.verified.ledger.hard_budgets and 0 < decision.bid < decision.stated:
        bid += f", or {capped} within its budget,"
    elif 0 < decision.bid < decision.stated:
        bid += f", capped at its budget of {capped},"
    return f"{quoted(decision.agent)} bid {bid} and won {copies(decision.won)}."


def _closing(decisions: list[Decision], money: Money) -> str:
    for d in decisions:
        if d.stage is Stage.IMPROVEMENT:
            gain = money.brief(d.verified.claims.value - d.rounding.value)
            return wrapped(f"All changes after the rounding together raised the value by {gain}.")
        if d.stage is Stage.CHANGE:
            return "All changes after the rounding together left the value as it was."
    return ""


def _by_bid(decisions: list[Decision]) -> list[Decision]:
    return sorted(decisions, key=lambda d: (-d.stated, -d.won))


def _shown(decisions: list[Decision]) -> list[Decision]:
    """The highest bids, with half of the rows kept for winners and half for losers."""
    half = ROWS_SHOWN // 2
    first = [d for d in decisions if d.won][:half] + [d for d in decisions if not d.won][:half]
    rest = sorted((d for d in decisions if d not in first), key=lambda d: not d.won)
    return _by_bid((first + rest)[:ROWS_SHOWN])


def _table(kind: str, decisions: list[Decision], money: Money) -> str:
    if not (shown := _shown(decisions)):
        return ""
    columns = {
        kind: [label(getattr(d, kind), 30) for d in shown],
        "top bid": [money.brief(d.stated) for d in shown],
        "counts as": [money.brief(d.bid) for d in shown],
        "LP": [about(d.x, "~") for d in shown],
        "rounding": [f"{d.rounded:,}" for d in shown],
        "won": [f"{d.won:,}" for d in shown],
        "decided by": [str(d.stage) for d in shown],
    }
    if columns["counts as"] == columns["top bid"]:
        del columns["counts as"]
    text = table(columns, words=(kind, "decided by"))
    if rest := [d for d in decisions if d not in shown]:
        more = counted(len(rest), f"more {kind}")
        if kind == "agent":
            more += f", with {copies(sum(d.won for d in rest))} won"
        tally = Counter(d.stage for d in rest).most_common()
        stages = ", ".join(f"{n:,} decided by {stage}" for stage, n in tally)
        text += f"\n  and {more}: {stages}"
    return text
