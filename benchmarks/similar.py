"""The search for similar discharges: its speed beside stumpy, and its accuracy beside a baseline.

Accuracy is measured if EEGPANEL_TEST_DATA names the folder of public EEG.
"""

import os
import sys
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

import numpy as np
import stumpy
from scipy import signal
from similar_cases import RATE_HZ, Case, band_pass, cases

from analysis.electrodes import TEN_TWENTY
from analysis.simulate.clinical import simulate_recording
from analysis.spikes import find_similar
from analysis.spikes.similar import DEFAULT_SIMILARITY

TARGET = 3000
DURATION_S = 1200
FALSE_ALARMS_A_MINUTE = (0.2, 1.0)
_HIT_S = 0.13
_Matches = tuple[np.ndarray, np.ndarray]  # Times and scores.


def times_real_time(search: Callable[[], object], duration_s: float) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        search()
        times.append(time.process_time() - start)
    return duration_s / median(times)


def report_speed(rate_hz: int) -> float:
    one = simulate_recording(0, 120, spikes=[0.8] * 8, look_alikes=6, rate_hz=rate_hz)
    signals, labels = np.tile(one.signals_uv[:19], DURATION_S // 120), one.labels[:19]
    peak_s = one.spikes[0].peak_s
    example = slice(round((peak_s - 0.125) * rate_hz), round((peak_s + 0.3) * rate_hz))
    stumpy.mass(signals[0, example], signals[0, :5000])  # It is compiled on first use.
    ours = times_real_time(lambda: find_similar(signals, rate_hz, labels, [peak_s]), DURATION_S)
    once = one.signals_uv[:19]
    peer = times_real_time(lambda: sum(stumpy.mass(row[example], row) for row in once), 120)
    tracemalloc.start()
    find_similar(signals, rate_hz, labels, [peak_s])
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(
        f"19 channels at {rate_hz} Hz: {ours:,.0f} times real time (target {TARGET:,}) in "
        f"{megabytes:.0f} MB; stumpy.mass on the same channels: {peer:,.0f}"
    )
    return ours


def baseline(case: Case) -> _Matches:
    """Normalised correlation over the six strongest channels, in the best band that we tried."""
    signals = band_pass(case.signals_uv, 3, 35)
    peak, before, after = round(case.example_s * RATE_HZ), 13, 26
    template = signals[:, peak - before : peak + after]
    rows = np.argsort(-np.ptp(template, axis=1))[:6]
    product = sum(np.correlate(signals[row], template[row], "valid") for row in rows)
    energy = np.convolve(np.square(signals[rows]).sum(axis=0), np.ones(before + after), "valid")
    correlation = product / np.sqrt(energy * np.square(template[rows]).sum() + 1e-9)
    peaks, _ = signal.find_peaks(correlation, 0.2, distance=RATE_HZ / 4)
    return (peaks + before) / RATE_HZ, correlation[peaks]


def ours(case: Case) -> _Matches:
    """Unlike the baseline, it is given the example's time only roughly."""
    rough_s = case.example_s + np.random.default_rng(round(100 * case.example_s)).uniform(
        -0.08, 0.08
    )
    rows = find_similar(case.signals_uv, RATE_HZ, TEN_TWENTY, [rough_s], threshold=0.2)
    return np.array([row.peak_s for row in rows]), np.array([row.strength for row in rows])


def report_accuracy(name: str, search: Callable[[Case], _Matches], tried: Sequence[Case]) -> None:
    """The examples themselves count neither as found nor as missed."""
    hits, false_alarms, minutes = defaultdict(list), [], 0.0
    for case in tried:
        times_s, scores = search(case)
        is_near = np.abs(times_s[:, None] - case.peaks_s) < _HIT_S
        best = np.where(is_near, scores[:, None], 0).max(axis=0)
        hits[case.kind] += best[case.peaks_s != case.example_s].tolist()
        if "healthy" in case.kind:
            false_alarms += scores[~is_near.any(axis=1)].tolist()
            minutes += case.signals_uv.shape[1] / RATE_HZ / 60
    false_alarms.sort(reverse=True)
    thresholds = [false_alarms[int(rate * minutes) - 1] for rate in FALSE_ALARMS_A_MINUTE]
    for threshold in thresholds + [DEFAULT_SIMILARITY] * (search is ours):
        rate = np.greater_equal(false_alarms, threshold).sum() / minutes
        found = [
            f"{kind} {np.greater_equal(best, threshold).mean():.0%} of {len(best)}"
            for kind, best in hits.items()
        ]
        print(
            f"  {name} ≥ {threshold:.2f}: {rate:.2f} false a minute in {minutes:.0f} min;", end=" "
        )
        print("; ".join(found))


def main() -> int:
    speeds = [report_speed(rate_hz) for rate_hz in (200, 256, 500)]
    if folder := os.environ.get("EEGPANEL_TEST_DATA"):
        for aside in (False, True):
            print("Kept aside:" if aside else "Used in design:")
            tried = list(cases(Path(folder), aside))
            report_accuracy("baseline", baseline, tried)
            report_accuracy("find_similar", ours, tried)
    return int(min(speeds) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
