"""What the user says about an input. Light to import, and settled without reading any file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import attrs

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted

ROLES = ("agent", "item", "bid", "budget", "supply")
DECIMALS = ("point", "comma")
TOTALS = ("skip", "keep")

_AMOUNT = re.compile(r"[-+$€£¥₹ ]*[.,]?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+|/ *[0-9]+)?[$€£¥₹ ]*")


@attrs.frozen
class Options:
    """`budgets` and `supply` are a Path, the text of one amount, or a Python object."""

    budgets: object = None
    supply: object = None
    queries: Path | None = None
    # Pairs of role and header. An empty header says that no column has the role.
    columns: tuple[tuple[str, str], ...] = ()
    matrix: bool = False
    transpose: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    totals: str | None = None

    def paths(self) -> list[Path]:
        """The side files that are named."""
        return [p for p in (self.budgets, self.supply, self.queries) if isinstance(p, Path)]


def make_options(
    *,
    budgets: object = None,
    supply: object = None,
    queries: str | os.PathLike[str] | None = None,
    columns: str | Mapping[str, object] | None = None,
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
    decimal = {".": "point", ",": "comma"}.get(decimal or "", decimal)
    for option, value, choices in (("decimal", decimal, DECIMALS), ("totals", totals, TOTALS)):
        if value is not None and value not in choices:
            raise InputError(f"--{option} takes {' or '.join(choices)}, not {quoted(value)}")
    return Options(
        budgets=_file_or_value(budgets),
        supply=_file_or_value(supply),
        queries=None if queries is None else Path(queries),
        columns=_columns(columns or {}),
        matrix=matrix,
        transpose=transpose,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        totals=totals,
    )


def _file_or_value(value: object) -> object:
    # By its spelling alone, so that a stray file called 100 cannot change what 100 means.
    if isinstance(value, os.PathLike) or (isinstance(value, str) and not _AMOUNT.fullmatch(value)):
        return Path(value)
    return value


def _columns(columns: str | Mapping[str, object]) -> tuple[tuple[str, str], ...]:
    if isinstance(columns, str):
        # A header may hold a comma, so only one that comes before `word=` separates.
        parts = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", columns)]
        if not all(equals for _, equals, _ in parts):
            raise InputError(f"--columns takes agent=X,item=Y,bid=Z, not {quoted(columns)}")
        pairs = [(role, header) for role, _, header in parts]
    else:
        pairs = [(role, "" if header is None else str(header)) for role, header in columns.items()]
    named: dict[str, str] = {}
    for word, header in pairs:
        role = word.strip().lower()
        if role not in ROLES:
            raise InputError(f"--columns has no role {quoted(word)}; it has {', '.join(ROLES)}")
        if role in named:
            raise InputError(f"--columns names the {role} column twice")
        named[role] = header.strip()
    return tuple(named.items())
