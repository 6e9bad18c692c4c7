"""Uploads wait in PostgreSQL, so that any worker can import them, and are deleted either way."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q

from analysis.errors import InputError
from analysis.readers.archives import Scratch, is_clutter
from analysis.readers.files import Entry, combined_checksum
from analysis.readers.finding import Batch
from analysis.readers.options import Options
from annotation.accounts.models import User
from annotation.jobs.models import Job
from annotation.jobs.queue import enqueue
from annotation.jobs.run import Run
from annotation.recordings import binary, importing, review
from annotation.recordings.models import Dataset, Recording, Upload, UploadChunk
from annotation.recordings.receiving import ReceivedFile

_CHUNK_BYTES = 2**20
_FETCHING_SHARE = 0.2  # of the job's progress
_GONE = "The uploaded files are no longer there. Upload them again."


@transaction.atomic
def stage(
    files: Sequence[ReceivedFile], dataset: Dataset, owner: User, options: Options, again: bool
) -> tuple[UUID, Job]:
    """Store the files and queue their import.

    Returns the id that the first recording will have, or has if these files came before.
    """
    upload = Upload.objects.create(
        dataset=dataset,
        owner=owner,
        files=[{"name": file.path, "size": file.size, "sha256": file.sha256} for file in files],
    )
    rows = ((upload.id, index, chunk) for index, chunk in enumerate(_chunks(files)))
    binary.copy(UploadChunk, {"upload_id": "uuid", "index": "int4", "data": "bytea"}, rows)
    checksum = _checksum(upload, options)
    earlier = dataset.recordings.filter(Q(checksum=checksum) | Q(upload_checksum=checksum)).first()
    promised = earlier.id if earlier and not again else upload.id
    params = {"upload": upload.id, "id": promised, "options": asdict(options), "again": again}
    return promised, enqueue("import", params, owner, dataset.id)


def _chunks(files: Sequence[ReceivedFile]) -> Iterator[bytes]:
    """No chunk holds bytes of two files."""
    for file in files:
        size = file.size or 0
        file.seek(file.offset)
        for done in range(0, size, _CHUNK_BYTES):
            yield file.read(min(_CHUNK_BYTES, size - done))


def _checksum(upload: Upload, options: Options) -> str:
    return combined_checksum((file["sha256"] for file in upload.files), asdict(options))


def import_upload(run: Run) -> dict[str, Any]:
    """The job. It ends as done only if the id that `stage` promised is a recording."""
    upload = Upload.objects.filter(id=run.params["upload"]).first()
    if upload is None:
        raise InputError(_GONE)

    def report(fraction: float) -> None:
        run.progress(_FETCHING_SHARE + (1 - _FETCHING_SHARE) * fraction, "Importing…")

    options, again = Options(**run.params.get("options", {})), run.params.get("again", False)
    with tempfile.TemporaryDirectory(prefix="eegpanel-upload-") as folder:
        scratch = Scratch(Path(folder))
        batch = Batch(_fetch(upload, scratch, run), scratch, options)
        outcome = importing.import_batch(
            batch, upload.dataset, upload.owner, upload.id, report, again
        )
    Recording.objects.filter(id=upload.id).update(upload_checksum=_checksum(upload, options))
    if not Recording.objects.filter(id=run.params["id"]).exists():
        causes = importing.summary(outcome.refused + outcome.duplicate_messages())
        raise InputError(" ".join([causes, *outcome.notices]))
    upload.delete()
    return {
        "recordings": [
            {"id": recording.id, "warnings": review.warnings(recording)}
            for recording in outcome.recordings
        ],
        "duplicates": [earlier.id for _, earlier in outcome.duplicates],
        "refused": outcome.refused,
        "ignored": len(outcome.ignored),
        "ignored_files": outcome.ignored,
        "notices": outcome.notices,
    }


def _fetch(upload: Upload, scratch: Scratch, run: Run) -> list[Entry]:
    total = sum(file["size"] for file in upload.files)
    scratch.reserve(total, "The upload holds", counts=False)
    query = f"SELECT data FROM {UploadChunk._meta.db_table} WHERE upload_id = %s ORDER BY index"
    entries, fetched = [], 0
    with binary.streamed(query, [upload.id]) as chunks:
        for file in upload.files:
            entry = scratch.place(file["name"])._replace(sha256=file["sha256"])
            with entry.path.open("wb") as target:
                while target.tell() < file["size"]:
                    run.progress(_FETCHING_SHARE * fetched / total, "Reading the upload…")
                    if (chunk := next(chunks, None)) is None:
                        raise InputError(_GONE)
                    fetched += target.write(chunk)
            if len(upload.files) == 1 or not is_clutter(entry.name):
                entries.append(entry)
    return entries


def discard(job: Job) -> None:
    """After a failed or cancelled import, leave nothing of the files."""
    Upload.objects.filter(id=job.params["upload"]).delete()
