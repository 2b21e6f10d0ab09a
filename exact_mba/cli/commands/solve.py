"""exact_mba solve"""

import argparse
import json
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import printable
from exact_mba.cli import arguments
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import progress_line
from exact_mba.reading.options import Options
from exact_mba.solver.settings import Settings

if TYPE_CHECKING:
    from exact_mba.certifying.head_start import HeadStart
    from exact_mba.certifying.outcome import Outcome
    from exact_mba.reading.instances import Reading

SUMMARY = "allocate the items, and prove how close that is to the optimum"

NO_INPUT = """no input is given. Name a file of bids, or - for standard input:
  exact_mba solve bids.csv --certify
A CSV file has the columns agent,item,bid,budget. `exact_mba solve --help` lists the other forms."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", nargs="?", metavar="INPUT", help="the file of bids, or - for standard input"
    )
    arguments.add_result_options(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="write the allocation as .csv, .json or .xlsx",
    )
    parser.add_argument(
        "--bills", type=Path, metavar="FILE", help="write what each agent owes as .csv or .xlsx"
    )
    arguments.add_seed_option(parser)
    arguments.add_effort_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.input is None:
        raise InputError(NO_INPUT)
    from exact_mba.certifying.head_start import head_start

    options, settings = options_from(args), arguments.settings_from(args)
    certificate, (source,) = arguments.certificate_path(args), arguments.files_among(args.input)
    outputs = [
        path for path in (certificate, args.output, args.bills, args.awards, args.record) if path
    ]
    require_writable(outputs, [source, *options.paths()])
    size = os.path.getsize(source) if certificate and os.path.isfile(source) else 0
    with head_start(size) as checker:
        _solve(args, options, settings, checker)
    return 0


def _solve(
    args: argparse.Namespace, options: Options, settings: Settings, checker: "HeadStart"
) -> None:
    from exact_mba import pipeline
    from exact_mba.certifying.writer import encoded
    from exact_mba.cli.summary import result_json
    from exact_mba.model.instance import canonical_of
    from exact_mba.reading.instances import load

    if args.output:
        from exact_mba.cli.allocations import allocation_file
        from exact_mba.export.allocation import ALLOCATION_SUFFIXES

        arguments.require_suffix("-o", args.output, *ALLOCATION_SUFFIXES)
    for option, path in ("--bills", args.bills), ("--awards", args.awards):
        arguments.require_suffix(option, path, ".csv", ".xlsx")
    arguments.require_suffix("--record", args.record, ".zip")
    certificate, contents = arguments.certificate_path(args), {}
    with progress_line() as progress:
        progress("reading", "")
        reading = load(args.input, options)
        checker.sale(canonical_of(reading.instance))
        outcome = pipeline.run(reading.instance, settings, progress, args.seed, checker.lp)
        if certificate or args.record:
            progress("writing the certificate", "")
            sections = checker.finish(outcome)
        if args.record:
            from exact_mba.record.inputs import Sources
            from exact_mba.record.making import record_bytes

            progress("writing the record", "")
            contents[args.record] = record_bytes(args.record, sections, Sources.of(reading))
        if args.output:
            progress("writing the allocation", "")
            contents[args.output] = allocation_file(outcome.allocation, args.output)
        if args.bills:
            from exact_mba.export.bills import bills_bytes

            progress("writing the bills", "")
            contents[args.bills] = bills_bytes(outcome, args.bills.suffix)
        if args.awards:
            from exact_mba.report.awards import awards_bytes

            progress("writing the awards", "")
            unit = reading.plan.options.get("unit", 1)
            contents[args.awards] = awards_bytes(outcome, args.awards.suffix, unit)
        report = json.dumps(result_json(outcome)) if args.json else _summary(args, reading, outcome)
        confirm = None
        if certificate:
            progress("checking the certificate", "")
            contents[certificate] = encoded(sections, certificate)
            confirm = partial(checker.confirm, contents[certificate])
        # The disk and the freeing of memory take their time while the check still runs.
        del reading, outcome
        write_whole(contents, confirm)
    print(report)


def _summary(args: argparse.Namespace, reading: "Reading", outcome: "Outcome") -> str:
    from exact_mba.cli import summary

    checked = {"Certificate": arguments.certificate_path(args), "Record": args.record}
    rows = summary.result_rows(outcome, None, checked)
    outputs = {"Allocation": args.output, "Bills": args.bills, "Awards": args.awards}
    rows += [(label, printable(str(path))) for label, path in outputs.items() if path]
    heading = summary.reading_lines(args.input, reading)
    winners = summary.winner_lines(outcome)
    return "\n".join([*heading, "", *summary.aligned(rows), "", *winners])
