"""An instance on its way in: names and amounts are checked, but entries may still be missing."""

import unicodedata
from collections.abc import Callable, Collection
from itertools import chain
from typing import TYPE_CHECKING

import attrs

from exact_mba.base.amounts import Amount, exact_text, to_amount, to_count
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.model.instance import Instance
from exact_mba.reading.context import Context, listed

if TYPE_CHECKING:
    from exact_mba.reading.bulk import Bulk

# Whose property each of the two is, and the option that gives it.
OWNER = {"budget": "agent", "supply": "item"}
OPTION = {"budget": "--budgets", "supply": "--supply"}


@attrs.define
class Draft:
    label: str
    # "rows" or "matrix" for a table, else "nested".
    form: str
    # Where the agent or item of a name first occurs. It may be slow.
    place: Callable[[str, str], str]
    # Every agent has an entry, if only an empty one.
    bids: dict[str, dict[str, Amount]] = attrs.Factory(dict)
    budgets: dict[str, Amount] = attrs.Factory(dict)
    supply: dict[str, Amount] = attrs.Factory(dict)
    # The items that a table names, with or without bids, in its order.
    items: dict[str, None] = attrs.Factory(dict)
    # Bids that are not in `bids` until they are spread. Their agents and items are listed above.
    bulk: "Bulk | None" = None

    def spread(self) -> None:
        if self.bulk is not None:
            self.bulk.add_to(self.bids)
            self.bulk = None

    def names(self, kind: str) -> dict[str, None]:
        """The agents or the items, in the order of the input."""
        if kind == "agent":
            return dict.fromkeys(chain(self.bids, self.budgets))
        return dict.fromkeys(chain(self.items, *self.bids.values(), self.supply))

    def values(self, role: str) -> dict[str, Amount]:
        return self.budgets if role == "budget" else self.supply


def checked(role: str, value: object, written: object = None) -> Amount:
    """`value` as a bid, a budget, a supply or copies. A message quotes it as it was `written`."""
    amount = to_amount(value)
    if role != "bid" and (amount < 0 or (role != "budget" and amount.denominator != 1)):
        text = written or (value if isinstance(value, str | float) else exact_text(amount))
        cause = "is negative" if amount < 0 else "is not a whole number"
        raise InputError(f"{quoted(str(text).strip())} {cause}")
    return to_count(amount) if role in ("supply", "copies") else amount


def to_instance(draft: Draft, context: Context) -> Instance:
    missing = [agent for agent in draft.bids if agent not in draft.budgets]
    if missing and not draft.budgets and context.options.budgets is None:
        remedy = "a budget column (name it with --columns budget=HEADER)"
        context.stop(
            f"{draft.place('agent', missing[0])}: no budget is given for {listed(missing)}; use "
            "--budgets FILE or --budgets AMOUNT"
            + ("" if draft.form == "nested" else f", or {remedy}")
        )
    for agent in missing:
        alike = [name for name in draft.budgets if _likeness(name) == _likeness(agent)]
        hint = f", though {quoted(alike[0])} has one" if alike else ""
        context.fault(f"{draft.place('agent', agent)}: agent {quoted(agent)} has no budget{hint}")
    context.stop_at_faults()
    budgets = {agent: draft.budgets[agent] for agent in draft.names("agent")}
    supply = dict.fromkeys(draft.items, 1) | draft.supply
    try:
        if draft.bulk is not None:
            return draft.bulk.instance(budgets, supply)
        return Instance(budgets, draft.bids, supply)
    except InputError as error:
        context.stop(f"{draft.label}: {error}")


def warn_of_lookalikes(names: Collection[str], kind: str, label: str, context: Context) -> None:
    joined = "".join(names)
    plain = joined.isascii() and joined.isprintable() and "  " not in joined
    plain = plain and ".\n" not in "\n".join([*names, ""])
    keys = list(map(str.lower if plain else _likeness, names))
    if len(set(keys)) == len(keys):
        return
    first: dict[str, str] = {}
    pairs = [(first[k], n) for k, n in zip(keys, names, strict=True) if first.setdefault(k, n) != n]
    more = f" (and {counted(len(pairs) - 1, 'more such pair')})" if len(pairs) > 1 else ""
    context.warn(
        f"{label}: {quoted(pairs[0][0])} and {quoted(pairs[0][1])} differ only in case, spacing "
        f"or a full stop, and are read as two {kind}s{more}"
    )


def _likeness(name: str) -> str:
    words = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
    return words if words.isprintable() else "".join(filter(str.isprintable, words))
