"""python -m checker CERTIFICATE..."""

import argparse
import gc
import io
import sys

from checker import CheckError, Rejected, check
from checker.errors import printable
from checker.verdict import INSIDE, verdict


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m checker",
        description="Verify exact_mba certificates.",
        epilog="Exit status: 0 all are verified, 1 a claim is false, 2 a file is malformed.",
    )
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE")
    status = 0
    for path in parser.parse_args().certificates:
        try:
            claims = check(path)
        except CheckError as error:
            outcome = "REJECTED" if isinstance(error, Rejected) else "NOT CHECKED"
            print(f"{printable(path)}: {outcome}: {error}", file=sys.stderr)
            status = max(status, error.status)
        else:
            print(f"{printable(path)}: VERIFIED", *verdict(claims), INSIDE, sep="\n  ")
    return status


if __name__ == "__main__":
    gc.disable()  # checking makes no cycles, and searching for them doubles its time
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main())
