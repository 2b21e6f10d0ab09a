"""The scale of each column, from what its header states, and the decimal mark of a table."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.context import Context, Unit
from exact_mba.reading.plan import MONEY
from exact_mba.reading.values.numbers import Spelling, spelling_of, two_readings


def scale_option(factors: Mapping[str, Amount]) -> str:
    return "--scale " + ",".join(f"{role}={exact_text(f)}" for role, f in factors.items())


def money_factors(roles: Collection[str], context: Context) -> dict[str, Amount]:
    """The factor for each role of money with a header. The sale has amounts in `roles`."""
    given = {role for role, _ in context.options.scale if role in MONEY}
    units = {role: context.units[role] for role in roles if role in context.units}
    stated = {role: absolute(units[role]) if role in units else 1 for role in roles}
    scaled = [role for role in stated if stated[role] != 1 and role not in given]
    common = stated["bid"]
    if scaled and not given:
        stated = _settled(stated, units, units[scaled[0]], context)
    if changed := [role for role in scaled if stated[role] != 1]:
        titles = " and ".join(quoted(units[role].title) for role in changed)
        context.remedy(scale_option(dict.fromkeys(scaled, 1)), f"takes {titles} unscaled")
    # A column that is empty today may hold amounts the next time that the plan is used.
    idle = {
        role: absolute(unit) * stated["bid"] / common
        for role, unit in context.units.items()
        if role not in roles and (unit.is_stated or unit.per > 1)
    }
    return {role: factor for role, factor in (idle | stated).items() if role not in given}


def _settled(
    stated: dict[str, Amount], units: Mapping[str, Unit], marked: Unit, context: Context
) -> dict[str, Amount]:
    """What to do about the roles that do not say which unit they are in."""
    multiples = {unit.multiple for unit in units.values()}
    multiple = next((m for m in multiples if m != 1), 1)
    silent = [role for role in stated if role not in units or not units[role].is_stated]
    per = {role: units[role].per if role in units else 1 for role in stated}
    alike: dict[str, Amount] = {
        role: Fraction(1 if role in silent else units[role].multiple / multiple) / per[role]
        for role in stated
    }
    problem = f"{marked.place}: {quoted(marked.title)} states a scale"
    is_unlike = per.get("reserve", per["bid"]) != per["bid"]
    if is_unlike or {*per.values()} - {1, 1000}:
        same = stated | {"reserve": stated["bid"]} if "reserve" in stated else stated
        context.stop(
            f"{problem}, and it is unclear what the prices are for; give each factor, as in "
            f"{scale_option(same)}, or 1 for numbers that stay as they are"
        )
    if multiple == 1:
        return stated
    names = " and ".join(f"the {role}s" for role in silent)
    if len(multiples) == 1 and ("bid" in units or multiple < 1):
        context.note(f"all amounts are in the unit of {quoted(marked.title)}")
        if silent:
            context.warn(
                f"{problem}, and {names} are taken to be in it too; {scale_option(alike)} confirms "
                f"that, and {scale_option(stated)} takes them as whole units"
            )
        return alike
    if silent and (multiple < 1 or ("reserve" in silent and units.get("bid") is marked)):
        context.stop(
            f"mixed units: {quoted(marked.title)} states a scale, but {names} do not; use "
            f"{scale_option(stated)} if they are in whole units, or {scale_option(alike)} if they "
            "are in the same",
            marked.place,
        )
    if silent:
        context.warn(
            f"{problem}, and {names} are taken to be in whole units; {scale_option(stated)} "
            f"confirms that, and {scale_option(alike)} takes all to be in the same"
        )
    return stated


def count_factor(role: str, unit: Unit, context: Context) -> Amount:
    if role in dict(context.options.scale) or unit.multiple <= 1:
        return 1
    choice = (
        f"use {scale_option({role: unit.multiple})} if so, and {scale_option({role: 1})} if not"
    )
    if letters := re.search(r"(?i)(?<![^\W_])mm?(?![^\W\d_])", unit.title):
        # It may as well mean metres.
        doubt = f"{unit.place}: {quoted(unit.title)} may be in millions"
        if letters[0].isupper():
            context.stop(f"{doubt}; {choice}")
        context.warn(f"{doubt}, and is not scaled; {choice}")
        return 1
    context.remedy(scale_option({role: 1}), f"takes {quoted(unit.title)} unscaled")
    return unit.multiple


def absolute(unit: Unit) -> Fraction:
    return Fraction(unit.multiple) / unit.per


def decimal_mark(body: Body) -> str:
    """It is "" if no cell depends on it."""
    table, context, first = body.table, body.context, body.survey.first
    if mark := body.survey.shown_mark(body.place_of, context):
        context.decimal = mark, f"{quoted(first[mark])} at {body.place_of(first[mark])}"
        if mark == "comma" or "," in first or ("." in first and table.delimiter != ","):
            context.note(f"decimal {mark}, as in {context.decimal[1]}")
        return mark
    if (cell := body.survey.open_cell()) is None:
        return ""
    has_comma, place, earlier = "," in first, body.place_of(cell), context.decimal
    titles = (unit.title for unit in context.units.values() if table.delimiter != ";")
    is_dollars = "$" in first or any(re.search("(?<!R)[$£]", title) for title in titles)
    may_be_point = earlier is None or earlier[0] == "point"
    if has_comma and is_dollars and may_be_point:
        context.note(f"{place}: beside $ or £, {quoted(cell)} has thousands")
        return "point"
    currency = (spelling_of(cell) or Spelling(None, None)).currency
    # Where the decimal mark is a comma, programs separate cells with something else.
    is_plain = not has_comma and not currency and (table.delimiter == "," or table.is_frame)
    if is_plain and may_be_point:
        return "point"
    if earlier and not is_plain:
        context.note(f"{table.label}: decimal {earlier[0]}, as in {earlier[1]}")
        return earlier[0]
    if is_plain or has_comma or table.delimiter == ";" or currency not in ("", "$", "£"):
        context.stop(two_readings(cell, context), place)
    context.warn(two_readings(cell, context, is_refused=False), place)
    return "point"
