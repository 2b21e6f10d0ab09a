"""exact_mba report"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import printable, quoted
from exact_mba.cli.arguments import add_work_limit_option, files_among
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.records import Records, held_records
from exact_mba.cli.terminal import progress_line

if TYPE_CHECKING:
    from exact_mba.certifying.verified import Verified

SUMMARY = "write an HTML page to print and sign, or the notice for one bidder"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="it is verified first")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.html", help="the page to write"
    )
    parser.add_argument(
        "--against",
        metavar="INPUT",
        help="confirm that the certificate is about this file's bids, and say so in the report",
    )
    parser.add_argument(
        "--agent", metavar="NAME", help="write this bidder's notice, which shows nothing of rivals"
    )
    add_input_options(parser)
    add_work_limit_option(parser)


def run(args: argparse.Namespace) -> int:
    name = printable(str(args.output))
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"-o {name}: the name must end in .html")
    named = [args.certificate, args.against, *options_from(args).paths()]
    require_writable([args.output], files_among(*map(str, filter(None, named))))
    held = held_records(args)
    with progress_line() as progress:
        from exact_mba.certifying.verified import read_verified

        progress("checking the certificate", "")
        verified = read_verified(args.certificate, args.work_limit, meanwhile=held)
        records = held()
        records.confirm(lambda: verified.document, verified.claims)
        progress("writing the report", "")
        write_whole({args.output: _page(verified, records, args).encode()})
    what = "the report of" if args.agent is None else f"the notice for {quoted(args.agent)} from"
    compared = "" if args.against is None else f", and compared with {printable(args.against)}"
    print(f"Wrote {name}: {what} {printable(args.certificate)} (verified{compared}).")
    return 0


def _page(verified: "Verified", records: Records, args: argparse.Namespace) -> str:
    if args.agent is not None:
        from exact_mba.report.notice import notice

        return notice(verified, args.agent)
    from exact_mba.report.page import Compared, page

    bids = records.instance
    return page(verified, bids and Compared(bids.files, bids.lines[1:], records.warnings))
