"""What preparing each subject would take and give, worked out without reading any samples."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from uuid import UUID

from django.db.models import QuerySet

from analysis.erp.preparation import shortfalls
from analysis.erp.preparation.events import (
    Event,
    Stimulus,
    as_condition,
    covariates_of,
    onset_key,
    stimuli,
)
from analysis.erp.preparation.settings import PRESETS
from analysis.erp.preparation.shortfalls import Holdings, Shortfall
from analysis.erp.preparation.tables import Known
from analysis.events import event_key, is_bad, is_join, keys_of_events, name_with_value
from annotation.core.plain import fingerprint
from annotation.erp.models import Protocol, Subject
from annotation.erp.names import meant, name_of
from annotation.recordings.models import Annotation, Channel, Recording
from annotation.studies.models import Study

MOST_TRIALS = 5000
MOST_CONDITIONS = 200
_EVENTS_LISTED = 100
_VALUES_LISTED = 50
_GAPS_LISTED = 5
_SHAPE_THE_SIGNAL = (
    *("high_pass_hz", "low_pass_hz", "notch_hz", "filter_kind", "reference"),
    *("reference_electrodes", "start_s", "stop_s", "ica_components"),
)


@dataclass(frozen=True)
class SubjectPlan:
    """``events`` are those of all the subject's recordings, on the clock of its trials."""

    subject: Subject
    protocol: Protocol
    events: list[Event]

    @cached_property
    def recordings(self) -> list[tuple[Recording, float]]:
        return self.subject.recordings

    @cached_property
    def channels(self) -> dict[str, Channel]:
        bad = {meant(name, self.offered_channels) for name in self.subject.bad_electrodes}
        return {name: each for name, each in self.offered_channels.items() if name not in bad}

    @cached_property
    def offered_channels(self) -> dict[str, Channel]:
        """The first recording's channels that are good in each of the subject's recordings."""
        first, *others = (good_channels(recording) for recording, _ in self.recordings)
        return {name: each for name, each in first.items() if all(name in one for one in others)}

    @cached_property
    def holdings(self) -> Holdings:
        eeg = tuple(name for name, each in self.channels.items() if each.kind == "eeg")
        eog = tuple(name for name in self.channels if name not in eeg)
        rates_hz, spans_s, recorded = [], [], []
        for recording, _ in self.recordings:
            own = good_channels(recording)
            rates_hz.append(min((own[name].rate_hz for name in eeg), default=1.0))
            recorded += [name_of(each) for each in recording.channels.all() if each.kind == "eeg"]
            if recording.epoch_samples:
                start_s = recording.epoch_start_s or 0.0
                spans_s.append((start_s, start_s + (recording.epoch_samples - 1) / rates_hz[-1]))
        epoch_s = None
        intervals_s = tuple(after.onset_s - one.onset_s for one, after in pairwise(self.stimuli))
        if spans_s:  # Epochs lie end to end, so their onsets say nothing of the stimuli's pace.
            epoch_s = max(span[0] for span in spans_s), min(span[1] for span in spans_s)
            intervals_s = ()
        bad = tuple(name for name in dict.fromkeys(recorded) if name not in self.channels)
        return Holdings(self.subject.name, eeg, eog, min(rates_hz), epoch_s, bad, intervals_s)

    @cached_property
    def nameable_events(self) -> list[tuple[Event, list[str]]]:
        """In order, the events that are neither joins nor bad stretches, each with its keys."""
        events = [
            event
            for event in sorted(self.events, key=lambda event: event.onset_s)
            if not (is_join(event.text, event.extra) or is_bad(event.text))
        ]
        all_keys = keys_of_events([(event.text, event.extra) for event in events])
        return list(zip(events, all_keys, strict=True))

    @property
    def event_keys(self) -> list[str]:
        return [key for _, keys in self.nameable_events for key in keys]

    @property
    def _own_event(self) -> dict[str, str]:
        own = self.subject.covariates.get(self.protocol.own_event_column)
        return {} if own is None else {event_key(own): self.protocol.own_event_condition}

    @cached_property
    def inherited_conditions(self) -> dict[str, str]:
        """By ``event_key``: the study's conditions, with this subject's own event among them."""
        return self.protocol.conditions | self._own_event

    @cached_property
    def stimuli(self) -> list[Stimulus]:
        """A trial without a value of the protocol's ``condition_column`` keeps its event's."""
        conditions = self.subject.conditions, self._own_event, self.protocol.conditions
        found = stimuli(self.events, *conditions)
        if column := self.protocol.condition_column:
            values = (covariates_of(found) | self.subject.trial_covariates).get(column, {})
            for each in found:
                each.condition = as_condition(values.get(onset_key(each.onset_s), each.condition))
        return found

    @property
    def known(self) -> Known:
        aliases = [
            alias
            for recording, _ in self.recordings
            for alias in (recording.name, recording.patient_code, str(recording.pk))
        ]
        return Known(self.subject.name, aliases, [each.condition for each in self.stimuli])

    def recipe(self, rate_hz: float) -> str:
        """Changes whenever the epochs would, ICA's review apart.

        What a subject does not use is no part of it, so that stored epochs keep their recipe.
        """
        conditions = [(each.condition, each.disputed) for each in self.stimuli]
        settings = {name: one for name, one in self._settings.items() if name != "bad_channels"}
        if interpolated := self.holdings.interpolated(self.protocol.settings):
            settings["interpolated"] = interpolated
        return fingerprint(self.ica_recipe(rate_hz), settings, conditions)

    def ica_recipe(self, rate_hz: float) -> str:
        """Changes whenever the data that ICA is fitted on would."""
        fitted_on = [self._settings[name] for name in _SHAPE_THE_SIGNAL]
        channels = [(name, channel.pk, channel.kind) for name, channel in self.channels.items()]
        onsets_s = [each.onset_s for each in self.stimuli]
        further = [recording.pk for recording, _ in self.recordings[1:]]
        return fingerprint(fitted_on, float(rate_hz), channels, onsets_s, *further)

    @property
    def _settings(self) -> dict[str, object]:
        """With 30 and 30.0 alike, so that saving a form unchanged changes no recipe."""
        stored = self.protocol.stored_settings.items()
        return {name: float(value) if isinstance(value, int) else value for name, value in stored}


