"""Files that add to a recording of any format: BIDS tables, and EDF+ files of annotations."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from analysis.errors import InputError
from analysis.readers import bids, bids_channels, bids_events, edf, edf_annotations
from analysis.readers.bids_participants import Participants
from analysis.readers.files import Entry, Files
from analysis.readers.source import Source


class Sidecars:
    """The sidecars of a batch. `notices` says what became of those that serve many recordings."""

    def __init__(self, entries: Sequence[Entry], headers: Sequence[Entry]) -> None:
        self.notices: list[str] = []
        self._is_lone = len(headers) == 1
        self._tables = bids.Tables(entries)
        self._participants: dict[Entry, Participants | None] = {}
        beside = defaultdict(list)
        for header in headers:
            beside[header.path.parent].append(header)
        self._annotations: dict[Path, list[Entry]] = defaultdict(list)
        for entry in sorted(entries, key=lambda entry: entry.name):
            others = beside[entry.path.parent]
            may_be_one = others and entry.suffix in (".edf", ".bdf")
            if not (may_be_one and edf.holds_only_annotations(entry.start())):
                continue
            if owner := edf_annotations.owner_of(entry, others):
                self._annotations[owner.path].append(entry)

    def add_to(self, source: Source, files: Files) -> None:
        for kind, add in (
            ("channels", bids_channels.describe_channels),
            ("events", bids_events.add_events),
        ):
            if entry := self._tables.find(files.header, kind, self._is_lone):
                files.used.append(entry)
                add(source, files, entry)
        for entry in self._annotations[files.header.path]:
            edf_annotations.add_annotations(source, files, entry)
        self._add_participant(source, files)

    def _add_participant(self, source: Source, files: Files) -> None:
        """The table is no part of the checksum: a new row must not make every recording new."""
        participant = bids.participant_of(files.header.name)
        entry = self._tables.find(files.header, "participants", takes_plain_name=True)
        if participant is None or entry is None:
            return
        files.belonging.append(entry)
        if entry not in self._participants:
            try:
                self._participants[entry] = table = Participants(files, entry)
                self.notices.append(table.notice)
            except InputError as error:
                self._participants[entry] = None
                self.notices.append(f"{error} The table was not used.")
        if participants := self._participants[entry]:
            participants.describe(source, participant)
