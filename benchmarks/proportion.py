"""What pages and exports cost on small certificates that are made to be costly, and that verify.

python benchmarks/proportion.py [KIND ...]
"""

import os
import sys
import tempfile
from pathlib import Path

from hostile import MEBIBYTES, SECONDS, audit, measured, names, noise, packed, power

COMMANDS = [
    "report -o {folder}/page.html",
    "report --agent a -o {folder}/page.html",
    "explain --item 0",
    *(f"export -o {{folder}}/out.{suffix}" for suffix in ("csv", "xlsx", "mps", "vipr")),
    "diff --json certificates/v1/ad-sale.json",
]


def unsold(budgets, bids, **terms):
    """A sale of items that have no copies, so that all its claims are 0."""
    document = audit(budgets, bids, supply={j: 0 for row in bids.values() for j in row})
    document["instance"] |= terms
    if "rules" not in terms:
        return document | {"version": 2}
    document["claims"]["proceeds"] = "0"
    return document | {"version": 3, "seed": ""}


def many(count=20_000):
    return {"a": "1"} | {f"b{name}": str(k + 1) for k, name in enumerate(names(count))}


def fine_reserve():
    return unsold(many(), {"a": {"0": "1"}}, reserves={"0": f"1/{power(100_000)}"})


def fine_bid():
    return unsold(
        many(), {agent: {"0": "1"} for agent in many()} | {"a": {"0": f"1/{power(9999)}"}}
    )


def lone_fraction():
    return unsold(many(), {"a": {"0": f"1/{power(100_000, 3)}"}})


def long_budget():
    return unsold({"a": noise(100_000, 1)}, {"a": dict.fromkeys(names(20_000), "1")})


def many_denominators():
    budgets = {agent: f"1/{power(40, k)}" for k, agent in enumerate(many(3_000))}
    return unsold(budgets, {"a": {"0": "1"}})


def long_name():
    bids = {"n" * 100_000: dict.fromkeys(names(30_000), "1"), "a": {"0": "1"}}
    return unsold(dict.fromkeys(bids), bids)


def long_item():
    offers = [{"bid": str(k), "copies": 1} for k in range(20_000, 0, -1)]
    return unsold({"a": None}, {"a": {"n" * 100_000: offers, "0": "1"}})


def limits_on_all(count=2_000):
    limits = [{"name": name, "copies": 1} for name in sorted(names(count))]
    return unsold({"a": None}, {"a": dict.fromkeys(names(5_000), "1")}, rules={"limits": limits})


def long_limit():
    limits = [{"name": "cap", "amount": f"1/{power(100_000, 3)}"}]
    return unsold({"a": None}, {"a": dict.fromkeys(names(20_000), "1")}, rules={"limits": limits})


def fewer_limits():
    return limits_on_all(270)


KINDS = [
    *(fine_reserve, fine_bid, lone_fraction, long_budget, many_denominators),
    *(long_name, long_item, limits_on_all, fewer_limits, long_limit),
]


def main():
    print("| file | KB | command | s | MiB | outcome |\n|---|---|---|---|---|---|")
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "costly.json.gz")
        for kind in [kind for kind in KINDS if kind.__name__ in sys.argv or not sys.argv[1:]]:
            # Built in another process, since a child's peak memory starts at its parent's.
            if not (builder := os.fork()):
                path.write_bytes(packed(kind(), 400_000))
                os._exit(0)
            os.waitpid(builder, 0)
            for command in COMMANDS:
                program = ["exact_mba", *command.format(folder=folder).split()]
                seconds, memory, line = measured(str(path), program)
                failed |= memory > MEBIBYTES or seconds > SECONDS
                outcome = "refused" if "error" in line else "done"
                cells = kind.__name__, path.stat().st_size // 1000, command.replace("{folder}/", "")
                print("|", *(f"{c} |" for c in (*cells, f"{seconds:.1f}", round(memory), outcome)))
    return failed


if __name__ == "__main__":
    sys.exit(main())
