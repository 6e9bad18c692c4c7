"""Which of a study's recordings are of one patient."""

from uuid import UUID

from analysis.caseless import fold
from annotation.studies.models import Study


def subjects_in(study: Study) -> dict[UUID, str]:
    """A pseudonym for each recording's patient. A recording with no patient code is its own."""
    first: dict[object, str] = {}
    rows = study.segments.values_list("recording", "recording__patient_code", "position")
    return {
        recording: first.setdefault(fold(code) or recording, f"sub-{position:03d}")
        for recording, code, position in rows
    }
