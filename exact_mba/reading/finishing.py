"""From a complete draft to a ledger: one bid for each pair, a budget for each agent, one unit."""

import math
from typing import cast

import attrs
import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import integers, run_starts
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.model import assembly
from exact_mba.model.ledger import Ledger
from exact_mba.reading.context import Context, LeftOut, listed
from exact_mba.reading.draft import Draft, Offers, Values
from exact_mba.reading.options import OWNER
from exact_mba.reading.values.amounts import TICKS, times
from exact_mba.reading.values.names import likeness
from exact_mba.reading.values.scales import money_factors


def to_ledger(draft: Draft, context: Context) -> Ledger:
    if draft.offers.quantity is None:
        draft.offers = _without_repeats(draft, context)
    elif context.options.repeats:
        context.warn(f"--repeats does nothing: {draft.label} has quantities, so offers add up")
    offers, values = draft.offers, draft.values
    _check_budgets(draft, context)
    _warn_of_single_copies(draft, context)
    has = {"bid": True, "budget": any(values["budget"].values()), "reserve": values["reserve"]}
    factors = money_factors([role for role in has if has[role]], context)
    budgets = _scaled(_for_all(draft, "budget", None), factors.get("budget", 1))
    reserves = cast(dict[str, Amount], _scaled(values["reserve"], factors.get("reserve", 1)))
    supply = cast(dict[str, int], _for_all(draft, "supply", 1))
    prices = offers.bid.distinct
    if factors["bid"] != 1:
        prices = [times(price, factors["bid"]) for price in prices]
    rows = assembly.Offers(
        offers.agent.codes, offers.item.codes, prices, offers.bid.codes, offers.quantity
    )
    try:
        ledger = assembly.assemble(
            budgets, supply, rows, reserves, draft.hard_budgets, context.warn
        )
    except InputError as error:
        context.stop(f"{draft.label}: {error}")
    return _without_ticks(ledger)


def _for_all(draft: Draft, role: str, default: int | None) -> Values:
    """In the order of the draft's names, which is that of the offers' codes."""
    names, values = draft.names(OWNER[role]), draft.values[role]
    return values if list(values) == names else dict.fromkeys(names, default) | values


def _scaled(values: Values, factor: Amount) -> Values:
    return values if factor == 1 else {n: v and times(v, factor) for n, v in values.items()}


def _without_ticks(ledger: Ledger) -> Ledger:
    """The ledger in whole units of money, on the least scale that holds its amounts."""
    columns = {name: getattr(ledger, name) for name in ("budget", "reserve", "bid")}
    common = scale = ledger.scale * TICKS
    for column in columns.values():
        common = math.gcd(common, int(np.gcd.reduce(column)) if len(column) else 0)
    if ledger.bid.dtype == object or common >= 2**63:
        exact = integers([n // common for column in columns.values() for n in column.tolist()])
        parts = np.split(exact, np.cumsum([len(ledger.budget), len(ledger.reserve)]))
    else:
        parts = [column // common for column in columns.values()]
    return attrs.evolve(
        ledger, scale=scale // common, budget=parts[0], reserve=parts[1], bid=parts[2]
    )


def _without_repeats(draft: Draft, context: Context) -> Offers:
    offers, rule = draft.offers, context.options.repeats
    pair = offers.agent.codes * len(offers.item.distinct) + offers.item.codes
    if (np.diff(pair) > 0).all() or np.diff(np.sort(pair)).all():
        return offers
    order = np.arange(len(pair))
    if rule == "highest":
        rank = np.argsort(np.argsort(np.array(offers.bid.distinct, dtype=object)))
        order = np.argsort(rank[offers.bid.codes], kind="stable")
    order = order[np.argsort(pair[order], kind="stable")]
    starts = run_starts(pair[order])
    if rule is None:
        again = np.flatnonzero(~starts)
        for k in again[np.argsort(order[again])][:20].tolist():
            here, there = (draft.spot(int(offers.origin[order[j]])) for j in (k, k - 1))
            context.fault(
                f"{draft.label}, {here}: agent {quoted(offers.agent[order[k]])} bids twice on item "
                f"{quoted(offers.item[order[k]])}, first at {there}; keep one, or say which counts "
                "with --repeats last or --repeats highest, or make each an offer with "
                "--columns quantity=HEADER"
            )
        context.stop_at_faults()
    dropped = counted(int((~starts).sum()), "repeated bid")
    context.note(f"skipped {dropped}: the {rule} counts")
    context.left_out.append(LeftOut(draft.label, dropped))
    return offers.only(np.sort(order[np.roll(starts, -1)]))


def _check_budgets(draft: Draft, context: Context) -> None:
    budgets = draft.values["budget"]
    if list(budgets) == draft.offers.agent.distinct:
        return
    missing = [agent for agent in draft.offers.agent.distinct if agent not in budgets]
    if missing and not budgets and context.options.budgets is None:
        remedy = "a budget column (name it with --columns budget=HEADER)"
        context.stop(
            f"{draft.place('agent', missing[0])}: no budget is given for {listed(missing)}; use "
            "--budgets FILE or --budgets AMOUNT"
            + ("" if draft.form == "nested" else f", or {remedy}")
            + ", or --budgets unlimited"
        )
    alike = {likeness(name): name for name in budgets} if missing else {}
    for agent in missing:
        hint = f", though {quoted(name)} has one" if (name := alike.get(likeness(agent))) else ""
        context.fault(f"{draft.place('agent', agent)}: agent {quoted(agent)} has no budget{hint}")
    context.stop_at_faults()


def _warn_of_single_copies(draft: Draft, context: Context) -> None:
    quantity = draft.offers.quantity
    if draft.form == "rows" and quantity is not None and (quantity > 1).any():
        supply, wanted = draft.values["supply"], draft.offers.item.only(quantity > 1).distinct
        if missing := [item for item in wanted if item not in supply]:
            context.warn(
                f"{draft.label}: no supply is given for {listed(missing)}, so there is one copy, "
                "though bids ask for more; add a supply column or --supply"
            )
