"""exact_mba solve"""

import argparse
import json
from pathlib import Path

from exact_mba.cli import arguments
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import progress_line
from exact_mba.errors import InputError
from exact_mba.files import require_writable, write_whole
from exact_mba.names import printable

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
    from exact_mba import pipeline
    from exact_mba.amounts import to_fraction
    from exact_mba.certificate import encoded, solve_certificate
    from exact_mba.cli import summary
    from exact_mba.decimals import percent_down
    from exact_mba.formats.allocation import ALLOCATION_SUFFIXES, allocation_bytes
    from exact_mba.formats.reading import load
    from exact_mba.instance import ledger_of
    from exact_mba.instance_text import fingerprint_of, instance_text
    from exact_mba.self_check import head_start

    options, settings = options_from(args), arguments.settings_from(args)
    certificate = arguments.certificate_path(args)
    if args.output and args.output.suffix.lower() not in ALLOCATION_SUFFIXES:
        raise InputError(
            f"-o {printable(str(args.output))}: the name must end in .csv, .json or .xlsx"
        )
    outputs = [path for path in (certificate, args.output) if path]
    require_writable(outputs, [*arguments.files_among(args.input), *options.paths()])

    with progress_line() as progress:
        progress("reading", "")
        reading = load(args.input, options)
        ledger, contents = ledger_of(reading.instance), {}
        text = instance_text(ledger) if certificate else ""
        with head_start(text) as checker:
            outcome = pipeline.run(reading.instance, settings, progress)
            if certificate:
                progress("writing the certificate", "")
                contents[certificate] = encoded(solve_certificate(outcome, text), certificate)
                progress("checking the certificate", "")
                checker.submit(contents[certificate])
            allocation, fingerprint = outcome.allocation, fingerprint_of(ledger)
            if certificate:
                checker.wait()
        if args.output:
            progress("writing the allocation", "")
            contents[args.output] = allocation_bytes(allocation, args.output.suffix)
        write_whole(contents)

    if args.json:
        optimal = outcome.value == outcome.bound
        print(json.dumps(outcome.claims() | {"optimal": optimal, "allocation": allocation}))
        return 0
    guarantee = percent_down(to_fraction(outcome.rounding.guarantee))
    rows = summary.quality_rows(to_fraction(outcome.value), outcome)
    rows.append(("Guarantee", f"{guarantee} of the LP bound"))
    rows.append(("Fingerprint", fingerprint))
    if certificate:
        rows.append(summary.certificate_row(certificate))
    if args.output:
        rows.append(("Allocation", printable(str(args.output))))
    heading, winners = (
        summary.reading_lines(args.input, reading),
        summary.winner_lines(allocation, outcome),
    )
    print(*heading, "", *summary.aligned(rows), "", *winners, sep="\n")
    return 0
