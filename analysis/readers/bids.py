"""Which BIDS tables belong to a recording."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from analysis.readers.files import Entry

_TABLE = re.compile(r"(?:(.+)_)?(events|channels|participants)\.tsv", re.IGNORECASE)


def is_table(entry: Entry) -> bool:
    return bool(_TABLE.fullmatch(entry.base_name))


class Tables:
    """The `events.tsv`, `channels.tsv` and `participants.tsv` files of a batch, by folder."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._beside: dict[Path, list[Entry]] = defaultdict(list)
        self._above: dict[tuple[object, PurePosixPath], list[Entry]] = defaultdict(list)
        for entry in entries:
            if is_table(entry) and entry.path.is_file():
                self._beside[entry.path.parent].append(entry)
                if entry.wanted:
                    self._above[entry.origin, PurePosixPath(entry.name).parent].append(entry)

    def find(self, header: Entry, kind: str, takes_plain_name: bool) -> Entry | None:
        """The nearest table whose name says nothing that the recording's name does not.

        So `task-rest_channels.tsv` at the top of a dataset serves every recording of that task.
        `takes_plain_name` also allows a table that is called only by its kind.
        """
        stem = _stem(header)
        for folder in self._folders(header):
            fitting = []
            for entry in folder:
                match = _TABLE.fullmatch(entry.base_name.lower())
                if not match or match[2] != kind:
                    continue
                prefix = match[1] or ""
                if _fits(prefix, stem) if prefix else takes_plain_name and entry.wanted:
                    fitting.append(entry)
            if fitting:
                return max(fitting, key=lambda entry: len(entry.base_name))
        return None

    def _folders(self, header: Entry) -> Iterator[list[Entry]]:
        yield self._beside.get(header.path.parent, [])
        for parent in list(PurePosixPath(header.name).parents)[1:]:
            yield self._above.get((header.origin, parent), [])


def is_own_table(table: Entry, header: Entry) -> bool:
    """Whether the table lies beside the recording under its name, and so is not inherited."""
    prefix = table.base_name.lower().rpartition("_")[0]
    return table.path.parent == header.path.parent and prefix in ("", _stem(header))


def _stem(header: Entry) -> str:
    return re.sub(r"(_split-\d+)?(_(eeg|ieeg|meg))?$", "", header.path.stem.lower(), count=1)


def _fits(prefix: str, stem: str) -> bool:
    entities = set(prefix.split("_"))
    are_entities = all(re.fullmatch(r"[a-z]+-[a-z0-9+]+", entity) for entity in entities)
    return prefix == stem or (are_entities and entities <= set(stem.split("_")))


def participant_of(name: str) -> str | None:
    """`sub-01` for a recording called `sub-01_task-rest_eeg.edf`."""
    match = re.match(r"sub-[^\W_]+", PurePosixPath(name).name, re.IGNORECASE)
    return match[0] if match else None
