"""exact_mba check"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from checker import CheckError, Claims, Malformed, Rejected
from checker.certificate import load
from checker.verdict import INSIDE, verdict
from exact_mba.base.errors import InputError
from exact_mba.base.names import printable
from exact_mba.base.progress import Progress
from exact_mba.certifying.comparing import allocation_difference, instance_difference
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import progress_line
from exact_mba.reading.options import Options

SUMMARY = "verify certificates, and that they are about the bids that you hold"
# Under this total size, starting processes takes longer than checking.
PARALLEL_BYTES = 2**20


class Records(NamedTuple):
    """What the auditor holds: an `instance` section and an allocation, either of them None."""

    instance: dict[str, Any] | None
    allocation: dict[str, dict[str, int]] | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE")
    parser.add_argument(
        "--against", metavar="INPUT", help="confirm that the certificate is about this file's bids"
    )
    parser.add_argument(
        "--allocation", metavar="FILE", help="confirm that it is about this published allocation"
    )
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object a line, one for each certificate"
    )
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    with progress_line() as progress:
        records, notes = _records(args, progress)
        results: list[Claims | CheckError] = []
        progress("checking", "")
        for result in _results(args.certificates, records):
            results.append(result)
            progress("checking", f"{len(results)} of {len(args.certificates)} done")
    if notes and not args.json:
        print(*notes, sep="\n")
    for path, result in zip(args.certificates, results, strict=True):
        if args.json:
            print(json.dumps(_as_json(path, result, records)))
        if isinstance(result, CheckError):
            outcome = "REJECTED" if isinstance(result, Rejected) else "NOT CHECKED"
            print(f"{printable(path)}: {outcome}: {result}", file=sys.stderr)
        elif not args.json:
            print(f"{printable(path)}: VERIFIED", *verdict(result), *_scope(args), sep="\n  ")
    return max(result.status if isinstance(result, CheckError) else 0 for result in results)


def examine(path: str, records: Records) -> Claims | CheckError:
    try:
        document, claims = load(path)
    except CheckError as error:
        return error
    for rule, section, held, compare in (
        ("against", "instance", records.instance, instance_difference),
        ("allocation", "allocation", records.allocation, allocation_difference),
    ):
        if held is not None and (difference := compare(document[section], held)):
            return Rejected(f"records.{section}", f"--{rule} does not match: {difference}")
    return claims


def _records(args: argparse.Namespace, progress: Progress) -> tuple[Records, list[str]]:
    options = options_from(args)
    instance, allocation, notes = None, None, []
    if args.against is not None:
        from exact_mba.cli.summary import reading_lines
        from exact_mba.model.canonical import instance_text
        from exact_mba.model.instance import ledger_of
        from exact_mba.reading import instances

        progress("reading", "")
        read = instances.load(args.against, options)
        instance = json.loads(instance_text(ledger_of(read.instance)))
        notes = reading_lines(args.against, read)
    elif options != Options(encoding=None if args.allocation is None else options.encoding):
        raise InputError("the input options describe the file of --against, which is not given")
    if args.allocation is not None:
        from exact_mba.reading.allocations import read_allocation

        allocation = read_allocation(args.allocation, options.encoding)
    return Records(instance, allocation), notes


def _results(paths: list[str], records: Records) -> Iterator[Claims | CheckError]:
    # A pipe cannot be opened by another process.
    in_files = len(paths) > 1 and all(os.path.isfile(p) or not os.path.exists(p) for p in paths)
    if not in_files or sum(map(os.path.getsize, filter(os.path.isfile, paths))) < PARALLEL_BYTES:
        yield from (examine(path, records) for path in paths)
        return
    from exact_mba.batch.workers import LocalWorkers, WorkerLost, cores, mapped

    workers = LocalWorkers(min(cores(), len(paths)))

    def job(path: str) -> Claims | CheckError:
        try:
            return workers.call(examine, path, records)
        except WorkerLost as error:
            return Malformed("format.limit", str(error))

    with mapped(workers, job, paths) as results:
        yield from results


def _scope(args: argparse.Namespace) -> list[str]:
    lines = [INSIDE + " --against INPUT does that."]
    if args.against is not None:
        lines = [f"Its budgets, bids and supply are those in {printable(args.against)}."]
    if args.allocation is not None:
        lines.append(f"Its allocation is the one in {printable(args.allocation)}.")
    return lines


def _as_json(path: str, result: Claims | CheckError, records: Records) -> dict[str, object]:
    if isinstance(result, CheckError):
        failure = {"status": result.status, "rule": result.rule, "error": result.message}
        return {"file": path, "verified": False, **failure}
    compared = [name for name, held in records._asdict().items() if held is not None]
    verified = {"file": path, "verified": True, "status": 0, "kind": result.kind}
    return verified | claims_json(result) | {"compared": compared}


def claims_json(claims: Claims) -> dict[str, object]:
    numbers = {key: getattr(claims, key) for key in ("value", "lp_bound", "bound", "guarantee")}
    exact = {key: _exact(number) for key, number in numbers.items() if number is not None}
    return {**exact, "optimal": claims.optimal, "fingerprint": claims.fingerprint}


def _exact(number: Fraction) -> str:
    """Decimal prints integers of any length, and loads far quicker than FLINT."""
    return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}".removesuffix("/1")
