"""Calls run in other processes, so that a worker's death costs only the call that it was in."""

import contextlib
import gc
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import active_children, get_context, parent_process
from queue import LifoQueue
from typing import Any, Protocol, TypeVar

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable

T = TypeVar("T")
CONNECT_SECONDS = 10


class WorkerLost(Exception):
    """The call killed its worker, or was lost with it, more than once."""


class Workers(Protocol):
    # How many calls to keep under way.
    width: int

    def call(self, function: Callable[..., T], *args: Any) -> T:
        """Run on a worker and wait for the result. Many threads may do so at once."""

    def close(self) -> None:
        """Abandon the calls that are under way."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
        if self._idle.qsize() < self.width:
            for child in active_children():
                child.terminate()
        for pool in [self._idle.get() for _ in range(self.width)]:
            pool.shutdown()
            self._idle.put(pool)

    @staticmethod
    def _start() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, get_context("spawn"), _prepare_worker)


def _prepare_worker() -> None:
    # Ctrl-C reaches the whole process group, and the parent deals with it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(5_000_000)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


class ClusterWorkers:
    """A Dask cluster, whose scheduler gives a lost worker's calls to the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: run pip install ".[cluster]" in a clone'
            ) from None
        dask: Any = distributed
        try:
            self._client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = f"cannot reach a scheduler at {address}: {error}"
            raise InputError(printable(cause)) from None
        self.threads: int = sum(self._client.nthreads().values())
        self.width = max(2 * self.threads, 4)

    def call(self, function: Callable[..., T], *args: Any) -> T:
        try:
            result: T = self._client.submit(_apply, _Call(function, args), pure=False).result()
        except Exception as error:
            raise WorkerLost(f"the cluster failed on it: {type(error).__name__}: {error}") from None
        return result

    def close(self) -> None:
        self._client.close()


class _Call:
    """Keeps Dask from looking into the arguments for keys and tasks of its own."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.function, self.args = function, args


def _apply(call: _Call) -> Any:
    return call.function(*call.args)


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
