"""Simulated discharges of many shapes, alone and in runs, to plant in any background.

Heights are near 1 at the electrode where a discharge is largest, and rows follow ``SCALP``.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.simulate import clinical_fields as fields
from analysis.simulate.clinical_background import bump

Course = Callable[[np.ndarray], np.ndarray]
"""A wave as a function of the seconds since its peak."""

_REACH_S = 1.0


class Shape(NamedTuple):
    """A discharge's sharp part, its later phases and its slow wave, and how long it lasts."""

    parts: tuple[Course, Course, Course]
    duration_s: float
    spikes_reach_s: float = 0.0
    """How far the spikes of a polyspike lie from time zero."""


class Discharges(NamedTuple):
    signals: np.ndarray
    peaks_s: np.ndarray
    field: np.ndarray


def pointed(times_s: np.ndarray, rise_s: float, fall_s: float, bluntness: float) -> np.ndarray:
    """Height 1, with flanks of the given lengths; a ``bluntness`` of 2 is a round tip."""
    return np.exp(-((2 * np.abs(times_s) / np.where(times_s < 0, rise_s, fall_s)) ** bluntness))


def spike(rng: np.random.Generator, slow_height: float | None = None) -> Shape:
    """A spike or sharp wave, with a trough and a slow wave after it."""
    rise_s = np.exp(rng.uniform(np.log(0.02), np.log(0.07 if slow_height is None else 0.055)))
    fall_s, bluntness = rise_s * rng.uniform(0.9, 1.7), rng.uniform(1.3, 2)
    dip, trough = rng.uniform(0, 0.4), rng.uniform(0.1, 0.9)
    trough_s = rng.uniform(0.02, 0.06)
    slow = rng.uniform(0.15, 0.9) if slow_height is None else slow_height
    if slow_height is None and rng.random() < 0.25:  # Some have next to nothing after the spike.
        dip, trough, slow = rng.uniform(0, 0.4) * np.array([dip, trough, slow])
    slow_width_s = rng.uniform(0.04, 0.09)
    slow_at_s = fall_s + slow_width_s * rng.uniform(2, 2.8)
    return Shape(
        (
            lambda t: (
                dip * bump(t + 1.1 * rise_s, 0.02, 0.3 * rise_s)
                - pointed(t, rise_s, fall_s, bluntness)
            ),
            lambda t: trough * bump(t - 1.1 * fall_s, 0.45 * fall_s, trough_s),
            lambda t: slow * _slow_wave(t - slow_at_s, slow_width_s),
        ),
        slow_at_s + 1.5 * slow_width_s,
    )


def spike_and_wave(rng: np.random.Generator) -> Shape:
    """The slow wave is taller than the spike."""
    return spike(rng, slow_height=rng.uniform(1, 2.8))


