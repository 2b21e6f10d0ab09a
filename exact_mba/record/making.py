"""Putting a record together."""

import hashlib
import json
import os
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from exact_mba.base.errors import SelfCheckError
from exact_mba.base.second_process import Channel, cores, second_process
from exact_mba.base.version import VERSION
from exact_mba.certifying.claims import Rejected, checker_folder, verdict
from exact_mba.certifying.self_check import self_check
from exact_mba.certifying.verified import Verified
from exact_mba.certifying.writer import Sections, encoded
from exact_mba.record.bag import bag_bytes
from exact_mba.record.inputs import Reread, Sources, as_json, reread, safe_name, stored
from exact_mba.record.tables import makers, table_file
from exact_mba.report.background import Background, Compared, background_of
from exact_mba.report.notice import notices
from exact_mba.report.page import page

Pages = list[tuple[str, str]]

CERTIFICATE, REPORT, NOTICES = "certificate.json", "report.html", "notices/"
README, SALT, SPECIFICATION, CHECKER = "README.txt", "salt.txt", "certificate.md", "checker/"
SECOND_CORE_OFFERS = 10_000
_HERE = Path(__file__).parent


def record_bytes(path: Path, certificate: Sections, sources: Sources | None) -> bytes:
    """The zip file for `path`, once the checker has verified the certificate.

    The inputs are read again as `check` will read them. If they are not all that the sale came
    from, as in Python they need not be, the sale is stored as JSON in their place.
    """
    data = encoded(certificate, Path(CERTIFICATE))
    verified = Verified(json.loads(data), self_check(data))
    files, inputs = _inputs(verified, sources, certificate["instance"])
    background = background_of(inputs.reading)
    with _notices(verified, background) as all_notices:
        tables = dict(table_file(*maker) for maker in makers(verified, background).items())
        files |= tables | tools() | {CERTIFICATE: data}
        files[README] = _readme(verified, background, *tables)
        files[REPORT] = page(verified, compared(inputs), background).encode()
        files |= {NOTICES + name: html.encode() for name, html in sorted(all_notices())}
    files[SALT] = f"{os.urandom(32).hex()}\n".encode()
    return bag_bytes(safe_name(path.stem), files, {"Bag-Software-Agent": software()})


@contextmanager
def _notices(verified: Verified, background: Background) -> Iterator[Callable[[], Pages]]:
    """They take most of the time, so in a large sale the second core starts on three in four."""
    if len(verified.ledger.bid) < SECOND_CORE_OFFERS or cores() == 1:
        yield lambda: list(notices(verified, background))
        return
    with second_process(_send_notices, verified, background) as channel:

        def finish() -> Pages:
            pages = list(notices(verified, background, lambda k: k % 4 == 0))
            with suppress(EOFError):
                if channel:
                    return [*pages, *channel.receive()]
            return [*pages, *notices(verified, background, lambda k: k % 4 > 0)]

        yield finish


def _send_notices(channel: Channel, verified: Verified, background: Background) -> None:
    channel.send(list(notices(verified, background, lambda k: k % 4 > 0)))


def _inputs(
    verified: Verified, sources: Sources | None, sale: str
) -> tuple[dict[str, bytes], Reread]:
    candidates: list[Sources | None] = [sources] if sources and "bids" in sources.inputs else []
    for candidate in [*candidates, None]:
        files = stored(candidate or as_json(sale, sources.plan if sources else None))
        try:
            return files, reread(files, verified)
        except Rejected as error:
            fault = error
    raise SelfCheckError(f"the record would not verify: {fault}")


def compared(inputs: Reread) -> Compared:
    """What a report says of the files that its sale was read from."""
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in inputs.files.items()}
    return Compared(hashes, inputs.reading.notes, inputs.doubts)


def tools() -> dict[str, bytes]:
    """The checker and its specification, as this release has them."""
    folder = checker_folder()
    paths = {
        CHECKER + path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*.py"))
    }
    # A wheel has the specification here, and a checkout has it among the docs.
    packed = _HERE / SPECIFICATION
    paths[SPECIFICATION] = packed if packed.exists() else _HERE.parents[1] / "docs" / SPECIFICATION
    return {name: path.read_bytes() for name, path in paths.items()}


@cache
def software() -> str:
    """This very program, since two builds with one version may word a reason in two ways."""
    digest = hashlib.sha256()
    for path in sorted(_HERE.parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return f"exact_mba {VERSION} (source {digest.hexdigest()[:16]})"


def _readme(verified: Verified, background: Background, awards: str, bills: str) -> bytes:
    words, claims = background.words, verified.claims
    title = ", ".join(filter(None, [words.title, words.date]))
    lines = (
        textwrap.fill(
            line, 100, initial_indent="  ", subsequent_indent="  ", break_long_words=False
        )
        for line in verdict(claims)
    )
    seed = ' --seed "THE SEED THAT WAS FIXED IN PUBLIC"' * bool(
        claims.priority and claims.priority.seed
    )
    fields = {"title": title and f": {title}", "claims": "\n".join(lines), "seed": seed}
    text = (_HERE / README).read_text(encoding="utf-8")
    return text.format(version=VERSION, awards=awards, bills=bills, **fields).encode()
