"""Where a stored recording is cut, so that no filter, segment or trial runs across."""

import math
from bisect import bisect_left, bisect_right

from annotation.recordings.models import Recording

_TOLERANCE_S = 1e-7


def joins_between(recording: Recording, start_s: float, stop_s: float) -> list[float]:
    """The joins strictly inside an interval, in order: marked ones, and those between epochs.

    Each is the time of the first sample after the join. Gaps are not joins: see `Recording.gaps`.
    An epoched recording needs its channels, so prefetch them; any other makes no query.
    """
    start_s, stop_s = start_s + _TOLERANCE_S, min(stop_s, recording.duration_s) - _TOLERANCE_S
    marked = recording.joins_s
    found = set(marked[bisect_right(marked, start_s) : bisect_left(marked, stop_s)])
    if length := recording.epoch_samples:
        rate_hz = max(channel.rate_hz for channel in recording.channels.all())
        first = max(math.ceil(start_s * rate_hz / length), 1)
        epochs = range(first, math.ceil(stop_s * rate_hz / length))
        found.update(epoch * length / rate_hz for epoch in epochs)
    return sorted(found)
