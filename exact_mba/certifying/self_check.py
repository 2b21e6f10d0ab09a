"""The checker, run on our own certificate before anything is written.

It is not guarded: the guard protects an auditor from a stranger's file, and a seller's result must
not be lost to the clock.
"""

import contextlib
import gc
import hashlib
import os
from collections.abc import Iterator

from checker import CheckError, Claims
from checker.certificate import Certificate
from checker.guard import unguarded
from checker.reading import parse, unzipped
from exact_mba.base.errors import InputError, SelfCheckError
from exact_mba.base.second_process import Channel, second_process
from exact_mba.certifying.checking import flint_rationals

# The JSON text of each key's value, in the order of the file.
Sections = dict[str, str]

# For an input under this size, another process costs more than it saves.
HEAD_START_BYTES = 2**18
# The rules under which the checker refuses a certificate that is true, but too large.
_LIMIT_RULES = ("format.limit", "format.amount")


def joined(sections: Sections) -> bytes:
    """The certificate's JSON, with one section a line."""
    parts = [part for key, value in sections.items() for part in (",\n", f'"{key}":', value)]
    return "".join(["{", *parts[1:], "}\n"]).encode("ascii")


def self_check(data: bytes) -> Claims:
    """Check every rule on these very bytes."""
    collecting = gc.isenabled()
    gc.disable()  # checking makes few cycles, and searching for them would double its time
    try:
        return unguarded(data, flint_rationals())
    except CheckError as error:
        if error.rule in _LIMIT_RULES:
            raise InputError(f"the certificate would be past a limit: {error}") from None
        raise SelfCheckError(f"the checker refused our own certificate: {error}") from None
    finally:
        if collecting:
            gc.enable()


def checked(data: bytes) -> bytes:
    self_check(data)
    return data


class HeadStart:
    """A self-check on the second core, which takes each section as soon as the solver has it.

    The other process answers with the SHA-256 of the text that it has verified. Unless that is the
    text to be written, the whole check is made here.
    """

    def __init__(self, channel: Channel | None) -> None:
        self._channel = channel
        self.sections: Sections = {}

    def add(self, sections: Sections) -> None:
        new = {key: text for key, text in sections.items() if key not in self.sections}
        self.sections |= new
        if self._channel:
            self._channel.post(new)

    def finish(self, sections: Sections) -> None:
        """`sections` is the whole certificate."""
        self.add(sections)
        if self._channel:
            self._channel.post(list(sections))

    def checked(self, data: bytes) -> bytes:
        """`data`, which is the finished certificate as it is to be stored, once it is verified."""
        digest = self._channel and hashlib.sha256(unzipped(data)).digest()
        with contextlib.suppress(EOFError):
            if self._channel and self._channel.receive() == digest:
                return data
        return checked(data)


@contextlib.contextmanager
def head_start(input_bytes: int) -> Iterator[HeadStart]:
    if input_bytes < HEAD_START_BYTES or (os.cpu_count() or 1) == 1:
        yield HeadStart(None)
        return
    with second_process(_check_as_it_comes) as channel:
        yield HeadStart(channel)


def _check_as_it_comes(channel: Channel) -> None:
    gc.disable()
    texts: Sections = {}
    certificate = Certificate({}, flint_rationals())
    while isinstance(message := channel.receive(), dict):
        if texts.keys() & message.keys():
            return  # a part may have been checked on the earlier text
        texts |= message
        certificate.document |= {key: parse(text.encode()) for key, text in message.items()}
        # Asking for a part checks it, and `verify` will find it done.
        _ = certificate.sale
        if "forest" in texts and "claims" not in texts:
            _ = certificate.first_gap, certificate.forest
    certificate.verify()
    if sorted(message) == sorted(texts):
        channel.send(hashlib.sha256(joined({key: texts[key] for key in message})).digest())
