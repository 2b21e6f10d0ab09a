"""exact_mba explain"""

import argparse

from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.inputs import add_input_options
from exact_mba.cli.opening import opened

SUMMARY = "say what one agent won and pays, or who won one item and why"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificate", metavar="CERTIFICATE", help="or a record; it is verified first"
    )
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument(
        "--agent", metavar="NAME", help="what it won, what it pays, and why it won no more"
    )
    subject.add_argument(
        "--item",
        dest="explained_item",
        metavar="NAME",
        help="who bid, who won, and why a higher bidder lost",
    )
    parser.add_argument(
        "--against",
        metavar="INPUT",
        help="confirm that the certificate is about this file's bids, and take from it the rows "
        "that were left out and the words of --plan",
    )
    add_input_options(parser, but="item")
    add_work_limit_option(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba.report.explanations import explain

    with opened(args, "explaining") as sale:
        text = explain(sale.verified, args.agent, args.explained_item, sale.background)
    print(text)
    return 0
