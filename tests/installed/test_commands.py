"""The commands that need no server, and backups, in the installed wheel."""

import json

import numpy as np
from openpyxl import Workbook

from analysis.tables.writing import write_csv
from tests.support.eeg_files import edf_bytes, write
from tests.support.marked_intervals import simulated_marks


def test_inspect(run, tmp_path):
    write(tmp_path / "rec.edf", edf_bytes())

    assert json.loads(run("eegpanel", "inspect", "rec.edf", "--json"))["duration_s"] == 4


def test_agree_on_scores_by_patient_with_an_algorithm(run, tmp_path):
    random, book = np.random.default_rng(0), Workbook()
    book.active.append(["event", "patient", "A", "B", "C", "net"])
    for event in range(60):
        scores = (random.integers(1, 6) + random.integers(-1, 2, 4)).clip(1, 5)
        book.active.append([f"e{event}", f"p{event // 5}", *scores.tolist()])
    book.save(tmp_path / "scores.xlsx")
    options = ["--patient", "patient", "--algorithms", "net", "--labels", "agreed.csv"]

    printed = run("eegpanel", "agree", "scores.xlsx", *options, "--json", "--report", "r.html")

    result = json.loads(printed)
    assert (result["patients"], result["algorithms"][0]["name"]) == (12, "net")
    assert "<img" in (tmp_path / "r.html").read_text()
    assert len((tmp_path / "agreed.csv").read_text().splitlines()) == 61


def test_agree_on_marked_intervals(run, tmp_path):
    panel = {"A": 1, "B": 1, "C": 1, "net": 0.4}
    marks, recordings = simulated_marks(np.random.default_rng(0), 8, sensitivities=panel)
    columns = ["rater", "recording", "onset_s", "duration_s", "label"]
    write(tmp_path / "marks.csv", write_csv(columns, marks))
    write(tmp_path / "all.csv", write_csv(["recording", "duration_s", "patient"], recordings))
    options = ["--intervals", "all.csv", "--algorithms", "net", "--burden", "burden.csv"]

    printed = run("eegpanel", "agree", "marks.csv", *options, "--json", "--report", "r.html")

    assert [one["label"] for one in json.loads(printed)["labels"]] == ["seizure"]
    assert "<img" in (tmp_path / "r.html").read_text()


def test_a_backup_is_restored(server, manager, run, tmp_path):
    server.run("backup", tmp_path / "panel.backup")

    assert "Restored" in run("eegpanel", "restore", "panel.backup", "--data-dir", "restored")
