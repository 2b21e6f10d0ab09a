import hashlib
import io
import shutil
import zipfile
from pathlib import Path

from tests.cli.support import ROOT

QUOTA = "quota.csv --plan quota.toml"


def copy_examples():
    for pattern in "quota*", "timber-sale*":
        for path in (ROOT / "certificates").glob(pattern):
            shutil.copy(path, path.name)


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items() if isinstance(files, dict) else files:
            archive.writestr(name, data)
    return content.getvalue()


def payload(path):
    files = members(Path(path).read_bytes())
    return {name.split("/data/")[1]: data for name, data in files.items() if "/data/" in name}


def rebagged(path, changes, keeps_info=True):
    """The record with some files changed, added or (as None) removed, and a true manifest."""
    files = {f"data/{n}": data for n, data in (payload(path) | changes).items() if data is not None}
    manifest = "".join(f"{hashlib.sha256(data).hexdigest()}  {n}\n" for n, data in files.items())
    kept = "bagit.txt", *["bag-info.txt"] * keeps_info
    tags = {name.split("/")[1]: data for name, data in members(Path(path).read_bytes()).items()}
    return zipped(files | {name: tags[name] for name in kept} | {"manifest-sha256.txt": manifest})
