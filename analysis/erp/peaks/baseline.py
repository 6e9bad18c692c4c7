"""What an algorithm reports where there is no response: on the EEG before the stimulus."""

from collections.abc import Callable

import numpy as np

from analysis.erp.peaks.picks import Floats, Picks

SHORTEST_BASELINE_S = 0.09
_FEWEST_SAMPLES = 5


def picks_on_baseline(
    algorithm: Callable[..., dict[str, Picks]],
    trials_uv: Floats,
    times_s: Floats,
    peak: str,
    boundary_s: float,
) -> Picks | None:
    """Search the time before the stimulus as if the peak were expected in the middle of it.

    Latencies count from the epoch's start. None if the epoch starts too late to hold such a search.
    """
    before = times_s < 0
    if before.sum() < _FEWEST_SAMPLES or -times_s[0] < SHORTEST_BASELINE_S:
        return None
    since_start_s = times_s[before] - times_s[0]
    middle_s = float(np.mean(since_start_s))
    boundaries_s = {peak: min(boundary_s, middle_s)}
    found = algorithm(
        trials_uv[:, before], since_start_s, {peak: middle_s}, boundaries_s=boundaries_s
    )
    return found[peak]
