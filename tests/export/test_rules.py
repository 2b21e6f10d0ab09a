"""The exported program of a sale with rules has the optimum that enumeration finds."""

import pytest

from exact_mba import Instance, solve
from exact_mba.export.mps import mps
from exact_mba.export.vipr import vipr
from tests.export.test_mps import comments, solved
from tests.export.vipr_reader import verified_range
from tests.ruled.oracle import Sale, random_sale


def test_both_formats_state_every_limit_minimum_and_multiple(tmp_path):
    path, rows = tmp_path / "model.mps", set()
    for seed in range(60):
        sale = random_sale(seed, "priority" if seed % 3 else "revenue")
        if len((oracle := Sale(sale)).offers) > 6:
            continue
        verified = solve(Instance(**sale))._verified
        data, description = mps(verified)
        path.write_bytes(data)
        best = max(map(oracle.value, oracle.all_feasible()))
        assert solved(path) == pytest.approx(float(best), abs=1e-5), seed
        proof, told = vipr(verified)
        assert verified_range(proof.decode()) == (verified.claims.value, verified.claims.lp_bound)
        for text in description, " ".join(comments(path)), told, proof.decode():
            assert ("cannot state the award by priority" in text) == bool(seed % 3)
        assert ("uniform price" in told) == (sale["rules"].get("payment") == "lowest-winning")
        rows |= {row for row in (b"least", b"step", b"limit") if b" " + row in data}
    assert len(rows) == 3
