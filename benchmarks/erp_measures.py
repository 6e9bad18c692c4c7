"""The analysis erp-measures on a real server: 40 simulated subjects × 300 trials × 32 channels.

Epochs run from -0.2 to 1 s at 500 Hz. The time runs from the request to the stored figures, and
memory is that of the worker's processes. The peer is MNE alone: the same averages, errors and
cluster test on epochs that are already in memory, without tables or figures.
"""

import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

import mne
import numpy as np
import psutil
from mne.stats.erp import compute_sme
from scipy.ndimage import uniform_filter1d

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from analysis.electrodes import TEN_TWENTY
from analysis.erp.epochs import SubjectEpochs
from analysis.erp.preparation.ica import scalp_info
from benchmarks.prediction_job import time_analysis
from tests.support.server import Server, User

TARGET_S, TARGET_MB = 60, 1000
SUBJECTS, TRIALS, RATE_HZ = 40, 300, 500
TIMES_S = np.arange(-100, 501) / RATE_HZ
ELECTRODES = (
    *TEN_TWENTY,
    *("AF3", "AF4", "FC5", "FC1", "FC2", "FC6", "CP5", "CP1", "CP2", "CP6", "PO3", "PO4", "Oz"),
)
WINDOWS = [
    {"name": "N1", "start_s": 0.08, "stop_s": 0.14},
    {"name": "P3", "start_s": 0.3, "stop_s": 0.6},
]


def simulated_subject(number: int) -> SubjectEpochs:
    """Smooth noise of about 10 µV, and a P3 of 6 µV after every fifth stimulus."""
    rng = np.random.default_rng(number)
    white = rng.standard_normal((TRIALS, len(ELECTRODES), len(TIMES_S)), dtype=np.float32)
    data_uv = 40 * uniform_filter1d(white, 16)
    conditions = np.resize(["target", *["standard"] * 4], TRIALS)
    data_uv[conditions == "target"] += 6 * np.exp(-(((TIMES_S - 0.45) / 0.1) ** 2) / 2)
    kept = np.ones(TRIALS, dtype=bool)
    return SubjectEpochs(f"S{number:02}", data_uv, TIMES_S, ELECTRODES, conditions, kept)


def make_study(username: str) -> str:
    from annotation.accounts.models import User
    from tests.support.erp import prepared_study

    subjects = map(simulated_subject, range(1, SUBJECTS + 1))
    return str(prepared_study(User.objects.get(username=username), subjects, electrode="Pz").pk)


def time_mne() -> tuple[float, float]:
    """Seconds, and the P3's mean difference at Pz."""
    info, seconds, differences = scalp_info(ELECTRODES, RATE_HZ), 0.0, []
    for subject in map(simulated_subject, range(1, SUBJECTS + 1)):
        start, averages = time.perf_counter(), []
        for condition in ("target", "standard"):
            trials = subject.data_uv[subject.conditions == condition]
            epochs = mne.EpochsArray(trials, info, tmin=TIMES_S[0])
            averages.append(epochs.average())
            for window in WINDOWS:
                compute_sme(epochs, window["start_s"], window["stop_s"])
        differences.append(mne.combine_evoked(averages, [1, -1]))
        seconds += time.perf_counter() - start
    start = time.perf_counter()
    adjacency, _ = mne.channels.find_ch_adjacency(info, "eeg")
    waves = np.array([one.get_data(tmin=0).T for one in differences])
    mne.stats.spatio_temporal_cluster_1samp_test(waves, adjacency=adjacency, seed=0)
    seconds += time.perf_counter() - start
    in_window = [one.crop(0.3, 0.6, include_tmax=False).get_data("Pz") for one in differences]
    return seconds, float(np.mean(in_window))


def time_download(manager: User, study: str) -> tuple[float, float, float]:
    """Seconds, the size in MB, and the MB by which the web server's processes grew."""
    processes = psutil.Process().children(recursive=True)
    web = [one for one in processes if "gunicorn" in " ".join(one.cmdline())]

    def web_mb() -> float:
        return sum(one.memory_info().rss for one in web) / 1e6

    start, size, before_mb, peak_mb = time.perf_counter(), 0, web_mb(), 0.0
    with manager.api.request("GET", f"studies/{study}/epochs.zip", stream=True) as response:
        response.raise_for_status()
        for chunk in response.iter_content(1 << 20):
            size, peak_mb = size + len(chunk), max(peak_mb, web_mb())
    return time.perf_counter() - start, size / 1e6, peak_mb - before_mb


def main() -> int:
    mne.set_log_level("error")
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "data") as server:
        manager = server.user("manager")
        study = server.call(make_study, manager.username)
        body = {"kind": "erp-measures", "options": {"windows": WINDOWS}}
        seconds, peak_mb, result = time_analysis(manager, study, body)
        start = time.perf_counter()
        manager.api.get(f"studies/{study}/averages/")
        viewer_s = time.perf_counter() - start
        zip_s, zip_mb, grown_mb = time_download(manager, study)
    ours_uv = next(row["mean_uv"] for row in result["group_differences"] if row["window"] == "P3")
    peer_s, peer_uv = time_mne()
    print(f"erp-measures: {seconds:.1f} s (target {TARGET_S}), {peak_mb:.0f} MB ({TARGET_MB})")
    print(f"MNE alone, in memory and without figures: {peer_s:.1f} s")
    print(f"P3 difference at Pz: {ours_uv:.4f} µV; MNE {peer_uv:.4f} µV")
    print(f"the viewer's averages at one electrode: {viewer_s:.2f} s")
    print(f"epochs.zip: {zip_mb:.0f} MB in {zip_s:.1f} s; the web server grew by {grown_mb:.0f} MB")
    is_right = abs(ours_uv - peer_uv) < 0.05
    return int(seconds > TARGET_S or not 0 < peak_mb <= TARGET_MB or not is_right)


if __name__ == "__main__":
    # Under its own name, by which the server's process can find `make_study`.
    sys.exit(import_module("benchmarks.erp_measures").main())
