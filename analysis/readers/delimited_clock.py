"""What a text file's column of times, or of sample numbers, says of its rate and its gaps."""

import re
from collections.abc import Callable, Iterator
from datetime import date

import numpy as np

from analysis.readers import limits

Values = Callable[[int, int], np.ndarray]

_ROWS_AT_A_TIME = 2000
_USUAL_RATES_HZ = (
    100,
    125,
    128,
    160,
    200,
    220,
    250,
    256,
    300,
    400,
    500,
    512,
    1000,
    1024,
    2000,
    2048,
)
_LARGEST_JITTER_S = 0.5
_WRITTEN_TIME = re.compile(
    r"['\[]*(?:(?P<date>\d{4}-\d\d-\d\d)[ T])?(?:(?P<hours>\d{1,3}):)?(?P<minutes>\d{1,3}):"
    r"(?P<seconds>\d\d(?:[.,]\d+)?)(?:Z|[+-]\d\d:?\d\d)?[\]']*"
)


class Clock:
    """A column of times. `jumps` are (row, seconds since the row before) where it does not run on.

    A computer stamps wireless samples in bursts, so an uneven clock must jump further to count.
    """

    def __init__(self, values: Values, total: int, unit_s: float) -> None:
        steps_s = np.diff(values(0, min(total, _ROWS_AT_A_TIME))) * unit_s
        usual_s = float(np.median(steps_s))
        is_even = usual_s > 0 and np.mean(np.abs(steps_s - usual_s) < usual_s / 2) > 0.99
        longest_s = 1.75 * usual_s if is_even else _LARGEST_JITTER_S
        if np.mean(steps_s == 0) > 0.5:  # It ticks more slowly than samples come.
            longest_s += float(np.median(steps_s[steps_s > 0])) if (steps_s > 0).any() else 0.0
        self.jumps: list[tuple[int, float]] = []
        count, elapsed_s = 0, 0.0
        for first, steps in _steps(values, total):
            steps_s = steps * unit_s
            jumps = np.abs(steps_s) > longest_s
            self.jumps += [(first + int(at), float(steps_s[at])) for at in np.flatnonzero(jumps)]
            limits.check_gaps(len(self.jumps))
            ordinary = steps_s[~jumps & np.isfinite(steps_s)]
            count, elapsed_s = count + len(ordinary), elapsed_s + float(ordinary.sum())
        self.rate_hz = count / elapsed_s if elapsed_s > 0 else None

    @property
    def nominal_rate_hz(self) -> float | None:
        """The usual rate within 0.5% of the measured one, since a computer's clock drifts."""
        if (rate_hz := self.rate_hz) is None:
            return None
        if abs(rate_hz - round(rate_hz)) < 1e-5 * rate_hz:
            return float(round(rate_hz))
        usual = min(_USUAL_RATES_HZ, key=lambda usual: abs(usual - rate_hz))
        return float(usual) if abs(usual - rate_hz) < 0.005 * usual else round(rate_hz, 4)


def seconds_of(cell: str) -> float | None:
    """A time that is written out, with or without its date, in seconds from an arbitrary moment."""
    match = _WRITTEN_TIME.fullmatch(cell.strip())
    if match is None:
        return None
    try:
        days = (date.fromisoformat(match["date"] or "2000-01-01") - date(2000, 1, 1)).days
    except ValueError:
        return None
    minutes = (days * 24 + int(match["hours"] or 0)) * 60 + int(match["minutes"])
    return minutes * 60 + float(match["seconds"].replace(",", "."))


def unit_of(label: str, start: np.ndarray, rate_hz: float | None) -> float | None:
    """The seconds in one unit of a column of times, if its name, size or a known rate shows it."""
    steps = np.diff(start[np.isfinite(start)])
    if not (steps > 0).any():
        return None
    if re.search(r"(?:^|[^a-z])(ms|msec|millis\w*)(?:$|[^a-z])", label, re.IGNORECASE):
        return 1e-3
    if re.search(r"(?:^|[^a-z])(s|secs?|seconds)(?:$|[^a-z])", label, re.IGNORECASE):
        return 1.0
    step = float(np.median(steps)) if np.median(steps) > 0 else float(steps.mean())
    if rate_hz:
        return next((unit for unit in (1.0, 1e-3, 1e-6) if 0.3 < step * unit * rate_hz < 3), None)
    if 1e12 < np.nanmin(start) < 1e13:  # Milliseconds since 1970.
        return 1e-3
    return 1.0 if step < 0.1 else None


def lost_samples(values: Values, total: int) -> int:
    """How many numbers a column of sample numbers skips. It may start again at any time."""
    usual = float(np.median(np.diff(values(0, min(total, _ROWS_AT_A_TIME)))))
    if not usual > 0:
        return 0
    skips = (steps[steps > usual] / usual - 1 for _, steps in _steps(values, total))
    return round(min(sum(float(skipped.sum()) for skipped in skips), 1e15))


def _steps(values: Values, total: int) -> Iterator[tuple[int, np.ndarray]]:
    """A row's number, and the change in the column at that row and at those that follow."""
    for first in range(1, total, _ROWS_AT_A_TIME):
        yield first, np.diff(values(first - 1, min(first + _ROWS_AT_A_TIME, total)))
