"""SzCORE's event scores of a seizure detector, with the default rules of `timescoring` 0.0.7.

That package holds a mask of every tenth of a second. Here only the events' edges are kept,
rounded as it rounds them, so the counts are the same.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.agreement.intervals.marking import Timeline
from analysis.agreement.intervals.spans import TICKS_PER_SECOND, Spans, Ticks, merge, to_ticks

TOLERANCE_BEFORE_S = 30
TOLERANCE_AFTER_S = 60
LEAST_SEPARATION_S = 90
LONGEST_EVENT_S = 300

_RATE_HZ = 10

Events = list[tuple[float, float]]


@dataclass(frozen=True)
class Outcomes:
    """When each reference event and each false alarm starts, on the timeline."""

    found: Ticks
    missed: Ticks
    false_alarms: Ticks


def score(reference: Spans, detections: Spans, judged: Spans, timeline: Timeline) -> Outcomes:
    """Score each recording by itself, on the events' parts that lie in the judged time."""
    references = _events_by_recording(reference & judged, timeline)
    detected = _events_by_recording(detections & judged, timeline)
    found: list[int] = []
    missed: list[int] = []
    false_alarms: list[int] = []
    for recording in sorted(references.keys() | detected.keys()):
        outcomes = _score_recording(
            _as_counted(references.get(recording, [])),
            _as_counted(detected.get(recording, [])),
            float(timeline.durations_s[recording]),
        )
        for moments, onsets_s in zip((found, missed, false_alarms), outcomes, strict=True):
            moments.extend(timeline.spans.starts[recording] + to_ticks(onsets_s))
    return Outcomes(*(np.array(moments, np.int64) for moments in (found, missed, false_alarms)))


def _events_by_recording(spans: Spans, timeline: Timeline) -> dict[int, Events]:
    recordings = timeline.recording_at(spans.starts)
    offsets = timeline.spans.starts[recordings]
    starts = ((spans.starts - offsets) / TICKS_PER_SECOND).tolist()
    stops = ((spans.stops - offsets) / TICKS_PER_SECOND).tolist()
    events: dict[int, Events] = {}
    for recording, start, stop in zip(recordings.tolist(), starts, stops, strict=True):
        events.setdefault(recording, []).append((start, stop))
    return events


def _as_counted(events: Events) -> Events:
    """Close events become one, and then long ones are cut into several."""
    joined: Events = []
    for start, stop in events:
        if joined and start - joined[-1][1] < LEAST_SEPARATION_S:
            start = joined.pop()[0]
        joined.append((start, stop))
    pieces = []
    for start, stop in joined:
        while stop - start > LONGEST_EVENT_S:
            pieces.append((start, start + LONGEST_EVENT_S))
            start += LONGEST_EVENT_S
        pieces.append((start, stop))
    return pieces


def _score_recording(
    references: Events, detections: Events, duration_s: float
) -> tuple[Sequence[float], ...]:
    samples = round(duration_s * _RATE_HZ)
    expected, detected = np.reshape(references, (-1, 2)), np.reshape(detections, (-1, 2))
    tolerated = _to_samples(expected + np.array([-TOLERANCE_BEFORE_S, TOLERANCE_AFTER_S]), samples)
    alarms = _to_samples(detected, samples)
    is_found = merge(*alarms.T).time_within(*tolerated.T) > 0
    is_false = merge(*tolerated[is_found].T).time_within(*alarms.T) == 0
    return (
        expected[is_found, 0].tolist(),
        expected[~is_found, 0].tolist(),
        detected[is_false, 0].tolist(),
    )


def _to_samples(seconds: np.ndarray, samples: int) -> Ticks:
    return np.rint(seconds * _RATE_HZ).astype(np.int64).clip(0, samples)
