"""Clocks, trigger lines, markers and joins, through `inspect` and through an upload."""

import numpy as np
import pytest

from analysis.events import keys_of_events
from analysis.readers.inspection import inspect
from tests.support import eeg_files as make
from tests.support.eeg_files import counts, edf_bytes, write, write_all
from tests.support.reading import gaps_of, notes_of, spans_of, warned


def status_file(folder, steps, samples=400):
    """A BDF whose Status channel takes each (sample, code) in turn."""
    rows = counts(2, samples)
    rows[1] = 0
    for sample, code in steps:
        rows[1, sample:] = code
    return write(folder / "a.bdf", edf_bytes(rows, ["Cz", "Status"], bdf=True))


def test_a_button_during_a_stimulus_is_its_own_event(read_both_ways, tmp_path):
    steps = [(100, 1), (110, 257), (120, 1), (130, 0), (200, 2), (210, 258), (220, 256), (230, 0)]
    found = read_both_ways(status_file(tmp_path, steps))
    assert notes_of(found) == [(1, "1"), (1.1, "256"), (2, "2"), (2.1, "256")]
    assert warned(found, "Codes overlap")


def test_lines_that_rise_or_fall_a_sample_apart_give_one_event(read_both_ways, tmp_path):
    steps = [(100, 16), (101, 17), (110, 1), (111, 0), (200, 16), (210, 0)]
    found = read_both_ways(status_file(tmp_path, steps))
    assert notes_of(found) == [(1, "17"), (2, "16")]
    assert warned(found, "do not move together")


@pytest.mark.parametrize(
    ("codes", "events"),
    [
        ([1, 129, 1, 0], [1, 128]),  # a button among the lower lines
        ([256, 257, 256, 258, 256, 0], [256, 1, 2]),  # held down over two stimuli
        ([1, 257, 0, 300, 0], [1, 256, 300]),  # a real code of 16 bits beside a button
        ([1, 3, 0], [1, 3]),
        ([1, 2, 3, 0], [1, 2, 3]),
        ([255, 256, 257, 258, 0], [255, 256, 257, 258]),
        ([1, 3] * 10, [1, 3] * 10),  # each code is held until the next
    ],
)
def test_overlapping_codes_are_told_from_codes_that_follow_each_other(tmp_path, codes, events):
    found = inspect(status_file(tmp_path, [(10 * n, code) for n, code in enumerate(codes, 1)]))
    assert [int(text) for _, text in notes_of(found)] == events
    assert warned(found, "overlap") == (events != [code for code in codes if code])


def test_pulses_of_one_sample_are_all_kept(tmp_path):
    steps = [(100, 5), (101, 0), (102, 5), (103, 0), (200, 1), (201, 3), (202, 0)]
    found = inspect(status_file(tmp_path, steps))
    assert notes_of(found) == [(1, "5"), (1.02, "5"), (2, "1"), (2.01, "3")]


def test_a_pause_in_a_biosemi_recording_is_a_join(read_both_ways, tmp_path):
    found = read_both_ways(status_file(tmp_path, [(0, 1 << 16), (50, 0), (200, 1 << 16), (250, 0)]))
    assert (found["joins_s"], found["annotations"]) == ([2], [])


def test_two_types_of_marker_with_one_description_are_two_events(read_both_ways, tmp_path):
    markers = ["Stimulus,1,101,1,0", "Response,1,151,1,0", "Response,R  2,201,1,0"]
    found = read_both_ways(write_all(tmp_path, make.brainvision(markers=markers)))
    assert notes_of(found) == [(1, "1"), (1.5, "Response/1"), (2, "R  2")]
    keys = keys_of_events([(one["text"], one["extra"]) for one in found["annotations"]])
    assert keys == [["1"], ["response/1"], ["response/r 2", "r 2"]]


def test_an_event_answers_to_its_value_unless_that_is_ambiguous():
    events = [("tone", {"value": 11}), ("tone", {"value": 1}), ("press", {"value": 1})]
    events += [("tone", {"value": 7.0}), ("7", {})]
    assert keys_of_events(events) == [
        ["tone/11", "11", "tone"],
        ["tone/1", "tone"],
        ["press/1", "press"],
        ["tone/7", "tone"],
        ["7"],
    ]


