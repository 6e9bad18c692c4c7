"""From examples of a discharge to templates, and how well EEG matches a template."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.cluster import hierarchy

from analysis.errors import InputError
from analysis.spikes.bands import BAND_RATE_HZ, Band, bands
from analysis.spikes.referencing import MIN_ELECTRODES, Source

BAND_HZ = (2.5, 25.0)
MAX_TEMPLATES = 12
BEFORE, AFTER = 16, 38  # Samples around the peak: 0.125 s and 0.3 s.
_WEIGHTS = (
    np.concatenate(
        [
            np.sin(np.linspace(0, np.pi / 2, BEFORE + 1)[1:]),
            np.cos(np.linspace(0, np.pi / 2, AFTER + 1)[:-1]),
        ]
    ).astype(np.float32)
    ** 1.5
)
_CONTEXT_S = 30.0
_PATTERNS = 2
_SHRINKAGE = 0.05
_RUN_RATIO = 1.5
_SAME_SHAPE = 0.6
_OTHER_ACTIVITY_WEIGHT = 0.3
_SMALLER_PENALTY, _LARGER_PENALTY = 0.5, 0.2


class Example(NamedTuple):
    """A discharge peaks within ``reach_s`` of ``time_s``, on one of ``electrodes`` if any."""

    time_s: float
    reach_s: float
    electrodes: Sequence[str] = ()

    def require_within(self, duration_s: float) -> None:
        if not 0 <= self.time_s <= duration_s:
            raise InputError(
                f"The example at {self.time_s:g} s is outside the recording, which lasts "
                f"{duration_s:g} s. Times are seconds from its first sample."
            )


@dataclass(frozen=True)
class Template:
    """The mean of like examples, electrodes x samples, and where each of them peaked."""

    electrodes: list[str]
    waves_uv: np.ndarray
    focus: str
    peaks_s: list[float]

    def on(self, electrodes: Sequence[str]) -> np.ndarray:
        """The waves of some of its electrodes, against their own average."""
        waves = self.waves_uv[[self.electrodes.index(name) for name in electrodes]]
        return waves - waves.mean(axis=0)


class Whitened:
    """EEG in which the background is about equally strong in every pattern over the scalp.

    Alpha, blinks and noisy electrodes have patterns of their own, and so count for less.
    """

    def __init__(self, signals_uv: np.ndarray) -> None:
        signals = signals_uv - signals_uv.mean(axis=0)
        sampled = signals[:, ::4].astype(float)
        power = np.square(sampled).sum(axis=0) + 1e-60
        # Large moments are scaled down, or frequent discharges would become the background.
        sampled /= np.sqrt(np.maximum(power, np.median(power)))
        values, vectors = np.linalg.eigh(sampled @ sampled.T)
        shrinkage = _SHRINKAGE + len(sampled) / sampled.shape[1]
        scales = np.sqrt(values / (values.mean() + 1e-60) + shrinkage)
        self.matrix = (vectors / scales @ vectors.T).astype(np.float32)
        self.signals = self.matrix @ signals
        self.energy = _slide(np.square(self.signals).sum(axis=0), _WEIGHTS)

    def patterns(self, waves_uv: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The main patterns of a template over the scalp, and the course of each in time."""
        waves = self.matrix @ waves_uv.astype(np.float32)
        patterns = np.linalg.svd(waves * np.sqrt(_WEIGHTS), full_matrices=False)[0][:, :_PATTERNS]
        return patterns, patterns.T @ waves

    def similarity(self, waves_uv: np.ndarray) -> np.ndarray:
        """For each sample, how like the template a wave is that peaks there: at most 1.

        It is the correlation in the template's patterns, lowered for a wave that hardly stands
        out of the background, that comes with other activity, or that differs much in size.
        """
        patterns, courses = self.patterns(waves_uv)
        signals = patterns.T @ self.signals
        product = np.sum(list(map(_slide, signals, courses * _WEIGHTS)), axis=0, dtype=float)
        own = float((np.square(courses, dtype=float) * _WEIGHTS).sum()) + 1e-60
        energy = _slide(np.square(signals).sum(axis=0), _WEIGHTS).astype(float) + 1e-60
        other = self.energy - energy
        usual, usual_other = np.median(energy[::8]), np.median(other[::8])
        if (spare := len(self.signals) - 1 - _PATTERNS) >= _PATTERNS:
            # In a run, the template's own patterns hold discharges and not background.
            usual = min(usual, _RUN_RATIO * usual_other * _PATTERNS / spare)
        unusual = _OTHER_ACTIVITY_WEIGHT * np.maximum(other - usual_other, 0)
        correlation = product / np.sqrt(own * (energy + usual + unusual))
        same_size = 2 * np.sqrt(energy * own) / (energy + own)
        return correlation * same_size ** np.where(energy < own, _SMALLER_PENALTY, _LARGER_PENALTY)


