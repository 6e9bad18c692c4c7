"""The built-in detector of candidate spikes, sharp waves and periodic discharges."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.records import Record
from analysis.spikes.builtin.padding import without_flat_padding
from analysis.spikes.builtin.repeats import REACH_S
from analysis.spikes.builtin.waves import DEFAULT_THRESHOLD, ONE_DISCHARGE_S, likely_discharges
from analysis.spikes.referencing import Source, array_source, stretches
from analysis.spikes.rows import best_derivation

PIECE_S = 60.0


@dataclass(frozen=True)
class Detection(Record):
    """A candidate: its peak, the electrode where it is largest, and a derivation that shows it.

    ``strength`` rises with how much it looks like a discharge. It is not a probability.
    """

    peak_s: float
    channel: str
    strength: float
    derivation: str


def detect(
    signals_uv: ArrayLike,
    rate_hz: float,
    electrodes: Sequence[str],
    *,
    threshold: float = DEFAULT_THRESHOLD,
) -> list[Detection]:
    """Candidate spikes in channels x samples, one per discharge, in order of time.

    ``electrodes`` labels the channels in any usual spelling, against any one reference or as
    bipolar derivations. An ECG channel helps; other channels are ignored. NaN is a gap. Lower
    ``threshold``, the least strength reported, for more sensitivity and more false alarms.

    The candidates are for experts to judge: the detector has no clinical validation.
    """
    if math.isnan(threshold):
        raise InputError("The threshold is NaN; give the least strength to report.")
    source = array_source(signals_uv, rate_hz, electrodes)
    return [row for piece in scan(source, 0, source.duration_s, threshold) for row in piece]


def scan(
    source: Source, start_s: float, stop_s: float, threshold: float = DEFAULT_THRESHOLD
) -> Iterator[list[Detection]]:
    """The detections of each successive minute of an interval, holding one minute at a time."""
    source = without_flat_padding(source)
    last_s = -math.inf
    for piece in range(math.ceil((stop_s - start_s) / PIECE_S)):
        first_s = start_s + piece * PIECE_S
        end_s = min(first_s + PIECE_S, stop_s)
        # A wave on the boundary may fall a sample either way, so each piece looks past its start.
        from_s = max(start_s, first_s - 0.02, last_s + ONE_DISCHARGE_S)
        found = [
            row
            for row in _detections(source, first_s - REACH_S, end_s + REACH_S, threshold)
            if from_s <= row.peak_s < end_s
        ]
        last_s = found[-1].peak_s if found else last_s
        yield found


def _detections(source: Source, start_s: float, stop_s: float, threshold: float) -> list[Detection]:
    electrodes = tuple(source.electrodes)
    return [
        Detection(
            wave.peak_s,
            wave.electrode,
            wave.strength,
            best_derivation(wave.electrode, wave.shares, electrodes),
        )
        for stretch in stretches(source, start_s, stop_s)
        for wave in likely_discharges(stretch, threshold)
    ]
