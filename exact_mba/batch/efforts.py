"""Which effort made each certificate of a folder. A certificate does not say, so a journal does."""

import contextlib
import csv
import hashlib
import json
import threading
from pathlib import Path

from exact_mba.base.files import writing
from exact_mba.batch.folder import SUMMARY, cell
from exact_mba.solver.settings import Settings

JOURNAL = ".efforts.jsonl"


def effort_of(settings: Settings) -> str:
    if settings.seconds is None:
        effort = "plain" if settings.plain else "default"
    else:
        aim = "optimal" if settings.tightens else "search"
        aim = aim if settings.gap is None else f"gap {settings.gap}"
        effort = f"{aim} {settings.seconds:g} s"
    return effort if settings.guide else f"{effort}, no guide"


class Journal:
    """A line is added for each certificate as it is written, with its hash. So whatever ends a
    run, and whatever replaces a file, no line speaks for bytes that another effort made."""

    def __init__(self, folder: Path, effort: str) -> None:
        self._folder, self._effort = folder, effort
        self._lock = threading.Lock()
        self._entries = _read_journal(folder / JOURNAL)
        self._summary = _read_summary(folder / SUMMARY)

    def vouches_for(self, name: str, certificate: bytes) -> bool:
        """Whether these bytes are known to have been made with this run's effort."""
        if name in self._entries:
            return self._entries[name] == self._entry(name, certificate)
        # A folder that has only its summary. That says nothing of a file written after it.
        with contextlib.suppress(OSError):
            made, listed = ((self._folder / n).stat().st_mtime_ns for n in (name, SUMMARY))
            return made <= listed and self._summary.get(cell(name)) == self._effort
        return False

    def record(self, name: str, certificate: bytes) -> None:
        entry, path = self._entry(name, certificate), self._folder / JOURNAL
        if self._entries.get(name) != entry:
            with self._lock, writing(path), open(path, "a", encoding="ascii") as file:
                file.write(json.dumps(entry) + "\n")

    def _entry(self, name: str, certificate: bytes) -> dict[str, str]:
        sha256 = hashlib.sha256(certificate).hexdigest()
        return {"certificate": name, "sha256": sha256, "effort": self._effort}


def _read_journal(path: Path) -> dict[str, object]:
    """The last line on each certificate. A damaged line only costs a solve."""
    entries = {}
    with contextlib.suppress(OSError):
        for line in path.read_bytes().splitlines():
            with contextlib.suppress(ValueError, LookupError, TypeError):
                entry = json.loads(line)
                entries[entry["certificate"]] = entry
    return entries


def _read_summary(path: Path) -> dict[str, str]:
    try:
        rows = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
        return {row["certificate"]: row["effort"] for row in rows}
    except (OSError, ValueError, KeyError, csv.Error):
        return {}
