from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy import stats

from analysis.electrodes import TEN_TWENTY
from annotation.jobs.models import Job
from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import store_signals
from annotation.studies.models import Study
from tests.support.epoch_results import Analysed, skip_drawing
from tests.support.erp import prepared_study, study_of, take_offers_and_prepare
from tests.support.planted_epochs import RATE_HZ, TIMES_S, bump, planted_subject

P3 = {"name": "P3", "start_s": 0.28, "stop_s": 0.48}
OPTIONS = {"windows": [P3], "electrodes": ["pz", "Cz"], "contrast": ["target", "standard"]}


@pytest.fixture(autouse=True)
def _skip_drawing(monkeypatch):
    skip_drawing(monkeypatch)


def measure(manager, subjects, options=OPTIONS):
    study = prepared_study(manager.user, subjects, electrode="Pz")
    return Analysed(manager, study, "erp-measures", options)


def test_measures_are_mnes_and_the_planted_effect_is_found(manager):
    subjects = [planted_subject(number) for number in range(1, 8)]
    result = measure(manager, subjects)

    rows = {(r["subject"], r["condition"], r["electrode"]): r for r in result.summary["measures"]}
    assert len(rows) == len(result.summary["measures"]) == 7 * 2 * 2
    for (name, condition, electrode), row in rows.items():
        own = subjects[int(name[1:]) - 1]
        trials = own.only([electrode]).data_uv[own.kept & (own.conditions == condition)]
        info = mne.create_info([electrode], RATE_HZ, "eeg")
        epochs = mne.EpochsArray(trials, info, tmin=TIMES_S[0], verbose="error")
        means = epochs.crop(0.28, 0.48, include_tmax=False).get_data().mean(axis=(1, 2))
        expected = len(trials), means.mean(), stats.sem(means)
        assert (row["trials"], row["mean_uv"], row["sme_uv"]) == pytest.approx(expected, abs=1e-5)
        if (condition, electrode) == ("target", "Pz"):
            assert row["latency_s"] == pytest.approx(0.38, abs=0.006)

    largest = result.summary["clusters"][0]
    assert (largest["p"], "Pz" in largest["electrodes"]) == (1 / 64, True)
    assert largest["start_s"] < 0.34 and largest["stop_s"] > 0.42
    sentence = result.result["sentence"]
    assert sentence.startswith("In 7 subjects, target minus standard averaged 3.")
    assert "positive in 7). The cluster test over time at 2 electrodes shows that" in sentence
    assert "and not when or where" in result.result["methods"]
    assert "needs at least 12 electrodes" in result.page()
    assert not result.result["warnings"]
    assert len(result.table("measures")) == 28
    traits = result.table("characteristics").set_index("Characteristic")
    ages = [one.subject_covariates["age"] for one in subjects]
    assert traits.loc["age", ["Mean", "SD"]].tolist() == pytest.approx(
        [np.mean(ages), np.std(ages, ddof=1)]
    )
    assert traits.loc["gender: m", ["Subjects", "%"]].tolist() == pytest.approx([4, 400 / 7])


def test_subjects_without_a_target_or_an_electrode_are_named_and_not_counted(manager):
    subjects = [planted_subject(number) for number in range(1, 6)]
    subjects[0] = replace(subjects[0], conditions=np.full(90, "standard"))
    subjects[1] = subjects[1].only(["Fz", "Cz"])
    subjects[2] = subjects[2].only(["Cz", "Pz"])
    result = measure(manager, subjects, {"windows": [P3]})

    assert result.result["sentence"].startswith("In 3 subjects, target minus standard")
    assert "With 3 subjects" in result.result["sentence"]
    assert "cannot reach p ≤ 0.05" in result.result["sentence"]
    warnings = " ".join(result.result["warnings"])
    assert "no kept trial of target: S01." in warnings
    assert "S02 has no Pz; S03 has no Fz." in warnings
    assert "it leaves out S02 and Fz." in warnings
    counts = result.table("contrast").set_index("Electrode")["Subjects"]
    assert counts.to_dict() == {"Pz": 3, "Fz": 3, "Cz": 4}


