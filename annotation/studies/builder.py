"""Ways to choose many segments at once. Each returns cuts, and warnings for the manager."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import QuerySet

from analysis.errors import InputError
from analysis.tables.reading import read_table
from annotation.recordings.models import Annotation, Recording
from annotation.recordings.naming import ByName
from annotation.studies.models import Study
from annotation.studies.segments import MAX_SEGMENTS, MIN_DURATION_S, TOLERANCE_S, Cut, joins_within

Stretch = tuple[float, float]
Built = tuple[list[Cut], list[str]]


def whole(study: Study, recordings: Iterable[Recording]) -> Built:
    """All that is recorded and not yet in the study; a gap or a join ends a segment."""
    used = _used(study)
    free = [
        Cut(recording, start_s, stop_s - start_s)
        for recording in recordings
        for start_s, stop_s in _free(recording, used[recording.pk])
        if stop_s - start_s > TOLERANCE_S
    ]
    cuts = [cut for cut in free if cut.duration_s >= MIN_DURATION_S]
    short = len(free) - len(cuts)
    warning = f"Stretches shorter than {MIN_DURATION_S} s were left out: {short:,} in all."
    return cuts, [warning] if short else []


def from_table(recordings: Iterable[Recording], content: bytes, file_name: str) -> Built:
    """One segment a row: recording (name or id), start_s, and duration_s or stop_s."""
    by_name = ByName(recordings, "you have")
    table = read_table(content, file_name, expect=["recording", "start_s", "duration_s"])
    names = table.column("recording", "file", "name")
    starts = table.column("start_s", "start", "onset_s", "onset")
    stops = table.optional_column("stop_s", "stop", "end_s", "end")
    lengths = stops if stops is not None else table.column("duration_s", "duration", "length")
    cuts = []
    for row in table.rows:
        recording = by_name.find(row, names)
        start_s = row.seconds(starts)
        duration_s = row.seconds(lengths) - (0 if stops is None else start_s)
        cuts.append(Cut(recording, start_s, duration_s))
        if problem := cuts[-1].problem():
            raise row.error(starts, problem)
    return cuts, list(table.warnings)


def around_annotations(
    study: Study, recordings: QuerySet[Recording], text: str, duration_s: float
) -> Built:
    """A segment for each annotation that contains ``text``, unless one already shows it.

    The annotation falls at a random place in the middle three fifths of its segment, as far as
    the recording allows: were it always in the centre, scorers would learn where to look.
    """
    notes = Annotation.objects.filter(recording__in=recordings, text__icontains=text)
    notes = notes.select_related("recording").order_by("recording__name", "recording", "onset_s")
    draw, used, cuts, skipped = random.Random(study.seed), _used(study), [], 0
    for note in notes[: MAX_SEGMENTS + 1]:
        taken = used[note.recording_id]
        for start_s, stop_s in _free(note.recording, taken):
            if start_s <= note.onset_s < stop_s and stop_s - start_s >= duration_s - TOLERANCE_S:
                wanted_s = round(note.onset_s - draw.uniform(0.2, 0.8) * duration_s, 1)
                first_s = max(start_s, min(wanted_s, stop_s - duration_s))
                cuts.append(Cut(note.recording, first_s, duration_s))
                taken.append((first_s, first_s + duration_s))
                break
        else:
            skipped += 1
    if not cuts and not skipped:
        raise InputError(f"No annotation of these recordings contains {text!r}.")
    warning = f"{skipped} of the annotations are in a segment already, or have no room for one."
    return cuts, [warning] if skipped else []


def at_random(
    study: Study, recordings: Iterable[Recording], count: int, duration_s: float
) -> Built:
    """``count`` segments from each stratum, spread evenly over its recordings, none overlapping."""
    strata: dict[str, list[Recording]] = defaultdict(list)
    for recording in recordings:
        strata[recording.stratum].append(recording)
    if count * len(strata) > MAX_SEGMENTS:
        raise InputError(f"A study holds at most {MAX_SEGMENTS:,} segments.")
    draw, used, cuts = random.Random(study.seed), _used(study), []
    for stratum, members in sorted(strata.items()):
        draw.shuffle(members)
        slots = {one: _slots(_free(one, used[one.pk]), duration_s, count, draw) for one in members}
        turns = [
            Cut(recording, slots[recording][turn], duration_s)
            for turn in range(max(map(len, slots.values())))
            for recording in members
            if turn < len(slots[recording])
        ]
        if len(turns) < count:
            group = f"The stratum {stratum!r} has" if stratum else "Recordings with no stratum have"
            raise InputError(
                f"{group} room for {len(turns)} segments of {duration_s:g} s, not {count}. "
                "Ask for fewer or shorter ones, or choose the recordings by dataset or tag."
            )
        cuts += turns[:count]
    unsorted = "" in strata and len(strata) > 1
    return cuts, ["Recordings with no stratum were drawn from as one stratum."] if unsorted else []


def _slots(free: list[Stretch], duration_s: float, most: int, draw: random.Random) -> list[float]:
    """Up to ``most`` random starts, from a tiling of each free stretch at a random offset."""
    starts: list[float] = []
    for start_s, stop_s in free:
        tiles = math.floor((stop_s - start_s + TOLERANCE_S) / duration_s)
        offset_s = math.floor(draw.random() * max(0.0, stop_s - start_s - tiles * duration_s))
        starts += [start_s + offset_s + tile * duration_s for tile in range(tiles)]
    return draw.sample(starts, min(most, len(starts)))


def _used(study: Study) -> dict[object, list[Stretch]]:
    used: dict[object, list[Stretch]] = defaultdict(list)
    for segment in study.segments.all():
        used[segment.recording_id].append((segment.start_s, segment.start_s + segment.duration_s))
    return used


def _free(recording: Recording, used: Sequence[Stretch]) -> list[Stretch]:
    """What is left of a recording without its gaps and the used stretches, split at its joins."""
    gaps = [(gap["onset_s"], gap["onset_s"] + gap["duration_s"]) for gap in recording.gaps]
    ends_s = [*joins_within(recording, 0.0, recording.duration_s), recording.duration_s]
    free, at_s = [], 0.0
    for start_s, stop_s in sorted([*gaps, *used, *((end_s, end_s) for end_s in ends_s)]):
        if start_s > at_s:
            free.append((at_s, start_s))
        at_s = max(at_s, stop_s)
    return free
