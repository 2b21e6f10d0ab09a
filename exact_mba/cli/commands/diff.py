"""exact_mba diff"""

import argparse
import json
from fractions import Fraction
from typing import Any

from checker import CheckError, Claims
from checker.certificate import load
from exact_mba.base.names import counted, printable, quoted
from exact_mba.certifying import comparing
from exact_mba.certifying.comparing import Change
from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.claims import claims_json
from exact_mba.cli.terminal import progress_line

SUMMARY = "verify two certificates, and say what changed from the first to the second"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", metavar="CERTIFICATE", help="the earlier one")
    parser.add_argument("after", metavar="CERTIFICATE", help="the later one")
    parser.add_argument("--json", action="store_true", help="print all changes as one JSON object")
    add_work_limit_option(parser)


def run(args: argparse.Namespace) -> int:
    with progress_line() as progress:
        progress("checking", printable(args.before))
        old, before = _verified(args.before, args.work_limit)
        progress("checking", printable(args.after))
        new, after = _verified(args.after, args.work_limit)
        progress("comparing", "")
        is_same_sale = before.fingerprint == after.fingerprint
        sale = [] if is_same_sale else comparing.instance_changes(old["instance"], new["instance"])
        awards = comparing.allocation_changes(old["allocation"], new["allocation"])
    if args.json:
        changes = {"instance": sale, "allocation": awards}
        lists = {key: list(map(Change.as_json, found)) for key, found in changes.items()}
        print(json.dumps(lists | {"before": claims_json(before), "after": claims_json(after)}))
        return 0
    heading = f"From {printable(args.before)} to {printable(args.after)} (both verified)"
    parts = [[heading], _sale_lines(sale), _award_lines(awards), _revenue_lines(before, after)]
    print("\n\n".join(map("\n  ".join, parts)))
    return 0


def _verified(path: str, work_limit: bool) -> tuple[dict[str, Any], Claims]:
    try:
        document, claims = load(path)
    except CheckError as error:
        raise type(error)(error.rule, f"{printable(path)}: {error.message}") from None
    return {key: document[key] for key in ("instance", "allocation")}, claims


def _sale_lines(changes: list[Change]) -> list[str]:
    if not changes:
        return ["The budgets, bids, supply and terms are the same."]
    lines = comparing.page(changes, "{subject} was {before}, and is {after}")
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


def _revenue_lines(before: Claims, after: Claims) -> list[str]:
    old, new, step = map(_money, (before.value, after.value, abs(after.value - before.value)))
    if before.value == after.value:
        lines = [f"The revenue stays at {old}."]
    else:
        direction = "rises" if after.value > before.value else "falls"
        lines = [f"The revenue {direction} by {step}, from {old} to {new}."]
    if before.optimal and after.optimal:
        return [*lines, "Both allocations are optimal."]
    # Otherwise a part of the change may come from the search, and not from the sale.
    for name, claims in ("first", before), ("second", after):
        more = _money(claims.bound - claims.value, up=True)
        proved = "is optimal" if claims.optimal else f"may fall short of the optimum by {more}"
        lines.append(f"The {name} allocation {proved}.")
    return lines


def _money(amount: Fraction, up: bool = False) -> str:
    from exact_mba.base.decimals import rounded_down, rounded_up

    return (rounded_up if up else rounded_down)(amount)
