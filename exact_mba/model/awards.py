"""Awards offer by offer, in a sale with rules: placing those that were made elsewhere, and every
way in which they can be infeasible."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Integers, Mask, integers, run_starts, sum_before, sum_of_runs
from exact_mba.base.decimals import Money
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.model.allocation import Allocation, entries_of, void_causes
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.rooms import Terms
from exact_mba.model.terms import void_offers

# {agent: {item: copies}}, where a list has the copies of each offer of the bid, in canonical order.
Given = Mapping[str, Mapping[str, int | list[int]]]


class Placed(NamedTuple):
    # For each of the ledger's rows.
    copies: Integers
    # The rows whose bid was given as a total that could also be split in another way.
    guessed: Mask


def totals(given: Given) -> Allocation:
    """One count for each agent and item, and none that is 0."""
    bundles = (
        {j: total for j, n in bundle.items() if (total := sum(n) if isinstance(n, list) else n)}
        for bundle in given.values()
    )
    return {agent: bundle for agent, bundle in zip(given, bundles, strict=True) if bundle}


def placed(ledger: Ledger, terms: Terms, given: Given, expected: Integers | None = None) -> Placed:
    """A total is split as `expected` is, if their sums agree, and otherwise fills the live offers
    in order."""
    agents, items, entry = entries_of(ledger, given)
    values: list[int | list[int]] = [n for bundle in given.values() for n in bundle.values()]
    starts = ledger.bid_starts()
    bid, firsts = np.cumsum(starts) - 1, np.flatnonzero(starts)
    total = np.array([sum(n) if isinstance(n, list) else n for n in [*values, 0]], dtype=object)
    total, asked = total[entry], terms.asked.astype(object)
    copies = np.minimum(np.maximum(total - sum_before(asked, starts), 0), asked)
    has_choice = (sum_of_runs((asked > 0).astype(np.intp), starts) > 1)[bid]
    guessed = has_choice & (total > 0) & (total < sum_of_runs(asked, starts)[bid])
    if expected is not None:
        agrees = sum_of_runs(expected.astype(object), starts)[bid] == total
        copies = np.where(agrees, expected, copies)
    sizes = np.diff(np.append(firsts, len(bid))).tolist()
    for first, size, k in zip(firsts.tolist(), sizes, entry[firsts].tolist(), strict=True):
        if k < len(values) and isinstance(counts := values[k], list):
            if len(counts) != size:
                raise InputError(
                    f"the allocation has {counted(len(counts), 'award')} for agent "
                    f"{quoted(agents[k])} on item {quoted(items[k])}, but that bid has "
                    f"{counted(size, 'offer')}"
                )
            copies[first : first + size], guessed[first : first + size] = counts, False
    return Placed(integers(copies.tolist()), guessed)


def ranked_as(ledger: Ledger, copies: Integers, expected: Integers) -> Integers:
    """Nobody can tell which of two identical offers a table means, so the larger award goes to
    the one that is expected to have more."""
    columns = ledger.pairs(), ledger.bid, ledger.quantity, ledger.minimum, ledger.order
    run = np.cumsum(run_starts(*columns))
    rows = np.flatnonzero(np.isin(run, run[copies != expected]))
    orders = (rows[np.argsort(key[rows], kind="stable")] for key in (expected, copies))
    to, of = (order[np.argsort(run[order], kind="stable")] for order in orders)
    ranked = copies.copy()
    ranked[to] = copies[of]
    return ranked


def breaches(ledger: Ledger, terms: Terms, awards: Placed, of_totals: list[str]) -> list[str]:
    """The violations `of_totals`, and every way in which awards break their offers, the multiples,
    limits and hard budgets.

    Raises InputError if they only do so by a split that had to be guessed.
    """
    copies, guessed = awards
    found = list(_breaches(ledger, terms, copies))
    if not found or not guessed.any():
        return of_totals + found
    starts = ledger.bid_starts()
    total = sum_of_runs(copies.astype(object), starts)[np.cumsum(starts) - 1]
    # No split mends a total that is no multiple, or that is under every minimum.
    unsure = guessed & (total % terms.step == 0)
    can_hold = ((terms.asked > 0) & (terms.least <= total)).astype(np.intp)
    unsure &= (sum_of_runs(can_hold, starts) > 0)[np.cumsum(starts) - 1]
    if certain := of_totals + list(_breaches(ledger, terms, copies, unsure)):
        return certain
    raise ambiguous_split(found[0])


def ambiguous_split(fault: str) -> InputError:
    return InputError(
        f"the allocation gives only totals for bids of several offers. Split from the highest "
        f"offer down, {fault}; another split might pass. Give the awards by offer: as a table like "
        "that of --awards, in a column beside the bids, or in JSON as a list for each bid"
    )


def offer_name(ledger: Ledger, row: int, money: Money) -> str:
    """As in `the offer of agent "ann" on item "oak" at 12 for 50 copies`."""
    agent, item = ledger.agents[ledger.agent[row]], ledger.items[ledger.item[row]]
    price, quantity = (
        money.brief(Fraction(ledger.bid.item(row), ledger.scale)),
        ledger.quantity[row],
    )
    size = "" if quantity == NO_LIMIT else f" for {counted(quantity, 'copy', 'copies')}"
    return f"the offer of agent {quoted(agent)} on item {quoted(item)} at {price}{size}"


def _breaches(
    ledger: Ledger, terms: Terms, copies: Integers, unsure: Mask | None = None
) -> Iterator[str]:
    """The `unsure` rows count only towards limits on copies, which no split changes."""
    money, void = Money.of(ledger), void_offers(ledger)
    sure = copies if unsure is None else np.where(unsure, 0, copies)
    is_short, is_odd = (sure > 0) & (sure < ledger.minimum), sure % terms.step != 0
    causes = void_causes(ledger, np.flatnonzero(void & (sure > 0)))
    for row in np.flatnonzero((sure > terms.asked) | is_short | is_odd).tolist():
        if void[row]:
            fault = f"it is {next(causes)}"
        elif sure[row] > terms.asked[row]:
            fault = f"it asked for {terms.asked[row]:,}"
        elif is_short[row]:
            fault = f"its minimum is {ledger.minimum[row]:,}"
        else:
            fault = f"awards of that item are multiples of {terms.step[row]:,}"
        yield f"{offer_name(ledger, row, money)} is given {sure[row]:,}, but {fault}"

    limits = ledger.rules.limits if ledger.rules else ()
    on_copies = np.zeros(len(terms.caps.size), dtype=bool)
    on_copies[: len(limits)] = [not limit.is_amount for limit in limits]
    used = np.where(on_copies, terms.caps.used(copies), terms.caps.used(sure))
    for k in np.flatnonzero(used > terms.caps.size).tolist():
        won = money.brief(Fraction(used.item(k), ledger.scale))
        if k >= len(limits):
            agent = quoted(ledger.agents[k - len(limits)])
            budget = money.brief(Fraction(terms.caps.size.item(k), ledger.scale))
            yield f"agent {agent} wins bids of {won}, but its hard budget is {budget}"
        elif on_copies[k]:
            allowed = counted(int(limits[k].size), "copy", "copies")
            yield f"the limit {quoted(limits[k].name)} allows {allowed}, but {used[k]:,} are given"
        else:
            allowed = f"bids of {money.brief(limits[k].size)}"
            yield f"the limit {quoted(limits[k].name)} allows {allowed}, but {won} are won"
