"""No filter and no segment crosses a join."""

import numpy as np
import pytest

from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import store_signals
from annotation.recordings.models import Recording
from annotation.studies.models import Segment
from tests.annotation.reader.test_windows import window
from tests.support.uploading import upload


@pytest.fixture
def recording(manager):
    """Flat on both sides of a step of 500 µV at 6 s."""
    signals_uv = np.tile(np.repeat([0.0, 500.0], [600, 1400]), (2, 1))
    notes = [(6, 0, "boundary"), (6.5, 0, "spike")]
    return store_signals(
        "Merged", ["C3", "Cz"], 100, signals_uv, default_dataset(manager.user), notes
    )


@pytest.fixture
def study(manager):
    return f"studies/{manager.post('studies/', {'name': 'Joins', 'kind': 'spikes'})['id']}/"


def stretches():
    return sorted((one.start_s, one.start_s + one.duration_s) for one in Segment.objects.all())


def test_the_step_at_a_join_does_not_ring_and_the_join_is_shown(manager, recording):
    path = f"recordings/{recording.pk}/"
    for start_s in (0, 5, 6.5):
        for *_, values in window(manager, path, start_s=start_s):
            np.testing.assert_allclose(values, 0, atol=1e-6)
    assert manager.get(path + "layouts/")["segments"][0]["joins_s"] == [6]


def test_a_segment_may_end_or_start_at_a_join_but_not_cross_it(manager, recording, study):
    def add(start_s, duration_s, status):
        cut = {"recording": recording.pk, "start_s": start_s, "duration_s": duration_s}
        return manager.post(study + "segments/", cut, status=status)

    assert "crosses a join at 6.0 s in Merged" in add(5, 2, 400)["error"]["message"]
    add(0.1, 5.9, 201)
    add(6, 4, 201)


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ({"way": "whole"}, [(0, 6), (6, 20)]),
        ({"way": "annotations", "text": "spike", "duration_s": 5}, [(6, 11)]),
        ({"way": "random", "count": 1, "duration_s": 14}, [(6, 20)]),
    ],
)
def test_built_segments_stop_at_a_join(manager, recording, study, way, expected):
    manager.post(study + "segments/build/", way)
    assert stretches() == expected


def test_a_practice_page_stays_on_its_side_of_a_join(manager, recording, study):
    example = {"recording": recording.pk, "at_s": 5, "duration_s": 0.2, "channel": "C3-Cz"}
    manager.post(study + "practice/", example | {"reference": 3, "explanation": "Simulated."})
    assert stretches() == [(0, 6)]


def test_merged_eeglab_files_are_cut_and_filtered_apart(manager, study, real_data):
    file = real_data / "field/eeglab_merged_boundary.set"
    recording_id, _ = upload(manager, {file.name: file.read_bytes()})
    manager.post(study + "segments/build/", {"way": "whole"})
    duration_s = Recording.objects.get().duration_s
    np.testing.assert_allclose(stretches(), [(0, 6), (6, duration_s)])

    whole = window(manager, f"recordings/{recording_id}/", duration_s=duration_s)
    segments = Segment.objects.order_by("start_s")
    halves = [window(manager, f"{study}segments/{one.pk}/", duration_s=60) for one in segments]
    for (*_, together), (*_, before), (*_, after) in zip(whole, *halves, strict=True):
        np.testing.assert_allclose(together, np.concatenate([before, after]), atol=1e-3)
