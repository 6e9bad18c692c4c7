"""Segments for a draft study, so that a whole recording's candidates can be scored in it."""

import random
from bisect import bisect_right
from collections.abc import Sequence

from annotation.recordings.joins import joins_between
from annotation.recordings.models import Recording
from annotation.studies.models import Study
from annotation.studies.segments import MIN_DURATION_S, Cut, study_segments

SEGMENT_S = 10.0
_LEAD_S = (2, 8)
_AFTER_S = 1.0


def cuts_around(study: Study, recording: Recording, peaks_s: Sequence[float]) -> list[Cut]:
    """About ten seconds around each peak that is in no segment yet.

    The peak's place is drawn at random, since a candidate that was always in the middle would
    give itself away. A cut overlaps no other segment, and crosses no gap or join.
    """
    segments = study_segments(study).filter(recording=recording)
    taken = [(one.start_s, one.start_s + one.duration_s) for one in segments]
    taken += [(gap["onset_s"], gap["onset_s"] + gap["duration_s"]) for gap in recording.gaps]
    joins_s = joins_between(recording, 0, recording.duration_s)
    edges_s = sorted({0.0, recording.duration_s, *joins_s, *(s for pair in taken for s in pair)})
    draw = random.Random(study.seed)
    spans: list[tuple[float, float]] = []
    for peak_s in sorted(peaks_s):
        after = bisect_right(edges_s, peak_s)
        if after == len(edges_s) or any(first_s <= peak_s < last_s for first_s, last_s in taken):
            continue
        earliest_s, latest_s = edges_s[after - 1], edges_s[after]
        if spans and spans[-1][0] >= earliest_s:
            first_s, last_s = spans[-1]
            if peak_s < last_s + _AFTER_S:
                spans[-1] = first_s, min(max(last_s, round(peak_s + 2 * _AFTER_S)), latest_s)
                continue
            earliest_s = last_s
        start_s = max(earliest_s, min(round(peak_s - draw.uniform(*_LEAD_S)), latest_s - SEGMENT_S))
        spans.append((start_s, min(start_s + SEGMENT_S, latest_s)))
    cuts = [Cut(recording, start_s, stop_s - start_s) for start_s, stop_s in spans]
    return [cut for cut in cuts if cut.duration_s >= MIN_DURATION_S]
