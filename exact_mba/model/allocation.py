"""An allocation, held against an instance: whether it is feasible, and what it earns."""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import chain, repeat

import attrs
import numpy as np

from exact_mba.base.arrays import (
    Indices,
    Integers,
    integers,
    run_starts,
    sum_by,
    sum_of_runs,
    wide_enough,
)
from exact_mba.base.decimals import Money
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.model.ledger import Ledger
from exact_mba.model.terms import capped_prices, filled, over_budget, void_offers

# {agent: {item: copies}}
Allocation = dict[str, dict[str, int]]


class InfeasibleError(InputError):
    """An allocation breaks the supply, a term or a rule. `violations` lists every way."""

    def __init__(self, violations: list[str], fault: str = "is infeasible") -> None:
        super().__init__(violations, fault)
        self.violations, self.fault = violations, fault

    def __str__(self) -> str:
        heading = f"the allocation {self.fault}, with {counted(len(self.violations), 'violation')}:"
        return "\n  ".join([heading, *self.violations])


@attrs.frozen(eq=False)
class Appraisal:
    """What an allocation comes to. Arrays are in the ledger's order and on its scale."""

    # The copies that each offer wins.
    copies: Integers
    # Each agent's sum of the capped bids that it wins, and what it pays of that.
    won: Integers
    pays: Integers
    value: Fraction
    # Copies that no offer covers, and that earn nothing: (agent, item, copies).
    without_bid: list[tuple[str, str, int]]
    # What a copy of each offer costs before any cap on the bill: the stated bid or, under a
    # uniform price, its item's lowest winning one (its own bid, if the item has no winner).
    price: Integers
    # Each agent's bill, and their sum. They differ from `pays` only under a uniform price.
    billed: Integers
    proceeds: Fraction


def appraise(ledger: Ledger, allocation: Allocation) -> Appraisal:
    """Each total fills its bid from the top. Any allocation will do, feasible or not.

    In a sale with rules a lower offer may have won, so there `appraise_offers` is the one to use.
    """
    agents, items, entry = entries_of(ledger, allocation)
    given = integers([*chain.from_iterable(map(dict.values, allocation.values())), 0])
    copies = filled(ledger, given[entry])
    uncovered = given - sum_by(entry, copies, len(given))
    without_bid = [(agents[k], items[k], int(uncovered[k])) for k in np.flatnonzero(uncovered)]
    return attrs.evolve(appraise_offers(ledger, copies), without_bid=without_bid)


def appraise_offers(ledger: Ledger, copies: Integers) -> Appraisal:
    """For the copies that each of the ledger's rows wins."""
    capped, sold = capped_prices(ledger), max(sum(copies.tolist()), 1)
    capped = wide_enough(capped, int(capped.max(initial=0)) * sold)
    won = sum_by(ledger.agent, capped * copies, len(ledger.agents))
    pays = np.where(ledger.unlimited, won, np.minimum(ledger.budget, won))
    price, billed = ledger.bid, pays
    if ledger.rules and ledger.rules.uniform:
        rows, above_all = np.flatnonzero(copies), capped.max(initial=0) + 1
        lowest = np.full(len(ledger.items), above_all, dtype=capped.dtype)
        np.minimum.at(lowest, ledger.item[rows], capped[rows])
        price = np.where((lowest < above_all)[ledger.item], lowest[ledger.item], capped)
        billed = sum_by(ledger.agent, price * copies, len(ledger.agents))
    value, proceeds = (Fraction(sum(column.tolist()), ledger.scale) for column in (pays, billed))
    return Appraisal(copies, won, pays, value, [], price, billed, proceeds)


def entries_of(
    ledger: Ledger, allocation: Mapping[str, Mapping[str, object]]
) -> tuple[list[str], list[str], Indices]:
    """The agent and item of each entry of an allocation, and for each of the ledger's rows the
    number of its bid's entry. A bid without one has the number after the last."""
    agent_number, item_number = (
        {name: k for k, name in enumerate(names)} for names in (ledger.agents, ledger.items)
    )
    agents = [agent for agent, bundle in allocation.items() for _ in bundle]
    items = list(chain.from_iterable(allocation.values()))
    agent = np.fromiter(map(agent_number.get, agents, repeat(-1)), np.intp, len(agents))
    item = np.fromiter(map(item_number.get, items, repeat(-1)), np.intp, len(items))
    pairs = np.where((agent < 0) | (item < 0), -1, agent * len(ledger.items) + item)
    return agents, items, _places(ledger.pairs(), pairs)


