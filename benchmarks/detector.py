"""The detector's speed and memory, and what it finds in simulated patients."""

import sys
import time
import tracemalloc
from collections import Counter
from collections.abc import Sequence
from statistics import median

import numpy as np

from analysis.simulate.clinical import Planted, simulate_recording
from analysis.spikes import detect
from analysis.spikes.detector import scan
from analysis.spikes.referencing import Source

TARGET = 1000
PATIENTS = range(1000, 1100)  # Seeds that played no part in fitting the detector.


def times_real_time(rate_hz: int) -> float:
    one = simulate_recording(0, 600, spikes=30, look_alikes=30, rate_hz=rate_hz)
    signals = np.tile(one.signals_uv[:19], 3)
    times = []
    for _ in range(3):
        start = time.perf_counter()
        detect(signals, rate_hz, one.labels[:19])
        times.append(time.perf_counter() - start)
    return 1800 / median(times)


def peak_megabytes(hours: float) -> float:
    one = simulate_recording(0, 90)

    def read(start_s: float, stop_s: float, channels: Sequence[int]) -> list[np.ndarray]:
        columns = np.arange(round(start_s * 256), round(stop_s * 256))
        return list(one.signals_uv[channels].take(columns, axis=1, mode="wrap"))

    source = Source(one.labels, [256] * len(one.labels), 3600 * hours, read)
    tracemalloc.start()
    for _ in scan(source, 0, source.duration_s):
        pass
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def describe(event: Planted) -> str:
    if event.kind != "spike":
        return event.kind
    return f"spike, clarity {('under 0.5', '0.5 or more')[event.clarity >= 0.5]}"


def report_accuracy() -> None:
    planted: Counter[str] = Counter()
    found: Counter[str] = Counter()
    for seed in PATIENTS:
        one = simulate_recording(seed, 60, spikes=6, look_alikes=6)
        planted.update(map(describe, one.planted))
        for row in detect(one.signals_uv, one.rate_hz, one.labels):
            inside = (
                e for e in one.planted if -0.05 < row.peak_s - e.onset_s < e.duration_s + 0.05
            )
            found[next(map(describe, inside), "background")] += 1
    for kind, count in sorted(planted.items()):
        print(f"{kind:28} {found[kind]} of {count}")
    print(f"{'background':28} {found['background']} in {len(PATIENTS)} minutes")


def main() -> int:
    speeds = {rate_hz: times_real_time(rate_hz) for rate_hz in (200, 256, 500)}
    for rate_hz, speed in speeds.items():
        print(f"19 channels at {rate_hz} Hz: {speed:,.0f} times real time (target {TARGET:,})")
    for hours in (0.1, 4):
        print(f"peak memory over {hours:g} h: {peak_megabytes(hours):.0f} MB")
    report_accuracy()
    return int(min(speeds.values()) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
