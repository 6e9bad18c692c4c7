"""Simulated recordings that are less tidy than an example, from their samples to the results."""

import numpy as np
import pytest

from analysis.simulate.erp import background, bell
from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import store_signals
from tests.support.epoch_results import Analysed, skip_drawing
from tests.support.oddball import MIDLINE, WHOLE_SCALP, OddballStudy

P3_UV = 20
MODERN = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


@pytest.fixture(autouse=True)
def _skip_drawing(monkeypatch):
    skip_drawing(monkeypatch)


def recording(manager, seed, events, labels=MIDLINE, rate_hz=100, sd_s=0.12, noise_uv=1):
    """A stimulus every 3 s. Each "target" evokes a P3 at 500 ms."""
    times_s = np.arange(3 * (len(events) + 2) * rate_hz) / rate_hz
    shape = len(labels), len(times_s)
    signals_uv = noise_uv * background(np.random.default_rng(seed), shape, rate_hz)
    marks = [(3.0 * place, 0, event) for place, event in enumerate(events, 1)]
    for onset_s, _, event in marks:
        if event == "target":
            signals_uv += P3_UV * bell(times_s, onset_s + 0.5, sd_s)
    dataset = default_dataset(manager.user)
    return store_signals(f"run-{seed}", list(labels), rate_hz, signals_uv, dataset, marks)


def study_with(manager, recordings, **settings):
    oddball = OddballStudy(manager, recordings=recordings)
    conditions = [{"event": name, "condition": name} for name in ("target", "other")]
    oddball.change(conditions=conditions, settings=settings)
    return oddball


@pytest.mark.parametrize("high_pass_hz", [0.1, 0.5])
def test_wvlt_returns_planted_peaks_in_noise_after_the_high_pass(manager, high_pass_hz):
    events = ["target"] * 200
    recordings = [
        recording(manager, seed, events, ["Pz"], sd_s=sd_s, noise_uv=8)
        for seed, sd_s in enumerate([0.02, 0.07, 0.12, 0.17])
    ]
    oddball = study_with(manager, recordings, high_pass_hz=high_pass_hz)
    oddball.prepare()

    result = Analysed(manager, oddball.study, "wvlt")

    amplitudes_uv = result.table("peaks-by-subject")["Mean amplitude (µV)"].tolist()
    assert amplitudes_uv == pytest.approx([P3_UV] * 4, rel=0.15)
    assert "Its filter went down to 0." in result.result["sentence"]


def test_subjects_who_lack_something_are_named_and_the_others_are_analysed(manager):
    events = ["target", "other", "other"] * 8
    oddball = study_with(
        manager,
        [
            recording(manager, 1, events, rate_hz=250),
            recording(manager, 2, events, rate_hz=128),
            recording(manager, 3, ["other"] * 24, rate_hz=128),
            recording(manager, 4, events, rate_hz=128, noise_uv=300),
            recording(manager, 5, events, ["Fz", "Cz"], rate_hz=500),
        ],
    )
    oddball.prepare()

    results = {
        kind: Analysed(manager, oddball.study, kind).result
        for kind in ("erp-measures", "driv", "wvlt", "peak_agreement", "consistency")
    }

    for result in results.values():
        warnings = " ".join(result["warnings"])
        assert "S04 is left out: no trial is kept." in warnings
        assert "S03" in warnings and "S05" in warnings
    assert results["erp-measures"]["sentence"].startswith("In 2 subjects, target minus other")
    assert "3 of 3 subjects" in results["consistency"]["sentence"]
    planted_uv = P3_UV * bell(np.arange(400, 700) / 1000, 0.5, 0.12).mean()
    differences_uv = [row["mean_uv"] for row in results["erp-measures"]["summary"]["differences"]]
    assert differences_uv == pytest.approx([planted_uv] * 8, abs=1.5)


def test_subjects_who_share_no_electrode_are_each_analysed_at_their_own(manager):
    events = ["target", "other", "other"] * 8
    caps = [["Pz"], ["Fz", "Cz"]]
    oddball = study_with(
        manager, [recording(manager, seed, events, cap) for seed, cap in enumerate(caps)]
    )
    oddball.prepare()

    measures, consistency = (
        Analysed(manager, oddball.study, kind).result for kind in ("erp-measures", "consistency")
    )

    assert measures["sentence"].startswith("In 1 subject, target minus other")
    assert "2 of 2 subjects" in consistency["sentence"]
    for result in (measures, consistency):
        assert "S01 has no Fz and Cz; S02 has no Pz." in " ".join(result["warnings"])


def test_an_epoch_that_reaches_the_next_stimulus_is_said_wherever_it_is_used(manager):
    warning = "In 29 of 30 trials the epoch, which ends at 1.8 s, reaches the next stimulus"
    oddball = OddballStudy(manager, subjects=1).with_targets()
    oddball.change(settings={"stop_s": 1.8})
    oddball.prepare()

    for kind in ("erp-measures", "driv"):
        assert warning in " ".join(Analysed(manager, oddball.study, kind).result["warnings"])
    assert warning in manager.page(f"/{oddball.path}waveforms/")
    assert warning in manager.page(f"/api/v1/{oddball.path}report/")


def test_pages_say_t7_as_the_file_does_and_scripts_still_get_t3(manager):
    labels = [MODERN.get(name, name) for name in WHOLE_SCALP]
    events = ["target", "other"] * 3
    oddball = study_with(manager, [recording(manager, seed, events, labels) for seed in (1, 2)])
    manager.patch(oddball.subject_paths[1], {"bad_electrodes": ["T7"]})
    oddball.change(electrode="T7")
    oddball.prepare()

    assert oddball.change()["electrode"] == "T3"
    assert oddball.subjects()[1]["bad_electrodes"] == ["T3"]
    assert "Interpolated: T7" in manager.page(f"/{oddball.path}preparation/")
    assert "The line is T7" in manager.page(f"/{oddball.subject_paths[1]}")
    for kind in ("driv", "wvlt", "peak_agreement"):
        result = Analysed(manager, oddball.study, kind)
        assert "at T7" in result.result["methods"] and "T7 in S02" in result.result["methods"]
        assert " T3" not in result.page()

    notes = oddball.change(settings={"bad_channels": "leave_out"})["shortfalls"]
    assert notes[0]["message"].startswith("Bad or not recorded: T7 in S02.")
    oddball.prepare()
    warnings = Analysed(manager, oddball.study, "driv").result["warnings"]
    assert "S02 is left out: its epochs have no T7." in warnings
