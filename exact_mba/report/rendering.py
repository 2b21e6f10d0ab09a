"""The templates, with the filters and words that they share. All text is escaped."""

from collections.abc import Callable
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any

import jinja2
from markupsafe import Markup, escape

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import percent_down, rounded_up
from exact_mba.base.names import counted, printable
from exact_mba.base.version import VERSION
from exact_mba.base.words import plural, singular
from exact_mba.report.wording import Figures, capital, label

# A longer name without a space may be broken over lines, or it would push its table off the page.
_UNBROKEN_CHARACTERS = 36
# Each filter for a figure, and its function in a page's `Figures`.
_FIGURES = {
    "exact": "money",
    "down": "money.down",
    "up": "money.up",
    "money": "amount",
    "owed": "owed",
    "price": "price",
    "exact_price": "exact_price",
    "copies": "copies",
    "count": "words.count",
    "size": "size",
}


def render(template: str, figures: Figures, **values: Any) -> str:
    words, copy = figures.words, singular(figures.words.copy)
    # The second line of a column's heading. A short one is not broken.
    units = {
        "per": f"{words.currency} per {copy}".lstrip(),
        "in_copies": "" if copy == "copy" else plural(words.copy),
        "in_money": words.currency,
    }
    for key, unit in units.items():
        small = Markup("<small class=id>{}</small>" if len(unit) < 14 else "<small>{}</small>")
        values[key] = unit and small.format(unit)
    for kind in "agent", "item":
        noun = getattr(words, kind)
        values |= {kind: singular(noun), f"{kind}s": plural(noun)}
    return (
        _environment()
        .get_template(template)
        .render(figures=figures, words=words, copy=copy, **values)
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("exact_mba.report"),
        autoescape=True,
        auto_reload=False,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(version=VERSION)
    environment.filters.update(
        {name: _with_figures(attrgetter(path)) for name, path in _FIGURES.items()},
        number="{:,}".format,
        percent=percent_down,
        steps=rounded_up,
        counted=counted,
        capital=capital,
        label=label,
        named=_named,
        printable=printable,
        share=_share,
    )
    return environment


def _with_figures(method: Callable[[Figures], Callable[..., str]]) -> Callable[..., str]:
    return jinja2.pass_context(lambda context, *given: method(context["figures"])(*given))


@lru_cache(maxsize=2**16)
def _named(name: str, width: int | None = 60) -> Markup:
    """A name in a table. An id such as `AB-2024-17` stays on one line."""
    text = printable(name) if width is None else label(name, width)
    longest = max(map(len, text.split()), default=0)
    kind = "long" if longest > _UNBROKEN_CHARACTERS else "" if " " in text else "id"
    return Markup(f"<bdi{kind and f' class={kind}'}>{escape(text)}</bdi>")


def _share(part: Amount, whole: Amount) -> float:
    """Dividing integers works where the amounts themselves are beyond a float's range."""
    if not whole:
        return 0.0
    return (part.numerator * whole.denominator) / (part.denominator * whole.numerator)
