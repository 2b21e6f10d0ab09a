"""One agent or one item of a verified certificate: the plain reasons first, then the stages."""

from collections.abc import Iterator

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.certifying.verified import Verified
from exact_mba.export.accounts import Accounts
from exact_mba.report.losses import Loss, Losses
from exact_mba.report.reasons import outcome, reason
from exact_mba.report.stages.text import agent_stages, item_stages
from exact_mba.report.wording import ROWS_SHOWN, copies, find, label, table, wrapped


def explain(verified: Verified, agent: str | None = None, item: str | None = None) -> str:
    if agent is not None and item is None:
        paragraphs = _agent(verified, find(agent, "agent", verified.ledger))
    elif item is not None and agent is None:
        paragraphs = _item(verified, find(item, "item", verified.ledger))
    else:
        raise InputError("name either an agent or an item to explain")
    return "\n\n".join(filter(None, paragraphs))


def _agent(verified: Verified, i: int) -> Iterator[str]:
    ledger, accounts = verified.ledger, Accounts(verified.ledger, verified.allocation)
    agent, rows, losses = ledger.agents[i], np.flatnonzero(ledger.agent == i), Losses(accounts)
    bundle = verified.allocation.get(agent, {})
    won = f"{copies(sum(bundle.values()))} of {counted(len(bundle), 'item')}"
    unasked = sum(n for a, _, n in accounts.appraisal.without_bid if a == agent)
    yield wrapped(
        f"Agent {quoted(agent)} bid on {counted(len(set(ledger.item[rows].tolist())), 'item')} "
        f"and won {won if bundle else 'nothing'}.",
        _bill(accounts, i),
        f"It was given {copies(unasked)} without a bid that counts, and pays nothing for that."
        * (unasked > 0),
    )
    shown = list(map(losses.of, _shown(losses, rows, lowest_winners=False)))
    for loss in shown:
        said = outcome(loss, accounts.money, f"On {quoted(loss.item)} it bid")
        yield wrapped(said, reason(loss, accounts.money))
    yield _table("item", shown, accounts, len(rows))
    yield from agent_stages(verified, losses, rows, i)


def _item(verified: Verified, j: int) -> Iterator[str]:
    ledger, accounts = verified.ledger, Accounts(verified.ledger, verified.allocation)
    item, rows, losses = ledger.items[j], np.flatnonzero(ledger.item == j), Losses(accounts)
    supply, unsold, money = ledger.supply.item(j), accounts.unsold.item(j), accounts.money
    winners = [agent for agent, bundle in verified.allocation.items() if item in bundle]
    who = f"{len(winners):,} agents won copies." if winners else "Nobody won it."
    if len(winners) == 1:
        who = f"Agent {quoted(winners[0])} won {copies(supply - unsold)}."
    reserve = accounts.amount(ledger.reserve, j)
    yield wrapped(
        f"Item {quoted(item)} has {copies(supply) if supply else 'no copies'} "
        f"and {counted(len(set(ledger.agent[rows].tolist())), 'bidder')}.",
        who,
        f"That leaves {copies(unsold)} unsold." * (unsold > 0),
        f"Its reserve is {money.brief(reserve)}." * (reserve > 0),
    )
    shown = list(map(losses.of, _shown(losses, rows, lowest_winners=True)))
    for loss in shown:
        yield wrapped(outcome(loss, money, f"{quoted(loss.agent)} bid"), reason(loss, money))
    bidders = {ledger.agents[i] for i in ledger.agent[rows].tolist()}
    for agent in [agent for agent in winners if agent not in bidders][:ROWS_SHOWN]:
        given = copies(verified.allocation[agent][item])
        yield wrapped(f"{quoted(agent)} did not bid, but was given {given}, which earns nothing.")
    yield _table("agent", shown, accounts, len(rows))
    yield from item_stages(verified, losses, rows, j)


def _bill(accounts: Accounts, i: int) -> str:
    ledger, money = accounts.ledger, accounts.money.brief
    columns = ledger.budget, accounts.bids_won, accounts.pays
    budget, won, pays = (accounts.amount(column, i) for column in columns)
    if ledger.unlimited[i]:
        return f"It pays {money(pays)}, and has no budget to limit that."
    text = f"It pays {money(pays)} of its {'hard ' * ledger.hard_budgets}budget of {money(budget)}."
    if not budget:
        return text
    if won > budget:
        return f"{text} The budget binds: its bids on what it won come to {money(won)}."
    if won == budget:
        return f"{text} The budget binds: its bids on what it won use it up exactly."
    return f"{text} The budget does not cap what it pays: {money(budget - won)} is left."


def _shown(losses: Losses, rows: Indices, lowest_winners: bool) -> list[int]:
    """Offers that need a reason come first. Winners and other losers share the remaining rows."""
    rows, third = losses.by_bid(rows), ROWS_SHOWN // 3
    notable = losses.by_concern(rows[losses.notable[rows]]).tolist()
    winners = rows[losses.won[rows] > 0][:: -1 if lowest_winners else 1].tolist()
    losers = rows[losses.lost[rows] & ~losses.notable[rows]].tolist()
    first = notable[:third] + winners[:third] + losers[:third]
    chosen = set(list(dict.fromkeys(first + notable + rows.tolist()))[:ROWS_SHOWN])
    return [row for row in dict.fromkeys(notable + rows.tolist()) if row in chosen]


def _table(kind: str, shown: list[Loss], accounts: Accounts, offers: int) -> str:
    if not shown:
        return ""
    money, rows = accounts.money.brief, sorted(shown, key=lambda loss: -loss.bid)
    columns = {
        kind: [label(getattr(loss, kind), 30) for loss in rows],
        "bid": [money(loss.bid) for loss in rows],
    }
    if any(loss.asked for loss in rows):
        columns["asked"] = [f"{loss.asked:,}" if loss.asked else "any" for loss in rows]
    columns["won"] = [f"{loss.won:,}" for loss in rows]
    if kind == "agent" and any(loss.budget is not None for loss in rows):
        columns["budget"] = ["none" if r.budget is None else money(r.budget) for r in rows]
        columns["pays in all"] = [money(loss.pays) for loss in rows]
    if kind == "item":
        if any(loss.reserve for loss in rows):
            columns["reserve"] = [money(loss.reserve) for loss in rows]
        columns["others won from"] = [money(r.rival[1]) if r.rival else "-" for r in rows]
        columns["unsold"] = [f"{loss.unsold:,}" for loss in rows]
    text = table(columns, words=(kind,))
    if offers > len(rows):
        more = counted(offers - len(rows), "more offer")
        text += f"\n  and {more}; report --agent gives an agent the reason for each of its own"
    return text
