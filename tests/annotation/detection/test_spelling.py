"""On a file that says T8, a script still sends and reads T4, while results show T8."""

import csv
import io
import re

import pytest

from analysis.electrodes import modern_name
from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import store_signals
from annotation.results.models import Figure, Result
from tests.support.cast import SpikeStudy, run_jobs

USUAL = re.compile(r"\bT[3-6]\b")
MODERN = re.compile(r"\b[TP][78]\b")


@pytest.fixture
def spikes(manager, scorers, two_foci):
    labels = [modern_name(label) for label in two_foci.labels]
    dataset = default_dataset(manager.user)
    recording = store_signals("simulated.edf", labels, 256, two_foci.signals_uv, dataset)
    return SpikeStudy(manager, scorers[:3], recording)


def words_in(figure):
    return " ".join(re.findall(r"<!--(.*?)-->", bytes(figure.svg).decode()))


def open_scoring(spikes, study, marked):
    """Everyone marks the row, if there is one, and the detector's four candidates are added."""
    found = study.analyse("detector")
    spikes.manager.post(f"detection-sets/{found['id']}/candidates/", {"limit": 50})
    spikes.advance()
    for scorer in spikes.scorers if marked else ():
        spikes.mark(scorer, 0.1, channel=marked)
    spikes.submit()
    spikes.advance()
    return found


@pytest.mark.parametrize(("marked", "spelling"), [("F8-T4", USUAL), ("F8-T8", MODERN), ("", USUAL)])
def test_candidates_are_spelled_as_the_marks_are(spikes, managed, marked, spelling):
    open_scoring(spikes, managed(spikes.id), marked)
    channels = [event["channel"] for event in spikes.events(spikes.scorers[0])]
    assert len(channels) == 4 + bool(marked)
    assert all(spelling.search(channel) for channel in channels)


def test_a_script_reads_the_usual_names_and_results_show_those_of_the_file(spikes, managed):
    manager, study = spikes.manager, managed(spikes.id)
    example = {"recording": spikes.recording.pk, "at_s": 45, "duration_s": 0.2, "reference": 3}
    manager.post(study.path + "practice/", example | {"channel": "F8-T4", "explanation": "None."})
    found = open_scoring(spikes, study, "F8-T4")
    for turn, scorer in enumerate(spikes.scorers):
        spikes.score(scorer, [1, 5, 4, 3 + turn, 5])
    spikes.submit()
    while not spikes.study.is_closed:
        spikes.advance(force=True)
    run_jobs()

    read = [manager.list(study.path + "practice/"), spikes.scorers[0].list(study.path + "marks/")]
    read.append(manager.list(f"detection-sets/{found['id']}/detections/"))
    for name in ("marks", "events"):
        table = manager.page(f"/api/v1/{study.path}exports/{name}.csv")
        read.append(list(csv.DictReader(io.StringIO(table))))
    for rows in read:
        channels = " ".join(row["channel"] for row in rows)
        assert USUAL.search(channels) and not MODERN.search(channels)

    results = Result.objects.filter(study=spikes.id)
    for page in ("design/", "events/", *(f"results/{result.pk}/" for result in results)):
        text = re.sub(r"<[^>]*>", " ", manager.page(f"/{study.path}{page}"))
        assert MODERN.search(text) and not USUAL.search(text), page
    drawn = " ".join(map(words_in, Figure.objects.all()))
    assert MODERN.search(drawn) and not USUAL.search(drawn)
