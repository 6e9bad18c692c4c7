import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis.erp.erfia import newton
from analysis.erp.erfia.multilevel import fit_multilevel
from annotation.jobs.models import Job
from annotation.jobs.worker import perform
from tests.support.cast import run_jobs
from tests.support.epoch_results import Analysed, skip_drawing
from tests.support.erp import prepared_study
from tests.support.planted_epochs import planted_subject

INTENSITY = "covariate:intensity"
SMALL = {"fixed": [INTENSITY], "electrodes": ["Cz"], "compare_peak_latency": False}


def study_of(manager, subjects=6, change=lambda epochs: epochs):
    epochs = [change(planted_subject(number)) for number in range(1, subjects + 1)]
    return prepared_study(manager.user, epochs)


def spans(summary, term):
    """The stretches that are beyond any doubt."""
    found = (one for one in summary["stretches"] if one["term"] == term and one["p"] < 1e-5)
    return [(one["electrode"], one["start_s"], one["stop_s"], np.sign(one["t"])) for one in found]


def test_the_papers_model_finds_the_planted_effects_and_shows_every_figure(manager, monkeypatch):
    skip_drawing(monkeypatch)
    result = Analysed(manager, study_of(manager, 10), "erfia")

    summary = result.summary
    [(electrode, start_s, stop_s, sign)] = spans(summary, "intensity")
    assert (electrode, sign) == ("Cz", 1)
    assert (start_s, stop_s) == pytest.approx((0.2, 0.3), abs=0.021)
    [(electrode, start_s, stop_s, sign)] = spans(summary, "trial")
    assert (electrode, sign) == ("Fz", -1)
    assert (start_s, stop_s) == pytest.approx((0.5, 0.6), abs=0.021)
    assert not spans(summary, "age") and not spans(summary, "intensity × previous intensity")
    assert (summary["subjects"], summary["trials"], summary["models"]) == (10, 880, 3 * 40)
    assert not any("usual size" in warning for warning in result.result["warnings"])
    assert Job.objects.filter(parent=result.id).count() == 3

    assert result.figures == [
        *(f"term-{number}" for number in range(1, 9)),
        *("peak-latency", "latency-1", "latency-2", "averages-1", "averages-2", "averages-3"),
        *("random-terms", "rejected"),
    ]
    rejected = result.table("rejected").set_index("From (ms)")["Trials rejected"]
    assert rejected[rejected > 0].to_dict() == {640: 90, 660: 90, 680: 90, 700: 90}
    fits = result.table("coefficients").query("Term == 'intensity'")["Fit"]
    assert (fits == "singular").sum() == summary["singular"] > 0
    assert f"{summary['singular']} of 120 fits are singular" in result.page()


def test_the_long_table_reproduces_the_fit(manager, monkeypatch):
    skip_drawing(monkeypatch)
    options = SMALL | {"start_s": 0.6, "stop_s": 0.75, "interval_s": 0.03, "centre": False}
    result = Analysed(manager, study_of(manager, 4), "erfia", options)

    response = manager.client.get(f"/api/v1/{result.path}areas.csv")
    areas = pd.read_csv(io.BytesIO(response.getvalue()))

    assert len(areas) == 4 * 89 * 5
    rows = areas.query("start_s == 0.66 and rejected == 0")
    assert len(rows) == 4 * 80
    design = np.column_stack([np.ones(len(rows)), rows.intensity])
    fit = fit_multilevel(rows.area_uv_ms, design, design, rows.subject)
    shown = result.table("coefficients").set_index(["Term", "From (ms)"]).loc["intensity", 660]
    assert shown[["Estimate", "SE", "Trials"]].tolist() == pytest.approx(
        [fit.beta[0, 1], fit.se[0, 1], 320], rel=1e-4
    )


def test_the_long_table_is_for_managers_and_for_unchanged_epochs(manager, outsider, monkeypatch):
    skip_drawing(monkeypatch)
    study = study_of(manager, 3)
    result = Analysed(manager, study, "erfia", SMALL)
    outsider.get(result.path + "areas.csv", status=404)
    subject = f"studies/{study.pk}/subjects/{study.subjects.first().pk}/"
    manager.put(subject + "trials/", {"rejected": [2]})
    manager.get(result.path + "areas.csv", status=409)


def test_names_that_look_like_code_or_clash_stay_text(manager):
    def rename(epochs):
        intensity = epochs.covariates["intensity"]
        conditions = np.where(epochs.conditions == "target", "=SUM($1$)<b>", "_é")
        return replace(epochs, conditions=conditions, covariates={"trial": intensity})

    options = SMALL | {"fixed": ["condition", "covariate:trial", "trial"], "stop_s": 0.1}
    options |= {"eog_limit_uv": None, "covariance": "identity"}
    result = Analysed(manager, study_of(manager, 3, rename), "erfia", options)

    terms = ["condition: =SUM($1$)<b> vs _é", "trial (trial covariate)", "trial"]
    assert result.summary["terms"] == terms
    assert "<b>" not in result.page()
    areas = manager.client.get(f"/api/v1/{result.path}areas.csv").getvalue().decode()
    assert ",'=SUM(" in areas and ",=SUM(" not in areas


