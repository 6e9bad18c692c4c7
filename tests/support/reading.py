"""Opening a file as an import does, for tests of the readers."""

import tempfile
from pathlib import Path

import numpy as np

from analysis.readers import units
from analysis.readers.archives import Scratch
from analysis.readers.finding import Batch, entries_on_disk


def read_uv(path):
    """The source, and each channel's samples in time, with NaN in gaps."""
    with tempfile.TemporaryDirectory() as folder:
        batch = Batch(entries_on_disk([path]), Scratch(Path(folder)))
        with batch.open(next(batch.candidates())) as (source, _):
            signals = source.signals
            rows = [np.full(round(source.duration_s * s.rate_hz), np.nan) for s in signals]
            for block in source.blocks():
                for row, first, samples in zip(rows, block.first, block.samples, strict=True):
                    row[first : first + len(samples)] = samples
    return source, [
        (row * signal.gain + signal.offset) * units.factor(signal.recorded_unit)
        for row, signal in zip(rows, signals, strict=True)
    ]


def notes_of(description):
    return [(round(note["onset_s"], 4), note["text"]) for note in description["annotations"]]


def gaps_of(description):
    return [(gap["onset_s"], gap["onset_s"] + gap["duration_s"]) for gap in description["gaps"]]


def spans_of(description):
    return [
        (round(note["onset_s"], 4), round(note["duration_s"], 4), note["text"])
        for note in description["annotations"]
    ]


def column_of(description, key):
    return [channel[key] for channel in description["channels"]]


def warned(description, words):
    return any(words in warning for warning in description["warnings"])


def stored_samples(description):
    """The samples of an imported recording, in their shown units."""
    from annotation.recordings import samples
    from annotation.recordings.models import Recording

    recording = Recording.objects.get(id=description["id"])
    return samples.read(recording, 0, recording.duration_s)
