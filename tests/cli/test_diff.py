"""The comparison of two sales, and the command that shows it."""

import copy
import json
import random
from pathlib import Path

import pytest

from exact_mba import Instance
from exact_mba.certifying.comparing import PAGE, instance_changes
from exact_mba.model.instance import canonical_of
from tests import instances
from tests.cli.support import SALE


def fingerprint(section):
    return canonical_of(Instance(**section)).fingerprint


def restated(section, rng):
    """The same sale, in a form that is not canonical."""

    def offers(bid):
        pieces = [{"bid": "0"}, {"bid": "-3/2", "copies": 2}, {"bid": "77", "copies": 0}]
        for offer in [{"bid": bid}] if isinstance(bid, str) else bid:
            part = rng.randint(0, offer.get("copies", 5))
            rest = {"copies": offer["copies"] - part} if "copies" in offer else {}
            pieces += [offer | {"copies": part}, offer | rest]
        return rng.sample(pieces, len(pieces))

    items = sorted({*section["supply"], *(j for row in section["bids"].values() for j in row)})
    nothing = dict.fromkeys(items[:1], "0")
    rows = {agent: section["bids"].get(agent, {}) for agent in reversed(section["budgets"])}
    return {
        "hard_budgets": False,
        **section,
        "bids": {a: nothing | {j: offers(b) for j, b in row.items()} for a, row in rows.items()},
        "reserves": nothing | section.get("reserves", {}),
        "supply": dict.fromkeys(items[:2], 1) | section["supply"],
    }


def edits(node):
    """Copies of a JSON value, each with one entry dropped or changed."""
    if not isinstance(node, dict | list):
        yield not node if isinstance(node, bool) else 9 if isinstance(node, int) else "1001/7"
        return
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        dropped = copy.copy(node)
        del dropped[key]
        yield dropped
        for value in edits(node[key]):
            changed = copy.copy(node)
            changed[key] = value
            yield changed


@pytest.mark.filterwarnings("ignore:left out .* negative bid")
@pytest.mark.parametrize("seed", range(16))
def test_there_is_a_change_exactly_if_the_fingerprints_differ(seed):
    sale = canonical_of(Instance(**instances.with_terms(seed)))
    section, rng = json.loads(sale.text), random.Random(seed)
    other = restated(section, rng)
    assert fingerprint(other) == sale.fingerprint
    assert instance_changes(section, other) == instance_changes(other, section) == []
    outcomes, edited_forms = set(), [form for form in edits(other) if "supply" in form]
    for edited in rng.sample(edited_forms, min(len(edited_forms), 30)):
        try:
            differs = fingerprint(edited) != sale.fingerprint
        except (ValueError, TypeError):
            continue
        assert bool(instance_changes(section, edited)) == differs
        assert bool(instance_changes(edited, section)) == differs
        outcomes.add(differs)
    assert outcomes == {False, True}


@pytest.fixture
def what_if(cli):
    """Ann withdraws, and Bo raises a bid."""
    rows = [row for row in SALE.replace("mug,3", "mug,3.5").splitlines() if "ann" not in row]
    Path("later.csv").write_text("\n".join(rows))
    cli("solve bids.csv --optimal --certificate a.json")
    cli("solve later.csv --optimal --certificate b.json.gz")


def test_what_changed_and_who_gains(cli, what_if):
    status, out, err = cli("diff a.json b.json.gz")
    assert (status, err) == (0, "")
    for line in (
        "The sale has 5 differences (1 budget, 3 bids, 1 item's supply):",
        '  the budget of agent "ann" was 3.00, and is absent',
        '  the bid of agent "bo" on item "mug" was 3.00, and is 3.50',
        '  agent "bo" gains 1 copy of item "lamp" (0 before, 1 after)',
        "The revenue falls by 0.50, from 20/3 to 37/6.",
        "  Both allocations are optimal.",
    ):
        assert line in out.splitlines()


def test_json(cli, what_if):
    result = json.loads(cli("diff a.json b.json.gz --json --no-work-limit").out)
    raised = {"kind": "bid", "agent": "bo", "item": "mug", "before": "3", "after": "7/2"}
    assert raised in result["instance"]
    assert {"kind": "budget", "agent": "ann", "before": "3", "after": None} in result["instance"]
    won = {"kind": "copies", "agent": "bo", "item": "lamp", "before": 0, "after": 1}
    assert won in result["allocation"]
    assert (result["before"]["value"], result["after"]["value"]) == ("20/3", "37/6")


def test_no_difference(cli, what_if):
    result = json.loads(cli("diff a.json a.json --json").out)
    assert (result["instance"], result["allocation"]) == ([], [])
    assert "The revenue stays at 20/3." in cli("diff a.json a.json").out


def test_a_gap_that_is_left_is_stated(cli):
    cli("solve two.json --plain --certify")
    assert "at most 1 less than the optimum" in cli("diff certificate.json certificate.json").out


@pytest.mark.parametrize("order", ["a.json {}", "{} a.json"])
def test_both_are_verified(cli, what_if, order):
    text = Path("a.json").read_text()
    Path("false.json").write_text(text.replace('"value":"20/3"', '"value":"7"'))
    for name, expected in ("false.json", 1), ("none.json", 2):
        status, out, err = cli(f"diff {order.format(name)}")
        assert (status, out) == (expected, "")
        assert f"{name}: " in err


def test_a_page_has_room_for_every_kind(cli):
    for name, bid in ("a", 1), ("b", 2):
        bids = {"ann": {f"\x1b{k}": bid for k in range(100)}}
        sale = {"budgets": {"ann": 500}, "bids": bids, "supply": {"\x1b99": bid}}
        Path("sale.json").write_text(json.dumps(sale))
        cli(f"solve sale.json --certificate {name}.json")
    out = cli("diff a.json b.json").out
    assert "101 differences (100 bids, 1 item's supply)" in out
    assert 'the supply of item "\\x1b99" was 1, and is 2' in out
    assert f"and {101 - PAGE} more" in out
    assert len(json.loads(cli("diff a.json b.json --json").out)["instance"]) == 101
