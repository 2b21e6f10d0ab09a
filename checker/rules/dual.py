"""The duals prove that the forest's x is optimal in both phases.

Give each agent the weight w = 1 − α, and call w·b an offer's weighted price. Multiplied out,
U(α, ε) − Σ (b − ε) x is a sum of terms that are never negative. So it is 0 exactly if each is:

- an agent with slack has w = 1;
- no weighted price that x pays is under ε;
- no offer that is not settled has a weighted price above its item's price. That is ε for an item
  with slack, and otherwise the lowest weighted price that x pays for it.

Testing these takes no sum of long fractions.
"""

from collections.abc import Collection
from typing import Any

from checker.arithmetic import Amount, floor
from checker.errors import Rejected, pair, quote
from checker.instance import Instance
from checker.rules.forest import Forest
from checker.values import Amounts, Place, record, show

Weights = dict[str, Amount]
# A weight may have thousands of digits. Offers are first compared by whole multiples of 1 / FINE.
FINE = 2**80


def check_lp(instance: Instance, dual: Any, section: Any, lp_bound: Amount) -> Forest:
    record(section, ("forest",), {"x", "epsilon", "dual"})
    first = weights_of(instance, dual, ("dual",))
    changed = weights_of(instance, section["dual"], ("forest", "dual"))
    epsilon = instance.money.one(section["epsilon"], ("forest", "epsilon"))
    forest, money = Forest(instance, section["x"]), instance.money.show

    weights = dict.fromkeys(instance.budgets, 1) | first
    fault = idle_budget(forest, first) or passed_over(forest, weights, 0, weights)
    if forest.value != lp_bound:
        earned, claimed = money(forest.value), money(lp_bound)
        if fault:
            message = f"the forest's x earns {earned}, but the LP bound is {claimed}"
            raise Rejected("forest.value", message)
        raise Rejected("dual.bound", f"claims.lp_bound is {claimed}, but the dual gives {earned}")
    if fault:
        message = f"claims.lp_bound is {money(lp_bound)}, but the dual gives more"
        raise Rejected("dual.bound", f"{message}: {fault}")

    if epsilon <= 0:
        raise Rejected("forest.epsilon", f"epsilon is {money(epsilon)}, but must be above 0")
    # If no weight falls then no item's price does, and the other agents' offers stay under it.
    suspects = changed if all(w >= weights[agent] for agent, w in changed.items()) else weights
    weights |= changed
    if fault := (
        idle_budget(forest, changed)
        or underpaid(forest, weights, epsilon)
        or passed_over(forest, weights, epsilon, suspects)
    ):
        raise Rejected("forest.phase2", f"phase 2: U(α', ε) exceeds Σ (b − ε) x: {fault}")
    forest.check_trees()
    return forest


def weights_of(instance: Instance, section: Any, place: Place) -> Weights:
    """Rule dual.range."""
    alphas = Amounts().each(section, place)
    for agent, alpha in alphas.items():
        most = 0 if agent in instance.no_budget else alpha.denominator
        if agent not in instance.budgets or not 0 <= alpha.numerator <= most:
            problem = "but must lie in [0, 1], belong to a known agent, and be 0 without a budget"
            raise Rejected("dual.range", f"agent {quote(agent)}: α is {show(alpha)}, {problem}")
    return {agent: 1 - alpha for agent, alpha in alphas.items()}


def idle_budget(forest: Forest, weights: Weights) -> str:
    for agent, weight in weights.items():
        if forest.slack[agent] and weight != 1:
            return f"agent {quote(agent)} has slack, and an α above 0"
    return ""


def underpaid(forest: Forest, weights: Weights, epsilon: Amount) -> str:
    for agent, row in forest.paid.items():
        if row and weights[agent] * min(row.values()) < epsilon:
            return f"x uses an offer of agent {quote(agent)} with (1 − α) b under ε"
    return ""


def passed_over(forest: Forest, weights: Weights, epsilon: Amount, agents: Collection[str]) -> str:
    """Whether an offer of one of these agents is above its item's price, and not settled."""
    agents = [agent for agent in agents if weights[agent]]
    if not agents:
        return ""
    paid, spare, supply = forest.paid, forest.spare, forest.instance.supply
    # Who pays the price of each item without slack, and at most FINE times each item's price.
    payers: dict[str, str] = {}
    lows = dict.fromkeys(supply, floor(epsilon * FINE))
    downs = {agent: floor(weight * FINE) for agent, weight in weights.items()}

    def price(item: str) -> Amount:
        return weights[payers[item]] * paid[payers[item]][item] if item in payers else epsilon

    for agent, row in paid.items():
        weight, down = weights[agent], downs[agent]
        for item, bid in row.items():
            if not spare[item] and (item not in payers or weight * bid < price(item)):
                payers[item], lows[item] = agent, down * bid
    for agent in agents:
        weight = weights[agent]
        up = FINE if weight == 1 else downs[agent] + 1
        for item, bid in forest.open[agent].items():
            close = up * bid > lows[item] and payers.get(item) != agent
            if close and supply[item] and weight * bid > price(item):
                return f"x passes over a better offer, that of {pair(agent, item)}"
    return ""
