"""Currencies, scales and measures must agree, and no remark in a header's brackets is lost."""

import re
from functools import partial

from exact_mba.base.names import quoted
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.context import Context, Unit
from exact_mba.reading.plan import MONEY
from exact_mba.reading.proposing.scales import absolute
from exact_mba.reading.sources.table import text_of
from exact_mba.reading.sources.text import denoised, noise_warning
from exact_mba.reading.values.currencies import currency_in, may_be_one
from exact_mba.reading.vocabulary.units import unexplained, unit_of

# The spellings of each measure.
_MEASURES = (
    "g gram,kg kilo kilogram,t ton tonne mt,kt,lb pound,oz ounce,cwt,l litre liter,hl,gal gallon,"
    "bbl barrel,bu bushel,km,ft,sqft,sqm,cbm fm,ha hectare,acre,kwh,mwh,gwh,twh,kw,mw,gw,khz,mhz,"
    "ghz,gb,tb,click cpc,impression imp"
)
_MEASURE_OF = {word: some.split()[0] for some in _MEASURES.split(",") for word in some.split()}


def see_header(role: str, title: str, place: str, is_named: bool, context: Context) -> Unit:
    """Take in the unit of some numbers, and hold it against those that have been seen."""
    unit = unit_of(title, place)
    _check_brackets(role, title, place, is_named, context)
    if role not in MONEY:
        return unit
    if mark := currency_in(title):
        see_currency(mark, place, context)
    earlier = context.units.setdefault(role, unit)
    if absolute(earlier) != absolute(unit):
        context.stop(
            f"mixed units: {quoted(title)} and {quoted(earlier.title)} at {earlier.place} both "
            f"give the {role}; keep one, or head them alike",
            place,
        )
    return unit


def check_numbers(body: Body) -> None:
    """Look for a second currency, and for the noise that floating point leaves in text."""
    context = body.context
    for c in body.spread.get("currency", ()):
        for code, mark in enumerate(map(text_of, body.cells_at[c].distinct)):
            if mark:
                see_currency(mark, body.first_place(c, body.cells_at[c], code), context)
    for mark, cell in body.survey.currencies.items():
        see_currency(mark, body.place_of(cell), context)
    for cell in body.survey.spellings:
        if isinstance(cell, str) and len(cell) > 15 and denoised(text := cell.replace(",", ".")):
            context.warn(noise_warning(text), body.place_of(cell), "rounded cells")
            break


def _check_brackets(role: str, title: str, place: str, is_named: bool, context: Context) -> None:
    """Prices and counts must be for one measure, and any other remark gets a warning."""
    if not (words := unexplained(role, title)):
        return
    # Whatever a price is said to be for is a measure, as in "per crate".
    is_per = role in MONEY and re.search(
        rf"(?i)(?:/|\bper|\bpro|\bje) ?{re.escape(words[0])}", title
    )
    measure = measure_of(words[0])
    is_known = is_per or is_measure(measure) or measure in context.measures
    if role != "budget" and len(words) == 1 and is_known:
        see_measure(measure, title, place, context)
    elif role not in dict(context.options.scale) and not is_named:
        context.warn(
            f"{quoted(title)} is read as the plain {role}, whatever its brackets say; --scale "
            f"{role}=1 confirms that, and another factor converts it",
            place,
            "remarks in headers",
        )


def measure_of(word: str) -> str:
    singular = word.removesuffix("s") if len(word) > 2 else word
    return _MEASURE_OF.get(singular, singular)


def is_measure(word: str) -> bool:
    return word in _MEASURE_OF


def see_measure(measure: str, title: str, place: str, context: Context) -> None:
    others = (other for other in context.measures if other != measure)
    if (other := next(others, None)) is not None and not context.options.scale:
        is_physical = {measure, other} <= _MEASURE_OF.keys() - {"click", "impression"}
        (context.stop if is_physical else partial(context.warn, kind="mixed units"))(
            f"mixed units: {quoted(title)} and {context.measures[other]} are for different "
            "measures; give the factor that makes a copy the same in both, as in --scale "
            "supply=1000, or --scale supply=1 if it is so already",
            place,
        )
    context.measures.setdefault(measure, f"{quoted(title)} at {place}")


def see_currency(mark: str, place: str, context: Context) -> None:
    for other, first in context.currencies.items():
        if not may_be_one(mark, other):
            context.stop(
                f"mixed currencies: {quoted(mark)} here, but {quoted(other)} at {first}; convert "
                "all amounts to one currency",
                place,
            )
    context.currencies.setdefault(mark, place)
