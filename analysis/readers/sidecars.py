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
        self._annotations: dict[Path, list[Entry]] = defaultdict(list)
        for entry in sorted(entries, key=lambda entry: entry.name):
            may_be_one = entry.suffix in (".edf", ".bdf", ".rec", ".hyp")
            if not (may_be_one and edf.holds_only_annotations(entry.start())):
                continue
            if owner := edf_annotations.owner_of(entry, headers):
                self._annotations[owner.path].append(entry)

    def add_to(self, source: Source, files: Files) -> None:
        """Only the recording's own events table is part of its checksum.

        Stored checksums were made so. With more in them, repeating an import would add copies.
        """
        if entry := self._tables.find(files.header, "channels", self._is_lone):
            files.sidecars.append(entry)
            bids_channels.describe_channels(source, files, entry)
        if entry := self._tables.find(files.header, "events", self._is_lone):
            is_own = bids.is_own_table(entry, files.header)
            (files.used if is_own else files.sidecars).append(entry)
            bids_events.add_events(source, files, entry)
        for entry in self._annotations[files.header.path]:
            files.sidecars.append(entry)
            edf_annotations.add_annotations(source, files, entry)
        self._add_participant(source, files)

    def _add_participant(self, source: Source, files: Files) -> None:
        participant = bids.participant_of(files.header.name)
        entry = self._tables.find(files.header, "participants", takes_plain_name=True)
        if participant is None or entry is None:
            return
        files.sidecars.append(entry)
        if entry not in self._participants:
            try:
                self._participants[entry] = table = Participants(files, entry)
                self.notices.append(table.notice)
            except InputError as error:
                self._participants[entry] = None
                self.notices.append(f"{error} The table was not used.")
        if participants := self._participants[entry]:
            participants.describe(source, participant)
