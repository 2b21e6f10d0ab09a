"""Measure what the search promises: time limits, growth with the size, and the same bytes."""

import argparse
import json
import os
import random
import tempfile
from pathlib import Path

from running import EXACT_MBA, instance_file, print_heading, print_row, run

from exact_mba import Instance, solve

TIMED = (
    *("lumpy 150x250 --hard", "schedules 12x20", "uniform 10x50 --hard", "adwords S"),
    *("identical S", "crowd S --rules groups", "uniform M", "uniform M --rules caps"),
)


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**MISS**"


def many_copies(rng: random.Random) -> dict[str, object]:
    """A few agents, who could together buy about all of up to 10^12 copies of a few items."""
    agents, items, copies = rng.randint(2, 5), rng.randint(1, 3), 10 ** rng.randint(2, 12)
    share = 700 * copies * items // agents
    return {
        "budgets": {f"a{i}": rng.randint(share // 2, share * 3 // 2) for i in range(agents)},
        "bids": {
            f"a{i}": {f"i{j}": rng.randint(500, 999) for j in range(items)} for i in range(agents)
        },
        "supply": {f"i{j}": copies for j in range(items)},
        "hard_budgets": rng.random() < 0.5,
    }


def limits(folder: Path, args: argparse.Namespace) -> None:
    """A timed run ends within its limit, plus a tenth, plus the time of `--plain`."""
    print_heading("sale", "`--plain`, s", f"`--optimal --time-limit {args.seconds}`, s", "aim")
    for name in TIMED:
        command = *EXACT_MBA, "solve", instance_file(folder, name, args.seed), "--certify"
        # A sale with rules has no `--plain`, so a search of no time stands in for it.
        least = run(*command, *(["--time-limit", 0] if "--rules" in name else ["--plain"])).seconds
        seconds = run(*command, "--optimal", "--time-limit", args.seconds).seconds
        print_row(name, least, seconds, verdict(seconds <= 1.1 * args.seconds + least))


def growth(folder: Path, args: argparse.Namespace) -> None:
    """Ten times the bids take at most 13 times as long, with the certificate's check."""
    print_heading("family", "effort", "S, s", "M, s", "ratio", "aim")
    for family in "identical", "line":
        paths = [instance_file(folder, f"{family} {size}", args.seed) for size in "SM"]
        for effort in ["--plain"], []:
            small, large = (
                run(*EXACT_MBA, "solve", p, "--certify", *effort).seconds for p in paths
            )
            name = "`--plain`" if effort else "default"
            print_row(family, name, small, large, large / small, verdict(large <= 13 * small))


def orders(folder: Path, args: argparse.Namespace) -> None:
    """The certificate's bytes, with the keys in another order and with one core."""
    print_heading("sale", "effort", "same bytes")
    rng, certificate = random.Random(args.seed), folder / "certificate.json"

    def shuffled(pairs: list[tuple[str, object]]) -> dict[str, object]:
        return dict(rng.sample(pairs, len(pairs)))

    def solved(path: Path, effort: str) -> bytes:
        run(*EXACT_MBA, "solve", path, *effort.split(), "--certificate", certificate)
        return certificate.read_bytes()

    efforts = {"schedules S --hard": "", "crowd S": "", "schedules S --rules minimums caps": ""}
    for name, effort in (
        efforts | {"lumpy 150x250": "--optimal", "uniform S": "--gap 0.05%"}
    ).items():
        path, cores = instance_file(folder, name, args.seed), os.sched_getaffinity(0)
        first = solved(path, effort)
        path.write_text(json.dumps(json.loads(path.read_text(), object_pairs_hook=shuffled)))
        os.sched_setaffinity(0, [min(cores)])
        is_same = solved(path, effort) == first
        os.sched_setaffinity(0, cores)
        print_row(name, f"`{effort}`" if effort else "default", verdict(is_same))


def repeats(folder: Path, args: argparse.Namespace) -> None:
    """Runs of the default on sales whose numbers are too long for HiGHS to be sure of."""
    rng, certificate, same, proved = random.Random(args.seed), folder / "certificate.json", 0, 0
    for _ in range(args.sales):
        sale, texts = many_copies(rng), set()
        for _ in range(args.runs):
            (solution := solve(Instance(**sale))).write_certificate(certificate)
            texts.add(certificate.read_bytes())
        same, proved = same + (len(texts) == 1), proved + solution.optimal
    print_heading("sales with up to 10^12 copies", "runs of each", "same bytes", "proved", "aim")
    print_row(args.sales, args.runs, same, proved, verdict(same == args.sales))


TABLES = {table.__name__: table for table in (limits, growth, orders, repeats)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--seed", type=int, default=101, help="the search was not tuned on 101")
    parser.add_argument("--seconds", type=int, default=5, help="the time limit")
    parser.add_argument("--sales", type=int, default=100, help="how many are repeated")
    parser.add_argument("--runs", type=int, default=10, help="how often each is repeated")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in args.tables:
            TABLES[name](Path(folder), args)


if __name__ == "__main__":
    main()
