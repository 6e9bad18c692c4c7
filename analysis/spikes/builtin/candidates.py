"""The waves worth measuring: a few a second, found with no regard to polarity."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from analysis.spikes.builtin.bands import PADDING, RATE_HZ, TINY, Band, Bands, snippets, windows

_EDGE = round(0.15 * RATE_HZ)
_SAME_WAVE = round(0.04 * RATE_HZ)
_HEIGHT_REACH = round(0.1 * RATE_HZ)
_LEAST_PROMINENCE = 2.8


@dataclass(frozen=True)
class Candidates:
    """In order of time. ``peaks`` are samples of the bands, and ``rows`` their electrodes."""

    peaks: np.ndarray
    rows: np.ndarray
    fields: np.ndarray
    """Candidates x electrodes: how much of the wave each electrode has; 1 at its own."""
    signs: np.ndarray
    is_sharp: np.ndarray

    def __len__(self) -> int:
        return len(self.peaks)


def propose(bands: Bands) -> Candidates:
    """The peaks of the sharp band, and those of the blunt band that lie between them."""
    sharp = _peaks_in(bands, bands.sharp, apart_s=0.16, half_width_s=0.03)
    blunt = _peaks_in(bands, bands.blunt, apart_s=0.3, half_width_s=0.07)
    distances = np.abs(blunt[0][:, None] - sharp[0])
    is_new = ~(distances <= _SAME_WAVE).any(axis=1)
    columns = [np.concatenate([a, b[is_new]]) for a, b in zip(sharp, blunt, strict=True)]
    order = np.argsort(columns[0])
    peaks, rows, fields, signs = (column[order] for column in columns)
    return Candidates(peaks, rows, fields, signs, is_sharp=order < len(sharp[0]))


def field_of(around: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Each electrode's regression on the wave of a candidate's own electrode."""
    products = (around @ around[np.arange(len(rows)), rows][:, :, None])[:, :, 0]
    return products / (products[np.arange(len(rows)), rows][:, None] + TINY**2)


def _peaks_in(
    bands: Bands, band: Band, apart_s: float, half_width_s: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    prominence = band.prominence()
    greatest = prominence.max(axis=0)
    peaks, _ = signal.find_peaks(greatest, height=_LEAST_PROMINENCE, distance=apart_s * RATE_HZ)
    peaks = peaks[(peaks >= PADDING + _EDGE) & (peaks < PADDING + bands.samples - _EDGE)]
    stands_out = prominence[:, peaks] >= 0.6 * greatest[peaks]
    rows = (np.abs(band.signals[:, peaks]) * stands_out).argmax(axis=0)
    # The subtraction leaves T waves and, since beats differ, a part of each QRS.
    waves = windows(bands.wide.signals, _HEIGHT_REACH, _HEIGHT_REACH)[rows, peaks - _HEIGHT_REACH]
    exceeds_heartbeat = np.ptp(waves, axis=1) >= 0.7 * bands.beat_heights[rows]
    peaks, rows = peaks[exceeds_heartbeat], rows[exceeds_heartbeat]
    half_width = round(half_width_s * RATE_HZ)
    fields = field_of(snippets(band, peaks, half_width, half_width), rows)
    return peaks, rows, fields, np.sign(band.signals[rows, peaks])
