import numpy as np
import pytest
from scipy import stats

from analysis.agreement import interval_agreement
from analysis.agreement.intervals.marking import Mark, Recording, as_rows, lay_out
from analysis.agreement.intervals.measures import Comparison, compare, fleiss_kappa, fleiss_totals
from analysis.agreement.intervals.sampling import Mean, Sample, by_patient
from tests.support.marked_intervals import simulated_marks

STUDIES = 1000


def test_the_error_is_that_of_leaving_out_each_patient_with_all_their_recordings():
    marks, recordings = simulated_marks(np.random.default_rng(0), 12)
    recordings = [(name, length, f"P{n // 2}") for n, (name, length, _) in enumerate(recordings)]

    def fleiss(without):
        kept = [row for row in recordings if row[2] != without]
        own = [mark for mark in marks if mark[1] in {row[0] for row in kept}]
        return interval_agreement(own, kept)["labels"][0]["fleiss_kappa"]

    values = [fleiss(f"P{n}")["value"] for n in range(6)]

    found = fleiss(None)
    assert found["se"] == pytest.approx(np.sqrt(5 * np.var(values)))
    assert found["plain_ci"][0] == pytest.approx(
        found["value"] - stats.t.isf(0.025, 5) * found["se"]
    )


def test_under_five_patients_the_interval_is_said_to_hold_for_them_only():
    marks, recordings = simulated_marks(np.random.default_rng(0), 8)
    recordings = [(name, length, "pP"[n % 2]) for n, (name, length, _) in enumerate(recordings)]

    result = interval_agreement(marks, recordings)

    kappa = result["labels"][0]["fleiss_kappa"]
    assert (result["patients"], result["sample"]) == (1, "stretches")
    assert kappa["ci"][0] < kappa["value"] < kappa["ci"][1]
    assert "these patients only" in kappa["reason"]
    assert "these patients only" in result["warnings"][-1]


def test_intervals_from_stretches_of_one_patient_cover_92_to_98_percent():
    """Each scorer sees a seizure with a chance of 0.8, so the true F1 is 0.8."""
    random, covered = np.random.default_rng(0), []
    for _ in range(400):
        onsets = 60 * random.choice(1000, 40, replace=False)
        marks = [(r, "r", at, 30, "x") for r in "ABC" for at in onsets[random.random(40) < 0.8]]
        (label,) = interval_agreement(marks, [("r", 60_000)])["labels"]
        marked = 0.8 * 40 * 30 / 60_000
        truths = {"mean_f1": 0.8, "fleiss_kappa": (0.8 - marked) / (1 - marked)}
        covered.append([label[k]["ci"][0] <= v <= label[k]["ci"][1] for k, v in truths.items()])

    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.03)


def test_marks_in_one_patient_of_many_give_no_interval():
    marks = [("A", "r0", 0, 10, "x"), ("B", "r0", 5, 10, "x")]

    (label,) = interval_agreement(marks, [(f"r{n}", 60) for n in range(9)])["labels"]

    assert label["fleiss_kappa"]["ci"] == [None, None]
    assert "more than one patient" in label["fleiss_kappa"]["reason"]


@pytest.fixture(scope="module")
def population():
    """The panel's and each pair's totals for 2,000 simulated patients, to draw from."""
    panel = {"A": 1, "B": 1, "net": 0.9}
    marks, recordings = simulated_marks(np.random.default_rng(0), 2000, sensitivities=panel)
    marking = lay_out(
        as_rows(marks, Mark), as_rows(recordings, Recording), list(panel), ["seizure"], None
    )
    of, time = marking.marks["seizure"], marking.timeline
    pairs = [("A", "B"), ("A", "net"), ("B", "net")]
    fleiss = fleiss_totals(list(of.values()), [time.spans] * 3, by_patient(time))
    return fleiss, [compare(of[a], of[b], time.spans, by_patient(time), 0) for a, b in pairs]


def estimates(population, patients):
    sample = Sample(np.array([]), np.array([]), len(patients), is_by_patient=True)
    fleiss, comparisons = population
    pairs = [
        Comparison(pair.seconds[:, patients], pair.marks[:, patients], 0, None, None)
        for pair in comparisons
    ]
    for key in ("kappa", "f1"):
        experts, *own = (getattr(pair, key) for pair in pairs)
        algorithm = Mean(sample)
        for estimate in own:
            algorithm.add(estimate)
        yield experts.coefficient(sample, "")
        yield (algorithm.estimate - experts).coefficient(sample, "")
    yield fleiss_kappa(fleiss[:, patients]).coefficient(sample, "")


@pytest.mark.parametrize("patients", [10, 25, 100])
def test_95_percent_intervals_cover_92_to_98_percent_with_unequal_patients(population, patients):
    truths = [estimate.value for estimate in estimates(population, np.arange(2000))]
    studies = np.random.default_rng(patients).integers(2000, size=(STUDIES, patients))

    ends = np.array([[one.ci for one in estimates(population, study)] for study in studies])

    coverage = ((ends[..., 0] <= truths) & (truths <= ends[..., 1])).mean(axis=0)
    assert coverage == pytest.approx(0.95, abs=0.03)
    # Were the margin the algorithm's true shortfall, so often it would pass for as good.
    assert (ends[..., 0] > truths).mean(axis=0)[1::2].max() <= 0.05
