"""Simulated artefacts and rhythms that real recordings have, and that are no discharges.

Each function takes the times of a recording's samples, and gives ``SCALP`` x samples in units of
the background's root mean square.
"""

from collections.abc import Callable

import numpy as np

from analysis.simulate import clinical_background as background
from analysis.simulate import clinical_fields as fields
from analysis.simulate.clinical_background import SCALP, bump
from analysis.simulate.clinical_discharges import pointed, run_times

Distractor = Callable[[np.random.Generator, np.ndarray], np.ndarray]


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def band_noise(
    rng: np.random.Generator, rows: int, times_s: np.ndarray, centre_hz: float, width_hz: float
) -> np.ndarray:
    """Rows of unit power."""
    return background.shaped_noise(
        rng,
        rows,
        len(times_s),
        1 / times_s[1],
        lambda hz: np.exp(-0.5 * ((hz - centre_hz) / width_hz) ** 2),
    )


def _moments(rng: np.random.Generator, times_s: np.ndarray, most: int = 6) -> np.ndarray:
    """Seconds since each of a few random moments, as moments x samples."""
    return times_s - rng.uniform(0, times_s[-1], (rng.integers(1, most + 1), 1))


def _heights(rng: np.random.Generator, lags_s: np.ndarray) -> np.ndarray:
    return np.exp(rng.normal(0, 0.35, len(lags_s)))


def _bursts(rng: np.random.Generator, times_s: np.ndarray, length_s: float) -> np.ndarray:
    return bump(_moments(rng, times_s), length_s / 3, length_s / 2).max(axis=0)


def _step(lags_s: np.ndarray, rise_s: float, decay_s: float) -> np.ndarray:
    return np.where(lags_s < 0, bump(lags_s, rise_s, 1), np.exp(-np.abs(lags_s) / decay_s))


