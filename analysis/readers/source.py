"""What every reader returns: a recording's description, and its samples one block at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

BLOCK_S = 10.0
BLOCK_BYTES = 4 * 2**20
SAMPLE_BYTES = {"i2": 2, "i3": 3, "i4": 4, "f4": 4, "f8": 8}


@dataclass
class Signal:
    """One channel. A stored sample times `gain` plus `offset` is a value in `recorded_unit`.

    `reference` is the electrode to which all of the recording's EEG is referred, if that is known.
    """

    label: str
    rate_hz: float
    recorded_unit: str
    sample_type: str
    gain: float = 1.0
    offset: float = 0.0
    electrode: str = ""
    kind: str = ""
    bad: bool = False
    reference: str = ""


@dataclass
class Note:
    """An annotation. `source` is `file`, `trigger`, `events` (a BIDS table) or `epoch`."""

    onset_s: float
    duration_s: float
    text: str
    source: str = "file"
    extra: dict[str, Any] = field(default_factory=dict)


class Block(NamedTuple):
    """At most `BLOCK_S` of unbroken recording.

    Sample `k` of a channel lies at `k / rate_hz`; `first` holds each channel's first `k`.
    `samples` is channels × samples, or one array per channel where their rates differ.
    """

    start_s: float
    stop_s: float
    first: Sequence[int]
    samples: Sequence[np.ndarray] | np.ndarray


@dataclass
class Source:
    """An opened recording. It holds nothing of the patient or the technician.

    joins_s: joins that the file's structure shows, besides those that its notes mark.
    counts_gaps: the file's own sample numbers run on through its gaps, as in FIF.
    started_s, origin_s: the header's start time, and how much later the first sample comes. They
        only place the annotations of another file, and are never stored.
    references: each channel's reference, where the file has a field for it.
    intracranial: indices of channels that are stated not to be on the scalp.
    patient_code, stratum: from a BIDS table of participants.
    """

    format: str
    signals: list[Signal]
    duration_s: float
    blocks: Callable[[], Iterator[Block]]
    notes: list[Note] = field(default_factory=list)
    gaps: list[dict[str, float]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    epoch_samples: int | None = None
    epoch_start_s: float | None = None
    joins_s: list[float] = field(default_factory=list)
    counts_gaps: bool = False
    started_s: float | None = None
    origin_s: float = 0.0
    references: list[str] = field(default_factory=list)
    intracranial: set[int] = field(default_factory=set)
    patient_code: str = ""
    stratum: str = ""

    @property
    def rate_hz(self) -> float:
        """Of the fastest channel."""
        return max(signal.rate_hz for signal in self.signals)


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names for a message: `Fp1, Fp2, F3, F4 and 15 more`."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest} more" if rest > 0 else "")


def from_bytes(data: bytes | memoryview | np.ndarray, sample_type: str) -> np.ndarray:
    """Little-endian samples as an array; 24-bit ones are widened to int32."""
    if sample_type != "i3":
        return np.frombuffer(data, f"<{sample_type}")
    packed = np.frombuffer(data, np.uint8)
    padded = np.concatenate([np.zeros(1, np.uint8), packed])
    return np.ndarray(len(packed) // 3, "<i4", padded, strides=(3,)) >> 8


def to_bytes(samples: np.ndarray, sample_type: str) -> bytes:
    """The inverse of `from_bytes`."""
    if sample_type != "i3":
        return samples.astype(f"<{sample_type}", copy=False).tobytes()
    wide = np.ascontiguousarray(samples, "<i4").ravel()
    return np.ndarray(len(wide), "V3", wide, strides=(4,)).tobytes()
