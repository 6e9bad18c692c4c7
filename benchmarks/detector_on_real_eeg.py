"""The detector's false alarms and finds in the public recordings: pass the folder that holds them.

The adults and the patients were fitted to. So they are searched twice: with the detector as it
is shipped, and each with only the one of its networks that never saw that person.
"""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from unittest.mock import patch

import numpy as np

from analysis.electrodes import identify
from analysis.simulate import clinical_transients as transients
from analysis.simulate.clinical import FOCI
from analysis.simulate.clinical_background import ELECTRODES
from analysis.spikes import detect
from analysis.spikes.builtin.fitting import public_sets
from analysis.spikes.builtin.fitting.public_sets import Recording
from analysis.spikes.builtin.fitting.training import unseeing_network
from analysis.spikes.builtin.network import shipped_weights
from analysis.spikes.detector import DEFAULT_THRESHOLD, Detection

THRESHOLDS = (2.5, 3.0, DEFAULT_THRESHOLD, 4.0, 5.0)
SPIKE_S = 508.4


Search = Callable[[Path, Recording, float], list[Detection]]


def as_shipped(path: Path, recording: Recording, threshold: float) -> list[Detection]:
    return detect(*recording, threshold=threshold)


def unseen_search(folder: Path) -> Search:
    people = public_sets.fitted_people(folder)

    def search(path: Path, recording: Recording, threshold: float) -> list[Detection]:
        number = people.get(public_sets.person(path))
        weights = shipped_weights()
        if number is not None:
            weights = unseeing_network(weights, number)
        with patch("analysis.spikes.builtin.waves.shipped_weights", return_value=weights):
            return detect(*recording, threshold=threshold)

    return search


def counts_by_threshold(paths: Sequence[Path], search: Search) -> tuple[np.ndarray, float]:
    """Files x thresholds, and the minutes searched."""
    counts, minutes = [], 0.0
    for path in paths:
        recording = public_sets.read(path)
        strengths = np.array([row.strength for row in search(path, recording, min(THRESHOLDS))])
        counts.append((strengths[:, None] >= THRESHOLDS).sum(axis=0))
        minutes += recording.signals_uv.shape[1] / recording.rate_hz / 60
    return np.array(counts), minutes


def report_curve(folder: Path, search: Search) -> bool:
    """Whether the targets hold at the default threshold."""
    columns = []
    for group in ("adults", "children"):
        counts, minutes = counts_by_threshold(public_sets.healthy(folder, group), search)
        columns.append(counts.sum(axis=0) / minutes)
    for discharges in (True, False):
        paths = public_sets.intensive_care(folder, discharges=discharges)
        columns.append((counts_by_threshold(paths, search)[0] >= 3).sum(axis=0))
    print("Threshold; alarms a minute in adults and children; clips flagged of 23 and of 32")
    for threshold, adults, children, having, lacking in zip(THRESHOLDS, *columns, strict=True):
        print(f"{threshold:5} {adults:6.2f} {children:6.2f} {having:4} {lacking:4}")
    adults, children, having, lacking = np.array(columns)[:, THRESHOLDS.index(DEFAULT_THRESHOLD)]
    return bool(adults <= 0.1 and children <= 0.5 and having >= 19 and lacking <= 3)


def planted_spikes(path: Path, seed: int, search: Search) -> list[tuple[float, bool]]:
    """The clarity of each simulated spike planted in a real recording, and if it is found."""
    signals_uv, rate_hz, labels = public_sets.read(path)
    signals_uv = signals_uv[:, : round(58 * rate_hz)]
    times_s = np.arange(signals_uv.shape[1]) / rate_hz
    electrodes = [identity.electrode for identity in identify(labels)]
    scalp = [row for row, name in enumerate(electrodes) if name in ELECTRODES]
    simulated_rows = [ELECTRODES.index(electrodes[row]) for row in scalp]
    rng = np.random.default_rng(seed)
    focus = str(rng.choice(FOCI))
    peaks_s = np.arange(2, times_s[-1] - 3, 4.5)
    peaks_s += rng.random(len(peaks_s))
    clarities = rng.uniform(0.15, 1, len(peaks_s))
    for peak_s, clarity in zip(peaks_s, clarities, strict=True):
        spike = transients.spike(rng, times_s - peak_s, focus, clarity)
        signals_uv[scalp] += spike.signals_uv[simulated_rows]
    rows = search(path, Recording(signals_uv, rate_hz, labels), DEFAULT_THRESHOLD)
    found_s = np.array([row.peak_s for row in rows])
    is_found = (np.abs(found_s[:, None] - peaks_s) < 0.06).any(axis=0)
    return list(zip(clarities, is_found, strict=True))


def report_planted(folder: Path, search: Search) -> None:
    print("\nSimulated spikes found in real backgrounds, by networks that never saw them")
    backgrounds = {
        "adults": public_sets.healthy(folder, "adults"),
        "children": public_sets.healthy(folder, "children"),
        "intensive care": public_sets.intensive_care(folder, discharges=False),
    }
    for name, paths in backgrounds.items():
        spikes = [
            one for seed, path in enumerate(paths) for one in planted_spikes(path, seed, search)
        ]
        clear = [is_found for clarity, is_found in spikes if clarity >= 0.5]
        faint = [is_found for clarity, is_found in spikes if clarity < 0.5]
        print(f"{name:15} clear {sum(clear)} of {len(clear)}, faint {sum(faint)} of {len(faint)}")


def report_known_spike(folder: Path) -> bool:
    rows = detect(*public_sets.read(folder / "clinical/sampleInput.edf"))
    rows.sort(key=lambda row: -row.strength)
    ranks = [rank for rank, row in enumerate(rows, 1) if abs(row.peak_s - SPIKE_S) < 0.1]
    print(f"\nsampleInput.edf: {len(rows)} candidates; the spike at {SPIKE_S} s has rank {ranks}")
    return bool(ranks) and ranks[0] <= 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print("As shipped")
    holds = report_curve(folder, as_shipped)
    print("\nEach person by a network that never saw them")
    report_curve(folder, unseen_search(folder))
    report_planted(folder, unseen_search(folder))
    return int(not (report_known_spike(folder) and holds))


if __name__ == "__main__":
    sys.exit(main())
