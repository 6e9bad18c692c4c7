"""Purging and searching ignore case in every alphabet."""

import re

from annotation.recordings.models import Annotation, Dataset, DatasetMember
from annotation.studies.subjects import subjects_in
from tests.support.cast import SpikeStudy, noise_recording

ONE_PATIENT = ("MÜ-01", "mü-01", "mu\u0308-01")


def recordings_with(manager, codes):
    return [
        noise_recording(manager, code, 10, seed=seed, patient_code=code)
        for seed, code in enumerate(codes)
    ]


def names(manager, **query):
    return {row["name"] for row in manager.list("recordings/", **query)}


def test_a_purge_reaches_every_spelling_of_the_code_and_no_other_patient(manager):
    *_, moved = made = recordings_with(manager, [*ONE_PATIENT, "MU-01", "Mü-01"])
    moved.dataset = Dataset.objects.create(name="Other")
    moved.save()
    DatasetMember.objects.create(dataset=moved.dataset, user=manager.user, role="viewer")

    body = {"patient_code": "MÜ-01", "confirm": "purge"}
    answer = manager.post(f"datasets/{made[0].dataset_id}/purge/", body)

    assert answer == {"purged": 3, "elsewhere": 1}
    assert names(manager) == {"MU-01", "Mü-01"}


def test_the_spellings_of_a_code_are_one_patient(manager, scorers):
    first, *others = made = recordings_with(manager, [*ONE_PATIENT, "MU-01"])
    spikes = SpikeStudy(manager, scorers, first, segments=1)
    for recording in others:
        cut = {"recording": recording.pk, "start_s": 0, "duration_s": 10}
        manager.post(spikes.path + "segments/", cut)

    subjects = subjects_in(spikes.study)

    assert [subjects[one.pk] for one in made] == ["sub-001"] * 3 + ["sub-004"]
    assert len(names(manager, patient_code="Mü-01")) == 3
    page = manager.page(f"/datasets/{first.dataset_id}/")
    assert re.findall(r'<td class="number">(\d+)</td>', page) == ["4", "2"]


def test_recordings_are_found_by_name_stratum_and_tag(manager):
    noise_recording(manager, "Спайк", 2)
    noise_recording(manager, "by stratum", 2, stratum="ÉVEIL")
    noise_recording(manager, "by tag", 2, tags=["größe", "ne\u0301"])

    assert names(manager, q="спайк") == {"Спайк"}
    assert names(manager, q="éveil") == {"by stratum"}
    assert names(manager, q="GRÖSS") == names(manager, tag="NÉ") == {"by tag"}
    assert names(manager, tag="grö") == names(manager, q="{") == set()


def test_studies_and_annotations_are_found(manager, scorers):
    spikes = SpikeStudy(manager, scorers, noise_recording(manager, duration_s=40), segments=1)
    manager.patch(spikes.path, {"name": "Étude"})
    Annotation.objects.create(recording=spikes.recording, onset_s=25, duration_s=0, text="Спайк F7")

    assert len(manager.list("studies/", search="étude")) == 1
    body = {"way": "annotations", "text": "спайк", "recordings": [spikes.recording.pk]}
    manager.post(spikes.path + "segments/build/", body | {"duration_s": 10})
    assert spikes.study.segments.count() == 2
