"""The dual proves that no solution of the LP, and so no allocation, earns more than x.

U(α, ε) is never summed, since unrelated denominators would make that slow. `gap` tests the three
conditions under which, as the specification derives, it equals Σ (b − ε) x. An agent's *weight* w
is 1 − α, and w·b is an offer's *weighted price*.
"""

from collections.abc import Collection
from typing import Any

from checker.claims.lp import LpSolution
from checker.errors import Rejected, pair, quote
from checker.sale import Sale
from checker.values import Amount, Place, quotient, show

Weights = dict[str, Amount]
# A weight may have thousands of digits, so it is first rounded to a multiple of 1 / FINE.
FINE = 2**80


def dual_range(sale: Sale, section: Any, place: Place) -> Weights:
    """The weights of the agents that the section names."""
    alphas = sale.numbers.each(section, place)
    for agent, alpha in alphas.items():
        if agent not in sale.budgets or not 0 <= alpha <= (0 if agent in sale.no_budget else 1):
            problem = "but must lie in [0, 1], belong to a known agent, and be 0 without a budget"
            raise Rejected("dual.range", f"agent {quote(agent)}: α is {show(alpha)}, {problem}")
    return {agent: 1 - alpha for agent, alpha in alphas.items()}


def dual_bound(lp: LpSolution, first_gap: str, lp_bound: Amount) -> None:
    """Rules dual.bound and forest.value: U(α, 0) = Σ b x = claims.lp_bound."""
    if first_gap or lp.value != lp_bound:
        earned, claimed = map(lp.sale.money.show, (lp.value, lp_bound))
        if first_gap and lp.value != lp_bound:
            message = f"the forest's x earns {earned}, but the LP bound is {claimed}"
            raise Rejected("forest.value", message)
        gives = f"more: {first_gap}" if first_gap else earned
        raise Rejected("dual.bound", f"claims.lp_bound is {claimed}, but the dual gives {gives}")


def gap(lp: LpSolution, stated: Weights, epsilon: Amount, suspects: Collection[str]) -> str:
    """Why U(α, ε) is above Σ (b − ε) x, or "" if they are equal.

    The third condition is tested for the `suspects`. The caller must know it of any other agent.
    """
    weights = dict.fromkeys(lp.slack, 1) | stated
    for agent, weight in stated.items():
        if lp.slack[agent] and weight != 1:
            return f"agent {quote(agent)} has slack, and an α above 0"
    for agent, row in lp.paid.items():
        if row and weights[agent] * min(row.values()) < epsilon:
            return f"x uses an offer of agent {quote(agent)} with (1 − α) b under ε"
    return passed_over(lp, weights, epsilon, suspects) if suspects else ""


def passed_over(lp: LpSolution, weights: Weights, epsilon: Amount, agents: Collection[str]) -> str:
    """Whether an unsettled offer of these agents has a weighted price above its item's price.

    That is ε for an item with slack, and otherwise the lowest weighted price that x pays for it.
    An item without copies has no price.
    """
    supply, paid, spare = lp.sale.supply, lp.paid, lp.spare
    payers: dict[str, str] = {}  # who pays the price of each item without slack

    def price(item: str) -> Amount:
        return weights[payers[item]] * paid[payers[item]][item] if item in payers else epsilon

    # `down` is at most FINE times a weight, and `up` at least that. So `lows` has at most FINE
    # times each item's price, and up · b ≤ lows[item] shows w · b ≤ price in short numbers.
    downs = {agent: quotient(weight * FINE) for agent, weight in weights.items()}
    lows: dict[str, Amount] = dict.fromkeys(supply, quotient(epsilon * FINE))
    for agent, row in paid.items():
        weight, down = weights[agent], downs[agent]
        for item, bid in row.items():
            if not spare[item] and (item not in payers or weight * bid < price(item)):
                payers[item], lows[item] = agent, down * bid
    for agent in agents:
        weight = weights[agent]
        up = downs[agent] + (weight != 1)  # only a weight of 1 is known not to have been rounded
        # No price is below 0, so an agent of weight 0 has no offer above one.
        for item, offers in lp.unsettled[agent].items() if weight else ():
            bid = offers[0].price  # the bid's other offers are lower
            # Whoever pays an item's price has no unsettled offer above what it pays.
            close = up * bid > lows[item] and payers.get(item) != agent
            if close and supply[item] and weight * bid > price(item):
                return f"x passes over a better offer, that of {pair(agent, item)}"
    return ""
