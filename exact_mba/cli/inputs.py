"""The options that say how an instance is read, shared by every command that reads one."""

import argparse
from dataclasses import fields

from exact_mba.reading.options import DECIMALS, REPEATS, TOTALS, Options, make_options


def add_input_options(parser: argparse.ArgumentParser) -> None:
    _add_terms(parser)
    _add_layout(parser)


def options_from(args: argparse.Namespace) -> Options:
    """Raises InputError if an option is malformed."""
    return make_options(**{field.name: getattr(args, field.name) for field in fields(Options)})


def _add_terms(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "input options",
        "An input is JSON, a CSV table or a workbook, which may be gzipped. A table has one bid a "
        "row (agent, item, bid, and optionally budget, supply, quantity and reserve), or is a "
        "matrix with agents down and items across.",
    )
    group.add_argument(
        "--budgets",
        metavar="FILE|AMOUNT",
        help="a table of agent and budget, or one budget for every agent, or `unlimited`",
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
        "--reserves",
        metavar="FILE|AMOUNT",
        help="a table of item and reserve, or one reserve for every item",
    )
    group.add_argument(
        "--max-copies", metavar="N", help="no agent gets more than N copies of one item"
    )
    group.add_argument(
        "--hard-budgets", action="store_true", help="no agent wins more than it can pay"
    )


def _add_layout(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input options for what a table leaves open")
    group.add_argument(
        "--columns",
        action="append",
        metavar="ROLE=HEADER,...",
        help="columns by header or position, as in agent=Who,item=2,bid=Offer; the roles are "
        "agent, item, bid, budget, supply, quantity and reserve, and `budget=` says there is none",
    )
    group.add_argument("--item", metavar="NAME", help="the one item of a table with no item column")
    group.add_argument(
        "--scale",
        action="append",
        metavar="ROLE=FACTOR,...",
        help="multiply a role's numbers, in place of any scale that the file states, as in "
        "bid=1/1000,supply=1000",
    )
    group.add_argument(
        "--repeats",
        choices=REPEATS,
        help="which of several bids for one pair counts, where there are no quantities",
    )
    group.add_argument(
        "--ignore",
        action="append",
        metavar="COLUMN",
        help='leave out a column, a sheet or a note such as "line 1" without a warning, or with '
        "COLUMN=TEXT the rows that say so; may be repeated",
    )
    group.add_argument(
        "--strict", action="store_true", help="any warning about an input is an error"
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
