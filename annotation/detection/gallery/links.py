"""Where in the reader a detection opens."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from annotation.detection.models import Detection, DetectionSet
from annotation.detection.sources import segment_finder
from annotation.recordings.access import visible_recordings
from annotation.studies.segments import study_segments


def reader_links(user: Any, found: DetectionSet) -> Callable[[Detection], str | None]:
    """In the whole recording if the user may read it, and otherwise in the study's segment."""
    segments = list(study_segments(found.study)) if found.study else []
    recordings = [found.recording_id] if found.recording_id else [s.recording_id for s in segments]
    readable = set(visible_recordings(user).filter(pk__in=recordings).values_list("pk", flat=True))
    find = segment_finder(segments)

    def link(detection: Detection) -> str | None:
        query = {"at": f"{detection.peak_s:.3f}", "channel": detection.channel}
        if detection.recording_id in readable:
            query |= {"set": str(found.pk), "rank": str(detection.rank)}
            return f"{reverse('recording-read', args=[detection.recording_id])}?{urlencode(query)}"
        for segment in find(detection.recording_id, detection.peak_s):
            query |= {"segment": str(segment.pk), "at": f"{detection.peak_s - segment.start_s:.3f}"}
            return f"{reverse('study-read', args=[found.study_id])}?{urlencode(query)}"
        return None

    return link
