from dataclasses import replace

import numpy as np
import pytest

from analysis.electrodes import TEN_TWENTY
from annotation.jobs.models import Job
from annotation.jobs.worker import perform
from tests.support.epoch_results import Analysed, skip_drawing
from tests.support.erp import prepared_study
from tests.support.planted_epochs import bump, planted_subject

TARGET = {"first": "target", "second": "standard"}
P3 = {"name": "P3", "start_s": 0.3, "stop_s": 0.45, "electrodes": ["pz"]}
BETA = {"name": "Beta", "start_s": 0.1, "stop_s": 0.4, "low_hz": 21, "high_hz": 29}


@pytest.fixture
def study(manager, monkeypatch):
    """Three subjects respond, the fourth does not, and the fifth has no target."""
    skip_drawing(monkeypatch)
    subjects = [planted_subject(number, responds=number <= 3) for number in range(1, 5)]
    subjects.append(replace(planted_subject(5), conditions=np.full(90, "standard")))
    return prepared_study(manager.user, subjects)


def test_planted_effects_are_counted_in_their_windows_and_every_figure_is_there(manager, study):
    early = {"name": "Early", "start_s": 0, "stop_s": 0.1}
    result = Analysed(manager, study, "consistency", {"windows": [P3, early, BETA]})

    assert "3 of 4 subjects for target vs standard" in result.result["sentence"]
    table = result.table("windows-1").set_index("Window")
    for window in ("P3", "Beta"):
        assert table.loc[window, "S01":].tolist() == ["higher"] * 3 + ["·", "not tested"]
        assert table.loc[window, "Binomial p"] == pytest.approx(4 * 0.05**3 * 0.95 + 0.05**4)
    assert table.loc["Early", ["Significant", "Of", "Binomial p"]].tolist() == [0, 4, 1]
    peak = result.table("counts-spectrogram").sort_values("Mean difference (µV)").iloc[-1]
    assert peak[["Electrode", "Hz", "Subjects higher", "Of"]].tolist() == ["Pz", 1, 3, 4]
    assert result.figures == [
        *("timeline-1", "averages", "counts", "field-power"),
        *("spectrogram-1", "spectrogram-counts-1", "spectrogram-subjects-1"),
    ]
    assert result.table("counts-spectrogram")["Hz"].max() == 29  # prepared up to 30 Hz
    assert len(result.result["warnings"]) == 1
    assert "with under 2 trials on a side: S05" in result.page()
    assert Job.objects.filter(parent=result.id).count() == 5


def test_the_seed_decides_the_result_whatever_the_order_of_the_work(manager, study):
    def last_first():
        while job := Job.objects.filter(state="queued").order_by("position").last():
            perform(job.pk)

    def tests(seed, **how):
        options = {"seed": seed, "electrodes": ["Pz"], "time_frequency": False}
        return Analysed(manager, study, "consistency", options, **how).summary["tests"]

    first = tests(7)
    assert tests(7, run=last_first) == first
    assert tests(8)[0]["t_max"] != first[0]["t_max"]


def test_the_papers_windows_give_way_to_a_shorter_test(manager, study):
    options = {"stop_s": 0.19, "time_frequency": False, "comparisons": [{"first": "standard"}]}
    result = Analysed(manager, study, "consistency", options)
    assert [row["name"] for row in result.summary["windows"]] == ["Whole epoch", "N1 to P3"]
    assert result.summary["windows"][0]["comparison"] == "standard vs all others"
    assert (
        "needs at least 12 electrodes with 10-10 positions, and this result has 3" in result.page()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"comparisons": [{"first": "novel"}]}, "is not one of the choices"),
        ({"comparisons": [{"first": "target", "second": "target"}]}, "with itself"),
        ({"comparisons": [TARGET, {"first": "standard", "second": "target"}]}, "twice"),
        ({"permutations": 100, "alpha": 0.01}, "Use at least 200 permutations"),
        ({"windows": [P3 | {"start_s": 2, "stop_s": 3}]}, "holds none of the tested times"),
        ({"windows": [P3], "electrodes": ["Cz"]}, "not among the tested electrodes"),
        ({"windows": [P3 | {"low_hz": 3}]}, "both ends of its band"),
        ({"windows": [BETA], "time_frequency": False}, "spectrograms are off"),
        ({"high_pass_hz": 30}, "must lie below the low-pass"),
        ({"map_stop_s": 0.1}, "maps must end after they start"),
    ],
)
def test_options_that_cannot_be_run_are_explained_before_any_job(manager, study, options, message):
    body = {"kind": "consistency", "options": options}
    answer = manager.post(f"studies/{study.pk}/analyses/", body, status=400)
    assert message in str(answer["error"])
    assert not Job.objects.exists()


