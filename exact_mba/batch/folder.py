"""A batch's output folder: the certificates' names, and the summary table."""

import hashlib
import os
import unicodedata
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from exact_mba.base.decimals import Money, percent_down, rounded_down, rounded_up
from exact_mba.base.names import FORMULA, printable
from exact_mba.batch.task import Result

SUMMARY = "summary.csv"
SUFFIX = ".certificate.json"
_NAME_BYTES = 255
COLUMNS = (
    *("input", "status", "certificate", "value", "bound", "lp_bound", "guarantee"),
    *("proved_share", "optimal", "fingerprint", "effort", "message"),
)

Row = dict[str, str]


def certificate_names(sources: list[str]) -> list[str]:
    """NAME.certificate.json. Inputs that share a name each add a hash of their path to it, and so
    does one whose name must be cut to fit a file system's 255 bytes."""
    stems = [Path(Path(source).name.removesuffix(".gz")).stem for source in sources]
    # Some file systems ignore case and Unicode form.
    keys = [unicodedata.normalize("NFC", stem).casefold() for stem in stems]
    uses = Counter(keys)
    tags = (hashlib.sha256(os.fsencode(os.path.normpath(s))).hexdigest()[:8] for s in sources)
    return [
        stem + SUFFIX
        if uses[key] == 1 and _cut(stem, _NAME_BYTES - len(SUFFIX)) == stem
        else f"{_cut(stem, _NAME_BYTES - len(SUFFIX) - len(tag) - 1)}-{tag}{SUFFIX}"
        for stem, key, tag in zip(stems, keys, tags, strict=True)
    ]


def _cut(stem: str, size: int) -> str:
    stem = stem[:size]
    while len(os.fsencode(stem)) > size:
        stem = stem[:-1]
    return stem


def summary_row(source: str, name: str, result: Result, effort: str) -> Row:
    claims = result.claims
    if claims is None:
        return {"input": source, "status": result.status, "message": result.error}
    row = {
        "input": source,
        "status": result.status,
        "certificate": name,
        "value": _decimal(claims.value, rounded_down),
        "bound": _decimal(claims.bound, rounded_up),
        "lp_bound": _decimal(claims.lp_bound, rounded_up),
        "guarantee": percent_down(claims.guarantee) if claims.guarantee else "",
        "proved_share": percent_down(claims.value, claims.bound),
        "optimal": "yes" if claims.optimal else "no",
        "fingerprint": claims.fingerprint,
        "effort": effort,
        "message": "; ".join(result.warnings),
    }
    if claims.priority:
        row |= {"proceeds": _decimal(claims.proceeds, rounded_down), "seed": claims.priority.seed}
    return row


def summary_bytes(rows: list[Row]) -> bytes:
    columns = COLUMNS + (("proceeds", "seed") if any("seed" in row for row in rows) else ())
    lines = [",".join(_quoted(row.get(column, "")) for column in columns) for row in rows]
    return "\n".join([",".join(columns), *lines, ""]).encode()


def cell(text: str) -> str:
    """Text on one line, which a spreadsheet will not run."""
    text = printable(text.replace("\n", " "))
    return "'" + text if FORMULA.match(text.lstrip()) else text


def _decimal(amount: Fraction, rounded: Callable[[Fraction], str]) -> str:
    """Always a number to a spreadsheet, and exact wherever a decimal of some length can be."""
    exact = Money().plain(amount)
    return exact if "/" not in exact and len(exact) <= 60 else rounded(amount).replace(",", "")


def _quoted(text: str) -> str:
    return '"' + cell(text).replace('"', '""') + '"'
