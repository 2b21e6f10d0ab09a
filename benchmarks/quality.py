"""Measure the values and the bounds that the search reaches, and mark each miss of an aim.

Our times are those of the whole process, with the certificate and its check. HiGHS gets the program
that `export` writes. Its allocation is valued again exactly, but under rules its word is taken. It
does not run where our value is proved optimal. The rows on public data need --data, a folder of the
sets in docs/performance.md.
"""

import argparse
import json
import random
import re
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from statistics import median
from typing import NamedTuple

import make_instance
from peers import highs_search
from running import EXACT_MBA, HERE, instance_file, print_heading, print_row, run

from exact_mba import read_instance, solve
from exact_mba.certifying.verified import verified_from
from exact_mba.export.program import Program
from exact_mba.model.allocation import appraise, violations

RANDOM = "uniform saturated correlated equal adwords lumpy crowd exchange grid dense schedules"
FAMILIES = [*RANDOM.split(), "chain", "gap"]
RULED = [
    f"{family} S --rules {kinds}"
    for family in ("uniform", "correlated", "adwords", "lumpy", "crowd", "dense", "schedules")
    for kinds in ("caps", "groups", "caps groups", "caps no-budgets", "groups no-budgets")
]
RULED += [
    f"schedules S --rules minimums{more}"
    for more in ("", " no-budgets", " caps", " groups", " caps groups", " caps groups no-budgets")
]
EXAMPLES = HERE.parent / "certificates"

# Words with a slash are files in the data folder.
SWISS = (
    "swiss-quota/setofbids.csv --budgets swiss-quota/budgets.csv "
    "--columns agent=bidder,item=auction,bid=pb,quantity=qb,supply=quotatot"
)
COURSES = (
    "courses/bids.csv --columns agent=student,item=course,bid=points "
    "--supply courses/seats.csv --max-copies 1 --budgets"
)
TIMBER = (
    "timber/offers.csv --supply timber/products.csv --reserves timber/products.csv --columns "
    "agent=nip,item=productNumber,supply=volume,reserve=startingPriceSingle --unit 0.01 "
    "--multiples whole --budgets unlimited"
)
PUBLIC = {
    "AdWords": "adwords/bidder_dataset.csv --queries adwords/queries.txt",
    **{f"Duke ds{k}": f"duke/ds{k}.json" for k in range(4)},
    "two tables": "two-tables/bids.csv --budgets two-tables/budgets.csv",
    "household": "household/household_items_understood.csv --budgets 100 --supply 60",
    "Swiss": SWISS,
    "courses, 1000": f"{COURSES} 1000",
    "courses, 500": f"{COURSES} 500",
}
PUBLIC |= {f"{name}, hard": f"{words} --hard-budgets" for name, words in PUBLIC.items()}
PUBLIC |= {"courses, 1000, cap": f"{COURSES} 1000 --max-per-agent 3", "timber": TIMBER}
PUBLIC |= {"timber, cap": f"{TIMBER} --max-per-agent 5%"}
PUBLIC |= {name: f"bin-packing/{name}.csv --hard-budgets" for name in ("u120_00", "t60_00")}
OPTIMA = {"Duke ds1": "399.56", "Duke ds2": "396.79", "Duke ds3": "2117.27"}
OPTIMA |= {"u120_00": "7078", "t60_00": "2000", "courses, 1000, cap": "18514"}
OPTIMA |= {"timber": "1176493.29", "timber, cap": "1176440.35"}
# The widest gap that `--optimal` may leave, and the seconds within which it must end.
PROOFS = {"Duke ds1": ("0.0002", None), "Duke ds2": ("0", 5), "Duke ds3": ("0.00005", None)}
PROVED = "uniform 10x50", "lumpy 30x50", "gap S", "lumpy S", "uniform S"


def public_sale(name: str, data: Path) -> list[object]:
    """The arguments that read it."""
    return [data / word if "/" in word else word for word in PUBLIC[name].split()]


class Solved(NamedTuple):
    value: Fraction
    bound: Fraction
    lp_bound: Fraction
    seconds: float

    @property
    def gap(self) -> Fraction:
        return 1 - self.value / self.bound


