"""A closed spike study's files: its segments, with the panel's consensus."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any
from uuid import UUID

from analysis.errors import InputError
from annotation.publishing import procedure
from annotation.publishing.bids import runs, sidecars
from annotation.publishing.spike_exports import panel_verdicts
from annotation.spikes.panel import Panel, load_panel
from annotation.studies.models import Study
from annotation.studies.subjects import subjects_in


def files(study: Study, progress: Callable[[float, str], None]) -> sidecars.Files:
    panel = load_panel(study)
    subjects, events = subjects_in(study), _judged_events(panel)
    scans: dict[str, list[list[Any]]] = defaultdict(list)
    for done, segment in enumerate(panel.segments):
        subject = subjects[segment.recording_id]
        for start_s, stop_s in runs.stretches(segment):
            progress(done / len(panel.segments), f"Segment {done + 1} of {len(panel.segments)}")
            stem = f"eeg/{subject}_task-{sidecars.TASK}_run-{len(scans[subject]) + 1:02d}"
            own = runs.run_files(segment, start_s, stop_s, events[segment.pk])
            yield from ((f"{subject}/{stem}_{ending}", own[ending]) for ending in own)
            scan = [f"{stem}_eeg.edf", segment.position, start_s, segment.recording.stratum]
            scans[subject].append(scan)
    if not scans:
        raise InputError("There is no EEG to export: the study's recordings have been purged.")
    for subject, rows in scans.items():
        yield (
            f"{subject}/{subject}_scans.tsv",
            sidecars.tsv(["filename", *sidecars.SCAN_COLUMNS], rows),
        )
    yield "participants.tsv", sidecars.tsv(["participant_id"], [[subject] for subject in scans])
    yield from sidecars.top_level(study, panel.design, procedure.describe(study)).items()


def _judged_events(panel: Panel) -> dict[UUID, list[runs.JudgedEvent]]:
    found = panel_verdicts(panel)
    types = {1.0: sidecars.DISCHARGE, 0.0: sidecars.NO_DISCHARGE}
    events = defaultdict(list)
    for row, event in enumerate(panel.events):
        columns = (found.count, found.mean, found.sd, found.positive_share)
        trial_type = types.get(found.is_discharge[row], sidecars.UNSCORED)
        judged = runs.JudgedEvent(event, trial_type, [column[row] for column in columns])
        events[event.segment_id].append(judged)
    return events
