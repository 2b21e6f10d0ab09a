"""Time and memory of the checker on small files that are made to be costly.

    python benchmarks/hostile.py [--fuzz COUNT] [--solver] [KIND...]

Each file is gzipped, and checked in a process of its own. `--fuzz` adds files of the same kinds
with random sizes. The exit status is 1 if one takes over 600 MiB, or over 15 s of processor time,
or 75 s if it has branching trees. `--solver` runs `exact_mba check` in place of the bare checker.
"""

import argparse
import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SECONDS, TREE_SECONDS, MEBIBYTES, KILOBYTES = 15, 75, 600, 400


def audit(budgets, bids, x=None, lp_bound="0", supply=None):
    return {
        "format": "exact-mba-certificate",
        "version": 1,
        "kind": "audit",
        "claims": {"value": "0", "lp_bound": lp_bound, "bound": lp_bound},
        "instance": {"budgets": budgets, "bids": bids, "supply": supply or {}},
        "allocation": {},
        "dual": {},
        "forest": {"x": x or {}, "epsilon": "1", "dual": {}},
    }


def proved(document, tree, agent="a"):
    entry = {"agent": agent, "bound": document["claims"]["bound"], "tree": tree}
    return document | {"proof": {"components": [entry]}}


def names(count):
    return [f"{k:x}" for k in range(count)]


def power(digits, plus=0):
    """The text of 10^digits + plus."""
    return f"1{plus:0{digits}}"


