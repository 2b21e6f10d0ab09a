"""Outputs that are written whole, all of them or none, and the names of inputs."""

import contextlib
import hashlib
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable


def expanded(names: Iterable[str]) -> list[str]:
    """Wildcards matched, as Windows' shells leave that to us. A file's own name comes first, and
    a pattern that matches nothing stays, to be reported as missing."""
    found = []
    for name in names:
        matches = []
        if ("*" in name or "?" in name) and not os.path.lexists(name):
            import glob

            # As on Windows, a bracket stands for itself.
            matches = sorted(glob.glob(name.replace("[", "[[]")))
        found += matches or [name]
    return found


def require_writable(outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    taken = {_identity(path): "an input" for path in inputs}
    for path in outputs:
        with writing(path):
            if role := taken.get(_identity(path)):
                raise OSError(f"it is {role} of this command; choose another name")
            taken[_identity(path)] = "another output"
            if path.exists() and not os.access(path, os.W_OK):
                raise OSError("it is read-only")
            if not _is_stream(path):
                probe = _beside(path)
                probe.touch(exist_ok=False)
                probe.unlink()


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its place and read it back, and only then move them all in.

    If one cannot be moved, those before it are put back as they were.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            if not _is_stream(path):
                with writing(path):
                    drafts[path] = _beside(path)
                    _write_draft(drafts[path], data, path)
        for path in [path for path in contents if path not in drafts]:
            with writing(path):
                path.write_bytes(contents[path])
        _move_in(drafts)
    finally:
        _discard(drafts.values())


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the file in any error of the system, also of a library's temporary files for it."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(f"{printable(str(path))}: cannot be written: {cause}") from None


def _write_draft(draft: Path, data: bytes, path: Path) -> None:
    with open(draft, "w+b") as file:
        if path.exists():
            os.chmod(draft, stat.S_IMODE(path.stat().st_mode))
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        file.seek(0)
        if hashlib.file_digest(file, "sha256").digest() != hashlib.sha256(data).digest():
            raise OSError("it does not read back as it was written; the disk may be failing")


def _move_in(drafts: Mapping[Path, Path]) -> None:
    # A second name for each earlier file, or None where there was none. One move needs none.
    earlier: dict[Path, Path | None] = {}
    try:
        for path in drafts if len(drafts) > 1 else ():
            with writing(path):
                earlier[path] = kept = _beside(path) if path.exists() else None
                if kept:
                    _duplicate(os.path.realpath(path), kept)
        for path, draft in drafts.items():
            with writing(path):
                draft.replace(os.path.realpath(path))
    except BaseException as error:
        stuck = []
        for path in [path for path in earlier if not drafts[path].exists()]:
            stuck += _put_back(path, earlier.pop(path))
        if stuck:
            raise InputError("\n".join([str(error) or "interrupted", *stuck])) from None
        raise
    finally:
        _discard(filter(None, earlier.values()))


def _duplicate(source: str, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        import shutil

        shutil.copy2(source, target)


def _put_back(path: Path, kept: Path | None) -> list[str]:
    """Undo a move, or say what is left."""
    try:
        if kept:
            kept.replace(os.path.realpath(path))
        else:
            os.unlink(os.path.realpath(path))
    except OSError:
        remedy = f"its earlier content is in {kept}" if kept else "delete it"
        return [printable(f"{path} is new, and does not match the other outputs; {remedy}")]
    return []


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _beside(path: Path) -> Path:
    if path.is_dir():
        raise OSError("it is a folder")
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
