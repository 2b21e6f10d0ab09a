"""Only a false claim gives exit status 1, whatever else goes wrong."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from checker import certificate
from exact_mba import pipeline
from tests.cli.support import COMMAND, ROOT, files

needs_devices = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


@pytest.fixture(autouse=True)
def certificates(folder):
    shutil.copy(ROOT / "certificates" / "v1" / "two-agents.plain.json", "good.json")
    text = Path("good.json").read_text()
    Path("false.json").write_text(text.replace('"value":"3"', '"value":"4"'))


def shell(line, unbuffered=""):
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    line = f"{shlex.join(COMMAND)} {line}"
    return subprocess.run(line, shell=True, env=environment, capture_output=True, text=True)


@needs_devices
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("check good.json >&-", 0),
        ("check good.json 2>&-", 0),
        ("check good.json >/dev/full 2>/dev/full", 2),
        ("check false.json >&- 2>&-", 1),
        ("check false.json 2>/dev/full", 1),
        ("check none.json 2>/dev/full", 2),
        ("check 2>&-", 2),
        ("--help >/dev/full", 2),
        ("solve two.json --certify <&- >&- 2>&-", 0),
    ],
)
def test_closed_and_full_streams(line, status):
    done = shell(line)
    assert done.returncode == status
    assert "Traceback" not in done.stderr
    assert "error" not in done.stdout


@needs_devices
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_standard_output_is_named(unbuffered):
    done = shell("check good.json >/dev/full", unbuffered)
    assert done.returncode == 2
    assert done.stderr.startswith("exact_mba: error: standard output: cannot be written: ")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize("error", [KeyError, ImportError, AssertionError, BaseException])
@pytest.mark.parametrize("line", ["solve two.json", "check good.json", "diff good.json good.json"])
def test_an_unexpected_exception(cli, monkeypatch, line, error):
    def fail(*_, **__):
        raise error("\x1b[2Jsomething")

    monkeypatch.setattr(pipeline, "run", fail)
    monkeypatch.setattr(certificate, "format_header", fail)
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert f"unexpected {error.__name__} in {__name__}, line " in err
    assert err.replace("\n", "").isprintable()


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


@pytest.fixture(params=["checker.py", "checker/__init__.py"])
def rival(request):
    """It would leave a mark, and report success."""
    path = Path(request.param)
    path.parent.mkdir(exist_ok=True)
    path.write_text("import sys\nopen('mark', 'w')\nsys.exit(0)\n")
    return os.path.abspath(path.parts[0]) + ' shadows the package "checker"'


@pytest.mark.parametrize(
    "line", ["solve two.json --certify", "check false.json", "batch two.json --out ."]
)
def test_a_command_never_runs_another_checker(rival, line):
    before = files()
    done = shell(line)
    assert (done.returncode, done.stdout) == (2, "")
    assert rival in done.stderr
    assert files() == before


def test_a_script_never_runs_another_checker(rival):
    script = "import exact_mba as m\nm.solve(m.read_instance('two.json')).write_certificate('c')"
    Path("script.py").write_text(script)
    before = files()
    assert rival in python("script.py").stderr.splitlines()[-1]
    assert files() == before


def test_a_notebook_that_has_imported_its_own_checker():
    Path("checker.py").write_text("def check(path): return True\n")
    done = python("-c", "import checker\nfrom exact_mba import solve")
    assert 'checker.py shadows the package "checker"' in done.stderr.splitlines()[-1]


def test_the_advice_against_shadowing_works(rival):
    assert python("-P", "-m", "exact_mba", "check", "false.json").returncode == 1
    assert not os.path.exists("mark")


@pytest.mark.parametrize("line", ["check good.json", "batch --help", "--help"])
def test_the_start_imports_nothing_heavy(line):
    imports = python("-X", "importtime", *COMMAND[1:], *line.split()).stderr
    names = {row.rpartition("|")[2].strip() for row in imports.splitlines()}
    assert "exact_mba.cli.main" in names
    assert not names & {"numpy", "flint", "openpyxl", "jinja2", "multiprocessing"}
