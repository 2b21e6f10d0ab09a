"""One input of a batch, from bytes to bytes, so that its worker needs no disk."""

import threading
import warnings
from pathlib import Path

import attrs

from checker import CheckError, Claims
from checker.certificate import verify
from checker.reading import parse
from exact_mba import pipeline
from exact_mba.base.errors import InputError, InputWarning, SelfCheckError
from exact_mba.certifying.self_check import self_check
from exact_mba.certifying.writer import encoded, solve_certificate
from exact_mba.model.canonical import fingerprint_of
from exact_mba.model.instance import ledger_of
from exact_mba.reading.instances import load
from exact_mba.reading.options import Options
from exact_mba.solver.settings import Settings

# A cluster's worker may run many tasks in threads, and the warning filters are shared.
_READING = threading.Lock()


@attrs.frozen
class Task:
    source: str
    options: Options
    # The content of the source and of every side file.
    files: dict[str, bytes]
    settings: Settings
    # The certificate of an earlier run, if there is one.
    earlier: bytes | None


@attrs.frozen
class Result:
    """An error, or claims and (unless the earlier one still holds) a new certificate."""

    claims: Claims | None = None
    certificate: bytes | None = None
    error: str = ""
    warnings: tuple[str, ...] = ()


def certify(task: Task) -> Result:
    try:
        with _READING, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            instance = load(task.source, task.options, task.files).instance
        doubts = tuple(str(w.message) for w in caught if w.category is InputWarning)
        claims = _earlier_claims(task)
        if claims and claims.fingerprint == fingerprint_of(ledger_of(instance)):
            return Result(claims, warnings=doubts)
        data = encoded(solve_certificate(pipeline.run(instance, task.settings)), Path())
        return Result(self_check(data), data, warnings=doubts)
    except (InputError, SelfCheckError) as error:
        return Result(error=str(error))
    except MemoryError:
        return Result(error="there is not enough memory for it")


def _earlier_claims(task: Task) -> Claims | None:
    """The claims of the earlier certificate, if it verifies and is of the kind asked for."""
    if task.earlier is None:
        return None
    try:
        document = parse(task.earlier)
        claims = verify(document)
    except CheckError:
        return None
    was_plain = "proof" not in document
    return claims if claims.kind == "solve" and was_plain == task.settings.plain else None
