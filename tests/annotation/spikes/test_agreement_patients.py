import csv
import io

import numpy as np
import pytest

from annotation.results import storing
from tests.support.cast import SpikeStudy, noise_recording
from tests.support.finished import analysed, result_tables
from tests.support.ratings import irrcac

# Each patient has two events with the same scores, which therefore tell no more than one.
CODES = ["Mü-1", "MÜ-1", "secret-2", "secret-3", "", ""]
BY_PATIENT = np.array([[1, 2, 1], [4, 5, 5], [3, 3, 2], [1, 3, 5], [5, 5, 5]])


def test_a_studys_intervals_are_by_patient_and_its_labels_can_be_downloaded(
    manager, scorers, monkeypatch
):
    monkeypatch.setattr(storing, "render", lambda figure, file_format: b"")
    spikes = SpikeStudy(manager, scorers, segments=1)
    manager.delete(f"{spikes.path}segments/{spikes.segments[0]}/")
    for seed, code in enumerate(CODES, start=1):
        recording = noise_recording(manager, duration_s=12, seed=seed, patient_code=code)
        cut = {"recording": recording.pk, "start_s": 2, "duration_s": 10}
        manager.post(spikes.path + "segments/", cut)
    spikes.segments = [str(segment.pk) for segment in spikes.study.segments.all()]
    spikes.advance()
    for scorer in scorers:
        for segment in range(6):
            for onset_s in (1,) if segment < 2 else (1, 5):
                spikes.mark(scorer, onset_s, segment=segment)
    spikes.submit()
    spikes.advance()
    scores = np.repeat(BY_PATIENT, 2, axis=0)
    for scorer, values in zip(scorers, scores.T.tolist(), strict=True):
        spikes.score(scorer, values)
    spikes.submit()
    spikes.close()

    result = analysed(spikes)

    summary = result["summary"]
    assert (summary["patients"], summary["sample"]) == (5, "patients")
    assert summary["ac2"]["ci"] == pytest.approx(irrcac(BY_PATIENT)["confidence_interval"])
    assert summary["first_scores"]["ac2"] == summary["ac2"]
    assert summary["event_level"]["ac2"]["se"] == pytest.approx(irrcac(scores)["se"])
    assert "takes the 5 patients as the sample" in result["sentence"]
    assert "no patient code" in result["warnings"][0] and "(2 of 6)" in result["warnings"][0]
    names = [row["Coefficient"] for row in result_tables(result)["coefficients"]]
    assert names[-2:] == ["Weighted Fleiss' κ", "Weighted Krippendorff's α"]

    text = manager.page(f"/api/v1/{spikes.path}results/{result['id']}/tables/labels.csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["commonest"] for row in rows[::2]] == ["1", "5", "3", "", "5"]
    assert (rows[6]["tie_between"], float(rows[3]["recording_onset_s"])) == ("1 | 3 | 5", 7)
    assert rows[0]["patient"] == rows[1]["patient"] != rows[2]["patient"]
    assert "secret" not in text + str(result)
