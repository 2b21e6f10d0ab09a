"""The files that were dropped on the page, and what each is said to hold."""

import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import IO, NoReturn

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.sources.files import read_raw

_MAX_NAME_BYTES = 150


class Uploads:
    def __init__(self, folder: Path, roles: list[str]) -> None:
        """The first of the `roles` is the main file's. A role may be several options' keywords."""
        self._folder, self.roles = Path(tempfile.mkdtemp(dir=folder)), roles
        # By file name. It is "" until the user has said what the file holds.
        self.role_of: dict[str, str] = {}
        # Changes whenever a file or a role does.
        self.version = 0

    def add(self, given_name: str, stream: IO[bytes]) -> None:
        """A file takes the place, and the role, of an earlier one of its name."""
        name = safe_name(given_name)
        name = next((old for old in self.role_of if old.casefold() == name.casefold()), name)
        # Under another name first, since a command may still have a link to the earlier file.
        with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as draft:
            shutil.copyfileobj(stream, draft)
        os.replace(draft.name, self._folder / name)
        self.assign(name, self.role_of.get(name) or self._first_role(name))

    def assign(self, name: str, role: str) -> None:
        for other, held in self.role_of.items():
            if {*held.split()} & {*role.split()}:
                self.role_of[other] = ""
        self.role_of[name] = role
        self.version += 1

    def remove(self, name: str) -> None:
        if self.role_of.pop(name, None) is not None:
            (self._folder / name).unlink()
            self.version += 1

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def named(self) -> dict[str, str]:
        """The file name of each keyword."""
        return {key: name for name, role in self.role_of.items() for key in role.split()}

    def unassigned(self) -> list[str]:
        return [name for name, role in self.role_of.items() if not role]

    def contents(self) -> dict[str, bytes]:
        return _Contents((name, read_raw(self._folder / name)) for name in self.named().values())

    def put_in(self, folder: Path, names: list[str]) -> None:
        for name in {*names}:
            try:
                os.link(self._folder / name, folder / name)
            except OSError:
                shutil.copy(self._folder / name, folder / name)

    def _first_role(self, name: str) -> str:
        """Only what is certain. Nobody's budgets are taken for the supply."""
        if name.lower().endswith(".toml"):
            return "plan"
        named = self.named()
        if self.roles[0] != "record":
            return "" if "bids" in named else "bids"
        if name.lower().endswith(".zip"):
            return "record"
        is_json = name.lower().endswith((".json", ".json.gz"))
        is_record = "record" not in named and (is_json or not self.role_of)
        if is_record and not name.lower().endswith((".csv", ".xlsx", ".xls", ".ods", ".xlsb")):
            return "record"
        return "" if "against" in named else "against"


class _Contents(dict[str, bytes]):
    def __missing__(self, name: str) -> NoReturn:
        raise InputError(f"{quoted(name)} is none of the files that were dropped")


def safe_name(given: str) -> str:
    """The file's own name, as far as every system can store it and no command mistakes it."""
    name = re.split(r"[/\\]", given)[-1]
    name = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in name)
    name = name.encode()[-_MAX_NAME_BYTES:].decode(errors="ignore").strip(". ")
    is_device = re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name)
    # A name without an ending could be an amount, such as 100 or `unlimited`.
    is_plain = re.fullmatch(r"[^-].*\.[A-Za-z]\w*", name) and not is_device
    return name if is_plain else f"file_{name}"
