import random
import re
from collections import defaultdict
from fractions import Fraction

from exact_mba.cli.main import main
from exact_mba.report.notice import notice
from tests.report.support import BEST, TWO_AGENTS, WITH_TERMS, Html, certify, verified


def test_a_notice_has_the_offers_the_bill_and_the_reasons():
    sale = verified(WITH_TERMS, BEST)
    text = Html(notice(sale, "ann")).text
    for expected in (
        "You won 3 copies, and owe 30.",
        "lamp 3 12 36 Over your budget, not charged -6 You owe 30",
        "lamp 12 5 3 You already pay your whole budget of 30",
        "the sale's revenue would fall.",
        sale.claims.fingerprint,
    ):
        assert expected in text
    text = Html(notice(sale, "cy")).text
    assert "You won nothing" in text
    assert "pen 1 no limit 0 The offer is under the reserve of 2" in text


def rivals(rng):
    """Ann's side and the seller's terms are fixed. All else varies, even the items and decimals."""
    own = {"lamp": [{"bid": 12, "copies": 2}, {"bid": 7, "copies": 4}], "pen": 3, "mug": 1}
    budgets, bids, allocation = {"ann": 40}, {"ann": own}, {"ann": {"lamp": 3}}
    left = {"lamp": 2, "pen": 2}
    for name in rng.sample(["Aa", "al", "bo", "zed"], rng.randint(0, 3)):
        unit = rng.choice([1, Fraction(1, 1000), Fraction(1, 3)])
        budgets[name] = rng.choice([None, 3, 7, 50 + unit])
        bids[name] = {j: rng.choice([3, 7, 2 + unit, 20]) for j in ("lamp", "pen", f"of {name}")}
        allocation[name] = {j: rng.choice([0, n, n]) for j, n in left.items()}
        left = {j: n - allocation[name][j] for j, n in left.items()}
    terms = {"supply": {"lamp": 5, "pen": 2}, "reserves": {"mug": 2}}
    return verified({"budgets": budgets, "bids": bids, **terms}, allocation)


def test_rivals_change_nothing_but_the_fingerprint_and_the_verdicts():
    rng, sources = random.Random(0), defaultdict(set)
    for _ in range(25):
        sale = rivals(rng)
        source, fingerprint = notice(sale, "ann"), sale.claims.fingerprint
        source = source.replace(fingerprint, "").replace(fingerprint[:12], "")
        verdict = r"would (rise|fall|stay the same)\."
        sources[re.sub(verdict, "", source)].update(re.findall(verdict, source))
    assert list(sources.values()) == [{"rise", "fall", "stay the same"}]


def test_the_command_keeps_the_comparison_out_of_a_notice(tmp_path, capsys):
    path, output = certify(tmp_path, TWO_AGENTS), tmp_path / "notice.html"
    command = ["report", str(path), "-o", str(output), "--agent"]
    assert main([*command, "anne"]) == 2
    assert 'did you mean "ann"?' in capsys.readouterr().err
    assert main([*command, "ann", "--against", str(tmp_path / "instance.json")]) == 0
    assert output.read_text("utf-8") == notice(verified(TWO_AGENTS), "ann")
