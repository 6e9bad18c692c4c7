"""What a manager does to set an ERP study up: subjects, settings, and review of the trials."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Max

from analysis.electrodes import canonical
from analysis.erp.preparation.events import event_key
from analysis.erp.preparation.settings import PRESETS
from analysis.errors import InputError
from annotation.accounts.models import User
from annotation.audit.log import record
from annotation.core.errors import Conflict
from annotation.core.plain import plain
from annotation.erp import changes
from annotation.erp.models import Epochs, Ica, Protocol, Subject
from annotation.erp.names import meant
from annotation.erp.observing import sample_at
from annotation.erp.plans import plan_of
from annotation.erp.prepared import epochs_of, usable_epochs
from annotation.jobs.models import Job
from annotation.jobs.queue import enqueue
from annotation.recordings.models import Recording
from annotation.studies.locks import lock
from annotation.studies.models import Study

MOST_SUBJECTS = 1000
_ALWAYS_EDITABLE = {"windows", "contrast"}
_SHAPE_THE_PICKS = ("peaks", "electrode", "picked_conditions", "picked_per_condition")
_TRIALS_CHANGED = "The study's trials changed after this was computed."


@transaction.atomic
def add_subjects(study: Study, recordings: Sequence[Recording], actor: User) -> list[Subject]:
    """One subject per recording that the study does not have yet."""
    changes.lock_editable(study)
    present = set(study.subjects.values_list("recording", flat=True))
    new = [recording for recording in recordings if recording.pk not in present]
    if len(present) + len(new) > MOST_SUBJECTS:
        raise InputError(f"A study holds at most {MOST_SUBJECTS:,} subjects.")
    last = study.subjects.aggregate(last=Max("number"))["last"] or 0
    added = Subject.objects.bulk_create(
        Subject(study=study, recording=recording, number=number)
        for number, recording in enumerate(new, last + 1)
    )
    if added:
        after = {subject.name: subject.recording_id for subject in added}
        record(actor, "subjects.added", study.pk, study.pk, after=after)
        _name_obvious_conditions(study)
        changes.drop_stale_epochs(study)
        changes.void_derived(study, _TRIALS_CHANGED)
    return added


def _name_obvious_conditions(study: Study) -> None:
    """Where every event must be a stimulus, each is its own condition until told otherwise."""
    plan = plan_of(study)
    events = plan.events
    all_epoched = all(each.holdings.epoch_s for each in plan.subjects)
    if not plan.protocol.conditions and (all_epoched or len(events) == 1):
        plan.protocol.conditions = {each.key: " ".join(each.event.split())[:60] for each in events}
        plan.protocol.save()


@transaction.atomic
def remove_subject(subject: Subject, actor: User) -> None:
    study = subject.study
    changes.lock_editable(study)
    record(actor, "subject.removed", subject.pk, study.pk, before={"name": subject.name})
    subject.delete()
    changes.drop_stale_epochs(study)
    changes.void_derived(study, _TRIALS_CHANGED)


@transaction.atomic
def change_protocol(
    study: Study,
    actor: User,
    *,
    preset: str | None = None,
    settings: Mapping[str, Any] | None = None,
    conditions: Mapping[str, str] | None = None,
    **fields: Any,
) -> None:
    """A preset replaces all settings; ``settings`` then changes those that it names."""
    if (preset, settings, conditions) == (None, None, None) and set(fields) <= _ALWAYS_EDITABLE:
        _change_measures(study, actor, fields)
        return
    changes.lock_editable(study)
    protocol = Protocol.of(study)
    before, old = _loggable(protocol), Protocol.of(study)
    usable_before = {each.pk for each in usable_epochs(study)}
    if preset is not None:
        protocol.preset, protocol.stored_settings = preset, plain(PRESETS[preset].settings)
    stored = protocol.stored_settings | plain(settings or {})
    stored["reference_electrodes"] = list(
        dict.fromkeys(canonical(name) or name for name in stored["reference_electrodes"])
    )
    protocol.stored_settings = stored
    protocol.stored_settings = plain(protocol.settings)  # refuses contradictions
    if conditions is not None:
        protocol.conditions = {event_key(event): name for event, name in conditions.items() if name}
    for name, value in fields.items():
        setattr(protocol, name, value)
    protocol.electrode = canonical(protocol.electrode) or protocol.electrode
    protocol.save()

    after = _loggable(protocol)
    record(actor, "protocol.changed", study.pk, study.pk, before, after)
    changes.drop_stale_epochs(study)
    if {each.pk for each in usable_epochs(study)} != usable_before:
        reason = "The least number of trials changed which subjects count after this was computed."
        changes.void_derived(study, reason)
    if any(getattr(old, name) != getattr(protocol, name) for name in _SHAPE_THE_PICKS):
        reason = "The peaks, their electrode or their trials changed after this was computed."
        changes.void_derived(study, reason, changes.PEAK_ANALYSES)
    if gone := set(old.latencies_s) - set(protocol.latencies_s):
        for subject in study.subjects.exclude(latencies_s={}):
            subject.latencies_s = {
                k: at_s for k, at_s in subject.latencies_s.items() if k not in gone
            }
            subject.save(update_fields=["latencies_s"])


def _change_measures(study: Study, actor: User, fields: Mapping[str, Any]) -> None:
    """Windows and the contrast are only the defaults of analyses, so nothing rests on them."""
    lock(study)
    protocol = Protocol.of(study)
    before = _loggable(protocol)
    for name, value in fields.items():
        setattr(protocol, name, value)
    protocol.save()
    record(actor, "protocol.changed", study.pk, study.pk, before, _loggable(protocol))


@transaction.atomic
def correct_latencies(
    subject: Subject, latencies_s: Mapping[str, float | None], actor: User
) -> None:
    """Set where the algorithms start in one subject; None takes a correction back.

    Scorers' picks do not rest on these, so they can change in any phase.
    """
    study = subject.study
    changes.lock_idle(study)
    peaks, epochs = Protocol.of(study).latencies_s, _prepared(subject)
    for peak, latency_s in latencies_s.items():
        if peak not in peaks:
            raise InputError(f"The study's peaks are {', '.join(peaks)}; not {peak}.")
        if latency_s is not None:
            sample_at(epochs, latency_s)  # refuses a time outside the epoch
    before = epochs.subject.latencies_s
    after = {peak: at_s for peak, at_s in (before | dict(latencies_s)).items() if at_s is not None}
    if after != before:
        subject.latencies_s = after
        subject.save(update_fields=["latencies_s"])
        record(actor, "latencies.corrected", subject.pk, study.pk, before, after)
        reason = f"A starting latency of {subject.name} was corrected after this was computed."
        changes.void_algorithms(study, reason)


def _loggable(protocol: Protocol) -> dict[str, Any]:
    """Without the events' texts, which may hold names."""
    return {
        "settings": protocol.stored_settings,
        "conditions": len(set(protocol.conditions.values())),
        "peaks": [{"name": name, "latency_s": at_s} for name, at_s in protocol.latencies_s.items()],
        "electrode": protocol.electrode,
        "least_trials": protocol.least_trials,
        "picked_conditions": len(protocol.picked_conditions),
        "picked_per_condition": protocol.picked_per_condition,
        "cursor": protocol.cursor,
        "windows": protocol.windows,
    }


