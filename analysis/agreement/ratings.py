"""Scores checked against their scale, with the weights that give credit for near misses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.agreement.scores import Scores
from analysis.agreement.uncertainty import number_patients
from analysis.arrays import as_floats
from analysis.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

MAX_CATEGORIES = 101
MAX_RATERS = 300
MAX_EVENTS_TIMES_CATEGORIES = 10_000_000


def _ordinal(a: Floats, b: Floats) -> Floats:
    steps = np.abs(np.argsort(np.argsort(a, axis=0), axis=0) - np.argsort(np.argsort(b)))
    return steps * (steps + 1) / 2


def _bipolar(a: Floats, b: Floats) -> Floats:
    span = (a + b - 2 * a.min()) * (2 * a.max() - a - b)
    return (a - b) ** 2 / np.where(a == b, 1, span)


# How far apart two categories are. A weight is 1 minus this over its greatest value (Gwet 2014).
_DISTANCES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "linear": lambda a, b: np.abs(a - b),
    "quadratic": lambda a, b: (a - b) ** 2,
    "identity": lambda a, b: (a != b).astype(float),
    "ordinal": _ordinal,
    "radical": lambda a, b: np.sqrt(np.abs(a - b)),
    "ratio": lambda a, b: ((a - b) / (a + b)) ** 2,
    "circular": lambda a, b: np.sin(np.pi * (a - b) / (np.ptp(a) + 1)) ** 2,
    "bipolar": _bipolar,
}
WEIGHTS = tuple(_DISTANCES)


@dataclass(frozen=True, eq=False)
class Ratings:
    """Scores as positions on their scale: one entry per score, in the order of the events."""

    event: Indices
    rater: Indices
    code: Indices
    event_count: int
    rater_count: int
    categories: Floats
    weights: Floats  # categories × categories
    weights_name: str
    patient: Indices | None = None  # of each event

    @property
    def is_ordered(self) -> bool:
        """Whether means and thresholds make sense; the weights say if the scale has an order."""
        return len(self.categories) == 2 or self.weights_name not in ("identity", "circular")

    @cached_property
    def codes(self) -> Indices:
        """Events × raters, -1 where missing. Only for panels of few raters."""
        codes = np.full((self.event_count, self.rater_count), -1)
        codes[self.event, self.rater] = self.code
        return codes

    @cached_property
    def counts(self) -> Floats:
        """Events × categories: how many raters chose each."""
        return tally(self.event, self.code, (self.event_count, len(self.categories)))

    @cached_property
    def use(self) -> Floats:
        """Raters × categories: how many events each rater put in each."""
        return tally(self.rater, self.code, (self.rater_count, len(self.categories)))

    @cached_property
    def scores_per_event(self) -> Indices:
        return np.bincount(self.event, minlength=self.event_count)

    @cached_property
    def first_score(self) -> Indices:
        """Where each event's scores start."""
        return np.cumsum(self.scores_per_event) - self.scores_per_event

    @cached_property
    def scores_by_rater(self) -> list[Indices]:
        """Where each rater's scores are."""
        in_order = np.argsort(self.rater, kind="stable")
        ends = np.cumsum(np.bincount(self.rater, minlength=self.rater_count))
        return np.split(in_order, ends)[:-1]

    @property
    def is_complete(self) -> bool:
        """Whether every rater scored every event that anyone scored."""
        return len(self.code) == self.rater_count * np.count_nonzero(self.scores_per_event)

    def codes_of(self, rater: int) -> Indices:
        """One column of `codes`, for panels of any size."""
        codes, own = np.full(self.event_count, -1), self.scores_by_rater[rater]
        codes[self.event[own]] = self.code[own]
        return codes

    def of_raters(self, raters: Sequence[int]) -> "Ratings":
        """These raters' scores, with the raters numbered in the order given."""
        numbers = np.full(self.rater_count, -1)
        numbers[list(raters)] = np.arange(len(raters))
        rater = numbers[self.rater]
        kept = np.flatnonzero(rater >= 0)
        return replace(
            self,
            event=self.event[kept],
            rater=rater[kept],
            code=self.code[kept],
            rater_count=len(raters),
        )

    def of_events(self, chosen: NDArray[np.bool_] | Indices) -> "Ratings":
        """These events, given as a mask or as positions. The work grows with their scores."""
        if chosen.dtype == bool and chosen.all():
            return self
        events = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        lengths = self.scores_per_event[events]
        event = np.repeat(np.arange(len(events)), lengths)
        moved_by = self.first_score[events] - (np.cumsum(lengths) - lengths)
        kept = np.arange(len(event)) + moved_by[event]
        return replace(
            self,
            event=event,
            rater=self.rater[kept],
            code=self.code[kept],
            event_count=len(events),
            patient=None if self.patient is None else self.patient[events],
        )

    def without_patients(self) -> "Ratings":
        return replace(self, patient=None)


