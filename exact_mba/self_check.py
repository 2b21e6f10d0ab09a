"""The checker, run on our own certificate before anything is written.

Reading the instance is a third of the checker's work, and needs nothing from the solver. So for
a large instance another process does that part during the solve, and the rest afterwards.
"""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator

from checker import CheckError, Claims, Malformed
from checker.certificate import check_header, verify, verify_sections
from checker.instance import read_instance
from checker.reading import parse, unzipped
from exact_mba.errors import InputError, SelfCheckError

# Under this size, another process costs more than it saves.
HEAD_START_BYTES = 2**19
# The rules under which the checker refuses a certificate that is true, but too large.
_LIMIT_RULES = ("format.limit", "format.amount")
_INSTANCE_KEY = b'\n"instance":'
_VERIFIED = b"verified\n"


def self_check(data: bytes) -> Claims:
    """Run the checker on the very bytes that are to be written."""
    try:
        return verify(parse(data))
    except CheckError as error:
        if isinstance(error, Malformed) and error.rule in _LIMIT_RULES:
            raise InputError(f"the certificate would be past a limit: {error}") from None
        raise SelfCheckError(f"the checker refused our own certificate: {error}") from None


class HeadStart:
    """A checker that has read `instance`, the text of that section of a coming certificate.

    Unless the other process answers that all is verified, the check is made here.
    """

    def __init__(self, instance: str, process: "subprocess.Popen[bytes] | None") -> None:
        self._process, self._certificate = process, b""
        self._send(instance.encode("ascii"))

    def submit(self, certificate: bytes) -> None:
        self._certificate = certificate
        self._send(certificate)

    def wait(self) -> None:
        """Raises as `self_check` does, unless the submitted certificate is verified."""
        answers = self._process and self._process.stdout
        if not (self._certificate and answers and answers.readline() == _VERIFIED):
            self_check(self._certificate)

    def _send(self, message: bytes) -> None:
        if self._process and self._process.stdin:
            with contextlib.suppress(OSError):
                pickle.dump(message, self._process.stdin)
                self._process.stdin.flush()


@contextlib.contextmanager
def head_start(instance: str) -> Iterator[HeadStart]:
    process = None
    if len(instance) >= HEAD_START_BYTES and (os.cpu_count() or 1) > 1:
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                # Ctrl-C may only end the search.
                start_new_session=True,
            )
    try:
        yield HeadStart(instance, process)
    finally:
        if process:
            process.kill()
            with contextlib.suppress(OSError):
                process.communicate()


def _serve() -> None:
    gc.disable()
    text = pickle.load(sys.stdin.buffer)
    instance = read_instance(parse(text))
    # A line break cannot stand in a string, so this finds the section and no name.
    before, found, after = unzipped(pickle.load(sys.stdin.buffer)).partition(_INSTANCE_KEY + text)
    document = parse(before + _INSTANCE_KEY + b"null" + after)
    check_header(document)
    if found and document["instance"] is None:
        verify_sections(document, instance)
        os.write(sys.stdout.fileno(), _VERIFIED)


if __name__ == "__main__":
    _serve()
