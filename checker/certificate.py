"""A whole certificate: its parts, and the conclusion."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

from checker.awards import Award, proceeds_of
from checker.claims.allocation import feasible_value, value_of
from checker.claims.dual import Weights, dual_bound, dual_range, gap
from checker.claims.lp import LpSolution
from checker.claims.offers import Awards, bids_won, feasible_awards
from checker.claims.trees import proved_bound
from checker.errors import Malformed, Rejected
from checker.rounding.forest import check_forest
from checker.rounding.guarantee import conclusion_floor, rounded_value
from checker.sale import Sale
from checker.values import Amount, Rational, as_fraction, count, record, typed
from checker.verdict import Claims, Priority

SECTIONS = {"format", "version", "kind", "claims", "instance", "allocation", "dual", "forest"}
CLAIMS = {"value", "lp_bound", "bound"}


class Certificate:
    """Each part is checked when it is first asked for, and reads only its own sections."""

    def __init__(self, document: Any, rational: Rational = Fraction) -> None:
        self.document, self.rational = document, rational

    def verify(self, trees_begin: Callable[[], None] = lambda: None) -> Claims:
        """Checks every rule. `trees_begin` is called before each branching tree."""
        document = self.document
        format_header(document)
        sale = self.sale
        stated = sale.numbers.each(document["claims"], ("claims",))
        claimed = {key: amount * sale.money.scale for key, amount in stated.items()}

        def confirm(rule: str, key: str, words: str, derived: Amount) -> None:
            if derived != claimed[key]:
                told, due = map(sale.money.show, (claimed[key], derived))
                raise Rejected(rule, f"claims.{key} is {told}, but {words} {due}")

        # The claims.
        confirm("allocation.value", "value", "the allocation earns", self.value)
        dual_bound(self.lp, self.first_gap, claimed["lp_bound"])
        proved = claimed["lp_bound"]
        if "proof" in document:
            proved = proved_bound(self.lp, document["proof"], trees_begin)
        confirm("conclusion.bound", "bound", "what is proved is", proved)

        # The awards.
        priority = None
        if sale.version == 3:
            proceeds = proceeds_of(sale, self.awards, self.value)
            confirm("awards.proceeds", "proceeds", "the bills come to", proceeds)
            priority = self.priority(stated["proceeds"])

        # The rounding.
        self.forest  # noqa: B018
        if "steps" in document:
            conclusion_floor(self.lp, stated["guarantee"], self.rounded, self.value)

        exact = {key: as_fraction(amount) for key, amount in stated.items()}
        claims = exact["value"], exact["lp_bound"], exact["bound"], exact.get("guarantee")
        return Claims(document["kind"], *claims, sale.fingerprint, priority)

    @cached_property
    def sale(self) -> Sale:
        return Sale(self.document["instance"], self.document["version"], self.rational)

    @cached_property
    def awards(self) -> Awards:
        return feasible_awards(self.sale, self.document["allocation"])

    @cached_property
    def value(self) -> Amount:
        if self.sale.version == 3:
            return value_of(self.sale, bids_won(self.awards))
        return feasible_value(self.sale, self.document["allocation"])

    @cached_property
    def weights(self) -> Weights:
        return dual_range(self.sale, self.document["dual"], ("dual",))

    @cached_property
    def lp(self) -> LpSolution:
        return LpSolution(self.sale, self.document["forest"])

    @cached_property
    def first_gap(self) -> str:
        return gap(self.lp, self.weights, 0, suspects=self.sale.budgets)

    @cached_property
    def forest(self) -> None:
        check_forest(self.lp, self.weights, self.document["forest"])

    @cached_property
    def rounded(self) -> Amount:
        guarantee = self.sale.numbers[self.document["claims"]["guarantee"]]
        return rounded_value(self.lp, typed(self.document["steps"], list, ("steps",)), guarantee)

    def priority(self, proceeds: Amount) -> Priority | None:
        document, rules = self.document, self.sale.rules
        seed, tolerance = typed(document["seed"], str, ("seed",)), None
        if "tolerance" in document:
            tolerance = count(document["tolerance"], ("tolerance",), least=1)
        if not rules.priority:
            return None
        award = Award(self.sale, self.awards, seed, tolerance)
        award.awards_priority()
        terms = rules.ties, rules.payment, as_fraction(proceeds)
        return Priority(*terms, seed, award.drawn, tolerance, as_fraction(award.distance))


def format_header(document: Any) -> None:
    """And the keys of the certificate and of its claims, which depend on the header."""
    if typed(document, dict, ()).get("format") != "exact-mba-certificate":
        raise Malformed("format.header", 'not a certificate: no "format": "exact-mba-certificate"')
    if type(document.get("version")) is not int or document["version"] not in (1, 2, 3):
        raise Malformed("format.header", '"version" is not 1, 2 or 3, which this checker knows')
    if document.get("kind") not in ("solve", "audit"):
        raise Malformed("format.header", '"kind" is neither "solve" nor "audit"')
    sections, optional, claims = SECTIONS, {"proof"}, CLAIMS
    if document["version"] == 3:
        sections, claims = SECTIONS | {"seed"}, CLAIMS | {"proceeds"}
        optional |= {"tolerance"} if document["kind"] == "audit" else set()
    elif document["kind"] == "solve":
        sections, claims = SECTIONS | {"steps"}, CLAIMS | {"guarantee"}
    record(document, (), sections, optional)
    record(document["claims"], ("claims",), claims)
