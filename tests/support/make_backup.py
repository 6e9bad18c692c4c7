"""Write this version's simulated backups into tests/eegpanel/backups/, with what they must show.

Run `python -m tests.support.make_backup` before a release. A released version's files are never
changed or removed: every later version has to go on opening them.
"""

import json
import tempfile
from importlib import metadata
from pathlib import Path

from tests.support import methods_backup, open_studies, panel
from tests.support.contents import study_contents
from tests.support.server import ROOT, Server


def spike_study(server, target):
    manager = server.user("simulated-manager")
    scorers = [server.user("simulated") for _ in range(3)]
    recording = manager.api.upload(panel.simulated_edf(server.data_dir.parent, seed=1))
    study = panel.closed_study(manager, scorers, recording)
    server.run("backup", target)
    return server.call(study_contents, study)


def erp_study_and_model(server, target):
    ids = methods_backup.build(server)
    findings = methods_backup.findings(server.api_of(ids["manager"]), ids)
    server.run("backup", target)
    return ids | {"findings": findings}


def studies_in_every_open_phase(server, target):
    """The studies go on after the backup, to show how this version would have ended them."""
    studies = open_studies.build(server)
    team = open_studies.Team(server)
    answers = {name: team.answers(study) for name, study in studies.items()}
    server.run("backup", target)
    return {
        name: {"id": study, "answers": answers[name], "ending": team.ending(study)}
        for name, study in studies.items()
    }


BACKUPS = {
    "simulated": spike_study,
    "simulated-methods": erp_study_and_model,
    "simulated-open": studies_in_every_open_phase,
}

if __name__ == "__main__":
    for name, write in BACKUPS.items():
        target = ROOT / f"tests/eegpanel/backups/{name}-{metadata.version('eegpanel')}.backup"
        if target.exists():
            continue
        with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "data") as server:
            expected = write(server, target)
        target.chmod(0o644)
        target.with_suffix(".json").write_text(json.dumps(expected) + "\n")
