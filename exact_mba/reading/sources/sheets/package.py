"""The zip file of a workbook: its parts, the links between them, and their XML.

A reader must see what a spreadsheet sees. So a part counts only if a link names it, and an element
only in the format's own namespaces.
"""

import io
import posixpath
import re
import zipfile
from collections import deque
from collections.abc import Iterator
from functools import cache
from typing import Any
from xml.etree.ElementTree import iterparse

from defusedxml import ElementTree as guarded  # type: ignore[import-untyped]

from exact_mba.base.limits import FREE_WORKBOOK_BYTES
from exact_mba.reading.sources.files import check_expansion

_OWN = re.compile(
    r"\{(?:http://schemas.openxmlformats.org/(?:spreadsheetml/2006/main|.*/relationships)"
    r"|http://purl.oclc.org/ooxml/(?:spreadsheetml/main|.*/relationships)"
    r"|urn:oasis:names:tc:opendocument:xmlns:.*|urn:org:documentfoundation:names:.*)\}"
)


class Package:
    def __init__(self, data: bytes, label: str) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        parts = self._archive.infolist()
        # The zip reader never gives more than a part declares, so the sizes can be trusted.
        for part in parts:
            check_expansion(part.file_size, part.compress_size, label, FREE_WORKBOOK_BYTES)
        check_expansion(
            sum(part.file_size for part in parts), len(data), label, FREE_WORKBOOK_BYTES
        )
        self._parts = {_key(part.filename): part for part in parts}
        if len(self._parts) < len(parts):
            raise ValueError("two of its parts have one name")

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def read(self, part: str) -> bytes:
        return self._archive.read(self._parts[_key(part)])

    def main_part(self) -> str:
        """That of an .xlsx or .xlsb workbook, or ""."""
        found = [part for kind, part in self.links("").values() if kind == "officeDocument"]
        found = found or [part for part in ("xl/workbook.xml", "xl/workbook.bin") if part in self]
        if len(found) > 1:
            raise ValueError("it has two main parts")
        return "".join(found)

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        listing, links = (
            posixpath.join(folder, "_rels", f"{name}.rels"),
            dict[str, tuple[str, str]](),
        )
        for element in self.root(listing).iterfind("Relationship") if listing in self else ():
            target = _key(
                posixpath.normpath(posixpath.join(folder, element.get("Target").replace("\\", "/")))
            )
            kind = element.get("Type").rpartition("/")[2]
            if element.get("Id") in links:
                raise ValueError("two links have one name")
            if target in self or kind not in ("styles", "sharedStrings"):
                links[element.get("Id")] = kind, target
        return links

    def root(self, part: str) -> Any:
        return deque(elements(self.read(part)), maxlen=1)[0][1]


def elements(xml: bytes) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each element as it ends, after the tags of its first three ancestors from the root.

    The format's own names lose their namespace, and any other keeps it.
    """
    # Entities can be declared only before the root, so the slower parser need go no further.
    next(guarded.iterparse(io.BytesIO(xml), events=("start",), forbid_dtd=True))
    local, path = cache(lambda name: _OWN.sub("", name)), list[str]()
    for event, element in iterparse(io.BytesIO(xml), events=("start", "end")):
        if event == "start":
            element.tag = local(element.tag)
            path.append(element.tag)
            continue
        path.pop()
        if any("{" in key for key in element.attrib):
            element.attrib = {local(key): value for key, value in element.attrib.items()}
        yield tuple(path[:3]), element


def _key(part: str) -> str:
    """Names of parts ignore case, and some programs write them with backslashes."""
    return part.replace("\\", "/").lstrip("/").lower()
