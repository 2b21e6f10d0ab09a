"""One small sale, and ways to read it from any bytes."""

import argparse
import io
import re
import shlex
import warnings
import zipfile

import openpyxl
import pytest

from exact_mba import InputError, InputWarning, Instance, solve
from exact_mba.cli.inputs import add_input_options
from exact_mba.reading.instances import apply, examine, load
from exact_mba.reading.options import make_options
from exact_mba.reading.plan_text import parse_plan, plan_text

SIDES = ("budgets", "supply", "reserves", "multiples", "queries", "limits")
BUDGETS = {"Zoë": 2000, "bo": "3.5"}
BIDS = {"Zoë": {"lamp": "1250.5", "pen": "0.125"}, "bo": {"lamp": 2, "mug": 3}}
SALE = Instance(BUDGETS, BIDS)
ROWS = (
    "agent,item,bid,budget\nZoë,lamp,1250.5,2000\nZoë,pen,0.125,2000\nbo,lamp,2,3.5\nbo,mug,3,3.5\n"
)
BARE_ROWS = "agent,item,bid\nZoë,lamp,1250.5\nZoë,pen,0.125\nbo,lamp,2\nbo,mug,3\n"
MATRIX = "agent,lamp,pen,mug,budget\nZoë,1250.5,0.125,,2000\nbo,2,,3,3.5\n"


def reading(content, name="bids.csv", sides=None, with_plan=True, **options):
    """The reading of a file held in memory, and its warnings. `sides` maps names to contents."""
    contents = {name: content, **(sides or {})}
    files = {n: c.encode() if isinstance(c, str) else c for n, c in contents.items()}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        result = load(name, make_options(**options), files)
    if with_plan:
        _assert_its_plan_reads_the_same(name, files, make_options(**options), result)
    return result, [str(warning.message) for warning in caught]


def _assert_its_plan_reads_the_same(name, files, options, result):
    """Every input of the tests is a test of plans too."""
    plan = parse_plan(plan_text(result.plan, result.doubts), "plan.toml")
    sides = {k: v for k, v in options.stated().items() if k in SIDES and k not in plan.options}
    sides = {k: v for k, v in sides.items() if not isinstance(v, str)}
    assert apply(name, plan, files, **sides).instance == result.instance
    options = make_options(plan=plan, **sides)
    again = examine(name, options, files)
    assert again.reading, again.doubts
    assert again.reading.instance == result.instance
    if not again.doubts:
        return
    for doubt in again.doubts:
        options = options.amended(**doubt.remedies[-1].keywords)
    settled = parse_plan(plan_text(examine(name, options, files).plan), "plan.toml")
    strict = make_options(plan=settled, strict=True, **sides)
    assert load(name, strict, files).instance == result.instance


def read(content, *args, **options):
    """The instance in a file that must read without a warning."""
    result, warned = reading(content, *args, **options)
    assert warned == []
    return result.instance


def read_warned(content, *args, **options):
    result, warned = reading(content, *args, **options)
    assert warned
    return result.instance, "\n".join(warned)


def refusal(content, *args, **options):
    with pytest.raises(InputError) as caught:
        reading(content, *args, **options)
    return str(caught.value)


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def rewritten(content, old, new):
    """The workbook with a pattern in its XML replaced."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert any(re.search(old, part) for part in parts.values())
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target:
        for name, part in parts.items():
            target.writestr(name, re.sub(old, new, part))
    return result.getvalue()


def table(text):
    """A file written on one line, with ` / ` between its own."""
    return text.replace(" / ", "\n") + "\n"


def headed(bid="bid", budget="budget", supply="supply"):
    return table(f"agent,item,{bid},{budget},{supply} / a,x,2,3,5")


def optimum(instance):
    solution = solve(instance)
    assert solution.optimal
    return solution.value


def advice_in(message):
    """The options that a message offers, each as it would be typed."""
    word = r"""(?:"[^"]*"|'[^']*'|[^\s"';)])+"""
    valued = "columns|allocation-columns|scale|ignore|repeats|totals|decimal"
    found = re.findall(rf"(?:--(?:{valued}) {word} ?)+|--matrix|--transpose", message)
    return [shlex.split(advice.strip().rstrip(",")) for advice in found]


def keywords_of(arguments):
    """The keywords of `read_instance` for these arguments of a command."""
    parser = argparse.ArgumentParser()
    add_input_options(parser)
    return {name: value for name, value in vars(parser.parse_args(arguments)).items() if value}
