"""What every picking method takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import as_floats
from analysis.errors import InputError
from analysis.records import Record

Floats = NDArray[np.float64]

KEPT_FRACTION = 0.15  # Of the time-frequency plane, by WVLT.
PAPER_LOWEST_HZ = 1.0  # Of WVLT's wavelets.
_PAPER_EPOCH_S = 2.0
_BOUNDARIES_S = {"N1": 0.04, "N2": 0.05, "P2": 0.1}
_SHORTEST_TRIAL = 3


@dataclass(frozen=True, eq=False)
class Picks(Record):
    """One peak on every trial; both arrays hold NaN where the peak is absent."""

    latency_s: Floats
    amplitude_uv: Floats


@dataclass(frozen=True)
class Zone:
    """Where a peak is looked for: within `boundary_s` of `centre_s`. `sign` is -1 or +1."""

    name: str
    sign: int
    centre_s: float
    boundary_s: float

    def weights(self, times_s: Floats) -> Floats:
        """1 at the centre, falling as a parabola to 0 at the boundaries, and 0 beyond."""
        return np.clip(1 - ((times_s - self.centre_s) / self.boundary_s) ** 2, 0, None)


def default_boundary_s(name: str, latency_s: float) -> float:
    """The half-width of a peak's zone: by name, or 40% of its latency within 10 to 150 ms."""
    return _BOUNDARIES_S.get(name.upper(), min(max(0.4 * abs(latency_s), 0.01), 0.15))


def default_kept_fraction(epoch_s: float) -> float:
    """The response is no smaller in a short epoch, so it fills more of the plane there."""
    return min(KEPT_FRACTION * max(_PAPER_EPOCH_S / epoch_s, 1), 1.0)


def zones_of(
    peaks: Mapping[str, float],
    times_s: Floats,
    boundaries_s: Mapping[str, float] | None = None,
) -> list[Zone]:
    """Check `{"N2": 0.14, ...}` against the trials' times and give each peak its zone."""
    boundaries_s = boundaries_s or {}
    if not isinstance(peaks, Mapping) or not peaks:
        raise InputError('Name at least one peak, as in {"N2": 0.14, "P2": 0.25}.')
    if unknown := sorted(set(boundaries_s) - set(peaks)):
        raise InputError(f"There is a boundary for {', '.join(unknown)}, but no such peak.")
    zones = []
    for name, latency_s in peaks.items():
        sign = {"N": -1, "P": 1}.get(name[:1].upper())
        if sign is None:
            raise InputError(f"The peak name {name!r} must start with its polarity, N or P.")
        if not isinstance(latency_s, SupportsFloat):
            raise InputError(f"{name} is expected at {latency_s!r}; give a number of seconds.")
        if not times_s[0] <= latency_s <= times_s[-1]:
            raise InputError(
                f"{name} is expected at {latency_s:g} s, outside the trials, which run from "
                f"{times_s[0]:g} to {times_s[-1]:g} s. Latencies are in seconds."
            )
        boundary_s = boundaries_s.get(name, default_boundary_s(name, latency_s))
        if not 0 < boundary_s < np.inf:
            raise InputError(f"The boundary of {name} is {boundary_s:g} s; it must be above 0.")
        zones.append(Zone(name, sign, float(latency_s), float(boundary_s)))
    return zones


def checked_trials(trials_uv: ArrayLike, times_s: ArrayLike) -> tuple[Floats, Floats]:
    """Trials x samples and their evenly spaced times, as finite float arrays."""
    trials, times = as_floats(trials_uv, "The trials"), as_floats(times_s, "The times")
    if trials.ndim != 2 or times.shape != trials.shape[1:]:
        raise InputError(
            f"Trials must be trials x samples with one time per sample, but their shape is "
            f"{trials.shape} and that of the times is {times.shape}."
        )
    if len(trials) == 0 or len(times) < _SHORTEST_TRIAL:
        raise InputError(f"At least one trial of {_SHORTEST_TRIAL} or more samples is needed.")
    step_s = (times[-1] - times[0]) / (len(times) - 1)
    if not (step_s > 0 and np.all(np.abs(np.diff(times) - step_s) < step_s / 2)):
        raise InputError("The times must rise in even steps.")
    unusable = np.flatnonzero(~np.isfinite(trials).all(axis=1))
    if unusable.size:
        raise InputError(
            f"Trial {unusable[0] + 1} of {len(trials)} has missing or infinite samples. "
            "Leave rejected trials out."
        )
    return trials, times


def local_maxima(trials: Floats) -> NDArray[np.bool_]:
    """True where the slope turns from rising to falling; a flat top counts once, at its middle."""
    steps = np.diff(trials, axis=1)
    rows, columns = np.nonzero(steps)
    rising = steps[rows, columns] > 0
    turns = np.flatnonzero(rising[:-1] & ~rising[1:] & (rows[:-1] == rows[1:]))
    maxima = np.zeros(trials.shape, dtype=bool)
    maxima[rows[turns], (columns[turns] + 1 + columns[turns + 1]) // 2] = True
    return maxima


def picks_at(trials: Floats, times_s: Floats, samples: NDArray[np.intp]) -> Picks:
    """The picks at one sample index per trial, where -1 means absent."""
    present = samples >= 0
    amplitudes = trials[np.arange(len(trials)), samples]
    return Picks(np.where(present, times_s[samples], np.nan), np.where(present, amplitudes, np.nan))
