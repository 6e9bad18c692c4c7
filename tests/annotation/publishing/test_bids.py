import io
import json
import zipfile

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest

from annotation.publishing.bids import dataset, runs
from annotation.publishing.models import ArchiveChunk
from annotation.recordings import samples
from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import import_paths, store_signals
from annotation.recordings.models import Recording
from annotation.recordings.purging import purge
from tests.support.cast import SpikeStudy, noise_recording, run_jobs
from tests.support.finished import FILE_NAME, FINAL, ONSETS_S, PATIENT


@pytest.fixture
def export(fetch, tmp_path):
    def run(spikes):
        job = spikes.manager.post(spikes.path + "bids/")["job"]
        run_jobs(skip=["analysis"])
        done = spikes.manager.get(f"jobs/{job}/")
        assert done["state"] == "done", done["error"]
        content = fetch(spikes, "bids/")
        assert done["result"] == {"url": f"/api/v1/{spikes.path}bids/", "size": len(content)}
        zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
        return mne_bids.find_matching_paths(tmp_path, suffixes="eeg", extensions=".edf")

    return run


def read(paths):
    return [mne_bids.read_raw_bids(path, verbose="error") for path in sorted(paths, key=str)]


def test_mne_bids_reads_back_the_samples_onsets_and_consensus(
    finished, export, tmp_path, monkeypatch
):
    monkeypatch.setattr(dataset, "CHUNK_BYTES", 10_000)
    segments = list(finished.study.segments.filter(purpose="study"))
    segments[0].recording.channels.filter(electrode="O1").update(bad=True)

    raws = read(export(finished))

    assert [raw.info["bads"] for raw in raws] == [["O1"], []]
    for raw, segment in zip(raws, segments, strict=True):
        assert (raw.info["sfreq"], raw.get_channel_types()[-2:]) == (128, ["eeg", "ecg"])
        expected_uv = samples.read(segment.recording, 2, 12)
        np.testing.assert_allclose(raw.get_data() * 1e6, expected_uv, rtol=0, atol=0.001)
        assert raw.annotations.onset.tolist() == list(ONSETS_S)
    assert raws[1].annotations.description.tolist() == ["discharge", "no_discharge", "discharge"]

    events = pd.read_csv(next(tmp_path.glob("sub-001/eeg/*_events.tsv")), sep="\t")
    assert events.mean_score.tolist() == pytest.approx(FINAL[:3].mean(axis=1))
    assert events.HED.str.contains("Epileptiform-interictal-activity").tolist() == [1, 1, 0]
    assert json.loads((tmp_path / "dataset_description.json").read_text())["HEDVersion"]
    assert "\t'=clear\n" in (tmp_path / "sub-001/sub-001_scans.tsv").read_text()
    secrets = [FILE_NAME, PATIENT, *(scorer.username for scorer in finished.scorers)]
    for file in (file for file in tmp_path.rglob("*") if file.is_file()):
        assert not any(secret.encode() in file.read_bytes() + bytes(file) for secret in secrets)
    assert "Download the BIDS dataset" in finished.manager.page(f"/studies/{finished.id}/results/")


def test_a_long_segment_off_the_sample_grid_and_with_a_gap_keeps_its_timing(
    manager, scorers, export, monkeypatch
):
    monkeypatch.setattr(runs, "MOST_SAMPLES", 1)
    signals_uv = np.zeros((3, 3000))
    signals_uv[0, 1500], signals_uv[:, 400:450] = -100, np.nan
    notes = [(3.0, 0.0, "a note with a name")]
    labels = ["F7", "T7", "EEG F7"]
    recording = store_signals("r", labels, 100, signals_uv, default_dataset(manager.user), notes)
    spikes = SpikeStudy(manager, scorers, recording, segments=1)
    spikes.study.segments.update(start_s=1.004, duration_s=20)
    spikes.to_scoring([15 - 1.004]).close()

    paths = export(spikes)

    first, second = read(paths)
    assert first.ch_names == ["F7", "T7", "F7_2"]
    gap, spike = first.annotations[0], second.annotations[0]
    assert (gap["onset"], gap["duration"], gap["description"]) == (2.99, 0.5, "BAD_no_data")
    assert [*first.annotations.description, spike["description"]] == ["BAD_no_data", "unscored"]
    assert spike["onset"] == pytest.approx(second.times[second.get_data()[0].argmin()])
    in_edf = mne.read_annotations(second.filenames[0])
    assert in_edf.onset.tolist() == second.annotations.onset.tolist()


def test_the_dataset_waits_for_closing_and_one_export_runs_at_a_time(spikes):
    route = spikes.path + "bids/"
    spikes.manager.post(route, status=409)
    spikes.close()

    assert spikes.manager.post(route) == spikes.manager.post(route)
    spikes.manager.get(route, status=404)


def test_a_purge_erases_the_dataset_and_the_next_leaves_the_patient_out(manager, export, fetch):
    spikes = SpikeStudy(manager, [], segments=1)
    cut = {"recording": noise_recording(manager, duration_s=1).pk, "start_s": 0, "duration_s": 1}
    manager.post(spikes.path + "segments/", cut)
    spikes.close()
    export(spikes)

    purge(manager.user, Recording.objects.filter(pk=spikes.recording.pk))

    assert not ArchiveChunk.objects.exists()
    export(spikes)
    names = zipfile.ZipFile(io.BytesIO(fetch(spikes, "bids/"))).namelist()
    assert {name.split("/")[0] for name in names if "/" in name} == {"sub-002"}


def test_a_purge_during_the_export_fails_it(spikes, monkeypatch):
    spikes.close()
    write_run = runs.run_files

    def purge_and_write(*arguments):
        Recording.objects.update(state="purged")
        return write_run(*arguments)

    monkeypatch.setattr(runs, "run_files", purge_and_write)
    job = spikes.manager.post(spikes.path + "bids/")["job"]
    run_jobs(skip=["analysis"])

    assert "was purged" in spikes.manager.get(f"jobs/{job}/")["error"]
    assert not ArchiveChunk.objects.exists()


@pytest.mark.parametrize(
    ("name", "label", "electrode"),
    [
        ("clinical/Subject00_2.edf", "EEG T3", "T3"),
        ("formats/subsecond_starttime.edf", "Fp1", "Fp1"),
        ("formats/test.vhdr", "Cz", "Cz"),
    ],
)
def test_a_real_files_samples_come_back_as_mne_reads_the_original(
    manager, export, real_data, name, label, electrode
):
    path = real_data / name
    files = sorted(path.parent.glob(f"{path.stem}.*"))
    (recording,) = import_paths(files, default_dataset(manager.user), manager.user).recordings
    spikes = SpikeStudy(manager, [], recording, segments=0)
    manager.post(
        spikes.path + "segments/", {"recording": recording.pk, "start_s": 1, "duration_s": 3}
    )
    spikes.close()

    (raw,) = read(export(spikes))

    original = mne.io.read_raw(path, verbose="error").get_data([label], tmin=1, tmax=4)
    np.testing.assert_allclose(raw.get_data([electrode]) * 1e6, original * 1e6, rtol=0, atol=1e-6)


def test_a_join_within_a_stored_segment_is_flagged(manager, scorers, export):
    spikes = SpikeStudy(manager, scorers, segments=2).to_scoring(onsets_s=[1])
    Recording.objects.update(joins_s=[10.0, 14.5])
    spikes.advance(force=True)
    spikes.close()
    first, second = read(export(spikes))
    assert "EDGE boundary" not in first.annotations.description
    assert [(one["onset"], one["description"]) for one in second.annotations] == [
        (4.5, "EDGE boundary")
    ]
