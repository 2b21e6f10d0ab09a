"""python -m proofs.comparison [--seeds N] [--first N], from the project's root"""

import argparse
import json
import random
import shutil
import tempfile
from collections import Counter
from pathlib import Path

from proofs.comparison import altered, enumeration, extreme, ruled, seeded
from proofs.comparison.judging import PROGRAM, agree, by_proved, by_python
from tests import instances

STORED = Path(__file__).parents[2] / "certificates"
BRANCHES_UNDER_RULES = "rules: larger sales in which the solver branches"


class Comparison:
    def __init__(self, folder):
        self.path = folder / "certificate.json"
        self.counts, self.mixes, self.branching_mixes = Counter(), set(), set()
        self.mixes_of_rules, self.keys_of_nodes = set(), set()

    def require(self, holds, complaint, path=None):
        if not holds:
            if path is None:
                path = shutil.copy(self.path, PROGRAM.with_name("disagreement.json"))
            raise SystemExit(f"{path}: {complaint}")

    def compare(self, group, path=None):
        # The guard costs a process, and only stored forgeries need it.
        proved, python = by_proved(path or self.path), by_python(path or self.path, bool(path))
        self.require(agree(proved, python), f"{group}: proved {proved}, Python {python}", path)
        self.counts[f"{group}: {('verified', 'rejected', 'not checked')[proved.status]}"] += 1
        return proved, python

    def of_bytes(self, group, data, status=None):
        self.path.write_bytes(data)
        outcomes = self.compare(group)
        wrong = status is not None and any(outcome.status != status for outcome in outcomes)
        self.require(not wrong, f"{group}: the status should be {status}: {outcomes}")
        return outcomes[0]

    def of_document(self, group, document, status=None):
        """Enumeration has its say too, so the document must be small."""
        proved = self.of_bytes(group, json.dumps(document).encode(), status)
        if proved.status != 2 and enumeration.refuted(document):
            self.require(proved.status == 1, f"{group}: verified, but enumeration refutes it")
            self.counts["refuted by enumeration, and rejected"] += 1

    def stored(self):
        for path in sorted(STORED.glob("v*/*.json*")):
            proved, _ = self.compare("stored certificates", path)
            self.require(proved.status == 0, f"not verified: {proved}", path)
        for path in sorted(STORED.glob("rejected/**/*.json*")):
            proved, python = self.compare("stored forgeries", path)
            if (proved.status, python.status) == (0, 1):
                self.require(not python.rule.startswith("proof."), "verified", path)
                false = enumeration.refuted(json.loads(path.read_bytes()))
                self.require(not false, "verified, but enumeration refutes it", path)

    def extremes(self):
        for name, status, data in extreme.cases():
            self.path.write_bytes(data)
            proved = by_proved(self.path)
            self.require(
                proved.status == status, f"{name}: the status should be {status}: {proved}"
            )
            self.counts["extreme files"] += 1
        for status, document in extreme.forms_of_version_3():
            self.of_bytes("rules: forms", extreme.text(document), status)

    def solved(self, sale, seed, optimal):
        # The seed's four lowest bits choose the terms.
        document = seeded.solved(sale, self.path, optimal=optimal, audited=seed // 16 % 3 == 2)
        self.of_bytes("seeded certificates", self.path.read_bytes(), status=0)
        terms = enumeration.terms_of(enumeration.sale_of(document["instance"]))
        self.mixes.add(terms)
        if any("at" in node for node in seeded.nodes_of(document)):
            self.counts["seeded certificates in which the solver branches"] += 1
            self.branching_mixes.add(terms)
        return document

    def small(self, seed):
        rng = random.Random(seed)
        document = self.solved(instances.with_terms(seed), seed, optimal=seed // 16 % 2 == 0)
        with_trees = seeded.with_random_trees(document, rng)
        self.of_document("random trees", with_trees, status=0)
        for short in seeded.one_unit_short(with_trees):
            self.of_document("random trees, one unit short", short, status=1)
        restated = seeded.restated(with_trees, rng)
        self.of_bytes("other spellings", seeded.respelled(restated, rng), status=0)
        for original in [document, with_trees, restated] * 3:
            self.of_document("alterations", altered.altered(original, rng))
        for original in document, with_trees, restated:
            self.of_bytes("damaged files", altered.damaged(original, rng))

    def branching_with_rules(self, seed):
        document = seeded.solved(ruled.branching_sale(seed), self.path, optimal=True, audited=False)
        self.of_bytes("rules: seeded certificates", self.path.read_bytes(), status=0)
        if any("at" in node for node in seeded.nodes_of(document)):
            self.counts[BRANCHES_UNDER_RULES] += 1

    def with_rules(self, seed):
        rng, sale = random.Random(seed), ruled.seeded_sale(seed)
        document = seeded.solved(sale, self.path, optimal=seed % 3 > 0, audited=seed % 5 == 0)
        self.of_document("rules: seeded certificates", document, status=0)
        self.mixes_of_rules.add(ruled.rules_of(document["instance"]))
        if document["claims"]["value"] == document["claims"]["bound"]:
            for short in seeded.one_unit_short(document):
                if short["claims"] != document["claims"]:
                    self.of_document("rules: the solver's trees, one unit short", short, status=1)
        with_trees = seeded.with_random_trees(document, rng)
        self.of_document("rules: random trees", with_trees, status=0)
        self.keys_of_nodes.update(*seeded.nodes_of(with_trees))
        for short in seeded.one_unit_short(with_trees):
            self.of_document("rules: random trees, one unit short", short, status=1)
        for original in [document, with_trees] * 5:
            self.of_document("rules: alterations", altered.altered(original, rng))
        for original in document, with_trees:
            self.of_bytes("rules: damaged files", altered.damaged(original, rng))


def main():
    parser = argparse.ArgumentParser(description="Hold the proved checker against the Python one.")
    parser.add_argument("--seeds", type=int, default=128, help="small sales of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(Path(folder))
        comparison.stored()
        comparison.extremes()
        for seed in range(options.first, options.first + options.seeds):
            comparison.small(seed)
            comparison.with_rules(seed)
        for seed in range(options.first, options.first + options.seeds // 2):
            comparison.solved(seeded.branching_sale(seed), seed, optimal=True)
        for seed in range(options.first, options.first + options.seeds // 8):
            comparison.branching_with_rules(seed)
    comparison.counts["mixes of terms"] = len(comparison.mixes)
    comparison.counts["mixes of terms in which the solver branches"] = len(
        comparison.branching_mixes
    )
    comparison.counts["mixes of rules"] = len(comparison.mixes_of_rules)
    for what, count in sorted(comparison.counts.items()):
        print(f"{count:6} {what}")
    if len(comparison.mixes) < 2 ** len(instances.TERMS) or not comparison.branching_mixes:
        raise SystemExit("The sales lack a mix of terms, or the solver never branched. Add seeds.")
    if len(comparison.mixes_of_rules) < 2 ** len(ruled.RULES) - 1:
        raise SystemExit("The sales lack a mix of rules. Add seeds.")
    if not comparison.counts[BRANCHES_UNDER_RULES]:
        raise SystemExit("The solver never branched under rules. Add seeds.")
    if not comparison.keys_of_nodes >= {"offer", "empty", "overspent", "exceeded", "limits"}:
        raise SystemExit("The trees under rules lack a kind of node. Add seeds.")


if __name__ == "__main__":
    main()