def polyspike(rng: np.random.Generator) -> Shape:
    """Two to seven spikes and a slow wave. Time zero is at the middle spike."""
    count, apart_s = rng.integers(2, 8), rng.uniform(0.045, 0.085)
    heights = rng.uniform(rng.uniform(0.3, 1), 1, count)
    heights /= heights.max()
    at_s = np.cumsum(apart_s * rng.normal(1, rng.uniform(0, 0.12), count))
    at_s -= at_s[count // 2]
    flank_s, trough, slow = apart_s * rng.uniform(0.3, 0.5), rng.uniform(0, 0.7), rng.random()
    slow_at_s = at_s[-1] + rng.uniform(0.1, 0.25)
    return Shape(
        (
            lambda t: -heights @ pointed(t - at_s[:, None], flank_s, flank_s, 1.7),
            lambda t: trough * heights @ bump(t - at_s[:, None] - apart_s / 2, 0.011, 0.013),
            lambda t: (0.3 + slow) * _slow_wave(t - slow_at_s, 0.06),
        ),
        slow_at_s - at_s[0] + 0.1,
        np.abs(at_s).max(),
    )


def blunt_discharge(rng: np.random.Generator) -> Shape:
    """Two or three phases and no spike, as many periodic discharges have."""
    rise_s = rng.uniform(0.055, 0.14)
    fall_s, bluntness = rise_s * rng.uniform(0.8, 1.6), rng.uniform(1.4, 2)
    before, after, slow = rng.uniform(0, 0.7), rng.uniform(0.1, 1), rng.uniform(0, 0.3)
    after_s = rng.uniform(0.05, 0.12)
    return Shape(
        (
            lambda t: -pointed(t, rise_s, fall_s, bluntness),
            lambda t: (
                before * bump(t + rise_s, 0.4 * rise_s, 0.3 * rise_s)
                + after * bump(t - 1.2 * fall_s, 0.45 * fall_s, after_s)
            ),
            lambda t: slow * _slow_wave(t - 1.2 * fall_s - 3 * after_s, 0.09),
        ),
        rise_s + 1.2 * fall_s + 2 * after_s,
    )


def scattered_times(rng: np.random.Generator, duration_s: float, count: int) -> np.ndarray:
    """At least a second apart."""
    slots = np.arange(0.5, duration_s - 1.2, 1.6)
    chosen = rng.choice(slots, min(count, len(slots)), replace=False)
    return np.sort(chosen) + rng.uniform(0, 0.6, len(chosen))


def run_times(
    rng: np.random.Generator, start_s: float, stop_s: float, period_s: float, jitter: float
) -> np.ndarray:
    count = int((stop_s - start_s) / period_s) + 1
    times_s = start_s + np.cumsum(period_s * np.exp(rng.normal(0, jitter, count))) - period_s / 2
    return times_s[times_s < stop_s]


def plant(
    rng: np.random.Generator,
    shape: Shape,
    peaks_s: np.ndarray,
    samples: int,
    rate_hz: float,
    field: np.ndarray | None = None,
) -> Discharges:
    """One patient's discharges, which differ a little in height, length and field."""
    field = fields.brain(rng) if field is None else field
    spread, variety = rng.uniform(0.05, 0.55), rng.uniform(0.03, 0.22)
    patterns = np.column_stack([field, *(fields.shifted(rng, field, spread) for _ in range(2))])
    courses = np.zeros((3, samples))
    for peak_s in peaks_s:
        first = max(0, round((peak_s - _REACH_S) * rate_hz))
        span = np.arange(first, min(samples, round((peak_s + _REACH_S) * rate_hz)))
        lags_s = (span / rate_hz - peak_s) * np.exp(rng.normal(0, variety / 2))
        heights = np.exp(rng.normal(0, variety) + rng.normal(0, variety, 3) * [0, 1, 1])
        courses[:, span] += heights[:, None] * [part(lags_s) for part in shape.parts]
    signals = patterns @ courses
    if rng.random() < 0.5:  # It reaches the electrodes at one side a few milliseconds later.
        delays_s = rng.normal(0, 0.004, 2) @ [fields.RIGHTWARDS, fields.FORWARDS]
        delays_s -= delays_s[np.abs(field).argmax()]
        signals -= delays_s[:, None] * rate_hz * np.gradient(signals, axis=1)
    return Discharges(signals, peaks_s, field)


def with_second_source(rng: np.random.Generator, first: Discharges, rate_hz: float) -> Discharges:
    """Real discharges are seldom one source: another nearby adds a phase or a notch."""
    shape = spike(rng) if rng.random() < 0.7 else blunt_discharge(rng)
    field = fields.shifted(rng, first.field, 0.6)
    peaks_s = first.peaks_s + rng.uniform(-0.09, 0.13)
    peaks_s += rng.normal(0, rng.uniform(0, 0.015), len(peaks_s))
    second = plant(rng, shape, peaks_s, first.signals.shape[1], rate_hz, field)
    size = rng.uniform(0.2, 0.7) * rng.choice([-1, 1]) / np.abs(field).max()
    return first._replace(signals=first.signals + size * second.signals)


def _slow_wave(times_s: np.ndarray, width_s: float) -> np.ndarray:
    return 0.3 * bump(times_s - 3.5 * width_s, width_s, 1.5 * width_s) - bump(
        times_s, width_s, 1.3 * width_s
    )
