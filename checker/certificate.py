"""A whole certificate: its sections in order, and the conclusion."""

import os
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from checker.bounds import proved_bound
from checker.errors import Amount, Malformed, Rejected, show
from checker.instance import Instance, fingerprint, read_instance, value_of
from checker.lp import Forest, check_lp
from checker.reading import amounts, counts, parse, read_file, record, table, typed
from checker.steps import check_steps

SECTIONS = {"format", "version", "kind", "claims", "instance", "allocation", "dual", "forest"}
CLAIMS = {"value", "lp_bound", "bound"}


@dataclass(frozen=True)
class Claims:
    """What is proved of the instance with this fingerprint: value ≤ optimum ≤ bound ≤ lp_bound.

    A certificate of kind "solve" also proves value ≥ guarantee · lp_bound.
    """

    kind: str
    value: Fraction
    lp_bound: Fraction
    bound: Fraction
    guarantee: Fraction | None
    fingerprint: str

    @property
    def optimal(self) -> bool:
        return self.value == self.bound


def check(path: str | os.PathLike[str]) -> Claims:
    """The verified claims of a certificate file. Raises `Rejected` or `Malformed` otherwise."""
    return load(path)[1]


def load(path: str | os.PathLike[str]) -> tuple[dict[str, Any], Claims]:
    """A certificate's JSON and its claims, once they are verified."""
    try:
        document = parse(read_file(path))
        return document, verify(document)
    except MemoryError:
        raise Malformed("format.limit", "there is not enough memory to check it") from None


def verify(document: Any) -> Claims:
    check_header(document)
    instance = read_instance(document["instance"])
    claims = verify_sections(document, instance)
    value, lp_bound, bound = (Fraction(claims[key]) for key in ("value", "lp_bound", "bound"))
    guarantee = Fraction(claims["guarantee"]) if "guarantee" in claims else None
    return Claims(document["kind"], value, lp_bound, bound, guarantee, fingerprint(instance))


def verify_sections(document: dict[str, Any], instance: Instance) -> dict[str, Amount]:
    """Returns the claims, each of them proved."""
    claims = amounts(document["claims"], ("claims",))
    value = value_of(instance, table(document["allocation"], ("allocation",), counts))
    if value != claims["value"]:
        message = f"claims.value is {show(claims['value'])}, but the allocation earns {show(value)}"
        raise Rejected("allocation.value", message)

    lp_bound = bound = claims["lp_bound"]
    forest = check_lp(instance, document["dual"], document["forest"], lp_bound)
    if "proof" in document:
        bound = proved_bound(instance, forest.slack, document["proof"])
    if bound != claims["bound"]:
        message = f"claims.bound is {show(claims['bound'])}, but what is proved is {show(bound)}"
        raise Rejected("conclusion.bound", message)

    if document["kind"] == "solve":
        check_rounding(instance, forest, document["steps"], claims)
    return claims


def check_header(document: Any) -> None:
    if typed(document, dict, ()).get("format") != "exact-mba-certificate":
        raise Malformed("format.header", 'not a certificate: no "format": "exact-mba-certificate"')
    if type(document.get("version")) is not int or document["version"] != 1:
        raise Malformed("format.header", '"version" is not 1, the only one that this checker knows')
    if document.get("kind") not in ("solve", "audit"):
        raise Malformed("format.header", '"kind" is neither "solve" nor "audit"')
    solved = document["kind"] == "solve"
    record(document, (), SECTIONS | {"steps"} if solved else SECTIONS, optional="proof")
    record(document["claims"], ("claims",), CLAIMS | {"guarantee"} if solved else CLAIMS)


def check_rounding(
    instance: Instance, forest: Forest, steps: Any, claims: dict[str, Amount]
) -> None:
    guarantee, from_beta = Fraction(claims["guarantee"]), 1 - Fraction(instance.beta, 4)
    if guarantee not in (Fraction(3, 4), from_beta):
        allowed = f"3/4 or 1 − β/4 = {show(from_beta)}"
        message = f"claims.guarantee is {show(guarantee)}, but must be {allowed}"
        raise Rejected("conclusion.guarantee", message)

    rounded = value_of(instance, check_steps(instance, forest, steps, guarantee))
    value, floor = claims["value"], guarantee * claims["lp_bound"]
    # The steps imply rounded ≥ floor. It is tested too, so the guarantee does not rest on them.
    if not value >= rounded >= floor:
        message = (
            f"the value {show(value)}, the rounded value {show(rounded)} and guarantee · LP bound "
            f"= {show(floor)} must each be at least the next"
        )
        raise Rejected("conclusion.floor", message)
