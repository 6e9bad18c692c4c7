"""Storing recordings, from files or from arrays."""

import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from analysis.errors import InputError
from analysis.readers.archives import Scratch
from analysis.readers.checking import finish
from analysis.readers.finding import Batch, Candidate, entries_on_disk
from analysis.readers.options import Options
from analysis.readers.source import Block, Note, Signal, Source, listed
from analysis.readers.survey import Survey
from analysis.readers.uniform import Run, uniform_source
from annotation.accounts.models import User
from annotation.audit.log import record
from annotation.recordings import samples
from annotation.recordings.models import Annotation, Channel, Dataset, Recording

_MESSAGES_SHOWN = 5

Progress = Callable[[float], None]


@dataclass
class Outcome:
    """What became of a batch. `duplicates` pairs a file's name with the recording it already is."""

    recordings: list[Recording] = field(default_factory=list)
    duplicates: list[tuple[str, Recording]] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def duplicate_messages(self) -> list[str]:
        return [
            f"{name}: It is already in the dataset, as {earlier.name}, and was not imported again."
            for name, earlier in self.duplicates
        ]


def summary(messages: Sequence[str]) -> str:
    """Several files' messages as one."""
    rest = len(messages) - _MESSAGES_SHOWN
    return " ".join(messages[:_MESSAGES_SHOWN]) + (f" And {rest:,} more." if rest > 0 else "")


def import_paths(
    paths: Iterable[Path],
    dataset: Dataset,
    actor: User | None = None,
    options: Options | None = None,
    again: bool = False,
) -> Outcome:
    """Import files, zips and folders from this machine's disk."""
    with tempfile.TemporaryDirectory(prefix="eegpanel-") as folder:
        batch = Batch(entries_on_disk(paths), Scratch(Path(folder)), options)
        return import_batch(batch, dataset, actor, again=again)


def import_batch(
    batch: Batch,
    dataset: Dataset,
    actor: User | None,
    first_id: uuid.UUID | None = None,
    progress: Progress = lambda fraction: None,
    again: bool = False,
) -> Outcome:
    """Import each recording whole or not at all. A bad one does not hold up the others.

    With `again`, files that the dataset already holds give a second recording beside the first.
    """
    outcome = Outcome()
    earlier = dataset.recordings.filter(state=Recording.State.READY, created_at__lt=timezone.now())
    done = 0
    unapplied: dict[str, None] = {}

    def report(fraction: float) -> None:
        progress((done + fraction) / len(batch))

    for candidate in batch.candidates():
        report(0.0)
        recording_id = None if outcome.recordings else first_id
        try:
            recording, is_new, sidecars = _import(
                batch, candidate, dataset, actor, recording_id, report, earlier if again else None
            )
        except InputError as error:
            outcome.refused.append(str(error))
        else:
            if is_new:
                outcome.recordings.append(recording)
            else:
                outcome.duplicates.append((candidate.name, recording))
                unapplied.update(dict.fromkeys(sidecars))
        done += 1
    errors, outcome.ignored = batch.leftovers()
    outcome.refused += errors
    outcome.notices = batch.notices
    if unapplied:
        outcome.notices.append(
            "Recordings that were already in the dataset stay as they are, so nothing was added "
            f"to them from {listed(list(unapplied), 12)}. To use these files, tick “Import again” "
            "under Options, or give --again."
        )
    return outcome


@transaction.atomic
def _import(
    batch: Batch,
    candidate: Candidate,
    dataset: Dataset,
    actor: User | None,
    recording_id: uuid.UUID | None,
    progress: Progress,
    repeatable: QuerySet[Recording] | None,
) -> tuple[Recording, bool, list[str]]:
    """The recording, whether it is new, and its sidecars. `repeatable` ones may come again."""
    with batch.open(candidate) as (source, files):
        sidecars = [entry.base_name for entry in files.sidecars]
        checksum = files.checksum()
        first = None if repeatable is None else repeatable.filter(checksum=checksum).first()
        if first:
            # From now on it is the new recording that these files stand for.
            dataset.recordings.filter(id=first.id).update(checksum="", upload_checksum="")
        try:
            recording = _store(source, candidate.name, dataset, recording_id, checksum, progress)
        except IntegrityError:
            return dataset.recordings.get(checksum=checksum), False, sidecars
    alike = dataset.recordings.filter(name=recording.name, fingerprint=recording.fingerprint)
    if first := first or alike.exclude(id=recording.id).order_by("created_at").last():
        _take_labels(recording, first)
    record(actor, "recording.imported", recording.id, after={"dataset": dataset.id})
    return recording, True, sidecars


def _take_labels(recording: Recording, first: Recording) -> None:
    """A second import keeps the patient code above all, or a purge would leave it behind."""
    recording.patient_code = first.patient_code or recording.patient_code
    recording.stratum = first.stratum or recording.stratum
    recording.tags = first.tags
    recording.save(update_fields=["patient_code", "stratum", "tags"])


def store_signals(
    name: str,
    labels: Sequence[str],
    rate_hz: float,
    signals_uv: np.ndarray,
    dataset: Dataset,
    annotations: Iterable[Sequence] = (),
) -> Recording:
    """Store channels × samples as float32.

    An annotation is `(onset_s, duration_s, text)`, with a dict of further columns if wanted.
    """
    data = np.asarray(signals_uv, np.float32)
    signals = [Signal(label, float(rate_hz), "uV", "f4") for label in labels]
    runs = [Run(0, 0, data.shape[1])]
    source = uniform_source("Arrays", signals, runs, lambda start, stop: data[:, start:stop])
    source.notes = [
        Note(float(onset_s), float(duration_s), text, "events" if extra else "file", dict(*extra))
        for onset_s, duration_s, text, *extra in annotations
    ]
    finish(source)
    return _store(source, name, dataset)


@transaction.atomic
def _store(
    source: Source,
    name: str,
    dataset: Dataset,
    recording_id: uuid.UUID | None = None,
    checksum: str = "",
    progress: Progress = lambda fraction: None,
) -> Recording:
    """Store a source whole or not at all, holding one block in memory at a time."""
    recording = Recording.objects.create(
        id=recording_id or uuid.uuid4(),
        dataset=dataset,
        name=name[-255:],
        format=source.format,
        duration_s=source.duration_s,
        gaps=source.gaps,
        epoch_samples=source.epoch_samples,
        epoch_start_s=source.epoch_start_s,
        checksum=checksum,
        patient_code=source.patient_code,
        stratum=source.stratum,
    )
    survey = Survey(source)

    def blocks() -> Iterator[Block]:
        for number, block in enumerate(survey.blocks()):
            if number % 64 == 63:
                progress(block.start_s / source.duration_s)
            yield block

    samples.write(recording, [signal.sample_type for signal in source.signals], blocks())
    Channel.objects.bulk_create(
        Channel(recording=recording, index=index, **vars(signal), **extent._asdict())
        for index, (signal, extent) in enumerate(zip(source.signals, survey.extents(), strict=True))
    )
    notes = survey.notes()
    for start in range(0, len(notes), 2000):
        Annotation.objects.bulk_create(
            Annotation(recording=recording, index=index, **vars(note))
            for index, note in enumerate(notes[start : start + 2000], start)
        )
    recording.fingerprint = survey.fingerprint()
    recording.import_warnings = survey.warnings()
    recording.joins_s = survey.joins_s()
    recording.save(update_fields=["fingerprint", "import_warnings", "joins_s"])
    return recording
