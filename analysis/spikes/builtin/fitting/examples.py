"""Labelled candidates from many scenes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.spikes.builtin import bands as banding
from analysis.spikes.builtin.candidates import propose
from analysis.spikes.builtin.fitting import scenes
from analysis.spikes.builtin.measures import measure
from analysis.spikes.builtin.repeats import find_repeats

NO_PERSON = -1
_ON_PEAK_S = 0.04
_NEAR_LABEL_S = 0.11
_UNLABELLED = -1


@dataclass(frozen=True)
class Material:
    """Real signals as ``SCALP`` x samples, by the number of their person."""

    adults: Mapping[int, np.ndarray]
    patients_without: Mapping[int, np.ndarray]
    patients_with: Mapping[int, tuple[np.ndarray, Sequence[float]]]
    """With the times of their discharges."""


class Examples(NamedTuple):
    measures: np.ndarray
    labels: np.ndarray
    weights: np.ndarray
    people: np.ndarray
    """Whose real EEG each came from, or ``NO_PERSON``."""


def examples_of_scene(seed: Sequence[int], material: Material) -> Examples:
    rng = np.random.default_rng(seed)
    scene, person = _scene(rng, material)
    bands = banding.split(scenes.recorded(rng, scene))
    candidates = propose(bands)
    if not len(candidates):
        return examples_of_scene([*seed, 0], material)
    measures = measure(bands, candidates, find_repeats(bands, candidates))
    lags_s = bands.seconds(candidates.peaks) - scene.peaks_s[:, None]
    if person in material.patients_with:
        at_peaks = (candidates.rows, candidates.peaks)
        heights = np.abs(bands.sharp.signals[at_peaks] + bands.blunt.signals[at_peaks])
        labels = _real_labels(lags_s, heights)
    else:
        labels = _planted_labels(lags_s, scene.spikes_reach_s)
    # A run of forty discharges is one patient's shape, and counts for less than forty scenes.
    weights = np.where(labels == 1, min(1, (3 / max(1, (labels == 1).sum())) ** 0.6), 1)
    known = labels != _UNLABELLED
    people = np.full(known.sum(), person)
    return Examples(measures[known].astype(np.float16), labels[known], weights[known], people)


def _scene(rng: np.random.Generator, material: Material) -> tuple[scenes.Scene, int]:
    kind = rng.random()
    if kind < 0.14 and material.patients_with:
        person = int(rng.choice(list(material.patients_with)))
        scene = scenes.real_scene(rng, *material.patients_with[person])
        if rng.random() < 0.6:
            scenes.add_background(scene, scenes.simulated_background(rng), rng.uniform(0, 0.5))
        return scene, person
    if kind < 0.7:
        group = material.adults if kind < 0.42 else material.patients_without
        person = int(rng.choice(list(group)))
        scene = scenes.real_scene(rng, group[person])
        if rng.random() < 0.3:
            scenes.add_background(scene, scenes.simulated_background(rng), rng.uniform(0, 1))
    else:
        scene, person = scenes.simulated_background(rng), NO_PERSON
    has_discharges = rng.random() < 0.45
    if has_discharges:
        scenes.add_discharges(rng, scene)
    scenes.add_distractors(rng, scene, rng.poisson(0.6 if has_discharges else 2))
    return scene, person


def _planted_labels(lags_s: np.ndarray, spikes_reach_s: float) -> np.ndarray:
    """1 at a discharge's peak and 0 away from it; its other phases stay unlabelled.

    ``lags_s`` is discharges x candidates.
    """
    labels = np.where((np.abs(lags_s) < 0.2).any(axis=0), _UNLABELLED, 0)
    for row in np.abs(lags_s):
        if row.min() <= _ON_PEAK_S + spikes_reach_s:
            labels[row.argmin()] = 1
    return labels


def _real_labels(lags_s: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """1 for the tallest waves near each time. The rest may be discharges that were passed over."""
    near = heights * (np.abs(lags_s) <= _NEAR_LABEL_S)
    is_tall = (near > 0.7 * near.max(axis=1, keepdims=True)).any(axis=0)
    return np.where(is_tall, 1, _UNLABELLED)
