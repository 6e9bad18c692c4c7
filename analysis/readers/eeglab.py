"""EEGLAB: a `.set` file, continuous or in epochs, with its samples inside or in a `.fdt` file."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.events import MARKER_TYPE, event_key, marker_names
from analysis.readers import limits, text
from analysis.readers.files import Binary, Files, whole_frames
from analysis.readers.source import Note, Signal, Source
from analysis.readers.uniform import Run, runs_by_clock, time_of, uniform_source

_BOOKKEEPING = {"type", "latency", "duration", "urevent", "epoch", "bvtime", "bvmknum"}
_MARKER_TYPES = ("Stimulus", "Response", "Comment", "Toggle", "Bad Interval", "DC Correction")
_KINDS = {
    "EOG": "eog",
    "ECG": "ecg",
    "EKG": "ecg",
    "EMG": "emg",
    "STIM": "trigger",
    "TRIG": "trigger",
}


def recognises(start: bytes) -> bool:
    return start.startswith(b"MATLAB ")


def read(files: Files) -> Source:
    header, file, offset = _parse(files)
    count, points = (text.integer(str(header[key]), key, 1) for key in ("nbchan", "pnts"))
    trials = text.integer(str(header["trials"] or 1), "trials", 1)
    rate_hz = text.number(str(header["srate"]), "srate")
    limits.check_channels(count)
    limits.check_rates([rate_hz])
    sample_type = header.get("sample_type", "f4")
    if "data_file" in header:
        if header["data_file"].lower().endswith(".dat"):
            raise InputError("EEGLAB's old .dat files cannot be read. Save the dataset again.")
        file, offset = files.open(files.required(header["data_file"], ".fdt", "data file")), 0
    warnings: list[str] = []
    frame_bytes = count * int(sample_type[1])
    if file.size - offset > points * trials * frame_bytes:
        raise InputError("There are more samples than nbchan, pnts and trials allow.")
    total = whole_frames(file.size - offset, frame_bytes, points * trials, warnings)
    if trials > 1:
        total = whole_frames(total, points, trials, []) * points

    events = [event for event in header["events"] if isinstance(event["latency"], int | float)]
    runs = _runs(events, total, rate_hz) if trials == 1 else [Run(0, 0, total)]
    source = uniform_source(
        "EEGLAB",
        _signals(header["channels"], count, rate_hz, sample_type),
        runs,
        lambda start, stop: file.frames(offset, f"<{sample_type}", count, start, stop),
    )
    source.notes = [_note(event, runs, rate_hz) for event in events]
    _keep_marker_types(source.notes)
    if trials > 1:
        _mark_epochs(source, points, total // points, text.number(str(header["xmin"]), "xmin"))
    source.warnings = warnings
    return source


def _parse(files: Files) -> tuple[dict[str, Any], Binary, int]:
    """The dataset's description, and the file and offset of the samples that came with it."""
    size = files.header.path.stat().st_size
    limits.check_bytes(size, "Without its .fdt file, the dataset holds", limits.IN_MEMORY_BYTES)
    output = files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    command = [sys.executable, "-P", str(Path(__file__).with_name("matlab.py"))]
    try:
        subprocess.run(
            [*command, str(files.header.path.absolute())],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            timeout=120 + size / 2e6,
            check=True,
        )
    except subprocess.SubprocessError:
        raise InputError("The MATLAB file is damaged or cut short.") from None
    file = Binary(output)
    length = file.number(0, "<u8")
    header = json.loads(file.read(8, length))
    if "error" in header:
        raise InputError(header["error"])
    return header, file, 8 + length


def _signals(channels: list[dict], count: int, rate_hz: float, sample_type: str) -> list[Signal]:
    if len(channels) < count:
        channels = [{"labels": f"EEG {number}"} for number in range(1, count + 1)]
    return [
        Signal(
            _words(channel.get("labels")),
            rate_hz,
            "uV",
            sample_type,
            kind=_KINDS.get(str(channel.get("type")).upper(), "eeg"),
        )
        for channel in channels[:count]
    ]


def _words(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def _duration(event: dict[str, Any]) -> float:
    duration = event.get("duration")
    return duration if isinstance(duration, int | float) else 0.0


def _runs(events: list[dict[str, Any]], total: int, rate_hz: float) -> list[Run]:
    """A boundary's duration is the number of samples that were cut out. ERPLAB calls it -99."""
    clock, removed = [(0, 0.0)], 0.0
    for event in sorted(events, key=lambda event: event["latency"]):
        if (
            event_key(_words(event.get("type"))) in ("boundary", "-99")
            and 1 < event["latency"] < total
        ):
            removed += max(_duration(event), 0)
            sample = int(event["latency"] - 0.5)
            clock.append((sample, (sample + removed) / rate_hz))
    return runs_by_clock(clock, total, rate_hz, tolerance_s=1.5 / rate_hz)


def _note(event: dict[str, Any], runs: list[Run], rate_hz: float) -> Note:
    extra = {k: v for k, v in event.items() if k not in _BOOKKEEPING and v not in (None, "")}
    onset_s = time_of(event["latency"] - 1, runs, rate_hz)
    return Note(onset_s, _duration(event) / rate_hz, _words(event.get("type")), extra=extra)


def _keep_marker_types(notes: list[Note]) -> None:
    """A dataset that was made from a BrainVision file has each marker's type in `code`."""
    markers = [note for note in notes if note.extra.get("code") in _MARKER_TYPES]
    names = marker_names([(note.extra["code"], note.text) for note in markers])
    for note, name in zip(markers, names, strict=True):
        note.text, note.extra[MARKER_TYPE] = name, note.extra["code"]


def _mark_epochs(source: Source, points: int, trials: int, start_s: float) -> None:
    """The event at each epoch's time zero names the epoch. Its other events stay as they are."""
    rate_hz = source.signals[0].rate_hz
    source.epoch_samples, source.epoch_start_s = points, start_s
    by_sample = {round((note.onset_s + start_s) * rate_hz): note for note in source.notes[::-1]}
    for first in range(0, trials * points, points):
        note = by_sample.get(first) or by_sample.get(first - 1) or by_sample.get(first + 1)
        if note is None:
            source.notes.append(note := Note(0.0, 0.0, "epoch"))
        note.onset_s, note.source = first / rate_hz - start_s, "epoch"
