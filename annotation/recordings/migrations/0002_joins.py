from typing import Any

from django.db import migrations, models
from django.db.models import Max, Q

from analysis.readers.joins import find_joins
from analysis.readers.source import Note

_MAY_BE_A_JOIN = r"boundary|edge|-99|bad_acq_skip|new\s+segment|dc\s+correction"


def find_stored_joins(apps: Any, schema_editor: Any) -> None:
    """Recordings that are already stored have their joins among their annotations."""
    recordings = apps.get_model("recordings", "Recording").objects
    marks = apps.get_model("recordings", "Annotation").objects.filter(
        Q(text__iregex=_MAY_BE_A_JOIN) | Q(extra__value__iregex=_MAY_BE_A_JOIN)
    )
    marked = recordings.filter(id__in=marks.values("recording"))
    for recording in marked.annotate(rate_hz=Max("channels__rate_hz")):
        rows = marks.filter(recording=recording).values_list(
            "onset_s", "duration_s", "text", "source", "extra"
        )
        notes = [Note(*row) for row in rows]
        joins_s = find_joins(notes, recording.rate_hz, recording.duration_s, recording.gaps)
        recordings.filter(id=recording.id).update(joins_s=joins_s)


class Migration(migrations.Migration):
    dependencies = (("recordings", "0001_initial"),)

    operations = (
        migrations.AddField(
            model_name="recording",
            name="joins_s",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.RunPython(find_stored_joins, migrations.RunPython.noop),
    )
