import json
from pathlib import Path

import pytest

from exact_mba.cli.main import main
from tests.report import support
from tests.report.support import TWO_AGENTS, ZEROS, certify, reallocate

# The worked example of docs/certificate.md, where the steps give the lamp to bo.
WORKED = {
    "allocation": {"ann": {"pen": 1}, "bo": {"lamp": 1, "mug": 1}},
    "steps": [
        {
            "agent": "ann",
            "copies": {"pen": 1},
            "lie": {"item": "lamp", "bid": "4/3", "shifts": []},
            "phi_delta": "0",
        },
        {
            "agent": "bo",
            "copies": {"mug": 1},
            "lie": {
                "item": "lamp",
                "bid": "4/3",
                "shifts": [{"path": ["lamp", "ann"], "amount": "1/2"}],
            },
            "phi_delta": "0",
        },
        {"agent": "bo", "copies": {"lamp": 1}, "phi_delta": "0"},
    ],
}
# Ann's budget is worth more on the pen, which only she wants.
FULL_BUDGET = {
    "budgets": {"ann": 4, "bo": 9},
    "bids": {"ann": {"lamp": 3, "pen": 2}, "bo": {"lamp": 1}},
    "supply": {"pen": 3},
}


@pytest.fixture
def explain(capsys):
    def run(path, option, name):
        capsys.readouterr()
        assert main(["explain", str(path), option, name]) == 0
        out = capsys.readouterr().out
        assert out.replace("\n", "").isprintable()
        return " ".join(out.split())

    return run


@pytest.fixture
def worked(tmp_path):
    path = certify(tmp_path, TWO_AGENTS)
    path.write_text(json.dumps(json.loads(path.read_text()) | WORKED))
    return path


def test_a_rounding_step_breaks_a_tie(worked, explain):
    text = explain(worked, "--item", "lamp")
    assert 'has 1 copy and 2 bidders. Agent "bo" won 1 copy.' in text
    assert '"ann" bid 2 and won none. A rounding step decided. The LP gave it 0.5 of a copy' in text
    assert 'in step 2 (agent "bo") took away what was left of its share' in text
    assert "step 3 gave it 1 copy" in text


def test_whether_a_budget_binds(worked, explain):
    assert "pays 2 of its budget of 2. The budget binds" in explain(worked, "--agent", "bo")
    text = explain(worked, "--agent", "ann")
    assert "pays 1 of its budget of 2. The budget does not cap what it pays: 1 is left" in text
    assert "uses this budget in full" in text
    assert "not always what one more unit of budget would earn" in text


def test_the_lp_passes_over_a_higher_bidder(tmp_path, explain):
    path = certify(tmp_path, FULL_BUDGET)
    text = explain(path, "--item", "lamp")
    assert '"ann" bid 3 and won none. The LP decided, and gave it no share.' in text
    assert "fills its budget with other items" in text
    assert "counts as 0, under the item's price of 1" in text
    text = explain(path, "--agent", "ann")
    assert "use it up exactly" in text
    assert "a price of 1 on each unit" in text
    assert "leaves 1 copy unsold. The LP left 1 copy" in explain(path, "--item", "pen")


def test_a_capped_bid_loses(tmp_path, explain):
    instance = {"budgets": {"ann": 2, "bo": 9}, "bids": {"ann": {"lamp": 8}, "bo": {"lamp": 3}}}
    text = explain(certify(tmp_path, instance), "--item", "lamp")
    assert '"ann" bid 8, capped at its budget of 2, and won none. The LP decided' in text
    assert "under the item's price of 3" in text


def test_a_tie_in_the_lp(tmp_path, explain):
    instance = {"budgets": {"ann": 9, "bo": 9}, "bids": {"ann": {"lamp": 3}, "bo": {"lamp": 3}}}
    text = explain(certify(tmp_path, instance), "--item", "lamp")
    assert "counts as 3, which ties with the item's price. The proof does not say" in text


def test_phase_2_leaves_an_item_unsold(tmp_path, explain):
    bids = {"ann": {"lamp": 4, "pen": 1}}
    instance = {"budgets": {"ann": 4}, "bids": bids, "supply": {"lamp": 2}}
    text = explain(certify(tmp_path, instance), "--item", "pen")
    assert "Nobody won it. That leaves 1 copy unsold." in text
    assert "Phase 2 settled the tie" in text


