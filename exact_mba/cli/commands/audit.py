"""exact_mba audit"""

import argparse
import json
from typing import TYPE_CHECKING

from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import counted, quoted
from exact_mba.cli import arguments
from exact_mba.cli.allocations import add_allocation_columns_option, options_for_both
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import complain, progress_line

if TYPE_CHECKING:
    from exact_mba.certifying.outcome import Audited

SUMMARY = "judge an allocation made elsewhere: does it keep the rules, and how good is it?"
WITHOUT_BID_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="the file of bids, or - for standard input")
    parser.add_argument(
        "allocation",
        metavar="ALLOCATION",
        help="a table of agent, item and optionally copies (.csv or .xlsx), or JSON",
    )
    add_allocation_columns_option(parser)
    arguments.add_result_options(parser)
    arguments.add_seed_option(parser)
    parser.add_argument(
        "--tolerance",
        metavar="N",
        help="under pro rata, accept awards that are less than N multiples from their shares",
    )
    arguments.add_work_limit_option(parser)
    arguments.add_effort_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba import pipeline
    from exact_mba.certifying.self_check import checked
    from exact_mba.certifying.writer import audit_certificate, encoded
    from exact_mba.cli.summary import reading_lines, result_json
    from exact_mba.model.allocation import InfeasibleError
    from exact_mba.model.instance import canonical_of
    from exact_mba.reading.allocations import load_allocation
    from exact_mba.reading.instances import load

    columns, settings = args.allocation_columns, arguments.settings_from(args)
    options, for_allocation = options_for_both(
        options_from(args), args.input, args.allocation, columns
    )
    certificate = arguments.certificate_path(args)
    inputs = [*arguments.files_among(args.input, args.allocation), *options.paths()]
    arguments.require_suffix("--awards", args.awards, ".csv", ".xlsx")
    arguments.require_suffix("--record", args.record, ".zip")
    require_writable(filter(None, [certificate, args.awards, args.record]), inputs)

    try:
        with progress_line() as progress:
            progress("reading", "")
            reading = load(args.input, options)
            held = load_allocation(args.allocation, for_allocation, columns, reading=reading)
            allocation = held.given(canonical_of(reading.instance).ledger)
            audited = pipeline.run_audit(
                reading.instance, allocation, settings, progress, args.seed, args.tolerance
            )
            contents = {}
            if certificate:
                progress("writing and checking the certificate", "")
                contents[certificate] = checked(encoded(audit_certificate(audited), certificate))
            if args.record:
                from exact_mba.record.inputs import Sources
                from exact_mba.record.making import record_bytes

                progress("writing the record", "")
                sections, sources = audit_certificate(audited), Sources.of(reading, held)
                contents[args.record] = record_bytes(args.record, sections, sources)
            if args.awards:
                from exact_mba.report.awards import awards_bytes

                unit = reading.plan.options.get("unit", 1)
                contents[args.awards] = awards_bytes(audited, args.awards.suffix, unit)
            write_whole(contents)
    except InfeasibleError as error:
        found = list(error.violations)
        verdict = f"The allocation {error.fault}, with {counted(len(found), 'violation')}:"
        lines = [*reading_lines(args.input, reading), "", verdict, *(f"  {v}" for v in found)]
        print(json.dumps({"violations": found}) if args.json else "\n".join(lines))
        return 1
    _warn_of(audited.appraisal.without_bid)
    if held.has_charges:
        from exact_mba.cli.charges import wrong_charges

        for wrong in wrong_charges(audited, held)[:WITHOUT_BID_SHOWN]:
            complain(wrong, "warning")
    if args.json:
        print(json.dumps(result_json(audited.outcome, audited)))
    else:
        print(*reading_lines(args.input, reading), "", *_summary(audited, args), sep="\n")
    return 0


def _summary(audited: "Audited", args: argparse.Namespace) -> list[str]:
    from exact_mba.cli import summary

    checked = {"Certificate": arguments.certificate_path(args), "Record": args.record}
    rows = summary.result_rows(audited.outcome, audited, checked)
    notes = summary.reserve_lines(audited.ledger, audited.appraisal)
    verdict = (
        f"The allocation is feasible{', and keeps the award rule' * audited.ledger.by_priority}."
    )
    return [verdict, *summary.aligned(rows), *notes]


def _warn_of(without_bid: list[tuple[str, str, int]]) -> None:
    for agent, item, copies in without_bid[:WITHOUT_BID_SHOWN]:
        given = f"{counted(copies, 'copy', 'copies')} of item {quoted(item)}"
        complain(f"agent {quoted(agent)} did not bid on its {given}: that earns nothing", "warning")
    if len(without_bid) > WITHOUT_BID_SHOWN:
        more = counted(len(without_bid) - WITHOUT_BID_SHOWN, "more entry", "more entries")
        complain(f"and {more} without a bid", "warning")