@transaction.atomic
def change_subject(
    subject: Subject,
    actor: User,
    conditions: Mapping[str, str] | None = None,
    bad_electrodes: Sequence[str] | None = None,
) -> None:
    """Give one subject conditions other than the study's, or leave some of its channels out."""
    changes.lock_editable(subject.study)
    if not (plans := plan_of(subject.study, only=subject.pk).subjects):
        raise Conflict(f"The recording of {subject.name} has been purged.")
    plan, subject = plans[0], plans[0].subject
    if conditions is not None:
        wanted = {event_key(event): name for event, name in conditions.items()}
        inherited = plan.inherited_conditions
        subject.conditions = {k: name for k, name in wanted.items() if name != inherited.get(k, "")}
    if bad_electrodes is not None:
        named = {meant(name, plan.offered_channels) for name in bad_electrodes}
        if unknown := sorted(named - set(plan.offered_channels)):
            raise InputError(f"{subject.name} has no electrode {unknown[0]}.")
        subject.bad_electrodes = sorted(named)
    subject.save(update_fields=["conditions", "bad_electrodes"])
    after = {"own_conditions": len(subject.conditions), "bad_electrodes": subject.bad_electrodes}
    record(actor, "subject.changed", subject.pk, subject.study_id, after=after)
    changes.drop_stale_epochs(subject.study)


@transaction.atomic
def reject_by_eye(subject: Subject, trials: Collection[int], actor: User) -> None:
    """Make these trials, by number, the ones that are rejected by eye."""
    changes.lock_editable(subject.study)
    epochs = _prepared(subject)
    keys = epochs.keys
    if beyond := [number for number in trials if not 1 <= number <= len(keys)]:
        raise InputError(f"{subject.name} has trials 1 to {len(keys)}, not {beyond[0]}.")
    before = set(epochs.subject.rejected)
    after = (before - set(keys)) | {keys[number - 1] for number in trials}
    if after != before:
        subject.rejected = sorted(after)
        subject.save(update_fields=["rejected"])
        record(actor, "trials.rejected", subject.pk, subject.study_id, before, after)
        changes.void_derived(subject.study, _TRIALS_CHANGED)


@transaction.atomic
def review_components(subject: Subject, removed: Collection[int] | None, actor: User) -> Job:
    """Prepare the subject again without these components (from 1); None fits ICA afresh."""
    study = subject.study
    changes.lock_editable(study)
    epochs = _prepared(subject)
    if epochs.removed is None:
        raise Conflict("This study's epochs are prepared without ICA.")
    ica = Ica.objects.get(subject=subject)
    if removed is None:
        ica.delete()
    else:
        count = len(ica.suggestions)
        if beyond := [number for number in removed if not 1 <= number <= count]:
            raise InputError(f"{subject.name} has components 1 to {count}, not {beyond[0]}.")
        ica.chosen = sorted({number - 1 for number in removed})
        if len(ica.chosen) == count:
            raise InputError("Keep at least one component.")
        ica.save(update_fields=["chosen"])
    before = [index + 1 for index in epochs.removed]
    record(actor, "components.reviewed", subject.pk, study.pk, before, removed)
    epochs.delete()
    changes.void_derived(study, _TRIALS_CHANGED)
    return start_preparation(study, actor)


@transaction.atomic
def start_preparation(study: Study, actor: User) -> Job:
    """Queue the preparation of every subject that has no epochs."""
    changes.lock_editable(study)
    plan = changes.drop_stale_epochs(study)
    if plan.obstacle:
        raise Conflict(plan.obstacle)
    ready = set(epochs_of(study).values_list("pk", flat=True))
    waiting = [each.subject.pk for each in plan.subjects if each.subject.pk not in ready]
    job = enqueue(changes.PREPARE, {"subjects": waiting, "rate_hz": plan.rate_hz}, actor, study.pk)
    record(actor, "preparation.started", job.pk, study.pk, after={"subjects": len(waiting)})
    return job


def _prepared(subject: Subject) -> Epochs:
    if (epochs := epochs_of(subject.study).filter(pk=subject.pk).first()) is None:
        raise Conflict(f"Prepare the epochs of {subject.name} first.")
    return epochs
