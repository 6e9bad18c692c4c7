from annotation.recordings.models import Recording
from tests.support.eeg_files import edf_bytes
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
    second, _ = upload(manager, {"a.edf": edf_bytes(), "a_channels.tsv": b"name\nFp1\n"})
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