def _slide(signal: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.correlate(np.pad(signal, (BEFORE, AFTER - 1)), weights, "valid")


class _Cut(NamedTuple):
    template: Template
    clean: dict[str, np.ndarray]  # By electrode: the whitened waves in their main patterns only.


def make_templates(
    source: Source, examples: Sequence[Example], *, skip_missing: bool = False
) -> list[Template]:
    """One template for each shape among the examples.

    An example that has no EEG is refused, or with ``skip_missing`` left out.
    """
    if not examples:
        raise InputError("Give at least one example of the discharge.")
    by_context = defaultdict(list)
    for example in sorted(examples, key=lambda one: one.time_s):
        example.require_within(source.duration_s)
        by_context[example.time_s // _CONTEXT_S].append(example)
    cuts: list[_Cut] = []
    for near in by_context.values():
        first_s, last_s = near[0].time_s - _CONTEXT_S / 2, near[-1].time_s + _CONTEXT_S / 2
        around = [
            (one, Whitened(one.signals_uv)) for one in bands(source, first_s, last_s, *BAND_HZ)
        ]
        for example in near:
            if cut := _cut(example, around):
                cuts.append(cut)
            elif not skip_missing:
                raise InputError(
                    f"The example at {example.time_s:g} s has no EEG: it is in a gap, or flat."
                )
    return [_mean([cut.template for cut in group]) for group in _by_shape(cuts)]


def _cut(example: Example, around: Sequence[tuple[Band, Whitened]]) -> _Cut | None:
    for band, whitened in around:
        if not band.holds(example.time_s):
            continue
        peak, focus = _find_peak(example, band, whitened)
        waves = band.between(peak - BEFORE, peak + AFTER)
        if np.ptp(waves) <= 1e-3 * band.signals_uv[:, ::8].std():
            break
        patterns, courses = whitened.patterns(waves)
        clean = dict(zip(band.electrodes, patterns @ courses * np.sqrt(_WEIGHTS), strict=True))
        return _Cut(Template(band.electrodes, waves, focus, [band.time_of(peak)]), clean)
    return None


def _find_peak(example: Example, band: Band, whitened: Whitened) -> tuple[int, str]:
    """The sharpest moment within reach, with a preference for the middle, and its electrode."""
    last = band.signals_uv.shape[1] - 1
    first = min(max(band.sample_at(example.time_s - example.reach_s), 0), last)
    stop = min(max(band.sample_at(example.time_s + example.reach_s), 0), last) + 1
    sharp = band.sharp_between(first, stop)
    named = band.rows_of(example.electrodes)
    rows = named or list(range(len(sharp)))
    sizes = np.abs(sharp[rows]).max(axis=0)
    if not named:
        sizes = np.sqrt(sizes * np.linalg.norm(whitened.matrix @ sharp, axis=0))
    lags_s = band.time_of(first) + np.arange(stop - first) / BAND_RATE_HZ - example.time_s
    nearness = 1 - 0.3 * np.square(lags_s / max(example.reach_s, 0.01))
    column = int(np.argmax(sizes * nearness))
    return first + column, band.electrodes[rows[int(np.argmax(np.abs(sharp[rows, column])))]]


def _by_shape(cuts: Sequence[_Cut]) -> list[list[_Cut]]:
    if len(cuts) < 2:
        return [[cut] for cut in cuts]
    names = sorted({name for cut in cuts for name in cut.clean})
    silent = np.zeros(BEFORE + AFTER)
    shapes = [np.concatenate([cut.clean.get(name, silent) for name in names]) for cut in cuts]
    tree = hierarchy.linkage(np.array(shapes), "average", "cosine")
    labels = hierarchy.fcluster(tree, 1 - _SAME_SHAPE, "distance")
    if labels.max() > MAX_TEMPLATES:
        labels = hierarchy.fcluster(tree, MAX_TEMPLATES, "maxclust")
    return [[cuts[index] for index in np.flatnonzero(labels == one)] for one in np.unique(labels)]


def _mean(singles: Sequence[Template]) -> Template:
    """Each electrode over the examples that have it."""
    by_electrode = defaultdict(list)
    for single in singles:
        for name, wave in zip(single.electrodes, single.waves_uv, strict=True):
            by_electrode[name].append(wave)
    waves = np.array([np.mean(own, axis=0) for own in by_electrode.values()])
    foci = [single.focus for single in singles]
    peaks_s = [single.peaks_s[0] for single in singles]
    return Template(list(by_electrode), waves, max(foci, key=foci.count), peaks_s)


def best_matches(band: Band, templates: Sequence[Template]) -> tuple[np.ndarray, np.ndarray]:
    """For each sample, the greatest similarity to a template, and the index of that template."""
    similarities = np.zeros((len(templates), band.signals_uv.shape[1]))
    whitened: dict[tuple[str, ...], Whitened] = {}
    for index, template in enumerate(templates):
        shared = tuple(name for name in band.electrodes if name in template.electrodes)
        if len(shared) < MIN_ELECTRODES:
            continue
        if shared not in whitened:
            whitened[shared] = Whitened(band.signals_uv[band.rows_of(shared)])
        similarities[index] = whitened[shared].similarity(template.on(shared))
    return similarities.max(axis=0), similarities.argmax(axis=0)
