"""The templates, with the filters that they share. All text is escaped."""

from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import Money, percent_down
from exact_mba.base.names import counted, printable
from exact_mba.base.version import VERSION
from exact_mba.report.wording import label


def render(template: str, money: Money, **values: Any) -> str:
    return _environment().get_template(template).render(version=VERSION, money=money, **values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("exact_mba.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        exact=_with_money(Money.__call__),
        money=_with_money(Money.brief),
        down=_with_money(Money.down),
        up=_with_money(Money.up),
        number="{:,}".format,
        percent=percent_down,
        counted=counted,
        label=label,
        printable=printable,
        share=_share,
    )
    return environment


def _with_money(method: Callable[..., str]) -> Callable[..., str]:
    return jinja2.pass_context(lambda context, *arguments: method(context["money"], *arguments))


def _share(part: Amount, whole: Amount) -> float:
    """Dividing integers works where the amounts themselves are beyond a float's range."""
    if not whole:
        return 0.0
    return (part.numerator * whole.denominator) / (part.denominator * whole.numerator)
