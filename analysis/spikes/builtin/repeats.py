"""The waves nearby that resemble a candidate. Discharges repeat, and so do some artefacts."""

from dataclasses import dataclass

import numpy as np

from analysis.spikes.builtin.bands import RATE_HZ, TINY, Bands, snippets
from analysis.spikes.builtin.candidates import Candidates

REACH_S = 7.0
_LEAST_APART_S = 0.2
_MOST = 8
_BEFORE, _AFTER = round(0.16 * RATE_HZ), round(0.28 * RATE_HZ)


@dataclass(frozen=True)
class Repeats:
    """Candidates x their most similar candidates, best first."""

    others: np.ndarray
    likeness: np.ndarray
    """1 for the same wave at the same size, and 0 for none."""
    lags_s: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        return np.clip((self.likeness - 0.35) / 0.4, 0, 1) ** 2

    def average(self, rows: np.ndarray) -> np.ndarray:
        """Each candidate's row averaged with those of its repeats."""
        summed = rows + (self.weights[:, None, :] @ rows[self.others])[:, 0]
        return summed / (1 + self.weights.sum(axis=1, keepdims=True))


def find_repeats(bands: Bands, candidates: Candidates) -> Repeats:
    """Waves are compared on all electrodes, each weighted by the first wave's field."""
    peaks, count = candidates.peaks, len(candidates)
    waves = snippets(bands.blunt, peaks, _BEFORE, _AFTER)[:, :, ::2]
    waves = waves + snippets(bands.sharp, peaks, _BEFORE, _AFTER)[:, :, ::2]
    weights = np.minimum(candidates.fields**2, 1)
    products = (waves * weights[:, :, None]).reshape(count, -1) @ waves.reshape(count, -1).T
    powers = weights @ np.einsum("ces,ces->ce", waves, waves).T
    likeness = 2 * products / (powers + powers.diagonal()[:, None] + TINY**2)
    lags_s = ((peaks - peaks[:, None]) / RATE_HZ).astype(np.float32)
    likeness[(np.abs(lags_s) < _LEAST_APART_S) | (np.abs(lags_s) > REACH_S)] = 0
    # The candidate itself, at a likeness of 0, fills up the list where there are too few.
    columns = np.arange(max(count, _MOST)).clip(max=count - 1)
    likeness = np.pad(likeness, ((0, 0), (0, len(columns) - count)))
    best = np.argpartition(-likeness, _MOST - 1, axis=1)[:, :_MOST]
    order = np.argsort(-np.take_along_axis(likeness, best, axis=1), axis=1)
    best = np.take_along_axis(best, order, axis=1)
    others = columns[best]
    return Repeats(
        others,
        np.take_along_axis(likeness, best, axis=1).clip(min=0),
        np.take_along_axis(lags_s, others, axis=1),
    )


def repeat_measures(repeats: Repeats) -> list[np.ndarray]:
    """How alike the repeats are, and how often and how steadily they come."""
    is_repeat = repeats.likeness > np.maximum(0.75 * repeats.likeness[:, :1], 0.4)
    lags_s = np.where(is_repeat, repeats.lags_s, 2 * REACH_S)
    times_s = np.sort(np.column_stack([np.zeros(len(lags_s)), lags_s]), axis=1)
    count = is_repeat.sum(axis=1)
    is_interval = np.arange(_MOST) < count[:, None]
    intervals_s = np.sort(np.where(is_interval, np.diff(times_s, axis=1), REACH_S), axis=1)
    usual_s = np.maximum(intervals_s[np.arange(len(count)), count // 3], _LEAST_APART_S)
    cycles = intervals_s / usual_s[:, None]
    off_beat = (np.abs(cycles - np.round(cycles)) * is_interval).sum(axis=1)
    return [
        repeats.likeness,
        count / _MOST,
        np.log(usual_s),
        np.log(np.abs(lags_s).min(axis=1)),
        np.log((off_beat + 0.25) / np.maximum(count, 1)),
    ]