def by_bid(ledger: Ledger, copies: Integers) -> tuple[Indices, Indices, Integers]:
    """The agent, item and total of each bid that won anything, from the copies of each row."""
    rows = np.flatnonzero(copies)
    starts = run_starts(ledger.agent[rows], ledger.item[rows])
    won = wide_enough(copies[rows], int(copies.max(initial=0)) * len(rows))
    return ledger.agent[rows[starts]], ledger.item[rows[starts]], sum_of_runs(won, starts)


def short_of_reserves(ledger: Ledger, appraisal: Appraisal) -> list[tuple[str, Fraction, Fraction]]:
    """Each agent that pays less than the reserves of its copies, with those two amounts."""
    rows = np.flatnonzero(appraisal.copies)
    floors = ledger.reserve[ledger.item[rows]].astype(object) * appraisal.copies[rows].astype(
        object
    )
    due, pays = sum_by(ledger.agent[rows], floors, len(ledger.agents)), appraisal.pays
    return [
        (ledger.agents[i], Fraction(int(pays[i]), ledger.scale), Fraction(due[i], ledger.scale))
        for i in np.flatnonzero(pays < due).tolist()
    ]


def violations(ledger: Ledger, allocation: Allocation) -> list[str]:
    """Every way in which the totals are infeasible, however they are split among offers. Those
    that depend on the split, in a sale with rules, are in `model/awards.py`."""
    agents, supply = (
        set(ledger.agents),
        dict(zip(ledger.items, ledger.supply.tolist(), strict=True)),
    )
    found = [f"agent {quoted(a)} is not in the instance" for a in allocation if a not in agents]
    given: Counter[str] = Counter()
    for bundle in allocation.values():
        given.update(bundle)
    for item, copies in given.items():
        if item not in supply:
            found.append(f"item {quoted(item)} is not in the instance")
        elif copies > supply[item]:
            times = counted(copies, "time")
            found.append(
                f"item {quoted(item)} is given {times}, but its supply is {supply[item]:,}"
            )
    return found + _breaches(ledger, allocation) if ledger.has_terms else found


def _breaches(ledger: Ledger, allocation: Allocation) -> list[str]:
    appraisal, found = appraise(ledger, allocation), []
    agents, items = set(ledger.agents), set(ledger.items)
    money = Money.of(ledger).brief
    causes = _void_causes(ledger) if appraisal.without_bid else {}
    for agent, item, extra in appraisal.without_bid:
        if agent not in agents or item not in items:
            continue
        given = allocation[agent][item]
        covered, cause = given - extra, causes.get((agent, item))
        if cause:
            reason = f"its {f'offer beyond {covered:,}' if covered else 'offer'} is {cause}"
        else:
            reason = f"it asked for {covered:,}" if covered else "it did not bid on it"
        copies = f"{counted(given, 'copy', 'copies')} of item {quoted(item)}"
        found.append(f"agent {quoted(agent)} is given {copies}, but {reason}")
    is_hard = ledger.hard_budgets and ledger.rules is None
    for i in np.flatnonzero(appraisal.won > appraisal.pays) if is_hard else ():
        won, budget = (Fraction(int(c[i]), ledger.scale) for c in (appraisal.won, ledger.budget))
        found.append(
            f"agent {quoted(ledger.agents[i])} wins bids of {money(won)}, but its hard budget "
            f"is {money(budget)}"
        )
    return found


def _void_causes(ledger: Ledger) -> dict[tuple[str, str], str]:
    """Why each bid's highest void offer is void."""
    rows = np.flatnonzero(void_offers(ledger))[::-1]
    names = ((ledger.agents[ledger.agent[e]], ledger.items[ledger.item[e]]) for e in rows)
    return dict(zip(names, void_causes(ledger, rows), strict=True))


def void_causes(ledger: Ledger, rows: Indices) -> Iterator[str]:
    """Why the offer in each of these rows is void."""
    too_dear, money = over_budget(ledger), Money.of(ledger).brief
    for e in rows.tolist():
        i, j = ledger.agent[e], ledger.item[e]
        budget, reserve = (
            Fraction(int(n), ledger.scale) for n in (ledger.budget[i], ledger.reserve[j])
        )
        if too_dear[e] and (ledger.hard_budgets or not budget):
            yield f"over its {'hard ' * ledger.hard_budgets}budget of {money(budget)}"
        else:
            capped = ", once capped at its budget" * bool(too_dear[e])
            yield f"under the reserve of {money(reserve)}{capped}"


def _places(keys: Indices, among: Indices) -> Indices:
    """Where each key is `among` the others, or their number if it is not."""
    order = np.append(np.argsort(among), len(among))
    nearest = order[np.searchsorted(among[order[:-1]], keys)]
    return np.where(np.append(among, -1)[nearest] == keys, nearest, len(among))
