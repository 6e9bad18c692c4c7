"""Patients, algorithms, labels and the report, through the command."""

import csv
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest

from analysis.tables.writing import write_csv
from eegpanel import table_report
from eegpanel.cli import main
from tests.support.panels import simulated_panel

CLASSES = ["--categories", "0,1,2", "--weights", "identity"]


def agree(capsys, *arguments):
    assert main(["agree", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_a_report_needs_no_data_folder_fetches_nothing_and_keeps_names_as_text(tmp_path):
    scores, answers, patient = simulated_panel(np.random.default_rng(0), 6, 0.3)
    rows = [[f"p{one}", *event] for one, event in zip(patient, np.c_[scores, answers], strict=True)]
    (tmp_path / "t.csv").write_bytes(write_csv(["who", "a", "<i>b", "c", "<b>net"], rows))
    options = [*CLASSES, "--patient", "who", "--algorithms", "<b>net", "--report", "r.html"]

    done = subprocess.run(
        [sys.executable, "-m", "eegpanel", "agree", "t.csv", *options],
        cwd=tmp_path,
        env=os.environ | {"EEGPANEL_DATA_DIR": str(tmp_path / "data")},
        capture_output=True,
        text=True,
        check=True,
    )

    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.html", "t.csv"]
    assert "takes the 6 patients as the sample" in " ".join(done.stdout.split())
    assert "takes the 6 patients as the sample" in report
    assert "Is &lt;b&gt;net as good as an expert?" in report and "<i>" not in report
    assert report.count('<img src="data:image/svg+xml') == 9
    assert all(url.startswith(("data:", "#")) for url in re.findall('(?:src|href)="(.*?)"', report))


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("p,a,b,net\nx,0,0,0\n", "Every score was the same"),
        ("p,a,b,net\nx,0,1,\ny,1,1,\nz,0,,2\n", "net cannot be judged"),
        ("p,a,b,net\nx,0,1,2\nx,1,1,2\ny,0,0,0\n", "only the algorithm used this class"),
    ],
)
def test_awkward_tables_are_explained_in_text_and_report(
    tmp_path, capsys, monkeypatch, text, phrase
):
    monkeypatch.setattr(table_report, "render", lambda figure, file_format: b"")
    (tmp_path / "t.csv").write_text(text)
    options = [*CLASSES, "--patient", "p", "--algorithms", "net", "--report", tmp_path / "r.html"]

    assert main(["agree", str(tmp_path / "t.csv"), *map(str, options)]) == 0

    for output in (capsys.readouterr().out, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert phrase in " ".join(output.split())
        assert not re.search(r"\b(nan|None)\b(?!: every)", output)


def test_five_sleep_scorers_and_two_networks_meet_the_reference(capsys, real_data):
    options = ["--categories", "W,N1,N2,N3,REM", "--weights", "identity", "--patient", "night"]
    networks = ["--algorithms", "Tsinalis,SimpleSleepNet"]

    result = agree(capsys, real_data / "ratings/sleep-stages.csv", *options, *networks)

    assert (result["events"], result["raters"], result["patients"]) == (24_910, 5, 25)
    assert result["ac2"]["value"] == pytest.approx(0.74448587, abs=1e-8)
    assert result["fleiss_kappa"]["value"] == pytest.approx(0.70239801, abs=1e-8)
    assert result["event_level"]["ac2"]["se"] == pytest.approx(0.00206873, abs=1e-8)
    assert result["ac2"]["se"] == pytest.approx(0.0189, rel=0.05)
    assert [row["specific_agreement"]["value"] for row in result["classes"]] == pytest.approx(
        [0.78141, 0.39970, 0.83015, 0.77215, 0.86565], abs=5e-6
    )
    expected = [
        ("Tsinalis", -0.130505, 0.023, "worse"),
        ("SimpleSleepNet", 0.032193, 0.0093, "better"),
    ]
    for found, (name, difference, se, verdict) in zip(result["algorithms"], expected, strict=True):
        assert (found["name"], found["verdict"], len(found["by_patient"])) == (name, verdict, 22)
        assert found["experts_agreement"] == pytest.approx(0.785902, abs=1e-6)
        assert found["difference"]["value"] == pytest.approx(difference, abs=1e-6)
        assert found["difference"]["se"] == pytest.approx(se, rel=0.05)


def test_thirty_experts_by_patient_are_ranked_on_enough_events(capsys, real_data, tmp_path):
    options = ["--categories", "0,1,2,3,4,5", "--weights", "identity", "--patient-pattern", "(.*)_"]
    labels = tmp_path / "labels.csv"

    result = agree(capsys, real_data / "ratings/experts30.csv", *options, "--labels", labels)

    assert (result["patients"], result["overlap"]["complete"]) == (2711, False)
    assert result["ac2"]["se"] == pytest.approx(0.0124, rel=0.05)
    assert min(group["events"] for group in result["top_groups"]) >= 30
    with labels.open() as file:
        estimated = [int(row["dawid_skene"]) for row in csv.DictReader(file)]
    from_crowd_kit = [12_076, 18_362, 8083, 3781, 4136, 4259]  # version 1.4.2, 30 iterations
    assert np.bincount(estimated).tolist() == from_crowd_kit
