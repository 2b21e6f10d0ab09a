"""A certificate or a record opened for a command, with what the file of --against adds to it."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from shlex import quote
from typing import TYPE_CHECKING, NamedTuple

from checker import CheckError
from exact_mba.base.errors import InputError
from exact_mba.base.names import printable
from exact_mba.certifying.checking import is_record, read_file
from exact_mba.cli.records import held_records
from exact_mba.cli.terminal import progress_line
from exact_mba.reading.options import Options, flag_of

if TYPE_CHECKING:
    from exact_mba.certifying.verified import Verified
    from exact_mba.record.inputs import Reread
    from exact_mba.report.background import Background, Compared


class Opened(NamedTuple):
    verified: "Verified"
    background: "Background"
    compared: "Compared | None" = None
    # Only a record has them.
    inputs: "Reread | None" = None


def open_file(
    path: str, work_limit: bool, meanwhile: Callable[[], object] = lambda: None
) -> Opened:
    """It is checked in full first. `meanwhile` is called while a lone certificate is."""
    from exact_mba.certifying.verified import verified_from
    from exact_mba.report.background import NOTHING

    try:
        if not is_record(data := read_file(path)):
            return Opened(verified_from(data, work_limit, meanwhile), NOTHING)
        from exact_mba.record.checking import check_record

        record = check_record(data, work_limit)
        return Opened(record.verified, record.background, record.compared, record.inputs)
    except CheckError as error:
        raise type(error)(error.rule, f"{printable(path)}: {error.message}") from None
    except InputError as error:
        raise InputError(f"{printable(path)}: {error}") from None


@contextmanager
def opened(args: argparse.Namespace, doing: str) -> Iterator[Opened]:
    """Inside, the terminal's line of progress says what the command is `doing`."""
    from exact_mba.report.background import Compared, background_of

    held = held_records(args)
    with progress_line() as progress:
        progress("checking the certificate", "")
        sale = open_file(args.certificate, args.work_limit, meanwhile=held)
        records = held(sale.inputs)
        records.confirm(lambda: sale.verified.document, sale.verified.claims)
        progress(doing, "")
        if bids := records.instance:
            background = sale.background if sale.inputs else background_of(bids.reading)
            compared = Compared(
                bids.files, bids.lines[1:], records.warnings, _against(args), bool(sale.inputs)
            )
            yield Opened(sale.verified, background, compared)
        else:
            yield sale


def _against(args: argparse.Namespace) -> str:
    """--against and the input options, as they can be typed again."""
    words = []
    for keyword in "against", *(option.name for option in fields(Options)):
        given = getattr(args, keyword)
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is True:
                words.append(flag_of(keyword))
            elif value not in (None, False):
                words.append(flag_of(keyword) + ("=" if value[:1] == "-" else " ") + quote(value))
    return " ".join(words)
