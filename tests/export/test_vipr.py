from itertools import product

import pytest

import checker
from exact_mba.cli.main import main
from exact_mba.export.vipr import vipr
from tests.export.vipr_reader import Invalid, Tokens, holds, problem, verified_range
from tests.report import support
from tests.report.support import TWO_AGENTS, certify, reallocate

INSTANCES = [
    TWO_AGENTS,
    support.EMPTY,
    support.NO_BIDS,
    support.ZEROS,
    support.hostile(),
    *map(support.scaled, ("e400", "e-400", "0" * 5000)),
    *(support.random_instance(seed, 5, 7) for seed in range(15)),
]


def export(certificate):
    path = certificate.with_name("proof.vipr")
    assert main(["export", str(certificate), "-o", str(path)]) == 0
    return path.read_text("ascii")


@pytest.mark.parametrize("instance", INSTANCES)
def test_the_proof_gives_the_certificates_range(tmp_path, instance):
    path = certify(tmp_path, instance)
    claims = checker.check(path)
    assert verified_range(export(path)) == (claims.value, claims.lp_bound)


def test_the_range_under_every_mix_of_terms():
    for _, verified in support.samples():
        claims = verified.claims
        assert verified_range(vipr(verified)[0].decode()) == (claims.value, claims.lp_bound)


def test_a_hard_budget_allows_only_bundles_filled_from_the_top():
    bid = [{"bid": 6, "copies": 1}, {"bid": 5, "copies": 2}, {"bid": 1}]
    sale = {"budgets": {"ann": 15}, "bids": {"ann": {"pen": bid}}, "supply": {"pen": 5}}
    verified = support.verified(sale | {"hard_budgets": True})
    *_, rows = problem(Tokens(vipr(verified)[0].decode()))
    feasible = {
        (a, b, c)
        for a, b, c, *z in product(range(4), range(4), range(4), range(2), range(2))
        if holds(rows, dict(enumerate([6 * a + 5 * b + c, a, b, c, *z])))
    }
    assert feasible == {(0, 0, 0), (1, 0, 0), (1, 1, 0)}


def test_a_copy_without_a_bid_is_left_out(tmp_path):
    path = reallocate(certify(tmp_path, TWO_AGENTS), {"ann": {"mug": 1, "pen": 1}}, audit=True)
    assert verified_range(export(path)) == (1, 4)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("range 3 4", "range 4 4"),
        ("range 3 4", "range 3 7/2"),
        ("lp_bound L 4", "lp_bound L 3"),
        ("item1 L 1", "item1 L 0"),
        ("agent1 L 0 3 0 1 2 -2", "agent1 L 0 3 0 1 2 -3"),
    ],
)
def test_the_reader_refuses_an_altered_proof(tmp_path, old, new):
    text = export(certify(tmp_path, TWO_AGENTS))
    with pytest.raises(Invalid):
        verified_range(text.replace(old, new))


def test_a_proof_that_is_too_long_is_refused(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("exact_mba.certifying.proportion.FREE_CHARACTERS", 1000)
    monkeypatch.setattr("exact_mba.certifying.proportion.CHARACTERS_PER_ROW", 0)
    monkeypatch.setattr("exact_mba.certifying.verified.repeated_digits", lambda ledger: 0)
    path, output = certify(tmp_path, support.scaled("e-400")), tmp_path / "proof.vipr"
    assert main(["export", str(path), "-o", str(output)]) == 2
    assert "past the limit of 1,000" in capsys.readouterr().err
    assert not output.exists()
