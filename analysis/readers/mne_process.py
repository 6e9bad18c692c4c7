"""Open an EGI, Curry, GDF or ANT recording with MNE, in a process of its own.

These libraries print, set up logging and leave files open, and ANT's is C code that a damaged file
can crash. The first message sent is a JSON description. After it, each request `[start, stop]` is
answered with channels × samples, in each channel's own unit.
"""

import contextlib
import functools
import json
import resource
import sys
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any
from unittest import mock

import mne
import numpy as np

_MEMORY_BYTES = 12 * 2**30
# EGI's SESS event describes the person, and some scripts repeat its keys elsewhere.
_PERSONAL_KEYS = {"subj", "age_", "sex_", "hand", "name", "desc"}


class _Recording:
    """MNE's reading of a file, with what has to be added to it or put right.

    `divisors` take MNE's values to those in `units`. `events` are `[sample, length, text, further
    columns]`, and `runs` are the `[start, stop]` of each stretch that was recorded.
    """

    def __init__(self, raw: Any) -> None:
        self.raw = raw
        self.labels = list(raw.ch_names)
        self.kinds = raw.get_channel_types()
        self.units = ["uV"] * len(self.labels)
        self.divisors = np.full(len(self.labels), 1e-6)
        self.references = [""] * len(self.labels)
        self.picks = list(range(len(self.labels)))
        self.sample_type = "f4"
        self.runs = [[0, int(raw.n_times)]]
        self.joins: list[float] = []
        self.resampled: list[int] = []
        rate_hz = raw.info["sfreq"]
        self.events: list[list[Any]] = [
            [round(one["onset"] * rate_hz), one["duration"] * rate_hz, str(one["description"]), {}]
            for one in raw.annotations
        ]

    def describe(self) -> dict[str, Any]:
        channels = [
            {
                "label": self.labels[index],
                "kind": self.kinds[index],
                "unit": self.units[index],
                "reference": self.references[index],
                "bad": self.raw.ch_names[index] in self.raw.info["bads"],
                "resampled": index in self.resampled,
            }
            for index in self.picks
        ]
        return {
            "rate_hz": float(self.raw.info["sfreq"]),
            "sample_type": self.sample_type,
            "channels": channels,
            "runs": self.runs,
            "joins": self.joins,
            "events": self.events,
        }

    def samples(self, start: int, stop: int) -> bytes:
        values = self.raw.get_data(self.picks, start, stop) / self.divisors[self.picks, np.newaxis]
        return values.astype(f"<{self.sample_type}").tobytes()


def _egi(path: str) -> _Recording:
    """MNE adds a channel for each event code. The events say the same, so those are left out."""
    found = _Recording(mne.io.read_raw_egi(path, exclude=[]))
    found.picks = [index for index, kind in enumerate(found.kinds) if kind != "stim"]
    return found


def _egi_raw(path: str) -> _Recording:
    found = _egi(path)
    header = found.raw._raw_extras[0]
    if header["bits"] and header["value_range"]:
        found.divisors[:] = 1.0  # The range is in µV, which MNE takes for volts.
    if found.raw.orig_format == "double":
        found.sample_type = "f8"
    # An event that lasts is set in each of its samples.
    latest: dict[str, list[Any]] = {}
    every_sample, found.events = found.events, []
    for sample, _, code, _ in every_sample:
        event = latest.get(code)
        if event and event[0] + max(event[1], 1) == sample:
            event[1] = sample - event[0] + 1
        else:
            latest[code] = [sample, 0, code, {}]
            found.events.append(latest[code])
    found.joins = [sample for sample, _, code, _ in found.events if code == "epoc"]
    return found


