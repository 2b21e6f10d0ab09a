"""Whether a verified certificate is about the records that the auditor holds."""

from collections.abc import Iterator, Mapping
from decimal import Context, Inexact
from itertools import chain
from typing import Any

from exact_mba.base.names import quoted, shortened

Json = Mapping[str, Any]


def instance_difference(certified: Json, held: Json) -> str | None:
    """The first difference between two `instance` sections, whatever their order."""
    ours, theirs = _positive(certified["bids"]), _positive(held["bids"])
    differences = chain(
        _differences(certified["budgets"], held["budgets"], "the budget of agent"),
        _nested_differences(ours, theirs, "the bid of agent {} on item"),
        _differences(_supply(certified), _supply(held), "the supply of item"),
    )
    return next(differences, None)


def allocation_difference(certified: Json, held: Json) -> str | None:
    ours, theirs = (
        {agent: {item: n for item, n in bundle.items() if n} for agent, bundle in given.items()}
        for given in (certified, held)
    )
    return next(_nested_differences(ours, theirs, "the count given to agent {} of item"), None)


def _positive(bids: Json) -> Json:
    """Amounts are in lowest terms, so their first character shows their sign."""
    return {
        agent: {item: bid for item, bid in row.items() if bid[0] not in "-0"}
        for agent, row in bids.items()
    }


def _supply(section: Json) -> Json:
    return {**dict.fromkeys(chain.from_iterable(section["bids"].values()), 1), **section["supply"]}


def _nested_differences(certified: Json, held: Json, what: str) -> Iterator[str]:
    for agent in {**held, **certified}:
        ours, theirs = certified.get(agent, {}), held.get(agent, {})
        if ours != theirs:
            yield from _differences(ours, theirs, what.format(quoted(agent)))


def _differences(certified: Json, held: Json, what: str) -> Iterator[str]:
    for name in {**held, **certified}:
        if certified.get(name) != held.get(name):
            ours, theirs = (_readable(str(side.get(name, "absent"))) for side in (certified, held))
            yield f"{what} {quoted(name)} is {ours} in the certificate, but {theirs} in the file"


def _readable(amount: str) -> str:
    """A fraction as the decimal that a spreadsheet shows, if that is short and exact."""
    if "/" in amount and len(amount) < 40:
        context = Context(prec=30)
        decimal = context.divide(*map(int, amount.split("/")))
        if not context.flags[Inexact]:
            return f"{decimal:f}"
    return shortened(amount)
