"""The factor for each role's numbers: from --scale, or else from what their headers state.

Counts are scaled as they are read, since only then are they whole. Money is scaled at the end, when
every header is known, because a sale that is all in cents or all in thousands stays so.
"""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, Unit
from exact_mba.reading.options import MONEY
from exact_mba.reading.values.qualifiers import check_qualifiers
from exact_mba.reading.values.units import currency_in, see_currency, unit_of


def scale_option(factors: Mapping[str, Amount]) -> str:
    return "--scale " + ",".join(f"{role}={exact_text(f)}" for role, f in factors.items())


def see_header(role: str, title: str, place: str, context: Context) -> Amount:
    """Take in the unit of some numbers. Returns the factor to apply as they are read."""
    unit = unit_of(title, place)
    check_qualifiers(role, title, place, context)
    if role not in MONEY:
        return _count_factor(role, unit, context)
    if mark := currency_in(title):
        see_currency(mark, place, context)
    earlier = context.units.setdefault(role, unit)
    if _absolute(earlier) != _absolute(unit):
        context.stop(
            f"{place}: mixed units: {quoted(title)} and {quoted(earlier.title)} at {earlier.place} "
            f"both give the {role}; keep one, or head them alike"
        )
    return 1


def given_factor(role: str, context: Context) -> Amount:
    """The factor to apply to numbers without a header, as they are read."""
    return 1 if role in MONEY else dict(context.options.scale).get(role, 1)


def money_factors(roles: Collection[str], context: Context) -> dict[str, Amount]:
    """The factor for each of the `roles` of money that the sale has."""
    given = {role: factor for role, factor in context.options.scale if role in MONEY}
    units = {role: context.units[role] for role in roles if role in context.units}
    stated = {role: _absolute(units[role]) if role in units else 1 for role in roles}
    scaled = [role for role in stated if stated[role] != 1 and role not in given]
    if scaled and not given:
        stated = _settled(stated, units, units[scaled[0]], context)
    if changed := [role for role in scaled if stated[role] != 1]:
        for role in changed:
            _note_factor(units[role], stated[role], context)
        titles = " and ".join(quoted(units[role].title) for role in changed)
        context.remedy(scale_option(dict.fromkeys(scaled, 1)), f"takes {titles} unscaled")
    for role, factor in given.items():
        context.note(f"--scale multiplies each {role} by {exact_text(factor)}")
    return stated | given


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
            f"{marked.place}: mixed units: {quoted(marked.title)} states a scale, but {names} do "
            f"not; use {scale_option(stated)} if they are in whole units, or {scale_option(alike)} "
            "if they are in the same"
        )
    if silent:
        context.warn(
            f"{problem}, and {names} are taken to be in whole units; {scale_option(stated)} "
            f"confirms that, and {scale_option(alike)} takes all to be in the same"
        )
    return stated


def _count_factor(role: str, unit: Unit, context: Context) -> Amount:
    if role in (given := dict(context.options.scale)):
        return given[role]
    if unit.multiple <= 1:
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
    _note_factor(unit, unit.multiple, context)
    context.remedy(scale_option({role: 1}), f"takes {quoted(unit.title)} unscaled")
    return unit.multiple


def _note_factor(unit: Unit, factor: Amount, context: Context) -> None:
    context.note(f"{quoted(unit.title)} is multiplied by {exact_text(factor)}")


def _absolute(unit: Unit) -> Amount:
    return Fraction(unit.multiple) / unit.per
