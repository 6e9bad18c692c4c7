"""Subjects' averages and measures taken together. Every subject weighs the same."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from analysis.erp.measures.windows import standard_error


class GrandAverage:
    """Takes one subject's average at a time, so that no more than one need be in memory."""

    def __init__(self, electrodes: Sequence[str], samples: int) -> None:
        self._rows = {name: row for row, name in enumerate(electrodes)}
        self._subjects = np.zeros((len(electrodes), 1))
        self._sum = np.zeros((len(electrodes), samples))
        self._sum_of_squares = np.zeros_like(self._sum)

    def add(self, electrodes: Sequence[str], average_uv: NDArray[np.float64]) -> None:
        rows = [self._rows[name] for name in electrodes]
        self._subjects[rows] += 1
        self._sum[rows] += average_uv
        self._sum_of_squares[rows] += average_uv**2

    @property
    def subjects(self) -> int:
        """At the electrode that has most."""
        return int(self._subjects.max())

    @property
    def mean_uv(self) -> NDArray[np.float64]:
        """Electrodes × samples; NaN at an electrode that no subject has."""
        return self._sum / np.where(self._subjects > 0, self._subjects, np.nan)

    @property
    def error_uv(self) -> NDArray[np.float64]:
        """The standard error over subjects; NaN with fewer than two."""
        n = np.where(self._subjects > 1, self._subjects, np.nan)
        variance = (self._sum_of_squares - self._sum**2 / n) / (n - 1)
        return np.sqrt(np.maximum(variance, 0) / n)


@dataclass(frozen=True)
class Estimate:
    """A mean over subjects with its 95% interval, and Student's two-sided test against zero."""

    subjects: int
    mean: float
    sd: float
    low: float
    high: float
    t: float
    p: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "Estimate":
        """Whatever a single value cannot tell is NaN."""
        n, mean = len(values), float(np.mean(values))
        error = float(standard_error(np.array(values)))
        margin = error * special.stdtrit(n - 1, 0.975) if n > 1 else np.nan
        t = mean / error if error > 0 else np.nan
        p = float(2 * special.stdtr(n - 1, -abs(t)))
        return cls(n, mean, error * np.sqrt(n), mean - margin, mean + margin, t, p)
