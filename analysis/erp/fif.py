"""Epochs and averages as MNE's objects and FIF files, with nothing that identifies a subject."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import mne
import numpy as np

from analysis.erp.epochs import SubjectEpochs
from analysis.erp.preparation.ica import scalp_info

VOLTS_PER_MICROVOLT = 1e-6
_CHUNK_BYTES = 1 << 20


def event_ids(conditions: Sequence[str]) -> dict[str, int]:
    """A code for each of the study's conditions, the same in every subject."""
    return {condition: code for code, condition in enumerate(sorted(conditions), 1)}


def as_mne_epochs(
    epochs: SubjectEpochs,
    rate_hz: float,
    onsets_s: Sequence[float],
    reasons: Sequence[Sequence[str]],
    codes: Mapping[str, int],
    spell: Callable[[str], str],
) -> mne.BaseEpochs:
    """The kept trials. ``selection`` has their places in the sequence, ``drop_log`` the rest.

    ``spell`` gives the name under which an electrode is written.
    """
    info = scalp_info(epochs.scalp, rate_hz, epochs.eog)
    mne.rename_channels(info, lambda name: _storable(spell(name), "ascii"), verbose="error")
    conditions = epochs.conditions[epochs.kept].tolist()
    # MNE refuses two events on one sample, which a low rate can make of two close stimuli.
    order = np.arange(len(conditions))
    samples = np.rint(np.array(onsets_s)[epochs.kept] * rate_hz).astype(int)
    samples = np.maximum.accumulate(samples - order) + order
    events = np.column_stack([samples, 0 * order, [codes[name] for name in conditions]])
    names = {_storable(name, "latin-1"): code for name, code in codes.items() if name in conditions}
    return mne.EpochsArray(
        np.multiply(epochs.data_uv[epochs.kept], VOLTS_PER_MICROVOLT, dtype=float),
        info,
        events,
        tmin=epochs.times_s[0],
        event_id=names,
        selection=np.flatnonzero(epochs.kept),
        drop_log=tuple(map(tuple, reasons)),
        verbose="error",
    )


def _storable(name: str, encoding: str) -> str:
    """With Python's escapes for what FIF cannot hold. A semicolon there separates names."""
    return name.encode(encoding, "backslashreplace").decode(encoding).replace(";", r"\x3b")


def averages_of(epochs: mne.BaseEpochs) -> list[mne.Evoked]:
    """One per condition. They are chosen by code, since MNE reads "a/b" as two tags."""
    averages = []
    for name, code in epochs.event_id.items():
        averages.append(epochs[epochs.events[:, 2] == code].average(picks="all"))
        averages[-1].comment = name
    return averages


class GrandEvoked:
    """Takes one subject's average of a condition at a time, and weighs each the same.

    ``mean`` has the electrodes that all of them have, and is None if there is no such electrode.
    """

    def __init__(self) -> None:
        self.mean: mne.Evoked | None = None
        self._subjects = 0

    def add(self, average: mne.Evoked) -> None:
        self._subjects += 1
        mean = average.copy() if self._subjects == 1 else self.mean
        shared = [name for name in mean.ch_names if name in average.ch_names] if mean else []
        if mean is None or not shared:
            self.mean = None
            return
        mean.pick(shared, verbose="error")
        mean.data += (average.get_data(shared) - mean.data) / self._subjects
        mean.nave = self._subjects
        self.mean = mean


def fif_chunks(content: mne.BaseEpochs | list[mne.Evoked]) -> Iterator[bytes]:
    """The FIF file, a piece at a time."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(content, list):
            path = Path(folder) / "file-ave.fif"
            mne.write_evokeds(path, content, verbose="error")
        else:
            path = Path(folder) / "file-epo.fif"
            content.save(path, verbose="error")
        del content  # A slow download should not keep the samples in memory.
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk
