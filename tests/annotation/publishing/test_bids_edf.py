import numpy as np
import pyedflib
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from analysis.readers.units import MICROVOLTS
from annotation.publishing.bids.edf import Trace, padded_duration_s, write_edf

RANDOM = np.random.default_rng(0)


@pytest.fixture
def round_trip(tmp_path):
    """Through pyedflib, which refuses any file that breaks the EDF+ standard."""

    def run(*traces):
        file = write_edf(traces, [(0.25, 0.1, "discharge")])
        (tmp_path / "a.edf").write_bytes(file.content)
        with pyedflib.EdfReader(str(tmp_path / "a.edf")) as reader:
            assert reader.filetype == pyedflib.FILETYPE_EDFPLUS
            assert reader.readAnnotations()[0].tolist() == [0.25]
            signals = [reader.readSignal(index) for index in range(len(traces))]
            return signals, reader.getSampleFrequencies(), file

    return run


@pytest.mark.parametrize(
    ("physical", "digital"),
    [
        ((-3276.8, 3276.7), (-32768, 32767)),
        ((-1191.41, 1172.753), (-12200, 12009)),
        ((8711.0, -8711.0), (-32768, 32767)),
        ((-0.29, 1.13), (-2048, 2047)),
    ],
)
def test_samples_that_came_from_an_edf_file_are_unchanged(round_trip, physical, digital):
    gain = (physical[1] - physical[0]) / (digital[1] - digital[0])
    offset = physical[0] - digital[0] * gain
    stored = RANDOM.integers(digital[0] // 2, digital[1] + 1, 200).astype(float)

    (signal,), _, _ = round_trip(Trace("Cz", 200, stored, gain, offset))

    np.testing.assert_allclose(signal, stored * gain + offset, rtol=0, atol=1e-6 * abs(gain))


def test_values_too_large_for_microvolts_are_written_in_millivolts(round_trip):
    stored = np.tile([-30_000.0, 25_000.0], 50)

    (signal,), _, file = round_trip(Trace("Cz", 100, stored, 1000))

    assert (file.units, file.steps_uv) == (["mV"], [1000])
    np.testing.assert_allclose(signal, stored)


def test_24_bit_samples_on_a_large_offset_keep_their_steps(round_trip):
    stored = RANDOM.integers(900_000, 920_000, 256).astype(float)

    (signal,), _, _ = round_trip(Trace("Cz", 256, stored, 1 / 32))

    np.testing.assert_allclose(signal, stored / 32, rtol=0, atol=1e-6)


@pytest.mark.parametrize("values", [RANDOM.normal(0, 80, 100), np.full(100, -0.5), np.zeros(100)])
def test_other_samples_are_within_half_the_reported_step(round_trip, values):
    (signal,), _, file = round_trip(Trace("Cz", 100, values))

    assert np.abs(signal - values).max() <= min(file.steps_uv[0] / 2, 0.005) + 1e-9


@pytest.mark.parametrize(
    ("rates_hz", "duration_s", "padded_s"),
    [
        ([256], 30, 30),
        ([200], 4.2, 4.2),
        ([250], 7.9, 7.9),
        ([256, 32], 10.5, 10.5),
        ([100, 12.8], 10, 10),
        ([256], 10.3, 10.3125),
    ],
)
def test_rates_are_exact_and_padding_is_least(round_trip, rates_hz, duration_s, padded_s):
    traces = [
        Trace(f"E{rate}", rate, np.arange(round(rate * duration_s)) + 1.0) for rate in rates_hz
    ]

    signals, rates, file = round_trip(*traces)

    assert rates == pytest.approx(rates_hz, rel=1e-12)
    assert file.duration_s == pytest.approx(padded_s)
    for trace, signal in zip(traces, signals, strict=True):
        padding = len(signal) - len(trace.stored)
        np.testing.assert_allclose(signal, np.pad(trace.stored, (0, padding)), atol=1e-9)


def test_a_rate_that_edf_cannot_spell_is_kept_to_a_part_in_a_million(round_trip):
    _, rates, _ = round_trip(Trace("Cz", 600.614990234375, np.zeros(4745)))

    assert rates == pytest.approx([600.614990234375], rel=1e-6)


USUAL_RATES_HZ = [100, 125, 128, 160, 200, 240, 250, 256, 400, 500, 512, 1000, 1024, 2048, 5000]
RATES_HZ = st.sampled_from(USUAL_RATES_HZ) | st.floats(0.2, 3000)


def read_back(file, folder):
    """Each signal with its rate, and the notes, as EDFlib reads them."""
    (folder / "a.edf").write_bytes(file.content)
    with pyedflib.EdfReader(str(folder / "a.edf")) as reader:
        assert reader.filetype == pyedflib.FILETYPE_EDFPLUS
        assert reader.file_duration == pytest.approx(file.duration_s)
        signals = [reader.readSignal(index) for index in range(reader.signals_in_file)]
        notes = list(zip(*reader.readAnnotations(), strict=True))
        return signals, reader.getSampleFrequencies(), notes


@pytest.mark.parametrize("rate_hz", [200, 250, 500])
def test_edflib_accepts_every_tenth_of_a_second(rate_hz, tmp_path):
    for tenths in range(5, 200):
        stored = np.arange(tenths * rate_hz // 10) % 7.0

        (signal,), _, _ = read_back(write_edf([Trace("Cz", rate_hz, stored)], []), tmp_path)

        np.testing.assert_allclose(signal[: len(stored)], stored, atol=1e-9)


@settings(max_examples=150)
@given(
    rates_hz=st.lists(RATES_HZ, min_size=1, max_size=3),
    duration_s=st.floats(0.5, 60),
    places=st.lists(st.floats(0, 0.99), max_size=6),
)
@example(rates_hz=[100, 2.75], duration_s=1.0, places=[])
@example(rates_hz=[250], duration_s=11.4, places=[0.5])
@example(rates_hz=[200], duration_s=3599.9, places=[0.98])
def test_edflib_reads_any_length_and_rate_as_written(
    rates_hz, duration_s, places, tmp_path_factory
):
    traces = [
        Trace(f"E{number}", rate, np.arange(round(rate * duration_s)) % 101 - 50.0, 0.1)
        for number, rate in enumerate(rates_hz)
    ]
    notes = [(place * duration_s, 0.2, "discharge") for place in sorted(places)]

    file = write_edf(traces, notes)
    signals, rates, notes_read = read_back(file, tmp_path_factory.getbasetemp())

    assert file.duration_s == padded_duration_s(traces)
    assert notes_read == [(pytest.approx(at, abs=2e-7), 0.2, text) for at, _, text in notes]
    # Rates that no record length fits together can only be approached.
    are_usual = set(rates_hz) <= set(USUAL_RATES_HZ)
    assert rates == pytest.approx(rates_hz, rel=1e-12 if are_usual else 1e-4)
    for trace, signal in zip(traces, signals, strict=True):
        np.testing.assert_allclose(signal[: len(trace.stored)], trace.stored * 0.1, atol=1e-6)


@settings(max_examples=100)
@given(
    gain=st.floats(-14, 6).map(lambda power: 10**power),
    sign=st.sampled_from([1, -1]),
    offset=st.floats(-1e8, 1e8),
    largest=st.sampled_from([0, 1, 2047, 32767, 2**23]),
)
def test_edflib_reads_any_scale_within_the_reported_step(
    gain, sign, offset, largest, tmp_path_factory
):
    stored = np.round(np.linspace(-largest, largest, 100))

    file = write_edf([Trace("Cz", 100, stored, sign * gain, offset)], [])
    (signal,), _, _ = read_back(file, tmp_path_factory.getbasetemp())

    error_uv = signal * MICROVOLTS[file.units[0]] - (stored * sign * gain + offset)
    assert np.abs(error_uv).max() <= file.steps_uv[0] / 2 + 1e-6


def test_a_record_of_many_fast_channels_stays_within_edflib_s_limit(tmp_path):
    traces = [Trace(f"E{number}", 30_000, np.zeros(30_000)) for number in range(180)]

    signals, _, _ = read_back(write_edf(traces, []), tmp_path)

    assert len(signals) == 180
