"""Event times, channel types and samples, beside MNE's, for every public file that both read.

A difference fails the test unless it is listed here with its reason, and so does a listed
difference that is no longer there.
"""

import re
import tempfile
from pathlib import Path

import mne
import numpy as np
import pytest

from analysis.readers.archives import Scratch
from analysis.readers.finding import Batch, entries_on_disk
from analysis.readers.survey import Survey
from analysis.readers.units import factor

SUFFIXES = re.compile(r"\.((?i:edf|bdf)|EEG|vhdr|ahdr|set|fif|lay|cnt|cdt|gdf|raw|mff)")
KINDS = {"eeg": "eeg", "ecg": "ecg", "eog": "eog", "emg": "emg", "stim": "trigger"}
KINDS |= {"seeg": "eeg", "ecog": "eeg"}

# MNE calls a channel EEG unless the format states another type. We also go by these labels.
TYPE_BY_LABEL = {
    "ecg": r"(POL )?E[CK]G\d?(-Ref)?",
    "eog": r"[HV]?EOG\w*|E[12]-?M[12]",
    "emg": r"Chin1-Chin2",
    "other": r"SaO2|Event marker|Ergo-\w+|COUNTER|INTERPOLATED|GYROX|(RAW_)?CQ\w*"  # Not EEG.
    r"|(POL )?(E|(X|PG|DC|NR|BN|BP)\d+|\$\w+|PAT|TECH)(-Ref)?"  # Nihon Kohden's spare inputs.
    r"|noise|pulse|ramp|squarewave|sine .*|.*Hz .*",  # Test signals.
}
WITHOUT_SAMPLES = re.compile(r".*Hypnogram\.edf|zero-data-records\.edf")
SLOWER = "MNE resamples the slower channels."
UNIT = "MNE takes a unit that it does not know for volts."
# By file and aspect: what differs, and why. A number is a count of channels.
EXPLAINED = {
    "sub-01_task-rest_eeg.edf": {"types": (["X1"], "channels.tsv says that it is the ECG.")},
    "sub-01_task-oddball_eeg.edf": {"ours": ([1, 3, 5, 7, 9], "They are in events.tsv.")},
    "biosemi_button_during_stimulus.bdf": {
        "theirs": ([2.312, 4.312, 6.312], "A released button is no stimulus.")
    },
    "biosemi_one_sample_skew.bdf": {
        "theirs": ([2.008, 4.008, 6.008], "The second line of code 17 is no second event.")
    },
    "cp1251_annotations_and_unit.edf": {"samples": (19, UNIT)},
    "unit_UV_upper.edf": {"samples": (1, UNIT)},
    "unit_blank.edf": {"samples": (1, UNIT)},
    "test_reduced.edf": {"samples": (12, SLOWER)},
    "SC0001E0-PSG.edf": {
        "samples": (1, SLOWER),
        "ours": ([0, 30, 60], "They are in the hypnogram beside it."),
    },
    "stated_sample_count.cnt": {
        "ours": ([0, 47.334, 52.22, 70.244], "We keep Reject and Accept beside each bad span.")
    },
    "scan41_short.cnt": {"theirs": ([7.673], "The file's closing entry has no code.")},
    "MB0400FU.EDF": {
        "ours": ([1.14], "A NUL is missing, and MNE moves this note to its record's start."),
        "theirs": ([0, 1, 1], "For the same reason, MNE takes two time stamps for notes."),
    },
}


def read_ours(path):
    """The source, each channel's stored samples in µV, and the events' positions among them."""
    with tempfile.TemporaryDirectory() as folder:
        batch = Batch(entries_on_disk([path]), Scratch(Path(folder)))
        with batch.open(next(batch.candidates())) as (source, _):
            survey = Survey(source)
            blocks = [block.samples for block in survey.blocks()]
    rows = [
        (np.concatenate([block[index] for block in blocks]).astype(float) * one.gain + one.offset)
        * factor(one.recorded_unit)
        for index, one in enumerate(source.signals)
    ]
    return source, rows, survey.notes()


