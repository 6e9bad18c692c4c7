"""From a recording's events to its sequence of stimuli."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.events import keys_of_events
from analysis.tables import cells

Value = float | str

_SAME_MOMENT_S = 0.01  # an events table may be a sample off the markers that it repeats
_NOT_COVARIATES = {
    "onset",
    "duration",
    "sample",
    "trialtype",
    "value",
    "stimfile",
    "hed",
    "markertype",
}


@dataclass(frozen=True)
class Event:
    """An annotation, marker, trigger or row of an events table; ``extra`` is its other columns."""

    onset_s: float
    text: str
    extra: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class Stimulus:
    """``disputed``: another event at the same moment belongs to another condition."""

    onset_s: float
    condition: str
    extra: dict[str, Any]
    disputed: bool = False


def onset_key(onset_s: float) -> str:
    """What a trial is known by, however the conditions, and so the trials' numbers, change."""
    return f"{onset_s:.4f}"


def stimuli(events: Iterable[Event], *conditions: Mapping[str, str]) -> list[Stimulus]:
    """The events that have a condition, in order; ``conditions`` go by ``event_key``.

    The first mapping that knows an event decides, and in it a value goes before its type.
    A stimulus that is listed twice, by a marker and by an events table say, counts once.
    """
    found: list[Stimulus] = []
    in_order = sorted(events, key=lambda event: event.onset_s)
    all_keys = keys_of_events([(event.text, event.extra) for event in in_order])
    for event, keys in zip(in_order, all_keys, strict=True):
        given = (mapping[key] for mapping in conditions for key in keys if key in mapping)
        if not (condition := next(given, "")):
            continue
        if found and event.onset_s - found[-1].onset_s < _SAME_MOMENT_S:
            found[-1].extra.update(event.extra)
            found[-1].disputed |= condition != found[-1].condition
        else:
            found.append(Stimulus(event.onset_s, condition, dict(event.extra)))
    return found


def as_condition(value: Value) -> str:
    """A covariate's value as the name of a condition."""
    return " ".join(value.split()) if isinstance(value, str) else f"{value:.10g}"


def covariates_of(sequence: Sequence[Stimulus]) -> dict[str, dict[str, Value]]:
    """The further columns of the stimuli's events table, as {name: {onset_key: value}}."""
    columns: dict[str, dict[str, str]] = {}
    for stimulus in sequence:
        for name, value in stimulus.extra.items():
            is_missing = value is None or cells.is_missing(str(value))
            if not is_missing and cells.header_key(name) not in _NOT_COVARIATES:
                columns.setdefault(name, {})[onset_key(stimulus.onset_s)] = str(value)
    return {name: _numbers_if_all(column) for name, column in columns.items()}


def _numbers_if_all(column: dict[str, str]) -> dict[str, Value]:
    numbers = {key: cells.parse_number(text) for key, text in column.items()}
    parsed: dict[str, Value] = {key: value for key, value in numbers.items() if value is not None}
    return parsed if len(parsed) == len(column) else dict(column)
