"""Laying out uploads and zips in a scratch folder, under names that cannot leave it."""

import gzip
import lzma
import re
import shutil
import stat
import zipfile
import zlib
from pathlib import Path

from analysis.errors import InputError
from analysis.readers import limits, text
from analysis.readers.files import Entry

_CHUNK_BYTES = 2**20
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError)


class Scratch:
    """A folder of numbered folders: one for each folder that the user's names mention."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._folders: dict[tuple[object, ...], Path] = {}
        self._bytes = self._files = 0

    def place(self, name: str, origin: Path | None = None) -> Entry:
        """Where to write a file. Companions find each other within one folder and `origin`."""
        parts = [text.clean(part, 255) for part in re.split(r"[/\\]", name)]
        parts = [part for part in parts if part not in ("", ".", "..")] or ["unnamed"]
        on_disk = parts[-1].encode()[-240:].decode(errors="ignore")
        self._files += 1
        limits.check_files(self._files)
        copy = 0
        while (path := self._folder((origin, copy, *parts[:-1])) / on_disk).exists():
            copy += 1
        path.touch()
        return Entry(path, "/".join(parts)[-1000:], origin=origin)

    def _folder(self, key: tuple[object, ...]) -> Path:
        if key not in self._folders:
            self._folders[key] = self._root / str(len(self._folders))
            self._folders[key].mkdir(mode=0o700)
        return self._folders[key]

    def reserve(self, count: int, what: str, counts: bool = True) -> None:
        """Refuse what would fill the disk, or take what has been unpacked past the size limit."""
        self._bytes += count if counts else 0
        limits.check_bytes(self._bytes, what)
        free = shutil.disk_usage(self._root).free
        if count > free:
            raise InputError(
                f"{what} {count / 1e9:,.1f} GB, and the folder for temporary files has room for "
                f"{free / 1e9:,.1f} GB."
            )


def is_archive(entry: Entry) -> bool:
    return entry.suffix == ".zip" or bool(re.search(r"\.(fif|edf|bdf)\.gz$", entry.name.lower()))


def is_clutter(name: str) -> bool:
    """What operating systems and version control leave in folders."""
    parts = re.split(r"[/\\]", name)
    return any(re.match(r"\.[^.]|__MACOSX$|Thumbs\.db$|desktop\.ini$", part) for part in parts)


def unpack(entry: Entry, scratch: Scratch) -> list[Entry]:
    try:
        return _unzip(entry, scratch) if entry.suffix == ".zip" else [_gunzip(entry, scratch)]
    except InputError:
        raise
    except (NotImplementedError, RuntimeError):
        raise InputError(
            "The zip has a password or an unusual compression. Unpack it and add its files."
        ) from None
    except (*_DAMAGE, OSError, OverflowError):
        raise InputError("The archive is damaged or cut short.") from None


def _unzip(entry: Entry, scratch: Scratch) -> list[Entry]:
    """A member is never read past its declared size, so the declared sizes can be relied on."""
    with zipfile.ZipFile(entry.path) as archive:
        members = [
            member
            for member in archive.infolist()
            if not (member.is_dir() or stat.S_ISLNK(member.external_attr >> 16))
            and not is_clutter(member.filename)
        ]
        limits.check_files(len(members))
        scratch.reserve(sum(member.file_size for member in members), "The zip unpacks to")
        entries = [scratch.place(member.filename, entry.path) for member in members]
        for member, placed in zip(members, entries, strict=True):
            with archive.open(member) as packed, placed.path.open("wb") as file:
                shutil.copyfileobj(packed, file, _CHUNK_BYTES)
    return entries


def _gunzip(entry: Entry, scratch: Scratch) -> Entry:
    placed = scratch.place(entry.name[: -len(".gz")], entry.path)
    with gzip.open(entry.path) as packed, placed.path.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            scratch.reserve(len(chunk), "The archive unpacks to at least")
            file.write(chunk)
    return placed