def read_theirs(path):
    """MNE's channel types, samples without skips, and event times on the clock of its samples."""
    if path.name.endswith("-epo.fif"):
        epochs = mne.read_epochs(path, proj=False)
        length_s = len(epochs.times) / epochs.info["sfreq"]
        onsets_s = np.arange(len(epochs)) * length_s - epochs.tmin
        return epochs.get_channel_types(), np.hstack(epochs.get_data()), onsets_s
    if path.suffix == ".cnt" and path.name != "ant.cnt":
        bits = 16 if path.name == "scan41_short.cnt" else 32  # MNE cannot tell.
        raw = mne.io.read_raw_cnt(path, data_format=f"int{bits}")
    elif path.suffix.lower() in (".edf", ".bdf"):
        raw = mne.io.read_raw(path, infer_types=True, encoding="latin-1")
    else:
        readers = {".cnt": mne.io.read_raw_ant, ".raw": mne.io.read_raw_egi}
        raw = readers.get(path.suffix, mne.io.read_raw)(path)
    if path.suffix in (".raw", ".mff"):
        raw.pick("eeg")  # MNE repeats each event code as a channel.
    is_skip = raw.annotations.description == "BAD_ACQ_SKIP"
    onsets_s = list(raw.annotations.onset[~is_skip] - raw.first_time)
    for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        if kind == "stim":
            events = mne.find_events(raw, name, consecutive=True, shortest_event=1)
            onsets_s += list((events[:, 0] - raw.first_samp) / raw.info["sfreq"])
    recorded = np.ones(raw.n_times, bool)
    for skip in raw.annotations[is_skip]:
        first = int(np.ceil(skip["onset"] * raw.info["sfreq"] - 0.01))
        recorded[first : first + round(skip["duration"] * raw.info["sfreq"])] = False
    return raw.get_channel_types(), raw.get_data()[:, recorded], onsets_s


def differences(path):
    """By aspect, what differs. `ours` and `theirs` are the times of events that only one has."""
    source, rows, notes = read_ours(path)
    with mne.utils.use_log_level("error"):
        kinds, data, onsets_s = read_theirs(path)
    types, samples = [], 0
    for signal, ours, kind, theirs in zip(source.signals, rows, kinds, data, strict=True):
        by_label = re.fullmatch(TYPE_BY_LABEL.get(signal.kind, ""), signal.label)
        if signal.kind != KINDS.get(kind, "other") and not (kind == "eeg" and by_label):
            types.append(signal.label)
        if signal.kind in ("eeg", "ecg", "eog", "emg"):
            samples += not (
                len(ours) == len(theirs) and np.allclose(ours, theirs * 1e6, 1e-6, 1e-3)
            )
    ours_s = [without_gaps(note.onset_s, source) for note in notes]
    found = {
        "types": types,
        "samples": samples,
        "ours": unmatched(ours_s, onsets_s, source.rate_hz),
        "theirs": unmatched(onsets_s, ours_s, source.rate_hz),
    }
    return {aspect: items for aspect, items in found.items() if items}


def without_gaps(onset_s, source):
    """MNE closes gaps, except in formats whose sample numbers run on through them."""
    if source.counts_gaps:
        return onset_s
    return onset_s - sum(gap["duration_s"] for gap in source.gaps if gap["onset_s"] < onset_s)


def unmatched(times_s, others_s, rate_hz):
    """The times that are left when each is paired with one of the others within half a sample."""
    left, free = [], list(others_s)
    for time_s in sorted(times_s):
        partner = next((other for other in free if abs(other - time_s) < 0.51 / rate_hz), None)
        if partner is None:
            left.append(round(float(time_s), 3))
        else:
            free.remove(partner)
    return left


@pytest.mark.parametrize("folder", ["clinical", "healthy", "sleep", "field", "formats", "erp"])
def test_every_difference_from_mne_is_explained(real_data, folder):
    paths = [
        path
        for path in sorted((real_data / folder).rglob("*"))
        if SUFFIXES.fullmatch(path.suffix) and not WITHOUT_SAMPLES.fullmatch(path.name)
    ]
    expected = {
        path.name: {aspect: what for aspect, (what, _) in EXPLAINED.get(path.name, {}).items()}
        for path in paths
    }
    assert paths
    assert {path.name: differences(path) for path in paths} == expected
