"""A whole certificate: its sections in order, and the conclusion."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from checker.arithmetic import Amount, divide, ratio
from checker.errors import Malformed, Rejected
from checker.instance import Instance
from checker.reading import parse, read_file
from checker.rules.allocation import value_of
from checker.rules.bounds import proved_bound
from checker.rules.dual import check_lp
from checker.rules.forest import Forest
from checker.rules.steps import check_steps
from checker.values import Amounts, counts, record, show, typed
from checker.work import ACCOUNT, Account, charge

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


def check(path: str | os.PathLike[str], work_limit: bool = True) -> Claims:
    """The verified claims of a certificate file. Raises `Rejected` or `Malformed` otherwise."""
    return load(path, work_limit)[1]


def load(path: str | os.PathLike[str], work_limit: bool = True) -> tuple[dict[str, Any], Claims]:
    """A certificate's JSON and its claims, once they are verified."""
    with checking(Account()):
        data = read_file(path)
    return verify_bytes(data, work_limit)


class Ahead:
    """An instance, read before the rest of its certificate exists. It is used only for a
    certificate that has this very text as its instance, so it changes nothing but the time."""

    def __init__(self, text: bytes, version: int) -> None:
        with checking(Account(limited=False)):
            self.known = text.decode("ascii"), parse(text)
        with checking(account := Account(limited=False)):
            self.instance = Instance(self.known[1], version)
        self.work = account.done


def verify_bytes(
    data: bytes, work_limit: bool = True, ahead: Ahead | None = None
) -> tuple[dict[str, Any], Claims]:
    """As `load`, for the bytes of a file."""
    with checking(Account(len(data), work_limit)):
        document = parse(data, ahead.known if ahead else None)
        return document, verify(document, ahead)


@contextmanager
def checking(account: Account) -> Iterator[None]:
    token, collecting = ACCOUNT.set(account), gc.isenabled()
    gc.disable()  # checking makes no cycles, and searching for them would double its time
    try:
        yield
    except MemoryError:
        raise Malformed("format.limit", "there is not enough memory to check it") from None
    except RecursionError:
        raise Malformed("format.limit", "the JSON is nested deeper than the format is") from None
    finally:
        ACCOUNT.reset(token)
        if collecting:
            gc.enable()


def check_header(document: Any) -> None:
    if typed(document, dict, ()).get("format") != "exact-mba-certificate":
        raise Malformed("format.header", 'not a certificate: no "format": "exact-mba-certificate"')
    if type(document.get("version")) is not int or document["version"] not in (1, 2):
        raise Malformed("format.header", '"version" is not 1 or 2, which this checker knows')
    if document.get("kind") not in ("solve", "audit"):
        raise Malformed("format.header", '"kind" is neither "solve" nor "audit"')
    solved = document["kind"] == "solve"
    record(document, (), SECTIONS | {"steps"} if solved else SECTIONS, {"proof"})
    record(document["claims"], ("claims",), CLAIMS | {"guarantee"} if solved else CLAIMS)


def verify(document: Any, ahead: Ahead | None = None) -> Claims:
    check_header(document)
    section, version = document["instance"], document["version"]
    if ahead and section is ahead.known[1] and version == ahead.instance.version:
        charge(ahead.work)
        return check_sections(document, ahead.instance)
    return check_sections(document, Instance(section, version))


def check_sections(document: dict[str, Any], instance: Instance) -> Claims:
    charge(ACCOUNT.get().values * instance.name_cost)
    stated, money = Amounts().each(document["claims"], ("claims",)), instance.money.show
    value, lp_bound, bound = (
        stated[key] * instance.money.scale for key in ("value", "lp_bound", "bound")
    )
    given = typed(document["allocation"], dict, ("allocation",))
    for agent, bundle in given.items():
        counts(bundle, ("allocation", agent))
    if (earned := value_of(instance, given)) != value:
        message = f"claims.value is {money(value)}, but the allocation earns {money(earned)}"
        raise Rejected("allocation.value", message)

    forest, proved = check_lp(instance, document["dual"], document["forest"], lp_bound), lp_bound
    if "proof" in document:
        proved = proved_bound(instance, forest.slack, document["proof"])
    if proved != bound:
        message = f"claims.bound is {money(bound)}, but what is proved is {money(proved)}"
        raise Rejected("conclusion.bound", message)

    if document["kind"] == "solve":
        check_rounding(forest, document["steps"], stated["guarantee"], value, lp_bound)
    exact = {key: Fraction(number.numerator, number.denominator) for key, number in stated.items()}
    claims = exact["value"], exact["lp_bound"], exact["bound"], exact.get("guarantee")
    return Claims(document["kind"], *claims, instance.fingerprint)


def check_rounding(
    forest: Forest, steps: Any, guarantee: Amount, value: Amount, lp_bound: Amount
) -> None:
    instance, money = forest.instance, forest.instance.money.show
    kept = max(ratio(1, 2), 1 - instance.beta) if instance.hard else 1
    allowed = kept * ratio(3, 4), kept * (1 - divide(instance.beta, 4))
    if guarantee not in allowed:
        either = " or ".join(map(show, allowed))
        message = f"claims.guarantee is {show(guarantee)}, but must be {either}"
        raise Rejected("conclusion.guarantee", message)

    rounded = value_of(instance, check_steps(forest, steps, divide(guarantee, kept)), trim=True)
    least = guarantee * lp_bound
    # The steps imply rounded ≥ least. It is tested too, so the guarantee does not rest on them.
    if not value >= rounded >= least:
        message = (
            f"the value {money(value)}, the rounded value {money(rounded)} and guarantee · LP "
            f"bound = {money(least)} must each be at least the next"
        )
        raise Rejected("conclusion.floor", message)
