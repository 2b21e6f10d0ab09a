"""exact_mba batch"""

import argparse
import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from exact_mba.base.errors import InputError
from exact_mba.base.files import require_writable, write_whole
from exact_mba.base.names import printable, shortened
from exact_mba.cli import arguments
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.cli.terminal import complain, progress_line

if TYPE_CHECKING:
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
        "and still matches its input is kept",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler")
    parser.add_argument("--certify", action="store_true", help="implied: every input is certified")
    parser.add_argument("--json", action="store_true", help="print one JSON object an input")
    arguments.add_effort_options(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    import json

    from exact_mba.batch import folder as batch_folder
    from exact_mba.batch.task import Result, Task, certify
    from exact_mba.batch.workers import WorkerLost, mapped
    from exact_mba.cli.claims import claims_json
    from exact_mba.reading.sources.files import read_raw

    options, settings = options_from(args), arguments.settings_from(args)
    # A file that is named twice is solved once.
    sources: list[str] = list({os.path.normpath(name): name for name in args.inputs}.values())
    name_of = dict(zip(sources, batch_folder.certificate_names(sources), strict=True))
    _prepare(
        args.out, [*name_of.values(), batch_folder.SUMMARY], [*map(Path, sources), *options.paths()]
    )
    side_files = {str(path): read_raw(path) for path in options.paths()}
    outdated = batch_folder.made_with_other_effort(args.out, settings)
    workers = _workers(args, len(sources))

    def job(source: str) -> Result:
        path = args.out / name_of[source]
        try:
            reusable = path.is_file() and batch_folder.cell(path.name) not in outdated
            files = side_files | {source: read_raw(source)}
            task = Task(source, options, files, settings, read_raw(path) if reusable else None)
            result = workers.call(certify, task)
            if result.certificate:
                write_whole({path: result.certificate})
        except (InputError, WorkerLost) as error:
            return Result(error=str(error))
        return result

    rows, lines = [], []
    with progress_line() as progress, mapped(workers, job, sources) as results:
        progress("solving", f"0 of {len(sources):,} done")
        for source, result in zip(sources, results, strict=True):
            row = batch_folder.summary_row(source, name_of[source], result, settings)
            rows.append(row)
            progress("solving", f"{len(rows):,} of {len(sources):,} done")
            for kind, message in [
                ("error", result.error),
                *(("warning", w) for w in result.warnings),
            ]:
                if message:
                    complain(message if source in message else f"{source}: {message}", kind)
            outcome = claims_json(result.claims) if result.claims else {"error": result.error}
            named = {key: row[key] for key in ("input", "status", "certificate") if key in row}
            lines.append(json.dumps(named | outcome))
    write_whole({args.out / batch_folder.SUMMARY: batch_folder.summary_bytes(rows)})
    print(*(lines if args.json else _table(rows, args.out / batch_folder.SUMMARY)), sep="\n")
    return 2 if any(row["status"] == "failed" for row in rows) else 0


def _prepare(folder: Path, names: list[str], inputs: list[Path]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{printable(str(folder))}: cannot be made: {error.strerror}") from None
    require_writable([folder / name for name in names], inputs)


def _workers(args: argparse.Namespace, inputs: int) -> "Workers":
    from exact_mba.batch.workers import ClusterWorkers, LocalWorkers, cores

    if args.scheduler is not None:
        cluster = ClusterWorkers(args.scheduler)
        if not cluster.threads:
            complain("the scheduler has no workers yet; waiting for one", "warning")
        return cluster
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}, but must be 1 or more")
    return LocalWorkers(min(args.jobs or cores(), inputs))


def _table(rows: list[dict[str, str]], summary: Path) -> list[str]:
    columns = ("input", "status", "value", "bound", "proved_share")
    cells = [list(columns), *([shortened(row.get(c, "")) for c in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
    statuses = Counter(row["status"] for row in rows)
    totals = ", ".join(f"{statuses[s]:,} {s}" for s in ("solved", "skipped", "failed"))
    return [*lines, "", f"{totals}. The table is in {printable(str(summary))}."]
