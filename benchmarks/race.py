"""Race `--optimal` to the proved optimum of small sales, against SCIP's exact mode and HiGHS.

Our time is that of reading, solving, and writing and checking the certificate, in this process.
The peers get the program that `export` writes, and only their solving is timed. SCIP writes a
certificate, and HiGHS has none. A run that stays open counts with the whole time limit.
"""

import argparse
import shutil
import tempfile
import time
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from peers import Answer, highs_search, scip_exact
from running import EXACT_MBA, instance_file, print_heading, print_row, run

from exact_mba import read_instance, solve

SHAPES = (
    *("uniform 10x50", "saturated 8x20", "correlated 8x25", "equal 8x25", "lumpy 30x50"),
    *("adwords 8x20", "adwords 8x20 --degree 4", "crowd 30x5", "exchange 6x60", "grid 9x25"),
    *("dense 6x20", "schedules 12x20", "schedules 6x10 --degree 4", "chain 40x0", "gap 40x0"),
    "lumpy 60x100",
)
SALES = [f"{shape}{budgets}" for shape in SHAPES for budgets in ("", " --hard")]
RULED = [
    f"{shape} --rules {kinds}"
    for shape in ("uniform 8x25", "lumpy 20x30", "adwords 8x20", "crowd 20x4")
    for kinds in ("caps", "groups", "caps groups no-budgets")
]
RULED += [
    f"schedules {size} --rules minimums{more}"
    for size in ("6x10", "10x15")
    for more in ("", " no-budgets", " caps", " groups no-budgets")
]
# SCIP counts in hundredths of a second, so no time is taken for less.
SHORTEST = 0.01


def ours(sale: Path, certificate: Path, seconds: float) -> Answer:
    started = time.perf_counter()
    solution = solve(read_instance(sale), optimal=True, time_limit=seconds)
    solution.write_certificate(certificate)
    return Answer(int(solution.value), solution.optimal, time.perf_counter() - started, 0)


def cells(answer: Answer) -> tuple[str, float | str]:
    return f"{answer.value or 0:,}", answer.seconds if answer.closed else "open"


def summarise(results: dict[str, list[Answer]], limit: float) -> None:
    def seconds(answer: Answer) -> float:
        return max(answer.seconds, SHORTEST) if answer.closed else limit

    mine = results.pop("ours")
    print(f"\nWe prove {sum(answer.closed for answer in mine)} of {len(mine)}.")
    print_heading(
        *("peer", "it proves", "of those, we prove", "factor", "within that, plus 1 s"),
        *("our speed on those", "our speed on all", "our value is lower"),
    )
    for peer, theirs in results.items():
        pairs, factor = list(zip(mine, theirs, strict=True)), 2 if peer == "SCIP exact" else 3
        closed = [(a, b) for a, b in pairs if b.closed]
        proved = [(a, b) for a, b in closed if a.closed]
        in_time = sum(a.seconds <= factor * b.seconds + 1 for a, b in proved)
        speeds = (
            geometric_mean([seconds(b) / seconds(a) for a, b in some] or [1])
            for some in (closed, pairs)
        )
        lower = sum(a.value < (b.value or 0) for a, b in pairs)
        print_row(peer, len(closed), len(proved), factor, in_time, *speeds, lower)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", nargs="*", metavar="'FAMILY SIZE'")
    parser.add_argument("--rules", action="store_true", help="the sales with rules")
    parser.add_argument("--seconds", type=float, default=10, help="for each solver and sale")
    parser.add_argument(
        "--seeds", type=int, nargs="+", default=[101, 103, 104], help="none was used in tuning"
    )
    parser.add_argument("--scip", default=shutil.which("scip"), help="left out if there is none")
    parser.add_argument("--no-highs", action="store_true")
    args = parser.parse_args()
    peers = (
        {"SCIP exact": lambda model: scip_exact(args.scip, model, args.seconds)}
        if args.scip
        else {}
    )
    if not args.no_highs:
        peers["HiGHS"] = lambda model: highs_search(model, args.seconds)
    results: dict[str, list[Answer]] = {name: [] for name in ("ours", *peers)}
    print_heading("sale", "seed", *(text for name in results for text in (name, "s")))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        certificate, model = folder / "certificate.json", folder / "model.mps"
        # The first sale would otherwise pay for the imports.
        ours(instance_file(folder, "lumpy 9x12", 1), certificate, 1)
        for seed, sale in product(args.seeds, args.sales or (RULED if args.rules else SALES)):
            path = instance_file(folder, sale, seed)
            results["ours"].append(ours(path, certificate, args.seconds))
            run(*EXACT_MBA, "export", certificate, "-o", model)
            for peer, search in peers.items():
                results[peer].append(search(model))
            row = (cell for answers in results.values() for cell in cells(answers[-1]))
            print_row(sale, seed, *row)
    summarise(results, args.seconds)


if __name__ == "__main__":
    main()
