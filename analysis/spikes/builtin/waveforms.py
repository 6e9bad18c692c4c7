"""Measures of a candidate's course in time: its shape, and how it stands out of its surroundings.

Every measure is a ratio, so a recording's gain and unit do not matter.
"""

from dataclasses import dataclass

import numpy as np

from analysis.spikes.builtin.bands import PADDING, RATE_HZ, TINY, Bands, windows
from analysis.spikes.builtin.candidates import Candidates

_AT_ONCE = 24
# The samples, counted from the peak, between which a wave is averaged: finest near the peak.
_SHAPE_EDGES = np.r_[-76:-36:8, -36:-20:4, -20:-6:2, -6:7, 7:21:2, 21:53:4, 53:110:8]
_SIZE_SIDE = np.array([4, 10, 19, 32, 51, 90, 154, PADDING])
_SIZE_EDGES = np.r_[1 - _SIZE_SIDE[::-1], _SIZE_SIDE]


@dataclass(frozen=True)
class Waveforms:
    """Candidates x samples, with the peak upright at sample ``PADDING``.

    Each is the sum of the electrodes weighted by the candidate's field, which lowers the noise.
    """

    wide: np.ndarray
    sharp: np.ndarray
    blunt: np.ndarray


def waveforms_of(bands: Bands, candidates: Candidates) -> Waveforms:
    weights = candidates.fields / bands.sharp.levels_at(candidates.peaks)
    weights *= (candidates.signs / (weights * candidates.fields).sum(axis=1))[:, None]
    made = np.empty((3, len(candidates), 2 * PADDING + 1), np.float32)
    for first in range(0, len(candidates), _AT_ONCE):
        group = slice(first, first + _AT_ONCE)
        peaks = candidates.peaks[group]
        span = slice(peaks[0] - PADDING, peaks[-1] + PADDING + 1)
        for index, band in enumerate((bands.wide, bands.sharp, bands.blunt)):
            summed = windows(weights[group] @ band.signals[:, span], PADDING, PADDING)
            made[index, group] = summed[np.arange(len(peaks)), peaks - peaks[0]]
    return Waveforms(*made)


def near_peak(waves: np.ndarray) -> np.ndarray:
    """The part of each wave that `shape_measures` takes."""
    return waves[:, PADDING + _SHAPE_EDGES[0] : PADDING + _SHAPE_EDGES[-1]]


def shape_measures(waves: np.ndarray) -> list[np.ndarray]:
    """The wave itself, its slopes and its flanks, in units of its height."""
    peak = -_SHAPE_EDGES[0]

    def part(rows: np.ndarray, start_s: float, stop_s: float) -> np.ndarray:
        return rows[:, peak + round(start_s * RATE_HZ) : peak + round(stop_s * RATE_HZ) + 1]

    centred = waves - part(waves, -0.3, 0.3).mean(axis=1, keepdims=True)
    scaled = centred / (np.ptp(part(waves, -0.15, 0.15), axis=1, keepdims=True) + TINY)
    slopes = np.diff(scaled, axis=1)
    bends = np.abs(np.diff(slopes, axis=1))
    sizes = [np.ptp(part(scaled, -0.3, 0.5), axis=1), part(bends, -0.03, 0.02).max(axis=1)]
    for reach_s in (0.025, 0.05, 0.1, 0.2):
        sizes.append(scaled[:, peak] - part(scaled, -reach_s, 0).min(axis=1))
        sizes.append(scaled[:, peak] - part(scaled, 0, reach_s).min(axis=1))
    for start_s, stop_s in ((-0.5, -0.12), (-0.12, 0), (0, 0.12), (0.12, 0.4), (0.4, 0.8)):
        steepness = np.abs(part(slopes, start_s, stop_s))
        sizes += [steepness.max(axis=1), steepness.mean(axis=1)]
        sizes.append(part(bends, start_s, stop_s).mean(axis=1))
    return [np.arcsinh(2 * _means(scaled, _SHAPE_EDGES + peak)), np.log(np.array(sizes).T + 3e-3)]


def surroundings_measures(
    bands: Bands, candidates: Candidates, waveforms: Waveforms
) -> list[np.ndarray]:
    """The size of the activity before and after a candidate, in each band, over its height."""
    peaks, rows = candidates.peaks, candidates.rows
    each = np.arange(len(peaks))
    height = np.ptp(waveforms.wide[:, PADDING - 12 : PADDING + 13], axis=1)[:, None] + TINY
    sizes = []
    measures = [candidates.is_sharp]
    for band in (bands.wide, bands.sharp, bands.blunt, bands.fast):
        levels = band.levels_at(peaks)
        sizes += [levels[each, rows], np.median(levels, axis=1), np.abs(band.signals[rows, peaks])]
    for waves in (waveforms.wide, waveforms.sharp, waveforms.blunt):
        powers = waves**2
        sizes.append(np.sqrt(_means(powers, _SIZE_EDGES + PADDING)))
        sizes.append(np.sort(np.abs(waves[:, ::2]), axis=1)[:, [80, 160, 256, 300, 316]])
        power = powers.mean(axis=1) + TINY**2
        measures.append(
            np.einsum("cs,cs->c", powers, waves / np.sqrt(power)[:, None]) / power / 640
        )
        relative = powers / power[:, None]
        measures.append(np.log(np.einsum("cs,cs->c", relative, relative) / 640 + 1))
    own_fast = windows(bands.fast.signals, PADDING, PADDING)[rows, peaks - PADDING]
    sizes.append(np.sqrt(_means(own_fast**2, _SIZE_EDGES + PADDING)))
    for band in (bands.wide, bands.sharp, bands.fast):
        whole_head = np.einsum("es,es->s", band.signals, band.signals) / len(band.signals)
        around = windows(whole_head, PADDING, PADDING)[peaks - PADDING]
        sizes.append(
            np.sqrt(_means(around, _SIZE_EDGES[[0, 2, 4, 6, 7, 8, 9, 11, 13, 15]] + PADDING))
        )
    return [*measures, np.log(np.column_stack(sizes) / height + 3e-3)]


def _means(rows: np.ndarray, edges: np.ndarray) -> np.ndarray:
    sums = np.add.reduceat(rows[:, : edges[-1]], edges[:-1], axis=1)
    return sums / np.diff(edges).astype(np.float32)
