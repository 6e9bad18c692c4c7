"""EEG saved as text."""

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers.inspection import inspect
from analysis.readers.options import Options
from annotation.recordings.importing import import_paths
from annotation.recordings.models import Dataset
from tests.support.eeg_files import counts, edf_bytes, write, write_all
from tests.support.reading import column_of, gaps_of, notes_of, stored_samples, warned
from tests.support.uploading import upload

UV = counts(4, 600) / 10
GIVEN = Options(rate_hz=100, unit="uV")


def table(header, *columns, delimiter=","):
    rows = (delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


def test_openbci_states_its_rate_among_counters_and_clocks(read_both_ways, tmp_path):
    header = "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n"
    header += "Sample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Not Used, Timestamp, "
    header += "Timestamp (Formatted)"
    number = np.arange(600)
    in_bursts_ms = 1_557_936_053_000 + number // 3 * 12
    columns = number % 256, *UV[:3], number * 0, in_bursts_ms, ["12:00:53.329"] * 600
    found = read_both_ways(write(tmp_path / "a.txt", table(header, *columns, delimiter=", ")))
    assert (column_of(found, "kind"), found["duration_s"]) == (["eeg", "eeg", "other"], 2.4)
    np.testing.assert_array_equal(stored_samples(found), UV[:3])
    assert warned(found, "µV is assumed") and warned(found, "left out: Sample Index, Not Used")


def test_muse_gets_its_rate_and_its_gap_from_its_times(read_both_ways, tmp_path):
    times_s = np.round(1000 + np.r_[0:300, 556:856] / 255.9, 3)
    markers = np.zeros(600, int)
    markers[428] = 2
    header = "timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0"
    found = read_both_ways(write(tmp_path / "a.csv", table(header, times_s, *UV, UV[0], markers)))
    assert column_of(found, "kind") == ["eeg"] * 4 + ["other", "trigger"]
    assert (gaps_of(found), notes_of(found)) == ([(300 / 256, 556 / 256)], [(2.6719, "2")])
    assert warned(found, "taken as 256 Hz")


def test_the_rate_and_unit_are_asked_for_and_then_used(manager, read_both_ways, tmp_path):
    path = write(tmp_path / "a.txt", table("[C3-A1]", UV[0] / 1000))
    _, job = upload(manager, {"a.txt": path.read_bytes()}, "failed")
    assert "--rate and --unit" in job["error"]
    with pytest.raises(InputError, match="does not state their unit"):
        inspect(path, Options(rate_hz=100))
    found = read_both_ways(path, rate_hz=200, unit="mV")
    assert (column_of(found, "electrode"), found["duration_s"]) == (["C3-A1"], 3)
    np.testing.assert_allclose(stored_samples(found), UV[:1])
    assert read_both_ways(path, rate_hz=100, unit="mV")["duration_s"] == 6


PLAIN = table("Fz,Cz", *UV[:2])


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", "   ").replace(".", ","),
        PLAIN.replace("\n", ",\n").encode("utf-8-sig"),
        "Exported EEG\n\n" + PLAIN + "\n\n",
        table('"Fz","Cz"', *([f'"{value}"' for value in row] for row in UV[:2])),
        table(",Fz,Cz", range(600), *UV[:2]),
        table("Fz (mV),Cz [mV]", *UV[:2] / 1000),
        table("", range(1, 601), np.arange(600) / 100, *UV[:2]),
        PLAIN + "3.5",
        table("Fz,Cz\n[mV],mV", *UV[:2] / 1000),
        table("Fz,Cz\nNaN,#N/A", *UV[:2, 1:]),
    ],
    ids=range(12),
)
def test_a_table_as_people_save_it_gives_the_same_samples(tmp_path, content):
    found = inspect(write(tmp_path / "a.csv", content), GIVEN)
    assert (found["duration_s"], column_of(found, "kind")) == (6, ["eeg", "eeg"])
    assert column_of(found, "max") == pytest.approx(UV[:2].max(axis=1))


def test_what_the_file_states_holds_against_what_is_given(tmp_path):
    path = write(tmp_path / "a.csv", "# Sampling rate: 200 Hz\n# Unit: mV\n" + PLAIN)
    found = inspect(path, GIVEN)
    assert (found["duration_s"], found["channels"][0]["max"]) == (3, UV[0].max() * 1000)
    assert warned(found, "100 Hz was not used") and warned(found, "its own unit")


