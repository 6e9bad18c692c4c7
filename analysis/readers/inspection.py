"""A recording as an import would read it, without storing anything."""

import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from analysis import electrodes
from analysis.errors import InputError
from analysis.readers import units
from analysis.readers.archives import Scratch
from analysis.readers.finding import Batch, entries_on_disk
from analysis.readers.options import Options
from analysis.readers.source import Source, listed
from analysis.readers.survey import Survey, amplitude_warnings


def inspect(path: Path, options: Options | None = None) -> dict[str, Any]:
    """Describe the one recording in a file, a zip or a folder."""
    with tempfile.TemporaryDirectory(prefix="eegpanel-") as scratch:
        batch = Batch(entries_on_disk([path]), Scratch(Path(scratch)), options)
        descriptions: list[dict[str, Any]] = []
        for candidate in batch.candidates():
            if descriptions:
                raise InputError(f"{path}: It holds {len(batch)} recordings. Name one of them.")
            with batch.open(candidate) as (source, _):
                descriptions.append(_describe(source))
        errors, ignored = batch.leftovers()
        if not descriptions:
            error = errors[0]
            raise InputError(error if error.startswith(str(path)) else f"{path}: {error}")
    found = descriptions[0]
    found["warnings"] += batch.notices + errors
    if ignored:
        found["warnings"].append(f"These files were not used: {listed(ignored, len(ignored))}.")
    return found


def _describe(source: Source) -> dict[str, Any]:
    survey = Survey(source)
    for _ in survey.blocks():
        pass
    channels, sized = [], []
    spelling = electrodes.Spelling(source.signals)
    for signal, extent in zip(source.signals, survey.extents(), strict=True):
        factor = units.factor(signal.recorded_unit)
        sized.append(SimpleNamespace(**vars(signal), span=extent.span))
        channels.append(
            {
                "label": signal.label,
                "electrode": signal.electrode or None,
                "name": spelling.of(signal.electrode) or None,
                "kind": signal.kind,
                "unit": units.shown_unit(signal.recorded_unit),
                "rate_hz": signal.rate_hz,
                "bad": signal.bad,
                "min": None if extent.low is None else extent.low * factor,
                "max": None if extent.high is None else extent.high * factor,
            }
        )
    return {
        "duration_s": source.duration_s,
        "channels": channels,
        "reference": next((one.reference for one in source.signals if one.reference), None),
        "annotations": [
            {"onset_s": note.onset_s, "duration_s": note.duration_s, "text": note.text}
            | ({"extra": note.extra} if note.extra else {})
            for note in survey.notes()
        ],
        "gaps": source.gaps,
        "joins_s": survey.joins_s(),
        "warnings": survey.warnings() + amplitude_warnings(sized),
    }