def make_ratings(
    scores: ArrayLike,
    categories: ArrayLike,
    weights: str = "linear",
    patients: Sequence[object] | None = None,
) -> Ratings:
    """Check scores (events × raters, NaN where missing) against the declared scale."""
    return check_scores(Scores.from_matrix(scores, patients=patients), categories, weights)


def check_scores(scores: Scores, categories: ArrayLike, weights: str) -> Ratings:
    """Check a list of scores against the declared scale."""
    scale = as_floats(categories, "The categories")
    matrix = weight_matrix(scale, weights)
    events, raters = len(scores.events), len(scores.raters)
    check_size(events, raters, len(scale))
    in_order = np.argsort(scores.event * np.intp(raters) + scores.rater, kind="stable")
    event, rater, values = scores.event[in_order], scores.rater[in_order], scores.value[in_order]
    by_value = np.argsort(scale)
    code = by_value[np.searchsorted(scale[by_value], values).clip(max=len(scale) - 1)]
    if (scale[code] != values).any():
        first = np.argmax(scale[code] != values)
        raise InputError(
            f"scores[{event[first]}, {rater[first]}] is {values[first]:.15g}, which is not on the "
            f"scale {', '.join(f'{value:g}' for value in scale)}."
        )
    patient = None if scores.patients is None else number_patients(scores.patients, events)
    event, rater = event.astype(np.intp), rater.astype(np.intp)
    return Ratings(event, rater, code, events, raters, scale, matrix, weights, patient)


def check_size(events: int, raters: int, categories: int) -> None:
    """Refuse a table too large to analyse, before any memory is spent on it."""
    if raters > MAX_RATERS:
        raise InputError(f"There are {raters:,} raters; the most is {MAX_RATERS}.")
    most = MAX_EVENTS_TIMES_CATEGORIES // categories
    if events > most:
        raise InputError(f"There are {events:,} events; the most for this scale is {most:,}.")


def weight_matrix(categories: Floats, weights: str) -> Floats:
    """Credit for each pair of categories: 1 for the same, 0 for the furthest apart."""
    if weights not in _DISTANCES:
        raise InputError(f"There are no weights called {weights!r}; choose {', '.join(WEIGHTS)}.")
    if categories.ndim != 1 or not 2 <= len(categories) <= MAX_CATEGORIES:
        raise InputError(f"A scale needs from 2 to {MAX_CATEGORIES} categories.")
    if not np.isfinite(categories).all() or len(np.unique(categories)) < len(categories):
        raise InputError("The categories must be finite, and each listed once.")
    if weights == "ratio" and categories.min() <= 0:
        raise InputError("Ratio weights need categories above zero.")
    distance = _DISTANCES[weights](categories[:, None], categories[None, :])
    return 1 - distance / distance.max()


def divide(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """A ratio that is NaN, without a warning, where there is nothing to divide by."""
    bottom = np.asarray(bottom, dtype=float)
    return np.asarray(top) / np.where(bottom > 0, bottom, np.nan)


def tally(
    rows: Indices, columns: Indices, shape: tuple[int, int], amounts: Floats | None = None
) -> Floats:
    """How often each row and column occur together, or the sum of their `amounts`."""
    totals = np.bincount(rows * shape[1] + columns, amounts, minlength=shape[0] * shape[1])
    return totals.reshape(shape).astype(float, copy=False)
