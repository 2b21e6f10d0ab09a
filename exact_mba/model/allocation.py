"""An allocation, held against an instance: whether it is feasible, and what it earns."""

from collections import Counter
from fractions import Fraction
from itertools import chain, repeat

import attrs
import numpy as np

from exact_mba.base.arrays import Indices, Integers, integers, sum_by, wide_enough
from exact_mba.base.decimals import Money
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.model.ledger import Ledger
from exact_mba.model.terms import capped_prices, filled, over_budget, void_offers

# {agent: {item: copies}}
Allocation = dict[str, dict[str, int]]


class InfeasibleError(InputError):
    """An allocation breaks the supply or a term of its sale. `violations` lists every way."""

    def __init__(self, violations: list[str]) -> None:
        super().__init__(violations)
        self.violations = violations

    def __str__(self) -> str:
        heading = (
            f"the allocation is infeasible, with {counted(len(self.violations), 'violation')}:"
        )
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


def appraise(ledger: Ledger, allocation: Allocation) -> Appraisal:
    """Any allocation will do, feasible or not."""
    agent_number, item_number = (
        {name: k for k, name in enumerate(names)} for names in (ledger.agents, ledger.items)
    )
    agents = [agent for agent, bundle in allocation.items() for _ in bundle]
    items = list(chain.from_iterable(allocation.values()))
    given = integers([*chain.from_iterable(map(dict.values, allocation.values())), 0])
    agent = np.fromiter(map(agent_number.get, agents, repeat(-1)), np.intp, len(agents))
    item = np.fromiter(map(item_number.get, items, repeat(-1)), np.intp, len(items))
    pairs = np.where((agent < 0) | (item < 0), -1, agent * len(ledger.items) + item)
    entry = _places(ledger.agent * len(ledger.items) + ledger.item, pairs)

    copies = filled(ledger, given[entry])
    uncovered = given - sum_by(entry, copies, len(given))
    price = capped_prices(ledger)
    price = wide_enough(price, int(price.max(initial=0)) * max(sum(given.tolist()), 1))
    won = sum_by(ledger.agent, price * copies, len(ledger.agents))
    pays = np.where(ledger.unlimited, won, np.minimum(ledger.budget, won))
    without_bid = [(agents[k], items[k], int(uncovered[k])) for k in np.flatnonzero(uncovered)]
    return Appraisal(copies, won, pays, Fraction(sum(pays.tolist()), ledger.scale), without_bid)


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
    """Every way in which the allocation is infeasible."""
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
    for i in np.flatnonzero(appraisal.won > appraisal.pays) if ledger.hard_budgets else ():
        won, budget = (Fraction(int(c[i]), ledger.scale) for c in (appraisal.won, ledger.budget))
        found.append(
            f"agent {quoted(ledger.agents[i])} wins bids of {money(won)}, but its hard budget "
            f"is {money(budget)}"
        )
    return found


def _void_causes(ledger: Ledger) -> dict[tuple[str, str], str]:
    """Why each bid's highest void offer is void."""
    causes: dict[tuple[str, str], str] = {}
    too_dear, money = over_budget(ledger), Money.of(ledger).brief
    for e in np.flatnonzero(void_offers(ledger))[::-1].tolist():
        i, j = ledger.agent[e], ledger.item[e]
        budget, reserve = (
            Fraction(int(n), ledger.scale) for n in (ledger.budget[i], ledger.reserve[j])
        )
        if too_dear[e] and (ledger.hard_budgets or not budget):
            cause = f"over its {'hard ' * ledger.hard_budgets}budget of {money(budget)}"
        else:
            capped = ", once capped at its budget" * bool(too_dear[e])
            cause = f"under the reserve of {money(reserve)}{capped}"
        causes[ledger.agents[i], ledger.items[j]] = cause
    return causes


def _places(keys: Indices, among: Indices) -> Indices:
    """Where each key is `among` the others, or their number if it is not."""
    order = np.append(np.argsort(among), len(among))
    nearest = order[np.searchsorted(among[order[:-1]], keys)]
    return np.where(np.append(among, -1)[nearest] == keys, nearest, len(among))
