import io
import zipfile

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest

from annotation.erp.models import FurtherRecording, Subject
from annotation.publishing.models import Archive
from annotation.recordings import samples
from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import import_paths, store_signals
from annotation.recordings.models import Recording
from annotation.recordings.purging import purge
from annotation.studies.models import Study
from tests.support.cast import run_jobs
from tests.support.epoch_results import Analysed, skip_drawing
from tests.support.erp import study_of, take_offers_and_prepare

RATE_HZ = 256
EVENTS = [
    (2, 0, "S  1", {"rt": "0.4", "Participant": "secret-name"}),
    (2.5, 0, "R 12"),
    (3, 0, "secret-name moved"),
    (4, 0, "S  2", {"rt": "0.5", "Participant": "secret-name"}),
    (6, 0, "S  1"),
    (6.1, 0.5, "BAD_secret"),
    (8, 0, "boundary"),
]


def recording(manager, number):
    """With an offset that 16 bits could not hold beside the EEG."""
    signals_uv = np.random.default_rng(number).normal(0, 10, (3, 35 * RATE_HZ))
    signals_uv[:, 9 * RATE_HZ :] += 50_000
    labels, dataset = ["Cz", "Pz", "EOG"], default_dataset(manager.user)
    return store_signals(f"secret-{number}", labels, RATE_HZ, signals_uv, dataset, EVENTS)


def export(manager, path, folder):
    job = manager.post(path + "bids/")["job"]
    run_jobs()
    assert manager.get(f"jobs/{job}/")["error"] is None
    content = manager.client.get(f"/api/v1/{path}bids/").getvalue()
    zipfile.ZipFile(io.BytesIO(content)).extractall(folder)
    found = mne_bids.find_matching_paths(folder, suffixes="eeg", extensions=".vhdr")
    return [mne_bids.read_raw_bids(one, verbose="error") for one in sorted(found, key=str)]


@pytest.fixture
def study(manager):
    """The first subject has two recordings."""
    recordings = [recording(manager, number) for number in (1, 2, 3)]
    path, ids = study_of(manager, [recordings[0], recordings[2]])
    FurtherRecording.objects.create(subject_id=ids[0], recording=recordings[1], offset_s=100)
    for subject, age in zip(ids, (23.0, 95.0), strict=True):
        covariates = {"Age": age, "sex": "f", "Full name": f"secret {age}", "who": f"secret {age}"}
        Subject.objects.filter(pk=subject).update(covariates=covariates, bad_electrodes=["Pz"])
    conditions = [{"event": "1", "condition": "standard"}, {"event": "2", "condition": "target"}]
    settings = {"ica": "off", "reference": "recorded", "high_pass_hz": None, "stop_s": 0.8}
    manager.patch(path + "protocol/", {"conditions": conditions, "settings": settings})
    manager.post(path + "bids/", status=409)
    take_offers_and_prepare(manager, path)
    return path, ids, recordings


def test_mne_bids_reads_the_recordings_and_conditions_and_nobody_is_named(manager, study, tmp_path):
    path, _, recordings = study

    raws = export(manager, path, tmp_path)

    for raw, source in zip(raws, recordings, strict=True):
        assert (raw.info["sfreq"], raw.info["meas_date"], raw.info["bads"]) == (256, None, ["Pz"])
        assert raw.get_channel_types() == ["eeg", "eeg", "eog"]
        np.testing.assert_allclose(raw.get_data() * 1e6, samples.read(source, 0, 35), atol=1e-6)
        assert list(zip(raw.annotations.onset, raw.annotations.description, strict=True)) == [
            (2, "standard"),
            (2.5, "marker"),
            (4, "target"),
            (6, "standard"),
            (6.1, "BAD_marked"),
            (8, "EDGE boundary"),
        ]
    events = pd.read_csv(next(tmp_path.glob("sub-S02/eeg/*_events.tsv")), sep="\t")
    assert events.marker[:3].tolist() == ["S1", "R12", "S2"]
    trials = events.dropna(subset="trial")
    assert trials.dropped.tolist() == ["no", "no", "marked bad"]
    assert trials.rt[:2].tolist() == [0.4, 0.5]
    participants = pd.read_csv(tmp_path / "participants.tsv", sep="\t")
    assert participants.to_dict("list") == {
        "participant_id": ["sub-S01", "sub-S02"],
        "analysed": ["yes", "yes"],
        "age": [23, 89],
        "sex": ["f", "f"],
    }
    assert "Full name, Participant, who." in " ".join((tmp_path / "README").read_text().split())
    for file in (file for file in tmp_path.rglob("*") if file.is_file()):
        assert b"secret" not in file.read_bytes() + bytes(file.relative_to(tmp_path))


def test_a_dataset_is_withheld_once_the_trials_change_and_erased_by_a_purge(
    manager, study, tmp_path
):
    path, ids, recordings = study
    export(manager, path, tmp_path)
    assert "Download the BIDS dataset" in manager.page(f"/{path}results/")

    manager.put(f"{path}subjects/{ids[1]}/trials/", {"rejected": [1]})

    assert "Make it again" in manager.get(path + "bids/", status=409)["error"]["message"]
    assert "Download the BIDS dataset" not in manager.page(f"/{path}results/")
    purge(manager.user, Recording.objects.filter(pk=recordings[1].pk))
    assert not Archive.objects.exists()


@pytest.mark.parametrize(
    ("files", "event", "trials"),
    [
        (["eeglab/eeglab_data.set", "eeglab/eeglab_data.fdt"], "square", 80),
        (["laser-epo.fif"], None, 23),
    ],
)
def test_epochs_cut_from_the_export_of_a_real_recording_give_the_studys_amplitudes(
    manager, real_data, tmp_path, monkeypatch, files, event, trials
):
    skip_drawing(monkeypatch)
    paths = [real_data / "erp" / name for name in files]
    import_paths(paths, default_dataset(manager.user))
    path, _ = study_of(manager, Recording.objects.all())
    settings = {"ica": "off", "reference": "recorded", "high_pass_hz": None, "low_pass_hz": None}
    conditions = {"conditions": [{"event": event, "condition": event}]} if event else {}
    manager.patch(path + "protocol/", {"settings": settings | {"stop_s": 0.8}, **conditions})
    take_offers_and_prepare(manager, path)
    options = {"windows": [{"name": "P", "start_s": 0.25, "stop_s": 0.5, "polarity": "positive"}]}
    measures = Analysed(manager, Study.objects.get(), "erp-measures", options).summary["measures"]

    [raw] = export(manager, path, tmp_path)

    events, _ = mne.events_from_annotations(raw, {measures[0]["condition"]: 1}, verbose="error")
    epochs = mne.Epochs(raw, events, tmin=-0.2, tmax=0.8, preload=True, verbose="error")
    average = epochs.average().crop(0.25, 0.5, include_tmax=False)
    assert len(measures) == len(average.ch_names)
    for row in measures:
        assert row["trials"] == average.nave == trials
        expected_uv = 1e6 * average.get_data([row["electrode"]]).mean()
        assert row["mean_uv"] == pytest.approx(expected_uv, abs=0.05)