def test_one_subject_and_one_condition_are_measured_and_a_guessed_polarity_is_said(manager):
    epochs = replace(planted_subject(1), conditions=np.full(90, "tone"))
    epochs.data_uv[:, 2] -= 20 * bump(0.1, 0.2)
    early = {"name": "Early", "start_s": 0.1, "stop_s": 0.2}
    windows = [early, early | {"name": "Given", "polarity": "negative"}]
    result = measure(manager, [epochs], {"windows": windows, "electrodes": ["Pz"]})

    assert result.summary["clusters"] == []
    assert "One subject gives no error" in result.page()
    latencies_s = [row["latency_s"] for row in result.summary["measures"]]
    assert latencies_s == pytest.approx([0.15, 0.15], abs=0.002)
    [warning] = result.result["warnings"]
    assert warning.startswith("The window “Early” was taken to be negative")


def test_the_viewers_windows_and_contrast_are_the_defaults_and_a_cap_gets_maps(manager):
    subjects = [planted_subject(number, trials=30) for number in (1, 2)]
    subjects = [
        replace(one, data_uv=one.data_uv[:, [2] * 19], electrodes=TEN_TWENTY, eog=())
        for one in subjects
    ]
    study = prepared_study(manager.user, subjects)
    manager.patch(
        f"studies/{study.pk}/protocol/", {"windows": [P3], "contrast": ["standard", "target"]}
    )

    result = Analysed(manager, study, "erp-measures")

    assert "standard minus target averaged −3." in result.result["sentence"]
    assert result.figures[-2:] == ["maps", "difference-maps"]
    assert "standard minus target</option>" in manager.page(f"/studies/{study.pk}/results/")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"windows": []}, "at least one window"),
        ({"windows": [P3, P3]}, "a name of its own"),
        ({"windows": [P3 | {"start_s": 0.7, "stop_s": 0.9}]}, "must lie inside the epochs"),
        ({"windows": [P3 | {"stop_s": 0.28}]}, "at least a sample"),
        ({"windows": [P3 | {"start_s": 0.793, "stop_s": 0.7999}]}, "at least a sample"),
        ({"contrast": ["target"]}, "two different conditions"),
        ({"contrast": ["target", "novel"]}, "The conditions are standard, target."),
        ({"electrodes": ["Oz"]}, "No subject has the scalp electrode “Oz”."),
        ({"main_electrode": "Fz"}, "not among the measured"),
    ],
)
def test_options_that_cannot_be_run_are_explained_before_any_job(manager, options, message):
    study = prepared_study(manager.user, [planted_subject(1, trials=9)])
    body = {"kind": "erp-measures", "options": OPTIONS | options}
    assert message in str(manager.post(f"studies/{study.pk}/analyses/", body, status=400))
    assert not Job.objects.exists()


def test_recordings_at_128_hz_are_measured_under_their_own_names_for_electrodes(manager):
    labels, events = ["T7", "C3", "Cz", "P7"], [(n, 0, "ab"[n % 2]) for n in range(1, 9)]
    signals_uv = np.random.default_rng(0).normal(0, 5, (2, 4, 1280))
    dataset = default_dataset(manager.user)
    recordings = [
        store_signals(f"r{n}", labels, 128, signals_uv[n], dataset, events) for n in (0, 1)
    ]
    path, _ = study_of(manager, recordings)
    settings = {"reference": "recorded", "ica": "off", "high_pass_hz": None, "stop_s": 0.8}
    conditions = [{"event": name, "condition": name} for name in "ab"]
    manager.patch(path + "protocol/", {"settings": settings, "conditions": conditions})
    take_offers_and_prepare(manager, path)

    options = {"windows": [P3], "main_electrode": "t7"}
    result = Analysed(manager, Study.objects.get(), "erp-measures", options)

    assert [row["electrode"] for row in result.summary["measures"][:4]] == labels
    assert " at T7 from " in result.result["sentence"]
    assert not any("position" in warning for warning in result.result["warnings"])
    assert manager.get(path + "averages/", {"electrode": "T5"})["electrode"] == "P7"

    options = {"electrodes": ["T7"], "time_frequency": False}
    older = Analysed(manager, Study.objects.get(), "consistency", options)
    assert older.table("subjects-1")["Electrode"].tolist() == ["T7", "T7"]
    assert [row["electrode"] for row in older.summary["tests"]] == ["T3", "T3"]
    assert list(older.summary["bins"][0]["bins"]) == ["T3"]