@dataclass(frozen=True)
class EventCount:
    """``key`` is its ``event_key``, and ``event`` its text as the first recording spells it.

    is_value: it is one value of a type of event, such as ``tone/11``.
    """

    key: str
    event: str
    count: int
    subjects: int
    is_value: bool


@dataclass(frozen=True)
class Plan:
    protocol: Protocol
    subjects: list[SubjectPlan]

    @property
    def rate_hz(self) -> float:
        holdings = [each.holdings for each in self.subjects]
        return shortfalls.common_rate_hz(self.protocol.settings, holdings)

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        preset = PRESETS[self.protocol.preset]
        holdings = [each.holdings for each in self.subjects]
        found = shortfalls.find(self.protocol.settings, preset, holdings)
        return [*found, *self._unequal_conditions()]

    @cached_property
    def conditions(self) -> dict[str, int]:
        """The number of trials in each, by name."""
        counts = Counter(one.condition for each in self.subjects for one in each.stimuli)
        return dict(sorted(counts.items()))

    def _unequal_conditions(self) -> Iterator[Shortfall]:
        given = {
            each.subject.name: {one.condition for one in each.stimuli} for each in self.subjects
        }
        lacking = [
            f"“{condition}” in {', '.join(names)}"
            for condition in list(self.conditions)[:MOST_CONDITIONS]
            if (names := [name for name, own in given.items() if own and condition not in own])
        ]
        if lacking:
            more = " and more" if lacking[_GAPS_LISTED:] else ""
            yield Shortfall(
                f"There is no trial of {'; '.join(lacking[:_GAPS_LISTED])}{more}.", False
            )

    @property
    def obstacle(self) -> str | None:
        """Why the subjects cannot be prepared, if they cannot."""
        if not self.subjects:
            return "Add the subjects' recordings first."
        if not any(each.stimuli for each in self.subjects):
            return "Give a condition to the events that are stimuli."
        for each in self.subjects:
            if not each.stimuli:
                return (
                    f"{each.subject.name} has no event with a condition. "
                    "Give its events conditions, or remove the subject."
                )
            if len(each.stimuli) > MOST_TRIALS:
                return f"{each.subject.name} has more than {MOST_TRIALS:,} trials."
        if self.protocol.condition_column and len(self.conditions) > MOST_CONDITIONS:
            return (
                f"“{self.protocol.condition_column}” has more than {MOST_CONDITIONS} different "
                "values, too many for conditions. Choose another covariate under Subjects."
            )
        return next((each.message for each in self.shortfalls if each.blocks), None)

    @property
    def events(self) -> list[EventCount]:
        """The commonest kinds of event and all that have a condition, in the order of reading."""
        counts: Counter[str] = Counter()
        subjects: Counter[str] = Counter()
        spelled: dict[str, str] = {}
        values_of_type = defaultdict(set)
        mapped = set(self.protocol.conditions)
        for each in self.subjects:
            own = []
            for event, keys in each.nameable_events:
                own.append((keys[-1], event.text))
                name = name_with_value(event.text, event.extra)
                if name and event_key(name) in keys[:-1]:
                    own.append((event_key(name), name))
                    values_of_type[keys[-1]].add(event_key(name))
            counts.update(key for key, _ in own if key)
            subjects.update({key for key, _ in own})
            spelled = dict(reversed(own)) | spelled
            mapped.update(each.subject.conditions)
        values = {key for keys in values_of_type.values() for key in keys}
        hidden = {
            key
            for keys in values_of_type.values()
            if not 2 <= len(keys) <= _VALUES_LISTED
            for key in keys
        }
        common = [key for key, _ in counts.most_common() if key not in hidden][:_EVENTS_LISTED]
        listed = set(common) | (mapped & set(counts))
        order = sorted(listed, key=lambda key: key.zfill(12) if key.isdigit() else key)
        return [
            EventCount(key, spelled[key], counts[key], subjects[key], key in values)
            for key in order
        ]


