"""The checker, run on our own certificate before anything is written."""

import contextlib
import gzip
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator

from checker import CheckError, Claims
from checker.certificate import verify_bytes
from checker.reading import MAX_BYTES
from exact_mba.base.errors import InputError, SelfCheckError
from exact_mba.certifying import early_check

# For an input under this size, another process costs more than it saves.
HEAD_START_BYTES = 2**18
# The rules under which the checker refuses a certificate that is true, but too large.
_LIMIT_RULES = ("format.limit", "format.amount", "format.work")
_LEAST_PADDED_BYTES = 2**18


def self_check(data: bytes, work_limit: bool = True) -> Claims:
    """Run the checker, as an auditor does, on these very bytes."""
    try:
        return verify_bytes(data, work_limit)[1]
    except CheckError as error:
        raise _refusal(error) from None


def checked(data: bytes, work_limit: bool = True) -> tuple[bytes, Claims]:
    """The bytes to write for a new certificate, which the checker has verified, and its claims.

    The checker allows work in proportion to a file's size. A certificate that needs more, as one
    with very long amounts may, is doubled in size with white space until it has enough.
    """
    while True:
        try:
            return data, verify_bytes(data, work_limit)[1]
        except CheckError as error:
            size = max(2 * len(data), _LEAST_PADDED_BYTES)
            if error.rule != "format.work" or size > MAX_BYTES:
                raise _refusal(error) from None
        spaces = b" " * (size - len(data))
        gzipped = data.startswith(b"\x1f\x8b")
        data += gzip.compress(spaces, compresslevel=0, mtime=0) if gzipped else spaces


def _refusal(error: CheckError) -> Exception:
    if error.rule in _LIMIT_RULES:
        return InputError(f"the certificate would be past a limit: {error}")
    return SelfCheckError(f"the checker refused our own certificate: {error}")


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

    def wait(self) -> bytes:
        """The bytes to write for the submitted certificate, as `checked` gives them."""
        answers = self._process and self._process.stdout
        if self._certificate and answers and answers.readline() == early_check.VERIFIED:
            return self._certificate
        return checked(self._certificate)[0]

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
