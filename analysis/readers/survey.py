"""What only the samples can tell: each channel's range, its usual size and its trigger events."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from analysis.readers import limits, units
from analysis.readers.joins import find_joins
from analysis.readers.source import Block, Note, Source, listed
from analysis.readers.triggers import Trigger

# A channel's median peak-to-peak size over a block, in µV, outside which the unit is in doubt.
_PLAUSIBLE_UV = {"eeg": (1.0, 8000.0), "eog": (1.0, 20_000.0), "ecg": (3.0, 30_000.0)}
_MOST_SPANS = 512


class Extent(NamedTuple):
    """A channel's least and greatest value and median peak-to-peak size, in its recorded unit."""

    low: float | None
    high: float | None
    span: float | None


class Survey:
    """Watches a source's blocks go by, so that a file is read only once."""

    def __init__(self, source: Source) -> None:
        self._source = source
        count = len(source.signals)
        self._low, self._high = np.full(count, np.nan), np.full(count, np.nan)
        self._spans: list[np.ndarray] = []
        self._span_stride = 1
        self._digest = hashlib.sha256()
        self._triggers = {
            index: Trigger(signal)
            for index, signal in enumerate(source.signals)
            if signal.kind == "trigger"
        }

    def blocks(self) -> Iterator[Block]:
        """The source's blocks. The other methods answer once these have all been taken."""
        for number, block in enumerate(self._source.blocks()):
            low, high = _ranges(block)
            self._low, self._high = np.fmin(self._low, low), np.fmax(self._high, high)
            self._digest.update(low.tobytes() + high.tobytes())
            if number == 0:
                self._digest.update(b"".join(row.tobytes() for row in block.samples))
            if number % self._span_stride == 0:
                self._spans.append(high - low)
                if len(self._spans) == _MOST_SPANS:
                    self._spans, self._span_stride = self._spans[::2], self._span_stride * 2
            for index, trigger in self._triggers.items():
                trigger.feed(block.first[index], block.samples[index])
            yield block

    def fingerprint(self) -> str:
        """Equal for files that hold the same samples, whatever their headers say."""
        return self._digest.hexdigest()

    def extents(self) -> list[Extent]:
        extents = []
        for index, signal in enumerate(self._source.signals):
            ends = np.array([self._low[index], self._high[index]]) * signal.gain + signal.offset
            if not (np.abs(ends) < 1e100).all():
                extents.append(Extent(None, None, None))
                continue
            spans = [row[index] for row in self._spans if row[index] > 0]
            span = float(np.median(spans)) * abs(signal.gain) if spans else 0.0
            extents.append(Extent(float(ends.min()), float(ends.max()), span))
        return extents

    def notes(self) -> list[Note]:
        """The file's annotations and its trigger events, in order of onset."""
        rate_hz = max(signal.rate_hz for signal in self._source.signals)
        triggers = [trigger.notes() for trigger in self._triggers.values()]
        table = [note for note in self._source.notes if note.source == "events"]
        own = [note for note in self._source.notes if note.source != "events"]
        notes: list[Note] = []
        known: set[tuple[int, str]] = set()
        for group in (table, own, *([] if self._source.epoch_samples else triggers)):
            # The same event, told twice, is kept from the source that says most about it.
            notes += [
                note
                for note in group
                if (round(note.onset_s * rate_hz), note.text) not in known or note.source == "epoch"
            ]
            known |= {(round(note.onset_s * rate_hz), note.text) for note in group}
        limits.check_annotations(len(notes))
        return sorted(notes, key=lambda note: note.onset_s)

    def joins_s(self, notes: Iterable[Note]) -> list[float]:
        """The joins that the answer of `notes` marks."""
        source = self._source
        rate_hz = max(signal.rate_hz for signal in source.signals)
        joins_s = find_joins(notes, rate_hz, source.duration_s, source.gaps)
        limits.check_gaps(len(joins_s), "joins")
        return joins_s

    def warnings(self) -> list[str]:
        """The reader's warnings and the survey's own, without those about amplitude."""
        return self._source.warnings + [
            f"{trigger.signal.label} changes too often to be a trigger channel, so no "
            "annotations were made from it."
            for trigger in self._triggers.values()
            if trigger.is_noise
        ]


def _ranges(block: Block) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(block.samples, np.ndarray):
        low, high = block.samples.min(axis=1), block.samples.max(axis=1)
        if np.isfinite(low).all() and np.isfinite(high).all():
            return low.astype(float), high.astype(float)
    low, high = np.full((2, len(block.samples)), np.nan)
    for index, row in enumerate(block.samples):
        finite = row[np.isfinite(row)] if row.dtype.kind == "f" else row
        if finite.size:
            low[index], high[index] = finite.min(), finite.max()
    return low, high


class Sized(Protocol):
    """A channel whose usual size is known."""

    @property
    def label(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def recorded_unit(self) -> str: ...
    @property
    def span(self) -> float | None: ...


def likely_unit(channel: Sized) -> str | None:
    """The unit that would make an implausible amplitude plausible; None if nothing is wrong."""
    if channel.kind not in _PLAUSIBLE_UV or channel.recorded_unit not in units.MICROVOLTS:
        return None
    least, most = _PLAUSIBLE_UV[channel.kind]
    span = channel.span
    if not span or least <= span * units.factor(channel.recorded_unit) <= most:
        return None
    usual_uv = 1000 if channel.kind == "ecg" else 100
    return min(units.MICROVOLTS, key=lambda u: abs(np.log(span * units.factor(u) / usual_uv)))


def amplitude_warnings(channels: Iterable[Sized]) -> list[str]:
    """One warning for each group of channels whose size does not suit their unit."""
    groups: dict[tuple[str, str], list[Sized]] = {}
    for channel in channels:
        if likely := likely_unit(channel):
            groups.setdefault((channel.recorded_unit, likely), []).append(channel)
    warnings = []
    for (unit, likely), group in groups.items():
        size_uv = float(np.median([channel.span or 0 for channel in group])) * units.factor(unit)
        size = f"{size_uv:,.0f}" if size_uv >= 1 else f"{size_uv:.2g}"
        advice = f"The unit is given as {unit}, but the values look like {likely}."
        warnings.append(
            f"Implausible amplitude in {listed([channel.label for channel in group])}: about "
            f"{size} µV from peak to peak. "
            + (advice.replace("uV", "µV") if likely != unit else "Check the unit.")
        )
    return warnings
