"""The examples in the pages on inputs run as they are shown."""

import doctest
import re
from pathlib import Path

import pytest

from exact_mba.export.allocation import allocation_bytes
from exact_mba.reading.allocations import read_allocation

PAGES = [Path(__file__).parents[2] / "docs" / name for name in ("inputs.md", "untidy-inputs.md")]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


@pytest.fixture(autouse=True)
def example_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"^`(\S+)`:\n```\w+\n(.*?)^```", MANUAL, re.M | re.S):
        Path(name).write_bytes(content.encode())


@pytest.mark.filterwarnings("error::exact_mba.InputWarning")
def test_python_examples():
    examples = doctest.DocTestParser().get_doctest(MANUAL, {}, "inputs.md", None, 0)
    results = doctest.DocTestRunner().run(examples)
    assert results.attempted == MANUAL.count(">>> ") > 0
    assert results.failed == 0


def test_allocation_example():
    assert allocation_bytes(read_allocation("won.csv"), ".csv") == Path("won.csv").read_bytes()
