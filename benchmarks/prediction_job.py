"""The default prediction job on a real server: 235 events, 200 patients, 18 scorers.

The time runs from the request to the stored figures. Memory is that of the worker's processes.
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.scored_study import scored_study
from tests.support.server import Server, User

TARGET_S, TARGET_MB = 60, 1000


def worker_megabytes() -> float:
    """Pages shared between processes are split among them, so that the sum is what is in use."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if any("celery" in word or word == "worker" for word in process.cmdline()):
                memory = process.memory_full_info()
                total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def time_analysis(manager: User, study: str, body: dict) -> tuple[float, float, dict]:
    start, peak_mb = time.perf_counter(), 0.0
    job = manager.api.post(f"studies/{study}/analyses/", body)["job"]
    while (state := manager.api.get(f"jobs/{job}/"))["state"] in ("queued", "running"):
        peak_mb = max(peak_mb, worker_megabytes())
        time.sleep(0.3)
    if state["state"] != "done":
        raise SystemExit(state["error"])
    return time.perf_counter() - start, peak_mb, state["result"]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "data") as server:
        manager = server.user("manager")
        size = {"events": 235, "patients": 200, "scorers": 18, "duration_s": 30}
        study = server.call(scored_study, manager.username, **size)
        seconds, peak_mb, result = time_analysis(manager, study, {"kind": "prediction"})
        print(f"default job: {seconds:.1f} s (target {TARGET_S}), {peak_mb:.0f} MB ({TARGET_MB})")
        for target in ("mean", "spread"):
            print(f"NRMSE of the {target}: {result[target]['by_patient']['nrmse']:.2f}")
    return int(seconds > TARGET_S or not 0 < peak_mb <= TARGET_MB)


if __name__ == "__main__":
    sys.exit(main())
