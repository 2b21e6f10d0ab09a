"""The options that say how an instance is read, shared by every command that reads one."""

import argparse
from dataclasses import fields
from typing import Any

from exact_mba.reading.options import Options, flag_of, make_options

_GROUPS = {
    "terms": (
        "input options",
        "An input is JSON, a CSV table or a workbook, which may be gzipped. A table has one bid a "
        "row (agent, item, bid, and optionally budget, supply, quantity and reserve), or is a "
        "matrix with agents down and items across.",
    ),
    "rules": ("input options for the rules of the sale", None),
    "layout": ("input options for what a table leaves open", None),
}


def add_input_options(parser: argparse.ArgumentParser, but: str = "") -> None:
    """`but` names an option whose flag the command uses for something else."""
    groups = {name: parser.add_argument_group(*texts) for name, texts in _GROUPS.items()}
    for option in fields(Options):
        if option.name == but:
            parser.set_defaults(**{but: option.default})
            continue
        about = option.metadata
        how: dict[str, Any] = {"action": "store_true"}
        if option.default is not False:
            how = {
                "action": "append" if option.default == () else "store",
                "metavar": about["metavar"],
            }
        groups[about["group"]].add_argument(flag_of(option.name), help=about["help"], **how)


def options_from(args: argparse.Namespace) -> Options:
    """Raises InputError if an option is malformed."""
    return make_options(**{field.name: getattr(args, field.name) for field in fields(Options)})
