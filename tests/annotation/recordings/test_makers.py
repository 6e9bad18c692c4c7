"""EGI, Curry, GDF and ANT files with planted samples and events."""

import importlib.util

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.inspection import inspect
from tests.support import maker_files as make
from tests.support.eeg_files import counts, write_all
from tests.support.reading import column_of, gaps_of, notes_of, spans_of, stored_samples
from tests.support.uploading import tables_holding

ROWS = counts(samples=2500)  # Three blocks.


def test_egi_raw_in_amplifier_units_with_an_event_that_lasts(read_both_ways, tmp_path):
    events = [(100, 1, "stim"), (200, 50, "DIN1"), (1200, 1, "epoc")]
    files = make.egi_raw(ROWS, events, version=2, bits=12, range_uv=512)
    found = read_both_ways(write_all(tmp_path, files))
    np.testing.assert_allclose(stored_samples(found), ROWS / 8)
    assert spans_of(found) == [(1, 0, "stim"), (2, 0.5, "DIN1"), (12, 0, "epoc")]
    assert found["joins_s"] == [12]


def test_an_mff_folder_keeps_its_pause_and_drops_the_person(read_both_ways, tmp_path):
    parts = [counts(33, 1150) / 10, counts(33, 300, seed=1) / 10]
    events = [(0.5, "SESS", {"who_": make.CANARY}), (14, "stim", {"cel#": 2, "subj": make.CANARY})]
    found = read_both_ways(make.write_mff(tmp_path / "a.mff", parts, 1.5, events))
    expected = np.hstack([parts[0], np.full((33, 150), np.nan), parts[1]])
    np.testing.assert_allclose(stored_samples(found), expected, rtol=1e-6)
    assert (gaps_of(found), notes_of(found)) == ([(11.5, 13)], [(0.5, "SESS"), (14, "stim")])
    assert (found["annotations"][1]["extra"], found["warnings"]) == ({"value": 2}, [])
    assert tables_holding(make.CANARY) == []


def test_curry_in_millivolts_with_a_remark_for_each_event(read_both_ways, tmp_path):
    events = [(100, 7, ""), (200, 9, "eyes open"), (300, 9, "eyes closed")]
    found = read_both_ways(write_all(tmp_path, make.curry(ROWS / 1e4, events, unit="mV")))
    np.testing.assert_allclose(stored_samples(found), ROWS / 10, rtol=1e-6)
    assert notes_of(found) == [(1, "7"), (2, "eyes open"), (3, "eyes closed")]
    assert tables_holding(make.CANARY) == []


def test_curry_7(tmp_path):
    write_all(tmp_path, make.curry(ROWS / 10, [(100, 7, "")], version=7))
    found = inspect(tmp_path / "rec.dat")
    assert column_of(found, "max") == pytest.approx(ROWS.max(axis=1) / 10)
    assert (column_of(found, "electrode"), notes_of(found)) == (["Fp1", "T3", "ECG"], [(1, "7")])


def test_gdf_in_nanovolts_with_events_at_a_rate_of_their_own(read_both_ways, tmp_path):
    files = make.gdf(ROWS, [(1000, 769), (12_000, 0x7FFE)], unit=4276, event_rate_hz=1000)
    found = read_both_ways(write_all(tmp_path, files))
    np.testing.assert_allclose(stored_samples(found), ROWS / 1e4, atol=1e-8)
    assert (notes_of(found)[0], found["joins_s"]) == ((1, "769"), [12])
    assert tables_holding(make.CANARY) == []


def test_ant_with_its_reference(read_both_ways, tmp_path):
    found = read_both_ways(make.write_ant(tmp_path / "a.cnt", ROWS / 4, [(150, 12)]))
    np.testing.assert_allclose(stored_samples(found), ROWS / 4, rtol=1e-6)
    assert (notes_of(found), found["reference"]) == ([(1.5, "12")], "CPz")
    assert tables_holding(make.CANARY) == []


@pytest.mark.parametrize(("last", "joins_s"), [(500, [12, 20]), (5000, [])])
def test_the_parts_of_an_ant_recording_meet_at_joins(tmp_path, last, joins_s):
    segments = f"NumberSegments=\t3\r\n43831.51 0.25 800\r\n43831.52 0.5 {last}\r\n"
    write_all(tmp_path, {"a.seg": segments})
    found = inspect(make.write_ant(tmp_path / "a.cnt", ROWS / 4, [(150, 12)]))
    assert found["joins_s"] == joins_s
    assert any("are not marked" in warning for warning in found["warnings"]) != bool(joins_s)


@pytest.mark.parametrize("files", [make.curry(ROWS), make.egi_raw(ROWS)], ids=["Curry", "EGI"])
def test_a_recording_may_have_no_events(tmp_path, files):
    found = inspect(write_all(tmp_path, files))
    assert (found["duration_s"], found["annotations"]) == (25, [])


def cut(files):
    return {name: data[:-999] if len(data) > 5000 else data for name, data in files.items()}


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (make.egi_raw(ROWS, version=5), "cut into segments"),
        (cut(make.egi_raw(ROWS)), "cut short"),
        (make.egi_raw(counts(limits.CHANNELS + 1, 2)), "the limit is 1,024"),
        (cut(make.curry(ROWS)), "cut short"),
        (make.curry(ROWS, NumTrials=2), "cut into epochs"),
        (make.curry(ROWS, DataSampOrder="CHAN"), "one channel after another"),
        ({"rec.cdt": make.curry(ROWS)["rec.cdt"]}, "rec.cdt.dpa is missing"),
        ({"rec.cdt.dpa": make.curry(ROWS)["rec.cdt.dpa"]}, "rec.cdt is missing"),
        (cut(make.gdf(ROWS)), "cut short"),
        ({"a.mff/signal1.bin": b"1"}, "a.mff: Its info.xml is missing"),
        ({"a.cnt": b"RIFF\xff\xff\0\0CNT " + bytes(range(256))}, "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, files, cause):
    write_all(tmp_path, files)
    with pytest.raises(InputError, match=cause):
        inspect(tmp_path)


def test_an_mff_that_is_too_long_is_refused_from_its_header(tmp_path):
    folder = make.write_mff(tmp_path / "a.mff", [counts(33)] * 2, pause_s=40 * 86_400)
    with pytest.raises(InputError, match="the limit is 31 days"):
        inspect(folder)


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install curryreader"):
        inspect(write_all(tmp_path, make.curry(ROWS)))
