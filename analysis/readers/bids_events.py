"""A BIDS `events.tsv` that came with a recording."""

import re

from analysis.readers import limits, text
from analysis.readers.files import Entry, Files
from analysis.readers.source import Note, Source


def add_events(source: Source, files: Files, entry: Entry) -> None:
    """Add each row as an annotation, with its further columns, on the table's own clock."""
    if len(files.read_text(entry).strip().splitlines()) < 2:
        return
    table = files.read_table(entry, expect=["onset", "duration"])
    limits.check_annotations(len(table.rows))
    onset, duration = table.column("onset"), table.optional_column("duration")
    name, value = table.optional_column("trial_type"), table.optional_column("value")
    further = [
        n for n, header in enumerate(table.headers) if header and n not in (onset, duration, name)
    ]
    notes = []
    for row in table.rows:
        if (onset_s := row.optional_number(onset)) is None:
            continue
        duration_s = row.optional_number(duration) or 0.0
        if duration_s < 0:
            raise row.error(duration, "a duration cannot be negative")
        cells = {table.headers[column]: row.optional_text(column) for column in further}
        extra = {header: _typed(cell) for header, cell in cells.items() if cell is not None}
        words = row.optional_text(name) or row.optional_text(value) or "event"
        notes.append(Note(onset_s, duration_s, words, "events", extra))
    source.warnings += table.warnings
    if untimed := len(table.rows) - len(notes):
        source.warnings.append(f"Events without an onset were left out: {untimed:,}.")
    source.notes = source.notes + notes


def _typed(cell: str) -> float | int | str:
    number = (
        None if "," in cell and not re.fullmatch(r"-?\d+,\d+", cell) else text.optional_number(cell)
    )
    if number is None:
        return cell
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
