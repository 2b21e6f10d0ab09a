"""What a header's brackets say besides a currency and a scale. None of it can be applied."""

import re

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.options import MONEY
from exact_mba.reading.values.units import without_units

# The spellings of each measure.
_MEASURES = (
    "g gram,kg kilo kilogram,t ton tonne mt,kt,lb pound,oz ounce,cwt,l litre liter,hl,gal gallon,"
    "bbl barrel,bu bushel,km,ft,sqft,sqm,cbm fm,ha hectare,acre,kwh,mwh,gwh,twh,kw,mw,gw,khz,mhz,"
    "ghz,gb,tb,click cpc,impression imp"
)
_MEASURE_OF = {word: some.split()[0] for some in _MEASURES.split(",") for word in some.split()}

_PLAIN = (
    "a an the of no nr number amount max maximum net gross netto brutto excl incl ex vat tax ht "
    "ttc optional required currency local dollar hour day daily week weekly month monthly quarter "
    "year annual campaign agent bidder advertiser buyer"
)
_OF_COPIES = (
    "unit each ea copy copie item piece pc lot seat slot share stuck stk unite unidad unidade ud "
    "pz nos 個 个"
)
_OF_MONEY = "point credit token pound sterling franc fr franken rs rupee yen yuan peso krona"
_HARMLESS = {
    "bid": f"{_OF_COPIES} {_OF_MONEY} bid price sealed",
    "reserve": f"{_OF_COPIES} {_OF_MONEY} bid price reserve floor min minimum",
    "budget": f"{_OF_MONEY} total overall available remaining cap limit spend hard soft",
    "supply": f"{_OF_COPIES} total count quantity qty available remaining offered sale for supply",
    "quantity": f"{_OF_COPIES} total count quantity qty wanted requested bid up to limit",
    "copies": f"{_OF_COPIES} total count quantity qty won awarded allocated sold assigned",
}
# A year, a quarter, or the code of a currency.
_CODE = r"\b(?:(?:FY ?)?(?:19|20)[0-9]{2}|[QH][1-4]|(?!OLD|MIN|BPS|NOT|CPC|[KMG]WH|MHZ)[A-Z]{3})\b"


def unexplained(role: str, title: str) -> list[str]:
    """The words from the first bracket on that may give the numbers another meaning."""
    if not (bracket := re.search(r"[(\[].*", title, re.DOTALL)):
        return []
    harmless = f"{_PLAIN} {_HARMLESS[role]}".split()
    words = without_units(re.sub(rf"{_CODE}|[()\[\]]", " ", bracket[0]))
    singular = (word.removesuffix("s") if len(word) > 2 else word for word in words)
    odd = [one for word, one in zip(words, singular, strict=True) if not {word, one} & {*harmless}]
    return odd + re.findall(r"%|(?<=[x×*]) ?100?(?![0-9,.' ]*[0-9])", bracket[0])


def check_qualifiers(role: str, title: str, place: str, context: Context) -> None:
    """Prices and counts must be for one measure, and any other remark gets a warning."""
    if not (words := unexplained(role, title)):
        return
    # Whatever a price is said to be for is a measure, as in "per crate".
    is_per = role in MONEY and re.search(
        rf"(?i)(?:/|\bper|\bpro|\bje) ?{re.escape(words[0])}", title
    )
    measure = _MEASURE_OF.get(words[0], words[0])
    is_measure = is_per or measure in _MEASURE_OF or measure in context.measures
    if role != "budget" and len(words) == 1 and is_measure:
        _see_measure(measure, title, place, context)
    elif role not in dict(context.options.scale) and role not in dict(context.options.columns):
        context.warn(
            f"{place}: {quoted(title)} is read as the plain {role}, whatever its brackets say; "
            f"--scale {role}=1 confirms that, and another factor converts it"
        )


def _see_measure(measure: str, title: str, place: str, context: Context) -> None:
    others = (other for other in context.measures if other != measure)
    if (other := next(others, None)) is not None and not context.options.scale:
        is_physical = {measure, other} <= _MEASURE_OF.keys() - {"click", "impression"}
        (context.stop if is_physical else context.warn)(
            f"{place}: mixed units: {quoted(title)} and {context.measures[other]} are for "
            "different measures; give the factor that makes a copy the same in both, as in "
            "--scale supply=1000, or --scale supply=1 if it is so already"
        )
    context.measures.setdefault(measure, f"{quoted(title)} at {place}")
