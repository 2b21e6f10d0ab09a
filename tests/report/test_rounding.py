"""What is said of the steps, against a plain replay of them."""

import math
import re
from collections import Counter, defaultdict
from fractions import Fraction

import networkx
import numpy as np

from exact_mba.export.accounts import Accounts
from exact_mba.report.explanations import explain
from exact_mba.report.losses import Losses
from exact_mba.report.stages.decisions import Stage
from exact_mba.report.stages.rounding import Rounding
from exact_mba.report.stages.text import decisions_of
from tests.instances import market, with_terms
from tests.oracles import live_offers, worth
from tests.report import support


class Replay:
    """The step whose shift ended each edge, and the steps that shifted it."""

    def __init__(self, sale, verified):
        self.ends, self.shifted = {}, defaultdict(list)
        self.x, self.price, self.limit = {}, {}, {}
        for edge, offers in live_offers(sale).items():
            x, limits = Fraction(verified.x_of(edge[0]).get(edge[1], 0)), Counter()
            for price, limit in offers:
                limits[price] += limit or math.inf
            for price, limit in limits.items():
                if 0 < x < limit:
                    self.x[edge], self.price[edge], self.limit[edge] = x, price, limit
                x -= min(x, limit)
        self.edges = dict(self.x)
        for number, step in enumerate(verified.steps, 1):
            if lie := step.get("lie"):
                self.x[step["agent"], lie["item"]] %= 1
                self.limit[step["agent"], lie["item"]] = math.inf
                for shift in lie["shifts"]:
                    self.shift(number, step["agent"], shift["path"], Fraction(shift["amount"]))

    def shift(self, number, first, path, copies):
        self.change(number, (first, path[0]), copies)
        for k in range(1, len(path), 2):
            self.change(number, (path[k], path[k - 1]), -copies)
            if k + 1 < len(path):
                copies *= self.price[path[k], path[k - 1]] / self.price[path[k], path[k + 1]]
                self.change(number, (path[k], path[k + 1]), copies)

    def change(self, number, edge, copies):
        self.shifted[edge].append(number)
        self.x[edge] += copies
        if self.x[edge] in (0, self.limit[edge]):
            self.ends[edge] = (str(number), "filled" if self.x[edge] else "took away")


def sales():
    plain = {"reserves": {}, "hard_budgets": False}
    for seed in range(20):
        sale = support.random_instance(seed, 5, 6)
        yield sale | plain | {"budgets": {a: Fraction(b) for a, b in sale["budgets"].items()}}
    yield from (with_terms(seed, market(seed, 8, 10)) for seed in range(1, 48, 2))


def test_the_stages_agree_with_a_replay():
    seen = set()
    for sale in sales():
        verified = support.verified(sale)
        rounding, replay = Rounding(verified), Replay(sale, verified)
        edges = {(a, j): Fraction(x) for a, row in rounding.edges.items() for j, x in row.items()}
        assert edges == replay.edges
        assert not edges or networkx.is_forest(networkx.Graph([(a, (j,)) for a, j in edges]))
        # Nothing follows the rounding here.
        assert rounding.value == verified.claims.value
        losses = Losses(Accounts(verified))
        for decision in decisions_of(rounding, losses, np.arange(len(verified.ledger.bid))):
            reason, edge = decision.reason(), (decision.agent, decision.item)
            assert decision.stage not in (Stage.IMPROVEMENT, Stage.CHANGE)
            seen.add(decision.stage)
            if decision.stage is Stage.ROUNDING:
                ends = re.findall(r"step (\d+) \(agent \S+\) (took away|filled)", reason)
                assert ends == ([replay.ends[edge]] if edge in replay.ends else [])
                moves = {int(k) for k in re.findall(r"last in step (\d+)", reason)}
                assert moves <= set(replay.shifted[edge])
                gifts = sum(map(int, re.findall(r"step \d+ gave it (\d+)", reason)))
                assert gifts == decision.won or verified.ledger.has_schedules
                seen.update(how for _, how in ends)
            if "fills its budget with other items" in reason:
                live, x = live_offers(sale), verified.x_of(decision.agent)
                spent = sum(worth(live[decision.agent, j], x[j]) for j in x if j != decision.item)
                assert spent == sale["budgets"][decision.agent]
                assert "uses this budget in full" in " ".join(explain(verified, edge[0]).split())
                seen.add("full")
    assert seen >= {"took away", "filled", "full", Stage.TRIMMING}
