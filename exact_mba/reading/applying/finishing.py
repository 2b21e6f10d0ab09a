"""From a complete draft to a ledger: one bid for each pair, a budget for each agent, one unit."""

import math
from fractions import Fraction
from functools import partial
from itertools import repeat
from typing import cast

import attrs
import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import integers, run_starts
from exact_mba.base.decimals import Money
from exact_mba.base.errors import EntryError, InputError
from exact_mba.base.names import counted, quoted
from exact_mba.model import assembly
from exact_mba.model.assembly import NO_ORDER
from exact_mba.model.ledger import Ledger
from exact_mba.reading.applying.draft import WHOLE_SUPPLY, Draft, Offers, Values
from exact_mba.reading.applying.rules import StatedRules
from exact_mba.reading.context import Context, LeftOut, LeftRow, LeftRows, listed
from exact_mba.reading.plan import MONEY, OWNER
from exact_mba.reading.sources.json_text import Keys
from exact_mba.reading.values.amounts import TICKS, factor_of, times, without_ticks
from exact_mba.reading.values.names import likeness


def to_ledger(draft: Draft, rules: StatedRules, context: Context) -> Ledger:
    """The draft keeps the offers that the ledger was made of."""
    if draft.offers.quantity is None:
        draft.offers = _without_repeats(draft, context)
    draft.offers = offers = _without_empty_bids(draft)
    _check_budgets(draft, context)
    factors = {role: money_factor(draft, role, context) for role in MONEY}
    budgets = _scaled(_for_all(draft, "budget", None), factors["budget"])
    reserves = cast(dict[str, Amount], _scaled(draft.values["reserve"], factors["reserve"]))
    supply = cast(dict[str, int], _for_all(draft, "supply", 1))
    prices, minimum = offers.bid.distinct, offers.minimum
    if factors["bid"] != 1:
        prices = [times(price, factors["bid"]) for price in prices]
    if minimum is not None and (minimum == WHOLE_SUPPLY).any():
        whole = integers(list(supply.values()))[offers.item.codes]
        minimum = np.where(minimum == WHOLE_SUPPLY, whole, minimum)
        draft.offers = offers._replace(minimum=minimum)
    names = offers.agent.codes, offers.item.codes
    rows = assembly.Offers(*names, prices, offers.bid.codes, offers.quantity, minimum, offers.order)
    warn = partial(context.warn, kind="negative bids")
    try:
        ledger = assembly.assemble(
            budgets, supply, rows, reserves, draft.hard_budgets, warn, rules.value
        )
    except InputError as error:
        keys = error.keys if isinstance(error, EntryError) else ()
        context.stop(*_explained(draft, rules, str(error), keys))
    return _without_ticks(ledger)


def money_factor(draft: Draft, role: str, context: Context) -> Amount:
    """That of --scale, or else that of the role's columns, unless an option has replaced them."""
    if role in (given := dict(context.options.scale)):
        return given[role]
    parts = () if role in draft.replaced else context.parts()
    scales = {part.scale or 1 for part in parts if part.role == role}
    if len(scales) > 1:
        context.stop(f"the columns of the {role} have different scales in the plan")
    return scales.pop() if scales else draft.scales.get(role, 1)


def _explained(draft: Draft, rules: StatedRules, problem: str, keys: Keys) -> tuple[str, str]:
    """What the model has refused, with its remedy, and its place."""
    if keys[:1] == ("rules",):
        return problem, rules.place(keys)
    if draft.locate and keys:
        return problem, draft.locate(keys)
    offers = draft.offers
    if draft.form != "rows" or len(keys) < 3:
        return problem, draft.label
    is_bad = np.zeros(len(offers.origin), dtype=bool)
    if offers.minimum is not None and offers.quantity is not None:
        is_bad = (offers.minimum > offers.quantity) & (offers.quantity > 0)
    if not is_bad.any():
        if offers.order is None:
            return f"{problem}; name the column of times with --columns order=HEADER", draft.label
        is_bad = offers.order == NO_ORDER
    for names, name in (offers.agent, keys[1]), (offers.item, keys[2]):
        is_bad &= names.codes == names.distinct.index(str(name))
    return problem, f"{draft.label}, {draft.spot(int(offers.origin[is_bad.argmax()]))}"


def _without_empty_bids(draft: Draft) -> Offers:
    """Under rules an offer at 0 is an offer, which a matrix's 0 and a bid taken back are not."""
    offers = draft.offers
    if draft.form == "matrix" and 0 in offers.bid.distinct:
        return offers.only(offers.bid.where(offers.bid.distinct))
    if draft.retractions is not None and len(draft.retractions):
        return offers.only(~np.isin(offers.origin, draft.retractions))
    return offers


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
    elif rule == "last" and offers.order is not None:
        order = np.argsort(offers.order, kind="stable")
    order = order[np.argsort(pair[order], kind="stable")]
    starts = run_starts(pair[order])
    if rule is None:
        again = np.flatnonzero(~starts)
        for k in again[np.argsort(order[again])][:20].tolist():
            here, there = (draft.spot(int(offers.origin[order[j]])) for j in (k, k - 1))
            context.fault(
                f"{draft.label}, {here}: agent {quoted(offers.agent[order[k]])} bids twice on item "
                f"{quoted(offers.item[order[k]])}, first at {there}; keep one, or say which counts "
                "with --repeats last or --repeats highest, or make each an offer with --columns "
                "quantity=HEADER"
            )
        context.stop_at_faults()
    replaced = offers.only(np.sort(order[~np.roll(starts, -1)]))
    reason = f"a {'later' if rule == 'last' else 'higher'} bid replaces it"

    def rows() -> list[LeftRow]:
        places = (f"{draft.label}, {draft.spot(k)}" for k in replaced.origin.tolist())
        names = replaced.agent.entries(), replaced.item.entries()
        unit = Fraction(factor_of("bid", context.options))
        bids = (Money().plain(without_ticks(bid) / unit) for bid in replaced.bid.entries())
        return list(map(LeftRow, places, *names, repeat(reason), bids, repeat(True)))

    context.left_rows.append(LeftRows(reason, len(replaced.origin), rows))
    dropped = counted(len(replaced.origin), "repeated bid")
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
            + context.hint_for("budget")
        )
    alike = {likeness(name): name for name in budgets} if missing else {}
    for agent in missing:
        hint = f", though {quoted(name)} has one" if (name := alike.get(likeness(agent))) else ""
        context.fault(f"agent {quoted(agent)} has no budget{hint}", draft.place("agent", agent))
    context.stop_at_faults()
