"""Whatever the checker accepts is opened, though no input may be like it."""

import json
from fractions import Fraction

import pytest

from exact_mba.base.amounts import exact_text
from exact_mba.base.errors import InputError
from exact_mba.certifying.verified import verified_from
from exact_mba.cli.main import main
from exact_mba.export.bills import bill_rows, bills_bytes
from exact_mba.export.vipr import vipr
from exact_mba.model.canonical import fingerprint_of
from exact_mba.report.explanations import explain
from exact_mba.report.notice import notice
from exact_mba.report.page import page
from tests.export.vipr_reader import verified_range
from tests.report import support

FINE = "1/1" + "0" * 20_000


def sold_alone(bids, /, **terms):
    """Each agent, who has no budget, wins the one copy of the item with its own name."""
    total = exact_text(sum(bids.values()))
    document = {
        "format": "exact-mba-certificate",
        "version": 2,
        "kind": "audit",
        "claims": dict.fromkeys(("value", "lp_bound", "bound"), total),
        "instance": {
            "budgets": dict.fromkeys(bids),
            "bids": {name: {name: exact_text(bid)} for name, bid in bids.items()},
            "supply": {},
        },
        "allocation": {name: {name: 1} for name in bids},
        "dual": {},
        "forest": {
            "x": {name: {name: "1"} for name in bids},
            "epsilon": exact_text(Fraction(min(bids.values()), 2)),
            "dual": {},
        },
    }
    for key, entries in terms.items():
        document["instance"][key] = document["instance"].get(key, {}) | entries
    return verified_from(json.dumps(document).encode())


def use_in_every_way(verified, name):
    claims = verified.claims
    assert sum(row["amount"] for row in bill_rows(verified)) == claims.value
    assert verified_range(vipr(verified)[0].decode()) == (claims.value, claims.lp_bound)
    assert "and won 1 copy" in explain(verified, agent=name)
    assert "won every copy" in " ".join(explain(verified, item=name).split())
    assert b"The allocation is optimal" in page(verified).encode()
    assert b"You won 1 copy" in notice(verified, name).encode()
    assert bills_bytes(verified, ".csv").count(b",1,") == len(verified.allocation)


def test_names_are_kept_as_they_are():
    names = ["", " ann", "ann", "e\u0301", "\u00e9", "\ud800", "\x00", "\t=1+1"]
    verified = sold_alone(dict.fromkeys(names, 1))
    assert verified.ledger.agents == verified.ledger.items == sorted(names)
    assert fingerprint_of(verified.ledger) == verified.claims.fingerprint
    use_in_every_way(verified, "\ud800")
    assert b"'\t=1+1" in bills_bytes(verified, ".csv")
    assert bills_bytes(verified, ".xlsx").startswith(b"PK")


def test_amounts_past_the_limits_of_an_input():
    verified = sold_alone({"ann": 10**25_000 + 1, "bo": Fraction(1, 3)})
    assert fingerprint_of(verified.ledger) == verified.claims.fingerprint
    use_in_every_way(verified, "ann")


def test_denominators_with_no_short_common_multiple():
    bids = {"ann": {f"i{k}": f"1/{10**40 + k}" for k in range(500)} | {"ann": "1/7"}}
    supply = dict.fromkeys(bids["ann"], 0) | {"ann": 1}
    verified = sold_alone({"ann": Fraction(1, 7)}, bids=bids, supply=supply)
    assert verified.ledger.scale < 10**100
    use_in_every_way(verified, "ann")


def test_one_long_denominator_makes_no_other_amount_long():
    budgets = {f"b{k}": str(k) for k in range(1000)}
    verified = sold_alone({"ann": Fraction(3, 2)}, budgets=budgets, reserves={"r": FINE})
    assert verified.ledger.scale == 1
    assert bills_bytes(verified, ".csv").endswith(b",1,1.5,1.5\n")
    use_in_every_way(verified, "ann")


def test_a_long_amount_beside_many_offers_is_refused():
    bids = {f"b{k}": {"unsold": "1"} for k in range(3000)} | {"b0": {"unsold": FINE}}
    with pytest.raises(InputError, match=r"figures of its offers.*--no-work-limit lifts"):
        sold_alone({"ann": 1}, budgets=dict.fromkeys(bids), bids=bids, supply={"unsold": 0})


@pytest.mark.parametrize("line", ["export c.json -o bills.csv", "diff c.json c.json --json"])
def test_a_long_name_on_many_rows_is_refused(tmp_path, monkeypatch, capsys, line):
    name, items = "n" * 100_000, [f"i{k}" for k in range(1500)]
    more = {"budgets": {name: None}, "bids": {name: dict.fromkeys(items, "1")}}
    verified = sold_alone({"ann": 1}, **more, supply=dict.fromkeys(items, 0))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.json").write_text(json.dumps(verified.document))
    assert main(line.split()) == 2
    assert "--no-work-limit lifts this limit" in capsys.readouterr().err
    assert main([*line.split(), "--no-work-limit"]) == 0


@pytest.mark.parametrize(
    "bid",
    [
        [{"bid": "1", "copies": 10**100 - 1}, {"bid": "2"}, {"bid": "1", "copies": 10**100 - 1}],
        [{"bid": "-1/7"}, {"bid": "9", "copies": 0}, {"bid": "2", "copies": 3}, {"bid": "2"}],
    ],
)
def test_an_instance_that_is_not_canonical(bid):
    bids = {"ann": {"z": [], "ann": bid, "a": "0"}}
    verified = sold_alone({"ann": 2}, bids=bids, reserves={"r": "1/2", "a": "0"})
    assert fingerprint_of(verified.ledger) == verified.claims.fingerprint
    use_in_every_way(verified, "ann")


def test_the_ledger_is_the_certified_sale():
    for _, verified in support.samples():
        assert fingerprint_of(verified.ledger) == verified.claims.fingerprint


@pytest.mark.parametrize(
    ("price", "count"), [(1, 10**12), (10**9, 10**9), (10**18, 1), (1, 10**90)]
)
def test_large_numbers_do_not_overflow(price, count):
    """Ann's budget is spent on half of what she asks for, and Bo takes the rest."""
    for hard in False, True:
        bids = {"ann": {"pen": [{"bid": 4 * price, "copies": 2 * count}]}, "bo": {"pen": 3 * price}}
        sale = {"budgets": {"ann": 4 * price * count, "bo": None}, "bids": bids}
        verified = support.verified(sale | {"supply": {"pen": 3 * count}, "hard_budgets": hard})
        rows = bill_rows(verified)
        assert [row["amount"] for row in rows] == [4 * price * count, 6 * price * count]
        assert verified_range(vipr(verified)[0].decode()) == (10 * price * count,) * 2
        assert "1 offer lost to a lower bid" in page(verified)
        change = f"lower the revenue by {3 * price:,}."
        assert (change in " ".join(explain(verified, item="pen").split())) != hard
