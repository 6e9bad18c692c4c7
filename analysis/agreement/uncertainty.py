"""The standard error and 95% interval of an estimate, with events or patients as the sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from analysis.arrays import is_missing_label
from analysis.errors import InputError
from analysis.records import Record

FEWEST_PATIENTS = 5
FEW_PATIENTS = "fewer than five patients, so the interval holds for these patients only"
NO_WIDTH = 1e-9
# How far the estimated variances are moved towards those of independent events. In simulations of
# very unequal patients, intervals cover up to 99% with none of this.
_SHRINKAGE = 1 / 3


@dataclass(frozen=True)
class Coefficient(Record):
    """An estimate and its 95% interval. What is undefined is NaN, and `reason` says why."""

    value: float = math.nan
    se: float = math.nan
    ci: tuple[float, float] = (math.nan, math.nan)
    reason: str | None = None
    # Student's t on n − 1 degrees of freedom times `se`: too narrow where patients differ in size.
    plain_ci: tuple[float, float] = (math.nan, math.nan)


def number_patients(patients: Sequence[object], events: int) -> NDArray[np.intp]:
    """Each event's patient as a number from 0, in the order of first appearance."""
    labels = list(patients)
    if len(labels) != events:
        raise InputError(f"Give one patient per event: there are {len(labels)} for {events}.")
    numbers: dict[object, int] = {}
    found = np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.intp)
    for label, number in numbers.items():
        if is_missing_label(label):
            raise InputError(f"patients[{np.argmax(found == number)}] is missing.")
    return found


def with_interval(
    value: float,
    influence: NDArray[np.float64],
    patient: NDArray[np.intp] | None = None,
    *,
    sizes: NDArray[np.float64] | None = None,
    limits: tuple[float, float] = (-math.inf, 1.0),
) -> Coefficient:
    """An estimate with its interval, from its linearised terms.

    There is one term per unit, such as an event or a recording. `influence` is each unit's part
    of the estimate's error: for a mean of n values it is (x − mean) / n. `patient` numbers each
    unit's patient; without it, or with fewer than five patients, the units are the sample.
    `sizes` is each unit's weight in the estimate, in any unit; by default they weigh the same.
    Where patients differ in weight, the interval is wider than Student's t times `se`.
    """
    sizes = np.ones(len(influence)) if sizes is None else sizes
    reason = None
    if patient is not None and has_enough_patients(patient[sizes > 0]):
        patient = (np.cumsum(np.bincount(patient) > 0) - 1)[patient]
        totals = _sums(patient, influence)
        inflation, df = _small_sample_correction(influence, sizes / sizes.sum(), patient)
    elif len(influence) >= 2:
        totals = influence
        inflation, df = len(totals) / (len(totals) - 1), len(totals) - 1
        reason = None if patient is None else FEW_PATIENTS
    else:
        return Coefficient(float(value), reason="an interval needs two events")
    squares = float(totals @ totals)
    se = math.sqrt(squares * len(totals) / (len(totals) - 1))
    interval = t_interval(value, math.sqrt(squares * inflation), df, limits)
    plain = t_interval(value, se, len(totals) - 1, limits)
    return Coefficient(float(value), se, interval, reason, plain)


def t_interval(
    value: float, se: float, df: float, limits: tuple[float, float]
) -> tuple[float, float]:
    """Student's 95% interval, cut to the values that are possible."""
    reach = stdtrit(df, 0.975) * se
    return float(max(value - reach, limits[0])), float(min(value + reach, limits[1]))


def has_enough_patients(patient: NDArray[np.intp] | None) -> bool:
    """Whether patients can be the sample, given the patient of each unit that counts."""
    return patient is not None and int(np.count_nonzero(np.bincount(patient))) >= FEWEST_PATIENTS


def _small_sample_correction(
    influence: NDArray[np.float64], weight: NDArray[np.float64], patient: NDArray[np.intp]
) -> tuple[float, float]:
    """The factor that makes the patients' sum of squares unbiased, and its degrees of freedom.

    A large patient pulls the estimate towards itself, which hides its own error, and a few large
    patients leave few degrees of freedom. Both are worked out under a model with a random effect
    per patient, by Satterthwaite's approximation. For n patients of one size they are
    n / (n − 1) and n − 1.
    """
    share = _sums(patient, weight)
    variance = _variance_of_totals(influence, weight, patient)
    if not variance.sum() > 0:
        variance = share**2
    variance = variance / variance.sum()
    # The centred totals have the covariance diag(variance) − share pull' − pull share'.
    pull = variance - share / 2
    trace = 1 - 2 * share @ pull
    trace_of_square = (
        variance @ variance
        - 4 * (variance * share) @ pull
        + 2 * (share @ share) * (pull @ pull)
        + 2 * (share @ pull) ** 2
    )
    trace = max(trace, 1e-12)  # Rounding can leave nothing when one patient is nearly everything.
    return 1 / trace, max(trace**2 / max(trace_of_square, trace**2 / len(share)), 1.0)


def _variance_of_totals(
    influence: NDArray[np.float64], weight: NDArray[np.float64], patient: NDArray[np.intp]
) -> NDArray[np.float64]:
    """Each patient's expected variance, from a one-way analysis of variance of the terms."""
    share, squared = _sums(patient, weight), _sums(patient, weight**2)
    per_share = np.divide(1, share, out=np.zeros(len(share)), where=share > 0)
    totals = _sums(patient, influence)
    residuals = (influence - weight * (totals * per_share)[patient])[weight > 0]
    within_df = squared @ (1 - squared * per_share**2)
    within = residuals @ residuals / within_df if within_df > 1e-9 * squared.sum() else 0.0
    excess = totals**2 @ per_share - within * (squared @ per_share - squared.sum())
    between = max(float(excess), 0.0) / max(float(1 - share @ share), 1e-12)
    return (between * share**2 + within * squared) ** (1 - _SHRINKAGE) * squared**_SHRINKAGE


def _sums(patient: NDArray[np.intp], values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.bincount(patient, values), dtype=float)
