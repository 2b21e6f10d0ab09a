"""What the user says about an input. Light to import, and settled without reading any file.

Each option is declared once, as a field of `Options`. The command's flags, the keywords of
`read_instance` and the options of a saved plan are all made from those fields.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from numbers import Number
from pathlib import Path
from typing import Any

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.plan import COUNTS, KEYWORD, MONEY, ROLES, Plan

# `role=text,...`, several such texts, or a mapping.
Pairs = str | Sequence[str] | Mapping[str, object] | None

_AMOUNT = (
    r"[-+$€£¥₹ ]*[.,]?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+|/ *[0-9]+)?[$€£¥₹ ]*"
    r"|(?i:unlimited|no limit)"
)
_FACTOR = r"[0-9]{1,30}/[0-9]{1,30}|(?=\.?[0-9])[0-9]{0,30}\.?[0-9]{0,30}(?:[eE][-+]?[0-9]{1,2})?"
_SIDES = (*KEYWORD.values(), "queries", "limits")


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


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
    elif isinstance(given, Iterable | None):
        each = (role_pairs(text, option, roles, example) for text in given or ())
        pairs = list({role: text for pairs in each for role, text in pairs}.items())
    else:
        raise InputError(f"{option} takes {example}, not {quoted(given)}")
    named: dict[str, str] = {}
    for word, text in pairs:
        role = str(word).strip().lower()
        if role not in roles:
            raise InputError(f"{option} has no role {quoted(word)}; it has {', '.join(roles)}")
        if role in named:
            raise InputError(f"{option} names the {role} twice")
        named[role] = text.strip()
    return tuple(named.items())


def to_factor(value: object, option: str) -> Fraction:
    text = str(value)
    if re.fullmatch(_FACTOR, text) and not re.search("/0+$", text) and Fraction(text):
        return Fraction(text)
    raise InputError(f"{option} takes a factor above 0, such as 1000 or 1/1000, not {quoted(text)}")


def _file_or_amount(value: object, option: str) -> object:
    # By its spelling alone, so that a stray file called 100 cannot change what 100 means.
    if isinstance(value, str):
        is_word = (option, value) == ("--multiples", "whole")
        return value if is_word or re.fullmatch(_AMOUNT, value) else Path(value)
    return Path(value) if isinstance(value, os.PathLike) else value


def _file_or_sheet(value: Any, option: str) -> object:
    is_file = isinstance(value, str) and (value == "-" or os.path.lexists(value))
    return Path(value) if is_file or isinstance(value, os.PathLike) else value


def _path(value: object, option: str) -> Path | Plan:
    if isinstance(value, str | os.PathLike):
        return Path(value)
    if isinstance(value, Plan) and option == "--plan":
        return value
    what = "plan" if option == "--plan" else "log"
    raise InputError(f"{option[2:]} must be the path of a {what}, not {type(value).__name__}")


def _truth(value: object, option: str) -> bool:
    if value not in (True, False):
        keyword = option[2:].replace("-", "_")
        raise InputError(f"{keyword} must be True or False, not {quoted(value)}")
    return bool(value)


def _texts(value: object, option: str) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        value = [f"{k}={text}" for k, some in value.items() for text in _texts(some, option)]
    many = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    texts = tuple(str(text).strip() for text in many)
    if option == "--only" and (bare := [text for text in texts if "=" not in text]):
        raise InputError(f"--only takes COLUMN=TEXT, not {quoted(bare[0])}")
    return texts


def _columns(value: Pairs, option: str) -> tuple[tuple[str, str], ...]:
    return role_pairs(value, option, ROLES, "agent=X,item=Y,bid=Z")


def _scale(value: Pairs, option: str) -> tuple[tuple[str, Fraction], ...]:
    pairs = role_pairs(value, option, MONEY + COUNTS, "bid=1/1000,supply=1000")
    return tuple((role, to_factor(text, option)) for role, text in pairs)


def _option(
    group: str,
    metavar: str,
    text: str,
    convert: Callable[[Any, str], object] = lambda value, option: value,
    default: object = None,
    is_saved: bool = True,
) -> Any:
    """A `metavar` such as `a|b` in lower case lists the choices. A plan keeps what `is_saved`
    as it stands, and the rest in its tables."""
    about = {"group": group, "metavar": metavar, "help": text}
    return field(default=default, metadata=about | {"convert": convert, "is_saved": is_saved})


def _switch(group: str, text: str, is_saved: bool = True) -> Any:
    return _option(group, "", text, _truth, False, is_saved)


def _text(value: object, option: str) -> str:
    return str(value)


@dataclass(frozen=True)
class Options:
    """What is given apart from the bids is a Path, the text of one amount, or a Python object."""

    budgets: object = _option(
        "terms",
        "FILE|AMOUNT",
        "a table of agent and budget, or one budget for every agent, or `unlimited`",
        _file_or_amount,
    )
    supply: object = _option(
        "terms",
        "FILE|N",
        "a table of item and copies, or one count for every item (default: 1 copy)",
        _file_or_amount,
    )
    queries: Path | None = _option(
        "terms",
        "FILE",
        "a log with one item name a line; an item's supply is how often it occurs",
        _path,
    )
    reserves: object = _option(
        "terms",
        "FILE|AMOUNT",
        "a table of item and reserve, or one reserve for every item",
        _file_or_amount,
    )
    max_copies: object = _option("terms", "N", "no agent gets more than N copies of one item")
    hard_budgets: bool = _switch("terms", "no agent wins more than it can pay")
    unit: Fraction | None = _option(
        "terms", "SIZE", "one copy is so much of the file's unit, such as 0.1", to_factor
    )

    award: str | None = _option(
        "rules", "revenue|priority", "seek the most revenue (default), or sell from the top price"
    )
    ties: str | None = _option(
        "rules", "order|largest|draw|pro-rata", "how offers at one price share, under priority"
    )
    payment: str | None = _option(
        "rules", "bid|lowest-winning", "winners pay their bids (default), or one price an item"
    )
    multiples: object = _option(
        "rules",
        "FILE|N|whole",
        "each award is a multiple of this; `whole` sells each item as one lot",
        _file_or_amount,
    )
    limits: object = _option(
        "rules",
        "FILE|SHEET",
        "a table of name, agent, item, and copies or amount",
        _file_or_sheet,
        is_saved=False,
    )
    max_per_agent: object = _option(
        "rules", "N", "no agent gets more than N copies in all, or a share such as 35%%"
    )

    plan: Path | Plan | None = _option(
        "layout", "FILE.toml", "read as this plan says, and guess nothing", _path, is_saved=False
    )
    # Pairs of role and header or position. An empty one says that no column has the role.
    columns: tuple[tuple[str, str], ...] = _option(
        "layout",
        "ROLE=HEADER,...",
        "columns by header or position, as in agent=Who,item=2,bid=Offer; the roles are "
        f"{', '.join(ROLES)}; `item=A+B` joins columns, and `budget=` says there is none",
        _columns,
        (),
        is_saved=False,
    )
    item: str | None = _option(
        "layout", "NAME", "the one item of a table with no item column", _text
    )
    anonymous: bool = _switch("layout", "the table names no agents: each row is one of its own")
    scale: tuple[tuple[str, Fraction], ...] = _option(
        "layout",
        "ROLE=FACTOR,...",
        "multiply a role's numbers, in place of any scale that the file states, as in "
        "bid=1/1000,supply=1000",
        _scale,
        (),
    )
    repeats: str | None = _option(
        "layout",
        "last|highest",
        "which of several bids for one pair counts, where there are no quantities",
    )
    only: tuple[str, ...] = _option(
        "layout",
        "COLUMN=TEXT",
        "only the rows that say so count; may be repeated",
        _texts,
        (),
        is_saved=False,
    )
    ignore: tuple[str, ...] = _option(
        "layout",
        "COLUMN",
        'leave out a column, a sheet or a note such as "line 1" without a warning, or with '
        "COLUMN=TEXT the rows that say so, or accept a kind of warning; may be repeated",
        _texts,
        (),
        is_saved=False,
    )
    strict: bool = _switch("layout", "any warning about an input is an error", is_saved=False)
    matrix: bool = _switch("layout", "the table is a matrix, though its headers suggest otherwise")
    transpose: bool = _switch("layout", "the table is a matrix with items down and agents across")
    sheet: str | None = _option(
        "layout", "NAME", "the workbook's sheet that holds the bids", _text, is_saved=False
    )
    encoding: str | None = _option(
        "layout",
        "NAME",
        "the encoding of text files, such as cp1250 or shift_jis (default: detected)",
        _text,
        is_saved=False,
    )
    decimal: str | None = _option(
        "layout",
        "point|comma",
        "the decimal mark in tables: point for 1,234.5, comma for 1.234,5 (default: detected)",
        lambda mark, option: {".": "point", ",": "comma"}.get(str(mark), mark),
    )
    totals: str | None = _option(
        "layout",
        "skip|keep",
        "skip a row or column named Total, or keep it as an agent or item "
        "(default: skip it if it adds up)",
    )

    def __post_init__(self) -> None:
        if self.supply is not None and self.queries is not None:
            raise InputError("--supply and --queries both give the supply; use one of them")
        if self.item is not None and (self.matrix or self.transpose):
            raise InputError("--item is for a table with one bid a row; a matrix names its items")

    def files(self) -> dict[str, Path]:
        """The side files that are named, by their keywords."""
        return {name: path for name in _SIDES if isinstance(path := getattr(self, name), Path)}

    def paths(self) -> list[Path]:
        """Every file that these options have read: the side files and the plan."""
        return [*self.files().values(), *([self.plan] if isinstance(self.plan, Path) else [])]

    def given(self, role: str) -> object:
        """What is given apart from the bids for a role or a keyword, or None."""
        if role in ("supply", "queries"):
            return self.supply if self.queries is None else self.queries
        return getattr(self, KEYWORD.get(role, role))

    def for_allocation(self) -> "Options":
        """The options that hold for a file of an allocation too."""
        kept = "encoding", "ignore", "strict", "unit", "plan"
        return Options(**{name: getattr(self, name) for name in kept})

    def amended(self, **keywords: object) -> "Options":
        """These options, and then some more, as if they were typed after them."""
        return self.followed_by(make_options(**keywords))

    def followed_by(self, later: "Options") -> "Options":
        changes = later.stated()
        for name in changes.keys() & {"columns", "scale"}:
            changes[name] = tuple(dict(getattr(self, name) + changes[name]).items())
        for name in changes.keys() & {"ignore", "only"}:
            changes[name] = getattr(self, name) + changes[name]
        if changes.keys() & {"supply", "queries"}:
            changes = {"supply": None, "queries": None} | changes
        return replace(self, **changes)

    def stated(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        values = ((option.name, getattr(self, option.name)) for option in fields(self))
        return {
            name: value
            for name, value in values
            if not (value is None or value is False or (type(value) is tuple and not value))
        }


def make_options(**keywords: Any) -> Options:
    """Check the options as a user gives them."""
    declared = {option.name: option.metadata for option in fields(Options)}
    checked: dict[str, Any] = {}
    for name, value in keywords.items():
        if name not in declared:
            raise TypeError(f"read_instance() got an unexpected keyword argument {name!r}")
        if value is not None:
            checked[name] = value = declared[name]["convert"](value, flag_of(name))
            metavar = declared[name]["metavar"]
            if metavar.islower() and value not in (choices := metavar.split("|")):
                raise InputError(f"--{name} takes {' or '.join(choices)}, not {quoted(value)}")
    return Options(**checked)


def saved_options(options: Options) -> dict[str, Any]:
    """What a plan keeps of the options: the terms and rules, and no input."""
    names = {option.name for option in fields(Options) if option.metadata["is_saved"]}
    saved: dict[str, Any] = {}
    for name, value in options.stated().items():
        if name == "scale":
            saved[name] = {role: str(factor) for role, factor in value}
        elif name in names and isinstance(value, str | Number):
            # As a fraction, a number from Python depends on no decimal mark.
            saved[name] = value if isinstance(value, str | bool) else str(Fraction(str(value)))
    # Each table has its own decimal mark, so this one is only for the amounts here.
    if not any(re.search("[0-9][.,][0-9]{3}", str(value)) for value in saved.values()):
        saved.pop("decimal", None)
    return saved
