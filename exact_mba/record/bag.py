"""A BagIt bag (RFC 8493) in one zip file.

A bag comes from the auditor's opponent. It is read in memory, so no name in it is ever a path, and
it is refused if another program could unpack other files from it than those that we read.
"""

import hashlib
import io
import re
import unicodedata
import zipfile
from collections.abc import Mapping
from typing import NamedTuple

from exact_mba.base.limits import FREE_EXPANSION_BYTES, MAX_FILE_BYTES
from exact_mba.base.names import quoted, shortened
from exact_mba.certifying.claims import Malformed, Rejected

# A bag may unpack to so many times its size, past the free allowance.
MAX_GROWTH = 30
# A file that is compressed itself grows again when it is read, so it may shrink only this much.
MAX_GROWTH_OF_PACKED, _FREE_PACKED_BYTES = 8, 2**18
_PACKED = b"PK", b"\x1f\x8b", b"PAR1"
_DECLARATION = b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
_MANIFEST = re.compile(r"(tag)?manifest-(md5|sha1|sha256|sha512)\.txt")
_HEADER_BYTES, _DESCRIPTOR_BYTES = 30, 24
_SYMBOLIC_LINK = 0o12


class Bag(NamedTuple):
    # The files under data/, by their names in there.
    payload: dict[str, bytes]
    # The text of bag-info.txt, which nothing vouches for.
    info: str


def bag_bytes(folder: str, payload: Mapping[str, bytes], info: Mapping[str, str]) -> bytes:
    """The zip file unpacks to one `folder`, which is the bag."""
    files = {f"data/{name}": data for name, data in payload.items()}
    oxum = f"{sum(map(len, files.values()))}.{len(files)}"
    tags = {
        "bagit.txt": _DECLARATION,
        "bag-info.txt": "".join(
            f"{k}: {v}\n" for k, v in {**info, "Payload-Oxum": oxum}.items()
        ).encode(),
        "manifest-sha256.txt": _manifest(files),
    }
    files = tags | {"tagmanifest-sha256.txt": _manifest(tags)} | files
    data = _zipped(folder, files, zipfile.ZIP_DEFLATED)
    if sum(map(len, files.values())) > _allowed(len(data)):
        # It shrinks so well that it would be taken for a bomb.
        return _zipped(folder, files, zipfile.ZIP_STORED)
    return data


def _manifest(files: Mapping[str, bytes]) -> bytes:
    return "".join(f"{hashlib.sha256(files[n]).hexdigest()}  {n}\n" for n in sorted(files)).encode()


def _zipped(folder: str, files: Mapping[str, bytes], method: int) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(f"{folder}/{name}")
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(
                entry, data, zipfile.ZIP_STORED if data.startswith(_PACKED) else method, 1
            )
    return content.getvalue()


def _allowed(stored: int) -> int:
    return min(max(FREE_EXPANSION_BYTES, MAX_GROWTH * stored), 2 * MAX_FILE_BYTES)


def open_bag(data: bytes) -> Bag:
    """Raises Malformed if it is no bag or past a limit, and Rejected if a manifest is false."""
    try:
        files = _unzipped(data)
    except (Malformed, MemoryError):
        raise
    except Exception as error:  # a damaged archive can cause anything in the library
        cause = shortened(str(error) or type(error).__name__, 100)
        raise Malformed("record.zip", f"it is a damaged or cut-off zip file ({cause})") from None
    if "bagit.txt" not in files:
        folder = next(iter(files), "").partition("/")[0]
        if f"{folder}/bagit.txt" not in files:
            raise Malformed("record.zip", "it is a zip file, but no record: it has no bagit.txt")
        for name in files:
            if not name.startswith(f"{folder}/"):
                raise Rejected("record.files", f"{quoted(name)} stands outside the record's folder")
        files = {name.removeprefix(f"{folder}/"): content for name, content in files.items()}
    payload = {name: content for name, content in files.items() if name.startswith("data/")}
    if "manifest-sha256.txt" not in files:
        raise Rejected("record.manifest", "manifest-sha256.txt is missing")
    for name in sorted(files.keys() - payload.keys() - {"bagit.txt", "bag-info.txt"}):
        if not (match := _MANIFEST.fullmatch(name)):
            raise Rejected("record.files", f"{quoted(name)} is no part of a record")
        listed = _verified_names(name, match[2], files)
        if not match[1] and (unlisted := payload.keys() - listed):
            raise Rejected("record.manifest", f"{quoted(min(unlisted))} is not in {name}")
    info = files.get("bag-info.txt", b"").decode(errors="replace")
    return Bag({name.removeprefix("data/"): content for name, content in payload.items()}, info)


