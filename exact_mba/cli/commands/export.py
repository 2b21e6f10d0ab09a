"""exact_mba export"""

import argparse
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import printable
from exact_mba.cli.terminal import progress_line

SUMMARY = "write the integer program (.mps) or a proof of its bounds (.vipr) for other tools"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="it is verified first")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="FILE.mps for a solver, or FILE.vipr for a VIPR checker",
    )


def run(args: argparse.Namespace) -> int:
    from exact_mba.certifying.verified import read_verified
    from exact_mba.export.mps import mps
    from exact_mba.export.vipr import vipr

    name = printable(str(args.output))
    writer = {".mps": mps, ".vipr": vipr}.get(args.output.suffix.lower())
    if writer is None:
        raise InputError(f"-o {name}: the name must end in .mps or .vipr")
    require_writable([args.output], [Path(args.certificate)])
    with progress_line() as progress:
        progress("checking the certificate", "")
        verified = read_verified(args.certificate)
        progress("writing", name)
        data, description = writer(verified)
        write_whole({args.output: data})
    print(f"Wrote {name}: {description}")
    return 0
