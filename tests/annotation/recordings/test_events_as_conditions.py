"""From an imported file's types and values to the trials of an ERP study."""

import pytest

from annotation.recordings.models import Recording
from tests.support import eeg_files as make
from tests.support.erp import study_of
from tests.support.uploading import upload

TABLE = b"onset\tduration\ttrial_type\tvalue\n1\t0\ttone\t11\n2\t0\ttone\t12\n3\t0\ttone\t12\n"
BIDS = {"a_eeg.edf": make.edf_bytes(), "a_events.tsv": TABLE}
MARKERS = make.brainvision(
    markers=["Stimulus,1,101,1,0", "Response,1,151,1,0", "Stimulus,1,201,1,0"]
)


@pytest.mark.parametrize(
    ("files", "offered", "conditions", "trials"),
    [
        (BIDS, "tone/11", {"tone/11": "rare", "tone": "usual"}, {"rare": 1, "usual": 2}),
        (BIDS, "tone/12", {"11": "rare", "12": "usual"}, {"rare": 1, "usual": 2}),
        (MARKERS, "Response/1", {"S  1": "tone"}, {"tone": 2}),
    ],
    ids=["type and value", "value", "two types"],
)
def test_types_and_values_can_be_conditions(manager, files, offered, conditions, trials):
    recording_id, _ = upload(manager, files)
    path, [subject] = study_of(manager, [Recording.objects.get(id=recording_id)])
    assert offered in [row["event"] for row in manager.get(path + "protocol/")["conditions"]]
    rows = [{"event": event, "condition": name} for event, name in conditions.items()]
    manager.patch(path + "protocol/", {"conditions": rows})
    assert manager.get(f"{path}subjects/{subject}/")["trials_by_condition"] == trials
