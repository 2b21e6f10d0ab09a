"""The options that say how an instance is read, shared by every command that reads one."""

import argparse

from exact_mba.reading.options import DECIMALS, TOTALS, Options, make_options


def add_input_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "input options",
        "An input is JSON, a CSV table or an .xlsx workbook, which may be gzipped. A table has "
        "one bid a row (agent, item, bid, and optionally budget and supply), or is a matrix "
        "with agents down and items across.",
    )
    group.add_argument(
        "--budgets",
        metavar="FILE|AMOUNT",
        help="a table of agent and budget, or one budget for every agent",
    )
    group.add_argument(
        "--supply",
        metavar="FILE|N",
        help="a table of item and copies, or one count for every item (default: 1 copy)",
    )
    group.add_argument(
        "--queries",
        metavar="FILE",
        help="a log with one item name a line; an item's supply is how often it occurs",
    )
    group.add_argument(
        "--columns",
        metavar="ROLE=HEADER,...",
        help="the columns whose headers are not recognised, as in agent=Who,item=What,bid=Offer; "
        "the roles are agent, item, bid, budget and supply, and `budget=` says there is none",
    )
    group.add_argument(
        "--matrix",
        action="store_true",
        help="the table is a matrix, though its headers suggest otherwise",
    )
    group.add_argument(
        "--transpose",
        action="store_true",
        help="the table is a matrix with items down and agents across",
    )
    group.add_argument("--sheet", metavar="NAME", help="the workbook's sheet that holds the bids")
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of text files, such as cp1250 or shift_jis (default: detected)",
    )
    group.add_argument(
        "--decimal",
        metavar="|".join(DECIMALS),
        help="the decimal mark in tables: point for 1,234.5, comma for 1.234,5 (default: detected)",
    )
    group.add_argument(
        "--totals",
        choices=TOTALS,
        help="skip a row or column named Total, or keep it as an agent or item "
        "(default: skip it if it adds up)",
    )


def options_from(args: argparse.Namespace) -> Options:
    """Raises InputError if an option is malformed."""
    return make_options(
        budgets=args.budgets,
        supply=args.supply,
        queries=args.queries,
        columns=args.columns,
        matrix=args.matrix,
        transpose=args.transpose,
        sheet=args.sheet,
        encoding=args.encoding,
        decimal=args.decimal,
        totals=args.totals,
    )
