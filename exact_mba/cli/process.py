"""The process around a command: its standard streams, which may be closed or full, and SIGTERM."""

import contextlib
import io
import os
import signal
import sys
import time
from collections.abc import Iterator
from typing import Any, TextIO

from exact_mba.base.errors import InputError

# `timeout` signals the process and then its group. That is one request, and not two.
SAME_REQUEST_SECONDS = 1.0


class Terminated(KeyboardInterrupt):
    """SIGTERM, which does what Ctrl-C does."""


def prepare() -> None:
    # The next file that is opened would take a closed stream's number, and get its text.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    for number, name in (1, "stdout"), (2, "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(number, "w", errors="backslashreplace", closefd=False))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

    latest = -SAME_REQUEST_SECONDS

    def terminate(*_: object) -> None:
        nonlocal latest
        if time.monotonic() - latest >= SAME_REQUEST_SECONDS:
            latest = time.monotonic()
            raise Terminated

    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, terminate)


def finish() -> None:
    """Python flushes once more on its way out, and a failure there would change the status."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextlib.contextmanager
def named_output() -> Iterator[None]:
    """All that is printed arrives, or an error says that standard output failed."""
    output: Any = _Output(sys.stdout or io.StringIO())
    with contextlib.redirect_stdout(output):
        try:
            yield
        finally:
            output.flush()


class _Output:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with _reported():
            return self._stream.write(text)

    def flush(self) -> None:
        with _reported():
            self._stream.flush()

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)


@contextlib.contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"standard output: cannot be written: {error.strerror or error}") from None
