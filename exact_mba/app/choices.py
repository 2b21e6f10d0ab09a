"""What the user has chosen for a reading: input options as they were typed, on top of any plan."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.options import Options, flag_of, role_pairs
from exact_mba.reading.plan import COUNTS, MONEY, ROLES, Plan

_DEFAULTS = {option.name: option.default for option in fields(Options)}
# Those that a user may type. The others name files.
OPTIONS = _DEFAULTS.keys() - {"plan", "queries"}
_BY_ROLE = {"columns": ROLES, "scale": MONEY + COUNTS}


def option(keyword: str, value: str | None) -> list[str]:
    """The arguments that give an option this value. A switch has none."""
    flag = flag_of(keyword)
    if value is None:
        return [flag]
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


class Choices:
    def __init__(self) -> None:
        # The options that have one value. A blank also takes away what the plan has.
        self.values: dict[str, str] = {}
        # Each use of an option that may be repeated, such as ("ignore", "Remarks").
        self.corrections: list[tuple[str, str]] = []

    def choose(self, keyword: str, text: str) -> None:
        if _DEFAULTS[keyword] != ():
            self.values[keyword] = text
        elif keyword in _BY_ROLE:
            for role, value in role_pairs(text, f"--{keyword}", _BY_ROLE[keyword], "ROLE=VALUE"):
                for old in self.listed(keyword):
                    if old.partition("=")[0] == role:
                        self.undo(keyword, old)
                self.corrections.append((keyword, f"{role}={value}"))
        elif text and (keyword, text) not in self.corrections:
            self.corrections.append((keyword, text))

    def undo(self, keyword: str, text: str) -> None:
        self.values.pop(keyword, None)
        self.corrections = [pair for pair in self.corrections if pair != (keyword, text)]

    def listed(self, keyword: str) -> list[str]:
        return [text for key, text in self.corrections if key == keyword]

    def pairs(self) -> list[tuple[str, str]]:
        return [pair for pair in self.values.items() if pair[1]] + self.corrections

    def arguments(self) -> list[str]:
        each = (option(k, None if _DEFAULTS[k] is False else text) for k, text in self.pairs())
        return [argument for some in each for argument in some]

    def columns(self) -> dict[str, str]:
        return dict(text.split("=", 1) for text in self.listed("columns"))

    def give_role(self, column: str, role: str) -> None:
        """`column` is as an option names it. Without a `role` it is left out, and with one
        that no option gives, such as a grid's "bids", it is read as the reader finds it."""
        self.undo("ignore", column)
        for old, name in self.columns().items():
            if column == name or column in name.split("+"):
                self.undo("columns", f"{old}={name}")
                if rest := [part for part in name.split("+") if column not in (part, name)]:
                    self.corrections.append(("columns", f"{old}={'+'.join(rest)}"))
        if role in ROLES:
            self.choose("columns", f"{role}={column}")
        elif not role:
            self.choose("ignore", column)

    def shown(self, plan: Plan | None) -> dict[str, Any]:
        """The value of each option that has one, from the user or else from the plan."""
        values = {**(plan.options if plan else {}), **self.values}
        if values.get("award") != "priority":
            values |= {"ties": "", "payment": ""}
        return values

    def options(self, plan: Plan | None, files: dict[str, str]) -> tuple[Options, list[str]]:
        """With the `files` of some keywords. A value that is refused is only a fault."""
        shown, faults = self.shown(plan), []
        if plan:
            kept = {k: v for k, v in plan.options.items() if shown[k] == v and k not in files}
            plan = replace(plan, options=kept)
        options = Options(plan=plan).amended(**{key: Path(name) for key, name in files.items()})
        for keyword, text in self.pairs():
            if keyword in files or not shown.get(keyword, True):
                continue
            try:
                amended = options.amended(**{keyword: _DEFAULTS[keyword] is False or text})
                if keyword == "limits":
                    amended = replace(amended, limits=text)
                if amended.files() != options.files():
                    raise InputError(f"--{keyword} takes a number, not {quoted(text)}")
                options = amended
            except InputError as error:
                faults.append(str(error))
        return options, faults
