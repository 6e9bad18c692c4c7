"""One subject's averages, and the measures taken from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.erp.consistency.signals import within
from analysis.erp.epochs import SubjectEpochs
from analysis.erp.measures.windows import SIGNS, Window, half_area_latency_s, standard_error


@dataclass(frozen=True)
class Scores:
    """The measures of one average or difference wave, each windows × electrodes.

    ``latency_s`` has both polarities, since a window's may be settled by the group's average.
    """

    trials: int
    mean_uv: NDArray[np.float64]
    sme_uv: NDArray[np.float64]
    latency_s: dict[str, NDArray[np.float64]]


@dataclass(frozen=True)
class SubjectMeasures:
    """``scores`` is by condition. ``difference`` is None unless both conditions have trials."""

    name: str
    electrodes: tuple[str, ...]
    scores: dict[str, Scores]
    difference: Scores | None
    difference_uv: NDArray[np.float64] | None  # electrodes × samples


def measure_subject(
    epochs: SubjectEpochs, windows: Sequence[Window], contrast: Sequence[str]
) -> tuple[SubjectMeasures, dict[str, NDArray[np.float64]]]:
    """The measures of the kept trials, and each condition's average as electrodes × samples."""
    masks = [within(epochs.times_s, window.start_s, window.stop_s) for window in windows]

    def latencies_s(waves_uv: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
        period_s = 1 / epochs.rate_hz
        parts = [(waves_uv[:, mask], epochs.times_s[mask]) for mask in masks]
        return {
            polarity: np.array([half_area_latency_s(*part, period_s, sign) for part in parts])
            for polarity, sign in SIGNS.items()
        }

    averages_uv, scores = {}, {}
    for condition in np.unique(epochs.conditions[epochs.kept]).tolist():
        trials_uv = epochs.data_uv[epochs.kept & (epochs.conditions == condition)]
        averages_uv[condition] = trials_uv.mean(axis=0, dtype=float)
        means_uv = np.stack([trials_uv[..., mask].mean(axis=2, dtype=float) for mask in masks], 1)
        scores[condition] = Scores(
            trials=len(trials_uv),
            mean_uv=means_uv.mean(axis=0),
            sme_uv=standard_error(means_uv),
            latency_s=latencies_s(averages_uv[condition]),
        )

    difference, difference_uv = None, None
    if contrast and all(condition in scores for condition in contrast):
        first, second = (scores[condition] for condition in contrast)
        difference_uv = averages_uv[contrast[0]] - averages_uv[contrast[1]]
        difference = Scores(
            trials=first.trials + second.trials,
            mean_uv=first.mean_uv - second.mean_uv,
            sme_uv=np.hypot(first.sme_uv, second.sme_uv),  # the trials are independent
            latency_s=latencies_s(difference_uv),
        )
    measures = SubjectMeasures(epochs.name, epochs.electrodes, scores, difference, difference_uv)
    return measures, averages_uv
