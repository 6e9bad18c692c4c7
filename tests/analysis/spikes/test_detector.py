import tracemalloc

import edfio
import numpy as np
import pytest
from scipy import signal

from analysis.errors import InputError
from analysis.simulate.clinical import simulate_recording
from analysis.spikes import detect
from analysis.spikes.detector import scan
from analysis.spikes.referencing import Source

DOUBLE_BANANA = "Fp1 F7 T3 T5 O1,Fp2 F8 T4 T6 O2,Fp1 F3 C3 P3 O1,Fp2 F4 C4 P4 O2,Fz Cz Pz"


@pytest.fixture(scope="module")
def recording():
    return simulate_recording(1, 40, spikes=[0.9] * 5, look_alikes=0, focus="T4")


def assert_finds_each_spike_once(rows, spikes):
    assert [row.peak_s for row in rows] == pytest.approx([s.peak_s for s in spikes], abs=0.02)


def test_each_clear_spike_is_found_once_at_its_focus(recording):
    rows = detect(recording.signals_uv, 256, recording.labels)
    assert_finds_each_spike_once(rows, recording.spikes)
    assert {row["channel"] for row in rows} == {"T4"}
    assert {row.derivation for row in rows} <= {"F8-T4", "T4-T6"}


def test_across_simulated_patients_clear_spikes_are_found_and_artefacts_are_not():
    found = false = 0
    for seed in range(100, 110):
        one = simulate_recording(seed, 30, spikes=[0.7, 0.85, 1], look_alikes=0)
        times = np.array([row.peak_s for row in detect(one.signals_uv, 256, one.labels)])
        near = np.abs(times[:, None] - [spike.peak_s for spike in one.spikes]) < 0.03
        found, false = found + near.any(axis=0).sum(), false + (~near.any(axis=1)).sum()
    assert found >= 28
    assert false <= 1


def test_a_clearer_spike_is_stronger():
    one = simulate_recording(2, spikes=[0.55, 1.0], look_alikes=0, focus="F7")
    rows = detect(one.signals_uv, 256, one.labels, threshold=3)
    strongest = max(rows, key=lambda row: row.strength)
    assert strongest.peak_s == pytest.approx(max(one.spikes, key=lambda s: s.clarity).peak_s, 0.01)


def test_a_heartbeat_as_tall_as_a_spike_raises_no_alarm():
    one = simulate_recording(7, 40, spikes=[1, 1], look_alikes=0, ecg_artefact_uv=250)
    assert_finds_each_spike_once(detect(one.signals_uv, 256, one.labels), one.spikes)
    without_lead = detect(one.signals_uv[:19], 256, one.labels[:19])
    assert_finds_each_spike_once(without_lead, one.spikes)


def test_spelling_order_reference_unit_and_mains_change_nothing(recording):
    spelled = {"T4": "T8", "T6": "P8", "ECG": "EKG1"}
    labels = [f"EEG {spelled.get(label, label).upper()}-Ref" for label in recording.labels]
    signals = recording.signals_uv.copy()
    signals[:21] -= signals[recording.labels.index("Cz")]
    hum = np.sin(2 * np.pi * 50 * np.arange(signals.shape[1]) / 256)
    signals += np.linspace(0, 80, 22)[:, None] * hum + np.linspace(-5000, 5000, 22)[:, None]
    rows = detect(1e-6 * signals[::-1], 256, labels[::-1])
    assert_finds_each_spike_once(rows, recording.spikes)
    assert {row.channel for row in rows} == {"T4"}


@pytest.mark.parametrize("rate_hz", [128, 200, 500])
def test_any_sampling_rate_gives_the_same_spikes(recording, rate_hz):
    signals = signal.resample_poly(recording.signals_uv, rate_hz, 256, axis=1)
    assert_finds_each_spike_once(detect(signals, rate_hz, recording.labels), recording.spikes)


