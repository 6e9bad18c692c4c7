"""How like a template each moment of EEG is."""

from functools import cached_property

import numpy as np
from scipy import ndimage, signal

from analysis.spikes.bands import BAND_RATE_HZ

BEFORE, AFTER = 16, 38  # A template's samples around its peak: 0.125 s and 0.3 s.
_RISE = np.sin(np.linspace(0, np.pi / 2, BEFORE + 1)[1:])
_FALL = np.cos(np.linspace(0, np.pi / 2, AFTER + 1)[:-1])
WEIGHTS = np.concatenate([_RISE, _FALL]).astype(np.float32) ** 1.5
_PATTERNS = 2
_SHRINKAGE, _RUN_SHRINKAGE = 0.05, 2.0
_RUN_MATCHES, _RUN_SIMILARITY, _RUN_S = 3, 0.55, 4
_BACKGROUND_RATIO = 1.5
_OTHER_ACTIVITY_WEIGHT = 0.3
_SMALLER_PENALTY, _LARGER_PENALTY = 0.5, 0.2


class Matcher:
    """Scores templates against electrodes x samples."""

    def __init__(self, signals_uv: np.ndarray) -> None:
        self._signals_uv = signals_uv
        self._whitened = Whitened(signals_uv)

    @cached_property
    def _lightly_whitened(self) -> "Whitened":
        return Whitened(self._signals_uv, _RUN_SHRINKAGE)

    def similarity(self, waves_uv: np.ndarray) -> np.ndarray:
        """Whitening takes a run of discharges for background, so runs are scored again."""
        similarity = self._whitened.similarity(waves_uv)
        matches = np.zeros(len(similarity))
        matches[signal.find_peaks(similarity, _RUN_SIMILARITY, distance=BAND_RATE_HZ / 4)[0]] = 1
        span = _RUN_S * BAND_RATE_HZ
        counts = span * ndimage.uniform_filter1d(matches, span, mode="constant")
        is_dense = counts > _RUN_MATCHES - 0.5
        if not is_dense.any():
            return similarity
        in_run = ndimage.maximum_filter1d(is_dense, 2 * span)
        return np.maximum(similarity, in_run * self._lightly_whitened.similarity(waves_uv))


class Whitened:
    """EEG in which the background is about equally strong in every pattern over the scalp.

    Alpha, blinks and noisy electrodes have patterns of their own, and so count for less.
    """

    def __init__(self, signals_uv: np.ndarray, shrinkage: float = _SHRINKAGE) -> None:
        signals = signals_uv - signals_uv.mean(axis=0)
        sampled = signals[:, ::4].astype(float)
        power = np.square(sampled).sum(axis=0) + 1e-60
        # Large moments are scaled down, or frequent discharges would become the background.
        sampled /= np.sqrt(np.maximum(power, np.median(power)))
        values, vectors = np.linalg.eigh(sampled @ sampled.T)
        shrinkage += len(sampled) / sampled.shape[1]
        scales = np.sqrt(values / (values.mean() + 1e-60) + shrinkage)
        self.matrix = (vectors / scales @ vectors.T).astype(np.float32)
        self.signals = self.matrix @ signals
        self.energy = _slide(np.square(self.signals).sum(axis=0), WEIGHTS)

    def patterns(self, waves_uv: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The main patterns of a template over the scalp, and the course of each in time."""
        waves = self.matrix @ waves_uv.astype(np.float32)
        patterns = np.linalg.svd(waves * np.sqrt(WEIGHTS), full_matrices=False)[0][:, :_PATTERNS]
        return patterns, patterns.T @ waves

    def similarity(self, waves_uv: np.ndarray) -> np.ndarray:
        """For each sample, how like the template a wave is that peaks there: at most 1.

        It is the correlation in the template's patterns, lowered for a wave that hardly stands
        out of the background, that comes with other activity, or that differs much in size.
        """
        patterns, courses = self.patterns(waves_uv)
        signals = patterns.T @ self.signals
        product = np.sum(list(map(_slide, signals, courses * WEIGHTS)), axis=0, dtype=float)
        own = float((np.square(courses, dtype=float) * WEIGHTS).sum()) + 1e-60
        energy = _slide(np.square(signals).sum(axis=0), WEIGHTS).astype(float) + 1e-60
        other = self.energy - energy
        usual, usual_other = np.median(energy[::8]), np.median(other[::8])
        if (spare := len(self.signals) - 1 - _PATTERNS) >= _PATTERNS:
            # In a run, the template's own patterns hold discharges and not background.
            usual = min(usual, _BACKGROUND_RATIO * usual_other * _PATTERNS / spare)
        unusual = _OTHER_ACTIVITY_WEIGHT * np.maximum(other - usual_other, 0)
        correlation = product / np.sqrt(own * (energy + usual + unusual))
        same_size = 2 * np.sqrt(energy * own) / (energy + own)
        return correlation * same_size ** np.where(energy < own, _SMALLER_PENALTY, _LARGER_PENALTY)


def _slide(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.correlate(np.pad(values, (BEFORE, AFTER - 1)), weights, "valid")
