from dataclasses import replace

import numpy as np
import pytest

from analysis.spikes.referencing import array_source, stretches

LABELS = ["F3", "C3", "P3", "F4"]


@pytest.fixture
def signals():
    return np.random.default_rng(0).standard_normal((4, 2560))


def test_a_stretch_ends_at_a_join(signals):
    source = replace(array_source(signals, 256, LABELS), joins_s=[0.5, 6.0, 20.0])
    assert [(one.start_s, one.stop_s) for one in stretches(source, 1, 10)] == [(1, 6), (6, 10)]


def test_a_reference_with_no_channel_is_an_electrode_at_zero(signals):
    against_f4 = array_source(signals[:3] - signals[3], 256, LABELS[:3])
    (rebuilt,) = stretches(replace(against_f4, reference="F4"), 0, 10)
    (whole,) = stretches(array_source(signals, 256, LABELS), 0, 10)
    assert rebuilt.electrodes == whole.electrodes
    assert rebuilt.signals_uv == pytest.approx(whole.signals_uv)
