"""Erasing a withdrawn patient's data, on purpose, even from under a study."""

from pathlib import PurePosixPath

from django.db import transaction
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from analysis.errors import InputError
from annotation.accounts.models import User
from annotation.audit.log import record
from annotation.jobs.models import Job
from annotation.recordings import access, signals
from annotation.recordings.models import Recording


@transaction.atomic
def purge(actor: User, chosen: QuerySet[Recording]) -> dict[str, int]:
    """Erase samples, annotations and names. Each row stays, so that opinions on it keep.

    Returns how many were `purged`, and how many that the actor can see remain `elsewhere` with the
    same patient code or the same samples.
    """
    recordings = list(chosen.filter(state=Recording.State.READY).select_for_update().order_by("id"))
    if not recordings:
        raise InputError("No recording in this dataset matches, so nothing was purged.")
    codes = {recording.patient_code for recording in recordings} - {""}
    fingerprints = {recording.fingerprint for recording in recordings} - {""}
    for recording in recordings:
        _forget_imports(recording)
        _erase(recording)
        record(actor, "recording.purged", recording.id, before={"dataset": recording.dataset_id})
    signals.purged.send(Recording, recordings=recordings, actor=actor)
    alike = Q(fingerprint__in=fingerprints)
    for code in codes:
        alike |= Q(patient_code__iexact=code)
    return {
        "purged": len(recordings),
        "elsewhere": access.visible_recordings(actor).filter(alike).count(),
    }


def _erase(recording: Recording) -> None:
    recording.blocks.all().delete()
    recording.annotations.all().delete()
    recording.channels.update(low=None, high=None, span=None)
    recording.state = Recording.State.PURGED
    recording.name = f"Purged recording {recording.id.hex[:8]}"
    recording.patient_code = recording.fingerprint = ""
    recording.checksum = recording.upload_checksum = ""
    recording.tags, recording.import_warnings = [], []
    recording.save()


def _forget_imports(recording: Recording) -> None:
    """The messages of its import, and of earlier attempts that failed, name its files."""
    stem = PurePosixPath(recording.name).stem
    jobs = Job.objects.filter(kind="import").annotate(text=Cast("result", TextField()))
    named = Q(scope=recording.dataset_id) & (Q(error__icontains=stem) | Q(text__icontains=stem))
    for job in jobs.filter(named | Q(text__contains=str(recording.id))):
        if job.error:
            job.error = "The message was erased when a recording was purged."
        if job.result:
            kept = [{"id": row["id"], "warnings": []} for row in job.result["recordings"]]
            job.result |= {"recordings": kept, "refused": [], "ignored_files": [], "notices": []}
        job.save(update_fields=["error", "result"])
