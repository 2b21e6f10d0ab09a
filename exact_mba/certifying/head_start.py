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
# The parts of a `Certificate` that check the duals of both phases.
DUALS = "first_gap", "forest"


class Steps(NamedTuple):
    """Some more steps as JSON, with commas between them. The last message has none."""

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

    def sale(self, sale: Canonical) -> None:
        self._send(writer.sale_sections(sale))

    def lp(self, solved: SolvedLp) -> OnSteps | None:
        if not (channel := self._channel):
            return None
        self._send(writer.lp_sections(solved))
        if solved.ledger.rules is not None:
            return None
        step_writer, parts = writer.StepWriter(solved), []

        def on_steps(guarantee: fmpq, steps: list[Step]) -> None:
            channel.post(Steps(str(guarantee), text := step_writer.text(steps)))
            if steps:
                parts.append(text)
            else:
                self._sent["steps"] = _listed(parts)

        return on_steps

    def finish(self, outcome: Outcome) -> Sections:
        """The whole certificate."""
        sections = writer.solve_certificate(outcome, self._sent)
        if self._channel:
            rest = {key: text for key, text in sections.items() if key not in self._sent}
            self._channel.post(Rest(rest, list(sections)), urgent=True)
        return sections

    def confirm(self, data: bytes) -> None:
        """Raises unless `data`, the finished certificate as it is to be stored, is verified."""
        digest = self._channel and hashlib.sha256(unzipped(data)).digest()
        with contextlib.suppress(EOFError):
            if self._channel and self._channel.receive() == digest:
                return
        self_check.checked(data)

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
    with contextlib.ExitStack() as forks:
        channel.send(_Check(channel, forks).digest())


class _Check:
    """Asking the certificate for a part checks it, and `verify` will find it done."""

    def __init__(self, channel: Channel, forks: contextlib.ExitStack) -> None:
        self._channel, self._forks = channel, forks
        self._certificate = Certificate({}, flint_rationals())
        self._texts: Sections = {}
        self._rest: Rest | None = None
        # The lines to the forks that check other parts during the replay.
        self._aside: list[Channel | None] = []

    def digest(self) -> bytes | None:
        certificate, guarantee = self._certificate, None
        self._take(self._next())
        sale = certificate.sale
        self._take(self._next())
        lp = certificate.lp
        if sale.version < 3:
            first: Steps = self._next()
            guarantee, steps = first.guarantee, self._steps(first)
            certificate.rounded = rounded_value(lp, steps, sale.numbers[guarantee])
        if not self._aside:
            self._checked(DUALS)
        rest = self._rest or self._channel.receive()
        if not self._aside:
            self._take(rest.sections)
        for fork in filter(None, self._aside):
            vars(certificate).update(fork.receive())
        certificate.verify()
        is_as_replayed = guarantee == certificate.document["claims"].get("guarantee")
        if not is_as_replayed or sorted(rest.keys) != sorted(self._texts):
            return None
        return hashlib.sha256(writer.joined({key: self._texts[key] for key in rest.keys})).digest()

    def _next(self) -> Any:
        """The next message but the rest, which may pass the others and is kept for later."""
        while isinstance(message := self._channel.receive(), Rest):
            self._rest = message
        return message

    def _take(self, sections: Sections) -> None:
        if self._texts.keys() & sections.keys():
            raise ValueError("a part may have been checked on the earlier text")
        self._texts |= sections
        self._certificate.document |= {key: parse(text.encode()) for key, text in sections.items()}

    def _steps(self, message: Steps) -> Iterator[Any]:
        parts = []
        while message.text:
            if self._rest and not self._aside and may_fork():
                self._use_the_solvers_core(self._rest)
            parts.append(message.text)
            first, *others = parse(_listed([message.text]).encode())
            yield from (first, *others)
            message = self._next()
        self._take({"steps": "[]"})
        self._texts["steps"] = _listed(parts)

    def _use_the_solvers_core(self, rest: Rest) -> None:
        """The solver has ended before the replay, so forks check the other parts meanwhile."""
        self._fork(DUALS)
        self._take(rest.sections)
        self._fork(("value",))

    def _fork(self, parts: tuple[str, ...]) -> None:
        started = second_process(lambda channel: channel.send(self._checked(parts)))
        self._aside.append(self._forks.enter_context(started))

    def _checked(self, parts: tuple[str, ...]) -> dict[str, object]:
        return {part: getattr(self._certificate, part) for part in parts}
