"""Progress on a terminal, silence in a pipe, Ctrl-C and SIGTERM."""

import os
import signal
import subprocess
import time

import pytest

import checker
from exact_mba import pipeline
from exact_mba.cli import terminal
from tests import instances
from tests.cli.support import COMMAND, files, write_instance

pty = pytest.importorskip("pty")


@pytest.mark.parametrize(
    ("effort", "signals"),
    [
        ("--time-limit=600", [signal.SIGINT]),
        ("--optimal", [signal.SIGINT]),
        # As `timeout` sends it: to the process, and again to its group.
        ("--time-limit=600", [signal.SIGTERM, signal.SIGTERM]),
    ],
)
def test_ctrl_c_in_the_search_still_writes_a_certificate(effort, signals):
    write_instance("hard.json", instances.lumpy(1, agents=600))
    screen, stderr = pty.openpty()
    command = [*COMMAND, "solve", "hard.json", "--certify", effort]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=stderr,
        # A test run in the background ignores this signal, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(stderr)
        shown = b""
        while b"searching: value" not in shown:
            shown += os.read(screen, 1000)
        for number in signals:
            process.send_signal(number)
            time.sleep(0.01)
        out = process.communicate()[0].decode()
    os.close(screen)
    assert process.returncode == 0
    assert f"Value        {int(checker.check('certificate.json').value):,}" in out


def test_ctrl_c_before_the_search_ends_cleanly(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = files()
    monkeypatch.setattr(pipeline, "round_optimum", interrupt)
    assert cli("solve bids.csv --certify") == (130, "", "interrupted\n")
    assert files() == before


def test_sigterm_outside_a_search_ends_cleanly():
    os.mkfifo("pipe")
    with subprocess.Popen([*COMMAND, "check", "pipe"], stderr=subprocess.PIPE) as process:
        # This returns once the command has opened the other end.
        with open("pipe", "wb"):
            process.terminate()
        assert (process.stderr.read(), process.wait()) == (b"terminated\n", 143)


def test_no_progress_in_a_pipe(cli, monkeypatch):
    monkeypatch.setattr(terminal, "QUIET_SECONDS", 0)
    status, _, err = cli("solve two.json --time-limit 0.1")
    assert (status, err) == (0, "")


def test_a_closed_pipe_gives_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "solve", "two.json"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
