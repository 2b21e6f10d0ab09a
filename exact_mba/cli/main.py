"""The `exact_mba` command: its subcommands, and how every one of them ends."""

import argparse
import gc
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from exact_mba.base.errors import InputError, InputWarning, SelfCheckError, ShadowedError, fault_of
from exact_mba.base.names import printable
from exact_mba.base.shadowing import require_own_checker
from exact_mba.base.version import VERSION
from exact_mba.cli import process
from exact_mba.cli.terminal import complain, show_warning, tell

# Each is a module of cli/commands, with SUMMARY, add_arguments and run.
COMMANDS = (
    "inspect",
    "solve",
    "check",
    "audit",
    "explain",
    "report",
    "diff",
    "export",
    "batch",
    "app",
)
FAILED, INTERRUPTED, PIPE_CLOSED, TERMINATED = 2, 130, 141, 143

EPILOG = """\
to begin:
  exact_mba solve bids.csv --certify     allocate, and write certificate.json
  exact_mba check certificate.json       verify it
  exact_mba app                          do both on a page in your browser

exit status:
  0  done; for check, every certificate was verified in full
  1  a claim is false: a certificate is rejected, or an audited allocation is infeasible
  2  any other failure: wrong usage, or a file that is unreadable, malformed or past a limit
"""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if re.match("unrecognized arguments: [^-]", message):
            message += "; a table of budgets or supply follows --budgets or --supply"
        super().error(printable(message))


def build_parser(names: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    parser = Parser(
        prog="exact_mba",
        description="Hand items to agents with budgets, and prove how good the allocation is.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"exact_mba {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in names:
        module = import_module(f"exact_mba.cli.commands.{name}")
        summary = module.SUMMARY
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status. Python's own for an exception is 1, which here says that a claim is false,
    so none gets past."""
    try:
        with process.named_output():
            return _run_command(sys.argv[1:] if argv is None else argv)
    except process.Terminated:
        tell("terminated")
        return TERMINATED
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except (InputError, ShadowedError) as error:
        complain(str(error))
    except SelfCheckError as error:
        complain(f"{error}\nNothing was written. This is a bug; please report it with the input.")
    except MemoryError:
        complain("there is not enough memory for this input")
    except OSError as error:
        complain(printable(str(error)))
    except SystemExit:
        raise
    except BaseException as error:
        complain(fault_of(error))
    return FAILED


def _run_command(argv: Sequence[str]) -> int:
    require_own_checker()
    # Only the chosen command is imported, since the start decides the time of a small input.
    chosen = [name for name in COMMANDS if name in argv[:1]]
    args = build_parser(chosen or COMMANDS).parse_args(argv)
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show_warning
        try:
            status: int = args.run(args)
        except Exception as error:
            from checker import CheckError

            if not isinstance(error, CheckError):
                raise
            complain(str(error))
            return error.status
    return status


def run() -> NoReturn:
    """`main`, with the settings that suit a process of its own."""
    # No BLAS routine is used, and starting its threads takes longer than a small solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Large inputs are millions of objects with no cycles among them.
    gc.set_threshold(5_000_000)
    process.prepare()
    try:
        sys.exit(main())
    finally:
        process.finish()
        gc.freeze()