def test_unconverged_fits_are_flagged_and_never_significant(manager, monkeypatch):
    skip_drawing(monkeypatch)

    def flatten(epochs):
        epochs.data_uv[:, 0] = 0
        return epochs

    monkeypatch.setattr(newton, "MAX_EVALUATIONS", 4)
    options = SMALL | {"electrodes": ["Fz", "Cz"]}
    result = Analysed(manager, study_of(manager, 4, flatten), "erfia", options)

    rows = result.table("coefficients")
    assert set(rows.query("Electrode == 'Fz'")["Fit"]) == {"not fitted"}
    unconverged = rows.query("Fit == 'not converged'")
    assert len(unconverged) and set(unconverged["Significant"]) == {"no"}
    assert f"{result.summary['unconverged']} of 80 models did not converge" in result.page()


def test_the_form_offers_the_studys_own_variables(manager):
    page = manager.page(f"/studies/{study_of(manager).pk}/results/")
    for key in (INTENSITY, f"previous_{INTENSITY}", "subject:gender", "trial_inverse"):
        assert f'name="options.fixed" value="{key}" data-list="texts" checked' in page
    assert 'name="options.random" value="subject:age"' not in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": ["intensity + I(trial^2)"]}, "is not one of the choices"),
        (
            {"fixed": ["trial_squared"], "products": [{"first": "trial", "second": "trial"}]},
            "collinear: trial × trial can be worked out exactly from trial²",
        ),
        ({"fixed": ["subject:age", "subject:gender"]}, "4 subjects are too few"),
        ({"stop_s": 1.5}, "must lie inside the epochs"),
        ({"interval_s": 0.004}, "at least one sample"),
        ({"peak_start_s": 0.5}, "must end at least a sample after it starts"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_explained_before_any_job(manager, options, message):
    path = f"studies/{study_of(manager, 4).pk}/analyses/"
    answer = manager.post(path, {"kind": "erfia", "options": options}, status=400)
    assert message in str(answer["error"])
    assert not Job.objects.exists()


def test_two_subjects_are_too_few(manager):
    path = f"studies/{study_of(manager, 2).pk}/analyses/"
    answer = manager.post(path, {"kind": "erfia"}, status=409)
    assert "at least 3 subjects" in answer["error"]["message"]


def test_a_limit_that_rejects_everything_fails_with_the_cause(manager):
    body = {"kind": "erfia", "options": SMALL | {"eog_limit_uv": 1, "eog_neighbours": 9}}
    job = manager.post(f"studies/{study_of(manager, 3).pk}/analyses/", body)["job"]
    run_jobs()
    assert "rejected 100% of the intervals" in manager.get(f"jobs/{job}/")["error"]


def test_epochs_that_change_under_a_running_analysis_fail_it(manager):
    study = study_of(manager, 3)
    job = manager.post(f"studies/{study.pk}/analyses/", {"kind": "erfia", "options": SMALL})["job"]
    perform(job)
    study.subjects.update(covariates={"age": 30.0})
    run_jobs()
    assert "changed while the analysis was running" in manager.get(f"jobs/{job}/")["error"]


def test_subjects_who_cannot_show_an_effect_are_not_counted_in_it(manager, monkeypatch):
    skip_drawing(monkeypatch)
    subjects = [planted_subject(number) for number in range(1, 7)]
    subjects[0] = replace(planted_subject(1, responds=False), conditions=np.full(90, "standard"))
    subjects[1] = subjects[1].only(["Fz", "Cz", "EOG"])
    study = prepared_study(manager.user, subjects)
    options = {
        "fixed": ["condition"],
        "start_s": 0.3,
        "stop_s": 0.46,
        "compare_peak_latency": False,
    }

    result = Analysed(manager, study, "erfia", options)

    sentence = result.result["sentence"]
    assert sentence.startswith("In 4 subjects, the clearest effect was that of condition: target")
    assert "at Pz" in sentence
    warnings = " ".join(result.result["warnings"])
    assert "The kept trials of S01 lack one side" in warnings and "S02 has no Pz." in warnings
    trials = result.table("coefficients").groupby("Electrode")["Trials"].max()
    assert trials.to_dict() == {"Fz": 6 * 89, "Cz": 6 * 89, "Pz": 5 * 89}
    areas = manager.client.get(f"/api/v1/{result.path}areas.csv")
    rows = b"".join(areas.streaming_content).count(b"\n") - 1
    assert rows == result.table("areas-file")["Rows"][0] == 17 * 89 * 8


def test_the_default_model_runs_where_no_target_follows_a_target(manager, monkeypatch):
    skip_drawing(monkeypatch)
    conditions = np.resize(["standard", "standard", "target"], 30)
    subjects = [
        replace(planted_subject(number, trials=30), conditions=conditions, covariates={})
        for number in (1, 2, 3)
    ]
    options = {"electrodes": ["Pz"], "stop_s": 0.04, "compare_peak_latency": False}
    result = Analysed(manager, prepared_study(manager.user, subjects), "erfia", options)
    assert result.summary["terms"][:3] == [
        "condition: target vs standard",
        "previous condition: target vs standard",
        "trial",
    ]
