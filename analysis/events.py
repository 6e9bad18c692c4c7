"""What an annotation's text means: the name of an event, a join in the signal or a bad stretch."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

MARKER_TYPE = "marker_type"
"""The further column in which a BrainVision marker keeps its type, such as `Response`."""

_CODE = re.compile(r"(?:stimulus/)?s? ?0*(\d+)(?:\.0+)?")
_JOIN = re.compile(
    r"(?:[^/]*/)?(?:(?:(?:edge|bad)[ _])?boundary|-99(?:\.0+)?|bad_acq_skip)"
    r"|(?:comment/)?(?:new segment.*|dc correction(?:/.*)?)"
)


def event_key(text: float | str) -> str:
    """What an event is known by: "S  7", "Stimulus/S 7", "07" and the number 7 are one event."""
    key = " ".join(str(text).casefold().split())
    return code[1] if (code := _CODE.fullmatch(key)) else key


def is_join(text: str, extra: Mapping[str, Any] | None = None) -> bool:
    """Whether an annotation marks a cut, as EEGLAB, ERPLAB, BrainVision and MNE write one.

    `extra` is the annotation's further columns: an events table may say `boundary` as a value.
    A value of -99 is not enough, since tables also use it for a missing number.
    """
    columns = extra or {}
    spellings = [text, columns.get(MARKER_TYPE), columns.get("value")]
    words = [event_key(spelling) for spelling in spellings if isinstance(spelling, str)]
    return text == "EDGE" or any(_JOIN.fullmatch(spelling) for spelling in words)


def is_bad(text: str) -> bool:
    """Whether an annotation marks a stretch as unusable: "BAD", "BAD_blink", "Bad Interval"."""
    return bool(re.match(r"bad($|_| interval| segment)", event_key(text)))


def marker_names(markers: Sequence[tuple[str, str]]) -> list[str]:
    """Each (type, description) by its description, or by `type/description` where that misleads.

    It does for a bad interval, whose description is only the reason, and for a description that
    two types share. A stimulus always keeps its description.
    """
    kinds = defaultdict(set)
    for kind, description in markers:
        kinds[event_key(description)].add(kind)
    names = []
    for kind, description in markers:
        misleads = kind == "Bad Interval" or len(kinds[event_key(description)]) > 1
        if misleads and description and kind not in ("", "Stimulus"):
            names.append(f"{kind}/{description}")
        else:
            names.append(description or kind)
    return names


def name_with_value(text: str, extra: Mapping[str, Any]) -> str | None:
    """`tone/11` for an event of the type `tone` with the value 11. None if it has no value."""
    value = extra.get("value")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None or event_key(value) in ("", event_key(text)):
        return None
    return f"{text}/{value}"


def keys_of_events(events: Sequence[tuple[str, Mapping[str, Any]]]) -> list[list[str]]:
    """For each (text, further columns) of one recording, the keys it answers to, narrowest first.

    An event answers to its text and to `type/value`. It also answers to its bare value, unless
    events of two types have that value. No event takes a key that is another event's text.
    """
    texts = {event_key(text) for text, _ in events}
    parts = [_full_name_and_value(text, extra) for text, extra in events]
    names_by_value = defaultdict(set)
    for name, value in parts:
        names_by_value[value].add(name)
    keys = []
    for (text, _), (name, value) in zip(events, parts, strict=True):
        narrower = [name, value] if len(names_by_value[value]) == 1 else [name]
        free = [key for key in dict.fromkeys(narrower) if key and key not in texts]
        keys.append([*free, event_key(text)])
    return keys


def _full_name_and_value(text: str, extra: Mapping[str, Any]) -> tuple[str, str]:
    """The keys of an event's `type/value` and of its value; empty if it has only a text."""
    if marker_type := extra.get(MARKER_TYPE):
        description = text.removeprefix(f"{marker_type}/")
        return event_key(f"{marker_type}/{description}"), event_key(description)
    if name := name_with_value(text, extra):
        return event_key(name), event_key(name.removeprefix(f"{text}/"))
    return "", ""
