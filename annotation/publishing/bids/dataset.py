"""The job that writes a study's BIDS dataset into the database."""

import tempfile
import zipfile
from typing import IO, Any
from uuid import UUID

from django.db.models import Q
from django.urls import reverse

from analysis.errors import InputError
from annotation.erp.models import KIND as ERP
from annotation.jobs.run import Run
from annotation.publishing.bids import archives, erp_files, sidecars, spike_files
from annotation.publishing.models import Archive
from annotation.recordings.models import Recording
from annotation.studies.models import Study

CHUNK_BYTES = 4_000_000


def export_bids(run: Run) -> dict[str, Any]:
    study = Study.objects.get(pk=str(run.job.scope))
    recordings, inputs_hash = _recordings(study), archives.inputs_hash(study)
    files = erp_files.files if study.kind == ERP else spike_files.files
    with tempfile.TemporaryFile() as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for path, content in files(study, run.progress):
                _write(archive, path, content)
        stored = _store(study, recordings, inputs_hash, file)
    return {"url": reverse("api-bids", args=[study.pk]), "size": stored.size}


def _recordings(study: Study) -> set[UUID]:
    """Those that the dataset can hold, as it is begun."""
    in_study = Q(segments__study=study) | Q(subjects__study=study)
    in_study |= Q(further_uses__subject__study=study)
    ready = Recording.objects.filter(in_study, state=Recording.State.READY)
    return set(ready.values_list("pk", flat=True))


def _write(archive: zipfile.ZipFile, path: str, content: sidecars.Content) -> None:
    if isinstance(content, str | bytes):
        archive.writestr(path, content)
        return
    with archive.open(path, "w", force_zip64=True) as member:
        for piece in content:
            member.write(piece)


def _store(study: Study, recordings: set[UUID], inputs_hash: str, file: IO[bytes]) -> Archive:
    # The lock makes a purge either come first, and be seen here, or wait and delete this archive.
    used = Recording.objects.filter(pk__in=recordings)
    states = used.select_for_update(no_key=True).order_by("pk").values_list("state", flat=True)
    if Recording.State.PURGED in list(states):
        raise InputError("A recording was purged while the dataset was made. Make it again.")
    Archive.objects.filter(study=study).delete()
    archive = Archive.objects.create(study=study, size=file.tell(), inputs_hash=inputs_hash)
    file.seek(0)
    while chunk := file.read(CHUNK_BYTES):
        archive.chunks.create(data=chunk)
    return archive