def test_times_that_could_be_milliseconds_or_sample_numbers_give_no_rate(tmp_path):
    columns = np.arange(600) * 4, UV[0]
    with pytest.raises(InputError, match="does not state their sampling rate"):
        inspect(write(tmp_path / "a.csv", table("time,Cz (uV)", *columns)))
    found = inspect(write(tmp_path / "a.csv", table("time (ms),Cz (uV)", *columns)))
    assert found["duration_s"] == 2.4


def test_lost_samples_missing_values_and_worded_markers(tmp_path):
    values, words = [*UV[0, :599], ""], [""] * 100 + ["eyes open"] * 5 + [""] * 495
    content = table("counter,Cz,Pz,event", np.r_[0:300, 305:605], values, UV[1], words)
    found = inspect(write(tmp_path / "a.csv", content), GIVEN)
    assert notes_of(found) == [(1, "eyes open")]
    assert warned(found, "skip 5 samples") and warned(found, "1 values are missing")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1.0,x", "Line 501, column 2: “x” is not"),
        ("1,2,3", "Line 501 does"),
        ("1", "Line 501 does"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    lines = PLAIN.splitlines()
    lines[500] = line
    with pytest.raises(InputError, match=cause):
        inspect(write(tmp_path / "a.csv", "\n".join(lines)), GIVEN)


def test_other_tables_of_numbers_are_not_taken_for_eeg(db, tmp_path):
    dataset = Dataset.objects.create(name="Text")
    write_all(tmp_path, {"eeg.csv": PLAIN, "stages.txt": table("[Hypnogram]", [5, 4, 2] * 20)})
    outcome = import_paths([tmp_path], dataset, options=GIVEN)
    assert ([one.name for one in outcome.recordings], outcome.ignored) == (
        ["eeg.csv"],
        ["stages.txt"],
    )
    write(tmp_path / "a.edf", edf_bytes())
    outcome = import_paths([tmp_path], dataset)
    assert (outcome.refused, sorted(outcome.ignored)) == ([], ["eeg.csv", "stages.txt"])


@pytest.mark.parametrize(
    ("written", "rate_hz"),
    [("1,000", 1000), ("2.048", 2048), ("1 000", 1000), ("250,000", 250), ("1.024 k", 1024)],
)
def test_a_stated_rate_may_separate_its_thousands(tmp_path, written, rate_hz):
    content = table(f"# Sampling rate: {written} Hz\nCz,Pz".replace("k Hz", "kHz"), *UV[:2])
    found = inspect(write(tmp_path / "a.csv", content), Options(unit="uV"))
    assert column_of(found, "rate_hz") == [rate_hz] * 2


@pytest.mark.parametrize("start", ["2020-01-01 12:00", "12:00", "0"])
def test_times_that_are_written_out_give_the_rate_and_the_gaps(read_both_ways, tmp_path, start):
    times = [f"{start}:{n / 100 + 5 * (n >= 200):06.3f}" for n in range(600)]
    content = table("TimeStamp,RAW_TP9,RAW_AF7,Delta_TP9", times, *UV[:3])
    found = read_both_ways(write(tmp_path / "a.csv", content), unit="uV")
    assert (found["duration_s"], gaps_of(found)) == (11, [(2, 7)])
    assert column_of(found, "electrode") == ["TP9", "AF7", None]
    assert column_of(found, "kind") == ["eeg", "eeg", "other"]


def test_a_row_of_units_may_be_in_single_quotes(tmp_path):
    content = table("'Elapsed time','Cz'\n'seconds','mV'", np.arange(600) / 100, UV[0] / 1000)
    [channel] = inspect(write(tmp_path / "a.csv", content))["channels"]
    assert (channel["label"], channel["max"]) == ("Cz", pytest.approx(UV[0].max()))


def test_a_row_for_each_channel_is_refused_with_the_cause(tmp_path):
    with pytest.raises(InputError, match="a row for each channel"):
        inspect(write(tmp_path / "a.txt", table("", *counts(32, 500).T)), GIVEN)
