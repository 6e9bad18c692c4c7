"""Which covariates may be published, since a table of subjects often holds who they are."""

import re
from collections.abc import Collection, Sequence

Value = float | str

_IDENTIFYING = re.compile(
    r"name|birth|born|initials|e?mail|phone|address|postcode|timestamp|comment"
    r"|(?<![a-z])(dob|date|time ?of|id|code|nr|no|number|mrn|ssn|zip|file|path|notes?)(?![a-z])"
)
_DESCRIPTIVE = re.compile(r"(?<![a-z])(sex|gender|hand|handedness|group)(?![a-z])")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")
_LONG_NUMBER = 100_000


def _words(name: str) -> str:
    """With "patientID" as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()


def describes_subjects(name: str, values: Sequence[Value]) -> bool:
    """Whether a covariate, given with one value per subject, describes and does not identify.

    It must not be named like an identifier, nor hold dates or long whole numbers. Text must put
    the subjects into groups, or be named for one.
    """
    if _identifies(name, values):
        return False
    is_text = any(isinstance(value, str) for value in values)
    are_groups = 2 * len(set(values)) <= len(values)
    return not is_text or are_groups or bool(_DESCRIPTIVE.search(_words(name)))


def describes_trials(name: str, by_subject: Sequence[Sequence[Value]]) -> bool:
    """The same for a trial covariate. One that never changes within a subject is about them."""
    if all(len(set(values)) == 1 for values in by_subject):
        return describes_subjects(name, [values[0] for values in by_subject])
    return not _identifies(name, [value for values in by_subject for value in values])


def _identifies(name: str, values: Collection[Value]) -> bool:
    return bool(_IDENTIFYING.search(_words(name))) or any(
        _DATE.search(value) if isinstance(value, str) else value >= _LONG_NUMBER and not value % 1
        for value in values
    )
