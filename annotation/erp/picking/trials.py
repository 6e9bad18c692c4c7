"""The trials that define a peak, and those on which peaks are picked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotation.erp.models import Epochs, Protocol

_SAMPLE_STREAM = 1  # Keeps the sample's random numbers apart from those of the scorers' order.


def kept_of(epochs: Epochs, conditions: Sequence[str]) -> NDArray[np.bool_]:
    """The kept trials of these conditions; no condition stands for all of them."""
    return epochs.kept & np.isin(epochs.conditions, conditions) if conditions else epochs.kept


def defining_trials(epochs: Epochs, protocol: Protocol) -> dict[str, NDArray[np.bool_]]:
    """By peak: the trials whose average gives its starting latency and its template."""
    return {peak["name"]: kept_of(epochs, peak["conditions"]) for peak in protocol.described_peaks}


def picked_trials(epochs: Epochs, protocol: Protocol) -> NDArray[np.bool_]:
    """The trials on which scorers and algorithms pick: the same ones for all of them."""
    picked = kept_of(epochs, protocol.picked_conditions)
    if protocol.picked_per_condition is None:
        return picked
    rng = np.random.default_rng([protocol.study.seed, epochs.subject.number, 0, _SAMPLE_STREAM])
    shuffled, conditions = rng.permutation(len(picked)), np.array(epochs.conditions)
    sample = np.zeros_like(picked)
    for condition in set(epochs.conditions):
        eligible = shuffled[(picked & (conditions == condition))[shuffled]]
        sample[eligible[: protocol.picked_per_condition]] = True
    return sample
