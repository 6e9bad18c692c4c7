"""What members, recordings and patients are called outside the study."""

from uuid import UUID

from django.utils.text import slugify

from analysis.caseless import fold
from annotation.studies.models import Study


def names_in(study: Study, *, real: bool) -> dict[UUID, str]:
    """A name for each member and each segment's recording, by id: a pseudonym unless `real`.

    Recordings are numbered by their first segment, so that purging one renames no other.
    """
    names = dict(study.members.values_list("pk", "user__username" if real else "pseudonym"))
    for recording, name, position in study.segments.values_list(
        "recording", "recording__name", "position"
    ):
        names.setdefault(recording, name if real else f"recording-{position}")
    return names


def subjects_in(study: Study) -> dict[UUID, str]:
    """Each recording's BIDS subject. Recordings with one patient code share it."""
    first: dict[object, str] = {}
    rows = study.segments.values_list("recording", "recording__patient_code", "position")
    return {
        recording: first.setdefault(fold(code) or recording, f"sub-{position:03d}")
        for recording, code, position in rows
    }


def file_name(study: Study, ending: str) -> str:
    return f"{slugify(study.name)[:60] or 'study'}-{ending}"
