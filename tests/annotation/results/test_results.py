import csv
import io

import pytest

from analysis.figures.style import new_figure
from analysis.findings import Findings, Link, Plot, Section, Table
from annotation.core.api import Number, Serializer
from annotation.recordings.signals import purged
from annotation.results import registry
from tests.support.cast import run_jobs


class Options(Serializer):
    factor = Number(default=2, min_value=0)


def count_up(run, study, options):
    figure = new_figure(2, 1, layout=False)
    rows = ([Link(f"={n}", "/"), n * options["factor"], float("nan")] for n in range(400))
    items = [Plot("line", "A line", figure), Table("rows", "Rows", ["n", "times", "none"], rows)]
    return Findings("It counts.", [Section("Counting", items=items)], "hash", {"last": 399}, seed=7)


@pytest.fixture
def start(spikes, monkeypatch):
    analysis = registry.Analysis("count", "spikes", "Count", "", f"{__name__}.count_up", Options)
    monkeypatch.setattr(registry, "_ANALYSES", [analysis])
    return lambda status=None, **body: spikes.manager.post(
        spikes.path + "analyses/", {"kind": "count", **body}, status=status
    )


def test_a_result_keeps_its_settings_and_gives_every_figure_format_and_row(spikes, manager, start):
    job = start()["job"]
    assert "Cancel" in manager.page(f"/{spikes.path}results/{job}/")
    run_jobs()
    path = f"{spikes.path}results/{job}/"
    result = manager.get(path)
    assert manager.get(f"jobs/{job}/")["result"] == result["summary"] == {"last": 399}
    assert (result["options"], result["seed"], result["inputs_hash"]) == ({"factor": 2}, 7, "hash")
    assert "The first 300 of 400 rows" in manager.page(f"/{path}")
    for extension, magic in (("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")):
        figure = manager.client.get(f"/api/v1/{path}figures/line.{extension}")
        assert figure.content.startswith(magic)
    rows = list(csv.reader(io.StringIO(manager.page(f"/api/v1/{path}tables/rows.csv"))))
    assert (len(rows), rows[-1]) == (401, ["'=399", "798", ""])


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ({"kind": "guess"}, "are count; not 'guess'"),
        ({"options": {"facter": 1}}, "no option 'facter'. Its options are: factor"),
        ({"options": {"factor": -1}}, "options.factor: "),
    ],
)
def test_a_bad_request_is_refused_before_any_job(spikes, start, body, told):
    assert told in start(400, **body)["error"]["message"]
    assert spikes.manager.list(spikes.path + "analyses/") == []


def test_a_purge_outdates_results_and_stops_analyses_under_way(spikes, manager, start):
    finished = start()["job"]
    run_jobs()
    waiting = start()["job"]
    purged.send(None, recordings=[spikes.recording], actor=manager.user)
    assert "Outdated" in manager.page(f"/{spikes.path}results/{finished}/")
    assert manager.get(f"jobs/{waiting}/")["state"] == "cancelled"
