"""The checker, run on our own certificate before anything is written."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator

from checker import CheckError, Claims, Malformed
from checker.certificate import verify
from checker.reading import parse
from exact_mba.base.errors import InputError, SelfCheckError
from exact_mba.certifying import early_check

# For an input under this size, another process costs more than it saves.
HEAD_START_BYTES = 2**18
# The rules under which the checker refuses a certificate that is true, but too large.
_LIMIT_RULES = ("format.limit", "format.amount")


def self_check(data: bytes) -> Claims:
    """Run the checker on the very bytes that are to be written."""
    try:
        return verify(parse(data))
    except CheckError as error:
        if isinstance(error, Malformed) and error.rule in _LIMIT_RULES:
            raise InputError(f"the certificate would be past a limit: {error}") from None
        raise SelfCheckError(f"the checker refused our own certificate: {error}") from None


class HeadStart:
    """A self-check that reads the instance, a third of its work, during the solve.

    Unless the other process answers that all is verified, the check is made here.
    """

    def __init__(self, process: "subprocess.Popen[bytes] | None") -> None:
        self._process, self._certificate = process, b""

    def announce(self, instance: str) -> None:
        """`instance` is the text of that section of the coming certificate."""
        self._send(instance.encode("ascii"))

    def submit(self, certificate: bytes) -> None:
        self._certificate = certificate
        self._send(certificate)

    def wait(self) -> None:
        """Raises as `self_check` does, unless the submitted certificate is verified."""
        answers = self._process and self._process.stdout
        if not (self._certificate and answers and answers.readline() == early_check.VERIFIED):
            self_check(self._certificate)

    def _send(self, message: bytes) -> None:
        if self._process and self._process.stdin:
            with contextlib.suppress(OSError):
                pickle.dump(message, self._process.stdin)
                self._process.stdin.flush()


@contextlib.contextmanager
def head_start(input_bytes: int) -> Iterator[HeadStart]:
    process = None
    if input_bytes >= HEAD_START_BYTES and (os.cpu_count() or 1) > 1:
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", early_check.__name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                # Ctrl-C may only end the search.
                start_new_session=True,
            )
    try:
        yield HeadStart(process)
    finally:
        if process:
            with contextlib.suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            with contextlib.suppress(OSError):
                process.communicate()