def test_a_recording_that_is_already_bipolar_gives_the_same_spikes(recording):
    row = dict(zip(recording.labels, recording.signals_uv, strict=True))
    chains = [chain.split() for chain in DOUBLE_BANANA.split(",")]
    pairs = [(chain[k], chain[k + 1]) for chain in chains for k in range(len(chain) - 1)]
    rows = detect([row[a] - row[b] for a, b in pairs], 256, [f"{a}-{b}" for a, b in pairs])
    assert_finds_each_spike_once(rows, recording.spikes)
    assert {row.derivation for row in rows} <= {"F8-T4", "T4-T6"}


def test_gaps_and_broken_electrodes_raise_no_alarm(recording):
    signals = recording.signals_uv.copy()
    lost, *kept = recording.spikes
    gap = round((lost.peak_s - 0.5) * 256)
    signals[:, gap : gap + 256] = np.nan
    signals[:, gap:] += np.linspace(0, 3000, 22)[:, None]
    signals[0], signals[4] = 0, np.nan
    signals[7] = 2000 * np.random.default_rng(0).standard_normal(signals.shape[1])
    assert_finds_each_spike_once(detect(signals, 256, recording.labels), kept)


@pytest.mark.parametrize("peak_s", [59.996, 60.0, 60.004])
def test_a_spike_where_two_pieces_meet_is_found_once(peak_s):
    one = simulate_recording(8, 70, spikes=[1.0], look_alikes=0)
    signals = np.roll(one.signals_uv, round((peak_s - one.spikes[0].peak_s) * 256), axis=1)
    near = [row for row in detect(signals, 256, one.labels) if abs(row.peak_s - 60) < 1]
    assert len(near) == 1


def test_memory_does_not_grow_with_the_length_of_the_recording(recording):
    def read(start_s, stop_s, channels):
        columns = np.arange(round(start_s * 256), round(stop_s * 256))
        return list(recording.signals_uv[channels].take(columns, axis=1, mode="wrap"))

    def peak_bytes(duration_s):
        tracemalloc.start()
        source = Source(recording.labels, [256] * 22, duration_s, read)
        assert sum(map(len, scan(source, 0, duration_s))) >= duration_s // 8
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(640) < 1.2 * peak_bytes(160)


@pytest.mark.parametrize("samples", [0, 3, 200, 2560])
def test_flat_or_very_short_signals_have_no_detections(recording, samples):
    assert detect(np.zeros((22, samples)), 256, recording.labels) == []
    assert detect(recording.signals_uv[:, : min(samples, 200)], 256, recording.labels) == []


@pytest.mark.parametrize(
    ("shape", "rate_hz", "labels", "message"),
    [
        ((999, 3), 256, ["F3", "C3", "P3"], "channels x samples"),
        ((3, 999), 0, ["F3", "C3", "P3"], "positive"),
        ((3, 999), 64, ["F3", "C3", "P3"], "at least 100 Hz"),
        ((3, 999), 256, ["F3", "ECG", "Resp"], "Fewer than 3"),
    ],
)
def test_unusable_input_is_refused_with_the_cause(shape, rate_hz, labels, message):
    with pytest.raises(InputError, match=message):
        detect(np.ones(shape), rate_hz, labels)


def detect_in(path):
    signals = edfio.read_edf(path).signals
    labels = [one.label for one in signals]
    return detect([one.data for one in signals], signals[0].sampling_frequency, labels)


def test_the_right_temporal_spike_of_a_real_recording_is_in_the_top_three(real_data):
    rows = sorted(detect_in(real_data / "clinical/sampleInput.edf"), key=lambda row: -row.strength)
    (spike,) = [row for row in rows[:3] if abs(row.peak_s - 508.4) < 0.1]
    assert spike.channel in ("F8", "T4")


def test_a_real_healthy_recording_raises_at_most_two_alarms(real_data):
    assert len(detect_in(real_data / "clinical/Subject00_2.edf")) <= 2
