"""exact_mba solve"""

import argparse
import json
import os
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
    from exact_mba.certifying.outcome import Outcome
    from exact_mba.certifying.self_check import HeadStart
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
    arguments.add_effort_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.input is None:
        raise InputError(NO_INPUT)
    from exact_mba.certifying.self_check import head_start

    options, settings = options_from(args), arguments.settings_from(args)
    certificate, (source,) = arguments.certificate_path(args), arguments.files_among(args.input)
    outputs = [path for path in (certificate, args.output) if path]
    require_writable(outputs, [source, *options.paths()])
    size = os.path.getsize(source) if certificate and os.path.isfile(source) else 0
    with head_start(size) as checker:
        _solve(args, options, settings, checker)
    return 0


def _solve(
    args: argparse.Namespace, options: Options, settings: Settings, checker: "HeadStart"
) -> None:
    from exact_mba import pipeline
    from exact_mba.certifying.writer import encoded, solve_certificate
    from exact_mba.export.allocation import ALLOCATION_SUFFIXES, allocation_bytes
    from exact_mba.model.canonical import fingerprint_of, instance_text
    from exact_mba.model.instance import ledger_of
    from exact_mba.reading.instances import load

    if args.output and args.output.suffix.lower() not in ALLOCATION_SUFFIXES:
        name = printable(str(args.output))
        raise InputError(f"-o {name}: the name must end in .csv, .json or .xlsx")
    certificate, contents = arguments.certificate_path(args), {}
    with progress_line() as progress:
        progress("reading", "")
        reading = load(args.input, options)
        ledger = ledger_of(reading.instance)
        if certificate:
            checker.announce(text := instance_text(ledger))
        outcome = pipeline.run(reading.instance, settings, progress)
        if certificate:
            progress("writing the certificate", "")
            contents[certificate] = encoded(solve_certificate(outcome, text), certificate)
            checker.submit(contents[certificate])
        if args.output:
            progress("writing the allocation", "")
            contents[args.output] = allocation_bytes(outcome.allocation, args.output.suffix)
        if args.json:
            optimal = outcome.value == outcome.bound
            result = outcome.claims() | {"optimal": optimal, "allocation": outcome.allocation}
            report = json.dumps(result)
        else:
            report = _summary(args, reading, outcome, fingerprint_of(ledger))
        if certificate:
            progress("checking the certificate", "")
            checker.wait()
        write_whole(contents)
    print(report)


def _summary(
    args: argparse.Namespace, reading: "Reading", outcome: "Outcome", fingerprint: str
) -> str:
    from exact_mba.base.amounts import to_fraction
    from exact_mba.base.decimals import percent_down
    from exact_mba.cli import summary

    guarantee = percent_down(to_fraction(outcome.rounding.guarantee))
    rows = summary.quality_rows(to_fraction(outcome.value), outcome)
    rows += [("Guarantee", f"{guarantee} of the LP bound"), ("Fingerprint", fingerprint)]
    if certificate := arguments.certificate_path(args):
        rows.append(summary.certificate_row(certificate))
    if args.output:
        rows.append(("Allocation", printable(str(args.output))))
    heading = summary.reading_lines(args.input, reading)
    winners = summary.winner_lines(outcome.allocation, outcome)
    return "\n".join([*heading, "", *summary.aligned(rows), "", *winners])