def test_no_budget_and_no_supply(tmp_path, explain):
    path = certify(tmp_path, ZEROS)
    assert "Its budget is 0, so its bid counts for nothing" in explain(path, "--item", "lamp")
    text = explain(path, "--item", "pen")
    assert "has no supply and 1 bidder" in text
    assert "the LP" not in text
    assert "0 bidders. Nobody won it." in explain(path, "--item", "mug")
    assert "won nothing. It pays 0 of its budget of 0" in explain(path, "--agent", "ann")


def test_a_later_improvement(tmp_path, explain):
    # Ann's lie of 4/3 wins her a second lamp, of which her budget pays only for 1.
    instance = {
        "budgets": {"ann": 5, "bo": 9},
        "bids": {"ann": {"lamp": 4}, "bo": {"lamp": "5/4", "pen": 1}},
        "supply": {"lamp": 2},
    }
    path = certify(tmp_path, instance)
    assert '"ann" bid 4.00 and won 2 copies. A rounding step' in explain(path, "--item", "lamp")
    reallocate(path, {"ann": {"lamp": 1}, "bo": {"lamp": 1, "pen": 1}})
    text = explain(path, "--item", "lamp")
    assert "A later improvement decided. The LP gave it 1.25 copies, and the rounding 2" in text
    assert "raised the value by 0.25" in text
    text = explain(path, "--item", "pen")
    assert "The LP decided, and gave it exactly 1 copy" in text
    assert "later" not in text


def test_a_change_that_earns_no_more_is_no_improvement(worked, explain):
    reallocate(worked, {"ann": {"pen": 1, "lamp": 1}, "bo": {"mug": 1}})
    text = explain(worked, "--item", "lamp")
    assert "A later change decided" in text
    assert "left the value as it was" in text
    assert "improvement" not in text


def test_an_audit_claims_no_reason(worked, explain):
    reallocate(worked, {"ann": {"mug": 1, "lamp": 0}}, audit=True)
    for option, name, expected in (
        ("--item", "mug", '"ann" did not bid, but was given 1 copy, which earns nothing'),
        ("--item", "lamp", "Nobody won it"),
        ("--agent", "ann", 'given 1 copy of "mug" without a bid'),
    ):
        text = explain(worked, option, name)
        assert expected in text
        assert "made elsewhere" in text
        assert "decided" not in text


def test_many_bidders_are_summed_up_and_the_winner_is_kept(tmp_path, explain):
    budgets = {f"a{k}": 1 for k in range(30)} | {"low": 9}
    bids = {agent: {"lamp": 50} for agent in budgets} | {"low": {"lamp": 2}}
    text = explain(certify(tmp_path, {"budgets": budgets, "bids": bids}), "--item", "lamp")
    assert '"low" bid 2 and won 1 copy' in text
    assert "and 19 more agents, with none won: 19 decided by the LP" in text


@pytest.mark.parametrize(
    ("option", "name", "hint"),
    [
        ("--agent", "ANN", 'no agent "ANN"; did you mean "ann"?'),
        ("--item", "lampe", 'did you mean "lamp"?'),
        ("--agent", "lamp", "use --item"),
        ("--item", "zzz\x1b", 'no item "zzz\\x1b"\n'),
    ],
)
def test_an_unknown_name(worked, capsys, option, name, hint):
    assert main(["explain", str(worked), option, name]) == 2
    assert hint in capsys.readouterr().err


def test_names_stay_text_and_amounts_have_any_size(tmp_path, explain):
    path = certify(tmp_path, support.hostile())
    for name in support.HOSTILE:
        assert len(explain(path, "--agent", name) + explain(path, "--item", name)) < 6000
    for factor, budget in ("e400", "2e+400"), ("e-400", "2e-400"), ("0" * 5000, "2e+5000"):
        path = certify(tmp_path, support.scaled(factor))
        assert f"budget of {budget}" in explain(path, "--agent", " ann ")
        assert f"bid {budget} and won none" in explain(path, "--item", "lamp")


def test_the_manuals_example(tmp_path, explain):
    root, path = Path(__file__).parents[2], tmp_path / "certificate.json"
    source = root / "certificates" / "timber-sale.csv"
    assert main(["solve", str(source), "--strict", "--certificate", str(path)]) == 0
    manual = (root / "docs" / "reports.md").read_text("utf-8")
    shown = manual.split("```text\n")[1].split("...\n```")[0]
    assert explain(path, "--agent", "Birchwood Joinery").startswith(" ".join(shown.split()))