class Bench:
    def __init__(self, folder: Path, args: argparse.Namespace) -> None:
        self.folder, self.data, self.seed = folder, args.data, args.seed
        self.seconds, self.only = args.seconds, args.only
        self.certificate = folder / "certificate.json"
        self.misses = 0

    def chosen(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if re.search(self.only, name)]

    def public(self, names: Iterable[str] = PUBLIC) -> dict[str, list[object]]:
        return {name: public_sale(name, self.data) for name in self.chosen(names) if self.data}

    def made(self, name: str, later: int = 0) -> list[object]:
        return [instance_file(self.folder, name, self.seed + later)]

    def solved(self, *words: object) -> Solved:
        result = run(*EXACT_MBA, "solve", *words, "--json", "--certificate", self.certificate)
        # Warnings about the input come first.
        claims = json.loads(result.output[result.output.index("{") :])
        return Solved(*(Fraction(claims[key]) for key in Solved._fields[:3]), result.seconds)

    def model(self) -> Path:
        """The integer program of the last certificate's sale."""
        run(*EXACT_MBA, "export", self.certificate, "-o", model := self.folder / "model.mps")
        return model

    def value_of_highs(self) -> Fraction | None:
        """On the sale of the last certificate. None if it has no feasible allocation."""
        if not (copies := highs_search(self.model(), self.seconds).columns):
            return None
        ledger = verified_from(self.certificate.read_bytes()).ledger
        if ledger.rules:
            return Fraction(sum(amount for name, amount in copies.items() if name[0] == "y"))
        program, allocation = Program(ledger), defaultdict(Counter)
        for offer in program.offers:
            if count := round(copies[f"x{offer.name}"]):
                allocation[program.agents[offer.agent]][program.items[offer.item]] += count
        return None if violations(ledger, allocation) else appraise(ledger, allocation).value

    def verdict(self, is_met: bool) -> str:
        self.misses += not is_met
        return "met" if is_met else "**MISS**"

    def compare(self, sales: dict[str, list[object]]) -> None:
        longer = f"`--time-limit {self.seconds}`"
        print_heading("sale", "default", longer, "HiGHS", "LP bound", "default s", "at least HiGHS")
        for name, words in sales.items():
            default = ours = self.solved(*words)
            if default.gap:
                ours = self.solved(*words, "--time-limit", self.seconds)
            theirs = self.value_of_highs() if ours.gap else None
            is_met = round(ours.value, 2) >= round(theirs or 0, 2)
            is_met &= name not in OPTIMA or round(ours.value, 2) == Fraction(OPTIMA[name])
            print_row(
                name,
                *(money(r.value) + ", optimal" * (not r.gap) for r in (default, ours)),
                money(theirs) if theirs else "none feasible" if ours.gap else "",
                money(ours.lp_bound),
                default.seconds,
                self.verdict(is_met),
            )


def money(amount: Fraction) -> str:
    return f"{float(amount):,.2f}".removesuffix(".00")


def percent(share: Fraction | float, places: int = 4) -> str:
    return f"{float(100 * share):.{places}f}%" if share else "0%"


def small_sale(rng: random.Random, family: str) -> tuple[int, str]:
    """A sale of 10 to 100 offers, and their number. One in three has hard budgets."""
    while True:
        shape = rng.randint(2, 20), rng.randint(2, 50), rng.randint(2, 6)
        sale = make_instance.generate(family, *shape, rng.getrandbits(32))
        offers = sum(len(make_instance.offers_of(bid)) for row in sale[1] for bid in row.values())
        if 10 <= offers <= 100:
            return offers, make_instance.as_json(*sale, hard=rng.random() < 1 / 3)


def small(bench: Bench) -> None:
    """How often the default proves the optimum, in this process."""
    rng, path = random.Random(bench.seed), bench.folder / "small.json"
    runs = defaultdict(list)

    def record(path: Path, *groups: str) -> None:
        instance, started = read_instance(path), time.perf_counter()
        solution = solve(instance)
        for group in groups:
            runs[group].append((solution, time.perf_counter() - started))

    for name in "ad-sale.csv", "spectrum.csv", "timber-sale.csv", "two-agents.json":
        record(EXAMPLES / name, "the examples")
    for family in RANDOM.split() * 20:
        offers, text = small_sale(rng, family)
        path.write_text(text)
        record(path, "random, 10 to 100 offers", family, *["over 70 offers"] * (offers > 70))
    aims = {"the examples": 1, "random, 10 to 100 offers": 0.97}
    print_heading("sales", "proved optimal", "widest proved gap", "median s", "longest s", "aim")
    for group, results in runs.items():
        gaps = [1 - s.value / s.bound if s.bound else 0 for s, _ in results]
        times, share = [seconds for _, seconds in results], gaps.count(0) / len(gaps)
        aim = f"{aims[group]:.0%}: {bench.verdict(share >= aims[group])}" if group in aims else ""
        proved = f"{gaps.count(0)} of {len(gaps)}"
        print_row(group, proved, percent(max(gaps)), median(times), max(times), aim)