@pytest.mark.parametrize(
    ("kind", "options"),
    [("consistency", {"time_frequency": False}), ("erfia", {"fixed": ["condition"]})],
)
def test_a_gross_artefact_that_was_kept_is_pointed_out(manager, monkeypatch, kind, options):
    skip_drawing(monkeypatch)
    subjects = [planted_subject(number, trials=30) for number in (1, 2, 3)]
    subjects[1].data_uv[7, 2, 60:70] += 500
    study = prepared_study(manager.user, subjects)
    result = Analysed(manager, study, kind, options | {"electrodes": ["Pz"]})
    assert "times the usual size, in S02 (1)." in result.result["warnings"][0]


def test_one_condition_is_nothing_to_compare(manager):
    epochs = replace(planted_subject(1), conditions=np.full(90, "laser"))
    path = f"studies/{prepared_study(manager.user, [epochs]).pk}/analyses/"
    assert "only one" in manager.post(path, {"kind": "consistency"}, status=409)["error"]["message"]


def test_the_finding_says_when_subjects_differ_in_opposite_ways_and_at_other_times(
    manager, monkeypatch
):
    skip_drawing(monkeypatch)
    usual, other = planted_subject(1), planted_subject(2, responds=False)
    other.data_uv[other.conditions == "target", 2] -= 8 * bump(0.75, 0.85)
    usual.data_uv[:, 0] = other.data_uv[:, 0]  # without the burst
    study = prepared_study(manager.user, [usual, other])

    sentence = Analysed(manager, study, "consistency", {"windows": []}).result["sentence"]

    assert "target was more positive in 1 and more negative in 1; at most 1 differed" in sentence


def test_time_bins_are_counted_per_subject_and_electrode_and_a_tie_is_a_tie(manager, monkeypatch):
    skip_drawing(monkeypatch)
    subjects = [planted_subject(number, responds=False) for number in (1, 2, 3)]
    for epochs, samples in zip(subjects, (5, 9, 0), strict=True):
        epochs.data_uv[epochs.conditions == "target", 1:3, 80 : 80 + samples] += 40  # from 320 ms
    study = prepared_study(manager.user, subjects)
    window = {"name": "P3", "start_s": 0.3, "stop_s": 0.376}
    options = {"windows": [window], "low_pass_hz": None, "time_frequency": False}

    result = Analysed(manager, study, "consistency", options)

    bins = result.table("bins-1").query("Window == 'P3'")
    assert bins[["Fz", "Cz", "Pz"]].to_numpy().tolist() == [[0, 5, 5], [0, 7, 7], [0, 0, 0]]
    assert result.table("longest-1").query("Window == 'P3'").to_numpy().tolist() == [
        ["P3", f"{name} (tied)", 12, 0, 7, 2, 3, "S03"] for name in ("Cz", "Pz")
    ]


def test_comparisons_with_equal_counts_are_not_ranked(manager, monkeypatch):
    skip_drawing(monkeypatch)
    epochs = replace(planted_subject(1, responds=False), conditions=np.resize(list("abcd"), 90))
    epochs.data_uv[:, 2] += np.outer(np.resize([0, 30, 60, 90], 90), bump(0.3, 0.46))
    options = {"windows": [], "time_frequency": False, "electrodes": ["Pz"]}
    result = Analysed(manager, prepared_study(manager.user, [epochs]), "consistency", options)
    assert result.result["sentence"].endswith("in 1 subject for each of the 6 comparisons.")


def test_an_electrode_that_one_subject_lacks_is_tested_and_mapped_in_the_others(
    manager, monkeypatch
):
    skip_drawing(monkeypatch)
    subjects = [
        replace(one, data_uv=one.data_uv[:, [2] * 19], electrodes=TEN_TWENTY, eog=())
        for one in map(planted_subject, (1, 2))
    ]
    subjects[1] = subjects[1].only([name for name in TEN_TWENTY if name != "Pz"])
    options = {"windows": [P3], "time_frequency": False, "permutations": 200}

    result = Analysed(manager, prepared_study(manager.user, subjects), "consistency", options)

    whole, at_pz = result.summary["windows"]
    assert [(row["significant"], row["tested"]) for row in (whole, at_pz)] == [(2, 2), (1, 1)]
    counts = result.table("counts-erp").groupby("Electrode")
    assert counts["Of"].max()[["Cz", "Pz"]].tolist() == [2, 1]
    assert counts["Mean difference (µV)"].max()["Pz"] == pytest.approx(8, abs=1.5)
    assert "S02 has no Pz." in result.result["warnings"][0]
    assert "maps-1" in result.figures
