"""One correction for many recordings, and naming the reference."""

import pytest

from annotation.audit.models import Entry
from annotation.recordings.models import Channel
from tests.support.eeg_files import counts, edf_bytes
from tests.support.uploading import upload

LABELS = ["Fz", "Pz", "X1"]


@pytest.fixture
def add(manager):
    def add(name, labels=LABELS, **fields):
        dataset = {"dataset": fields.pop("dataset")} if "dataset" in fields else {}
        data = edf_bytes(counts(len(labels), seed=ord(name)), labels, **fields)
        return upload(manager, {f"{name}.edf": data}, **dataset)[0]

    return add


def hearts():
    found = Channel.objects.filter(kind="ecg").order_by("recording__name")
    return list(found.values_list("recording__name", "label"))


def test_one_correction_reaches_the_datasets_recordings_with_the_same_labels(manager, add):
    first, _, used = add("a"), add("b", LABELS[::-1]), add("c")
    add("d", [*LABELS, "Oz"])
    add("e", dataset=manager.post("datasets/", {"name": "Another ward"})["id"])
    cut = {"recording": used, "start_s": 0, "duration_s": 2}
    manager.post("studies/", {"name": "Running", "kind": "spikes", "segments": [cut]})
    Channel.objects.filter(recording__name="b.edf", label="X1").update(bad=True)

    body = {"channels": [{"index": 2, "kind": "ecg"}], "same_labels": True}
    answer = manager.patch(f"recordings/{first}/channels/", body)
    assert hearts() == [("a.edf", "X1"), ("b.edf", "X1")]
    assert answer["in_use"] == [{"id": used, "name": "c.edf"}]
    assert answer["summary"].startswith("2 recordings were corrected. Not changed")
    assert Channel.objects.filter(bad=True).count() == 1
    assert Entry.objects.filter(action="recording.corrected").count() == 2
    assert len(manager.patch(f"recordings/{first}/channels/", body)["unchanged"]) == 2


def test_only_the_one_recording_changes_unless_more_are_asked_for(manager, add):
    first, _ = add("a"), add("b")
    manager.patch(f"recordings/{first}/channels/", {"channels": [{"index": 2, "kind": "ecg"}]})
    assert hearts() == [("a.edf", "X1")]


def test_if_one_recording_cannot_take_the_correction_none_changes(manager, add):
    first, _ = add("a"), add("b", unit=["uV", "uV", "%"])
    body = {"channels": [{"index": 2, "electrode": "Oz"}], "same_labels": True}
    refusal = manager.patch(f"recordings/{first}/channels/", body, status=400)
    assert refusal["error"]["message"].startswith("b.edf: X1: the unit")
    assert not Channel.objects.filter(electrode="Oz").exists()
    manager.patch(f"recordings/{first}/channels/", body | {"channels": [{"index": 3}]}, status=400)


def test_naming_the_reference_gives_its_rows(manager, add):
    path = f"recordings/{add('a')}/"

    def ap_rows():
        chains = manager.get(path + "layouts/")["layouts"][0]["montages"][0]["chains"]
        return [row["label"] for chain in chains for row in chain]

    manager.patch(path + "channels/", {"reference": "nose"}, status=400)
    manager.patch(path + "channels/", {"reference": "cz"})
    assert ap_rows() == ["Fz-Cz", "Cz-Pz"]
    assert [one["reference"] for one in manager.get(path)["channels"]] == ["Cz", "Cz", ""]
    assert "recorded against Cz, so" in manager.page("/" + path)
    manager.patch(path + "channels/", {"reference": ""})
    assert ap_rows() == []
