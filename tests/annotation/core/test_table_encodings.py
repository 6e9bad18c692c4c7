from django.core.files.uploadedfile import SimpleUploadedFile

from annotation.recordings.models import Recording
from tests.support.cast import noise_recording


def upload(text):
    return SimpleUploadedFile("table.csv", text.encode("cp1251"))


def test_a_guessed_code_page_is_a_warning_and_a_named_one_is_read_right(manager):
    path = f"datasets/{noise_recording(manager).dataset_id}/table/"
    text = "recording,stratum\nnoise,Спайк\n"

    guessed = manager.post(path, {"table": upload(text)}, format="multipart")
    body = {"table": upload(text), "encoding": "Windows-1251"}
    named = manager.post(path, body, format="multipart")

    assert "name its encoding" in guessed["warnings"][0]
    assert (named["warnings"], Recording.objects.get().stratum) == ([], "Спайк")


def test_segments_find_their_recording_once_the_code_page_is_named(manager):
    noise_recording(manager, "Сон")
    study = manager.post("studies/", {"name": "S", "kind": "spikes"})

    def build(encoding, status):
        table = upload("recording,start_s,duration_s\nСон,0,10\n")
        body = {"way": "table", "file": table, "encoding": encoding}
        path = f"studies/{study['id']}/segments/build/"
        return manager.post(path, body, format="multipart", status=status)

    assert "name its encoding" in build("", 400)["error"]["message"]
    assert "klingon" in str(build("klingon", 400))
    page = manager.page(f"/studies/{study['id']}/segments/")
    assert '<option value="">Automatic</option>' in page
    assert '<option value="cp1251">Cyrillic (Windows-1251)</option>' in page
    assert build("cp1251", 201)["added"] == 1
