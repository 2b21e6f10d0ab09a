"""One agent or one item of a verified certificate, in sentences and a small table."""

import difflib
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Collection

from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.certifying.verified import Verified
from exact_mba.report.decisions import Decision, Stage
from exact_mba.report.wording import about, copies, label

ROWS_SHOWN, WIDTH = 12, 96

AUDITED = "This allocation was made elsewhere, so the certificate holds no reason for it."
NOT_MARGINAL = (
    "This price is not always what one more unit of budget would earn: bids are capped at the "
    "budget, copies are whole, and other prices may prove the same bound."
)


def explain_agent(verified: Verified, name: str) -> str:
    agent = _known(name, "agent", verified.instance.budgets, verified.instance.supply)
    bundle, budget = verified.allocation.get(agent, {}), verified.instance.budgets[agent]
    items = dict.fromkeys([*verified.document["instance"]["bids"].get(agent, ()), *bundle])
    decisions = _by_bid([Decision(verified, agent, item) for item in items])
    won = f"{copies(sum(bundle.values()))} of {counted(len(bundle), 'item')}"
    opening = [
        f"Agent {quoted(agent)} bid on {counted(sum(d.stated > 0 for d in decisions), 'item')} "
        f"and won {won if bundle else 'nothing'}.",
        f"It pays {about(verified.pays(agent))} of its budget of {about(budget)}.",
        _binding(verified, agent, decisions),
    ]
    if unasked := sum(d.won for d in decisions if not d.stated):
        opening.append(f"It was given {copies(unasked)} without a bid, and pays nothing for that.")
    return _joined(
        _wrapped(*opening),
        _table(verified, "item", decisions),
        _wrapped(_budget_price(verified, agent, decisions), NOT_MARGINAL),
        _wrapped(_closing(verified, decisions)),
    )


def explain_item(verified: Verified, name: str) -> str:
    item = _known(name, "item", verified.instance.supply, verified.instance.budgets)
    supply = verified.instance.supply[item]
    decisions = _by_bid([Decision(verified, agent, item) for agent in verified.instance.budgets])
    winners = [d for d in decisions if d.won]
    unsold = supply - sum(d.won for d in winners)
    opening = [
        f"Item {quoted(item)} has {copies(supply) if supply else 'no copies'} "
        f"and {counted(sum(d.stated > 0 for d in decisions), 'bidder')}."
    ]
    if len(winners) == 1:
        opening.append(f"Agent {quoted(winners[0].agent)} won {copies(winners[0].won)}.")
    else:
        opening.append(f"{len(winners):,} agents won copies." if winners else "Nobody won it.")
    if unsold:
        opening.append(f"That leaves {copies(unsold)} unsold.")
    if unsold and not verified.audit:
        by_lp, by_steps = sum(d.x for d in decisions), sum(d.rounded for d in decisions)
        left = f"{copies(supply - by_lp)}, and the rounding {copies(supply - by_steps)}"
        opening.append(f"The LP left {left}.")
    # One who bid under every winner of a sold-out item, and never held it, needs only its row.
    lowest = 0 if unsold or not winners else winners[-1].stated
    told = [d for d in _shown(decisions) if supply and (d.stated >= lowest or d.x)]
    return _joined(
        _wrapped(*opening),
        _table(verified, "agent", decisions),
        *(_wrapped(_outcome(d), "" if verified.audit else d.reason()) for d in told),
        _wrapped(_closing(verified, decisions)),
    )


def _known(name: str, kind: str, names: Collection[str], others: Collection[str]) -> str:
    tidy = unicodedata.normalize("NFC", name.strip())
    for spelling in name, tidy:
        if spelling in names:
            return spelling
    message = f"the certificate has no {kind} {quoted(name)}"
    if tidy in others:
        other = "item" if kind == "agent" else "agent"
        raise InputError(f"{message}, but an {other} of that name; use --{other}")
    # Matching is quadratic in a name's length.
    wanted, folded = tidy[:100].casefold(), {n[:100].casefold(): n for n in names}
    near = difflib.get_close_matches(wanted, folded) or [n for n in folded if wanted in n][:3]
    if near:
        message += f"; did you mean {' or '.join(quoted(folded[n]) for n in near)}?"
    raise InputError(message)


