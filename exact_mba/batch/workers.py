"""Calls run in other processes, so that a worker's death costs only the call that it was in."""

import contextlib
import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import active_children, get_context, parent_process
from queue import LifoQueue
from typing import Any, Protocol, TypeVar

from exact_mba.base.errors import InputError

T = TypeVar("T")


class WorkerLost(Exception):
    """The call has no answer: it killed its workers, or they could not run it."""


class Workers(Protocol):
    # How many calls to keep under way.
    width: int

    def call(self, function: Callable[..., T], *args: Any) -> T:
        """Run on a worker and wait for the result. Many threads may do so at once."""

    def close(self) -> None:
        """Abandon the calls that are under way."""


class LocalWorkers:
    """Each process is a pool of its own, since one death breaks a whole pool."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._closed = False
        self._idle: LifoQueue[ProcessPoolExecutor] = LifoQueue()
        for _ in range(width):
            self._idle.put(self._start())

    def call(self, function: Callable[..., T], *args: Any) -> T:
        pool = self._idle.get()
        try:
            for _ in range(2):
                if not self._closed:
                    try:
                        return pool.submit(function, *args).result()
                    except BrokenProcessPool:
                        pool.shutdown()
                        pool = self._start()
            raise WorkerLost("its worker was killed twice, perhaps for want of memory")
        finally:
            self._idle.put(pool)

    def close(self) -> None:
        self._closed = True
        # Again and again, since a call may be just starting a process in place of a dead one.
        while self._idle.qsize() < self.width:
            for child in active_children():
                child.terminate()
            time.sleep(0.01)
        for pool in [self._idle.get() for _ in range(self.width)]:
            pool.shutdown()
            self._idle.put(pool)

    @staticmethod
    def _start() -> ProcessPoolExecutor:
        try:
            return ProcessPoolExecutor(1, get_context("spawn"), _prepare_worker)
        except OSError as error:
            place = "the locks between processes (on Linux, files in /dev/shm)"
            raise InputError(f"{place} cannot be written: {error.strerror or error}") from None


def _prepare_worker() -> None:
    # Ctrl-C reaches the whole process group, and the parent deals with it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(5_000_000)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


@contextlib.contextmanager
def mapped(workers: Workers, job: Callable[[Any], T], inputs: list[Any]) -> Iterator[Iterator[T]]:
    """`job` on each input, in order, from as many threads as keep the workers busy."""
    threads = ThreadPoolExecutor(workers.width)
    try:
        yield threads.map(job, inputs)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        workers.close()
        threads.shutdown()
