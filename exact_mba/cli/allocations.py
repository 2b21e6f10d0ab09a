"""An allocation's file on the command line: the options that read one, and the one `-o` writes."""

import argparse
import dataclasses
import os
import warnings
from pathlib import Path

from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.files import writing
from exact_mba.base.names import printable
from exact_mba.certifying.comparing import allocation_changes, page
from exact_mba.reading.options import Options, role_pairs

Allocation = dict[str, dict[str, int]]

_OPTION, _FORM = "--allocation-columns", "agent=X,item=Y,copies=Z"
_ANOTHER_FORMAT = "Nothing was written. Give -o another format; .json holds every name."


def add_allocation_columns_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        _OPTION,
        metavar=_FORM,
        help="the allocation's columns, by header or position; it may be the file of the bids",
    )


def options_for_both(
    options: Options, bids: str | None, allocation: str | None, columns: str | None
) -> tuple[Options, Options]:
    """How to read the bids, and how the allocation. `columns` is --allocation-columns."""
    if bids == allocation == "-":
        raise InputError("standard input can give the bids or the allocation, but not both")
    if allocation is None and columns is not None:
        raise InputError(f"{_OPTION} describes the file of --allocation, which is not given")
    for_allocation = options.for_allocation()
    if not (columns and bids and allocation and _is_one_file(bids, allocation)):
        return options, for_allocation
    # The awards' column is accounted for, and is no term of the sale unless --columns says so.
    copies = dict(role_pairs(columns, _OPTION, ("agent", "item", "copies"), _FORM)).get("copies")
    if copies and copies.casefold() not in (header.casefold() for _, header in options.columns):
        options = options.amended(ignore=[copies, *copies.split("+")])
    return options, dataclasses.replace(
        for_allocation, sheet=options.sheet, decimal=options.decimal
    )


def _is_one_file(first: str, second: str) -> bool:
    return os.path.isfile(first) and os.path.isfile(second) and os.path.samefile(first, second)


def allocation_file(allocation: Allocation, path: Path) -> bytes:
    """The bytes for `path`, once the reader has given the same allocation back from them."""
    from exact_mba.export.allocation import allocation_bytes
    from exact_mba.reading.allocations import read_allocation

    with writing(path):
        data = allocation_bytes(allocation, path.suffix)
    name = printable(str(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            read_back = read_allocation(path, files={os.fspath(path): data})
    except InputError as error:
        raise InputError(f"{name} would not read back: {error}\n{_ANOTHER_FORMAT}") from None
    if read_back != allocation:
        first = allocation_changes(allocation, read_back)[:1]
        wording = "{subject} is {before}, but would be read as {after}"
        lines = [f"{name} would read back as another allocation", *page(first, wording)]
        raise InputError(f"{': '.join(lines)}\n{_ANOTHER_FORMAT}")
    if path.suffix.lower() == ".csv" and not data.isascii():
        message = f"{name} has names outside ASCII, which Excel garbles in a CSV file; "
        warnings.warn(message + "for Excel, write .xlsx", InputWarning, stacklevel=2)
    return data
