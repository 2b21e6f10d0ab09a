"""From a complete draft to a ledger: one bid for each pair, a budget for each agent, one unit."""

from collections.abc import Callable
from typing import cast

import numpy as np

from exact_mba.base.amounts import Amount, to_amount
from exact_mba.base.arrays import run_starts
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.model import assembly
from exact_mba.model.ledger import Ledger
from exact_mba.reading.context import Context, LeftOut, listed
from exact_mba.reading.draft import Draft, Offers, Values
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
    # The names of the offers come first, so that their codes hold.
    budgets = dict.fromkeys(offers.agent.distinct) | _scaled(
        values["budget"], factors.get("budget", 1)
    )
    supply = cast(dict[str, int], dict.fromkeys(draft.names("item"), 1) | values["supply"])
    reserves = cast(dict[str, Amount], _scaled(values["reserve"], factors.get("reserve", 1)))
    prices = (
        list(map(_times(factors["bid"]), offers.bid.distinct))
        if factors["bid"] != 1
        else offers.bid.distinct
    )
    rows = assembly.Offers(
        offers.agent.codes, offers.item.codes, prices, offers.bid.codes, offers.quantity
    )
    try:
        return assembly.assemble(budgets, supply, rows, reserves, draft.hard_budgets, context.warn)
    except InputError as error:
        context.stop(f"{draft.label}: {error}")


def _times(factor: Amount) -> Callable[[Amount], Amount]:
    return lambda amount: to_amount(amount * factor)


def _scaled(values: Values, factor: Amount) -> Values:
    times = _times(factor)
    return values if factor == 1 else {name: v and times(v) for name, v in values.items()}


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
