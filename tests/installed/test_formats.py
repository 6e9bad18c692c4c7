"""Each format goes through a real import in the installed wheel."""

import re
import shutil

import h5py
import mne
import numpy as np
import pandas as pd
import pytest

from analysis.readers.formats import FORMATS, HEADER_SUFFIXES
from tests.support import eeg_files, maker_files
from tests.support.eeg_files import LABELS, counts, write, write_all

SAMPLES_UV = counts() / 10  # 4 s at 100 Hz


def brainvision_v_amp(folder):
    """An .ahdr file's samples have one channel more than its header lists."""
    files = eeg_files.brainvision(rows=counts(4), NumberOfChannels=3, MarkerFile="rec.amrk")
    return write_all(folder, {name.replace(".v", ".a"): data for name, data in files.items()})


def eeglab_as_hdf5(folder):
    """As MATLAB saves with -v7.3."""

    def add(group, name, values, matlab_class):
        group.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_(matlab_class)

    path = folder / "rec.set"
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in {"nbchan": 3, "pnts": 400, "trials": 1, "srate": 100, "xmin": 0}.items():
            add(file, name, [[float(value)]], "double")
        add(file, "data", SAMPLES_UV.T.astype(np.float32), "single")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def fif(folder):
    info = mne.create_info(list(LABELS), 100.0, "eeg")
    raw = mne.io.RawArray(SAMPLES_UV * 1e-6, info, verbose="error")
    raw.set_annotations(mne.Annotations([2.5], [0.5], ["blink"]))
    raw.save(folder / "rec_raw.fif", verbose="error")


def fif_epochs(folder):
    info = mne.create_info(list(LABELS), 100.0, "eeg")
    trials = SAMPLES_UV.reshape(3, 4, 100).transpose(1, 0, 2) * 1e-6
    metadata = pd.DataFrame({"pain": [1.0, 2.0, np.nan, 4.0], "hand": list("lrlr")})
    epochs = mne.EpochsArray(trials, info, metadata=metadata, verbose="error")
    epochs.save(folder / "rec-epo.fif", verbose="error")


def edf_with_sidecars(folder):
    write(folder / "sub-01_task-a_eeg.edf", eeg_files.edf_bytes())
    write(folder / "sub-01_task-a_events.tsv", "onset\tduration\ttrial_type\n1\t0\ttone\n")
    write(folder / "participants.tsv", "participant_id\tage\nsub-01\t30\n")


def text(folder):
    rows = np.vstack([np.arange(400) / 100, SAMPLES_UV]).T
    header = ",".join(["time (s)", *(f"{label} (uV)" for label in LABELS)])
    np.savetxt(folder / "rec.csv", rows, "%g", ",", header=header, comments="")


def files(make):
    return lambda folder: write_all(folder, make())


# By the format's name in `FORMATS`: ways to write a recording of 4 s into a folder.
WRITERS = {
    "EDF": [edf_with_sidecars],
    "BDF": [files(lambda: {"rec.bdf": eeg_files.edf_bytes(bdf=True)})],
    "BrainVision": [files(eeg_files.brainvision), brainvision_v_amp],
    "EEGLAB": [
        lambda folder: eeg_files.write_eeglab(folder / "rec.set", SAMPLES_UV),
        eeglab_as_hdf5,
    ],
    "FIF": [fif, fif_epochs],
    "Nihon Kohden": [files(eeg_files.nihon_kohden)],
    "Persyst": [files(eeg_files.persyst)],
    "Neuroscan CNT": [files(lambda: eeg_files.neuroscan(stated=400))],
    "EGI": [
        files(lambda: maker_files.egi_raw(SAMPLES_UV)),
        lambda folder: maker_files.write_mff(folder / "rec.mff", [counts(33) / 10]),
    ],
    "Curry": [files(lambda: maker_files.curry(SAMPLES_UV, [(150, 7, "tone")]))],
    "GDF": [files(lambda: maker_files.gdf(counts()))],
    "ANT Neuro": [lambda folder: maker_files.write_ant(folder / "rec.cnt", SAMPLES_UV)],
    "columns of numbers as text": [text],
}


def imported(manager, writer, folder):
    """The path of the recording that the writer's files give, in a dataset of its own."""
    (folder / "files").mkdir()
    writer(folder / "files")
    dataset = manager.api.post("datasets/", {"name": folder.name})["id"]
    archive = shutil.make_archive(folder / "upload", "zip", folder / "files")
    return f"recordings/{manager.api.upload(archive, dataset=dataset)}/"


def test_every_format_has_a_file_here(tmp_path):
    assert set(WRITERS) == set(re.split(", | or ", FORMATS))
    for name, writers in WRITERS.items():
        for number, writer in enumerate(writers):
            (folder := tmp_path / f"{name} {number}").mkdir()
            writer(folder)
    assert set(HEADER_SUFFIXES) <= {path.suffix for path in tmp_path.rglob("*")}


@pytest.mark.parametrize(
    "writer", [pytest.param(one, id=name) for name, writers in WRITERS.items() for one in writers]
)
def test_a_file_is_imported_with_its_samples(manager, writer, tmp_path):
    recording = manager.api.get(imported(manager, writer, tmp_path))

    assert recording["duration_s"] == 4
    assert recording["channels"][0]["max"] == pytest.approx(SAMPLES_UV[0].max(), rel=0.03)


def test_fif_metadata_is_read_without_pandas(manager, tmp_path):
    notes = manager.api.list(imported(manager, fif_epochs, tmp_path) + "annotations/")

    assert [note["extra"] for note in notes[1:3]] == [{"pain": 2, "hand": "r"}, {"hand": "l"}]
