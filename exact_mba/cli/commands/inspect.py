"""exact_mba inspect"""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import printable, quoted, shortened
from exact_mba.cli import arguments
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import progress_line

if TYPE_CHECKING:
    from exact_mba.model.ledger import Ledger
    from exact_mba.reading.instances import Reading

SUMMARY = "read an input without solving it: its columns, counts, totals and fingerprint"

_LINES_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="the bids; - is standard input")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE.json", help="write the instance as it was read"
    )
    parser.add_argument(
        "--save-plan", type=Path, metavar="FILE.toml", help="write how it was read, for --plan"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba.model.instance import canonical_of
    from exact_mba.reading.instances import load
    from exact_mba.reading.plan_text import plan_text

    options, output = options_from(args), args.output
    if output and output.suffix.lower() != ".json":
        raise InputError(f"-o {printable(str(output))}: the name must end in .json")
    if args.save_plan and args.save_plan.suffix.lower() != ".toml":
        raise InputError(
            f"--save-plan {printable(str(args.save_plan))}: the name must end in .toml"
        )
    # A plan may be amended in its place.
    inputs = [*arguments.files_among(args.input), *options.files().values()]
    require_writable([path for path in (output, args.save_plan) if path], inputs)
    with progress_line() as progress:
        progress("reading", "")
        reading = load(args.input, options)
        ledger, text, fingerprint = canonical_of(reading.instance)
        contents = {output: f"{text}\n".encode()} if output else {}
        if args.save_plan:
            contents[args.save_plan] = plan_text(reading.plan, reading.doubts).encode()
        write_whole(contents)
    if args.json:
        print(json.dumps(_as_json(reading, ledger, fingerprint)))
    else:
        print("\n".join(_lines(args, reading, ledger, fingerprint)))
    return 0


def _as_json(reading: "Reading", ledger: "Ledger", fingerprint: str) -> dict[str, object]:
    from exact_mba.base.amounts import exact_text
    from exact_mba.reading import figures

    return {
        "fingerprint": fingerprint,
        "warnings": reading.warnings,
        "notes": reading.notes,
        "columns": [column._asdict() | {"role": column.role or None} for column in reading.columns],
        "left_out": [f"{part.source}: {part.what}" for part in reading.left_out],
        "rows_left_out": figures.reasons(reading),
        "counts": figures.counts(ledger),
        "totals": {name: exact_text(total) for name, total in figures.totals(ledger).items()},
    }


def _lines(
    args: argparse.Namespace, reading: "Reading", ledger: "Ledger", fingerprint: str
) -> list[str]:
    from exact_mba.cli.summary import aligned, reading_lines
    from exact_mba.reading import figures

    lines = reading_lines(args.input, reading)
    for table in dict.fromkeys(column.table for column in reading.columns):
        own = [column for column in reading.columns if column.table == table]
        rows = [(f"  {c.position} {quoted(c.header)}", c.role or "left out") for c in own]
        lines += ["", f"Columns of {table}", *_page(aligned(rows))]
    if reading.left_out:
        parts = [f"  {part.source}: {part.what}" for part in reading.left_out]
        lines += ["", "Left out", *_page(parts)]
    if reasons := figures.reasons(reading):
        rows = [(f"  {shortened(reason)}", f"{size:,}") for reason, size in reasons.items()]
        lines += ["", "Rows that do not count", *_page(aligned(rows))]
    rows = figures.rows(ledger)
    rows += [("Warnings", str(len(reading.warnings))), ("Fingerprint", fingerprint)]
    if args.output:
        rows.append(("Instance", printable(str(args.output))))
    if args.save_plan:
        rows.append(("Plan", printable(str(args.save_plan))))
    return [*lines, "", *aligned(rows)]


def _page(lines: list[str]) -> list[str]:
    more = len(lines) - _LINES_SHOWN
    return lines if more <= 0 else [*lines[:_LINES_SHOWN], f"  and {more:,} more; --json has all"]
