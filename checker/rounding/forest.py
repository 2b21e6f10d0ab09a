"""x is what the rounding starts from: the optimum with the least Σ x, on a forest."""

from typing import Any

from checker.claims.components import root
from checker.claims.dual import Weights, dual_range, gap
from checker.claims.lp import LpSolution
from checker.errors import Rejected, quote


def check_forest(lp: LpSolution, first: Weights, section: Any) -> None:
    """`first` has the weights of phase 1, which the first half tests."""
    money = lp.sale.money
    changed = dual_range(lp.sale, section["dual"], ("forest", "dual"))
    epsilon = money.one(section["epsilon"], ("forest", "epsilon"))
    if epsilon <= 0:
        raise Rejected("forest.epsilon", f"epsilon is {money.show(epsilon)}, but must be above 0")
    # If no weight falls then no item's price does, so the other agents' offers stay under it.
    none_falls = all(weight >= first.get(agent, 1) for agent, weight in changed.items())
    if fault := gap(lp, first | changed, epsilon, changed if none_falls else lp.slack):
        raise Rejected("forest.phase2", f"phase 2: U(α', ε) exceeds Σ (b − ε) x: {fault}")
    forest_slack(lp, *forest_cycle(lp))


def forest_cycle(lp: LpSolution) -> tuple[dict[str, str], dict[str, str]]:
    """The tree of each agent and of each item that has an edge, named by one of its agents."""
    parent = {agent: agent for agent, row in lp.edges.items() if row}
    first: dict[str, str] = {}  # an item stands with the first agent to reach it
    for agent, row in lp.edges.items():
        for item in row:
            if (other := first.setdefault(item, agent)) != agent:
                own, joined = root(parent, agent), root(parent, other)
                if own == joined:
                    raise Rejected("forest.cycle", f"item {quote(item)} lies on a cycle of x")
                parent[own] = joined
    trees = {agent: root(parent, agent) for agent in parent}
    return trees, {item: trees[agent] for item, agent in first.items()}


def forest_slack(lp: LpSolution, agents: dict[str, str], items: dict[str, str]) -> None:
    nodes = [("agent", agent, tree) for agent, tree in agents.items() if lp.slack[agent]]
    nodes += [("item", item, tree) for item, tree in items.items() if lp.spare[item]]
    seen: dict[str, tuple[str, str]] = {}
    for kind, name, tree in nodes:
        if (earlier := seen.setdefault(tree, (kind, name))) != (kind, name):
            both = f"{earlier[0]} {quote(earlier[1])} and {kind} {quote(name)}"
            raise Rejected("forest.slack", f"{both} are both slack, in one tree")
