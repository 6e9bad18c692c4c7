import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.simulate.clinical import simulate_recording
from analysis.spikes import find_similar
from analysis.spikes.referencing import Source, array_source
from analysis.spikes.similar import scan_similar
from analysis.spikes.templates import Example, make_templates
from tests.support.reading import read_uv


def patient(seed=1, focus="T4", **options):
    return simulate_recording(seed, 40, spikes=[0.9] * 5, look_alikes=0, focus=focus, **options)


def peaks(eeg):
    return [spike.peak_s for spike in eeg.spikes]


def assert_found(rows, expected_s):
    assert [row.peak_s for row in rows] == pytest.approx(expected_s, abs=0.02)


@pytest.fixture(scope="module")
def eeg():
    return patient()


@pytest.mark.parametrize("rate_hz", [100, 199.8, 256, 500])
def test_one_example_finds_each_of_its_like_once(rate_hz):
    eeg = patient(rate_hz=rate_hz)
    rows = find_similar(eeg.signals_uv, rate_hz, eeg.labels, peaks(eeg)[1:2])
    assert_found(rows, peaks(eeg))
    assert [row["strength"] == 1 for row in rows] == [False, True, False, False, False]
    assert {row.channel for row in rows} == {"T4"}
    assert {row.derivation for row in rows} <= {"F8-T4", "T4-T6"}


@pytest.mark.parametrize("error_s", [-0.1, -0.04, 0.04, 0.1])
def test_an_approximate_time_gives_the_same_rows(eeg, error_s):
    assert_found(
        find_similar(eeg.signals_uv, 256, eeg.labels, [peaks(eeg)[0] + error_s]), peaks(eeg)
    )


@pytest.mark.parametrize("other_focus", ["T3", "F8", "C4"])
def test_another_focus_is_found_only_with_an_example_of_its_own(eeg, other_focus):
    other = patient(2, other_focus)
    signals_uv = np.hstack([eeg.signals_uv, other.signals_uv])
    later_s = [40 + peak_s for peak_s in peaks(other)]
    assert_found(find_similar(signals_uv, 256, eeg.labels, peaks(eeg)[:1]), peaks(eeg))
    both = find_similar(signals_uv, 256, eeg.labels, [*peaks(eeg)[:2], later_s[3]])
    assert_found(both, peaks(eeg) + later_s)
    assert [row.channel for row in both] == ["T4"] * 5 + [other_focus] * 5


def test_the_opposite_polarity_is_less_similar_than_any_true_match(eeg):
    signals_uv = np.hstack([eeg.signals_uv, -eeg.signals_uv])
    assert_found(
        find_similar(signals_uv, 256, eeg.labels, peaks(eeg)[:1], threshold=0.7), peaks(eeg)
    )


def test_gain_offset_reference_mains_and_bipolar_channels_do_not_matter(eeg):
    hum = np.outer(np.arange(22), 10 * np.sin(2 * np.pi * 50 * np.arange(40 * 256) / 256))
    by_name = dict(zip(eeg.labels, eeg.signals_uv, strict=True))
    pairs = [("Fp2", "F8"), ("F8", "T4"), ("T4", "T6"), ("T6", "O2"), ("Fp2", "F4"), ("F4", "C4")]
    for signals_uv, labels in [
        (eeg.signals_uv * 1e-6, eeg.labels),
        (eeg.signals_uv - by_name["A2"] + 30_000 + hum, eeg.labels),
        ([by_name[a] - by_name[b] for a, b in pairs], [f"{a}-{b}" for a, b in pairs]),
    ]:
        assert_found(find_similar(signals_uv, 256, labels, peaks(eeg)[:2]), peaks(eeg))


def test_gaps_flat_padding_and_a_lost_channel_hide_nothing_else(eeg):
    first_s, lost_s, *rest_s = peaks(eeg)
    signals_uv = np.hstack([eeg.signals_uv, np.zeros((22, 100 * 256))])
    signals_uv[:, round((lost_s - 0.3) * 256) : round((lost_s + 0.3) * 256)] = np.nan
    signals_uv[eeg.labels.index("P3"), round((lost_s + 0.3) * 256) :] = np.nan
    assert_found(find_similar(signals_uv, 256, eeg.labels, [first_s]), [first_s, *rest_s])
    for nowhere_s in (lost_s, 60, 120):
        with pytest.raises(InputError, match="has no EEG"):
            find_similar(signals_uv, 256, eeg.labels, [first_s, nowhere_s])


