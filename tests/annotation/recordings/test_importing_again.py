from annotation.recordings.importing import import_paths
from annotation.recordings.models import Dataset, Recording
from tests.annotation.recordings.test_sidecars import hypnogram
from tests.support.eeg_files import edf_bytes, write_all
from tests.support.uploading import send, tables_holding, upload


def test_the_same_bytes_can_be_imported_again_beside_the_first(manager):
    files = {"a.edf": edf_bytes()}
    first, _ = upload(manager, files)
    manager.patch(f"recordings/{first}/", {"patient_code": "P1", "tags": ["pilot"]})
    assert upload(manager, files)[0] == first

    second, job = upload(manager, files | {"copy.edf": files["a.edf"]}, again=True)
    assert second != first and job["result"]["duplicates"] == [second]
    assert [
        (one.patient_code, one.tags, one.blocks.count()) for one in Recording.objects.all()
    ] == [("P1", ["pilot"], 1)] * 2
    assert upload(manager, files)[0] == second


def test_a_second_import_with_a_sidecar_keeps_the_patient_code(manager):
    first, _ = upload(manager, {"a.edf": edf_bytes()})
    manager.patch(f"recordings/{first}/", {"patient_code": "P1"})
    second, _ = upload(manager, {"a.edf": edf_bytes(), "a_events.tsv": b"onset\n1\n"})
    assert second != first and manager.get(f"recordings/{second}/")["patient_code"] == "P1"


def test_a_wrong_option_is_refused_before_anything_is_kept(manager):
    for option in ({"unit": "kg"}, {"rate_hz": 0}, {"encoding": "klingon"}):
        send(manager, {"a.edf": edf_bytes()}, status=400, **option)
    assert tables_holding("a.edf") == []


def test_a_purge_erases_the_names_of_files_that_were_left_out(manager):
    recording, _ = upload(manager, {"a.edf": edf_bytes(), "letter Zq7.pdf": b"%PDF"})
    assert tables_holding("Zq7") != []
    dataset = Recording.objects.get().dataset_id
    body = {"recording": recording, "confirm": "purge"}
    manager.post(f"datasets/{dataset}/purge/", body, status=200)
    assert tables_holding("Zq7") == []


def test_sidecars_that_an_earlier_import_did_not_use_add_no_second_copy(db, tmp_path):
    dataset = Dataset.objects.create(name="BIDS")
    write_all(tmp_path, {"sub-1/sub-1_task-a_eeg.edf": edf_bytes()})
    [first] = import_paths([tmp_path], dataset).recordings
    sidecars = {
        "sub-1/sub-1_task-a_channels.tsv": "name\tstatus\nFp1\tbad\n",
        "task-a_events.tsv": "onset\tduration\n1\t0\n",
        "sub-1/sub-1_task-a_hypnogram.edf": hypnogram(),
    }
    write_all(tmp_path, sidecars)
    outcome = import_paths([tmp_path], dataset)
    assert (outcome.recordings, outcome.refused, outcome.duplicates[0][1]) == ([], [], first)
    assert all(name.split("/")[-1] in outcome.notices[0] for name in sidecars)

    [second] = import_paths([tmp_path], dataset, again=True).recordings
    assert (second.annotations.count(), second.channels.first().bad) == (3, True)


def test_an_upload_of_a_stored_recording_with_a_new_sidecar_says_how_to_use_it(manager):
    upload(manager, {"a.edf": edf_bytes()})
    files = {"a.edf": edf_bytes(), "a_channels.tsv": b"name\nFp1\n"}
    _, job = upload(manager, files, state="failed")
    assert "from a_channels.tsv. To use these files, tick “Import again”" in job["error"]
