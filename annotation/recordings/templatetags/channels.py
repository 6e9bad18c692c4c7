"""What the table of a recording's channels shows beyond each channel's own fields."""

from typing import Any

from django import template

from analysis import electrodes
from annotation.recordings.models import Recording
from annotation.recordings.same_labels import with_same_labels

register = template.Library()


@register.simple_tag
def channel_facts(recording: Recording) -> dict[str, Any]:
    channels = list(recording.channels.all())
    spelling = electrodes.Spelling(channels)
    reference = next((channel.reference for channel in channels if channel.reference), "")
    return {
        "spelling": spelling,
        "reference": reference,
        "is_reference_zero": bool(electrodes.zero_electrode(channels)),
        "others": with_same_labels(recording).exclude(pk=recording.pk).count(),
    }


@register.filter
def spelled(electrode: str, spelling: electrodes.Spelling) -> str:
    return spelling.of(electrode)
