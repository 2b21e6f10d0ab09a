"""One input of a batch, from bytes to bytes, so that its worker needs no disk."""

import contextlib
import os
import threading
import warnings
from pathlib import Path
from typing import NamedTuple

from exact_mba.base.errors import InputError, InputWarning, SelfCheckError, fault_of
from exact_mba.certifying.checking import verified_claims
from exact_mba.certifying.claims import CheckError, Claims
from exact_mba.certifying.self_check import self_check
from exact_mba.reading.options import Options
from exact_mba.reading.sources.files import read_raw
from exact_mba.solver.settings import Settings

# A cluster's worker may run many tasks in threads, and the warning filters are shared.
_READING = threading.Lock()


class Orders(NamedTuple):
    """What all inputs of a batch share."""

    options: Options
    side_files: tuple[tuple[Path, bytes], ...]
    settings: Settings
    work_limit: bool
    seed: str | None = None


class Result(NamedTuple):
    status: str = "failed"
    claims: Claims | None = None
    # A new certificate, on its way to the folder.
    certificate: bytes | None = None
    error: str = ""
    warnings: tuple[str, ...] = ()


def orders_of(
    options: Options, settings: Settings, work_limit: bool, seed: str | None = None
) -> Orders:
    side_files = tuple((path, read_raw(path)) for path in dict.fromkeys(options.paths()))
    return Orders(options, side_files, settings, work_limit, seed)


def certify(source: str, content: bytes, earlier: bytes, orders: Orders) -> Result:
    """`earlier` is a certificate that was made with the same effort, or empty."""
    try:
        return _certify(source, content, earlier, orders)
    except (InputError, SelfCheckError) as error:
        return Result(error=str(error))
    except MemoryError:
        return Result(error="there is not enough memory for it")
    except Exception as error:
        return Result(error=fault_of(error))


def _certify(source: str, content: bytes, earlier: bytes, orders: Orders) -> Result:
    # Only a worker imports the solver.
    from exact_mba import pipeline
    from exact_mba.certifying.writer import encoded, solve_certificate
    from exact_mba.model.instance import canonical_of, ledger_of
    from exact_mba.reading.instances import load

    files = {os.fspath(path): data for path, data in orders.side_files} | {source: content}
    with _READING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        instance = load(source, orders.options, files).instance
    doubts = tuple(str(w.message) for w in caught if w.category is InputWarning)
    seed = orders.seed if ledger_of(instance).by_priority else None
    if orders.seed and seed is None:
        doubts += (pipeline.UNUSED_SEED,)
    if earlier:
        with contextlib.suppress(CheckError):
            claims = verified_claims(earlier, orders.work_limit)
            made = claims.kind, claims.fingerprint, claims.priority.seed if claims.priority else ""
            if made == ("solve", canonical_of(instance).fingerprint, seed or ""):
                return Result("skipped", claims, warnings=doubts)
    sections = solve_certificate(pipeline.run(instance, orders.settings, seed=seed))
    data = encoded(sections, Path())
    return Result("solved", self_check(data), data, warnings=doubts)
