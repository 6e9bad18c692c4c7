"""From a heap of files to recordings: which are headers, in which format, and what is left over."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from analysis.errors import InputError
from analysis.readers import archives, delimited, edf, formats, makers, text
from analysis.readers.checking import finish
from analysis.readers.delimited_layout import find_layout
from analysis.readers.files import Entry, Files
from analysis.readers.options import Options
from analysis.readers.sidecars import Sidecars
from analysis.readers.source import Source

# Among good recordings, a stray file with one of these suffixes may be anything at all.
_COMMON_SUFFIXES = (".log", ".dat", ".evt", ".seg")


@dataclass
class Candidate:
    """A file that starts as a recording does. `name` is unique among its batch."""

    name: str
    header: Entry
    read: formats.Reader


class Batch:
    """Files that were handed over together.

    Go through `candidates()` and `open` each. After that, `leftovers()` explains the rest, and
    `notices` says what became of tables that serve many recordings.
    """

    def __init__(
        self, entries: Iterable[Entry], scratch: archives.Scratch, options: Options | None = None
    ) -> None:
        self._options = options or Options()
        self._errors: list[str] = []
        self._used: set[Path] = set()
        self._entries: list[Entry] = []
        for entry in entries:
            if not (entry.wanted and archives.is_archive(entry)):
                self._entries.append(entry)
                continue
            try:
                self._entries += archives.unpack(entry, scratch)
            except InputError as error:
                self._errors.append(f"{entry.name}: {error}")
        self._folders: dict[Path, dict[str, list[Entry]]] = defaultdict(dict)
        for entry in self._entries:
            self._folders[entry.path.parent].setdefault(entry.path.name.lower(), []).append(entry)
        self._candidates = self._find()
        headers = [found.header for found in self._candidates]
        self._stems = {(header.path.parent, header.path.stem.lower()) for header in headers}
        self._sidecars = Sidecars(self._entries, headers)
        self.notices = self._sidecars.notices

    def _find(self) -> list[Candidate]:
        # Naming any one of a recording's files is enough to mean the recording.
        implied = {
            (entry.path.parent, name.lower())
            for entry in self._entries
            if entry.wanted
            for name in formats.header_names(entry)
        }
        headers = [
            (entry, reader)
            for entry in self._entries
            if entry.wanted or (entry.path.parent, entry.path.name.lower()) in implied
            if (reader := formats.reader_for(entry))
            and not edf.holds_only_annotations(entry.start())
        ]
        # Without the suffix, the first part of a split FIF file sorts before the others.
        headers.sort(key=lambda header: (os.path.splitext(header[0].name)[0], header[0].name))
        # Text comes last, as a header may turn out to use it as its data file.
        headers += [(entry, delimited.read) for entry in self._texts(headers)]
        names = [makers.mff_folder(entry) or entry.name for entry, _ in headers]
        counts = Counter(PurePosixPath(name).name for name in names)
        return [
            Candidate(name if counts[short] > 1 else short, entry, reader)
            for name, (entry, reader) in zip(names, headers, strict=True)
            if (short := PurePosixPath(name).name)
        ]

    def _texts(self, headers: list[tuple[Entry, formats.Reader]]) -> list[Entry]:
        """The tables of numbers that are meant as EEG, and not as scores or a hypnogram.

        Those that name electrodes are preferred. Beside other recordings, they must also be from
        a known device or come with a rate or unit.
        """
        taken = {entry for entry, _ in headers}
        layouts = {
            entry: layout
            for entry in sorted(self._entries, key=lambda entry: entry.name)
            if entry.wanted and entry not in taken and (layout := find_layout(entry))
        }
        named = [entry for entry, layout in layouts.items() if layout.names_electrodes]
        if not headers:
            return named or list(layouts)
        is_expected = self._options.rate_hz or self._options.unit
        return [entry for entry in named if is_expected or layouts[entry].device]

    def __len__(self) -> int:
        return len(self._candidates)

    def candidates(self) -> Iterator[Candidate]:
        return (found for found in self._candidates if found.header.path not in self._used)

    @contextmanager
    def open(self, candidate: Candidate) -> Iterator[tuple[Source, Files]]:
        """The recording, ready to stream. An `InputError` within gains the file's name."""
        neighbours = self._folders[candidate.header.path.parent]
        with Files(candidate.header, neighbours, self._options) as files, np.errstate(all="ignore"):
            try:
                source = candidate.read(files)
                self._sidecars.add_to(source, files)
                finish(source)
                source.warnings += files.decoder.warnings(_kept_texts(source))
                yield source, files
            except InputError as error:
                raise InputError(f"{candidate.name}: {error}") from None
            finally:
                accounted_for = files.used + files.belonging + files.sidecars
                self._used.update(entry.path for entry in accounted_for)

    def leftovers(self) -> tuple[list[str], list[str]]:
        """Errors for files that belong to no recording but should; names of the harmless rest."""
        errors, ignored = list(self._errors), []
        explained = set()
        for entry in self._entries:
            if not entry.wanted or entry.path in self._used:
                continue
            stem = (entry.path.parent, entry.path.stem.lower())
            if entry.suffix in formats.HEADER_SUFFIXES or archives.is_archive(entry):
                errors.append(f"{entry.name}: {formats.why_unknown(entry)}")
            elif self._is_orphan(entry):
                if stem not in explained:
                    header = formats.header_names(entry)[0]
                    errors.append(f"{entry.name}: Its companion {header} is missing. Add it too.")
                explained.add(stem)
            else:
                ignored.append(entry)
        if not errors and not self._candidates:
            if len(ignored) == 1:
                return [f"{ignored[0].name}: {formats.why_unknown(ignored[0])}"], []
            errors.append(f"None of the files is a recording in a known format: {formats.FORMATS}.")
        return errors, [entry.name for entry in ignored]

    def _is_orphan(self, entry: Entry) -> bool:
        """Whether the file is a companion without a header, or any other recording of its name."""
        names = [name.lower() for name in formats.header_names(entry)]
        if not names or any(name in self._folders[entry.path.parent] for name in names):
            return False
        if (entry.path.parent, entry.path.stem.lower()) in self._stems:
            return False
        return entry.suffix not in _COMMON_SUFFIXES or not self._candidates


def _kept_texts(source: Source) -> Iterator[str]:
    for note in source.notes:
        yield note.text
    for signal in source.signals:
        yield from (signal.label, signal.recorded_unit)


def entries_on_disk(paths: Iterable[Path]) -> list[Entry]:
    """The named files, everything under the named folders, and the files' possible companions."""
    wanted: dict[Path, Entry] = {}
    beside: set[Path] = set()
    for path in paths:
        if path.is_dir():
            for folder, _, names in os.walk(path):
                for name in names:
                    file = Path(folder, name)
                    relative = file.relative_to(path).as_posix()
                    if not archives.is_clutter(relative):
                        wanted[file.absolute()] = _entry(file, relative)._replace(
                            origin=path.resolve()
                        )
        elif path.is_file():
            wanted[path.absolute()] = _entry(path, str(path))
            beside.add(path.absolute().parent)
        else:
            raise InputError(f"{path}: There is no such file or folder.")
    others = [file for folder in beside for file in folder.iterdir() if file not in wanted]
    return [*wanted.values(), *(_entry(file, file.name)._replace(wanted=False) for file in others)]


def _entry(path: Path, name: str) -> Entry:
    return Entry(path.absolute(), text.clean(text.decode(os.fsencode(name)), 1000))
