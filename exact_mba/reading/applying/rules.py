"""The rules that options and tables state, joined with those of JSON, for the model to check."""

from collections.abc import Mapping
from itertools import product
from typing import Any, cast

from exact_mba.base.amounts import Amount, exact_text, parse_amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Draft
from exact_mba.reading.context import Context
from exact_mba.reading.plan import NAMES
from exact_mba.reading.sources.coded import Coded, coded
from exact_mba.reading.sources.json_text import Keys
from exact_mba.reading.sources.table import Cell, Stored
from exact_mba.reading.values.amounts import Word, times, typed_count, without_ticks
from exact_mba.reading.values.numbers import amount_in

_EACH = "each"


class StatedRules:
    """`value` is as `rules` are in JSON."""

    def __init__(self, draft: Draft, context: Context) -> None:
        self.draft, self.context, options = draft, context, context.options
        self.value: Any = {} if draft.rules is None else draft.rules
        # Where each entry was stated, by its keys, unless that was in JSON.
        self._places: dict[Keys, str] = {}
        if not isinstance(self.value, Mapping):
            return
        self.value = dict(self.value)
        for key in ("award", "ties", "payment"):
            if (choice := getattr(options, key)) is not None:
                if self.value.get(key) not in (None, choice):
                    problem = (
                        f"--{key} replaces the rule {quoted(self.value[key])} of {draft.label}"
                    )
                    context.warn(problem, kind="replaced terms")
                self.value[key], self._places["rules", key] = choice, f"--{key}"
        if multiples := draft.values["multiple"]:
            if self.value.get("multiples"):
                problem = f"--multiples replaces the multiples of {draft.label}"
                context.warn(problem, kind="replaced terms")
            self.value["multiples"] = multiples
        if options.max_per_agent is not None:
            option = "--max-per-agent"
            copies = self._copies(options.max_per_agent, None, option)
            for agent in draft.names("agent"):
                limit = {"name": f"Most per agent: {agent}", "agents": [agent], "copies": copies}
                self.add_limit(limit, option)

    def place(self, keys: Keys) -> str:
        if found := self._places.get(keys[:3]) or self._places.get(keys[:2]):
            return found
        if keys[1:2] == ("multiples",) and self.draft.values["multiple"]:
            return self.draft.place("item", str(keys[-1]))
        return self.draft.locate(keys) if self.draft.locate else self.draft.label

    def add_limit(self, limit: object, place: str) -> None:
        if not isinstance(self.value, dict):
            return
        limits = self.value.get("limits") or []
        if isinstance(limits, list | tuple):
            # The list in JSON is the caller's own, so it is copied once.
            if ("rules", "limits", len(limits) - 1) not in self._places:
                self.value["limits"] = limits = list(limits)
            self._places["rules", "limits", len(limits)] = place
            cast(list[object], limits).append(limit)

    def add_table(self, body: Body, money: Amount) -> None:
        """Rows with one name are one limit. `money` is the factor of an amount."""
        body.require("name")
        if not body.columns.keys() & {"copies", "amount"}:
            body.require("copies")
        blank = coded([""] * len(body.rows))
        names = {k: body.names(k) if k in body.columns else blank for k in ("name", *NAMES)}
        rows: dict[str, list[int]] = {}
        for k, name in enumerate(names["name"].entries()):
            if not name:
                self.context.stop("the limit has no name", body.place(k, "name"))
            rows.setdefault(name, []).append(k)
        for name, some in rows.items():
            place = body.place(some[0], "name")
            pairs = {(names["agent"][k], names["item"][k]) for k in some}
            agents, items = (self._covered(kind, names[kind], some, body) for kind in NAMES)
            whose, which = ({pair[side] for pair in pairs} for side in (0, 1))
            if len(pairs) < len(whose) * len(which):
                self.context.stop(
                    f"the limit {quoted(name)} would cover each of its agents on each of its "
                    "items, which its rows do not say; list every pair, or make it several limits",
                    place,
                )
            for (a, own), (i, its) in product(agents, items):
                size = self._size(body, some, its, money)
                limit = {"name": ": ".join(filter(None, (name, a, i))), "agents": own, "items": its}
                self.add_limit(limit | size, place)

    def _covered(
        self, kind: str, names: Coded[str], rows: list[int], body: Body
    ) -> list[tuple[str, list[str] | None]]:
        """For each limit that these rows make: what its name ends in, and what it covers."""
        stated, known = sorted({names[k] for k in rows}), self.draft.names(kind)
        general = [name for name in stated if name.casefold() in ("", _EACH)]
        if not general:
            return [("", stated)]
        if len(stated) > 1 or general[0] in known:
            word = quoted(general[0]) if general[0] else "a blank"
            problem = (
                f"{word} stands for every {kind}, so it cannot also be one, or stand beside one"
            )
            self.context.stop(problem, body.place(rows[0], kind))
        return [(name, [name]) for name in known] if general[0] else [("", None)]

    def _size(
        self, body: Body, rows: list[int], items: list[str] | None, money: Amount
    ) -> dict[str, object]:
        """The size may stand on any of a limit's rows, or on all."""
        sizes: dict[tuple[str, Amount], int] = {}
        for role, k in product(body.values, rows):
            cell, value, place = body.cells[role][k], body.values[role][k], body.place(k, role)
            if value is None or value is Word.NOTHING:
                continue
            try:
                if role == "amount":
                    size = times(without_ticks(amount_in(cell, value, "reserve") or 0), money)
                elif (share := _share(cell)) is not None:
                    size = self._copies(share, items, place)
                else:
                    size = amount_in(cell, value, "supply", body.factor(role, "quantity")) or 0
            except InputError as error:
                self.context.stop(f"{role} {error}", place)
            sizes.setdefault((role, size), k)
        if len(sizes) != 1:
            problem = "more than one size; keep one" if sizes else "neither copies nor an amount"
            self.context.stop(
                f"the limit has {problem}", body.place(max(sizes.values(), default=rows[0]), "name")
            )
        return dict(sizes.keys())

    def _copies(self, given: object, items: list[str] | None, place: str) -> int:
        """A count in the file's unit, or a share such as 35% of these items' supply."""
        try:
            if not (isinstance(given, str) and given.strip().endswith("%")):
                return typed_count(given, self.context.options)
            share = parse_amount(given.strip()[:-1].replace(",", "."))
            if not 0 <= share <= 100:
                raise InputError(f"{quoted(given)} is no share between 0% and 100%")
        except InputError as error:
            self.context.stop(str(error), place)
        supply = self.draft.values["supply"]
        return int(
            sum(supply.get(i, 1) or 0 for i in items or self.draft.names("item")) * share // 100
        )


def _share(cell: Cell) -> str | None:
    """A workbook stores 35% as 0.35."""
    if isinstance(cell, Stored):
        return f"{exact_text(parse_amount(cell.text) * 100)}%" if cell.is_percent else None
    return cell if cell.strip().endswith("%") else None
