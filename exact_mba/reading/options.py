"""What the user says about an input. Light to import, and settled without reading any file."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted

MONEY = ("bid", "budget", "reserve")
COUNTS = ("supply", "quantity")
ROLES = ("agent", "item", "bid", "budget", "supply", "quantity", "reserve")
# Whose property each of these is, and the option that gives it apart from the bids.
OWNER = {"budget": "agent", "supply": "item", "reserve": "item"}
OPTION = {"budget": "--budgets", "supply": "--supply", "reserve": "--reserves"}

DECIMALS = ("point", "comma")
TOTALS = ("skip", "keep")
REPEATS = ("last", "highest")

_AMOUNT = (
    r"[-+$€£¥₹ ]*[.,]?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+|/ *[0-9]+)?[$€£¥₹ ]*"
    r"|(?i:unlimited|no limit)"
)
_FACTOR = r"[0-9]{1,30}/[0-9]{1,30}|(?=\.?[0-9])[0-9]{0,30}\.?[0-9]{0,30}(?:[eE][-+]?[0-9]{1,2})?"

# `role=text,...`, several such texts, or a mapping.
Pairs = str | Sequence[str] | Mapping[str, object] | None


@dataclass(frozen=True)
class Options:
    """`budgets`, `supply` and `reserves` are a Path, the text of one amount, or a Python object."""

    budgets: object = None
    supply: object = None
    reserves: object = None
    queries: Path | None = None
    max_copies: object = None
    hard_budgets: bool = False
    # Pairs of role and header or position. An empty one says that no column has the role.
    columns: tuple[tuple[str, str], ...] = ()
    item: str | None = None
    scale: tuple[tuple[str, Fraction], ...] = ()
    repeats: str | None = None
    ignore: tuple[str, ...] = ()
    strict: bool = False
    matrix: bool = False
    transpose: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    totals: str | None = None

    def paths(self) -> list[Path]:
        """The side files that are named."""
        named = (self.budgets, self.supply, self.reserves, self.queries)
        return [path for path in named if isinstance(path, Path)]

    def given(self, role: str) -> object:
        """What is given for a role apart from the bids, or None."""
        supply = self.supply if self.queries is None else self.queries
        return {"budget": self.budgets, "supply": supply, "reserve": self.reserves}.get(role)

    def for_allocation(self) -> "Options":
        """The options that hold for a file of an allocation too."""
        return Options(encoding=self.encoding, ignore=self.ignore, strict=self.strict)


def make_options(
    *,
    budgets: object = None,
    supply: object = None,
    reserves: object = None,
    queries: str | os.PathLike[str] | None = None,
    max_copies: object = None,
    hard_budgets: bool = False,
    columns: Pairs = None,
    item: object = None,
    scale: Pairs = None,
    repeats: str | None = None,
    ignore: object = None,
    strict: bool = False,
    matrix: bool = False,
    transpose: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    totals: str | None = None,
) -> Options:
    """Check the options as a user gives them."""
    if supply is not None and queries is not None:
        raise InputError("--supply and --queries both give the supply; use one of them")
    if not isinstance(queries, str | os.PathLike | None):
        raise InputError(f"queries must be the path of a log, not {type(queries).__name__}")
    if item is not None and (matrix or transpose):
        raise InputError("--item is for a table with one bid a row; a matrix names its items")
    if hard_budgets not in (True, False, None):
        raise InputError(f"hard_budgets must be True or False, not {quoted(hard_budgets)}")
    decimal = {".": "point", ",": "comma"}.get(decimal or "", decimal)
    chosen = {"decimal": (decimal, DECIMALS), "totals": (totals, TOTALS)}
    for option, (value, choices) in (chosen | {"repeats": (repeats, REPEATS)}).items():
        if value is not None and value not in choices:
            raise InputError(f"--{option} takes {' or '.join(choices)}, not {quoted(value)}")
    if isinstance(ignore, str) or not isinstance(ignore, Iterable):
        ignore = [] if ignore is None else [ignore]
    factors = role_pairs(scale, "--scale", MONEY + COUNTS, "bid=1/1000,supply=1000")
    return Options(
        budgets=_file_or_value(budgets),
        supply=_file_or_value(supply),
        reserves=_file_or_value(reserves),
        queries=None if queries is None else Path(queries),
        max_copies=max_copies,
        hard_budgets=bool(hard_budgets),
        columns=role_pairs(columns, "--columns", ROLES, "agent=X,item=Y,bid=Z"),
        item=None if item is None else str(item),
        scale=tuple((role, _factor(text)) for role, text in factors),
        repeats=repeats,
        ignore=tuple(str(name).strip() for name in ignore),
        strict=strict,
        matrix=matrix,
        transpose=transpose,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        totals=totals,
    )


def role_pairs(
    given: Pairs, option: str, roles: Sequence[str], example: str
) -> tuple[tuple[str, str], ...]:
    """Where the option is given several times, the last word on a role counts."""
    if isinstance(given, str) and given:
        # A header may hold a comma, so only one that comes before `word=` separates.
        parts = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", given)]
        if not all(equals for _, equals, _ in parts):
            raise InputError(f"{option} takes {example}, not {quoted(given)}")
        pairs = [(role, text) for role, _, text in parts]
    elif isinstance(given, Mapping):
        pairs = [(role, "" if text is None else str(text)) for role, text in given.items()]
    else:
        each = (role_pairs(text, option, roles, example) for text in given or ())
        pairs = list({role: text for pairs in each for role, text in pairs}.items())
    named: dict[str, str] = {}
    for word, text in pairs:
        role = str(word).strip().lower()
        if role not in roles:
            raise InputError(f"{option} has no role {quoted(word)}; it has {', '.join(roles)}")
        if role in named:
            raise InputError(f"{option} names the {role} twice")
        named[role] = text.strip()
    return tuple(named.items())


def _file_or_value(value: object) -> object:
    # By its spelling alone, so that a stray file called 100 cannot change what 100 means.
    if isinstance(value, str):
        return value if re.fullmatch(_AMOUNT, value) else Path(value)
    return Path(value) if isinstance(value, os.PathLike) else value


def _factor(text: str) -> Fraction:
    if re.fullmatch(_FACTOR, text) and not re.search("/0+$", text) and Fraction(text):
        return Fraction(text)
    raise InputError(f"--scale takes a factor above 0, such as 1000 or 1/1000, not {quoted(text)}")
