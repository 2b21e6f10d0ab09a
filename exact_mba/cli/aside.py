"""One call on the second core, while this process does something else."""

import contextlib
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, NoReturn, TypeVar

T = TypeVar("T")


@contextlib.contextmanager
def aside(call: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Start `call` in a fork, which has nothing to import and keeps our pipes and standard input.

    What is given waits for the result, or raises what the call raised. Where a fork is not
    possible or not safe, it makes the call itself.
    """
    child = None
    if hasattr(os, "fork") and threading.active_count() == 1:
        reading, writing = os.pipe()
        with contextlib.suppress(OSError):
            child = os.fork()
        if child == 0:
            os.close(reading)
            _answer(call, writing)
        os.close(writing)
        if child is None:
            os.close(reading)
    if child is None:
        yield call
        return
    try:
        with open(reading, "rb") as answers:
            yield lambda: _result(answers)
    finally:
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _answer(call: Callable[[], object], descriptor: int) -> NoReturn:
    try:
        with open(descriptor, "wb") as answers:
            try:
                answer = call(), None
            except (Exception, KeyboardInterrupt) as error:
                pickle.dump((None, error), answers)
            else:
                pickle.dump(answer, answers)
    finally:
        os._exit(0)


def _result(answers: BinaryIO) -> Any:
    try:
        result, error = pickle.load(answers)
    except (EOFError, pickle.UnpicklingError):
        raise OSError("the second process was killed, perhaps for want of memory") from None
    if error is not None:
        raise error
    return result
