"""A self-check on the second core, which takes each section as soon as the solver has it.

The other process answers with the SHA-256 of the text that it has verified. Unless that is the text
to be written, the whole check is made here.
"""

import contextlib
import gc
import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from flint import fmpq

from checker.certificate import Certificate
from checker.reading import parse, unzipped
from checker.rounding.guarantee import rounded_value
from exact_mba.base.second_process import Channel, cores, may_fork, second_process
from exact_mba.certifying import self_check, writer
from exact_mba.certifying.checking import flint_rationals
from exact_mba.certifying.outcome import Outcome, SolvedLp
from exact_mba.certifying.writer import Sections
from exact_mba.model.canonical import Canonical
from exact_mba.solver.rounding.steps import OnSteps, Step

# For an input under this size, another process costs more than it saves.
HEAD_START_BYTES = 2**18
# From this size of the instance on, the solver ends long before the check, which then forks.
FORK_BYTES = 2**23


class Steps(NamedTuple):
    """Some more steps as JSON, with commas between them."""

    guarantee: str
    text: str


class Rest(NamedTuple):
    """The sections that were not sent before, and the order of all."""

    sections: Sections
    keys: list[str]


class HeadStart:
    def __init__(self, channel: Channel | None) -> None:
        self._channel = channel
        self._sent: Sections = {}
        self._steps: list[str] = []

    def sale(self, sale: Canonical) -> None:
        self._send(writer.sale_sections(sale))

    def lp(self, solved: SolvedLp) -> OnSteps | None:
        if not (channel := self._channel):
            return None
        self._send(writer.lp_sections(solved))
        if solved.ledger.rules is not None:
            return None
        step_writer = writer.StepWriter(solved)

        def on_steps(guarantee: fmpq, steps: list[Step]) -> None:
            self._steps.append(step_writer.text(steps))
            channel.post(Steps(str(guarantee), self._steps[-1]))

        return on_steps

    def finish(self, outcome: Outcome) -> Sections:
        """The whole certificate."""
        if self._channel and self._steps:
            self._sent["steps"] = _listed(self._steps)
            self._channel.post(None)
        sections = writer.solve_certificate(outcome, self._sent)
        if self._channel:
            rest = {key: text for key, text in sections.items() if key not in self._sent}
            self._channel.post(Rest(rest, list(sections)))
        return sections

    def checked(self, data: bytes) -> bytes:
        """`data`, which is the finished certificate as it is to be stored, once it is verified."""
        digest = self._channel and hashlib.sha256(unzipped(data)).digest()
        with contextlib.suppress(EOFError):
            if self._channel and self._channel.receive() == digest:
                return data
        return self_check.checked(data)

    def _send(self, sections: Sections) -> None:
        if self._channel:
            self._sent |= sections
            self._channel.post(sections)


@contextlib.contextmanager
def head_start(input_bytes: int) -> Iterator[HeadStart]:
    if input_bytes < HEAD_START_BYTES or cores() == 1:
        yield HeadStart(None)
        return
    with second_process(_check_as_it_comes) as channel:
        yield HeadStart(channel)


def _listed(steps: list[str]) -> str:
    return f"[{','.join(steps)}]"


def _check_as_it_comes(channel: Channel) -> None:
    """Any fault ends this process without an answer."""
    gc.disable()
    texts: Sections = {}
    certificate = Certificate({}, flint_rationals())

    def take(sections: Sections) -> None:
        if texts.keys() & sections.keys():
            raise ValueError("a part may have been checked on the earlier text")
        texts.update(sections)
        certificate.document |= {key: parse(text.encode()) for key, text in sections.items()}

    def steps_from(message: Steps | None) -> Iterator[Any]:
        parts = []
        while message:
            parts.append(message.text)
            first, *others = parse(_listed([message.text]).encode())
            yield from (first, *others)
            message = channel.receive()
        take({"steps": "[]"})
        texts["steps"] = _listed(parts)

    # Asking for a part checks it, and `verify` will find it done.
    take(channel.receive())
    _ = certificate.sale
    take(channel.receive())
    lp, guarantee = certificate.lp, None
    with _duals_checked(certificate, aside=len(texts["instance"]) >= FORK_BYTES):
        if isinstance(message := channel.receive(), Steps):
            guarantee, steps = message.guarantee, steps_from(message)
            certificate.rounded = rounded_value(lp, steps, lp.sale.numbers[guarantee])
            message = channel.receive()
        take(message.sections)
        _ = certificate.value
    certificate.verify()
    is_as_replayed = guarantee in (None, certificate.document["claims"].get("guarantee"))
    if is_as_replayed and sorted(message.keys) == sorted(texts):
        channel.send(hashlib.sha256(writer.joined({k: texts[k] for k in message.keys})).digest())


@contextlib.contextmanager
def _duals_checked(certificate: Certificate, aside: bool) -> Iterator[None]:
    """Check the duals of both phases before the block, or in a fork while it runs."""

    def check() -> tuple[str, None]:
        return certificate.first_gap, certificate.forest

    if not (aside and may_fork()):
        check()
        yield
        return
    with second_process(lambda channel: channel.send(check())) as fork:
        yield
        if fork:
            certificate.first_gap, certificate.forest = fork.receive()
