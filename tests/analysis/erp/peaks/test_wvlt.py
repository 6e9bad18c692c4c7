import numpy as np
import pytest
import pywt

from analysis.erp.peaks.morlet import MorletTransform
from analysis.erp.peaks.wvlt import wavelet_filter, wvlt
from analysis.errors import InputError
from analysis.simulate.erp import background, bell, simulate_trials

N2_P2 = {"N2": 0.14, "P2": 0.25}


@pytest.mark.parametrize("rate_hz", [64, 250, 2048])
@pytest.mark.parametrize("frequency_hz", [2.5, 10, 27])
def test_a_mask_of_ones_returns_an_in_band_signal_within_two_percent(rate_hz, frequency_hz):
    times_s = np.arange(2 * rate_hz) / rate_hz - 0.2
    signal = np.hanning(len(times_s)) * np.sin(2 * np.pi * frequency_hz * times_s)
    transform = MorletTransform(signal[None], times_s)
    rebuilt = transform.inverse(np.ones(transform.mean_power().shape, dtype=bool))[0]
    assert np.linalg.norm(rebuilt - signal) < 0.02 * np.linalg.norm(signal)


def test_mean_power_is_that_of_pywavelets():
    simulated = simulate_trials(3, rate_hz=1000, stop_s=1.8)
    transform = MorletTransform(simulated.trials_uv, simulated.times_s)
    rows = [0, 12, 36, 76]
    wavelet = pywt.ContinuousWavelet("cmor0.05-6")
    wavelet.lower_bound, wavelet.upper_bound = -1, 1
    scales = 6 * 1000 / transform.frequencies_hz[rows]
    coefficients, _ = pywt.cwt(simulated.trials_uv, scales, wavelet, method="fft", precision=18)
    for ours, theirs in zip(transform.mean_power()[rows], coefficients, strict=True):
        # PyWavelets counts time in samples, and we in seconds.
        power = (np.abs(theirs) ** 2).mean(axis=0) / 1000
        expected = np.interp(transform.times_s, simulated.times_s, power)
        np.testing.assert_allclose(ours, expected, atol=0.02 * expected.max())


def test_the_filter_keeps_the_response_and_removes_most_of_the_background():
    clean = simulate_trials(60, stop_s=1.8, noise_uv=0)
    noisy = simulate_trials(60, stop_s=1.8, noise_uv=6)
    filtered = wavelet_filter(noisy.trials_uv, noisy.times_s, 0.15)
    assert np.std(filtered - clean.trials_uv) < 0.6 * np.std(noisy.trials_uv - clean.trials_uv)


def test_picks_are_those_of_the_joint_fit_of_a_negative_and_a_positive_piece():
    simulated = simulate_trials(20, peaks=N2_P2, noise_uv=2)
    times_s = simulated.times_s
    filtered = wavelet_filter(simulated.trials_uv, times_s, 0.15)
    average = filtered.mean(axis=0)
    crossings = times_s[1:][average[1:] * average[:-1] < 0]
    regressors = []
    for centre_s in N2_P2.values():
        start_s, stop_s = crossings[crossings < centre_s][-1], crossings[crossings > centre_s][0]
        piece = (times_s >= start_s) & (times_s < stop_s)
        regressors += [average * piece, np.gradient(average) * piece]
    fitted = filtered @ np.linalg.pinv(regressors) @ np.array(regressors)
    found = wvlt(simulated.trials_uv, times_s, N2_P2, kept_fraction=0.15, lowest_hz=1)
    np.testing.assert_allclose(found["N2"].amplitude_uv, fitted.min(axis=1))
    np.testing.assert_allclose(found["P2"].latency_s, times_s[fitted.argmax(axis=1)])


@pytest.mark.parametrize("stop_s", [0.4, 0.8, 1.8])
def test_a_short_epoch_shrinks_p2_no_more_than_the_papers_does(stop_s):
    simulated = simulate_trials(40, peaks=N2_P2, stop_s=stop_s, noise_uv=1)
    found = wvlt(simulated.trials_uv, simulated.times_s, N2_P2)["P2"]
    assert 0.87 < np.median(found.amplitude_uv / simulated.planted["P2"].amplitude_uv) < 1


