"""The one limit on what a check may cost: it runs in a process that the system stops.

Whoever wrote a certificate may want its check to take for ever. No rule counts its work, and a
verdict never depends on this file: all that it can do is to decline.
"""

import faulthandler
import gc
import io
import os
import pickle
import signal
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from checker.certificate import Certificate
from checker.errors import Malformed
from checker.reading import parse, read_file
from checker.values import Rational
from checker.verdict import Claims

FREE_SECONDS, SECONDS_PER_BYTE, TREE_SECONDS = 4, 25e-6, 60
FREE_MEMORY, MEMORY_PER_BYTE = 300 * 2**20, 700
TREES_BEGIN = "the trees begin"
CHILD = "import sys; sys.path.append(sys.argv[1]); from checker.guard import serve; serve()"


class Allowance(NamedTuple):
    seconds: float
    tree_seconds: float
    memory: int


def allowance_for(data: bytes) -> Allowance:
    seconds = FREE_SECONDS + SECONDS_PER_BYTE * len(data)
    return Allowance(seconds, TREE_SECONDS, FREE_MEMORY + MEMORY_PER_BYTE * len(data))


def check(path: str | os.PathLike[str], work_limit: bool = True) -> Claims:
    """The verified claims of a certificate file. Raises `Rejected` or `Malformed` otherwise."""
    data = read_file(path)
    return in_child(data) if work_limit else unguarded(data)


def in_child(data: bytes) -> Claims:
    import subprocess

    allowance, folder = allowance_for(data), os.path.dirname(os.path.dirname(__file__))
    command = [sys.executable or "", "-I", "-S", "-B", "-c", CHILD, folder]
    try:
        done = subprocess.run(command, input=pickle.dumps((data, allowance)), capture_output=True)
    except OSError as error:
        message = f"its guard cannot start a process ({error}); --no-work-limit needs none"
        raise Malformed("format.work", message) from None
    answers = io.BytesIO(done.stdout)
    return outcome(lambda: pickle.load(answers), allowance)


def unguarded(data: bytes, rational: Rational = Fraction) -> Claims:
    try:
        return Certificate(parse(data), rational).verify()
    except MemoryError:
        raise Malformed("format.limit", "there is not enough memory to check it") from None


def outcome(receive: Callable[[], Any], allowance: Allowance) -> Claims:
    """What `guarded` has sent. If it sent no verdict, it was stopped."""
    rule, seconds = "format.work", allowance.seconds
    try:
        while (answer := receive()) == TREES_BEGIN:
            rule, seconds = "proof.work", seconds + allowance.tree_seconds
    except (EOFError, pickle.UnpicklingError):
        allowed = f"{seconds:,.0f} s or the {allowance.memory >> 20:,} MiB that it may take"
        message = f"checking it needs more than the {allowed}; --no-work-limit lifts this limit"
        raise Malformed(rule, message) from None
    if isinstance(answer, Claims):
        return answer
    raise answer


def serve() -> None:
    def send(answer: object) -> None:
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.flush()

    guarded(send, *pickle.load(sys.stdin.buffer))
    os._exit(0)


def guarded(
    send: Callable[[Any], None],
    data: bytes,
    allowance: Allowance,
    certificate_of: Callable[[Any], Certificate] = Certificate,
) -> None:
    """Sends the claims or the error. The calling process is given over to this for good."""
    has_trees = False

    def trees_begin() -> None:
        nonlocal has_trees
        if not has_trees:
            has_trees = True
            stop_after(allowance.seconds + allowance.tree_seconds)
            send(TREES_BEGIN)

    gc.disable()  # checking makes few cycles, and searching for them would double its time
    cap_memory(allowance.memory)
    stop_after(allowance.seconds)
    try:
        # The certificate is held until the answer is out, since freeing it takes time.
        certificate = certificate_of(parse(data))
        send(certificate.verify(trees_begin))
    except MemoryError:
        return
    except BaseException as error:
        send(error)


def stop_after(seconds: float) -> None:
    """Ends this process once it has used so much processor time, even inside one long product."""
    seconds = max(seconds - sum(os.times()[:2]), 0.001)
    if sys.platform == "win32":  # it has no such timer, so the clock on the wall must do
        faulthandler.dump_traceback_later(seconds, exit=True, file=2)
    else:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGPROF])
        signal.setitimer(signal.ITIMER_PROF, seconds)


def cap_memory(more: int) -> None:
    """Lets this process grow by so many bytes. Only Linux enforces that."""
    if sys.platform == "linux" and os.path.exists("/proc/self/statm"):
        import resource

        with open("/proc/self/statm") as sizes:
            cap = int(sizes.read().split()[0]) * resource.getpagesize() + more
        present, hard = resource.getrlimit(resource.RLIMIT_AS)
        if present == resource.RLIM_INFINITY or cap < present:
            resource.setrlimit(resource.RLIMIT_AS, (cap, hard))
