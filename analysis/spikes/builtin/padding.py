"""Flat padding is no EEG, and the step into it is no discharge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.spikes.referencing import Source, scalp_channels

_LEAST_FLAT_S = 0.2
_STEP_S = 0.15


def without_flat_padding(source: Source) -> Source:
    """The source with a gap wherever all its scalp channels stand still, and at the step."""
    scalp = set(scalp_channels(source))
    rate_hz = source.rates_hz[min(scalp)]
    step = round(_STEP_S * rate_hz)

    def read(start_s: float, stop_s: float, channels: Sequence[int]) -> list[np.ndarray]:
        rows = list(source.read(start_s, stop_s, channels))
        used = [index for index, channel in enumerate(channels) if channel in scalp]
        moves = np.any([np.abs(np.diff(rows[index])) > 0 for index in used], axis=0)
        runs = np.flatnonzero(np.diff(~moves, prepend=False, append=False)).reshape(-1, 2)
        for first, stop in runs[runs[:, 1] - runs[:, 0] >= _LEAST_FLAT_S * rate_hz]:
            for index in used:
                rows[index] = rows[index].astype(float)
                rows[index][max(0, first - step) : stop + step] = np.nan
        return rows

    return replace(source, read=read)
