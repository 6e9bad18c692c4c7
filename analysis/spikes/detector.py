"""A rule-based detector of candidate spikes and sharp waves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from numpy.typing import ArrayLike

from analysis.electrodes import ECG
from analysis.errors import InputError
from analysis.montages.derivations import AVERAGE, Derivations
from analysis.montages.standard import standard_montages
from analysis.records import Record
from analysis.spikes.morphology import POSITIVE_WEIGHT, Wave, sharp_waves
from analysis.spikes.referencing import Source, array_source, scalp_channels, stretches

DEFAULT_THRESHOLD = 3.5
PIECE_S = 60.0
_MARGIN_S = 6.0
_ONE_DISCHARGE_S = 0.25


@dataclass(frozen=True)
class Detection(Record):
    """A candidate: its peak, the electrode where it is largest, and a derivation that shows it.

    ``strength`` is roughly how many times it exceeds the background. It is not a probability.
    """

    peak_s: float
    channel: str
    strength: float
    derivation: str


class _Channel(NamedTuple):
    label: str
    electrode: str
    kind: str = "eeg"
    bad: bool = False
    unit: str = "uV"
    reference: str = ""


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
    scalp_channels(source)
    last_s = -math.inf
    for piece in range(math.ceil((stop_s - start_s) / PIECE_S)):
        first_s = start_s + piece * PIECE_S
        end_s = min(first_s + PIECE_S, stop_s)
        # A wave on the boundary may fall a sample either way, so each piece looks past its start.
        from_s = max(start_s, first_s - 0.02, last_s + _ONE_DISCHARGE_S)
        found = [
            row
            for row in _detections(source, first_s - _MARGIN_S, end_s + _MARGIN_S, threshold)
            if from_s <= row.peak_s < end_s
        ]
        last_s = found[-1].peak_s if found else last_s
        yield found


def _detections(source: Source, start_s: float, stop_s: float, threshold: float) -> list[Detection]:
    found: list[Detection] = []
    for stretch in stretches(source, start_s, stop_s):
        for wave in sharp_waves(stretch):
            if _strength(wave) < threshold or _is_artefact(wave):
                continue
            derivation = _best_derivation(wave, tuple(source.electrodes))
            row = Detection(wave.peak_s, wave.electrode, _strength(wave), derivation)
            if not found or row.peak_s - found[-1].peak_s >= _ONE_DISCHARGE_S:
                found.append(row)
            elif row.strength > found[-1].strength:
                found[-1] = row
    return found


def _best_derivation(wave: Wave, electrodes: tuple[str, ...]) -> str:
    """The row that a reader would box: bipolar if there is one, with the steepest gradient."""
    gradients = {
        "-".join(pair): abs(wave.shares[pair[0]] - wave.shares[pair[1]])
        for pair in _bipolar_rows(electrodes)
        if wave.electrode in pair and set(pair) <= wave.shares.keys()
    }
    recorded = [name for name in electrodes if wave.electrode in name.split("-") and "-" in name]
    fallback = recorded[0] if recorded else f"{wave.electrode}-{AVERAGE}"
    return max(gradients, key=gradients.__getitem__, default=fallback)


@lru_cache(maxsize=16)
def _bipolar_rows(electrodes: tuple[str, ...]) -> list[list[str]]:
    channels = [_Channel(name, name) for name in electrodes if name != ECG]
    montage = next(one for one in standard_montages(Derivations(channels)) if one.key == "ap")
    return [row.label.split("-") for chain in montage.chains for row in chain]


def _strength(wave: Wave) -> float:
    prominence = (wave.energy * wave.height * wave.isolation) ** (1 / 3)
    slow_wave_bonus = min(max(wave.slow_wave, 1), 4) ** 0.25
    return prominence * slow_wave_bonus * (1 if wave.negative else POSITIVE_WEIGHT)


def _is_artefact(wave: Wave) -> bool:
    wrong_duration = not 0.014 <= wave.half_width_s <= 0.1
    muscle = wave.muscle > 0.08
    blink = wave.eyes >= 1
    heartbeat = wave.pulse and wave.half_width_s < 0.045
    electrode_pop = wave.field < 0.3 and wave.rise_s < 0.36 * wave.half_width_s
    return wrong_duration or muscle or blink or heartbeat or electrode_pop
