"""python -m checker CERTIFICATE..."""

import argparse
import contextlib
import gc
import os
import sys
from typing import TextIO

from checker import CheckError, Rejected, check
from checker.errors import printable
from checker.verdict import INSIDE, verdict


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m checker",
        description="Verify exact_mba certificates.",
        epilog="Exit status: 0 all are verified, 1 a claim is false, 2 a file was not checked.",
    )
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE")
    parser.add_argument(
        "--no-work-limit", action="store_true", help="take any time and memory that a file needs"
    )
    args, status = parser.parse_args(), 0
    for path in args.certificates:
        try:
            lines = verdict(check(path, work_limit=not args.no_work_limit))
        except Exception as error:  # left to Python, a fault of ours would exit with 1 too
            false = isinstance(error, Rejected)
            reason = error if isinstance(error, CheckError) else f"the checker failed: {error!r}"
            say(
                sys.stderr, f"{printable(path)}: {'REJECTED' if false else 'NOT CHECKED'}: {reason}"
            )
            status = max(status, 1 if false else 2)
        else:
            say(sys.stdout, "\n  ".join([f"{printable(path)}: VERIFIED", *lines, INSIDE]))
    return status


def say(stream: TextIO | None, text: str) -> None:
    """The exit status is the verdict, even if the stream is closed, full or without Unicode."""
    if stream:
        text = text.encode(stream.encoding, "backslashreplace").decode(stream.encoding)
        with contextlib.suppress(OSError):
            print(text, file=stream, flush=True)


if __name__ == "__main__":
    gc.disable()
    # All is flushed that can be. Python would try again, and turn a failure into another status.
    os._exit(main())
