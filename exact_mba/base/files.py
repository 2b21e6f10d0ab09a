"""Outputs that are written whole, all of them or none, and the names of inputs."""

import contextlib
import hashlib
import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable

# How long to wait for another command that is moving its outputs into the same folder.
_LOCK_SECONDS = 30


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
                _require_free(path)


def write_whole(
    contents: Mapping[Path, bytes], confirm: Callable[[], object] | None = None
) -> None:
    """Write each file beside its place and read it back, and only then move them all in.

    If one cannot be moved, those before it are put back as they were. `confirm` is called before
    any output is touched, and stops the writing by raising.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            if not _is_stream(path):
                with writing(path):
                    drafts[path] = _beside(path)
                    _write_draft(drafts[path], data, path)
        if confirm:
            confirm()
        for path in [path for path in contents if path not in drafts]:
            with writing(path):
                _write_stream(path, contents[path])
        with contextlib.ExitStack() as locks:
            # Two commands that moved their files in turns would leave some of each.
            for folder in sorted({d.parent for d in drafts.values()}) if len(drafts) > 1 else ():
                _lock(folder, locks)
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


def _require_free(path: Path) -> None:
    """Windows neither writes nor renames a file that another program holds open."""
    if os.path.isfile(real := os.path.realpath(path)):
        try:
            open(real, "ab").close()
            os.rename(real, real)
        except PermissionError:
            raise OSError("it is open in another program, such as Excel, or protected") from None
        except FileExistsError:
            pass


def _write_stream(path: Path, data: bytes) -> None:
    """To open /dev/stdout anew would empty the file that the shell has sent it to."""
    descriptor = _descriptor(path)
    with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
        stream.write(data)


def _lock(folder: Path, held: contextlib.ExitStack) -> None:
    """Take the folder until `held` closes, if its file system can lock. The system gives it back
    when a process is killed."""
    for _ in range(100 * _LOCK_SECONDS):
        try:
            if sys.platform == "win32":
                flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
                held.callback(os.close, os.open(folder / ".exact_mba-lock.tmp", flags))
            else:
                import fcntl

                with contextlib.ExitStack() as attempt:
                    attempt.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    held.push(attempt.pop_all())
        except (BlockingIOError, FileExistsError):
            time.sleep(0.01)
            continue
        except OSError:
            pass
        return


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
    # A copy of each earlier file, or None where there was none. One move needs none.
    earlier: dict[Path, Path | None] = {}
    try:
        for path in drafts if len(drafts) > 1 else ():
            with writing(path):
                earlier[path] = kept = _beside(path) if path.exists() else None
                if kept:
                    # No hard link, which Windows could not delete while the file is open.
                    shutil.copy2(path, kept)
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
    """A device, a pipe or an open descriptor must be written to, not replaced."""
    is_device = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_device or _descriptor(path) is not None


def _descriptor(path: Path) -> int | None:
    """The number of the open file that a name such as /dev/stdout or /dev/fd/3 stands for."""
    name = os.path.abspath(path)
    for _ in range(40):
        folder, last = os.path.split(name)
        name = os.path.join(folder := os.path.realpath(folder), last)
        if match := re.fullmatch(rf"/(?:dev|proc/{os.getpid()})/fd/([0-9]{{1,9}})", name):
            return int(match[1])
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _identity(path: Path) -> object:
    """The same for two names of one file, through links too. Some drives, such as WebDAV, give
    every file the number 0."""
    with contextlib.suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))