def public(bench: Bench) -> None:
    bench.compare(bench.public())


def families(bench: Bench) -> None:
    names = [f"{family} S{terms}" for family in FAMILIES for terms in ("", " --hard")]
    bench.compare({name: bench.made(name) for name in bench.chosen(names)})


def crowds(bench: Bench) -> None:
    """Within 0.2% by default, in three seconds or three times the time of `--plain`."""
    sales = bench.public(["household", "household, hard"])
    for terms, later in ("", 0), ("", 1), (" --hard", 2):
        sales[f"crowd S{terms}, seed {bench.seed + later}"] = bench.made(f"crowd S{terms}", later)
    print_heading("sale", "value", "bound", "proved gap", "s", "`--plain` s", "aim")
    for name, words in sales.items():
        plain, ours = bench.solved(*words, "--plain"), bench.solved(*words)
        is_met = ours.gap <= Fraction(2, 1000) and ours.seconds <= max(3, 3 * plain.seconds)
        figures = money(ours.value), money(ours.bound), percent(ours.gap)
        print_row(name, *figures, ours.seconds, plain.seconds, bench.verdict(is_met))


def proofs(bench: Bench) -> None:
    """`--optimal` on the Duke data, and with 20 seconds on some families."""
    print_heading("sale", "value", "bound", "proved gap", "s", "aim")
    sales = bench.public(PROOFS)
    sales |= {name: [*bench.made(name), "--time-limit", 20] for name in bench.chosen(PROVED)}
    for name, words in sales.items():
        ours, aim = bench.solved(*words, "--optimal"), ""
        if name in PROOFS:
            gap, seconds = Fraction(PROOFS[name][0]), PROOFS[name][1]
            is_met = ours.gap <= gap and ours.seconds <= (seconds or ours.seconds)
            aim = f"{percent(gap, 3)}{f' in {seconds} s' * bool(seconds)}: {bench.verdict(is_met)}"
        print_row(name, money(ours.value), money(ours.bound), percent(ours.gap), ours.seconds, aim)


def rules(bench: Bench) -> None:
    """At least HiGHS's value in the same time, within 1%, and proved if HiGHS needs no branch."""
    longer = f"`--time-limit {bench.seconds}`"
    print_heading("sale", "default", "its gap", longer, "its gap", "HiGHS", "aim")
    for name in bench.chosen(RULED):
        default = ours = bench.solved(*(words := bench.made(name)))
        if default.gap:
            ours = bench.solved(*words, "--time-limit", bench.seconds)
        theirs = highs_search(bench.model(), bench.seconds) if ours.gap else None
        is_met = ours.gap <= Fraction(1, 100)
        if theirs:
            is_met &= ours.value >= (theirs.value or 0) and not (
                theirs.closed and theirs.nodes <= 1
            )
        figures = (text for r in (default, ours) for text in (money(r.value), percent(r.gap)))
        print_row(name, *figures, money(theirs.value or 0) if theirs else "", bench.verdict(is_met))


def caps(bench: Bench) -> None:
    """At size M, the default takes at most four times as long with caps, and is within 2%."""
    print_heading("sale", "s", "with caps, s", "ratio", "proved gap", "aim")
    for family in bench.chosen(RANDOM.split()):
        free, ours = (bench.solved(*bench.made(f"{family} M{r}")) for r in ("", " --rules caps"))
        ratio = ours.seconds / free.seconds
        verdict = bench.verdict(ratio <= 4 and ours.gap <= Fraction(2, 100))
        print_row(f"{family} M", free.seconds, ours.seconds, ratio, percent(ours.gap), verdict)


TABLES = {table.__name__: table for table in (small, crowds, proofs, public, families, rules, caps)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--data", type=Path, metavar="FOLDER")
    parser.add_argument("--seed", type=int, default=101, help="the search was not tuned on 101")
    parser.add_argument("--seconds", type=int, default=10, help="for us and for HiGHS")
    parser.add_argument("--only", default="", metavar="REGEX", help="the sales whose names match")
    args = parser.parse_args()
    sys.set_int_max_str_digits(0)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), args)
        for name in args.tables:
            TABLES[name](bench)
    print(f"\nAims missed: {bench.misses}")


if __name__ == "__main__":
    main()
