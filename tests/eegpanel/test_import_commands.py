"""`eegpanel inspect` and `eegpanel import`."""

import json
from contextlib import nullcontext

import pytest

from annotation.accounts.models import User
from annotation.recordings import access
from annotation.recordings.models import Recording
from eegpanel import installation
from eegpanel.cli import main
from tests.support import eeg_files as make
from tests.support.eeg_files import counts, edf_bytes, write, write_all


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return run


@pytest.fixture
def test_database(db, monkeypatch):
    monkeypatch.setattr(installation, "opened", lambda data_dir: nullcontext())


def test_inspect_prints_the_fixed_json(run, tmp_path):
    tals = make.stamps(0, 1, 2, 5)
    tals[0] += b"+0.5\x152\x14note\x14\0"
    data = edf_bytes(labels=["EEG T7-Ref"], tals=tals, unit="", head={"variant": "EDF+D"})
    status, out, _ = run("inspect", write(tmp_path / "a.edf", data), "--json")
    low, high = (pytest.approx(end / 10) for end in (counts(1).min(), counts(1).max()))
    channel = {"label": "EEG T7-Ref", "electrode": "T3", "kind": "eeg", "unit": "uV"}
    channel["name"] = "T7"
    assert (status, json.loads(out)) == (
        0,
        {
            "duration_s": 6,
            "channels": [channel | {"rate_hz": 100, "bad": False, "min": low, "max": high}],
            "reference": None,
            "annotations": [{"onset_s": 0.5, "duration_s": 2, "text": "note"}],
            "gaps": [{"onset_s": 3, "duration_s": 2}],
            "joins_s": [],
            "warnings": ["The unit is blank for EEG T7-Ref; µV is assumed."],
        },
    )
    assert "0.500 s for 2 s  note" in run("inspect", tmp_path / "a.edf")[1]


@pytest.mark.parametrize("content", [None, b"", b"0       junk"])
def test_inspect_refuses_in_one_line_that_names_the_file(run, tmp_path, content):
    if content is not None:
        write(tmp_path / "bad.edf", content)
    status, out, err = run("inspect", tmp_path / "bad.edf", "--json")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "bad.edf: " in err


def test_import_takes_a_folder_and_goes_on_past_a_bad_file(run, test_database, tmp_path):
    write_all(tmp_path / "sub", make.brainvision())
    write_all(tmp_path, {"a.edf": edf_bytes(unit="mV"), "bad.edf": b"0       ", "x.csv": b"a"})
    status, out, err = run("import", tmp_path)
    assert (status, out.splitlines()) == (1, [f"{r.id} {r.name}" for r in Recording.objects.all()])
    assert [recording.name for recording in Recording.objects.all()] == ["a.edf", "rec.vhdr"]
    for message in ("a.edf: Warning: Implausible", "bad.edf: The header", "recordings: x.csv"):
        assert message in err

    status, out, err = run("import", tmp_path / "sub" / "rec.eeg")
    assert (status, out, Recording.objects.count()) == (0, "", 2)
    assert "already in the dataset" in err


def test_import_gives_the_recordings_to_a_user_or_to_administrators(run, test_database, tmp_path):
    user, admin = (
        User.objects.create(username="m"),
        User.objects.create(username="a", is_superuser=True),
    )
    path = write(tmp_path / "a.edf", edf_bytes())
    run("import", path)
    assert [access.visible_recordings(who).count() for who in (user, admin)] == [0, 1]
    run("import", path, "--user", "m", "--dataset", "Ward")
    assert access.visible_recordings(user).get().dataset.name == "Ward"
    assert "no account named" in run("import", path, "--user", "nobody")[2]


def test_both_commands_take_a_rate_a_unit_and_an_encoding(run, test_database, tmp_path):
    rows = "".join(f"{value}\n" for value in counts(1)[0])
    path = write(tmp_path / "a.txt", f"Лоб\n{rows}".encode("cp1251"))
    options = ("--rate", 200, "--unit", "µV", "--encoding", "cp1251")
    out = run("inspect", path, *options)[1]
    assert out.startswith("2 s, 1 channels") and "Лоб" in out
    assert run("import", path)[0] == 1
    assert run("import", path, *options)[0] == 0
    assert "add --again" in run("import", path, *options)[2]
    run("import", path, *options, "--again")
    stored = [(one.duration_s, one.channels.get().label) for one in Recording.objects.all()]
    assert stored == [(2, "Лоб")] * 2
