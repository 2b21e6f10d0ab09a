"""The `exact_mba` command: its subcommands, and how every one of them ends."""

import argparse
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from checker import CheckError
from exact_mba.base.errors import InputError, InputWarning, SelfCheckError
from exact_mba.base.names import printable
from exact_mba.base.version import VERSION
from exact_mba.cli.commands import audit, batch, check, explain, export, report, solve
from exact_mba.cli.terminal import complain, show_warning

COMMANDS = {
    "solve": solve,
    "check": check,
    "audit": audit,
    "explain": explain,
    "report": report,
    "export": export,
    "batch": batch,
}
INTERRUPTED, PIPE_CLOSED = 130, 141

EPILOG = """\
to begin:
  exact_mba solve bids.csv --certify     allocate, and write certificate.json
  exact_mba check certificate.json       verify it

exit status:
  0  done; for check, every certificate was verified in full
  1  a claim is false: a certificate is rejected, or an audited allocation is infeasible
  2  wrong usage, or a file that is unreadable, malformed or past a limit
"""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if re.match("unrecognized arguments: [^-]", message):
            message += "; a table of budgets or supply follows --budgets or --supply"
        super().error(printable(message))


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="exact_mba",
        description="Hand items to agents with budgets, and prove how good the allocation is.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"exact_mba {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        summary = module.SUMMARY
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show_warning
            status: int = args.run(args)
        sys.stdout.flush()
    except CheckError as error:
        complain(str(error))
        return error.status
    except InputError as error:
        complain(str(error))
        return 2
    except SelfCheckError as error:
        complain(f"{error}\nNothing was written. This is a bug; please report it with the input.")
        return 1
    except MemoryError:
        complain("there is not enough memory for this input")
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as error:
        complain(printable(str(error)))
        return 2
    return status


def run() -> NoReturn:
    """`main`, with the settings that suit a process of its own."""
    # No BLAS routine is used, and starting its threads takes longer than a small solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Large inputs are millions of objects with no cycles among them.
    gc.set_threshold(5_000_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = main()
    try:
        sys.stdout.flush()
    except OSError:
        # Python would try the flush again on its way out, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()
    sys.exit(status)
