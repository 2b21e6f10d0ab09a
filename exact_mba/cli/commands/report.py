"""exact_mba report"""

import argparse
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import printable, quoted
from exact_mba.cli.arguments import add_work_limit_option, files_among
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.opening import Opened, opened

SUMMARY = "write an HTML page to print and sign, or the notice for one bidder"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificate", metavar="CERTIFICATE", help="or a record; it is verified first"
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.html", help="the page to write"
    )
    parser.add_argument(
        "--against",
        metavar="INPUT",
        help="confirm that the certificate is about this file's bids, and take from it the rows "
        "that were left out and the words of --plan",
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
    with opened(args, "writing the page") as sale:
        write_whole({args.output: _page(sale, args.agent).encode()})
    what = "the report of" if args.agent is None else f"the notice for {quoted(args.agent)} from"
    compared = "" if args.against is None else f", and compared with {printable(args.against)}"
    print(f"Wrote {name}: {what} {printable(args.certificate)} (verified{compared}).")
    return 0


def _page(sale: Opened, agent: str | None) -> str:
    if agent is not None:
        from exact_mba.report.notice import notice

        return notice(sale.verified, agent, sale.background)
    from exact_mba.report.page import page

    return page(sale.verified, sale.compared, sale.background)
