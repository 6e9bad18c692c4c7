"""Intervals and tests that take patients as the sample."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multivariate import test_mvmean as hotelling

from analysis.agreement import ac2, summarise, wording
from analysis.agreement.pairs import compare_pairs
from analysis.agreement.ratings import make_ratings
from analysis.agreement.uncertainty import with_interval
from analysis.errors import InputError
from tests.support.panels import CLASSES, coverage, estimates, simulated_panel
from tests.support.ratings import SCALE, irrcac, simulated_scores


def mean_with_interval(values, patient):
    return with_interval(
        values.mean(), (values - values.mean()) / len(values), patient, limits=(-np.inf, np.inf)
    )


@pytest.mark.parametrize("sizes", [[8] * 7, [2, 3, 5, 8, 13, 21, 90]])
def test_a_means_error_is_statsmodels_and_only_unequal_patients_widen_its_interval(sizes):
    random = np.random.default_rng(0)
    patient = np.repeat(np.arange(7), sizes)
    values = random.normal(size=7)[patient] + random.normal(size=len(patient))
    model = sm.OLS(values, np.ones(len(values)))
    expected = model.fit(cov_type="cluster", cov_kwds={"groups": patient}, use_t=True)

    found = mean_with_interval(values, patient)

    assert found.se == pytest.approx(expected.bse[0])
    assert found.plain_ci == pytest.approx(expected.conf_int()[0])
    widening = np.ptp(found.ci) / np.ptp(expected.conf_int()[0])
    assert widening == pytest.approx(1) if len(set(sizes)) == 1 else widening > 1.5


def test_every_error_is_near_that_of_resampling_patients_though_some_have_single_scores():
    random = np.random.default_rng(1)
    scores, answers, patient = simulated_panel(random, 60, 0.4, missing=0.1)
    scores[patient % 3 == 0, 1:] = np.nan
    events_of = [np.flatnonzero(patient == one) for one in range(60)]

    def resampled():
        drawn = [events_of[one] for one in random.integers(60, size=60)]
        events = np.concatenate(drawn)
        renumbered = np.repeat(np.arange(60), [len(one) for one in drawn])
        return [
            one.value for one in estimates(scores[events], answers[events], renumbered)[0].values()
        ]

    expected = np.std([resampled() for _ in range(300)], axis=0)

    errors = [one.se for one in estimates(scores, answers, patient)[0].values()]
    assert errors == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize(("patients", "spread"), [(10, 0.5), (10, 1.5), (25, 1.0), (100, 1.0)])
def test_intervals_cover_95_percent_and_a_worse_algorithm_seldom_passes(patients, spread):
    covered, passed = coverage(patients, spread, runs=600, median_events=15)

    assert all(0.92 <= share <= 0.98 for share in covered.values()), covered
    assert passed <= 0.05


def test_under_five_patients_the_interval_is_by_event_and_says_so():
    scores = simulated_scores(40, 3, missing=0.4)

    summary = summarise(scores, SCALE, patients=np.arange(40) % 4)

    assert (summary["patients"], summary["sample"]) == (4, "events")
    assert summary["ac2"]["ci"] == pytest.approx(irrcac(scores)["confidence_interval"])
    assert "these patients only" in summary["ac2"]["reason"]
    assert "these patients only" in wording.headline(summary)
    assert "takes events as independent" in wording.scale_use(summary)


def test_patients_with_only_single_scores_do_not_make_up_the_five():
    scores = simulated_scores(40, 3)
    scores[20:, 1:] = np.nan

    summary = summarise(scores, SCALE, patients=np.arange(40) // 5)

    assert (summary["patients"], summary["sample"]) == (8, "events")
    assert summary["ac2"]["se"] == pytest.approx(irrcac(scores)["se"])


def test_copying_each_patients_events_narrows_only_the_event_level_interval():
    scores = simulated_scores(12, 4)
    copies = np.repeat(scores, 25, axis=0)

    summary = summarise(copies, SCALE, patients=[f"p{event // 25}" for event in range(300)])

    assert summary["ac2"]["ci"] == pytest.approx(irrcac(scores)["confidence_interval"])
    assert summary["event_level"]["ac2"]["se"] == pytest.approx(irrcac(copies)["se"])
    assert "takes the 12 patients as the sample" in wording.headline(summary)


def test_the_scale_test_by_patient_is_hotellings_test_of_the_patients_differences():
    scores, _, patient = simulated_panel(np.random.default_rng(2), 12, 0.5, missing=0.2)
    both = ~np.isnan(scores[:, [0, 2]]).any(axis=1)
    differences = [
        [
            np.subtract(*(scores[both & (patient == one)][:, [0, 2]] == k).sum(axis=0))
            for k in (0, 1)
        ]
        for one in range(12)
    ]

    pairs = compare_pairs(make_ratings(scores, CLASSES, "identity", patient.tolist()))

    assert pairs.p_by_patient[0, 2] == pytest.approx(hotelling(np.array(differences)).pvalue)
    assert pairs.df_by_patient[2, 0] == 2


def test_scorers_who_differ_only_patient_by_patient_fool_the_event_level_test_alone():
    random, rejected = np.random.default_rng(3), []
    for _ in range(300):
        patient = np.repeat(np.arange(15), random.integers(10, 120, 15))
        signal = random.normal(size=(len(patient), 1)) + random.normal(0, 0.5, (15, 2))[patient]
        scores = np.digitize(signal, stats.norm.ppf([1 / 3, 2 / 3]))
        pairs = compare_pairs(make_ratings(scores, CLASSES, "identity", patient.tolist()))
        rejected.append([pairs.p[0, 1] < 0.05, pairs.p_by_patient[0, 1] < 0.05])

    by_event, by_patient = np.mean(rejected, axis=0)
    assert by_event > 0.4 and 0.01 < by_patient < 0.08


@pytest.mark.parametrize(
    ("patients", "message"),
    [(["a", "b"], "there are 2 for 3"), (["a", None, "b"], r"patients\[1\] is missing")],
)
def test_bad_patients_are_refused(patients, message):
    with pytest.raises(InputError, match=message):
        ac2(simulated_scores(3, 2), SCALE, patients=patients)


@pytest.mark.parametrize("patients", [6, 20])
def test_the_test_by_patient_is_said_to_be_weak_on_few_patients(patients):
    summary = summarise(simulated_scores(120, 3), SCALE, patients=np.arange(120) % patients)

    assert ("finds only large differences" in wording.scale_use(summary)) == (patients == 6)
