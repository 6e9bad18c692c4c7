"""The public recordings that the detector is fitted to and measured on."""

import csv
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np

from analysis.simulate.clinical_background import SCALP
from analysis.spikes.builtin.fitting.discharge_times import DISCHARGES_S
from analysis.spikes.referencing import array_source, stretches

_PADDING_S = 2.5
_IIIC_WITHOUT_DISCHARGES = ("clip13", "clip17", "clip18")


class Recording(NamedTuple):
    """As `detect` takes it."""

    signals_uv: np.ndarray
    rate_hz: float
    labels: list[str]


def read(path: Path) -> Recording:
    signals = edfio.read_edf(path).signals
    samples = np.array([one.data for one in signals])
    return Recording(samples, signals[0].sampling_frequency, [one.label for one in signals])


def scalp_signals(path: Path) -> np.ndarray:
    """``SCALP`` x samples at 256 Hz against the common average, without the adults' padding."""
    source = array_source(*read(path))
    stop_s = source.duration_s - (_PADDING_S if path.parent.name == "adults" else 0)
    (stretch,) = stretches(source, 0, stop_s)
    return stretch.signals_uv[[stretch.electrodes.index(name) for name in SCALP]]


def healthy(folder: Path, group: str) -> list[Path]:
    """``group`` is adults or children. An adult has two files."""
    return sorted((folder / "healthy" / group).glob("*.edf"))


def intensive_care(folder: Path, *, discharges: bool) -> list[Path]:
    with (folder / "clinical/icu/captions.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if (row["discharges"] == "yes") == discharges]
    return [folder / "clinical/icu" / row["recording"] for row in rows]


def patients_without_discharges(folder: Path) -> list[Path]:
    """With the IIIC clips for which no expert voted a seizure or periodic discharges."""
    iiic = [folder / f"clinical/iiic/{name}.edf" for name in _IIIC_WITHOUT_DISCHARGES]
    return intensive_care(folder, discharges=False) + iiic


def patients_with_discharges(folder: Path) -> dict[Path, list[float]]:
    return {folder / f"clinical/{clip}.edf": times_s for clip, times_s in DISCHARGES_S.items()}


def person(path: Path) -> str:
    """The clips do not say whose they are, so each is taken for a person."""
    return path.stem.partition("_")[0]


def fitted_people(folder: Path) -> dict[str, int]:
    """A number for each person whose EEG is fitted to. No child is among them."""
    paths = healthy(folder, "adults") + patients_without_discharges(folder)
    paths += patients_with_discharges(folder)
    return {name: number for number, name in enumerate(dict.fromkeys(map(person, paths)))}
