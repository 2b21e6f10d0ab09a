"""A command that runs in a process of its own, so that the page answers meanwhile."""

import _thread
import contextlib
import gc
import io
import os
import re
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from exact_mba.base.progress import Progress
from exact_mba.base.second_process import Channel, second_process
from exact_mba.reading.advice import typed

# Runs the arguments of `exact_mba`, and gives the exit status.
Runner = Callable[[list[str], Progress], int]

INTERRUPTED = 130
# How long a command has to end the processes that it has started, before it is killed.
_GRACE_SECONDS = 2


class Ending(NamedTuple):
    status: int
    output: str
    errors: list[str]
    warnings: list[str]


class Job:
    """`exact_mba ARGV`, run in `folder`."""

    def __init__(self, runner: Runner, folder: Path, argv: list[str]) -> None:
        self.folder, self.argv, self._started = folder, argv, time.monotonic()
        self.stage, self.detail, self.is_stopped = "starting", "", False
        self.ending: Ending | None = None
        self._requests: set[str] = set()
        self._channel: Channel | None = None
        self._thread = threading.Thread(target=self._follow, args=[runner], daemon=True)
        self._thread.start()

    @property
    def command(self) -> str:
        return " ".join(["exact_mba", *map(typed, self.argv)])

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self._started)

    @property
    def can_keep_best(self) -> bool:
        return self.stage == "searching" and "--time-limit" in self.argv

    def wait(self, seconds: float | None = None) -> Ending | None:
        self._thread.join(seconds)
        return self.ending

    def stop(self) -> None:
        """End a timed search as Ctrl-C does. The command goes on to write its best result."""
        if self.can_keep_best:
            self.is_stopped = True
            self._ask("stop")

    def cancel(self) -> None:
        self._ask("cancel")
        if not self.wait(_GRACE_SECONDS) and self._channel:
            self._channel.kill()
            self.wait()

    def _ask(self, request: str) -> None:
        if request not in self._requests and not self.ending:
            self._requests.add(request)
            if self._channel:
                self._channel.post(request)

    def _follow(self, runner: Runner) -> None:
        ending = Ending(2, "", ["the work ended without a result, perhaps for lack of memory"], [])
        with (
            second_process(_work, runner, self.folder, self.argv, fresh=True) as self._channel,
            contextlib.suppress(EOFError),
        ):
            if self._channel and "cancel" not in self._requests:
                while not isinstance(message := self._channel.receive(), Ending):
                    self.stage, self.detail = message
                ending = message
        self.ending = Ending(INTERRUPTED, "", [], []) if "cancel" in self._requests else ending


def _work(channel: Channel, runner: Runner, folder: Path, argv: list[str]) -> None:
    os.chdir(folder)
    gc.set_threshold(5_000_000)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    latest = ""

    def progress(stage: str, detail: str) -> None:
        nonlocal latest
        latest = stage
        # Not `send`, which an interruption could cut short.
        channel.post((stage, detail))

    def listen() -> None:
        with contextlib.suppress(EOFError):
            while channel.receive() == "stop":
                # Once the search is over, an interruption would lose its result.
                if latest == "searching":
                    _thread.interrupt_main()
        # Cancelled, or the server has gone. A search takes the first interruption for a Stop.
        while True:
            _thread.interrupt_main()
            time.sleep(0.5)

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    output, told = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(told):
        try:
            status = runner(argv, progress)
        except SystemExit:
            status = 2
    # A message may have several lines. What `check` says of a false claim has no prefix.
    first, *rest = re.split(r"(?m)^exact_mba: (?=warning: |error: )", told.getvalue())
    errors, warnings = [first.strip()] * bool(first.strip()), []
    for kind, _, text in (part.strip().partition(": ") for part in rest):
        warning, _, after = text.partition("\n") if kind == "warning" else ("", "", text)
        warnings += [warning] * bool(warning)
        errors += [after] * bool(after)
    channel.post(Ending(status, output.getvalue(), errors, warnings))
    # The server ends this process once it has that.
    listener.join()
