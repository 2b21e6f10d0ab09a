"""exact_mba check"""

import argparse
import json
import os
from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from checker import CheckError, Claims, Malformed, Rejected
from checker.verdict import INSIDE, verdict
from exact_mba.base.files import expanded
from exact_mba.base.names import printable, quoted
from exact_mba.base.second_process import cores
from exact_mba.certifying.checking import is_record, parse, read_file, verified_claims
from exact_mba.certifying.claims import claims_json
from exact_mba.cli.allocations import add_allocation_columns_option
from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.inputs import add_input_options
from exact_mba.cli.records import Records, held_records
from exact_mba.cli.terminal import complain, progress_line, tell
from exact_mba.solver.settings import to_tolerance

if TYPE_CHECKING:
    from exact_mba.record.checking import Verdict

SUMMARY = "verify certificates or records, and that they are about the bids that you hold"
# Under this total size, starting processes takes longer than checking.
PARALLEL_BYTES = 2**20


class Demands(NamedTuple):
    """What the auditor asks of every certificate, beside the files that it must be about."""

    seed: str | None
    tolerance: int | None
    strict: bool
    work_limit: bool


class Finding(NamedTuple):
    """What is known of a file that has passed."""

    claims: Claims
    warnings: list[str]
    # Only for a record.
    verdict: "Verdict | None"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE", help="or a record")
    parser.add_argument(
        "--against", metavar="INPUT", help="confirm that the certificate is about this file's bids"
    )
    parser.add_argument(
        "--allocation", metavar="FILE", help="confirm that it is about this published allocation"
    )
    add_allocation_columns_option(parser)
    parser.add_argument("--seed", metavar="TEXT", help="confirm that the draw had this seed")
    parser.add_argument(
        "--tolerance", metavar="N", help="allow an audit's tolerance, if it is at most this"
    )
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object a line, one for each certificate"
    )
    add_work_limit_option(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    paths = expanded(args.certificates)
    demands = Demands(args.seed, to_tolerance(args.tolerance), args.strict, args.work_limit)
    results: list[Finding | CheckError] = []
    held = held_records(args)
    with progress_line() as progress:
        progress("checking", "")
        if len(paths) > 1:
            # All are held against one reading, for which no record lends its plan.
            held()
        for result in _results(paths, held, demands):
            results.append(result)
            progress("checking", f"{len(results)} of {len(paths)} done")
        is_bad_record = isinstance(last := results[-1], CheckError) and last.rule.startswith(
            "record."
        )
        records = Records(None, None, []) if is_bad_record and len(paths) == 1 else held()
    if records.instance and not args.json:
        print(*records.instance.lines, sep="\n")
    for path, result in zip(paths, results, strict=True):
        if args.json:
            print(json.dumps(_as_json(path, result, records)))
        if isinstance(result, CheckError):
            outcome = "REJECTED" if isinstance(result, Rejected) else "NOT CHECKED"
            tell(f"{printable(path)}: {outcome}: {result}")
            continue
        for warning in result.warnings:
            complain(f"{printable(path)}: {warning}", "warning")
        if not args.json:
            print(f"{printable(path)}: VERIFIED", *_lines(result, args), sep="\n  ")
    return max(result.status if isinstance(result, CheckError) else 0 for result in results)


def examine(
    path: str, records: Records | Callable[..., Records], demands: Demands
) -> Finding | CheckError:
    """`records` may be still to read."""
    held: Callable[..., Records] = (lambda *_: records) if isinstance(records, Records) else records
    try:
        if is_record(data := read_file(path)):
            from exact_mba.record.checking import check_record

            record = check_record(data, demands.work_limit)
            claims, found = record.verified.claims, record.verdict
            held(record.inputs).confirm(lambda: record.verified.document, claims)
        else:
            claims, found = verified_claims(data, demands.work_limit, meanwhile=held), None
            held().confirm(cache(lambda: parse(data)), claims)
        warnings = _confirm_choices(claims, demands) + (found.warnings if found else [])
        if warnings and demands.strict:
            lines = [*warnings, "--strict makes each of these warnings an error"]
            raise Malformed("records.strict", "\n".join(lines))
    except CheckError as error:
        return error
    return Finding(claims, warnings, found)


def _confirm_choices(claims: Claims, demands: Demands) -> list[str]:
    """The seed and the tolerance are the maker's choice, outside the sale. Gives warnings."""
    rule = claims.priority
    if demands.seed is not None and demands.seed != (rule.seed if rule else ""):
        stated = f"its seed is {quoted(rule.seed)}" if rule else "it is no sale by priority"
        raise Rejected("records.seed", f"--seed is {quoted(demands.seed)}, but {stated}")
    if rule is None or rule.tolerance is None:
        return []
    stated = f"it lets awards stray from their shares, with a tolerance of {rule.tolerance:,}"
    if demands.tolerance is None:
        return [f"{stated}; if the sale's conditions allow that, say so with --tolerance N"]
    if rule.tolerance > demands.tolerance:
        raise Rejected("records.tolerance", f"{stated}, but --tolerance is {demands.tolerance:,}")
    return []


def _results(
    paths: list[str], held: Callable[..., Records], demands: Demands
) -> Iterator[Finding | CheckError]:
    # A pipe cannot be opened by another process.
    in_files = len(paths) > 1 and all(os.path.isfile(p) or not os.path.exists(p) for p in paths)
    if not in_files or sum(map(os.path.getsize, filter(os.path.isfile, paths))) < PARALLEL_BYTES:
        yield from (examine(path, held, demands) for path in paths)
        return
    from exact_mba.batch.workers import LocalWorkers, WorkerLost, mapped

    records, workers = held(), LocalWorkers(min(cores(), len(paths)))

    def job(path: str) -> Finding | CheckError:
        try:
            return workers.call(examine, path, records, demands)
        except WorkerLost as error:
            return Malformed("format.limit", str(error))

    with mapped(workers, job, paths) as results:
        yield from results


def _lines(finding: Finding, args: argparse.Namespace) -> list[str]:
    if finding.verdict is None:
        unconfirmed = [f"{INSIDE} --against INPUT does that."] * (args.against is None)
        return [*verdict(finding.claims), *unconfirmed, *_confirmed(args)]
    rule, unconfirmed = finding.claims.priority, []
    if args.against is None:
        unconfirmed.append(
            "That the inputs are genuine and complete. --against INPUT compares them with your own."
        )
    if rule and rule.drawn and args.seed is None:
        unconfirmed.append("That the seed was fixed in public. --seed TEXT compares it with yours.")
    return finding.verdict._replace(warnings=finding.warnings).lines(_confirmed(args), unconfirmed)


def _confirmed(args: argparse.Namespace) -> list[str]:
    sentences = {
        "Its budgets, bids, supply and terms are those in {}.": args.against,
        "Its allocation is the one in {}.": args.allocation,
        "Its seed is the one that you gave.": args.seed,
    }
    return [text.format(printable(name)) for text, name in sentences.items() if name is not None]


def _as_json(path: str, result: Finding | CheckError, records: Records) -> dict[str, object]:
    if isinstance(result, CheckError):
        failure = {"status": result.status, "rule": result.rule, "error": result.message}
        return {"file": path, "verified": False, **failure, "warnings": records.warnings}
    compared = [name for name in ("instance", "allocation") if getattr(records, name) is not None]
    verified = {"file": path, "verified": True, "status": 0, "kind": result.claims.kind}
    rest: dict[str, object] = {"compared": compared, "warnings": records.warnings + result.warnings}
    if found := result.verdict:
        rest |= {
            "sha256": found.sha256,
            "left_out": found.left_out,
            "not_checked": found.not_checked,
        }
    return verified | claims_json(result.claims) | rest
