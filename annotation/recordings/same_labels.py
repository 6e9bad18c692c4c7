"""One correction for all of a dataset's recordings that have the same channel labels."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.contrib.postgres.aggregates import ArrayAgg
from django.db import transaction
from django.db.models import QuerySet

from analysis.errors import InputError
from analysis.readers.source import listed
from annotation.accounts.models import User
from annotation.core.errors import Conflict
from annotation.recordings import editing
from annotation.recordings.models import Recording


@dataclass
class Outcome:
    """The recordings that changed, those that were right already, and those that studies use."""

    changed: list[Recording] = field(default_factory=list)
    unchanged: list[Recording] = field(default_factory=list)
    in_use: list[Recording] = field(default_factory=list)

    @property
    def summary(self) -> str:
        count = len(self.changed)
        sentences = [f"{count:,} recording{' was' if count == 1 else 's were'} corrected."]
        if self.unchanged:
            sentences.append(f"{len(self.unchanged):,} needed no change.")
        if self.in_use:
            names = listed([recording.name for recording in self.in_use])
            sentences.append(f"Not changed, because a study uses them: {names}.")
        return " ".join(sentences)


def with_same_labels(recording: Recording) -> QuerySet[Recording]:
    """The recording and those of its dataset with the same labels, in whatever order."""
    ready = Recording.objects.filter(dataset=recording.dataset_id, state=Recording.State.READY)
    labelled = ready.annotate(labels=ArrayAgg("channels__label", order_by="channels__label"))
    own = list(recording.channels.order_by("label").values_list("label", flat=True))
    return labelled.filter(labels=own)


@transaction.atomic
def correct_all(
    actor: User,
    recording: Recording,
    corrections: Sequence[Mapping[str, Any]],
    reference: str | None,
) -> Outcome:
    """Apply corrections, which index `recording`'s channels, to the channels with those labels.

    If any recording cannot take them, none changes.
    """
    own = {index: key for key, index in _indices(recording).items()}
    if missing := [one["index"] for one in corrections if one["index"] not in own]:
        raise InputError(f"The recording has no channel with index {missing[0]}.")
    outcome = Outcome()
    for other in with_same_labels(recording).order_by("id").prefetch_related("channels"):
        indices = _indices(other)
        moved = [{**one, "index": indices[own[one["index"]]]} for one in corrections]
        try:
            has_changed = editing.correct_channels(actor, other, moved, reference)
        except InputError as error:
            raise InputError(f"{other.name}: {error} No recording was changed.") from error
        except Conflict as conflict:
            if conflict.get_codes() != "in_use":
                raise
            outcome.in_use.append(other)
        else:
            (outcome.changed if has_changed else outcome.unchanged).append(other)
    return outcome


def _indices(recording: Recording) -> dict[tuple[str, int], int]:
    """Each channel's index, by its label and by how many channels before it have that label."""
    by_label = defaultdict(list)
    for channel in recording.channels.all():
        by_label[channel.label].append(channel.index)
    return {
        (label, earlier): index
        for label, indices in by_label.items()
        for earlier, index in enumerate(indices)
    }
