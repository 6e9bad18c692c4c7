"""A caller's recordings and marks, checked and laid end to end on one line of time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from analysis.agreement.intervals.spans import TICKS_PER_SECOND, Spans, Ticks, merge, to_ticks
from analysis.agreement.ratings import MAX_CATEGORIES, MAX_RATERS
from analysis.arrays import is_missing_label
from analysis.caseless import fold
from analysis.errors import InputError
from analysis.tables.reading import quote

MAX_YEARS = 100
MAX_BURDEN_ROWS = 1_000_000
MAX_COMPARISONS = 50_000

_SECONDS_A_YEAR = 365.25 * 86_400
_ROUNDING_S = 1e-3  # A mark that overruns by less is cut without a word.


class Recording(NamedTuple):
    recording: str
    duration_s: float
    patient: str | None = None


class Mark(NamedTuple):
    rater: str
    recording: str
    onset_s: float
    duration_s: float
    label: str


class Given(NamedTuple):
    """A stretch of a recording that a scorer was given to read."""

    rater: str
    recording: str
    onset_s: float
    duration_s: float


RowType = TypeVar("RowType", Recording, Mark, Given)


class Timeline:
    """Recordings one after another, a tick apart so that their marks never touch."""

    def __init__(self, recordings: Sequence[Recording]) -> None:
        _check_recordings(recordings)
        self.names = [row.recording for row in recordings]
        self.durations_s = np.array([row.duration_s for row in recordings])
        lengths = to_ticks(self.durations_s)
        starts = np.cumsum(lengths + 1) - (lengths + 1)
        self.spans = Spans(starts, starts + lengths)
        # A recording without a patient is its own, even if a patient has the same name.
        keys = [(bool(row.patient), fold(row.patient or "") or row.recording) for row in recordings]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.patient_of = np.array([numbers[key] for key in keys])
        firsts = [recordings[index] for index in np.unique(self.patient_of, return_index=True)[1]]
        self.patients = [row.patient or row.recording for row in firsts]
        self.without_patient = sum(not row.patient for row in recordings)

    def recording_at(self, moments: Ticks) -> NDArray[np.intp]:
        return np.searchsorted(self.spans.starts, moments, side="right") - 1

    def seconds_in_each(self, spans: Spans) -> NDArray[np.float64]:
        return spans.time_within(self.spans.starts, self.spans.stops) / TICKS_PER_SECOND

    def locate(self, spans: Spans) -> list[dict[str, Any]]:
        """Spans as rows that are timed from their recording's start."""
        recordings = self.recording_at(spans.starts)
        onsets = (spans.starts - self.spans.starts[recordings]) / TICKS_PER_SECOND
        durations = spans.lengths / TICKS_PER_SECOND
        return [
            {"recording": self.names[index], "onset_s": onset, "duration_s": duration}
            for index, onset, duration in zip(
                recordings, onsets.tolist(), durations.tolist(), strict=True
            )
        ]

    def place(self, rows: Sequence[Mark | Given]) -> tuple[Ticks, Ticks, NDArray[np.bool_]]:
        """Each row's start and stop, cut to its recording, and whether it had to be cut."""
        numbers = {name: number for number, name in enumerate(self.names)}
        for row in rows:
            if row.recording not in numbers:
                raise InputError(f"There is no recording for {describe(row)}.")
            if row.duration_s < 0:
                raise InputError(f"The duration of {describe(row)} is negative.")
        recordings = np.array([numbers[row.recording] for row in rows], dtype=np.intp)
        onsets = np.array([row.onset_s for row in rows])
        ends = np.array([row.onset_s + row.duration_s for row in rows])
        limits, offsets = self.durations_s[recordings], self.spans.starts[recordings]
        return (
            offsets + to_ticks(np.clip(onsets, 0, limits)),
            offsets + to_ticks(np.clip(ends, 0, limits)),
            (onsets < -_ROUNDING_S) | (ends > limits + _ROUNDING_S),
        )


@dataclass(frozen=True)
class Marking:
    """What each scorer was given, and what they marked in it."""

    timeline: Timeline
    given: dict[str, Spans]
    marks: dict[str, dict[str, Spans]]  # By label and scorer. A mark may run across a gap.
    warnings: list[str]

    def seen(self, label: str, scorer: str) -> Spans:
        """The time that a scorer marked, without any gaps that the marks run across."""
        return self.marks[label][scorer] & self.given[scorer]


def as_rows(values: Any, kind: type[RowType]) -> list[RowType]:
    """Tuples, dictionaries or a data frame as checked rows of one kind."""
    if hasattr(values, "to_dict"):
        values = values.to_dict("records")
    rows = []
    for number, value in enumerate(values, start=1):
        try:
            if isinstance(value, Mapping):
                row = kind(**{field: value[field] for field in kind._fields if field in value})
            else:
                row = kind(*value)
            rows.append(kind._make(map(_checked, kind._fields, row)))
        except (TypeError, ValueError):
            raise InputError(
                f"Row {number} must hold {', '.join(kind._fields)}, with times as finite numbers."
            ) from None
    return rows


