import re
import sys

import pytest

from checker import CheckError, Malformed, Rejected, check
from tests.checking.support import FORGERIES, ROOT, SPECIFICATION, verified

RULES = re.findall(r"^\| `([a-z]+\.[a-z0-9-]+)`(?: \([23]\))? \|", SPECIFICATION, re.MULTILINE)
FILES = sorted(path.name for path in FORGERIES.iterdir() if path.name != "README.md")


def rule_of(name):
    (rule,) = (rule for rule in RULES if name.startswith((f"{rule}.json", f"{rule}-")))
    return rule


@pytest.mark.parametrize("name", FILES)
def test_a_forgery_fails_on_its_rule(name, monkeypatch):
    monkeypatch.setattr("checker.guard.FREE_MEMORY", 2**25)  # which is used up sooner
    rule = rule_of(name)
    malformed = rule.startswith(("format.", "instance.")) or rule == "proof.work"
    if rule.endswith(".work") and sys.platform != "linux":
        pytest.skip("it takes too much memory, which only Linux caps")
    with pytest.raises(CheckError) as caught:
        if rule.endswith((".work", ".file")):
            check(FORGERIES / name)
        verified((FORGERIES / name).read_bytes())
    error = caught.value
    assert error.rule == rule
    assert (type(error), error.status) == ((Malformed, 2) if malformed else (Rejected, 1))
    assert str(error).endswith(f" [rule {rule}]")


@pytest.mark.parametrize(("name", "words"), [("missing", "no lie"), ("needless", "a lie")])
def test_a_message_names_the_step_and_the_fault(name, words):
    with pytest.raises(Rejected, match=rf'^step [13] \(agent "\w+"\): it has {words}, but'):
        check(FORGERIES / f"steps.lie-{name}.json", work_limit=False)


def test_every_rule_has_a_forgery():
    assert set(map(rule_of, FILES)) == set(RULES)


def test_the_checker_and_the_specification_name_the_same_rules():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "checker").rglob("*.py"))
    assert set(re.findall(r'"([a-z]+\.[a-z0-9-]+)",', source)) == set(RULES)


def test_every_forgery_is_described():
    table = (FORGERIES / "README.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `([^`/]+)/?` \|", table, re.MULTILINE)) == FILES
