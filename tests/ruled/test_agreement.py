"""The solver, the audit and the checker against the oracle, on seeded small sales.

EXACT_MBA_SALES=2000 tries that many sales for each tie rule.
"""

import json
import os
import random
from fractions import Fraction

import pytest

from checker import Rejected
from checker.guard import unguarded
from exact_mba import InfeasibleError, Instance, solve
from exact_mba.certifying.judging import judged
from exact_mba.certifying.verified import Verified
from exact_mba.certifying.writer import joined
from exact_mba.model.canonical import canonical
from exact_mba.model.instance import canonical_of
from tests.ruled.oracle import Sale, random_sale

SEEDS = range(int(os.environ.get("EXACT_MBA_SALES", 40)))
TIES = [None, "order", "largest", "draw", "pro-rata"]


def document(result):
    """The certificate, which the checker accepts, and from which the same sale comes back."""
    data = joined(result._certificate())
    verified = Verified(json.loads(data), unguarded(data))
    assert canonical(verified.ledger).fingerprint == verified.claims.fingerprint
    assert verified.allocation == result.allocation
    assert verified.appraisal.proceeds == verified.claims.proceeds == result.proceeds
    return verified.document


def checker_accepts(certificate, sale, awards, tolerance=None):
    """As an audit of other awards, with claims that are true of them."""
    amounts = {"value": sale.value(awards), "proceeds": sale.proceeds(awards)}
    claims = certificate["claims"] | {key: str(Fraction(n)) for key, n in amounts.items()}
    other = certificate | {"kind": "audit", "claims": claims, "allocation": sale.as_lists(awards)}
    try:
        unguarded(json.dumps(other | ({"tolerance": tolerance} if tolerance else {})).encode())
    except Rejected:
        return False
    return True


@pytest.mark.parametrize("ties", TIES)
def test_priority_gives_the_awards_of_the_oracle(ties):
    for seed in SEEDS:
        stated = random_sale(seed, ties=ties)
        sale, solution = Sale(stated), solve(Instance(**stated), seed=f"lot {seed}")
        awards = sale.by_priority(f"lot {seed}")
        assert document(solution)["allocation"] == sale.as_lists(awards), seed
        assert (solution.value, solution.proceeds) == (sale.value(awards), sale.proceeds(awards))


@pytest.mark.parametrize(
    ("ties", "tolerance"), [*((t, None) for t in TIES), ("pro-rata", 1), ("pro-rata", 2)]
)
def test_other_sharings_pass_exactly_if_the_rule_allows_them(ties, tolerance):
    verdicts = set()
    for seed in SEEDS:
        stated = random_sale(seed, ties=ties)
        sale, ledger = Sale(stated), canonical_of(Instance(**stated)).ledger
        certificate = document(solve(Instance(**stated), seed="s"))
        lawful, others = sale.by_priority("s"), []
        for tie in sale.ties_in_turn("s"):
            others += sale.all_feasible(tie, lawful | dict.fromkeys(tie, 0))
        for given in random.Random(seed).sample(others, min(len(others), 8)):
            keeps = sale.keeps_the_rule(given, "s", tolerance)
            assert checker_accepts(certificate, sale, given, tolerance) == keeps, seed
            verdicts.add((keeps, given == lawful))
            try:
                judged(ledger, sale.as_lists(given), "s", tolerance)
            except InfeasibleError as error:
                assert not keeps and error.fault == "breaks the award rule", seed
            else:
                assert keeps or sale.has_twins(), seed
    assert (False, False) in verdicts
    assert ((True, False) in verdicts) == (ties is None or tolerance is not None)


def test_an_audit_finds_exactly_the_infeasible_awards():
    for seed in SEEDS:
        stated, draw = random_sale(seed, award="revenue"), random.Random(seed)
        sale, ledger = Sale(stated), canonical_of(Instance(**stated)).ledger
        certificate = document(solve(Instance(**stated)))
        for _ in range(8):
            given = {o: draw.choice([0, 0, 0, 0, o.multiple, o.quantity, 3]) for o in sale.offers}
            try:
                value = judged(ledger, sale.as_lists(given), "", None).value
            except InfeasibleError:
                value = None
            assert value == (sale.value(given) if sale.is_feasible(given) else None), seed
            assert checker_accepts(certificate, sale, given) == (value is not None), seed
