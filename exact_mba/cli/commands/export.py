"""exact_mba export"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import counted, printable
from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.terminal import progress_line

if TYPE_CHECKING:
    from exact_mba.certifying.verified import Verified

SUMMARY = "write the bills (.csv, .xlsx), the integer program (.mps) or a proof (.vipr)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificate", metavar="CERTIFICATE", help="or a record; it is verified first"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="FILE.csv or FILE.xlsx for the bills, FILE.mps for a solver, or FILE.vipr for a VIPR "
        "checker",
    )
    parser.add_argument(
        "--minimise",
        action="store_true",
        help="write the .mps with its objective negated, as CBC and GLPK need",
    )
    add_work_limit_option(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba.cli.opening import open_file
    from exact_mba.export.tables import TABLE_SUFFIXES

    name, suffix = printable(str(args.output)), args.output.suffix.lower()
    if suffix not in (".mps", ".vipr", *TABLE_SUFFIXES):
        raise InputError(f"-o {name}: the name must end in .mps, .vipr, .csv or .xlsx")
    if args.minimise and suffix != ".mps":
        raise InputError(f"--minimise is for an .mps file, and -o is {name}")
    require_writable([args.output], [Path(args.certificate)])
    with progress_line() as progress:
        progress("checking the certificate", "")
        verified = open_file(args.certificate, args.work_limit).verified
        progress("writing", name)
        data, description = _content(verified, suffix, args.minimise)
        write_whole({args.output: data})
    print(f"Wrote {name}: {description}")
    return 0


def _content(verified: "Verified", suffix: str, minimise: bool) -> tuple[bytes, str]:
    from exact_mba.base.decimals import Money
    from exact_mba.export.bills import bills_bytes
    from exact_mba.export.mps import mps
    from exact_mba.export.vipr import vipr

    if suffix == ".mps":
        return mps(verified, minimise)
    if suffix == ".vipr":
        return vipr(verified)
    verified.require_room(verified.repeated_names(), "the names in the bills")
    agents = counted(len(verified.allocation), "agent")
    total = Money.of(verified.ledger).brief(verified.appraisal.proceeds)
    data = bills_bytes(verified, suffix)
    return data, f"the bills of {agents}, which add up to {total}."
