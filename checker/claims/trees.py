"""A bound under the LP bound, proved by a branching tree for some of the components."""

from collections.abc import Callable
from typing import Any, NoReturn

from checker.claims.components import Component, components_of
from checker.claims.leaves import Choice, Ranges
from checker.claims.lp import LpSolution
from checker.errors import Rejected, pair, quote
from checker.sale import Sale
from checker.values import Amount, Place, count, record, typed


def proved_bound(lp: LpSolution, section: Any, trees_begin: Callable[[], None]) -> Amount:
    """`lp` must be optimal, for then its share of each component is a bound there."""
    sale, components = lp.sale, components_of(lp.sale)
    bounds = {
        part: part.rounded_down(part.share(lp)) for part in dict.fromkeys(components.values())
    }
    record(section, ("proof",), {"components"})
    kind, seen = "item" if sale.version == 3 else "agent", set[Component]()
    for index, entry in enumerate(typed(section["components"], list, ("proof", "components"))):
        place = ("proof", "components", index)
        name = typed(record(entry, place, {kind, "bound", "tree"})[kind], str, (*place, kind))
        part = proof_component(sale, components, kind, name, seen)
        seen.add(part)
        bound = sale.money.one(entry["bound"], (*place, "bound"))
        trees_begin()
        Tree(sale, part, f"{kind} {quote(name)}", bound).proof_cover(
            entry["tree"], (*place, "tree")
        )
        bounds[part] = min(bounds[part], bound)
    return sum(bounds.values())


def proof_component(
    sale: Sale, components: dict[str, Component], kind: str, name: str, seen: set[Component]
) -> Component:
    items = [name] if kind == "item" else sale.bids.get(name, ())
    part = next(map(components.get, items), None)
    if part is None or part in seen:
        message = f"{kind} {quote(name)} is in no component, or in one that is listed already"
        raise Rejected("proof.component", message)
    return part


class Tree:
    """Shows that no feasible allocation earns more than `bound` in one component."""

    def __init__(self, sale: Sale, component: Component, name: str, bound: Amount) -> None:
        self.sale, self.name, self.bound = sale, name, bound
        self.ranges = Ranges(sale, component)
        self.index = 0
        # Each branch above the present node: its choice, the range before it, and its `at` while
        # its second half is still to come. Every other choice has `lo` = 0, and `hi` ≥ 0.
        self.above: list[tuple[Choice, int, int, int | None]] = []

    def fail(self, rule: str, message: str) -> NoReturn:
        raise Rejected(rule, f"the component of {self.name}, node {self.index + 1}: {message}")

    def proof_cover(self, nodes: Any, place: Place) -> None:
        ended = False
        for index, node in enumerate(typed(nodes, list, place)):
            self.index, here = index, (*place, index)
            if ended:
                self.fail("proof.cover", "the tree has ended before this node")
            if "at" in typed(node, dict, here):
                self.proof_branch(node, here)
            else:
                self.end(node, here)
                ended = not self.next_half()
        if not ended:
            self.fail("proof.cover", "the tree ends with a branch open")

    def proof_branch(self, node: dict[str, Any], place: Place) -> None:
        """Enters the first half."""
        by_offer = self.sale.version == 3
        record(node, place, {"agent", "item", "at"} | ({"offer"} if by_offer else set()))
        agent, item = (typed(node[key], str, (*place, key)) for key in ("agent", "item"))
        number = count(node["offer"], (*place, "offer")) if by_offer else None
        at = count(node["at"], (*place, "at"))
        if not (choice := self.ranges.choices.get((agent, item, number))):
            self.fail("proof.branch", f"it has no such bid or offer of {pair(agent, item)}")
        self.above.append((choice, choice.low, choice.high, at))
        choice.narrow(choice.low, min(choice.high, at))

    def next_half(self) -> bool:
        """Enters the second half of the nearest branch that has it still to come, if one has."""
        while self.above:
            choice, low, high, at = self.above.pop()
            if at is not None:
                self.above.append((choice, low, high, None))
                choice.narrow(max(low, at + 1), high)
                return True
            choice.narrow(low, high)
        return False

    def branched(self) -> set[Choice]:
        return {choice for choice, *_ in self.above}

    def end(self, node: dict[str, Any], place: Place) -> None:
        ends: dict[str, Callable[[str], None]] = {"empty": self.proof_empty}
        ends |= {"overspent": self.proof_overspent} if self.sale.hard else {}
        ends |= {"exceeded": self.proof_exceeded} if self.sale.version == 3 else {}
        for key in ends.keys() & node.keys():
            return ends[key](typed(record(node, place, {key})[key], str, (*place, key)))
        record(node, place, {"prices"}, {"limits"} if self.sale.version == 3 else set())
        return self.proof_leaf(node, place)

    def proof_empty(self, item: str) -> None:
        choices = [choice for choice in self.branched() if choice.item == item]
        crossed = any(choice.low > choice.high for choice in choices)
        if not crossed and sum(choice.low for choice in choices) <= self.sale.supply.get(item, 0):
            self.fail("proof.empty", f"the ranges on item {quote(item)} can be met")

    def proof_overspent(self, agent: str) -> None:
        if agent not in self.ranges.budgets or not self.ranges.overspends(agent):
            self.fail("proof.overspent", f"agent {quote(agent)} overspends no budget in it")

    def proof_exceeded(self, name: str) -> None:
        limit = self.ranges.limits.get(name)
        covered = [choice for choice in self.branched() if limit in choice.limits]
        if not limit or sum(limit.use(c.price) * c.low for c in covered) <= limit.size:
            self.fail("proof.exceeded", f"it has no limit {quote(name)} that the ranges break")

    def proof_price(self, prices: dict[str, Amount], known: Any) -> dict[str, Amount]:
        for name, price in prices.items():
            if name not in known or price < 0:
                problem = "is below 0, or not of the component"
                self.fail("proof.price", f"the price of {quote(name)} {problem}")
        return prices

    def proof_leaf(self, node: dict[str, Any], place: Place) -> None:
        sale, ranges, branched = self.sale, self.ranges, self.branched()
        prices = self.proof_price(sale.money.each(node["prices"], (*place, "prices")), ranges.items)
        stated = sale.numbers.each(node.get("limits", {}), (*place, "limits"))
        on_limits = {}
        for name, price in self.proof_price(stated, ranges.limits).items():
            # The price of a copy is money, and so is scaled. That of an amount is a plain factor.
            limit = ranges.limits[name]
            on_limits[limit] = price if limit.is_amount else price * sale.money.scale
        if any(choice.low > choice.high for choice in branched):
            self.fail("proof.empty", "its ranges cross, so it must be marked as empty")
        for agent in sorted({choice.agent for choice in branched}) if sale.hard else ():
            if agent in ranges.budgets and ranges.overspends(agent):
                self.fail("proof.overspent", f"agent {quote(agent)} overspends, but is not marked")
        if (gives := ranges.bound(prices, on_limits, self.bound)) > self.bound:
            show = sale.money.show
            message = f"the bound is {show(self.bound)}, but prices give {show(gives)}"
            self.fail("proof.leaf", message)