def pops(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Steps, pulses and jolts at loose electrodes or at a reference."""
    lags_s = _moments(rng, times_s, 10)
    kind, width_s = rng.random(), log_uniform(rng, 0.008, 0.15)
    if kind < 0.35:
        waves = _step(lags_s, log_uniform(rng, 0.002, 0.03), log_uniform(rng, 0.02, 0.6))
    elif kind < 0.7:
        waves = pointed(lags_s, width_s, width_s * log_uniform(rng, 0.5, 3), rng.uniform(1, 2))
        waves -= rng.random() * bump(lags_s - 2 * width_s, width_s / 2, 2 * width_s)
        waves += rng.uniform(0, 0.7) * bump(lags_s - 2 * width_s - 0.15, 0.05, 0.08)
    else:
        ringing = np.cos(2 * np.pi * log_uniform(rng, 2, 25) * lags_s + rng.uniform(0, 6.3))
        waves = ringing * _step(lags_s, width_s / 2, log_uniform(rng, 0.04, 0.3))
    course = _heights(rng, lags_s) @ waves
    return log_uniform(rng, 3, 40) * np.outer(fields.electrodes(rng), course)


def movement(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Bursts in which several electrodes and a reference each move in their own way."""
    count = int(rng.integers(1, 6))
    patterns = np.column_stack([fields.electrodes(rng) for _ in range(count)])
    patterns *= np.exp(rng.normal(0, 0.5, count))
    noise = band_noise(rng, count, times_s, 0, log_uniform(rng, 1.5, 8))
    noise += log_uniform(rng, 0.02, 0.6) * band_noise(rng, count, times_s, 10, 15)
    envelope = _bursts(rng, times_s, log_uniform(rng, 0.1, 1.5))
    return log_uniform(rng, 3, 25) * patterns @ noise * envelope


def restless_reference(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """A reference at one ear that keeps moving, so that one whole side has the same waves."""
    course = band_noise(rng, 1, times_s, 0, log_uniform(rng, 2, 8))[0]
    course *= np.exp(rng.uniform(0.3, 0.9) * band_noise(rng, 1, times_s, 0, 1)[0])
    return log_uniform(rng, 1, 6) * np.outer(fields.ear_reference(rng), course)


def noisy_electrode(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """An electrode with poor contact, whose irregular rhythm no neighbour shares."""
    return log_uniform(rng, 1, 5) * np.outer(fields.electrodes(rng), _irregular(rng, times_s))


def focal_slowing(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Irregular theta or delta over one region, as over a lesion or a gap in the skull."""
    field = fields.focal(rng)
    patterns = np.column_stack([field, fields.shifted(rng, field, 0.6)])
    return log_uniform(rng, 0.8, 3) * patterns @ [_irregular(rng, times_s) for _ in range(2)]


def _irregular(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    centre_hz = log_uniform(rng, 1.5, 9)
    course = band_noise(rng, 1, times_s, centre_hz, centre_hz * rng.uniform(0.15, 0.6))[0]
    return course + rng.uniform(0, 0.4) * band_noise(rng, 1, times_s, 12, 8)[0]


def steps(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Every channel jumps or glitches at once, as at a join or when an amplifier resets."""
    lags_s = _moments(rng, times_s, 3)
    waves = _step(lags_s, 0.002, log_uniform(rng, 0.004, 2))
    patterns = [
        fields.brain(rng) + rng.normal(0, rng.uniform(0.05, 0.6), len(SCALP)) for _ in waves
    ]
    return log_uniform(rng, 3, 30) * np.array(patterns).T @ waves


def muscle(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Clenching, chewing or twitches: motor units that fire near the rim of the head."""
    rate_hz = 1 / times_s[1]
    length_s = log_uniform(rng, 0.04, 3)
    envelope = _bursts(rng, times_s, length_s)
    if rng.random() < 0.25:
        chews_s = run_times(rng, 0, times_s[-1], rng.uniform(0.6, 1.4), 0.1)
        envelope = bump(times_s - chews_s[:, None], 0.06, 0.1).sum(axis=0)
    sites = rng.choice(["T3", "T4", "F7", "F8", "Fp1", "Fp2", "T5", "T6", "O1", "O2"], 5)
    patterns = np.column_stack(
        [fields.around(str(site), rng.uniform(10, 30)) * rng.random() ** 2 for site in sites]
    )
    fires = rng.random((len(sites), len(times_s))) < envelope * log_uniform(rng, 8, 200) / rate_hz
    lags_s = np.arange(-12, 13) / rate_hz
    width_s = rng.uniform(0.004, 0.012)
    unit = bump(lags_s, width_s, width_s)
    unit -= rng.uniform(0.4, 1) * bump(lags_s - 2 * width_s, width_s, 1.5 * width_s)
    trains = [np.convolve(row * rng.normal(1, 0.4, len(row)), unit, "same") for row in fires]
    signals = patterns / patterns.max() @ np.array(trains)
    pull = rng.normal(0, 0.3) * np.outer(patterns.sum(axis=1), envelope)
    return log_uniform(rng, 3, 25) * (signals + pull)


def blinks(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Single blinks, or the eyelids' flutter."""
    lags_s = _moments(rng, times_s, 12)
    rise_s = rng.uniform(0.025, 0.09)
    if rng.random() < 0.3:
        start_s = rng.uniform(0, times_s[-1] / 2)
        period_s = rise_s * rng.uniform(5, 20)
        lags_s = times_s - run_times(rng, start_s, times_s[-1], period_s, 0.25)[:, None]
    fall_s = rise_s * rng.uniform(1, 2.4)
    waves = bump(lags_s, rise_s, fall_s)
    waves -= rng.uniform(0, 0.4) * bump(lags_s - 3 * fall_s, fall_s, 2.5 * fall_s)
    return log_uniform(rng, 3, 30) * np.outer(fields.eyes(rng), _heights(rng, lags_s) @ waves)


def saccades(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """A step at the temples, after the eye muscle's spike and before a wave at the occiput."""
    lags_s = _moments(rng, times_s, 16)
    sizes = rng.normal(0, 1, len(lags_s))
    step = sizes @ _step(lags_s - 0.04, rng.uniform(0.01, 0.03), rng.uniform(0.15, 0.8))
    twitch = rng.uniform(0, 0.6) * np.abs(sizes) @ bump(lags_s, 0.005, 0.007)
    lambdas = bump(lags_s - 0.14, 0.025, 0.04).sum(axis=0)
    occiput = fields.around("O1", 25) + fields.around("O2", 25)
    signals = np.outer(fields.gaze(rng), step) - np.outer(fields.eyes(rng), twitch)
    return log_uniform(rng, 2, 12) * signals + rng.uniform(0, 3) * np.outer(occiput, lambdas)


def heartbeat(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    beats_s = run_times(rng, 0, times_s[-1], rng.uniform(0.45, 1.2), log_uniform(rng, 0.005, 0.08))
    lags_s, width_s = times_s - beats_s[:, None], rng.uniform(0.007, 0.018)
    beat = bump(lags_s, width_s, width_s) + rng.normal(0, 0.2) * bump(lags_s - 0.26, 0.05, 0.04)
    beat -= rng.uniform(0, 0.6) * bump(lags_s - 2.6 * width_s, width_s, width_s)
    slope = rng.normal([1, 0.4], 0.3) @ [fields.RIGHTWARDS, fields.FORWARDS]
    field = np.sign(slope) * np.abs(slope) ** rng.uniform(1, 3) + rng.normal(0, 0.06, len(SCALP))
    return log_uniform(rng, 1.5, 40) * np.outer(field / np.abs(field).max(), beat.sum(axis=0))


def sharp_rhythm(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Alpha, mu, wickets, theta, spindles or beta: waxing and waning, often with pointed arches."""
    centre_hz = rng.uniform(7, 12) if rng.random() < 0.6 else log_uniform(rng, 4, 24)
    drift = band_noise(rng, 1, times_s, 0, 1.5)[0] * rng.uniform(0.03, 0.15)
    phase = 2 * np.pi * centre_hz * np.cumsum(1 + drift) * times_s[1]
    arch = rng.uniform(0, 0.4) * (centre_hz < 13)
    wave = np.cos(phase) + arch * np.cos(2 * phase + rng.normal(0, 0.4))
    envelope = _bursts(rng, times_s, rng.uniform(4, 14) / centre_hz)
    if rng.random() < 0.5:
        envelope = 0.4 * np.exp(0.5 * band_noise(rng, 1, times_s, 0, 0.7)[0])
    return log_uniform(rng, 1.5, 8) * np.outer(fields.brain(rng), wave * envelope)


def rhythmic_delta(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Slow waves that follow each other with no interval, at times with brushes of beta."""
    drift = band_noise(rng, 1, times_s, 0, 0.8)[0] * rng.uniform(0.03, 0.25)
    phase = 2 * np.pi * log_uniform(rng, 0.8, 3.5) * np.cumsum(1 + drift) * times_s[1]
    wave = np.cos(phase) + rng.uniform(0, 0.22) * np.cos(2 * phase + rng.uniform(0, 6.3))
    if rng.random() < 0.2:
        wave += 0.25 * band_noise(rng, 1, times_s, 20, 4)[0] * np.maximum(np.cos(phase), 0)
    envelope = _bursts(rng, times_s, rng.uniform(2, 15))
    return log_uniform(rng, 1.5, 8) * np.outer(fields.brain(rng), wave * envelope)


def slow_transients(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Single slow waves, such as children have at the back of the head."""
    lags_s = _moments(rng, times_s, 4)
    width_s = rng.uniform(0.05, 0.2)
    waves = bump(lags_s, width_s, width_s * rng.uniform(0.8, 1.6))
    waves -= rng.random() * bump(lags_s - 2.5 * width_s, width_s, 1.5 * width_s)
    return log_uniform(rng, 3, 10) * np.outer(fields.brain(rng), _heights(rng, lags_s) @ waves)


def sleep_transients(rng: np.random.Generator, times_s: np.ndarray) -> np.ndarray:
    """Vertex waves, or the broader K-complexes."""
    lags_s = _moments(rng, times_s, 5)
    width_s = log_uniform(rng, 0.07, 0.3)
    waves = pointed(lags_s, width_s, width_s * rng.uniform(0.8, 1.3), rng.uniform(1.5, 2))
    waves -= rng.uniform(0.2, 0.8) * bump(lags_s - 1.5 * width_s, width_s / 2, width_s)
    waves -= rng.uniform(0, 0.3) * bump(lags_s + width_s, width_s / 3, width_s / 3)
    field = fields.around("Cz" if width_s < 0.15 else "Fz", rng.uniform(28, 48))
    return log_uniform(rng, 4, 14) * np.outer(field, _heights(rng, lags_s) @ waves)


DISTRACTORS: dict[Distractor, float] = {
    pops: 4,
    movement: 4,
    restless_reference: 1.5,
    noisy_electrode: 2,
    focal_slowing: 2,
    steps: 1,
    muscle: 3,
    blinks: 3,
    saccades: 1.5,
    heartbeat: 1.5,
    sharp_rhythm: 4,
    rhythmic_delta: 2,
    slow_transients: 1.5,
    sleep_transients: 1,
}
"""Each with how often to draw it."""
