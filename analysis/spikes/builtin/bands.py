"""A stretch of EEG split into frequency bands, with each electrode's usual level in them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from analysis.spikes import heart, referencing

RATE_HZ = referencing.RATE_HZ // 2
PADDING = 5 * RATE_HZ // 2
"""Mirrored samples at each end. They settle the filters, and any window can be cut unchecked."""
TINY = 1e-7
_BLOCK = RATE_HZ // 4
_BLOCKS_AROUND = 16
_USUAL_RANK = 12
_BROKEN = 12  # An electrode with this many times the others' fast activity is left out.


@dataclass(frozen=True)
class Band:
    """``signals`` is electrodes x samples, and ``levels`` is electrodes x quarter seconds."""

    signals: np.ndarray
    levels: np.ndarray

    @classmethod
    def with_levels(cls, signals: np.ndarray) -> "Band":
        """The level is the size of the quieter quarter seconds within 4 s.

        So discharges that repeat do not become their own background. The floor stops a nearly
        silent electrode from making its every ripple look large.
        """
        blocks = signals.reshape(len(signals), -1, _BLOCK)
        sizes = np.sqrt(np.einsum("ebs,ebs->eb", blocks, blocks) / _BLOCK)
        padded = np.pad(sizes, ((0, 0), (_BLOCKS_AROUND, _BLOCKS_AROUND)), mode="reflect")
        ranked = ndimage.rank_filter(padded.ravel(), _USUAL_RANK, size=2 * _BLOCKS_AROUND + 1)
        levels = ranked.reshape(padded.shape)[:, _BLOCKS_AROUND:-_BLOCKS_AROUND]
        return cls(signals, np.maximum(levels, 0.7 * np.median(levels, axis=0) + TINY))

    def levels_at(self, samples: np.ndarray) -> np.ndarray:
        """Samples x electrodes."""
        return self.levels[:, samples // _BLOCK].T

    def prominence(self) -> np.ndarray:
        """Each sample's size over the level, which leans a little to that of all electrodes."""
        levels = self.levels**0.7 * np.median(self.levels, axis=0) ** 0.3
        blocks = np.abs(self.signals).reshape(len(levels), -1, _BLOCK)
        blocks /= levels[:, :, None]
        return blocks.reshape(self.signals.shape)


@dataclass(frozen=True)
class Bands:
    """At ``RATE_HZ``, padded, and in units of the stretch's largest sample."""

    electrodes: tuple[str, ...]
    start_s: float
    samples: int
    beat_heights: np.ndarray
    """The height of the heartbeat that was subtracted from each electrode."""
    wide: Band  # 0.6 to 42 Hz
    sharp: Band  # 8 to 32 Hz
    blunt: Band  # 2.5 to 12 Hz
    fast: Band  # 28 to 64 Hz

    def seconds(self, samples: np.ndarray) -> np.ndarray:
        return self.start_s + (samples - PADDING) / RATE_HZ


def split(stretch: referencing.Stretch) -> Bands:
    """The bands of a stretch, without mains hum and, given an ECG lead, the heartbeat."""
    signals = stretch.signals_uv / (np.abs(stretch.signals_uv).max() or 1)
    signals = signals.astype(np.float32)
    beat_heights = np.zeros(len(signals))
    if stretch.ecg_uv is not None and len(beats := heart.find_beats(stretch.ecg_uv)):
        signals, beat_heights = heart.subtract_beats(signals, beats)
    samples = signals.shape[1] // 2
    length = _BLOCK * fft.next_fast_len((samples + 2 * PADDING) // _BLOCK + 1, real=True)
    after = 2 * (length - PADDING) - signals.shape[1]
    padded = np.pad(signals, ((0, 0), (2 * PADDING, after)), mode="reflect")
    # With both ends at zero, the transform's wrap-around makes no step.
    ramp = np.linspace(0, 1, padded.shape[1], dtype=np.float32)
    padded -= padded[:, :1] + (padded[:, -1:] - padded[:, :1]) * ramp
    spectrum = fft.rfft(padded)[:, : length // 2 + 1]
    bands = [Band.with_levels(fft.irfft(spectrum * gain, length)) for gain in _gains(length)]
    noise = np.median(bands[-1].levels, axis=1)
    good = np.flatnonzero(noise <= _BROKEN * np.median(noise))
    electrodes = stretch.electrodes
    if referencing.MIN_ELECTRODES <= len(good) < len(electrodes):
        electrodes, beat_heights = [electrodes[row] for row in good], beat_heights[good]
        bands = [Band(band.signals[good], band.levels[good]) for band in bands]
    return Bands(tuple(electrodes), stretch.start_s, samples, beat_heights, *bands)


def windows(rows: np.ndarray, before: int, after: int) -> np.ndarray:
    """A view in which ``[..., peak - before, :]`` runs from ``before`` to ``after`` the peak."""
    return np.lib.stride_tricks.sliding_window_view(rows, before + after + 1, axis=-1)


def snippets(band: Band, peaks: np.ndarray, before: int, after: int) -> np.ndarray:
    """Peaks x electrodes x samples."""
    return windows(band.signals, before, after).transpose(1, 0, 2)[peaks - before]


@lru_cache(maxsize=8)
def _gains(length: int) -> np.ndarray:
    """Zero-phase gains of the wide, sharp, blunt and fast bands."""
    hz = fft.rfftfreq(length, 1 / RATE_HZ)

    def below(cut_hz: float, order: int) -> np.ndarray:
        return 1 / (1 + (hz / cut_hz) ** (2 * order))

    clean = 1 - below(0.6, 2)
    for mains_hz in (50, 60):
        clean *= 1 - np.exp(-(((hz - mains_hz) / 2.5) ** 4))
    wide = clean * below(42, 4)
    sharp = wide * (1 - below(8, 2)) * below(32, 2)
    blunt = wide * (1 - below(2.5, 2)) * below(12, 2)
    fast = clean * (1 - below(28, 3))
    return np.array([wide, sharp, blunt, fast], np.float32) / 2  # Half the samples are kept.