def good_channels(recording: Recording) -> dict[str, Channel]:
    """A recording's good EEG and EOG channels by electrode, or else by label."""
    chosen: dict[str, Channel] = {}
    for channel in recording.channels.all():
        if channel.kind in ("eeg", "eog") and not channel.bad and channel.unit == "uV":
            chosen.setdefault(name_of(channel), channel)
    return chosen


def live_subjects(study: Study) -> QuerySet[Subject]:
    """The subjects none of whose recordings has been purged."""
    ready = study.subjects.filter(recording__state=Recording.State.READY)
    return ready.exclude(further_recordings__recording__state=Recording.State.PURGED)


def plan_of(study: Study, only: UUID | str | None = None) -> Plan:
    protocol = Protocol.of(study)
    subjects = live_subjects(study).select_related("recording")
    if only is not None:
        subjects = subjects.filter(pk=only)
    subjects = subjects.prefetch_related(
        "recording__channels", "further_recordings__recording__channels"
    )
    places = {
        recording.pk: (subject.pk, offset_s)
        for subject in subjects
        for recording, offset_s in subject.recordings
    }
    events = defaultdict(list)
    annotations = Annotation.objects.filter(recording__in=list(places))
    rows = annotations.values_list("recording", "onset_s", "text", "extra")
    for recording_id, onset_s, text, extra in rows:
        subject_id, offset_s = places[recording_id]
        events[subject_id].append(Event(onset_s + offset_s, text, extra))
    plans = [SubjectPlan(subject, protocol, events[subject.pk]) for subject in subjects]
    offered = {name for plan in plans for name in plan.offered_channels}
    reference = [meant(name, offered) for name in protocol.settings.reference_electrodes]
    protocol.stored_settings["reference_electrodes"] = reference
    return Plan(protocol, plans)