def noise(digits, seed):
    """Digits that compress well, and make a gcd take its full time."""
    block = str(random.Random(seed).getrandbits(997))
    return (block * (digits // len(block) + 1))[: digits - 1] + "1"


def long_fractions(count=15, digits=500_000):
    bids = {j: f"{noise(digits, j)}/{power(digits - 1)}" for j in names(count)}
    return audit({"a": "9"}, {"a": bids})


def long_cap(count=10_000, digits=400_000):
    """Every bid is capped by one long budget."""
    return audit({"a": f"1/{noise(digits, 1)}"}, {"a": dict.fromkeys(names(count), "1")})


def many_pieces(count=50_000, digits=99):
    """A knapsack with hundreds of pieces for each bid."""
    items, budget = names(count), power(digits)
    supply = dict.fromkeys(items, 10 ** min(digits, 99))
    document = audit({"a": budget}, {"a": dict.fromkeys(items, "1")}, {}, budget, supply)
    document["dual"], document["forest"]["x"] = {"a": "1"}, {"a": {"0": budget}}
    document["forest"] |= {"dual": {"a": "0"}}
    return proved(document, [{"prices": {}}])


def many_states(count=40, digits=70):
    """A true bound, whose knapsack keeps every subset of the bids."""
    digits += 13
    bids = {item: power(digits, 2**k) for k, item in enumerate(names(min(count, 40)))}
    bids["big"], budget = f"14{0:0{digits}}", f"21{0:0{digits}}"
    document = audit({"a": budget}, {"a": bids}, {"a": {"big": "3/2"}}, budget, {"big": 2})
    document["instance"]["hard_budgets"], document["claims"]["bound"] = True, "20" + "9" * digits
    document["forest"] |= {"epsilon": bids["big"], "dual": {"a": "0"}}
    return proved(document | {"version": 2, "dual": {"a": "1"}}, [{"prices": {}}])


def many_leaves(count=10_000, digits=1):
    """Each leaf has a knapsack for each of 3,000 agents."""
    bids = {agent: {"j": power(digits)} for agent in names(3_000)}
    x, budget = {agent: {"j": "1"} for agent in bids}, power(digits)
    document = audit(dict.fromkeys(bids, budget), bids, x, f"3000{budget[1:]}", {"j": 10**6})
    document["dual"] = dict.fromkeys(bids, "1")
    document["forest"] |= {"epsilon": budget, "dual": dict.fromkeys(bids, "0")}
    halves = [({"agent": "0", "item": "j", "at": at}, {"prices": {}}) for at in range(count)]
    return proved(document, [*(node for half in halves for node in half), {"prices": {}}], "0")


def many_limits(count=20_000, digits=1):
    """Every limit covers every offer, and all offers are in one tie."""
    bids = {agent: {"j": "0"} for agent in names(count)}
    document = audit(dict.fromkeys(bids), bids, supply={"j": 10 ** min(digits, 99)})
    limits = [{"name": name, "copies": 0} for name in sorted(bids)]
    document["instance"] |= {"hard_budgets": True, "rules": {"award": "priority", "limits": limits}}
    document["claims"]["proceeds"] = "0"
    return document | {"version": 3, "seed": ""}


def deep_tree(count=6_300, digits=1):
    items = names(count)
    bids = {"a": dict.fromkeys(items, power(digits))}
    document = audit({"a": power(digits)}, bids, supply=dict.fromkeys(items, 0))
    branches = [{"agent": "a", "item": item, "at": 0} for item in items]
    return proved(document, [*branches, {"prices": {}}, *({"empty": j} for j in items[::-1])])


def empty_lists(count=4_000_000, digits=1):
    return audit({"a": power(digits)}, {}) | {"dual": [[]] * count}


def nested_objects(count=1_000_000, digits=1):
    return audit({"a": power(digits)}, {}) | {"dual": [{"": {"": {}}}] * count}


def on_a_line(count, digits, shifts):
    """Agents who each bid 3·10^digits on the two items beside them. The first lies, then shifts."""
    agents, zeros = names(count), "0" * digits
    items = [f"i{k}" for k in range(count + 1)]
    pairs = {agent: items[k : k + 2] for k, agent in enumerate(agents)}
    bids = {agent: dict.fromkeys(pair, f"3{zeros}") for agent, pair in pairs.items()}
    x = {agent: dict.fromkeys(pair, "1/2") for agent, pair in pairs.items()}
    budgets = dict.fromkeys(agents, f"3{zeros}")
    x[agents[0]][items[0]], bids[agents[0]][items[0]] = "1", f"15{zeros[1:]}"
    del x[agents[-1]][items[-1]], bids[agents[-1]][items[-1]]
    document = audit(budgets, bids, x, f"{30 * count - 15}{zeros[1:]}")
    path = [name for agent in agents[1:] for name in (pairs[agent][0], agent)]
    lie = {"item": items[1], "bid": f"2{zeros}", "shifts": shifts(path)}
    step = {"agent": agents[0], "copies": {items[0]: 1}, "phi_delta": "0", "lie": lie}
    document["claims"]["guarantee"] = "3/4"
    return document | {"kind": "solve", "steps": [step]}


def idle_shifts(count=400_000, digits=100_000):
    return on_a_line(2, digits, lambda path: [{"path": path, "amount": "0"}] * count)


def long_paths(count=2_000, digits=1):
    there_and_back = [f"{sign}1/{power(digits + 1, 7)}" for sign in ("", "-")] * count
    return on_a_line(150, digits, lambda p: [{"path": p, "amount": a} for a in there_and_back])


def growing_shifts(count=30_000, digits=30):
    amounts = [f"1/{power(digits + 6, k)}" for k in range(count)]
    return on_a_line(2, 1, lambda path: [{"path": path, "amount": a} for a in amounts])


def growing_sum(count=30_000, digits=30):
    budgets = {agent: f"1/{power(digits + 6, k)}" for k, agent in enumerate(names(count))}
    return audit(budgets, {})


def dense_fractions(count=400, digits=15):
    """Every agent has a share of every item, and no common scale makes the bids whole."""
    items = names(300)
    bids = {j: f"{power(digits + 19, 1)}/{power(digits + 19)}" for j in items}
    x = dict.fromkeys(items, f"1/{power(digits + 4)}")
    agents = names(count)
    rows, shares = dict.fromkeys(agents, bids), dict.fromkeys(agents, x)
    return audit(dict.fromkeys(agents, "9"), rows, shares)


def many_offers(count=300_000, digits=1):
    offers = [{"bid": f"{k % 50 * 10 + 1}/{power(digits + 19)}", "copies": 1} for k in range(count)]
    return audit({"a": "9"}, {"a": {"j": offers}}) | {"version": 2}


def long_name(count=20_000, digits=2_000_000):
    """Each leaf looks up a range by a very long name."""
    agent = "n" * digits + "\N{HAMMER}"
    bids = {agent: {"j": "1"}, "a": {"j": "1"}}
    document = audit({agent: "1", "a": "1"}, bids, {agent: {"j": "1"}}, "1", {"j": 1})
    document["instance"]["supply"]["k"], bids["a"]["k"] = 10**9, "1/3"
    document["forest"] |= {"x": {agent: {"j": "1"}, "a": {"k": "3"}}, "epsilon": "1/3"}
    document["claims"] |= {"lp_bound": "2", "bound": "2"}
    document["dual"], document["forest"]["dual"] = {"a": "1"}, {"a": "0"}
    tree = [{"agent": agent, "item": "j", "at": 1}]
    for at in range(count):
        tree += [{"agent": "a", "item": "k", "at": at}, {"prices": {}}]
    return proved(document, [*tree, {"prices": {}}, {"empty": "j"}])


def long_prices(count=3_000, digits=100_000):
    agents = names(count)
    bids = {agent: {"j": "1"} for agent in agents}
    document = audit(dict.fromkeys(agents, "1"), bids, supply={"j": 0})
    branch, leaf = {"agent": "0", "item": "j", "at": 0}, {"prices": {"j": noise(digits, 1)}}
    return proved(document, [*[branch] * 9, leaf, *[{"empty": "j"}] * 9], "0")


def long_claims(count=1, digits=500_000):
    bid = f"{noise(digits, count)}/{power(digits - 1)}"
    document = audit({"a": "99"}, {"a": {"j": bid}}, {"a": {"j": "1"}}, bid)
    return document | {"allocation": {"a": {"j": 1}}, "claims": document["claims"] | {"value": bid}}


KINDS = [
    *(long_fractions, long_cap, many_pieces, deep_tree, empty_lists, idle_shifts),
    *(nested_objects, long_paths, growing_shifts, growing_sum, dense_fractions, many_offers),
    *(long_name, long_prices, long_claims, many_states, many_leaves, many_limits),
]


def packed(document, size=0):
    """Padding to `size` buys the file a larger allowance."""
    data = gzip.compress(json.dumps(document, separators=(",", ":")).encode(), 6, mtime=0)
    return gzip.compress(b" " * max(size - len(data), 0), 0, mtime=0) + data


def measured(path, program):
    """Processor seconds, MiB, and the first line that the checker prints."""
    command, root = [sys.executable, "-m", *program, path], Path(__file__).parents[1]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=root, text=True, **pipes) as process:
        line = process.stdout.read().splitlines()[0]
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, line.removeprefix(f"{path}: ")


def cases(kinds, fuzz):
    yield from ((kind, kind.__defaults__, KILOBYTES * 1000) for kind in kinds)
    for seed in range(fuzz):
        rng, kind = random.Random(seed), kinds[seed % len(kinds)]
        sizes = [max(1, round(n * 10 ** -rng.triangular(0, 2, 0))) for n in kind.__defaults__]
        yield kind, sizes, rng.choice([0, KILOBYTES * 1000])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND")
    parser.add_argument("--fuzz", type=int, default=0, metavar="COUNT")
    parser.add_argument("--solver", action="store_true")
    args, failed = parser.parse_args(), False
    kinds = [kind for kind in KINDS if kind.__name__ in args.kinds or not args.kinds]
    program = ["exact_mba", "check"] if args.solver else ["checker"]
    print("| file | count | digits | KB | s | MiB | outcome |\n|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hostile.json.gz")
        for kind, (count, digits), size in cases(kinds, args.fuzz):
            # Built in another process, since a child's peak memory starts at its parent's.
            if not (builder := os.fork()):
                path.write_bytes(packed(document := kind(count, digits), size))
                os._exit("proof" in document)
            has_trees = os.waitpid(builder, 0)[1] != 0
            seconds, memory, line = measured(str(path), program)
            stored, outcome = path.stat().st_size, line.rpartition("[rule ")[2].rstrip("]")
            failed |= memory > MEBIBYTES or seconds > (TREE_SECONDS if has_trees else SECONDS)
            figures = f"{count:,} | {digits:,} | {stored // 1000} | {seconds:.2f} | {memory:.0f}"
            print(f"| {kind.__name__} | {figures} | {outcome} |", flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main())