def _mff(path: str) -> _Recording:
    import mffpy

    # MNE opens the folder for every read, and each opening goes through all of its blocks.
    mffpy.Reader = functools.cache(mffpy.Reader)
    found = _egi(path)
    header = found.raw._raw_extras[0]
    found.runs = np.column_stack([header["first_samps"], header["last_samps"]]).tolist()
    found.joins = [start for start, _ in found.runs]
    for name, unit in zip(header["pns_names"], header.get("pns_units", []), strict=True):
        index = found.labels.index(name)
        found.units[index], found.divisors[index] = unit or "", 1e-6 if unit == "uV" else 1.0
    for event, annotation in zip(found.events, found.raw.annotations, strict=True):
        columns = {
            name.removeprefix("event_key_"): value
            for name, value in annotation["extras"].items()
            if isinstance(value, str | int | float) and value not in ("", "None")
        }
        if event[2] != "SESS":
            event[3] = {name: cell for name, cell in columns.items() if name not in _PERSONAL_KEYS}
            if "cel#" in columns:
                event[3]["value"] = event[3].pop("cel#")
    found.events = [event for event in found.events if event[2] != "BAD_ACQ_SKIP"]
    return found


def _curry(path: str, is_text: bool = False) -> _Recording:
    import curryreader

    def mapped(file: str, dtype: type, count: int) -> np.ndarray:
        return np.memmap(file, dtype, "r", shape=(count,))

    # Curry's library loads every sample to learn their number, unless it is handed a map of them.
    with contextlib.nullcontext() if is_text else mock.patch("numpy.fromfile", mapped):
        found = _Recording(mne.io.read_raw_curry(path, preload=is_text))
        content = curryreader.read(path, plotdata=0, verbosity=1)
    found.units = [found.raw._orig_units[label] for label in found.labels]
    found.divisors = np.array(found.raw._cals)
    # MNE gives all events of a type the first one's remark.
    rows = np.array(content["events"], int).tolist()
    found.events = [
        [
            sample,
            last - first,
            remark.strip() or str(code),
            {"value": code} if remark.strip() else {},
        ]
        for (sample, code, first, last), remark in zip(rows, content["annotations"], strict=True)
    ]
    return found


def _gdf(path: str) -> _Recording:
    """The values stay in the file's units, since MNE takes any that it does not know for volts."""
    found = _Recording(mne.io.read_raw_gdf(path, stim_channel=None))
    header = found.raw._raw_extras[0]
    found.divisors = np.array(header["units"])
    found.resampled = np.flatnonzero(header["n_samps"] < max(header["n_samps"])).tolist()
    if header["dtype_byte"] > 2 and np.dtype(header["dtype_np"]) != np.float32:
        found.sample_type = "f8"
    if header["events"] is not None:
        rate_hz = found.raw.info["sfreq"]
        scale = float(rate_hz / (header.get("event_sfreq") or rate_hz))
        _, positions, codes, _, lengths = (np.array(part).tolist() for part in header["events"])
        found.events = [
            [position * scale, length * scale if length > 1 else 0, str(code), {}]
            for position, code, length in zip(positions, codes, lengths, strict=True)
        ]
    found.joins = [sample for sample, _, code, _ in found.events if code == str(0x7FFE)]
    return found


def _ant(path: str) -> _Recording:
    import antio
    from antio.parser import read_info

    # MNE opens the file for every read, and nothing closes it.
    antio.read_cnt = functools.cache(antio.read_cnt)
    found = _Recording(mne.io.read_raw_ant(path))
    _, found.units, found.references, _, _ = read_info(antio.read_cnt(path))
    found.divisors = np.array([1e-6 if unit in ("uv", "µv") else 1.0 for unit in found.units])
    return found


_OPENERS: dict[str, Callable[[str], _Recording]] = {
    "egi": _egi_raw,
    "mff": _mff,
    "curry": _curry,
    "curry text": functools.partial(_curry, is_text=True),
    "gdf": _gdf,
    "ant": _ant,
}


def _main(descriptor: str, opener: str, path: str) -> None:
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    warnings.simplefilter("ignore")
    mne.set_log_level("critical")
    with Connection(int(descriptor)) as parent, contextlib.suppress(EOFError):
        try:
            recording = _OPENERS[opener](path)
        except MemoryError:
            error = f"Opening the file takes more than {_MEMORY_BYTES // 2**30} GB of memory."
            parent.send_bytes(json.dumps({"error": error}).encode())
            return
        parent.send_bytes(json.dumps(recording.describe()).encode())
        while True:
            parent.send_bytes(recording.samples(*json.loads(parent.recv_bytes())))


if __name__ == "__main__":
    _main(*sys.argv[1:])
