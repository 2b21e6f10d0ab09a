"""Standard error: warnings, errors, and a line of progress when someone is watching."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar

from exact_mba.base.names import printable
from exact_mba.base.progress import Progress, silent

QUIET_SECONDS = 1.0
REFRESH_SECONDS = 0.2

# Who is told of a command's progress in place of the terminal, as the local page is.
WATCHER: ContextVar[Progress] = ContextVar("watcher", default=silent)


def tell(message: str) -> None:
    _write(_erase() + "\n".join(map(printable, message.split("\n"))) + "\n")


def complain(message: str, kind: str = "error") -> None:
    tell(f"exact_mba: {kind}: {message}")


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    complain(str(message), "warning")


@contextlib.contextmanager
def progress_line() -> Iterator[Progress]:
    """Show the latest stage, once the work has taken a second. Shows nothing in a pipe."""
    if not _is_watched():
        yield WATCHER.get()
        return
    started, done = time.monotonic(), threading.Event()
    latest = "starting"

    def report(stage: str, detail: str) -> None:
        nonlocal latest
        latest = f"{stage}: {detail}" if detail else stage

    def redraw() -> None:
        if done.wait(QUIET_SECONDS):
            return
        while not done.is_set():
            line = printable(f"[{time.monotonic() - started:.0f} s] {latest}")
            _write(_erase() + line[: _width()])
            done.wait(REFRESH_SECONDS)
        _write(_erase())

    thread = threading.Thread(target=redraw, daemon=True)
    thread.start()
    try:
        yield report
    finally:
        done.set()
        thread.join()


def _write(text: str) -> None:
    """A message that cannot be shown must change neither the work nor the exit status."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()


def _is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _erase() -> str:
    return f"\r{' ' * _width()}\r" if _is_watched() else ""


def _width() -> int:
    try:
        return (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    except OSError:
        return 79
