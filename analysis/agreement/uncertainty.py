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


@dataclass(frozen=True)
class Coefficient(Record):
    """An estimate and its 95% interval. What is undefined is NaN, and `reason` says why."""

    value: float = math.nan
    se: float = math.nan
    ci: tuple[float, float] = (math.nan, math.nan)
    reason: str | None = None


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
    """
    sizes = np.ones(len(influence)) if sizes is None else sizes
    reason = None
    if patient is not None:
        present = np.bincount(patient) > 0
        if present.sum() >= FEWEST_PATIENTS:
            influence = np.bincount(patient, influence)[present]
            sizes = np.bincount(patient, sizes)[present]
        else:
            reason = FEW_PATIENTS
    n = len(influence)
    if n < 2:
        return Coefficient(float(value), reason="an interval needs two events")
    se = math.sqrt(influence @ influence * n / (n - 1))
    margin = stdtrit(n - 1, 0.975) * se
    interval = (float(max(value - margin, limits[0])), float(min(value + margin, limits[1])))
    return Coefficient(float(value), se, interval, reason)
