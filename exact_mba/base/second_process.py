"""A function run in a process of its own, which talks to this one in pickles."""

import contextlib
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import IO, Any, NoReturn

Job = Callable[..., None]
_KILLED: list[int] = []


def cores() -> int:
    """How many this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def may_fork() -> bool:
    """Whether a second process would start with all that this one holds, at no cost."""
    return sys.platform == "linux" and threading.active_count() == 1


class Channel:
    """One end of the line between the two processes."""

    def __init__(self, reading: IO[bytes], writing: IO[bytes]) -> None:
        self._reading, self._writing = reading, writing
        self._sender: threading.Thread | None = None
        self._posted: deque[bytes] = deque()
        # Ends the second process. What it has sent can still be received.
        self.kill: Callable[[], None] = lambda: None

    def send(self, message: object) -> None:
        pickle.dump(message, self._writing)
        self._writing.flush()

    def post(self, message: object, urgent: bool = False) -> None:
        """As `send`, without waiting for the other side to read it, or minding that it is gone.

        An `urgent` message passes those that are still waiting.
        """
        earlier = self._sender
        (self._posted.appendleft if urgent else self._posted.append)(pickle.dumps(message))

        def deliver() -> None:
            if earlier:
                earlier.join()
            with contextlib.suppress(OSError):
                self._writing.write(self._posted.popleft())
                self._writing.flush()

        self._sender = threading.Thread(target=deliver, daemon=True)
        self._sender.start()

    def receive(self) -> Any:
        """Raises EOFError once the other side has ended."""
        try:
            return pickle.load(self._reading)
        except (pickle.UnpicklingError, OSError, ValueError):
            raise EOFError from None

    def close(self) -> None:
        if self._sender:
            self._sender.join()
        for stream in self._writing, self._reading:
            with contextlib.suppress(OSError):
                stream.close()


@contextlib.contextmanager
def second_process(job: Job, *args: object, fresh: bool = False) -> Iterator[Channel | None]:
    """Run `job(channel, *args)` in another process, which is killed when the block ends.

    None is given if no process can be started. The other process has no standard streams, and
    Ctrl-C does not reach it. Where that is safe it is a fork, which has nothing to import. A job
    that uses a library with threads of its own must ask for a `fresh` interpreter.
    """
    start = _forked if may_fork() and not fresh else _spawned
    with contextlib.ExitStack() as stack:
        try:
            channel = stack.enter_context(start(job, args))
        except OSError:
            channel = None
        yield channel


@contextlib.contextmanager
def _forked(job: Job, args: tuple[object, ...]) -> Iterator[Channel]:
    down, up = os.pipe(), os.pipe()
    with (
        contextlib.closing(Channel(os.fdopen(up[0], "rb"), os.fdopen(down[1], "wb"))) as ours,
        contextlib.closing(Channel(os.fdopen(down[0], "rb"), os.fdopen(up[1], "wb"))) as theirs,
    ):
        if not (child := os.fork()):
            try:
                os.setsid()
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                ours.close()
                _run(theirs, job, args)
            finally:
                os._exit(1)
        try:
            ours.kill = lambda: os.kill(child, signal.SIGKILL)
            theirs.close()
            yield ours
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
            _reap(child)


def _reap(child: int) -> None:
    """Freeing a large process takes a while, so each is waited for only when the next ends."""
    while _KILLED:
        with contextlib.suppress(ChildProcessError):
            os.waitpid(_KILLED.pop(), 0)
    _KILLED.append(child)


@contextlib.contextmanager
def _spawned(job: Job, args: tuple[object, ...]) -> Iterator[Channel]:
    import subprocess

    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("there is no interpreter to start")
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert process.stdout and process.stdin
    channel = Channel(process.stdout, process.stdin)
    channel.kill = process.kill
    try:
        channel.post((job, args))
        yield channel
    finally:
        process.kill()
        process.wait()
        channel.close()


def serve() -> NoReturn:
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    _run(channel, *channel.receive())


def _run(channel: Channel, job: Job, args: tuple[object, ...]) -> NoReturn:
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in 0, 1, 2:
        os.dup2(nowhere, stream)
    job(channel, *args)
    os._exit(0)
