"""The examples in the pages on inputs run as they are shown."""

import ast
import doctest
import re
import shlex
from pathlib import Path

import pytest

from exact_mba import read_instance
from exact_mba.cli.main import main
from exact_mba.export.allocation import allocation_bytes
from exact_mba.reading.allocations import read_allocation

PAGES = [Path(__file__).parents[2] / "docs" / name for name in ("inputs.md", "plans.md")]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


@pytest.fixture(autouse=True)
def example_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"^`(\S+)`:\n```\w+\n(.*?)^```", MANUAL, re.M | re.S):
        Path(name).write_bytes(content.encode())


@pytest.mark.filterwarnings("error::exact_mba.InputWarning")
def test_the_examples():
    for line in re.findall(r"^exact_mba (.*)", MANUAL, re.M):
        assert main(shlex.split(line)) == 0, line
    sale = read_instance("register.csv", plan="register.toml", limits="limits.csv")
    assert len(sale.rules["limits"]) == 3
    examples = doctest.DocTestParser().get_doctest(MANUAL, {}, "inputs.md", None, 0)
    results = doctest.DocTestRunner().run(examples)
    assert results.attempted == MANUAL.count(">>> ") > 0
    assert results.failed == 0


def test_allocation_example():
    assert allocation_bytes(read_allocation("won.csv"), ".csv") == Path("won.csv").read_bytes()


def test_every_kind_of_warning_is_listed():
    sources = (PAGES[0].parents[1] / "exact_mba" / "reading").rglob("*.py")
    calls = [
        node
        for path in sources
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call)
        and "warn" in ast.dump(node.func) + "".join(getattr(a, "attr", "") for a in node.args[:1])
    ]
    given = [
        value
        for call in calls
        for value in (*call.args[2:], *(k.value for k in call.keywords if k.arg == "kind"))
    ]
    kinds = {value.value for value in given if isinstance(value, ast.Constant)}
    assert len(kinds) > 20 and not [kind for kind in kinds if f"`{kind}`" not in MANUAL]
