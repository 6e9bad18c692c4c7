"""Which covariates may be published, since a table of subjects often holds who they are."""

import re
from collections.abc import Sequence

Value = float | str

_PERSONAL = re.compile(
    r"name|birth|initials|mail|phone|address|postcode|timestamp|comment"
    r"|\b(born|dob|date|datetime|mrn|ssn|zip|file|path|notes?)\b"
    r"|^(participant|subject|patient|person|experimenter|operator|technician)$"
)
_NUMBERING = re.compile(r"\b(id|code|nr|no|number)\b")
_DESCRIPTIVE = re.compile(r"\b(sex|gender|hand|handedness|group)\b")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")
_LONG_NUMBER = 10_000  # which a date is, as a spreadsheet counts it


def describes_subjects(name: str, values: Sequence[Value]) -> bool:
    """Whether a covariate, given with one value per subject, describes and does not identify.

    It must not be named like an identifier, nor hold dates or long whole numbers. Text must put
    the subjects into groups, or be named for one.
    """
    numbers = [value for value in values if not isinstance(value, str)]
    if _is_personal(name, values) or _NUMBERING.search(_words(name)):
        return False
    if any(number >= _LONG_NUMBER and not number % 1 for number in numbers):
        return False
    are_groups = 2 * len(set(values)) <= len(values)
    return len(numbers) == len(values) or are_groups or bool(_DESCRIPTIVE.search(_words(name)))


def describes_trials(name: str, by_subject: Sequence[Sequence[Value]]) -> bool:
    """The same for a trial covariate. One that never changes within a subject is about them."""
    if all(len(set(values)) == 1 for values in by_subject):
        return describes_subjects(name, [values[0] for values in by_subject])
    return not _is_personal(name, [value for values in by_subject for value in values])


def _is_personal(name: str, values: Sequence[Value]) -> bool:
    has_dates = any(isinstance(value, str) and _DATE.search(value) for value in values)
    return has_dates or bool(_PERSONAL.search(_words(name)))


def _words(name: str) -> str:
    """With "patientID" and "patient_id" as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).casefold().strip()
