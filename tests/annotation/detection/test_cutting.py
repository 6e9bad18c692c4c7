from itertools import pairwise

import numpy as np

from annotation.detection.cutting import cuts_around
from tests.support.cast import SpikeStudy, noise_recording


def test_every_peak_gets_a_segment_that_crosses_no_other_and_no_gap_or_join(manager):
    gap = {"onset_s": 100, "duration_s": 7}
    recording = noise_recording(manager, duration_s=300, gaps=[gap], joins_s=[50.5, 200.0])
    study = SpikeStudy(manager, [], recording, segments=1).study
    drawn_s = np.random.default_rng(0).uniform(110, 300, 25).tolist()
    peaks_s = [10.2, 50.4, 50.6, 99.9, 107.1, 299.9, *drawn_s]
    cuts = cuts_around(study, recording, [5, 103, *peaks_s])
    spans = [(0, 10)] + [(cut.start_s, cut.start_s + cut.duration_s) for cut in cuts]
    assert all(first[1] <= second[0] for first, second in pairwise(spans))
    assert all(any(start <= peak_s < stop for start, stop in spans) for peak_s in peaks_s)
    assert not any(start < edge < stop for start, stop in spans for edge in (50.5, 100, 103, 200))
    assert not any(cut.problem() for cut in cuts)


def test_a_candidates_place_in_its_segment_varies(manager):
    recording = noise_recording(manager, duration_s=300)
    study = SpikeStudy(manager, [], recording, segments=1).study
    peaks_s = range(30, 290, 20)
    cuts = cuts_around(study, recording, peaks_s)
    leads_s = {peak_s - cut.start_s for peak_s, cut in zip(peaks_s, cuts, strict=True)}
    assert len(leads_s) > 3 and min(leads_s) >= 2 and max(leads_s) <= 8
