"""Stored samples as an anonymous EDF+ file, unchanged wherever 16 bits can hold them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.readers.units import MICROVOLTS
from annotation.publishing.bids.edf_bytes import Note, Signal, edf_bytes

_LOWEST, _HIGHEST = -32768, 32767
_SHORTEST_RECORD_S = 0.1
_RATE_ERROR_FOR_LONG_RECORDS = 1e-5  # Long records need more padding, so they come second.
_MOST_RECORD_SAMPLES = 4_000_000  # EDFlib refuses a record of more than 10 MB.
_MOST_SPELLED = 9_999_998  # with its sign, in the eight characters of a header field


@dataclass(frozen=True)
class Trace:
    """One channel: `stored * gain + offset` is microvolts, and NaN is no data."""

    label: str
    rate_hz: float
    stored: np.ndarray
    gain: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class EdfFile:
    content: bytes
    duration_s: float  # with padding
    units: list[str]  # per trace: uV, unless its values are too large for the header
    steps_uv: list[float]  # per trace, between neighbouring values


def padded_duration_s(traces: Sequence[Trace]) -> float:
    """EDF holds whole data records, so a file may run on a little past its samples."""
    record_s, records = _records(traces)
    return round(record_s * records, 9)


def write_edf(traces: Sequence[Trace], notes: Sequence[Note]) -> EdfFile:
    """Gaps and padding are written as the value nearest to 0 µV."""
    record_s, records = _records(traces)
    signals = []
    for trace in traces:
        per_record = max(1, round(trace.rate_hz * record_s))
        stored = np.full(per_record * records, np.nan)
        stored[: len(trace.stored)] = trace.stored[: len(stored)]
        signals.append(_signal(trace, stored.reshape(records, per_record)))
    steps_uv = [
        abs(np.diff(one.physical_range) / np.diff(one.digital_range)).item() * MICROVOLTS[one.unit]
        for one in signals
    ]
    content = edf_bytes(signals, record_s, notes)
    return EdfFile(content, round(record_s * records, 9), [one.unit for one in signals], steps_uv)


def _records(traces: Sequence[Trace]) -> tuple[float, int]:
    """A record length that every rate fills with whole samples, and how many records it takes.

    An exact rate matters most, then least padding, then a length near the usual second.
    """
    slowest_hz = min(trace.rate_hz for trace in traces)
    record_s, records, rate_error = _best_records(traces, max(2.0, 10 / slowest_hz))
    if rate_error > _RATE_ERROR_FOR_LONG_RECORDS:
        record_s, records, _ = _best_records(traces, max(60.0, 10 / slowest_hz))
    return record_s, records


def _best_records(traces: Sequence[Trace], longest_s: float) -> tuple[float, int, float]:
    fastest = max(traces, key=lambda trace: trace.rate_hz)
    rates_hz = np.unique([trace.rate_hz for trace in traces])
    longest_s = min(longest_s, _MOST_RECORD_SAMPLES / sum(trace.rate_hz for trace in traces))
    shortest_s = min(_SHORTEST_RECORD_S, longest_s / 2)
    samples = np.arange(
        math.ceil(shortest_s * fastest.rate_hz), int(longest_s * fastest.rate_hz) + 1
    )
    lengths_s = _eight_characters(samples / fastest.rate_hz)
    filled = lengths_s[:, None] * rates_hz
    rate_error = np.abs(np.round(filled) / filled - 1).max(axis=1).round(12)
    records = np.maximum(1, -(-len(fastest.stored) // samples))
    best = np.lexsort((np.abs(lengths_s - 1), records * samples, rate_error))[0]
    return float(lengths_s[best]), int(records[best]), float(rate_error[best])


def _signal(trace: Trace, stored: np.ndarray) -> Signal:
    """`stored` is the trace's samples, padded, as records x samples."""
    known = stored[~np.isnan(stored)]
    low, high = (known.min(), known.max()) if len(known) else (0.0, 0.0)
    extremes_uv = np.array([low, high]) * trace.gain + trace.offset
    unit = _unit(trace.label, np.abs(extremes_uv).max() + abs(trace.gain))
    gain, offset = trace.gain / MICROVOLTS[unit], trace.offset / MICROVOLTS[unit]
    if high - low <= _HIGHEST - _LOWEST and (known == np.round(known)).all():
        shift = math.ceil((low + high) / 2) if low < _LOWEST or high > _HIGHEST else 0
        zero = offset + shift * gain
        # A header gives the scale as two points of eight characters. Take two that it can spell.
        bottom = _best_spelled(np.arange(_LOWEST, min(low - shift, _HIGHEST - 1) + 1), gain, zero)
        top = _best_spelled(np.arange(_HIGHEST, max(high - shift, bottom + 1) - 1, -1), gain, zero)
        exact_ends = np.array([bottom, top]) * gain + zero
        first, last = _eight_characters(exact_ends)
        if np.abs(exact_ends - [first, last]).max() < abs(gain) / 4:
            digital = _as_integers(stored - shift, -zero / gain, bottom, top)
            return Signal(trace.label, unit, (first, last), (bottom, top), digital)
    first, last = np.floor(np.sort(extremes_uv / MICROVOLTS[unit])) + np.array([0, 1])
    step = (last - first) / (_HIGHEST - _LOWEST)
    zero = first - _LOWEST * step
    digital = _as_integers((stored * gain + offset - zero) / step, -zero / step, _LOWEST, _HIGHEST)
    return Signal(trace.label, unit, (first, last), (_LOWEST, _HIGHEST), digital)


def _unit(label: str, largest_uv: float) -> str:
    """The smallest unit in which a header can spell the channel's largest value."""
    for unit in ("uV", "mV", "V"):
        if largest_uv < _MOST_SPELLED * MICROVOLTS[unit]:
            return unit
    raise InputError(
        f"Channel {label} reaches {largest_uv / MICROVOLTS['V']:.3g} V, which EDF cannot hold. "
        "Check the channel's unit on its recording's page."
    )


def _as_integers(digital: np.ndarray, missing: float, bottom: int, top: int) -> np.ndarray:
    return np.round(np.nan_to_num(digital, nan=missing)).clip(bottom, top).astype(np.int16)


def _best_spelled(candidates: np.ndarray, gain: float, offset: float) -> int:
    values = candidates * gain + offset
    error = np.abs(_eight_characters(values) - values) / abs(gain)
    return int(candidates[np.lexsort((error.round(7), np.abs(values) > _MOST_SPELLED))[0]])


def _eight_characters(values: np.ndarray) -> np.ndarray:
    """Values rounded to what a header field can hold."""
    before_point = np.floor(np.log10(np.maximum(np.abs(values), 1))) + 1 + (values < 0)
    scale = 10.0 ** np.maximum(7 - before_point, 0)
    return np.round(values * scale) / scale
