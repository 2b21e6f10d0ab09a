"""A certificate opened for `report` and `explain`, with what the file of --against adds to it."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from exact_mba.cli.records import held_records
from exact_mba.cli.terminal import progress_line

if TYPE_CHECKING:
    from exact_mba.certifying.verified import Verified
    from exact_mba.report.background import Background, Compared


class Opened(NamedTuple):
    verified: "Verified"
    background: "Background"
    compared: "Compared | None"


@contextmanager
def opened(args: argparse.Namespace, doing: str) -> Iterator[Opened]:
    """Inside, the terminal's line of progress says what the command is `doing`."""
    from exact_mba.certifying.verified import read_verified
    from exact_mba.report.background import NOTHING, Compared, background_of

    held = held_records(args)
    with progress_line() as progress:
        progress("checking the certificate", "")
        verified = read_verified(args.certificate, args.work_limit, meanwhile=held)
        records = held()
        records.confirm(lambda: verified.document, verified.claims)
        progress(doing, "")
        if bids := records.instance:
            compared = Compared(bids.files, bids.lines[1:], records.warnings)
            yield Opened(verified, background_of(bids.reading), compared)
        else:
            yield Opened(verified, NOTHING, None)
