"""Changing and deleting recordings. The audit log is told which labels changed, not to what."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from analysis import electrodes
from analysis.errors import InputError
from analysis.readers import units
from annotation.accounts.models import User
from annotation.audit.log import record
from annotation.core.errors import Conflict
from annotation.recordings import access, review
from annotation.recordings.models import Channel, Recording

MOST_TAGS = 50
_CORRECTABLE = ("electrode", "kind", "recorded_unit", "bad", "reference")


def _locked(recording: Recording) -> Recording:
    """The row as it is now. The lock also makes a study that is about to use it wait."""
    current = Recording.objects.select_for_update().filter(id=recording.id).first()
    if current is None:
        raise Conflict("The recording has just been deleted.")
    return current


def unique_tags(tags: Iterable[str]) -> list[str]:
    """Sorted, and in lower case, so that `Sleep` and `sleep` are one tag."""
    unique = sorted({" ".join(tag.lower().split())[:50] for tag in tags} - {""})
    if len(unique) > MOST_TAGS:
        raise InputError(f"A recording can have {MOST_TAGS} tags at most.")
    return unique


@transaction.atomic
def describe(actor: User, recording: Recording, changes: Mapping[str, Any]) -> None:
    """Set any of `name`, `patient_code`, `stratum`, `tags` and `dataset`, in use or not."""
    current = _locked(recording)
    if current.is_purged:
        raise Conflict("This recording has been purged.", "purged")
    values = dict(changes)
    if "tags" in values:
        values["tags"] = unique_tags(values["tags"])
    values = {name: value for name, value in values.items() if getattr(current, name) != value}
    if not values:
        return
    before = after = None
    if "dataset" in values:
        access.require_manager(actor, values["dataset"].id)
        if values["dataset"].recordings.filter(checksum=current.checksum).exclude(checksum=""):
            raise Conflict("That dataset already holds this recording.", "duplicate")
        before, after = {"dataset": current.dataset_id}, {"dataset": values["dataset"].id}
    Recording.objects.filter(id=current.id).update(**values)
    record(
        actor,
        "recording.changed",
        current.id,
        None,
        before,
        {"fields": sorted(values), **(after or {})},
    )


@transaction.atomic
def tag(actor: User, recordings: QuerySet[Recording], tags: Sequence[str], *, remove: bool) -> int:
    """Add tags to many recordings, or remove them; returns how many changed."""
    named, changed = set(unique_tags(tags)), []
    for recording in recordings.select_for_update(no_key=True, of=["self"]).order_by("id"):
        present = set(recording.tags)
        wanted = present - named if remove else present | named
        if wanted != present:
            recording.tags = unique_tags(wanted)
            changed.append(recording)
    save_many(actor, changed, ["tags"])
    return len(changed)


def save_many(actor: User, recordings: list[Recording], fields: list[str]) -> None:
    """Save some fields of rows that the caller has locked."""
    if recordings:
        # An upsert, because `bulk_update` builds a CASE per row and takes seconds for thousands.
        Recording.objects.bulk_create(
            recordings, 1000, update_conflicts=True, update_fields=fields, unique_fields=["id"]
        )
        after = {"fields": fields, "recordings": [recording.id for recording in recordings]}
        record(actor, "recordings.changed", recordings[0].dataset_id, after=after)


@transaction.atomic
def correct_channels(
    actor: User | None,
    recording: Recording,
    corrections: Sequence[Mapping[str, Any]],
    reference: str | None = None,
) -> bool:
    """Apply `{index, electrode, kind, recorded_unit, bad}`, and name the EEG's shared reference.

    Returns whether anything changed. The stored samples never do.
    """
    current = _locked(recording)
    channels = {channel.index: channel for channel in current.channels.all()}
    before = {index: _correctable(channel) for index, channel in channels.items()}
    for correction in corrections:
        if correction["index"] not in channels:
            raise InputError(f"The recording has no channel with index {correction['index']}.")
        _correct(channels[correction["index"]], correction)
    if reference is not None:
        _refer(channels.values(), reference)
    changed = [c for c in channels.values() if _correctable(c) != before[c.index]]
    if not changed:
        return False
    if current.is_purged:
        raise Conflict("This recording has been purged.", "purged")
    if review.in_use(current):
        raise Conflict(
            "A study uses this recording, so its channels can no longer change.", "in_use"
        )
    Channel.objects.bulk_update(changed, _CORRECTABLE)
    record(
        actor,
        "recording.corrected",
        current.id,
        before={channel.index: before[channel.index] for channel in changed},
        after={channel.index: _correctable(channel) for channel in changed},
    )
    return True


def _refer(channels: Iterable[Channel], typed: str) -> None:
    electrode = electrodes.single(typed)
    if typed and not electrode:
        raise InputError(
            f"The reference “{typed}” is not an electrode. Use a name such as Cz or M1, or nothing."
        )
    for channel in channels:
        channel.reference = electrode if channel.kind == "eeg" else ""


def _correctable(channel: Channel) -> dict[str, Any]:
    return {name: getattr(channel, name) for name in _CORRECTABLE}


def _correct(channel: Channel, correction: Mapping[str, Any]) -> None:
    """Naming an electrode makes the channel EEG or ECG, unless its type is changed as well."""
    electrode = electrodes.canonical(typed) if (typed := correction.get("electrode")) else ""
    if electrode is None:
        raise InputError(
            f"{channel.label}: “{typed}” is not an electrode. Use a name such as Fp1, T7 or ECG, "
            "a pair such as F7-T3, or nothing."
        )
    kind = correction.get("kind", channel.kind)
    is_renamed = "electrode" in correction and electrode != channel.electrode
    if is_renamed:
        if electrode and kind == channel.kind:
            kind = "ecg" if electrode == electrodes.ECG else "eeg"
        channel.electrode = electrode
    if kind == "ecg":
        channel.electrode = electrodes.ECG
    elif channel.electrode == electrodes.ECG:
        channel.electrode = ""
    channel.kind = kind
    channel.recorded_unit = units.normalise(correction.get("recorded_unit", channel.recorded_unit))
    channel.bad = correction.get("bad", channel.bad)
    if kind == "eeg" and channel.recorded_unit not in units.MICROVOLTS:
        raise InputError(f"{channel.label}: the unit of an EEG channel must be nV, µV, mV or V.")


@transaction.atomic
def delete(actor: User, recording: Recording) -> None:
    current = _locked(recording)
    if review.in_use(current):
        raise Conflict(
            "A study uses this recording, so it cannot be deleted. If the patient has withdrawn, "
            "purge it.",
            "in_use",
        )
    record(actor, "recording.deleted", current.id, before={"dataset": current.dataset_id})
    current.delete()
