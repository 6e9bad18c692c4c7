"""Patient codes, strata and tags for many recordings at once, from a table."""

import re
from collections import defaultdict
from typing import Any

from django.db import transaction

from analysis.errors import InputError
from analysis.readers import text
from analysis.readers.bids import participant_of
from analysis.readers.source import listed
from analysis.tables.reading import Row, Table, read_table
from annotation.accounts.models import User
from annotation.recordings import editing
from annotation.recordings.models import Dataset, Recording
from annotation.recordings.naming import ByName

_RECORDING = ("recording", "recording_id", "file", "file_name", "name", "id")
_FIELDS = {
    "patient_code": ("patient_code", "patient", "patient_id", "subject", "participant_id"),
    "stratum": ("stratum", "group"),
    "tags": ("tags", "tag"),
}
_LONGEST = 100


@transaction.atomic
def apply_table(actor: User, dataset: Dataset, data: bytes, name: str) -> dict[str, Any]:
    """Apply every row or none. An empty cell leaves the recording's value as it is."""
    known = [*_RECORDING, *(header for headers in _FIELDS.values() for header in headers)]
    table = read_table(data, name, expect=known)
    by_participant = table.optional_column(*_RECORDING) is None
    participant = table.optional_column("participant_id") if by_participant else None
    key = table.column(*_RECORDING) if participant is None else participant
    found = {field: table.optional_column(*headers) for field, headers in _FIELDS.items()}
    columns = {field: column for field, column in found.items() if column is not None}
    if not columns:
        raise InputError(f"{name}: there is no column called patient_code, stratum or tags.")
    ready = dataset.recordings.filter(state=Recording.State.READY)
    recordings = list(ready.select_for_update(no_key=True).order_by("id"))
    if participant is None:
        index = ByName(recordings, "the dataset has")
        matches = [(row, index.find(row, key)) for row in table.rows]
    else:
        matches = _by_participant(table, key, recordings)
    given: dict[tuple[Recording, str], tuple[Any, int]] = {}
    for row, recording in matches:
        for field, column in columns.items():
            if value := _value(row, column, field):
                earlier, line = given.setdefault((recording, field), (value, row.line))
                if earlier != value:
                    raise row.error(column, f"row {line} gives this recording another value")
    changed = set()
    for (recording, field), (value, _) in given.items():
        if getattr(recording, field) != value:
            setattr(recording, field, value)
            changed.add(recording)
    editing.save_many(actor, sorted(changed, key=lambda one: one.id), list(columns))
    return {"rows": len(table.rows), "changed": len(changed), "warnings": table.warnings}


def _by_participant(
    table: Table, key: int, recordings: list[Recording]
) -> list[tuple[Row, Recording]]:
    """A row of a BIDS participants.tsv is for every recording whose name starts with its id."""
    owned = defaultdict(list)
    for recording in recordings:
        owned[(participant_of(recording.name) or "").casefold()].append(recording)
    absent = [row.text(key) for row in table.rows if row.text(key).casefold() not in owned]
    if len(absent) == len(table.rows):
        raise InputError(
            f"{table.name}: no recording's name starts with a participant_id of the table. Add a "
            "column called recording."
        )
    if absent:
        table.warnings.append(f"The dataset has no recordings of {listed(absent)}.")
    return [(row, one) for row in table.rows for one in owned.get(row.text(key).casefold(), [])]


def _value(row: Row, column: int, field: str) -> str | list[str]:
    cell = text.clean(row.cells[column], 10_000)
    if field == "tags":
        return editing.unique_tags(re.split("[,;]", cell))
    if len(cell) > _LONGEST:
        raise row.error(column, f"the text is longer than {_LONGEST} characters")
    return cell
