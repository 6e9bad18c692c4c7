import numpy as np
import pytest
from scipy import stats

from analysis.erp.characteristics import describes_subjects, describes_trials
from analysis.erp.measures.group import Estimate, GrandAverage
from analysis.erp.measures.windows import Window, half_area_latency_s

TIMES_S = np.arange(1000) / 1000


def latency_s(wave_uv, sign=1, times_s=TIMES_S):
    return half_area_latency_s(np.array([wave_uv]), times_s, times_s[1] - times_s[0], sign)[0]


def test_the_latency_halves_the_area_of_a_skewed_wave():
    gamma = stats.gamma(4, scale=0.04)
    assert latency_s(gamma.pdf(TIMES_S)) == pytest.approx(gamma.median(), abs=1e-5)


def test_the_latency_lies_between_samples_and_ignores_the_other_polarity():
    times_s = np.arange(128) / 128
    wave_uv = stats.norm.pdf(times_s, 0.403, 0.03) - 3 * stats.norm.pdf(times_s, 0.75, 0.02)
    assert latency_s(wave_uv, 1, times_s) == pytest.approx(0.403, abs=1e-4)
    assert latency_s(wave_uv, -1, times_s) == pytest.approx(0.75, abs=1e-4)


def test_a_wave_without_the_polarity_has_no_latency():
    assert np.isnan(latency_s(-1 - TIMES_S))


@pytest.mark.parametrize(
    ("name", "polarity"),
    [("P3b", "positive"), ("n400", "negative"), ("MMN", "negative"), ("Peak", ""), ("Novel", "")],
)
def test_a_components_name_gives_its_polarity_and_a_word_does_not(name, polarity):
    assert Window(name, 0, 1).named_polarity == polarity


def test_group_estimates_are_scipys():
    values = np.random.default_rng(0).normal(1, 2, 7)
    estimate, test = Estimate.of(values), stats.ttest_1samp(values, 0)
    assert (estimate.t, estimate.p) == pytest.approx((test.statistic, test.pvalue))
    assert (estimate.low, estimate.high) == pytest.approx(tuple(test.confidence_interval()))
    assert np.isnan([Estimate.of([3.0]).low, Estimate.of([3.0]).p]).all()


def test_a_grand_average_takes_each_electrode_from_the_subjects_who_have_it():
    waves_uv = np.random.default_rng(1).normal(size=(4, 2, 5))
    average = GrandAverage(["Cz", "Pz"], 5)
    average.add(["Pz"], waves_uv[0, 1:])
    for own_uv in waves_uv[1:]:
        average.add(["Cz", "Pz"], own_uv)
    for row, subjects_uv in enumerate([waves_uv[1:, 0], waves_uv[:, 1]]):
        assert average.mean_uv[row] == pytest.approx(subjects_uv.mean(axis=0))
        assert average.error_uv[row] == pytest.approx(stats.sem(subjects_uv))


@pytest.mark.parametrize(
    ("name", "values", "is_published"),
    [
        ("age", [23.0, 31.0, 40.0], True),
        ("pain threshold", [1.5, 2.0, 1.25], True),
        ("Sex", ["f", "m"], True),
        ("diagnosis", ["none", "migraine", "none", "migraine"], True),
        ("who", ["first", "second", "third"], False),
        ("Surname", ["a", "a", "b", "b"], False),
        ("patientID", [1.0, 2.0], False),
        ("seen", ["2020-01-02", "2020-01-02"], False),
        ("hospital", [4071234.0, 4071299.0], False),
    ],
)
def test_covariates_that_could_identify_a_subject_are_recognised(name, values, is_published):
    assert describes_subjects(name, values) == is_published
    assert describes_trials(name, [[value] * 3 for value in values]) == is_published
