"""exact_mba check"""

import argparse
import json
import os
from collections.abc import Callable, Iterator
from functools import cache

from checker import CheckError, Claims, Malformed, Rejected
from checker.verdict import INSIDE, verdict
from exact_mba.base.files import expanded
from exact_mba.base.names import printable
from exact_mba.certifying.checking import parse, read_file, verified_claims
from exact_mba.certifying.claims import claims_json
from exact_mba.cli.allocations import add_allocation_columns_option
from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.inputs import add_input_options
from exact_mba.cli.records import Records, held_records
from exact_mba.cli.terminal import progress_line, tell

SUMMARY = "verify certificates, and that they are about the bids that you hold"
# Under this total size, starting processes takes longer than checking.
PARALLEL_BYTES = 2**20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE")
    parser.add_argument(
        "--against", metavar="INPUT", help="confirm that the certificate is about this file's bids"
    )
    parser.add_argument(
        "--allocation", metavar="FILE", help="confirm that it is about this published allocation"
    )
    add_allocation_columns_option(parser)
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object a line, one for each certificate"
    )
    add_work_limit_option(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    paths = expanded(args.certificates)
    results: list[Claims | CheckError] = []
    held = held_records(args)
    with progress_line() as progress:
        progress("checking", "")
        for result in _results(paths, held, args.work_limit):
            results.append(result)
            progress("checking", f"{len(results)} of {len(paths)} done")
        records = held()
    if records.instance and not args.json:
        print(*records.instance.lines, sep="\n")
    for path, result in zip(paths, results, strict=True):
        if args.json:
            print(json.dumps(_as_json(path, result, records) | {"warnings": records.warnings}))
        if isinstance(result, CheckError):
            outcome = "REJECTED" if isinstance(result, Rejected) else "NOT CHECKED"
            tell(f"{printable(path)}: {outcome}: {result}")
        elif not args.json:
            print(f"{printable(path)}: VERIFIED", *verdict(result), *_scope(args), sep="\n  ")
    return max(result.status if isinstance(result, CheckError) else 0 for result in results)


def examine(
    path: str, records: Records | Callable[[], Records], work_limit: bool
) -> Claims | CheckError:
    """`records` may be still to read."""
    held: Callable[[], Records] = (lambda: records) if isinstance(records, Records) else records
    try:
        data = read_file(path)
        claims = verified_claims(data, work_limit, meanwhile=held)
        held().confirm(cache(lambda: parse(data)), claims)
    except CheckError as error:
        return error
    return claims


def _results(
    paths: list[str], held: Callable[[], Records], work_limit: bool
) -> Iterator[Claims | CheckError]:
    # A pipe cannot be opened by another process.
    in_files = len(paths) > 1 and all(os.path.isfile(p) or not os.path.exists(p) for p in paths)
    if not in_files or sum(map(os.path.getsize, filter(os.path.isfile, paths))) < PARALLEL_BYTES:
        yield from (examine(path, held, work_limit) for path in paths)
        return
    from exact_mba.batch.workers import LocalWorkers, WorkerLost, cores, mapped

    records, workers = held(), LocalWorkers(min(cores(), len(paths)))

    def job(path: str) -> Claims | CheckError:
        try:
            return workers.call(examine, path, records, work_limit)
        except WorkerLost as error:
            return Malformed("format.limit", str(error))

    with mapped(workers, job, paths) as results:
        yield from results


def _scope(args: argparse.Namespace) -> list[str]:
    lines = [INSIDE + " --against INPUT does that."]
    if args.against is not None:
        lines = [f"Its budgets, bids, supply and terms are those in {printable(args.against)}."]
    if args.allocation is not None:
        lines.append(f"Its allocation is the one in {printable(args.allocation)}.")
    return lines


def _as_json(path: str, result: Claims | CheckError, records: Records) -> dict[str, object]:
    if isinstance(result, CheckError):
        failure = {"status": result.status, "rule": result.rule, "error": result.message}
        return {"file": path, "verified": False, **failure}
    compared = [name for name in ("instance", "allocation") if getattr(records, name) is not None]
    verified = {"file": path, "verified": True, "status": 0, "kind": result.kind}
    return verified | claims_json(result) | {"compared": compared}
