from dataclasses import replace

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.spikes.plugins import Plugin, installed_detectors
from analysis.spikes.referencing import array_source
from tests.support.plugins import offer

LABELS = ["EEG T7-Ref", "C3", "O1", "EKG", "Photic"]
DEEP_SAMPLES = """
def detect(signals_uv, rate_hz, electrodes):
    assert electrodes == ["T3", "C3", "O1", "ECG"] and (signals_uv == signals_uv).all()
    assert signals_uv.shape[1] <= 70 * rate_hz
    return [{"peak_s": at / rate_hz, "channel": "t7"} for at in (signals_uv[0] < -50).nonzero()[0]]
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    def plugin(source):
        offer(tmp_path, "other", source)
        monkeypatch.syspath_prepend(tmp_path)
        return Plugin("other")

    return plugin


def scan(plugin, signals_uv, **source_fields):
    source = replace(array_source(signals_uv, 100, LABELS), **source_fields)
    return [row for piece in plugin.scan(source, 0, source.duration_s) for row in piece]


def test_each_wave_is_reported_once_in_recording_time_whatever_the_pieces_and_gaps(plugin):
    signals_uv = np.random.default_rng(0).normal(size=(5, 15000))
    planted = [0, 5750, 5999, 6000, 6300, 9100, 14999]
    signals_uv[0, planted] = -100
    signals_uv[:, 8000:9000] = np.nan
    found = scan(plugin(DEEP_SAMPLES), signals_uv)
    assert [row.peak_s for row in found] == pytest.approx(np.array(planted) / 100)
    assert {(row.channel, row.strength) for row in found} == {("T3", None)}
    assert ("other", "other", "2.0") in installed_detectors()


def test_no_piece_holds_a_join(plugin):
    lengths = "def detect(x, rate, names): return [{'peak_s': 0, 'strength': x.shape[1] / rate}]"
    found = scan(plugin(lengths), np.ones((5, 2000)), joins_s=[6.0])
    assert [(row.peak_s, row.strength) for row in found] == [(0, 6), (6, 14)]


@pytest.mark.parametrize(
    "answer",
    [
        "[SimpleNamespace(peak_s=np.float32(2), channel='T3', strength=np.int64(3))]",
        "pandas.DataFrame({'peak_s': [2], 'channel': ['T3'], 'strength': [3]})",
        "np.array([(2, 'T3', 3)], [('peak_s', float), ('channel', 'U3'), ('strength', int)])",
    ],
)
def test_rows_may_be_objects_a_data_frame_or_a_structured_array(plugin, answer):
    imports = "import numpy as np, pandas\nfrom types import SimpleNamespace\n"
    [row] = scan(plugin(f"{imports}def detect(*_): return {answer}"), np.ones((5, 1000)))
    assert row[:3] == (2, "T3", 3)


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("raise ValueError('no\\0weights')", "from 0 to 10 s: ValueError: no weights"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("yield 1 / 0", "ZeroDivisionError"),
        ("return None", "None instead of a list of rows"),
        ("return {'peak_s': 1}", "instead of a list of rows"),
        ("return [1.5]", "the row 1.5, which has no peak_s"),
        ("return [{'peak_s': 512}]", "peak_s of 512 instead of seconds from 0 to 10"),
        ("return [{'peak_s': float('nan')}]", "peak_s of nan"),
        ("return [{'peak_s': '1'}]", "peak_s of '1'"),
        ("return [{'peak_s': 1, 'strength': float('inf')}]", "strength of inf"),
        ("return [{'peak_s': 1, 'channel': 0}]", "channel of 0"),
        ("return [{'peak_s': 1, 'channel': 'left'}]", "channel of 'left'"),
        ("return [{'peak_s': 1, 'channel': 'F8'}]", "'F8', which it was not given"),
        ("while True: yield {'peak_s': 1}", "more than 5,000 rows"),
    ],
)
def test_an_error_or_nonsense_is_refused_with_the_reason(plugin, body, reason):
    with pytest.raises(InputError, match=f"The detector “other” .*{reason}"):
        scan(plugin(f"def detect(*_):\n    {body}"), np.ones((5, 1000)))


def test_a_package_that_is_missing_or_does_not_load_is_explained(plugin):
    with pytest.raises(InputError, match="not installed on this worker"):
        Plugin("absent")
    with pytest.raises(InputError, match=r"could not be loaded: ModuleNotFoundError.*its_weights"):
        plugin("import its_weights")
