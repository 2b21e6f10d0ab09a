"""Switch off each method of the search in turn, and show what the result loses.

Without arguments, each method is tried on a sale that needs it. --all tries every method on the
families, on small sales, under rules and on the public data, which takes hours. At the default
effort the figures do not depend on the machine.
"""

import argparse
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

import race
from quality import FAMILIES, PUBLIC, RULED, money, public_sale
from running import instance_file, print_heading, print_row

from exact_mba import Instance, pipeline
from exact_mba.cli.inputs import add_input_options, options_from
from exact_mba.reading.instances import load
from exact_mba.solver.settings import Settings

# For each method, a sale that needs it.
NEEDED_BY = {
    "messages": "lumpy S",
    "chains": "dense S --hard",
    "plain LP": "schedules 6x10 --degree 4",
    "knapsacks": "lumpy 30x50",
    "linear dives": "schedules S --rules minimums",
    "bundle dives": "AdWords",
    "regions": "schedules S --rules minimums",
    "second core": "schedules 12x20",
}
TIMED = "regions", "second core"
ALL = [f"{family} S{budgets}" for family in FAMILIES for budgets in ("", " --hard")]
ALL += [*race.SALES, *RULED, *PUBLIC]


def read(words: list[object]) -> Instance:
    parser = argparse.ArgumentParser()
    parser.add_argument("input", type=Path)
    add_input_options(parser)
    args = parser.parse_args(map(str, words))
    with warnings.catch_warnings(action="ignore"):
        return load(args.input, options_from(args)).instance


def result(sale: Instance, seconds: float | None, *without: str) -> tuple[Fraction, Fraction]:
    outcome = pipeline.run(sale, Settings(time_limit=seconds, without=frozenset(without)))
    return Fraction(str(outcome.value)), Fraction(str(outcome.bound))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", nargs="*", metavar="SALE", help="such as 'lumpy S' or AdWords")
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--methods", nargs="+", choices=NEEDED_BY, default=NEEDED_BY)
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="as for quality.py")
    parser.add_argument("--seconds", type=float, default=10, help="for methods that need a limit")
    parser.add_argument("--seed", type=int, default=101, help="the search was not tuned on 101")
    args = parser.parse_args()
    names = ALL if args.all else args.sales
    rows = [(m, name) for m in args.methods for name in names or [NEEDED_BY[m]]]
    print_heading("method", "sale", "effort", "value", "without it", "proved gap", "without it")
    whole: dict[tuple[str, float | None], tuple[Fraction, Fraction]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for method, name in rows:
            if name not in PUBLIC:
                sale = read([instance_file(Path(folder), name, args.seed)])
            elif args.data:
                sale = read(public_sale(name, args.data))
            else:
                continue
            seconds = args.seconds if method in TIMED else None
            if (name, seconds) not in whole:
                whole[name, seconds] = result(sale, seconds)
            both = whole[name, seconds], result(sale, seconds, method)
            values, gaps = [money(v) for v, _ in both], [money(b - v) for v, b in both]
            print_row(method, name, f"{seconds:g} s" if seconds else "default", *values, *gaps)


if __name__ == "__main__":
    main()
