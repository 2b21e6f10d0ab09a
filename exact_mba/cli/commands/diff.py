"""exact_mba diff"""

import argparse
import json
import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from exact_mba.base.names import counted, printable, quoted
from exact_mba.certifying import comparing
from exact_mba.certifying.claims import claims_json
from exact_mba.certifying.comparing import Change
from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.terminal import progress_line

if TYPE_CHECKING:
    from checker import Claims
    from exact_mba.base.decimals import Money

SUMMARY = "verify two certificates, and say what changed from the first to the second"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", metavar="CERTIFICATE", help="the earlier one")
    parser.add_argument("after", metavar="CERTIFICATE", help="the later one")
    parser.add_argument("--json", action="store_true", help="print all changes as one JSON object")
    add_work_limit_option(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba.base.decimals import Money
    from exact_mba.certifying.verified import read_verified

    with progress_line() as progress:
        progress("checking", printable(args.before))
        old = read_verified(args.before, args.work_limit)
        progress("checking", printable(args.after))
        new = read_verified(args.after, args.work_limit)
        progress("comparing", "")
        sale = []
        if old.claims.fingerprint != new.claims.fingerprint:
            sale = comparing.instance_changes(old.document["instance"], new.document["instance"])
        awards = comparing.allocation_changes(old.allocation, new.allocation)
    if args.json:
        for verified in old, new:
            verified.require_room(verified.repeated_names(), "the names in a list of all changes")
        claims = {"before": claims_json(old.claims), "after": claims_json(new.claims)}
        sys.stdout.writelines(_json_parts({"instance": sale, "allocation": awards}, claims))
        return 0
    money = max(Money.of(old.ledger), Money.of(new.ledger), key=lambda money: money.places)
    parts = [
        [f"From {printable(args.before)} to {printable(args.after)} (both verified)"],
        _sale_lines(sale, money),
        _award_lines(awards),
        _revenue_lines(old.claims, new.claims, money),
    ]
    print("\n\n".join(map("\n  ".join, parts)))
    return 0


def _json_parts(changes: dict[str, list[Change]], rest: Mapping[str, object]) -> Iterator[str]:
    """One JSON object, a hundred changes at a time, since each change repeats its names."""
    yield "{"
    for key, found in changes.items():
        yield f'"{key}": ['
        for k in range(0, len(found), 100):
            yield ", " * (k > 0) + json.dumps(list(map(Change.as_json, found[k : k + 100])))[1:-1]
        yield "], "
    yield json.dumps(rest)[1:] + "\n"


def _sale_lines(changes: list[Change], money: "Money") -> list[str]:
    from exact_mba.certifying.verified import amount

    if not changes:
        return ["The budgets, bids, supply and terms are the same."]
    wording = "{subject} was {before}, and is {after}"
    lines = comparing.page(changes, wording, lambda text: money.brief(amount(text)))
    return [f"The sale has {comparing.tally(changes)}:", *lines]


def _award_lines(changes: list[Change]) -> list[str]:
    if not changes:
        return ["The allocation is the same."]
    lines = []
    for change in changes[: comparing.PAGE]:
        old, new = int(change.before or 0), int(change.after or 0)
        moved = f"{'gains' if new > old else 'loses'} {counted(abs(new - old), 'copy', 'copies')}"
        lines.append(
            f"agent {quoted(change.agent)} {moved} of item {quoted(change.item)} "
            f"({old:,} before, {new:,} after)"
        )
    if len(changes) > comparing.PAGE:
        lines.append(f"and {len(changes) - comparing.PAGE:,} more")
    agents = counted(len({change.agent for change in changes}), "agent")
    return [f"The allocation has {counted(len(changes), 'difference')}, for {agents}:", *lines]


def _revenue_lines(before: "Claims", after: "Claims", money: "Money") -> list[str]:
    old, new, step = map(money.brief, (before.value, after.value, abs(after.value - before.value)))
    if before.value == after.value:
        lines = [f"The revenue stays at {old}."]
    else:
        direction = "rises" if after.value > before.value else "falls"
        lines = [f"The revenue {direction} by {step}, from {old} to {new}."]
    if before.optimal and after.optimal:
        return [*lines, "Both allocations are optimal."]
    # Then a part of the change may come from the search, and not from the sale.
    for name, claims in ("first", before), ("second", after):
        gap = f"earns at most {money.up(claims.bound - claims.value)} less than the optimum"
        lines.append(f"The {name} allocation {'is optimal' if claims.optimal else gap}.")
    return lines
