"""Outputs that are written whole or not at all."""

import contextlib
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable


def require_writable(outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    taken = {_identity(path): "an input" for path in inputs}
    for path in outputs:
        with _reported(path):
            if role := taken.get(_identity(path)):
                raise OSError(f"it is {role} of this command; choose another name")
            taken[_identity(path)] = "another output"
            if path.is_dir():
                raise OSError("it is a folder")
            if path.exists() and not os.access(path, os.W_OK):
                raise OSError("it is read-only")
            if not _is_stream(path):
                probe = _beside(path)
                probe.touch(exist_ok=False)
                probe.unlink()


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its place, and move them in only when all are on the disk."""
    drafts = {path: _beside(path) for path in contents if not _is_stream(path)}
    try:
        for path, data in contents.items():
            with _reported(path), open(drafts.get(path, path), "wb") as file:
                if path in drafts and path.exists():
                    os.chmod(drafts[path], stat.S_IMODE(path.stat().st_mode))
                file.write(data)
                file.flush()
                if path in drafts:
                    os.fsync(file.fileno())
        for path, draft in drafts.items():
            with _reported(path):
                draft.replace(os.path.realpath(path))
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def _beside(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".exact_mba-{os.urandom(8).hex()}.tmp")


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written to, not replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _identity(path: Path) -> object:
    """The same for two names of one file, through links too."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


@contextlib.contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(f"{printable(str(path))}: cannot be written: {cause}") from None
