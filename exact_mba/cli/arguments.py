"""The options that several commands share."""

import argparse
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable
from exact_mba.solver.settings import OPTIMAL_SECONDS, Settings, to_gap

DEFAULT_CERTIFICATE = Path("certificate.json")


def add_effort_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("effort")
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="go on improving for this long after the rounding; Ctrl-C keeps the best so far",
    )
    group.add_argument(
        "--optimal",
        action="store_true",
        help="also tighten the bound, until it meets the value or the time limit "
        f"({OPTIMAL_SECONDS:.0f} s unless given) ends",
    )
    group.add_argument(
        "--gap",
        metavar="SHARE",
        help="like --optimal, but stop once the value is proved to be within this share of the "
        "bound, such as 0.001 or 0.1%%",
    )
    group.add_argument(
        "--plain",
        action="store_true",
        help="the published algorithm alone: guarantee 3/4, no improvement, no tighter bound",
    )
    group.add_argument(
        "--no-guide",
        action="store_true",
        help="solve the LP without a start from floating point (slower, same LP bound)",
    )


def settings_from(args: argparse.Namespace) -> Settings:
    return Settings(
        args.plain,
        not args.no_guide,
        args.optimal,
        args.time_limit,
        to_gap(args.gap),
        keeps_best=True,
    )


def add_result_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--certify", action="store_true", help=f"check and write {DEFAULT_CERTIFICATE}"
    )
    parser.add_argument(
        "--certificate",
        type=Path,
        metavar="FILE",
        help="like --certify, under this name; a name that ends in .gz is compressed",
    )
    parser.add_argument(
        "--record",
        type=Path,
        metavar="FILE.zip",
        help="write all that an auditor needs: inputs, certificate, awards, bills and notices",
    )
    parser.add_argument(
        "--awards",
        type=Path,
        metavar="FILE",
        help="write every offer with its award, price and reason, as .csv or .xlsx",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def require_suffix(option: str, path: Path | None, *suffixes: str) -> None:
    if path and path.suffix.lower() not in suffixes:
        choices = " or ".join(filter(None, [", ".join(suffixes[:-1]), suffixes[-1]]))
        raise InputError(f"{option} {printable(str(path))}: the name must end in {choices}")


def add_seed_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        metavar="TEXT",
        help="under priority, the text that fixes the draw; it must be settled in public, after "
        "the bids are in",
    )


def add_work_limit_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-work-limit",
        dest="work_limit",
        action="store_false",
        help="verify a certificate however much time and memory that takes",
    )


def certificate_path(args: argparse.Namespace) -> Path | None:
    path: Path | None = args.certificate
    return path or (DEFAULT_CERTIFICATE if args.certify else None)


def files_among(*names: str) -> list[Path]:
    """Standard input may be redirected from a file, which must not be overwritten either."""
    return [Path("/dev/stdin" if name == "-" else name) for name in names]
