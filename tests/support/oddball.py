"""A simulated oddball study of continuous recordings, in which each subject has its own target."""

import numpy as np

from analysis.electrodes import TEN_TWENTY
from analysis.simulate.erp import background, bell
from annotation.recordings.datasets import default_dataset
from annotation.recordings.importing import store_signals
from tests.support.erp import ErpStudy, study_of

RATE_HZ = 100
INTERVAL_S = 1.5
DIGITS = 5
STIMULI = 30
P3_UV, P3_S, P3_SD_S = 20, 0.5, 0.12
MIDLINE = ("Fz", "Cz", "Pz")
WHOLE_SCALP = TEN_TWENTY


def oddball_recording(user, name, target, electrodes=MIDLINE, seed=0):
    """The digits 1 to 5 in turn. All evoke a P2 at 220 ms, and the target a P3 and a response."""
    times_s = np.arange(round((STIMULI + 4) * INTERVAL_S * RATE_HZ)) / RATE_HZ
    signals_uv = background(np.random.default_rng(seed), (len(electrodes), len(times_s)), RATE_HZ)
    events = []
    for trial in range(STIMULI):
        onset_s, digit = (trial + 2) * INTERVAL_S, trial % DIGITS + 1
        events.append((onset_s, 0, f"S  {digit}"))
        signals_uv += 12 * bell(times_s, onset_s + 0.22, 0.02)
        if digit == target:
            signals_uv += P3_UV * bell(times_s, onset_s + P3_S, P3_SD_S)
            events.append((onset_s + 0.6, 0, "S 13"))
    return store_signals(name, list(electrodes), RATE_HZ, signals_uv, default_dataset(user), events)


class OddballStudy(ErpStudy):
    """Recordings run-1, run-2 ... whose targets are 1, 2 ..., under the oddball preset."""

    def __init__(self, manager, subjects=2, electrodes=MIDLINE, recordings=None):
        self.manager = manager
        numbers = range(1, subjects + 1)
        self.recordings = recordings or [
            oddball_recording(manager.user, f"run-{n}", n, electrodes, seed=n) for n in numbers
        ]
        self.path, self.ids = study_of(manager, self.recordings)
        self.id = self.path.split("/")[1]
        self.subject_paths = [f"{self.path}subjects/{subject}/" for subject in self.ids]
        self.targets = "recording,target\n" + "".join(f"run-{n},{n}\n" for n in numbers)
        self.change(preset="oddball")

    def with_targets(self):
        self.upload("conditions", self.targets)
        return self

    def trials_by_condition(self):
        return [subject["trials_by_condition"] for subject in self.subjects()]
