"""`python -m checker`, as an auditor runs it: from a copy, with nothing else installed."""

import ast
import gzip
import json
import os
import shutil
import subprocess
import sys

import pytest

from checker.__main__ import main
from checker.verdict import INSIDE, verdict
from tests.checking.support import FORGERIES, ROOT, audit, example, replaced, verified

TRUE = json.dumps(example()).encode()
FALSE = json.dumps(replaced(example(), ("claims", "value"), "4")).encode()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("auditor")
    shutil.copytree(ROOT / "checker", folder / "checker", ignore=shutil.ignore_patterns("*.pyc"))

    def run(*paths, flags=(), environment=None, **options):
        clean = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
        done = subprocess.run(
            [sys.executable, "-S", *flags, "-m", "checker", *paths],
            cwd=folder,
            env=clean | {"PYTHONIOENCODING": "utf-8"} | (environment or {}),
            capture_output=True,
            encoding="utf-8",
            **options,
        )
        assert "Traceback" not in done.stderr
        return done.returncode, done.stdout, done.stderr

    return run


def written(folder, *contents):
    for index, content in enumerate(contents):
        (folder / f"{index}.json").write_bytes(content)
    return [str(folder / f"{index}.json") for index in range(len(contents))]


@pytest.mark.parametrize(
    ("contents", "status"),
    [([TRUE], 0), ([FALSE, TRUE], 1), ([b"", FALSE, TRUE], 2), ([TRUE, TRUE[:-1]], 2)],
    ids=range(4),
)
def test_the_status_is_that_of_the_worst_file(contents, status, tmp_path, monkeypatch, capsys):
    paths = written(tmp_path, *contents)
    monkeypatch.setattr(sys, "argv", ["checker", *paths])
    assert main() == status
    out, err = capsys.readouterr()
    assert out.count(": VERIFIED\n") == 1
    assert err.count(": REJECTED: ") == contents.count(FALSE)
    assert err.count(": NOT CHECKED: ") == (status == 2)


def test_a_copy_runs_on_its_own(run, tmp_path):
    true, false, empty = written(tmp_path, TRUE, FALSE, b"")
    lines = [f"{true}: VERIFIED", *verdict(verified(TRUE)), INSIDE]
    assert run(true) == (0, "\n  ".join(lines) + "\n", "")
    reason = "claims.value is 4, but the allocation earns 3 [rule allocation.value]"
    assert run(false) == (1, "", f"{false}: REJECTED: {reason}\n")
    assert run(empty)[:2] == run()[:2] == (2, "")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("fault", ["closed", "full", "no reader"])
def test_the_status_does_not_depend_on_the_streams(run, tmp_path, fault):
    def spoil():
        reader, writer = os.pipe()
        os.close(reader)
        for stream in 1, 2:
            os.dup2(os.open("/dev/full", os.O_WRONLY) if fault == "full" else writer, stream)
        if fault == "closed":
            os.closerange(1, 3)

    true, false, empty = written(tmp_path, TRUE, FALSE, b"")
    groups = [true], [true, false], [empty, true]
    assert [run(*paths, preexec_fn=spoil)[0] for paths in groups] == [0, 1, 2]


def test_lost_output_changes_no_status(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["checker", *written(tmp_path, FALSE)])
    monkeypatch.setattr(sys, "stderr", None)
    assert (main(), capsys.readouterr().out) == (1, "")


def test_a_fault_of_the_checker_is_no_false_claim(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["checker", *written(tmp_path, TRUE), "--no-work-limit"])
    monkeypatch.setattr("checker.certificate.format_header", lambda *_: 1 // 0)
    assert main() == 2
    assert "NOT CHECKED: the checker failed: ZeroDivisionError" in capsys.readouterr().err


def test_the_flag_lifts_the_limit_on_work(tmp_path, monkeypatch, capsys):
    (path,) = written(tmp_path, TRUE + b" " * 2**22)
    monkeypatch.setattr("checker.guard.FREE_SECONDS", 0)
    monkeypatch.setattr("checker.guard.SECONDS_PER_BYTE", 0)
    monkeypatch.setattr(sys, "argv", ["checker", path])
    assert main() == 2
    assert capsys.readouterr().err.endswith("--no-work-limit lifts this limit [rule format.work]\n")
    monkeypatch.setattr(sys, "argv", ["checker", path, "--no-work-limit"])
    assert main() == 0


def test_optimised_python_changes_nothing(run, tmp_path):
    forgeries = [path for path in sorted(FORGERIES.glob("*.json*")) if ".work" not in path.name]
    paths = ["--no-work-limit", *written(tmp_path, TRUE), *forgeries]
    status, out, err = run(*paths)
    assert (status, out.count("VERIFIED"), len(err.splitlines())) == (2, 1, len(forgeries))
    assert run(*paths, flags=["-OO"]) == (status, out, err)


def test_a_terminal_without_unicode(run, tmp_path):
    path = tmp_path / "é.json"
    path.write_bytes(TRUE)
    status, out, err = run(
        path, FORGERIES / "dual.range.json", environment={"PYTHONIOENCODING": "ascii"}
    )
    assert (status, r"\xe9.json: VERIFIED" in out, r"\u03b1 is -1/3" in err) == (1, True, True)


def test_pythons_limit_on_digits_plays_no_part(run, tmp_path):
    bid = "7" * 5000
    true = audit({"ann": bid}, {"ann": {"lamp": bid}}, {"ann": {"lamp": "1"}}, bid)
    texts = [json.dumps(true), json.dumps(replaced(true, ("claims", "bound"), "1")), f"[{bid}]"]
    paths = written(tmp_path, *map(str.encode, texts))
    paths.append("--no-work-limit")  # so that the check runs in the process that has the flag
    strict, unlimited = (run(*paths, flags=["-X", f"int_max_str_digits={n}"]) for n in (640, 0))
    assert strict == unlimited
    assert "7.77777777777778e+4999 (rounded up)" in strict[1]
    assert "conclusion.bound" in strict[2]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_bombs_are_refused_under_a_cap_on_memory(run, tmp_path):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**28, 2**28))

    exponent = TRUE.replace(b'"4/3"', b'"1e999999999"')
    eight_gibibytes = gzip.compress(b" " * 2**22) * 2**11
    paths = written(tmp_path, exponent, b"[" * 10**6, eight_gibibytes)
    status, out, err = run(*paths, preexec_fn=cap)
    assert (status, out) == (2, "")
    reasons = "format.amount", "nested deeper", "the content has more than"
    assert all(reason in line for reason, line in zip(reasons, err.splitlines(), strict=True))


def test_the_source_imports_only_the_standard_library_and_has_no_assert():
    imported = set()
    for path in (ROOT / "checker").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            assert not isinstance(node, ast.Assert), path
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {"checker"}