@pytest.mark.parametrize("kind", ["boundary", -99, "-99"])
def test_an_eeglab_boundary_is_a_gap_if_it_has_a_length_and_else_a_join(
    read_both_ways, tmp_path, kind
):
    events = [
        {"type": kind, "latency": 100.5, "duration": 50.0},
        {"type": kind, "latency": 301.5, "duration": np.nan},
    ]
    found = read_both_ways(make.write_eeglab(tmp_path / "a.set", counts(), events=events))
    assert (gaps_of(found), found["joins_s"]) == ([(1, 1.5)], [3.51])


def test_a_new_segment_with_a_description_and_a_new_part_are_joins(tmp_path):
    files = make.brainvision(markers=["New Segment,second run,201,1,0"])
    assert inspect(write_all(tmp_path / "a", files))["joins_s"] == [2]
    files = make.nihon_kohden([("120000", counts()), ("120004", counts())])
    assert inspect(write_all(tmp_path / "b", files))["joins_s"] == [4]


def paused_recording(folder, table, markers=()):
    """Four seconds of samples, with a pause of three seconds after the first two."""
    segments = ["New Segment,,1,1,0,20200101120000000000"]
    segments.append("New Segment,,201,1,0,20200101120005000000")
    write_all(folder, make.brainvision("sub-1_eeg", markers=[*segments, *markers]))
    write(folder / "sub-1_events.tsv", "onset\tduration\ttrial_type\n" + table)
    return folder


@pytest.mark.parametrize("onset_s", [3, 6])
def test_the_recordings_own_events_show_which_clock_a_table_uses(read_both_ways, tmp_path, onset_s):
    table = f"1\t0\ttone\n{onset_s}\t0\ttone\n"
    markers = ["Stimulus,tone,101,1,0", "Stimulus,tone,301,1,0"]
    found = read_both_ways(paused_recording(tmp_path / "a", table, markers))
    assert notes_of(found) == [(1, "tone"), (5, "New Segment"), (6, "tone")]
    assert found["warnings"] == []


def test_without_such_events_a_table_counts_stored_samples_and_the_guess_is_said(tmp_path):
    found = inspect(paused_recording(tmp_path, "1\t1\tup to\n1.5\t1\tacross\n2\t0\tafter\n"))
    assert spans_of(found)[:3] == [(1, 1, "up to"), (1.5, 4, "across"), (5, 0, "after")]
    assert warned(found, "taken to count stored samples")


def test_a_table_that_outlasts_the_stored_samples_includes_the_gaps(tmp_path):
    found = inspect(paused_recording(tmp_path, "6.5\t0\tlate\n"))
    assert notes_of(found)[-1] == (6.5, "late")
    assert warned(found, "taken to include them")


@pytest.mark.parametrize("first", [0xFF00, 0xFF03, 0])
def test_inputs_that_float_high_give_the_same_events_however_the_file_starts(tmp_path, first):
    steps = [(0, first), (5, 0xFF00), (100, 0xFF01), (110, 0xFF00), (200, 0xFF02), (210, 0xFF00)]
    assert notes_of(inspect(status_file(tmp_path, steps))) == [(1, "65281"), (2, "65282")]


def test_a_join_that_a_table_repeats_does_not_put_its_clock_in_doubt(tmp_path):
    markers = [
        "New Segment,,1,1,0,20200101120000000000",
        "New Segment,,201,1,0,20200101120010000000",
        "Stimulus,S  1,251,1,0",
    ]
    table = "onset\tduration\ttrial_type\n2\t0\tNew Segment/\n2.5\t0\ttone\n"
    found = inspect(
        write_all(tmp_path, make.brainvision(markers=markers) | {"rec_events.tsv": table})
    )
    assert (10.5, "tone") in notes_of(found) and found["warnings"] == []


def test_an_eeglab_file_made_from_brainvision_keeps_the_types_apart(tmp_path):
    events = [
        {"type": "1", "latency": 101, "code": "Stimulus"},
        {"type": "1", "latency": 201, "code": "Response"},
    ]
    found = inspect(make.write_eeglab(tmp_path / "a.set", counts() / 10, events=events))
    assert notes_of(found) == [(1, "1"), (2, "Response/1")]
