"""What an analysis of marked intervals assumed, and what its reader should check."""

from collections.abc import Sequence

import numpy as np

from analysis.agreement.intervals.marking import Marking
from analysis.agreement.intervals.sampling import STRETCHES, Sample
from analysis.tables.reading import quote

_FEWEST_SKIPPED = 5
_NO_EVENT = ("bckg", "background", "none", "normal")


def assumptions(marking: Marking, *, is_all_read: bool) -> list[str]:
    found = ["Every scorer was taken to have read every recording."] if is_all_read else []
    unnamed, count = marking.timeline.without_patient, len(marking.timeline.names)
    if unnamed == count > 1:
        found.append("No patients are named, so each recording was taken as its own patient.")
    elif 0 < unnamed < count:
        found.append(
            f"{unnamed:,} of {count:,} recordings have no patient, and each was taken as its own."
        )
    return found


def cautions(marking: Marking, sample: Sample, experts: Sequence[str]) -> list[str]:
    found = [
        f"{quote(name)} marked nothing, and counts as having read the EEG and found nothing."
        for name in marking.given
        if not any(len(marks[name]) for marks in marking.marks.values())
    ]
    found += [
        f"The label {quote(label)} seems to stand for no event, but was analysed like any other."
        for label in marking.marks
        if label.casefold() in _NO_EVENT
    ]
    found += _skipped_recordings(marking, experts)
    if not sample.is_by_patient:
        found.append(
            f"There are fewer than five patients, so the 95% intervals come from {STRETCHES} "
            "equal stretches of the time, and hold for these patients only."
        )
    return found


def _skipped_recordings(marking: Marking, experts: Sequence[str]) -> list[str]:
    """A scorer who is silent where other experts marked may never have seen those recordings."""
    seconds = marking.timeline.seconds_in_each
    marked = {
        name: np.any([seconds(of[name]) for of in marking.marks.values()], axis=0)
        for name in marking.given
    }
    by_experts = np.sum([marked[name] for name in experts], axis=0)
    found = []
    for name, own in marked.items():
        is_expert = name in experts
        expected = (seconds(marking.given[name]) > 0) & (by_experts - (own & is_expert) > 0)
        skipped = (expected & ~own).sum()
        if own.any() and skipped >= max(_FEWEST_SKIPPED, expected.sum() / 3):
            doubt = (
                "others marked. If they did not read those, the agreement here is too low."
                if is_expert
                else "experts marked. If it was not run on those, it is better than it looks here."
            )
            found.append(
                f"{quote(name)} has no mark in {skipped:,} of the {expected.sum():,} recordings "
                f"that {doubt}"
            )
    return found
