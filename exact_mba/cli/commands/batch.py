"""exact_mba batch"""

import argparse
import json
import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from exact_mba.base.errors import InputError
from exact_mba.base.files import expanded, require_writable, write_whole
from exact_mba.base.names import printable, shortened
from exact_mba.certifying.claims import claims_json
from exact_mba.cli import arguments
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import complain, progress_line

if TYPE_CHECKING:
    from exact_mba.batch.task import Result
    from exact_mba.batch.workers import Workers

SUMMARY = "solve and certify many inputs, on this machine's cores or on a Dask cluster"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="the files of bids")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="where each NAME.certificate.json and summary.csv go; a certificate that is there "
        "and still matches its input, the effort and the seed is kept",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler")
    parser.add_argument("--certify", action="store_true", help="implied: every input is certified")
    parser.add_argument("--json", action="store_true", help="print one JSON object an input")
    arguments.add_seed_option(parser)
    arguments.add_work_limit_option(parser)
    arguments.add_effort_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba.batch import folder
    from exact_mba.batch.efforts import JOURNAL, effort_of
    from exact_mba.batch.running import results_of
    from exact_mba.batch.task import orders_of

    options, settings = options_from(args), arguments.settings_from(args)
    # A file that is named twice is solved once.
    sources = list({os.path.normpath(name): name for name in expanded(args.inputs)}.values())
    name_of = dict(zip(sources, folder.certificate_names(sources), strict=True))
    inputs = [*map(Path, sources), *options.paths()]
    _prepare(args.out, [*name_of.values(), folder.SUMMARY, JOURNAL], inputs)
    orders = orders_of(options, settings, args.work_limit, args.seed)
    work = results_of(name_of, args.out, orders, _workers(args, len(sources)))

    rows, lines = [], []
    with progress_line() as progress, work as results:
        progress("solving", f"0 of {len(sources):,} done")
        for source, result in zip(sources, results, strict=True):
            row = folder.summary_row(source, name_of[source], result, effort_of(settings))
            rows.append(row)
            progress("solving", f"{len(rows):,} of {len(sources):,} done")
            _show_messages(source, result)
            outcome = claims_json(result.claims) if result.claims else {"error": result.error}
            named = {key: row[key] for key in ("input", "status", "certificate") if key in row}
            lines.append(json.dumps(named | outcome | {"warnings": result.warnings}))
    write_whole({args.out / folder.SUMMARY: folder.summary_bytes(rows)})
    print(*(lines if args.json else _table(rows, args.out / folder.SUMMARY)), sep="\n")
    return 2 if any(row["status"] == "failed" for row in rows) else 0


def _show_messages(source: str, result: "Result") -> None:
    for kind, message in [("error", result.error), *(("warning", w) for w in result.warnings)]:
        if message:
            complain(message if source in message else f"{source}: {message}", kind)


def _prepare(folder: Path, names: list[str], inputs: list[Path]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{printable(str(folder))}: cannot be made: {error.strerror}") from None
    require_writable([folder / name for name in names], inputs)


def _workers(args: argparse.Namespace, inputs: int) -> "Workers":
    from exact_mba.base.second_process import cores
    from exact_mba.batch.cluster import ClusterWorkers
    from exact_mba.batch.workers import LocalWorkers

    if args.scheduler is not None:
        cluster = ClusterWorkers(args.scheduler)
        if not cluster.threads:
            complain("the scheduler has no workers yet; waiting for one", "warning")
        return cluster
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}, but must be 1 or more")
    return LocalWorkers(min(args.jobs or cores(), inputs))


def _is_rounded_apart(row: dict[str, str]) -> bool:
    return row.get("optimal") == "yes" and row["value"] != row["bound"]


def _table(rows: list[dict[str, str]], summary: Path) -> list[str]:
    columns = ("input", "status", "value", "bound", "proved_share")
    shown = [row | {"bound": "= value"} if _is_rounded_apart(row) else row for row in rows]
    cells = [list(columns), *([shortened(row.get(c, "")) for c in columns] for row in shown)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
    statuses = Counter(row["status"] for row in rows)
    totals = ", ".join(f"{statuses[s]:,} {s}" for s in ("solved", "skipped", "failed"))
    return [*lines, "", f"{totals}. The table is in {printable(str(summary))}."]
