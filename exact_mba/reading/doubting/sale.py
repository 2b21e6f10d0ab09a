"""Doubts about the sale as a whole, once every table has been read."""

from collections.abc import Collection
from typing import Any

from exact_mba.base.names import counted, quoted
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.applying.side_tables import Side
from exact_mba.reading.context import Context, listed
from exact_mba.reading.doubting.units import see_header
from exact_mba.reading.plan import KEYWORD, MONEY, OWNER
from exact_mba.reading.proposing.scales import count_factor, scale_option


def check_quantities(draft: Draft, context: Context) -> None:
    quantity = draft.offers.quantity
    if quantity is not None and context.options.repeats:
        problem = f"--repeats does nothing: {draft.label} has quantities, so offers add up"
        context.warn(problem, kind="idle options")
    if draft.form == "rows" and quantity is not None and (quantity > 1).any():
        supply, wanted = draft.values["supply"], draft.offers.item.only(quantity > 1).distinct
        if missing := [item for item in wanted if item not in supply]:
            context.warn(
                f"{draft.label}: no supply is given for {listed(missing)}, so there is one copy, "
                "though bids ask for more; add a supply column or --supply"
                + context.hint_for("supply"),
                kind="single copies",
            )


def check_matches(
    draft: Draft, role: str, side: Side, known: Collection[str], context: Context
) -> None:
    kind, kept = OWNER[role], draft.values[role]
    if unmatched := [name for name in side.values if name not in known and name in kept]:
        context.warn(
            f"no bids match {counted(len(unmatched), kind)} here: {listed(unmatched)}",
            side.place(unmatched[0]),
            "unmatched names",
        )
    if role == "supply" and (absent := [name for name in draft.names(kind) if name not in kept]):
        context.note(f"{side.label} does not list {listed(absent)}: one copy each")


def check_series(value: Any, role: str, context: Context) -> None:
    """The name of a pandas or polars series is its header."""
    if type(value).__name__ == "Series" and isinstance(value.name, str):
        label = KEYWORD[role]
        unit = see_header(role, value.name, label, False, context)
        if role not in MONEY and (factor := count_factor(role, unit, context)) != 1:
            context.stop(
                f"{label}: the name {quoted(value.name)} states a scale; apply it with "
                f"{scale_option({role: factor})}"
            )
