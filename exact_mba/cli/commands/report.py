"""exact_mba report"""

import argparse
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import printable
from exact_mba.cli.terminal import progress_line

SUMMARY = "write a certificate's result as one HTML page, to read, print and file"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="it is verified first")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.html", help="the page to write"
    )


def run(args: argparse.Namespace) -> int:
    from exact_mba.certifying.verified import read_verified
    from exact_mba.report.page import page

    name = printable(str(args.output))
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"-o {name}: the name must end in .html")
    require_writable([args.output], [Path(args.certificate)])
    with progress_line() as progress:
        progress("checking the certificate", "")
        verified = read_verified(args.certificate)
        progress("writing the report", "")
        write_whole({args.output: page(verified).encode()})
    print(f"Wrote {name}: the report of {printable(args.certificate)} (verified).")
    return 0
