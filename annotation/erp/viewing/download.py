"""All subjects' averages and epochs as one zip file, made while it is sent."""

import textwrap
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import mne

from analysis.erp import fif
from analysis.errors import InputError
from analysis.tables.writing import write_csv
from annotation.erp import prepared, review
from annotation.erp.covariates import publishable_covariates
from annotation.erp.models import Epochs
from annotation.erp.names import spelling_of
from annotation.erp.prepared import Layout

_ABOUT = """\
S01-ave.fif           one average per condition: mne.read_evokeds("S01-ave.fif")
S01-epo.fif           the kept trials: mne.read_epochs("S01-epo.fif")
grand-average-ave.fif per condition, the mean of the subjects' averages at the electrodes that
                      all of them have; nave is the number of subjects
trials.csv            every trial, kept or dropped. Its trial is epochs.selection + 1

The data are already filtered, referenced and corrected for the baseline as described below.
Electrode positions are standard ones, not measured. Characters that FIF cannot hold in a name
are written as Python escapes.
"""


class _Pipe:
    """Takes what a zip file writes, and hands it on."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: bytes) -> int:
        self._parts.append(data)
        return len(data)

    def flush(self) -> None:
        pass

    def close(self) -> None:
        pass

    def take(self) -> list[bytes]:
        parts, self._parts = self._parts, []
        return parts


def zipped(layout: Layout, *, with_epochs: bool) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=0) as archive:
        for name, content in _files(layout, with_epochs):
            archive.writestr(name, content)
            yield from pipe.take()
    yield from pipe.take()


def _files(layout: Layout, with_epochs: bool) -> Iterator[tuple[str, str | bytes]]:
    covariates, methods = publishable_covariates(layout.stored), layout.methods
    if withheld := [name for name in layout.trial_covariates if name not in covariates]:
        methods += f" Covariates left out, as they could identify someone: {', '.join(withheld)}."
    yield "README.txt", f"{_ABOUT}\n{textwrap.fill(methods, 100)}\n"
    yield "trials.csv", _trials_table(layout.stored, covariates)
    codes = fif.event_ids(layout.conditions)
    by_condition: dict[str, list[mne.Evoked]] = defaultdict(list)
    for stored in layout.stored:
        epochs = _unchanged_epochs(stored, codes)
        averages = fif.averages_of(epochs)
        for average in averages:
            by_condition[average.comment].append(average)
        yield f"{stored.subject.name}-ave.fif", fif.fif_bytes(averages)
        if with_epochs:
            yield f"{stored.subject.name}-epo.fif", fif.fif_bytes(epochs)
    means = (fif.grand_average(by_condition[name]) for name in sorted(by_condition))
    if grand_averages := [mean for mean in means if mean is not None]:
        yield "grand-average-ave.fif", fif.fif_bytes(grand_averages)


def _unchanged_epochs(stored: Epochs, codes: dict[str, int]) -> mne.BaseEpochs:
    """The download breaks off, rather than mix two preparations."""
    epochs = prepared.load_epochs(stored.pk)
    now = Epochs.objects.filter(pk=stored.pk, samples_hash=stored.samples_hash)
    if not now.exists() or epochs.kept.tolist() != stored.kept.tolist():
        raise InputError("The epochs changed during the download. Start it again.")
    spell = spelling_of(stored.subject.study).of
    reasons = [list(why) for why in stored.all_reasons]
    return fif.as_mne_epochs(epochs, stored.rate_hz, stored.onsets_s, reasons, codes, spell)


def _trials_table(stored: list[Epochs], covariates: list[str]) -> bytes:
    def rows() -> Iterator[list[Any]]:
        for epochs in stored:
            for trial in review.trial_rows(epochs):
                yield [
                    epochs.subject.name,
                    trial["number"],
                    trial["onset_s"],
                    trial["condition"],
                    "yes" if trial["kept"] else "no",
                    ", ".join(trial["reasons"]),
                    *map(trial["covariates"].get, covariates),
                ]

    columns = ["subject", "trial", "onset_s", "condition", "kept", "dropped_because"]
    return write_csv([*columns, *covariates], rows())