def _binding(verified: Verified, agent: str, decisions: list[Decision]) -> str:
    budget, won = verified.instance.budgets[agent], sum(d.stated * d.won for d in decisions)
    if not budget:
        return "With no budget, any bid of its own counts for nothing."
    if won > budget:
        return f"The budget binds: its bids on what it won come to {about(won)}."
    if won == budget:
        return "The budget binds: its bids on what it won use it up exactly."
    return f"The budget does not cap what it pays: {about(budget - won)} is left."


def _budget_price(verified: Verified, agent: str, decisions: list[Decision]) -> str:
    alpha, spent = verified.alpha[agent], sum(d.bid * d.x for d in decisions)
    left = verified.instance.budgets[agent] - spent
    lp = f"leaves {about(left)} of this budget unspent" if left else "uses this budget in full"
    weight = f"at {about(1 - alpha)} of their amount" if alpha else "in full"
    return (
        f"The LP, which may split copies, {lp}. The proof of the LP bound puts a price of "
        f"{about(alpha)} on each unit of it, and so counts the agent's capped bids {weight}."
    )


def _outcome(decision: Decision) -> str:
    agent, won = quoted(decision.agent), copies(decision.won)
    if not decision.stated:
        return f"{agent} did not bid, but was given {won}, which earns nothing."
    cap = f", capped at its budget of {about(decision.bid)},"
    bid = about(decision.stated) + (cap if decision.bid < decision.stated else "")
    return f"{agent} bid {bid} and won {won}."


def _closing(verified: Verified, decisions: list[Decision]) -> str:
    if verified.audit:
        return AUDITED
    stages, value = {d.stage for d in decisions}, verified.claims.value
    if Stage.IMPROVEMENT in stages:
        gain = about(value - verified.rounded_value)
        return f"All changes after the rounding together raised the value by {gain}."
    if Stage.CHANGE in stages:
        return "All changes after the rounding together left the value as it was."
    return ""


def _by_bid(decisions: list[Decision]) -> list[Decision]:
    """Those with a bid or a copy, highest bid first."""
    return sorted((d for d in decisions if d.stated or d.won), key=lambda d: (-d.stated, -d.won))


def _shown(decisions: list[Decision]) -> list[Decision]:
    """The highest bids, with half of the rows kept for winners and half for losers."""
    half = ROWS_SHOWN // 2
    first = [d for d in decisions if d.won][:half] + [d for d in decisions if not d.won][:half]
    rest = sorted((d for d in decisions if d not in first), key=lambda d: not d.won)
    return _by_bid((first + rest)[:ROWS_SHOWN])


def _table(verified: Verified, kind: str, decisions: list[Decision]) -> str:
    if not decisions:
        return ""
    shown = _shown(decisions)
    numbers = {"bid": [d.stated for d in shown]}
    if any(d.bid < d.stated for d in shown):
        numbers["capped"] = [d.bid for d in shown]
    if not verified.audit:
        numbers |= {"LP": [d.x for d in shown], "rounding": [d.rounded for d in shown]}
    numbers["won"] = [d.won for d in shown]

    columns = [_padded([kind, *(label(getattr(d, kind), 30) for d in shown)])]
    for heading, column in numbers.items():
        cells = [heading, *(about(number, "~") for number in column)]
        columns.append([cell.rjust(max(map(len, cells))) for cell in cells])
    if not verified.audit:
        columns.append(["decided by", *(d.stage for d in shown)])
    lines = ["  " + "  ".join(row) for row in zip(*columns, strict=True)]

    if rest := [d for d in decisions if d not in shown]:
        more, won = counted(len(rest), f"more {kind}"), copies(sum(d.won for d in rest))
        lines.append(f"  and {more}, with {won} won")
        if not verified.audit:
            tally = Counter(d.stage for d in rest).most_common()
            lines[-1] += ": " + ", ".join(f"{n:,} decided by {stage}" for stage, n in tally)
    return "\n".join(lines)


def _padded(cells: list[str]) -> list[str]:
    """To one width on a terminal, where East Asian characters take two places."""
    widths = [sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in cell) for cell in cells]
    return [cell + " " * (max(widths) - width) for cell, width in zip(cells, widths, strict=True)]


def _wrapped(*sentences: str) -> str:
    text = " ".join(sentences)
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def _joined(*paragraphs: str) -> str:
    return "\n\n".join(filter(None, paragraphs))