def test_no_peak_is_absent_until_the_absence_rule_is_asked_for():
    simulated = simulate_trials(peaks={"P2": 0.25}, noise_uv=2, absent=0.3)
    absent = np.isnan(simulated.planted["P2"].latency_s)
    as_published = wvlt(simulated.trials_uv, simulated.times_s, {"P2": 0.25})["P2"]
    assert not np.isnan(as_published.latency_s).any()
    assert abs(as_published.amplitude_uv[absent].mean()) < 1
    ruled = wvlt(simulated.trials_uv, simulated.times_s, {"P2": 0.25}, absent_below_uv=5)["P2"]
    assert np.mean(np.isnan(ruled.latency_s) == absent) > 0.97


def test_a_peak_of_the_wrong_sign_on_the_average_is_absent_in_every_trial():
    times_s = np.arange(256) / 256 - 0.2
    trials_uv = np.outer([10, 20], bell(times_s, 0.25, 0.05))
    found = wvlt(trials_uv, times_s, {"N2": 0.25}, boundaries_s={"N2": 0.02})
    assert np.isnan(found["N2"].amplitude_uv).all()


def test_trials_without_a_baseline_are_picked_too():
    simulated = simulate_trials(20, start_s=0, noise_uv=1)
    found = wvlt(simulated.trials_uv, simulated.times_s, N2_P2)["P2"]
    assert np.median(np.abs(found.latency_s - simulated.planted["P2"].latency_s)) < 0.01


@pytest.mark.parametrize(
    ("scale", "options", "message"),
    [
        (1000, {}, "Times are in seconds"),
        (1, {"kept_fraction": 15}, "kept fraction is 15"),
        (1, {"absent_below_uv": -5}, "0 or more"),
    ],
)
def test_bad_settings_are_refused(scale, options, message):
    simulated = simulate_trials(2)
    with pytest.raises(InputError, match=message):
        wvlt(simulated.trials_uv, scale * simulated.times_s, N2_P2, **options)


@pytest.mark.parametrize("sd_s", [0.02, 0.04, 0.08, 0.12, 0.17])
@pytest.mark.parametrize(("stop_s", "noise_uv"), [(1.0, 0), (1.0, 8), (1.8, 8)])
def test_a_planted_peak_of_any_width_is_returned_within_15_percent(sd_s, stop_s, noise_uv):
    times_s = np.arange(-50, round(250 * stop_s)) / 250
    noise = background(np.random.default_rng(0), (100, len(times_s)), 250)
    trials_uv = 20 * bell(times_s, 0.45, sd_s) + noise_uv * noise
    trials_uv -= trials_uv[:, times_s < 0].mean(axis=1, keepdims=True)
    found = wvlt(trials_uv, times_s, {"P3": 0.45})["P3"]
    assert found.amplitude_uv.mean() == pytest.approx(20, rel=0.15)


def test_the_papers_lowest_frequency_shrinks_a_wide_peak():
    times_s = np.arange(-50, 250) / 250
    trials_uv = 20 * bell(times_s, 0.45, 0.12)[None]
    for options in ({"lowest_hz": 1}, {"high_pass_hz": 2}):
        assert wvlt(trials_uv, times_s, {"P3": 0.45}, **options)["P3"].amplitude_uv[0] < 12


def test_the_defining_trials_give_the_template():
    times_s, is_rare = np.arange(-50, 250) / 250, np.arange(20) < 2
    trials_uv = np.outer(np.where(is_rare, 20, -5), bell(times_s, 0.45, 0.1))
    assert not (wvlt(trials_uv, times_s, {"P3": 0.45})["P3"].amplitude_uv > 1).any()
    found = wvlt(trials_uv, times_s, {"P3": 0.45}, defining_trials={"P3": is_rare})["P3"]
    np.testing.assert_allclose(found.amplitude_uv, np.where(is_rare, 20, -5), rtol=0.05)
