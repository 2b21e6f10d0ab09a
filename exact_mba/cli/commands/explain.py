"""exact_mba explain"""

import argparse

from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.terminal import progress_line

SUMMARY = "say what one agent won and pays, or who won one item and why"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="it is verified first")
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument(
        "--agent", metavar="NAME", help="what it won, what it pays, and why it won no more"
    )
    subject.add_argument(
        "--item", metavar="NAME", help="who bid, who won, and why a higher bidder lost"
    )
    add_work_limit_option(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba.certifying.verified import read_verified
    from exact_mba.report.explanations import explain

    with progress_line() as progress:
        progress("checking the certificate", "")
        verified = read_verified(args.certificate, args.work_limit)
        progress("explaining", "")
        text = explain(verified, args.agent, args.item)
    print(text)
    return 0
