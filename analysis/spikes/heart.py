"""Keeping the heartbeat out of the detections, where there is an ECG lead."""

import numpy as np
from scipy import signal

from analysis.spikes.referencing import RATE_HZ

_SHORTEST_BEAT_S = 0.33
_MIN_BEATS = 6
_TEMPLATE = np.arange(-round(0.1 * RATE_HZ), round(0.1 * RATE_HZ) + 1)
_QRS_BAND = signal.butter(2, (8, 30), "bandpass", fs=RATE_HZ, output="sos")


def find_beats(ecg_uv: np.ndarray) -> np.ndarray:
    """Sample numbers of the R waves; empty if the lead does not show a heartbeat."""
    qrs = signal.sosfiltfilt(_QRS_BAND, ecg_uv)
    span = 2 * RATE_HZ
    if len(qrs) < span:
        return np.empty(0, int)
    pieces = qrs[: len(qrs) // span * span].reshape(-1, span)
    up, down = np.median(pieces.max(axis=1)), -np.median(pieces.min(axis=1))
    if max(up, down) <= 6 * np.median(np.abs(qrs)):
        return np.empty(0, int)
    upright = qrs if up >= down else -qrs
    beats, _ = signal.find_peaks(
        upright, height=max(up, down) / 2, distance=_SHORTEST_BEAT_S * RATE_HZ
    )
    # A lead that picks up a run of discharges has peaks closer together than a heart can beat.
    peaks, _ = signal.find_peaks(upright, height=max(up, down) / 2, distance=0.12 * RATE_HZ)
    is_heart = len(beats) >= _MIN_BEATS and len(peaks) <= 1.25 * len(beats)
    return beats if is_heart else np.empty(0, int)


def subtract_beats(signals_uv: np.ndarray, beats: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The signals less each electrode's median QRS, and the heights of those.

    So a spike on a heartbeat is still found.
    """
    around = np.clip(beats[:, None] + _TEMPLATE, 0, signals_uv.shape[1] - 1)
    cuts = signals_uv[:, around]
    cuts -= cuts.mean(axis=2, keepdims=True)
    ranked = np.sort(cuts.transpose(0, 2, 1), axis=2)
    template = (ranked[:, :, len(beats) // 2] + ranked[:, :, (len(beats) - 1) // 2]) / 2
    template -= np.linspace(template[:, 0], template[:, -1], len(_TEMPLATE), axis=1)
    cleaned = signals_uv.copy()
    cleaned[:, around] -= (template * signal.windows.tukey(len(_TEMPLATE), 0.3))[:, None, :]
    return cleaned, np.ptp(template, axis=1)