def _checked(field: str, value: Any) -> Any:
    if field.endswith("_s"):
        if not math.isfinite(float(value)):
            raise ValueError(field)
        return float(value)
    if not is_missing_label(value):
        return str(value)
    if field != "patient":
        raise ValueError(field)
    return None


def lay_out(
    marks: Sequence[Mark],
    recordings: Sequence[Recording],
    scorers: Sequence[str],
    labels: Sequence[str],
    given: Sequence[Given] | None,
) -> Marking:
    """Merge each scorer's marks per label, and say what had to be cut or left out."""
    timeline = Timeline(recordings)
    _check_size(len(scorers), len(labels), len(recordings))
    time_of = _given_time(timeline, scorers, given)
    starts, stops, overruns = timeline.place(marks)
    outside = overruns & (stops == starts)
    if outside.sum() > len(marks) / 2:
        raise InputError(
            f"Most marks lie outside their recording, such as {describe(marks[outside.argmax()])}. "
            "Onsets and durations must be in seconds, counted from the recording's start."
        )
    groups = _group_rows((mark.label, mark.rater) for mark in marks)
    unseen = np.zeros(len(marks), dtype=bool)
    merged: dict[str, dict[str, Spans]] = {label: {} for label in labels}
    for label in labels:
        for scorer in scorers:
            rows = np.array(groups[label, scorer], dtype=np.intp)
            unseen[rows] = time_of[scorer].time_within(starts[rows], stops[rows]) == 0
            rows = rows[~unseen[rows]]
            merged[label][scorer] = merge(starts[rows], stops[rows])
    empty = stops == starts
    faults = {
        "Left out for lying outside the recording": outside,
        "Cut to fit the recording": overruns & ~empty,
        "Left out for having no duration": empty & ~outside,
        "Left out for lying outside the time that the scorer was given": unseen & ~empty,
    }
    warnings = [
        f"{fault}: {found.sum():,} of {len(marks):,} marks. "
        f"The first is {describe(marks[found.argmax()])}."
        for fault, found in faults.items()
        if found.any()
    ]
    before = int((~unseen).sum())
    after = sum(len(spans) for of_label in merged.values() for spans in of_label.values())
    if after < before:
        warnings.append(
            f"A scorer's marks that overlap or touch were merged, which made {before:,} marks "
            f"into {after:,}."
        )
    return Marking(timeline, time_of, merged, warnings)


def describe(row: Mark | Given) -> str:
    what = "the mark of" if isinstance(row, Mark) else "the time given to"
    return f"{what} {quote(row.rater)} at {row.onset_s:.10g} s in {quote(row.recording)}"


def _given_time(
    timeline: Timeline, scorers: Sequence[str], given: Sequence[Given] | None
) -> dict[str, Spans]:
    if given is None:
        return dict.fromkeys(scorers, timeline.spans)
    starts, stops, _ = timeline.place(given)
    groups = _group_rows(row.rater for row in given)
    time_of = {name: merge(starts[groups[name]], stops[groups[name]]) for name in scorers}
    for name, spans in time_of.items():
        if not len(spans):
            raise InputError(f"{quote(name)} was given no time in any recording.")
    return time_of


def _group_rows(keys: Iterable[Any]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return groups


def _check_recordings(recordings: Sequence[Recording]) -> None:
    if not recordings:
        raise InputError("There are no recordings.")
    seen = set()
    for row in recordings:
        if row.recording in seen:
            raise InputError(f"The recording {quote(row.recording)} is listed twice.")
        if row.duration_s < _ROUNDING_S:
            raise InputError(f"The recording {quote(row.recording)} must last at least 1 ms.")
        seen.add(row.recording)
    if sum(row.duration_s for row in recordings) > MAX_YEARS * _SECONDS_A_YEAR:
        raise InputError(
            f"The recordings last more than {MAX_YEARS} years. Durations must be in seconds."
        )


def _check_size(scorers: int, labels: int, recordings: int) -> None:
    if scorers > MAX_RATERS:
        raise InputError(f"There are {scorers:,} raters; the most is {MAX_RATERS}.")
    if labels > MAX_CATEGORIES:
        raise InputError(f"There are {labels:,} labels; the most is {MAX_CATEGORIES}.")
    if math.comb(scorers, 2) * labels > MAX_COMPARISONS:
        raise InputError(
            f"{math.comb(scorers, 2):,} pairs of raters × {labels:,} labels is more than "
            f"{MAX_COMPARISONS:,}. Take fewer labels at a time."
        )
    if scorers * labels * recordings > MAX_BURDEN_ROWS:
        raise InputError(
            f"{scorers:,} raters × {labels:,} labels × {recordings:,} recordings is more than "
            f"{MAX_BURDEN_ROWS:,}. Take fewer labels at a time."
        )
