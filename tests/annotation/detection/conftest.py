import csv
import io
from types import SimpleNamespace

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.simulate.clinical import simulate_recording
from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import store_signals
from annotation.results import storing
from annotation.studies.models import Study
from tests.support.cast import run_jobs
from tests.support.scored_study import scored_study


class Managed:
    """A study as its manager drives it through the API."""

    def __init__(self, manager, study_id):
        self.manager, self.id, self.path = manager, study_id, f"studies/{study_id}/"

    @property
    def study(self):
        return Study.objects.get(pk=self.id)

    def start(self, kind, status=202, **options):
        body = {"kind": kind, "options": options}
        return self.manager.post(self.path + "analyses/", body, status=status)

    def analyse(self, kind, **options):
        job = self.start(kind, **options)["job"]
        run_jobs()
        assert self.manager.get(f"jobs/{job}/")["error"] is None
        return self.manager.get(f"{self.path}results/{job}/")

    def table(self, result, name):
        url = f"/api/v1/{self.path}results/{result['id']}/tables/{name}.csv"
        return list(csv.DictReader(io.StringIO(self.manager.page(url).lstrip("\ufeff"))))

    def upload(self, text, name="Outside tool", **options):
        body = {"name": name, "file": SimpleUploadedFile("found.csv", text.encode())}
        return self.manager.post(self.path + "detection-sets/", body, format="multipart", **options)


@pytest.fixture(autouse=True)
def draw_each_figure_once(monkeypatch):
    """Drawing is most of these jobs' time, and one format shows that a figure can be drawn."""
    render = storing.render
    monkeypatch.setattr(
        storing, "render", lambda figure, kind: render(figure, kind) if kind == "svg" else b""
    )


@pytest.fixture(scope="session")
def two_foci():
    """Simulated: 30 s with four spikes at T4, and then 30 s with three at F3."""
    right = simulate_recording(1, 30, spikes=[0.9] * 4, look_alikes=0, focus="T4")
    left = simulate_recording(2, 30, spikes=[0.9] * 3, look_alikes=0, focus="F3")
    return SimpleNamespace(
        labels=right.labels,
        signals_uv=np.hstack([right.signals_uv, left.signals_uv]),
        right_s=[spike.peak_s for spike in right.spikes],
        left_s=[30 + spike.peak_s for spike in left.spikes],
    )


@pytest.fixture
def store_two_foci(manager, two_foci):
    """Stores it as a recording; takes the further arguments of `store_signals`."""
    dataset = default_dataset(manager.user)
    return lambda **options: store_signals(
        "simulated.edf", two_foci.labels, 256, two_foci.signals_uv, dataset, **options
    )


@pytest.fixture
def managed(manager):
    return lambda study_id: Managed(manager, study_id)


@pytest.fixture
def simulated(manager, managed):
    """Makes a closed, simulated study; takes the options of `scored_study`."""
    return lambda **options: managed(scored_study(manager.username, **options))
