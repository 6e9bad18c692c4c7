"""A whole recording as BrainVision files, which hold any length without rounding to 16 bits."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from annotation.recordings import samples
from annotation.recordings.models import Channel, Recording

_CHUNK_S = 30


def header(stem: str, labels: Sequence[str], rate_hz: float) -> str:
    escaped = [label.replace(",", r"\1") for label in labels]
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]",
        "Codepage=UTF-8",
        f"DataFile={stem}.eeg",
        f"MarkerFile={stem}.vmrk",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(labels)}",
        f"SamplingInterval={1e6 / rate_hz!r}",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "[Channel Infos]",
        *(f"Ch{number}={label},,1,µV" for number, label in enumerate(escaped, 1)),
    ]
    return "\n".join(lines) + "\n"


def markers(stem: str) -> str:
    """Without a date, and without events: in BIDS those are in events.tsv."""
    lines = [
        "Brain Vision Data Exchange Marker File, Version 1.0",
        "[Common Infos]",
        "Codepage=UTF-8",
        f"DataFile={stem}.eeg",
        "[Marker Infos]",
        "Mk1=New Segment,,1,1,0",
    ]
    return "\n".join(lines) + "\n"


def data(recording: Recording, channels: Sequence[Channel]) -> Iterator[bytes]:
    """Piece by piece, with 0 in gaps. The channels must share one rate."""
    for start_s in range(0, math.ceil(recording.duration_s), _CHUNK_S):
        stop_s = min(start_s + _CHUNK_S, recording.duration_s)
        signals_uv = np.column_stack(samples.read(recording, start_s, stop_s, channels))
        yield np.nan_to_num(signals_uv).astype("<f4").tobytes()
