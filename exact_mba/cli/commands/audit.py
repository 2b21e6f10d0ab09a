"""exact_mba audit"""

import argparse
import json

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import counted, quoted
from exact_mba.cli import arguments
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import complain, progress_line

SUMMARY = "judge an allocation made elsewhere: is it feasible, and how close to the optimum?"
WITHOUT_BID_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="the file of bids, or - for standard input")
    parser.add_argument(
        "allocation",
        metavar="ALLOCATION",
        help="a table of agent, item and optionally copies (.csv or .xlsx), or JSON",
    )
    arguments.add_result_options(parser)
    arguments.add_effort_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba import pipeline
    from exact_mba.base.amounts import exact_text, to_fraction
    from exact_mba.base.decimals import rounded_down
    from exact_mba.certifying.self_check import self_check
    from exact_mba.certifying.writer import audit_certificate, encoded
    from exact_mba.cli import summary
    from exact_mba.model.allocation import appraise, violations
    from exact_mba.model.canonical import fingerprint_of
    from exact_mba.model.instance import ledger_of
    from exact_mba.reading.allocations import read_allocation
    from exact_mba.reading.instances import load

    if args.input == args.allocation == "-":
        raise InputError("standard input can give the bids or the allocation, but not both")
    options, settings = options_from(args), arguments.settings_from(args)
    certificate = arguments.certificate_path(args)
    inputs = [*arguments.files_among(args.input, args.allocation), *options.paths()]
    require_writable([certificate] if certificate else [], inputs)

    with progress_line() as progress:
        progress("reading", "")
        reading = load(args.input, options)
        allocation = read_allocation(args.allocation, options.encoding)
        ledger = ledger_of(reading.instance)
        if not (found := violations(ledger, allocation)):
            appraisal = appraise(ledger, allocation)
            outcome = pipeline.run(reading.instance, settings, progress)
            claims = outcome.claims() | {"value": exact_text(appraisal.value)}
            del claims["guarantee"]
            if certificate:
                progress("writing and checking the certificate", "")
                data = encoded(audit_certificate(outcome, claims, allocation), certificate)
                self_check(data)
                write_whole({certificate: data})

    heading = summary.reading_lines(args.input, reading)
    if found:
        verdict = f"The allocation is infeasible, with {counted(len(found), 'violation')}:"
        lines = [*heading, "", verdict, *(f"  {violation}" for violation in found)]
        print(json.dumps({"violations": found}) if args.json else "\n".join(lines))
        return 1
    _warn_of(appraisal.without_bid)
    if args.json:
        optimal = appraisal.value == to_fraction(outcome.bound)
        print(json.dumps(claims | {"optimal": optimal, "allocation": allocation}))
        return 0
    ours = to_fraction(outcome.value)
    lead = f"{rounded_down(ours - appraisal.value)} more" if ours > appraisal.value else "no more"
    rows = summary.quality_rows(appraisal.value, outcome)
    rows.append(("Our own", f"earns {rounded_down(ours)}, which is {lead}"))
    rows.append(("Fingerprint", fingerprint_of(ledger)))
    if certificate:
        rows.append(summary.certificate_row(certificate))
    print(*heading, "", "The allocation is feasible.", *summary.aligned(rows), sep="\n")
    return 0


def _warn_of(without_bid: list[tuple[str, str, int]]) -> None:
    for agent, item, copies in without_bid[:WITHOUT_BID_SHOWN]:
        given = f"{counted(copies, 'copy', 'copies')} of item {quoted(item)}"
        complain(f"agent {quoted(agent)} did not bid on its {given}: that earns nothing", "warning")
    if len(without_bid) > WITHOUT_BID_SHOWN:
        more = counted(len(without_bid) - WITHOUT_BID_SHOWN, "more entry", "more entries")
        complain(f"and {more} without a bid", "warning")
