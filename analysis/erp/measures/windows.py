"""What is measured in a window of time."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SIGNS = {"positive": 1, "negative": -1}
_NAMED = {
    "positive": re.compile(r"p\d|p-|(lpp|lpc|pe)\b", re.IGNORECASE),
    "negative": re.compile(r"n\d|n-|(mmn|ern|frn|cnv|epn)\b", re.IGNORECASE),
}


@dataclass(frozen=True)
class Window:
    """From ``start_s`` up to but not including ``stop_s``. ``polarity`` is "" where not given."""

    name: str
    start_s: float
    stop_s: float
    polarity: str = ""

    @property
    def named_polarity(self) -> str:
        """The polarity that a name such as P3, N400 or MMN stands for, or ""."""
        return next((way for way, pattern in _NAMED.items() if pattern.match(self.name)), "")


def standard_error(values: NDArray[np.floating]) -> NDArray[np.float64]:
    """Of the mean along the first axis; NaN for a single value.

    Of single trials' mean amplitudes, this is the standardized measurement error (Luck et al.
    2021). It uses the sample SD, so it is √(n / (n − 1)) times MNE's ``compute_sme``.
    """
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return values.std(axis=0, ddof=1, dtype=float) / np.sqrt(len(values))


def half_area_latency_s(
    waves_uv: NDArray[np.floating], times_s: NDArray[np.float64], period_s: float, sign: int
) -> NDArray[np.float64]:
    """The time that halves the area on one side of zero, for each of waves × samples.

    A sample stands for half a period on either side of it, so the result is not tied to the
    samples. It is NaN where a wave never lies on that side.
    """
    heights_uv = np.maximum(sign * waves_uv, 0).astype(float)
    area = heights_uv.cumsum(axis=1)
    half = area[:, -1] / 2
    crossing = (area >= half[:, None]).argmax(axis=1)
    rows = np.arange(len(area))
    with np.errstate(invalid="ignore"):
        beyond = (area[rows, crossing] - half) / heights_uv[rows, crossing]
    return times_s[crossing] + (0.5 - beyond) * period_s
