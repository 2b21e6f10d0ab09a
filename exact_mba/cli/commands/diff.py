"""exact_mba diff"""

import argparse
import json
import sys
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from exact_mba.base.names import counted, printable, quoted
from exact_mba.certifying import comparing
from exact_mba.certifying.claims import claims_json
from exact_mba.certifying.comparing import Change
from exact_mba.cli.arguments import add_work_limit_option
from exact_mba.cli.terminal import progress_line

if TYPE_CHECKING:
    from exact_mba.base.decimals import Money
    from exact_mba.certifying.verified import Verified

SUMMARY = "verify two certificates or records, and say what changed from the first to the second"


class _Bill(NamedTuple):
    agent: str
    before: Fraction
    after: Fraction


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", metavar="CERTIFICATE", help="the earlier one")
    parser.add_argument("after", metavar="CERTIFICATE", help="the later one")
    parser.add_argument("--json", action="store_true", help="print all changes as one JSON object")
    add_work_limit_option(parser)


def run(args: argparse.Namespace) -> int:
    from exact_mba.base.amounts import exact_text
    from exact_mba.base.decimals import Money
    from exact_mba.cli.opening import open_file

    with progress_line() as progress:
        progress("checking", printable(args.before))
        old = open_file(args.before, args.work_limit).verified
        progress("checking", printable(args.after))
        new = open_file(args.after, args.work_limit).verified
        progress("comparing", "")
        sale = []
        if old.claims.fingerprint != new.claims.fingerprint:
            sale = comparing.instance_changes(old.document["instance"], new.document["instance"])
        bids = [verified.document["instance"]["bids"] for verified in (old, new)]
        first, second = (verified.document["allocation"] for verified in (old, new))
        awards = comparing.allocation_changes(
            first, second, bids[0] if bids[0] == bids[1] else None
        )
        bills = _bill_changes(old, new)
    if args.json:
        for verified in old, new:
            verified.require_room(verified.repeated_names(), "the names in a list of all changes")
        exact = [Change("bill", exact_text(b.before), exact_text(b.after), b.agent) for b in bills]
        changes = {"instance": sale, "allocation": awards, "bills": exact}
        claims = {"before": claims_json(old.claims), "after": claims_json(new.claims)}
        sys.stdout.writelines(_json_parts(changes, claims))
        return 0
    money = max(Money.of(old.ledger), Money.of(new.ledger), key=lambda money: money.places)
    parts = [
        [f"From {printable(args.before)} to {printable(args.after)} (both verified)"],
        _sale_lines(sale, money) + _draw_lines(old, new),
        _award_lines(awards),
        _bill_lines(bills, money),
        _revenue_lines(old, new, money),
    ]
    print("\n\n".join(map("\n  ".join, filter(None, parts))))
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


def _draw_lines(old: "Verified", new: "Verified") -> list[str]:
    seeds = f"The seed was {quoted(old.seed)}, and is {quoted(new.seed)}."
    tolerances = f"The tolerance was {old.tolerance or 'none'}, and is {new.tolerance or 'none'}."
    return [seeds] * (old.seed != new.seed) + [tolerances] * (old.tolerance != new.tolerance)


def _bill_changes(old: "Verified", new: "Verified") -> list[_Bill]:
    """The agents whose bills differ, with the largest change first."""
    before, after = (
        {
            agent: Fraction(billed, verified.ledger.scale)
            for agent, billed in zip(
                verified.ledger.agents, verified.appraisal.billed.tolist(), strict=True
            )
            if billed
        }
        for verified in (old, new)
    )
    nothing = Fraction(0)
    bills = (
        _Bill(a, before.get(a, nothing), after.get(a, nothing)) for a in sorted(before | after)
    )
    changed = (bill for bill in bills if bill.before != bill.after)
    return sorted(changed, key=lambda bill: -abs(bill.after - bill.before))


def _bill_lines(bills: list[_Bill], money: "Money") -> list[str]:
    lines = [
        f"agent {quoted(agent)} pays {money.brief(abs(new - old))} "
        f"{'more' if new > old else 'less'} ({money.brief(old)} before, {money.brief(new)} after)"
        for agent, old, new in bills[: comparing.PAGE]
    ]
    if len(bills) > comparing.PAGE:
        lines.append(f"and {len(bills) - comparing.PAGE:,} more")
    return [f"The bill changes for {counted(len(bills), 'agent')}:", *lines] if bills else []


def _award_lines(changes: list[Change]) -> list[str]:
    if not changes:
        return ["The allocation is the same."]
    lines = []
    for change in changes[: comparing.PAGE]:
        old, new = change.before, change.after
        if not (isinstance(old, int) and isinstance(new, int)):
            lines.append(change.worded("{subject} was {before}, and is {after}", str))
            continue
        moved = f"{'gains' if new > old else 'loses'} {counted(abs(new - old), 'copy', 'copies')}"
        lines.append(
            f"agent {quoted(change.agent)} {moved} of item {quoted(change.item)} "
            f"({old:,} before, {new:,} after)"
        )
    if len(changes) > comparing.PAGE:
        lines.append(f"and {len(changes) - comparing.PAGE:,} more")
    agents = counted(len({change.agent for change in changes}), "agent")
    return [f"The allocation has {counted(len(changes), 'difference')}, for {agents}:", *lines]


def _revenue_lines(first: "Verified", second: "Verified", money: "Money") -> list[str]:
    before, after = first.claims, second.claims
    was, is_now = first.appraisal.proceeds, second.appraisal.proceeds
    old, new, step = map(money.brief, (was, is_now, abs(is_now - was)))
    if was == is_now:
        lines = [f"The revenue stays at {old}."]
    else:
        lines = [
            f"The revenue {'rises' if is_now > was else 'falls'} by {step}, from {old} to {new}."
        ]
    if (
        before.optimal
        and after.optimal
        and not (first.ledger.by_priority or second.ledger.by_priority)
    ):
        return [*lines, "Both allocations are optimal."]
    # Then a part of the change may come from the search, and not from the sale.
    for name, verified in ("first", first), ("second", second):
        claims = verified.claims
        quality = f"earns at most {money.up(claims.bound - claims.value)} less than the optimum"
        if verified.ledger.by_priority:
            quality = "keeps the award rule"
        elif claims.optimal:
            quality = "is optimal"
        lines.append(f"The {name} allocation {quality}.")
    return lines