def _verified_names(manifest: str, algorithm: str, files: Mapping[str, bytes]) -> set[str]:
    names: set[str] = set()
    for line in filter(None, re.split("[\r\n]+", files[manifest].decode(errors="replace"))):
        digest, name = [*line.split(maxsplit=1), "", ""][:2]
        if name not in files or name in names:
            fault = "twice" if name in names else "which is missing"
            raise Rejected("record.manifest", f"{manifest} lists {quoted(name)}, {fault}")
        if hashlib.new(algorithm, files[name]).hexdigest() != digest.lower():
            raise Rejected(
                "record.manifest", f"{quoted(name)} has changed since {manifest} was made"
            )
        names.add(name)
    return names


def _unzipped(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        if (size := sum(entry.file_size for entry in entries)) > _allowed(len(data)):
            raise _bomb("it", size, len(data))
        _require_plain_names(entries)
        _require_no_hidden_entry(data, entries, archive.start_dir)
        files = {}
        for entry in entries:
            if entry.is_dir():
                continue
            with archive.open(entry) as file:
                # With no size, the library would unpack all that the entry really holds.
                content = files[entry.filename] = file.read(entry.file_size + 1)
            most = max(_FREE_PACKED_BYTES, MAX_GROWTH_OF_PACKED * entry.compress_size)
            if content.startswith(_PACKED) and len(content) > most:
                raise _bomb(quoted(entry.filename), len(content), entry.compress_size)
    return files


def _bomb(subject: str, size: int, stored: int) -> Malformed:
    message = f"{subject} would unpack from {stored:,} bytes to {size:,}, which is past the limit"
    return Malformed("record.limit", message)


def _require_plain_names(entries: list[zipfile.ZipInfo]) -> None:
    """Each entry must be a file or a folder that every system keeps apart from the others."""
    seen = set()
    for entry in entries:
        name, parts = entry.orig_filename, entry.orig_filename.removesuffix("/").split("/")
        key = unicodedata.normalize("NFC", "/".join(parts).casefold())
        if key in seen:
            fault = "occurs twice"
        elif (
            name != entry.filename
            or _has_other_name(entry)
            or re.search("[\\\\:\x00-\x1f]", name)
            or any(not part or part[-1] in ". " for part in parts)
        ):
            fault = "is no plain name inside the record"
        elif entry.external_attr >> 28 == _SYMBOLIC_LINK or (entry.is_dir() and entry.file_size):
            fault = "is neither a file nor a folder"
        elif entry.flag_bits & 1 or entry.compress_type not in (
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        ):
            fault = "is encrypted, or compressed in an unusual way"
        else:
            seen.add(key)
            continue
        raise Malformed("record.zip", f"{quoted(name)} {fault}")


def _has_other_name(entry: zipfile.ZipInfo) -> bool:
    """Info-ZIP's field 0x7075 gives an entry a second name, which only some programs use."""
    extra, start = entry.extra, 0
    while start + 4 <= len(extra):
        end = start + 4 + int.from_bytes(extra[start + 2 : start + 4], "little")
        if extra[start : start + 2] == b"up" and extra[start + 9 : end] != entry.filename.encode():
            return True
        start = end
    return False


def _require_no_hidden_entry(data: bytes, entries: list[zipfile.ZipInfo], directory: int) -> None:
    """The entries must fill the file, without overlap. A program that reads a zip file from its
    start would find an entry in a gap, though the directory does not list it."""
    end = slack = 0
    for entry in [*sorted(entries, key=lambda entry: entry.header_offset), None]:
        start = directory if entry is None else entry.header_offset
        if not end <= start <= end + slack:
            raise Malformed("record.zip", "its entries overlap, or other data stands among them")
        if entry is not None:
            lengths = (int.from_bytes(data[start + k : start + k + 2], "little") for k in (26, 28))
            end = start + _HEADER_BYTES + sum(lengths) + entry.compress_size
            slack = _DESCRIPTOR_BYTES if entry.flag_bits & 8 else 0
