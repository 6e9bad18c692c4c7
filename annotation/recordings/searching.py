"""The search and filters that the page and the API share."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Func, Q, QuerySet, TextField

from annotation.recordings import access, review

# A recording's tags as one text, with a line break before and after each.
_TAG_LINES = Func(
    "tags",
    template="(chr(10) || array_to_string(%(expressions)s, chr(10)) || chr(10))",
    output_field=TextField(),
)


def search(user: Any, filters: Mapping[str, Any]) -> QuerySet[Any]:
    """The user's recordings that pass every filter, with `in_use` on each.

    Each word of `q` must be in the name, patient code, stratum or a tag.
    """
    recordings = access.visible_recordings(user, purged=filters.get("purged", False))
    recordings = recordings.alias(tag_lines=_TAG_LINES)
    for word in filters.get("q", "").split()[:10]:
        recordings = recordings.filter(
            Q(name__icontains=word)
            | Q(patient_code__icontains=word)
            | Q(stratum__icontains=word)
            | Q(tag_lines__icontains=word)
        )
    for name in ("dataset", "stratum"):
        if filters.get(name):
            recordings = recordings.filter(**{name: filters[name]})
    if filters.get("patient_code"):
        recordings = recordings.filter(patient_code__iexact=filters["patient_code"])
    if filters.get("tag"):
        recordings = recordings.filter(tag_lines__icontains=f"\n{filters['tag']}\n")
    return review.with_use(recordings).select_related("dataset")
