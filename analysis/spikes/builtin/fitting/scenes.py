"""Short recordings to fit to: a real or simulated background, artefacts, and known discharges."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import fft

from analysis.simulate import clinical_background as background
from analysis.simulate import clinical_discharges as discharges
from analysis.simulate import clinical_fields as fields
from analysis.simulate import clinical_transients as transients
from analysis.simulate.clinical import FOCI
from analysis.simulate.clinical_background import SCALP
from analysis.simulate.clinical_distractors import DISTRACTORS, band_noise, log_uniform
from analysis.spikes.referencing import RATE_HZ, Stretch

SAMPLES = 16 * RATE_HZ
_MIRRORED = [SCALP.index(name) for name in (*SCALP[11:], *SCALP[8:11], *SCALP[:8])]
_BACK_TO_FRONT = [4, 3, 2, 1, 0, 7, 6, 5, 10, 9, 8, 15, 14, 13, 12, 11, 18, 17, 16]
_SPREAD = np.column_stack([fields.around(name, 30) for name in SCALP])


@dataclass
class Scene:
    """``signals`` is ``SCALP`` x samples, and the background has a root mean square near 1."""

    signals: np.ndarray
    peaks_s: np.ndarray = field(default_factory=lambda: np.empty(0))
    focus: int | None = None
    """The row where planted discharges are largest."""
    spikes_reach_s: float = 0.0

    @property
    def times_s(self) -> np.ndarray:
        return np.arange(self.signals.shape[1]) / RATE_HZ


def simulated_background(rng: np.random.Generator) -> Scene:
    """From a healthy waking rhythm to slow, uneven or suppressed activity."""
    if rng.random() < 0.35:
        signals = background.rhythms(rng, SAMPLES, RATE_HZ)
        signals += background.muscle_tone(rng, SAMPLES, RATE_HZ)
        return Scene(_scaled(signals[: len(SCALP)]))
    slope, knee_hz = rng.uniform(0.6, 1.7), log_uniform(rng, 0.7, 5)
    rhythm_hz, rhythm = rng.uniform(4, 11), log_uniform(rng, 0.1, 5)

    def amplitude(hz: np.ndarray) -> np.ndarray:
        return (1 + rhythm * np.exp(-0.5 * (hz - rhythm_hz) ** 2)) / np.hypot(hz, knee_hz) ** slope

    noise = background.shaped_noise(rng, len(SCALP), SAMPLES, RATE_HZ, amplitude)
    noise *= np.exp(rng.normal(0, 0.35, (len(SCALP), 1)))
    scene = Scene(_SPREAD @ noise + rng.uniform(0, 0.5) * noise[::-1])
    if rng.random() < 0.4:
        waxing = band_noise(rng, 1, scene.times_s, 0, rng.uniform(0.15, 0.5))
        scene.signals *= 0.1 + 1 / (1 + np.exp(-rng.uniform(1, 4) * waxing))
    return Scene(_scaled(scene.signals))


def real_scene(
    rng: np.random.Generator, signals: np.ndarray, peaks_s: Sequence[float] = ()
) -> Scene:
    """A piece of a real recording, played faster or slower, and perhaps mirrored."""
    speed = log_uniform(rng, 0.8, 1.25)
    if signals.shape[1] > 2 * SAMPLES and rng.random() < 0.3:
        speed = rng.uniform(0.6, 0.9)  # An adult's alpha becomes a child's or a patient's theta.
    taken = fft.prev_fast_len(min(signals.shape[1], round(SAMPLES * speed)), real=True)
    first = rng.integers(signals.shape[1] - taken + 1)
    piece = signals[:, first : first + taken]
    piece = piece - np.linspace(piece[:, 0], piece[:, -1], taken, axis=1)
    length = fft.next_fast_len(round(taken / speed), real=True)
    piece = fft.irfft(fft.rfft(piece), length)
    if rng.random() < 0.5:
        piece = piece[_MIRRORED]
    if rng.random() < 0.2:
        piece = piece[_BACK_TO_FRONT]
    return Scene(_scaled(piece), (np.array(peaks_s) - first / RATE_HZ) * length / taken)


def add_background(scene: Scene, other: Scene, size: float) -> None:
    samples = scene.signals.shape[1]
    padded = np.pad(
        other.signals, ((0, 0), (0, max(0, samples - other.signals.shape[1]))), "reflect"
    )
    scene.signals = (scene.signals + size * padded[:, :samples]) / np.hypot(1, size)


def add_distractors(rng: np.random.Generator, scene: Scene, count: int) -> None:
    kinds, weights = list(DISTRACTORS), np.array(list(DISTRACTORS.values()))
    for index in rng.choice(len(kinds), count, p=weights / weights.sum()):
        scene.signals += kinds[index](rng, scene.times_s)
    if count and rng.random() < 0.3:
        make = transients.LOOK_ALIKES[rng.choice(list(transients.LOOK_ALIKES))]
        for at_s in discharges.scattered_times(rng, scene.times_s[-1], 2):
            scene.signals += make(rng, scene.times_s - at_s).signals_uv[: len(SCALP)] / 9


def add_discharges(rng: np.random.Generator, scene: Scene) -> None:
    """Scattered discharges, a run of spike-and-wave, or periodic discharges."""
    duration_s, samples = scene.times_s[-1], scene.signals.shape[1]
    kind = rng.random()
    if kind < 0.18:
        focus, scale = str(rng.choice(FOCI)), log_uniform(rng, 7, 16)
        scene.peaks_s = discharges.scattered_times(rng, duration_s, int(rng.integers(1, 5)))
        scene.focus = SCALP.index(focus)
        for peak_s in scene.peaks_s:
            made = transients.spike(rng, scene.times_s - peak_s, focus, rng.uniform(0.25, 1))
            scene.signals += made.signals_uv[: len(SCALP)] / scale
        return
    if kind < 0.5:
        makers = [discharges.spike] * 4 + [discharges.polyspike] * 2 + [discharges.spike_and_wave]
        shape = makers[rng.integers(len(makers))](rng)
        peaks_s = discharges.scattered_times(rng, duration_s, int(rng.integers(1, 5)))
        height = log_uniform(rng, 5, 16) * rng.choice([1, 1, 1, 2.5])
    elif kind < 0.73:
        makers = [discharges.spike_and_wave] * 3 + [discharges.polyspike]
        shape = makers[rng.integers(len(makers))](rng)
        start_s = rng.uniform(0, duration_s - 3) * (rng.random() < 0.6)
        stop_s = min(duration_s, start_s + log_uniform(rng, 1.5, 40))
        period_s = max(0.3, shape.duration_s) * log_uniform(rng, 0.85, 2.2)
        peaks_s = discharges.run_times(rng, start_s, stop_s, period_s, rng.uniform(0.01, 0.08))
        height = log_uniform(rng, 2.5, 16)
    else:
        makers = [discharges.blunt_discharge] * 3 + [discharges.spike] * 2 + [discharges.polyspike]
        shape = makers[rng.integers(len(makers))](rng)
        period_s = shape.duration_s + log_uniform(rng, 0.15, 2)
        peaks_s = discharges.run_times(rng, 0, duration_s, period_s, rng.uniform(0.03, 0.2))
        height = log_uniform(rng, 3.3, 12) * rng.choice([1, 1, 3])
    planted = discharges.plant(rng, shape, peaks_s, samples, RATE_HZ)
    for _ in range(rng.choice(4, p=[0.5, 0.3, 0.1, 0.1])):
        planted = discharges.with_second_source(rng, planted, RATE_HZ)
    # A broad field loses much of its height against the common average.
    left = np.abs(planted.field - planted.field.mean()).max()
    scene.signals += height * 0.8 / left * planted.signals
    scene.spikes_reach_s = shape.spikes_reach_s
    scene.peaks_s, scene.focus = peaks_s, int(np.abs(planted.field).argmax())


def recorded(rng: np.random.Generator, scene: Scene) -> Stretch:
    """The scene through some device's filters and noise, at times with fewer electrodes.

    The public sets differ in just these ways, and the network must not tell them apart by it.
    """
    samples = scene.signals.shape[1]
    signals = scene.signals.astype(np.float32)
    noisy = log_uniform(rng, 0.01, 0.4) * np.exp(rng.normal(0, 0.7, (len(SCALP), 1)))
    signals += np.minimum(noisy, 1.5) * rng.standard_normal(signals.shape, np.float32)
    length = fft.next_fast_len(samples + RATE_HZ, real=True)
    hz = fft.rfftfreq(length, 1 / RATE_HZ)
    high_pass = 1j * hz / (1j * hz + log_uniform(rng, 0.1, 1.6))
    low_pass = 1 / np.sqrt(1 + (hz / log_uniform(rng, 28, 100)) ** rng.choice([4, 8, 16]))
    signals -= np.linspace(signals[:, 0], signals[:, -1], samples, axis=1)
    gain = (high_pass * low_pass).astype(np.complex64)
    signals = fft.irfft(fft.rfft(signals, length) * gain, length)[:, :samples]
    rows = np.arange(len(SCALP))
    if rng.random() < 0.15:
        is_kept = rng.random(len(SCALP)) < rng.uniform(0.45, 0.95)
        is_kept[[2, 6, 13, 17]] = True
        if scene.focus is not None:
            is_kept[scene.focus] = True
        if scene.focus is not None or not len(scene.peaks_s):
            rows = rows[is_kept]
    signals = signals[rows] - signals[rows].mean(axis=0)
    return Stretch(0.0, [SCALP[row] for row in rows], signals, None)


def _scaled(signals: np.ndarray) -> np.ndarray:
    """The unit lies between the sizes of the slow and the quick activity: both hide a spike."""
    signals = signals - signals.mean(axis=0)
    slow = np.median(np.std(signals[:, 32::8] - signals[:, :-32:8], axis=1))
    quick = np.median(np.std(signals[:, 8::8] - signals[:, :-8:8], axis=1))
    return signals / (1.05 * np.sqrt(slow * quick))
