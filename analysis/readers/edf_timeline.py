"""The annotation signals of EDF+: when each data record starts, and what was noted."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.code_pages import Decoder
from analysis.readers.source import Note

_SECONDS = rb"(?:\d{1,20}(?:[.,]\d{0,30})?|\.\d{1,30})(?:[eE][+-]?\d{1,2})?"
_TIMING = re.compile(rb"\s*([+-]?%b)\s*(?:\x15\s*([+-]?%b)?\s*)?" % (_SECONDS, _SECONDS))


class Stretch(NamedTuple):
    """Data records that follow one another without a gap."""

    first_record: int
    records: int
    onset_s: float


@dataclass
class Timeline:
    """`origin_s` is the first record's time stamp, from which the notes' times count."""

    stretches: list[Stretch]
    notes: list[Note] = field(default_factory=list)
    gaps: list[dict[str, float]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    origin_s: float = 0.0


class _List(NamedTuple):
    """A time-stamped annotation list. A record's first has an empty text, and dates the record."""

    onset_s: float
    duration_s: float
    texts: list[bytes]


def read_timeline(
    annotation_bytes: Iterable[list[bytes]],
    records: int,
    record_s: float,
    rate_hz: float,
    says_discontinuous: bool,
    decoder: Decoder,
) -> Timeline:
    """Gaps come from the records' own time stamps, whatever the header says of continuity.

    `rate_hz` is 0 for a file without samples, which can have no gaps.
    """
    timeline = Timeline([Stretch(0, records, 0.0)])
    tolerance_s = max(0.5 / rate_hz, 0.0011) if rate_hz else math.inf
    origin_s: float | None = None
    offset_s: float | None = None
    jumps: list[tuple[int, float]] = []
    unstamped = damaged = 0
    for record, signals in enumerate(annotation_bytes):
        lists = [found for data in signals for found in _lists(data)]
        damaged += lists.count(None)
        first = lists[0] if lists else None
        if first is None or any(first.texts[:1]):
            unstamped += 1
        else:
            previous_s, offset_s = offset_s, first.onset_s - record * record_s
            if origin_s is None or previous_s is None:
                origin_s = offset_s
            elif abs(offset_s - previous_s) > tolerance_s and len(jumps) <= limits.GAPS:
                jumps.append((record, first.onset_s - origin_s))
        timeline.notes += [
            Note(found.onset_s, found.duration_s, decoder.decode(words))
            for found in filter(None, lists)
            for words in found.texts
            if words.strip()
        ]
        limits.check_annotations(len(timeline.notes))
    timeline.origin_s = origin_s or 0.0
    for note in timeline.notes:
        note.onset_s = round(note.onset_s - timeline.origin_s, 9)
    if damaged:
        timeline.warnings.append(f"{damaged:,} damaged annotations were left out.")
    if says_discontinuous and (unstamped or origin_s is None):
        timeline.warnings.append(
            "The file says that it has gaps, but some data records have no time stamp. Each was "
            "taken to follow the one before it."
        )
    _place_records(timeline, jumps, record_s, tolerance_s, says_discontinuous)
    return timeline


def _place_records(
    timeline: Timeline,
    jumps: list[tuple[int, float]],
    record_s: float,
    tolerance_s: float,
    says_discontinuous: bool,
) -> None:
    stretches, gaps = list(timeline.stretches), []
    for record, onset_s in jumps:
        last = stretches[-1]
        before = record - last.first_record
        end_s = last.onset_s + before * record_s
        if onset_s < end_s - tolerance_s:
            if says_discontinuous:
                raise InputError(
                    f"Data record {record + 1:,} starts at {onset_s:g} s, before the previous one "
                    f"ends at {end_s:g} s, so the time stamps cannot be right."
                )
            timeline.warnings.append(
                "The time stamps of the data records overlap. The recording was read as "
                "continuous, as its header says; check the times of its annotations."
            )
            return
        if onset_s > end_s + tolerance_s:
            onset_s = round(onset_s, 9)
            gaps.append({"onset_s": round(end_s, 9), "duration_s": round(onset_s - end_s, 9)})
            stretches[-1] = last._replace(records=before)
            stretches.append(Stretch(record, last.records - before, onset_s))
    limits.check_gaps(len(jumps))
    if gaps and not says_discontinuous:
        timeline.warnings.append(
            "The header says that the recording is continuous, but its time stamps show gaps. "
            "The gaps were kept."
        )
    timeline.stretches, timeline.gaps = stretches, gaps


def _lists(data: bytes) -> Iterator[_List | None]:
    """The lists in one record of one annotation signal; None for each that cannot be read.

    Some devices leave out the NUL that ends a list. The next list's onset then looks like a text.
    """
    for chunk in filter(None, data.rstrip(b"\0 ").split(b"\0")):
        timing, *texts = chunk.removesuffix(b"\x14").split(b"\x14")
        current = _start_list(timing)
        if current is None:
            yield None
            continue
        for position, words in enumerate(texts, 1):
            if position < len(texts) and _is_next_onset(words, current):
                yield current
                current = _start_list(words) or current
            else:
                current.texts.append(words)
        yield current


def _start_list(timing: bytes) -> _List | None:
    match = _TIMING.fullmatch(timing)
    if match is None:
        return None
    onset_s, duration_s = (float(part.replace(b",", b".")) for part in match.groups(b"0"))
    return _List(onset_s, max(duration_s, 0.0), [])


def _is_next_onset(words: bytes, current: _List) -> bool:
    """A bare `+5` after a real text is more likely a text too, and is kept as one."""
    if not current.texts or not words.startswith((b"+", b"-")) or not _TIMING.fullmatch(words):
        return False
    return not any(current.texts) or b"." in words or b"\x15" in words
