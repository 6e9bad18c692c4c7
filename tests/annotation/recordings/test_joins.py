from importlib import import_module

import numpy as np
import pytest
from django.apps import apps

from annotation.recordings.importing import store_signals
from annotation.recordings.joins import joins_between
from annotation.recordings.models import Dataset, Recording

pytestmark = pytest.mark.django_db

SPELLINGS = [
    *("boundary", "Boundary", "-99", "-99.0", "EDGE boundary", "BAD boundary", "BAD_boundary"),
    *("EDGE", "New Segment", "New Segment/", "Comment/boundary", "DC Correction"),
]


def stored(annotations):
    dataset = Dataset.objects.create(name="Joins")
    return store_signals("a", ["Cz"], 100, np.zeros((1, 2000)), dataset, annotations)


def test_every_spelling_is_a_join_at_the_first_sample_after_it():
    marks = [(second - 0.005, 0, text) for second, text in enumerate(SPELLINGS, 1)]
    marks += [(13, 0, "STATUS", {"value": "boundary"}), (14, 1, "BAD_ACQ_SKIP")]
    assert joins_between(stored(marks), 0, 20) == list(range(1, 16))


def test_other_events_and_the_ends_of_the_recording_are_no_joins():
    marks = [(1, 0, "99"), (2, 0, "phrase boundary"), (3, 0, "tone", {"value": -99})]
    marks += [(4, 0, "edge"), (-0.005, 0, "boundary"), (19.995, 0, "boundary")]
    assert joins_between(stored(marks), -5, 25) == []


def test_joins_between_epochs_are_given_with_marked_ones_but_not_at_the_interval_s_ends():
    recording = stored([(7, 0, "boundary")])
    recording.epoch_samples = 500
    assert joins_between(recording, -1, 30) == [5, 7, 10, 15]
    assert joins_between(recording, 5, 15) == [7, 10]


def test_the_migration_finds_the_joins_of_recordings_stored_earlier():
    marks = [(second, 0, text) for second, text in enumerate(SPELLINGS, 1)]
    recording = stored([*marks, (13, 0, "STATUS", {"value": "boundary"}), (14, 0, "knowledge")])
    Recording.objects.update(joins_s=[])
    import_module("annotation.recordings.migrations.0002_joins").find_stored_joins(apps, None)
    recording.refresh_from_db()
    assert recording.joins_s == list(range(1, 14))
