"""The manual's examples run, and its links lead somewhere."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from exact_mba import Instance, read_instance
from exact_mba.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "certificates" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.fixture(autouse=True)
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "certificates", tmp_path / "certificates")
    monkeypatch.chdir(tmp_path)


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


@pytest.mark.parametrize("name", ["python", "terms"])
def test_the_python_examples(name):
    text = (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    for table, nested in zip(blocks(text, "csv"), blocks(text, "json"), strict=True):
        Path("lot.csv").write_text(table)
        assert read_instance("lot.csv", hard_budgets=True) == Instance(**json.loads(nested))
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert results.attempted == text.count(">>> ") > 0
    assert results.failed == 0


@pytest.mark.parametrize(
    "name", ["commands", "auditing", "record", "batch", "reports", "export", "../README"]
)
def test_the_shell_examples(name):
    text = (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    lines = re.findall(r"^exact_mba (?!.*--scheduler)(.*)", "".join(blocks(text, "sh")), re.M)
    assert lines
    for line in lines:
        assert main(shlex.split(line, comments=True)) == 0, line


def anchors(page):
    """As GitHub makes them from the headings."""
    text = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", text)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = page.read_text(encoding="utf-8")
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
