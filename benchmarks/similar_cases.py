"""Real EEG with a known or model-labelled truth, on which to measure the search for similar.

Every second person and the clips in `DESIGN_CLIPS` were used to design the search. The others
were kept aside, except that the rule for runs answers what their clips showed.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
from scipy import signal

from analysis.electrodes import TEN_TWENTY, identify
from analysis.simulate import clinical_transients as transients
from analysis.simulate.clinical_background import ELECTRODES

RATE_HZ = 128
# How many discharges a clip holds, and the least time between two: model-labelled from a plot.
DESIGN_CLIPS = {
    "icu/icu28": (14, 0.6), "icu/icu36": (16, 0.4), "icu/icu45": (7, 0.8), "icu/icu55": (4, 1),
    "icu/icu30": (5, 1), "iiic/clip03": (17, 0.35), "iiic/clip06": (8, 0.35),
    "iiic/clip09": (8, 0.4),
}  # fmt: skip
ASIDE_CLIPS = {
    "icu/icu24": (5, 2), "icu/icu34": (26, 0.4), "icu/icu38": (22, 0.45), "icu/icu47": (5, 1),
    "iiic/clip05": (7, 0.6), "iiic/clip07": (5, 1), "iiic/clip12": (11, 0.6),
}  # fmt: skip
_OTHER_FOCUS = {
    "F7": "F8", "T3": "C3", "T4": "T3", "T5": "T6", "F4": "F3", "C3": "T3", "O2": "T5",
    "Fp1": "F8", "P4": "P3",
}  # fmt: skip


class Case(NamedTuple):
    """19 electrodes at `RATE_HZ`, the discharges to find, and the one that is the example."""

    kind: str
    signals_uv: np.ndarray
    peaks_s: np.ndarray
    example_s: float


def band_pass(signals_uv: np.ndarray, low_hz: float, high_hz: float) -> np.ndarray:
    sections = signal.butter(2, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos")
    return signal.sosfiltfilt(sections, signals_uv - signals_uv.mean(axis=0))


def read(path: Path) -> np.ndarray:
    file = edfio.read_edf(path)
    names = [identity.electrode for identity in identify(list(file.labels))]
    chosen = [file.signals[names.index(name)] for name in TEN_TWENTY]
    signals = np.array([one.data - one.data.mean() for one in chosen])
    return signal.resample_poly(signals, RATE_HZ, int(chosen[0].sampling_frequency), axis=1)


def cases(data: Path, aside: bool) -> Iterator[Case]:
    rng = np.random.default_rng(int(aside))
    clips = [
        _timed(read(data / "clinical" / f"{name}.edf"), *labels)
        for name, labels in (ASIDE_CLIPS if aside else DESIGN_CLIPS).items()
    ]
    for signals_uv, peaks, _ in clips:
        for example in peaks[1:-1][:: max(1, len(peaks) // 3)]:
            yield Case(
                "periodic, in their own clip", signals_uv, peaks / RATE_HZ, example / RATE_HZ
            )
    adults = sorted((data / "healthy" / "adults").glob("*_1.edf"))
    children = sorted((data / "healthy" / "children").glob("*.edf"))
    for number, path in enumerate(adults[aside::2] + children[aside::2]):
        background = read(path)[:, : 120 * RATE_HZ]
        level_uv = float(np.median(band_pass(background, 2, 30).std(axis=1)))
        slots_s = rng.permutation(np.arange(2, background.shape[1] / RATE_HZ - 5, 2.5))
        places = np.round((slots_s + rng.uniform(0, 0.5, len(slots_s))) * RATE_HZ).astype(int)
        yield _with_simulated(rng, background, places, level_uv / 9 * (0.7 if number % 2 else 1))
        height_uv = rng.uniform(5, 9) * level_uv
        yield _with_real(background, places, height_uv, *clips[number % len(clips)])


def _timed(
    signals_uv: np.ndarray, count: int, apart_s: float
) -> tuple[np.ndarray, np.ndarray, int]:
    """A clip, the highest peaks of its sharpest electrode, and that electrode's row."""
    sharp = band_pass(signals_uv, 3, 25)
    row = int(np.argmax(np.percentile(np.abs(sharp), 99, axis=1)))
    trace = sharp[row] * np.sign((sharp[row] ** 3).sum())
    peaks, _ = signal.find_peaks(trace, distance=apart_s * RATE_HZ)
    return signals_uv, np.sort(peaks[np.argsort(-trace[peaks])[:count]]), row


def _with_simulated(
    rng: np.random.Generator, background: np.ndarray, places: np.ndarray, gain: float
) -> Case:
    """Fourteen spikes of varied clarity, and as decoys six of another focus and six look-alikes."""
    lags_s = np.arange(-RATE_HZ, RATE_HZ + 1) / RATE_HZ
    focus = str(rng.choice(list(_OTHER_FOCUS)))
    waves = [
        transients.spike(rng, lags_s, focus, one) for one in [0.55, *rng.uniform(0.1, 0.8, 13)]
    ]
    waves += [transients.spike(rng, lags_s, _OTHER_FOCUS[focus], 0.7) for _ in range(6)]
    kinds = rng.choice(["wicket", "small sharp spike", "vertex wave", "electrode pop"], 6)
    waves += [transients.LOOK_ALIKES[kind](rng, lags_s) for kind in kinds]
    signals_uv, rows = background.copy(), [ELECTRODES.index(name) for name in TEN_TWENTY]
    for place, wave in zip(places, waves, strict=False):
        signals_uv[:, place - RATE_HZ : place + RATE_HZ + 1] += gain * wave.signals_uv[rows]
    peaks_s = places[:14] / RATE_HZ
    return Case("simulated, in healthy EEG", signals_uv, peaks_s, peaks_s[0])


def _with_real(
    background: np.ndarray,
    places: np.ndarray,
    height_uv: float,
    clip: np.ndarray,
    peaks: np.ndarray,
    row: int,
) -> Case:
    """Each of a clip's discharges once, so that they differ as real ones do."""
    before, after = (26, 40) if np.diff(peaks).min() < 0.6 * RATE_HZ else (38, 60)
    clip = band_pass(clip, 0.7, 50)
    peaks = peaks[(peaks >= before) & (peaks < clip.shape[1] - after)][: len(places)]
    heights = np.abs(clip[row, peaks])
    fade = signal.windows.tukey(before + after, 0.4) * height_uv / np.median(heights)
    signals_uv = background.copy()
    for place, peak in zip(places, peaks, strict=False):
        signals_uv[:, place - before : place + after] += (
            fade * clip[:, peak - before : peak + after]
        )
    peaks_s = places[: len(peaks)] / RATE_HZ
    example = np.argsort(-heights)[len(peaks) // 4]
    return Case("real, moved into healthy EEG", signals_uv, peaks_s, peaks_s[example])
