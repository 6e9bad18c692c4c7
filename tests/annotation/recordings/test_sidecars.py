"""BIDS tables, files of annotations, and the naming of what was not used."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.readers.inspection import inspect
from annotation.recordings.importing import import_paths
from annotation.recordings.models import Dataset, Recording
from tests.support import eeg_files as make
from tests.support.eeg_files import counts, edf_bytes, write_all, write_zip
from tests.support.reading import column_of, notes_of, spans_of, warned
from tests.support.uploading import tables_holding, upload

STAGES = b"+0\x152\x14Sleep stage W\x14\0+2\x152\x14Sleep stage 1\x14\0"


def hypnogram(stamp=0, **head):
    tals = [make.stamps(stamp)[0] + STAGES]
    return edf_bytes([], [], 1, tals=tals, head={"record_s": 0, **head})


def test_channels_tsv_gives_types_bad_channels_and_missing_units(read_both_ways, tmp_path):
    data = edf_bytes(counts(5), ["T3", "X1", "C3", "Cz", "Pz"], unit=["uV", "", "uV", "uV", "uV"])
    table = "name\ttype\tunits\tstatus\nt3\tEEG\tµV\tbad\nX1\tECG\tmV\tgood\nC3\tSEEG\tuV\tn/a\n"
    table += "Cz\tEEG\tV\tgood\nOz\tEEG\tuV\tbad\n"
    write_all(tmp_path / "a", {"sub-1_eeg.edf": data, "sub-1_channels.tsv": table})
    found = read_both_ways(tmp_path / "a")
    assert column_of(found, "electrode") == ["T3", "ECG", None, "Cz", "Pz"]
    assert column_of(found, "kind") == ["eeg", "ecg", "eeg", "eeg", "eeg"]
    assert column_of(found, "bad") == [True, False, False, False, False]
    assert found["channels"][1]["max"] == pytest.approx(counts(5)[1].max() * 100)
    for words in ("lists Oz", "does not list Pz", "another unit for Cz"):
        assert warned(found, words)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name\tstatus\nFp1\tnoisy\n", "a status other than good, bad or n/a for Fp1"),
        ("name\ttype\nFp1\tSPO2\n", "a type that is not known for Fp1"),
        ("label\tstatus\nFp1\tbad\n", "The table was not used."),
    ],
)
def test_what_channels_tsv_leaves_unclear_is_named_and_not_used(tmp_path, table, words):
    write_all(tmp_path, {"a.edf": edf_bytes(), "a_channels.tsv": table})
    found = inspect(tmp_path)
    assert warned(found, words)
    assert (found["channels"][0]["kind"], found["channels"][0]["bad"]) == ("eeg", False)


def test_channels_tsv_may_spell_the_labels_as_converters_do(tmp_path):
    data = edf_bytes(labels=["EEG Fp1-Ref", "T8-P8", "T8-P8", "C3-M2"])
    table = "name\tstatus\nFp1\tbad\nT8-P8-0\tgood\nT8-P8-1\tbad\nC3-M1\tbad\n"
    found = inspect(write_all(tmp_path, {"a.edf": data, "a_channels.tsv": table}))
    assert column_of(found, "bad") == [True, False, True, False]
    assert warned(found, "lists C3-M1, which")


def bids_dataset(participants="sub-01\t31\tpatient\nsub-02\tAge_Zq7\tcontrol\n"):
    return {
        "ds/participants.tsv": "participant_id\tage\tgroup\n" + participants,
        "ds/task-rest_channels.tsv": "name\tstatus\nFp1\tbad\nT7\tgood\nEKG\tgood\n",
        "ds/sub-01/eeg/sub-01_task-rest_eeg.edf": edf_bytes(),
        "ds/sub-01/eeg/sub-01_task-rest_eeg.json": "{}",
        "ds/sub-01/eeg/sub-01_task-other_events.tsv": "onset\tduration\n1\t0\n",
        "ds/sub-02/eeg/sub-02_task-odd_eeg.edf": edf_bytes(counts(seed=2)),
    }


def test_a_bids_dataset_gives_codes_and_strata_and_names_what_was_not_used(manager, tmp_path):
    archive = write_zip(tmp_path / "ds.zip", bids_dataset()).read_bytes()
    _, job = upload(manager, {"ds.zip": archive})
    recordings = Recording.objects.all()
    assert [(one.patient_code, one.stratum, one.channels.first().bad) for one in recordings] == [
        ("sub-01", "patient", True),
        ("sub-02", "control", False),
    ]
    unused = [name for name in bids_dataset() if name.endswith((".json", "events.tsv"))]
    assert (job["result"]["ignored"], job["result"]["ignored_files"]) == (2, unused)
    assert "other columns (age) were not kept" in job["result"]["notices"][0]
    assert tables_holding("Age_Zq7") == []


def test_a_new_participant_does_not_make_the_other_recordings_new(db, tmp_path):
    dataset = Dataset.objects.create(name="BIDS")
    write_all(tmp_path, bids_dataset("sub-01\t31\tpatient\n"))
    _, unlisted = import_paths([tmp_path], dataset).recordings
    assert "does not list this participant" in unlisted.import_warnings[0]
    write_all(tmp_path, bids_dataset())
    assert len(import_paths([tmp_path], dataset).duplicates) == 2


def test_participants_tsv_can_also_label_a_dataset_afterwards(manager):
    names = ["sub-01_task-a_eeg.edf", "sub-01_task-b_eeg.edf", "sub-010_task-a_eeg.edf"]
    upload(manager, {name: edf_bytes(counts(seed=n)) for n, name in enumerate(names)})
    table = b"participant_id\tage\tgroup\nsub-01\t31\tpatient\nsub-07\t40\tcontrol\n"
    route = f"datasets/{Dataset.objects.get().id}/table/"
    body = {"table": SimpleUploadedFile("participants.tsv", table)}
    answer = manager.post(route, body, status=200, format="multipart")
    labelled = Recording.objects.filter(patient_code="sub-01", stratum="patient")
    assert sorted(one.name for one in labelled) == names[:2]
    assert "sub-07" in answer["warnings"][0]


def test_inspect_names_the_files_that_it_did_not_use(tmp_path):
    write_all(tmp_path, {"a.edf": edf_bytes(), "a.txt": "notes", "b_channels.tsv": "name\nCz\n"})
    assert warned(inspect(tmp_path), "a.txt") and warned(inspect(tmp_path), "b_channels.tsv")


@pytest.mark.parametrize(
    ("recording", "sidecar"),
    [
        ("SC4001E0-PSG.edf", "SC4001EC-Hypnogram.edf"),
        ("SN001.edf", "SN001_sleepscoring.edf"),
        ("01-03-0001 PSG.edf", "01-03-0001 Base.edf"),
        ("night.edf", "expert.edf"),
        ("night.rec", "night.hyp"),
        ("signals/n1.edf", "stages/n1_hypnogram.edf"),
    ],
)
def test_a_file_of_annotations_joins_its_recording(read_both_ways, tmp_path, recording, sidecar):
    write_all(tmp_path / "a", {recording: edf_bytes(), sidecar: hypnogram()})
    found = read_both_ways(tmp_path / "a")
    assert spans_of(found) == [(0, 2, "Sleep stage W"), (2, 2, "Sleep stage 1")]
    assert found["warnings"] == [f"2 annotations were taken from {sidecar.split('/')[-1]}."]


def test_each_night_gets_its_own_hypnogram_and_a_stray_one_is_refused(db, tmp_path):
    files = {"SC4001E0-PSG.edf": edf_bytes(), "SC4002E0-PSG.edf": edf_bytes(counts(seed=1))}
    write_all(tmp_path, files | {f"SC400{n}EC-Hypnogram.edf": hypnogram() for n in (2, 3)})
    outcome = import_paths([tmp_path], Dataset.objects.create(name="Sleep"))
    assert [one.annotations.count() for one in outcome.recordings] == [0, 2]
    [refusal] = outcome.refused
    assert refusal.startswith("SC4003EC-Hypnogram.edf: The file has no samples: it holds only")


@pytest.mark.parametrize(
    ("head", "first_s", "words"),
    [
        ({"time": "00.00.01"}, 0.75, "0.75 s later"),
        ({"date": "02.02.02"}, 0, "taken to start together"),
    ],
)
def test_annotations_are_put_on_the_recordings_clock(tmp_path, head, first_s, words):
    recording = edf_bytes(tals=make.stamps(0.25, 1.25, 2.25, 3.25))
    found = inspect(write_all(tmp_path, {"a.edf": recording, "a-hyp.edf": hypnogram(**head)}))
    assert notes_of(found)[0] == (first_s, "Sleep stage W")
    assert warned(found, words)