@pytest.mark.parametrize("samples_late", [-2, -1, 0, 1, 2])
def test_a_discharge_on_the_boundary_of_two_pieces_is_found_once(eeg, samples_late):
    shift = 20 * 256 - round(peaks(eeg)[2] * 256) + samples_late
    signals_uv = np.roll(np.tile(eeg.signals_uv, 2), shift, axis=1)
    expected_s = sorted(
        (peak_s + lap_s + shift / 256) % 80 for peak_s in peaks(eeg) for lap_s in (0, 40)
    )
    assert_found(find_similar(signals_uv, 256, eeg.labels, expected_s[:2]), expected_s)


def test_examples_at_the_very_ends_are_found(eeg):
    first, *_, last = (round(peak_s * 256) for peak_s in peaks(eeg))
    signals_uv = eeg.signals_uv[:, first - 10 : last + 10]
    expected_s = [peak_s - (first - 10) / 256 for peak_s in peaks(eeg)]
    assert_found(find_similar(signals_uv, 256, eeg.labels, expected_s[::4]), expected_s)


def test_a_run_at_three_a_second_gives_a_row_for_each_discharge(eeg):
    peak = round(peaks(eeg)[0] * 256)
    wave = eeg.signals_uv[:, peak - 25 : peak + 60] * np.hanning(85) ** 0.3
    quiet = simulate_recording(3, 20, spikes=0, look_alikes=0)
    signals_uv = 0.5 * quiet.signals_uv + np.tile(wave, 61)[:, : 20 * 256]
    expected_s = (25 + 85 * np.arange(60)) / 256
    rows = find_similar(signals_uv, 256, eeg.labels, expected_s[9:10])
    misses_s = np.abs(expected_s[:, None] - [row.peak_s for row in rows])
    assert (misses_s.min(axis=0) < 0.02).all()
    assert 57 <= len(rows) == len(set(misses_s.argmin(axis=0)))


def test_what_lies_beyond_a_join_does_not_change_a_match(eeg):
    join_s = (round(peaks(eeg)[-1] * 256) + 20) / 256
    stepped_uv = eeg.signals_uv.copy()
    stepped_uv[eeg.labels.index("T4"), round(join_s * 256) :] += 2000

    def strengths(signals_uv, joins_s):
        source = replace(array_source(signals_uv, 256, eeg.labels), joins_s=joins_s)
        templates = make_templates(source, [Example(peaks(eeg)[0], 0.1)])
        rows = next(scan_similar(source, 0, 40, templates, 0.55))
        return [row.strength for row in rows]

    assert len(strengths(stepped_uv, [join_s])) == 5
    assert strengths(stepped_uv, [join_s]) == pytest.approx(strengths(eeg.signals_uv, [join_s]))
    assert strengths(stepped_uv, []) != pytest.approx(strengths(eeg.signals_uv, []), abs=0.05)


def test_memory_does_not_grow_with_the_recording(eeg):
    def read(start_s, stop_s, channels):
        columns = np.arange(round(start_s * 256), round(stop_s * 256))
        return list(eeg.signals_uv[channels].take(columns, axis=1, mode="wrap"))

    source = Source(eeg.labels, [256] * 22, 1200, read)
    templates = make_templates(source, [Example(peaks(eeg)[0], 0.1)])
    tracemalloc.start()
    count = sum(map(len, scan_similar(source, 0, 1200, templates, 0.6)))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 150
    assert peak_bytes < 1200 * 256 * 22 * 8 / 2


@pytest.mark.parametrize(
    ("peaks_s", "options", "reason"),
    [
        ([], {}, "at least one example"),
        ([41], {}, "41 s is outside the recording"),
        ([np.nan], {}, "outside the recording"),
        (["soon"], {}, "real numbers"),
        ([5], {"threshold": 3.5}, "similarity above 0 and up to 1"),
    ],
)
def test_bad_examples_are_refused_with_the_cause(eeg, peaks_s, options, reason):
    with pytest.raises(InputError, match=reason):
        find_similar(eeg.signals_uv, 256, eeg.labels, peaks_s, **options)


def test_real_right_and_left_temporal_spikes_find_their_own_side(real_data):
    """The times are model-labelled, from a plot of F8 and T3."""
    source, signals_uv = read_uv(real_data / "clinical" / "seizure.edf")
    labels = [signal.label for signal in source.signals]
    right_s = [30.2, 80.0, 100.9, 109.8, 155.7, 172.8, 189.5, 211.7, 263.2, 273.6, 277.4]
    left_s = [94.7, 125.4, 134.2, 186.1, 197.9, 269.0, 333.7]
    for example_s, own_s, other_s in ((109.8, right_s, left_s), (333.7, left_s, right_s)):
        found_s = np.array(
            [row.peak_s for row in find_similar(signals_uv, 100, labels, [example_s])]
        )
        assert np.mean([np.abs(found_s - time_s).min() < 0.15 for time_s in own_s]) > 0.7
        assert all(np.abs(found_s - time_s).min() > 0.15 for time_s in other_s)
