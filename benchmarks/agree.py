"""All of `eegpanel agree`, from starting the command to its last line: time and peak memory.

python -m benchmarks.agree

The first table is the ICU table if EEGPANEL_TEST_DATA names the test data. The others are
simulated: a million scores, and then fewer raters or fewer scores, to show what the cost follows.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

OPTIONS = ["--categories", "0,1,2,3,4,5", "--weights", "identity", "--patient-pattern", "(.*)_"]
ICU_TARGET_S, MILLION_TARGET_S, MILLION_TARGET_MB = 5, 30, 1000
SIZES = [(200_000, 300, 1_000_000), (200_000, 75, 1_000_000), (50_000, 300, 250_000)]


def write_table(path: Path, size: tuple[int, int, int] | None) -> str:
    """Run in a process of its own, since a child's peak memory starts from its parent's."""
    from benchmarks.panel_tables import icu_table, simulated_votes

    if size is None:
        name, table = icu_table()
        table.to_csv(path, float_format="%d")
        return name
    events, raters, scores = size
    simulated_votes(events, raters, scores, classes=6).to_csv(path, index=False)
    return f"{scores:,} scores, {raters} scorers, {events:,} events"


def measure(path: Path) -> tuple[float, float, float]:
    """Seconds on the clock and of the processor, and megabytes."""
    command = [sys.executable, "-m", "eegpanel", "agree", str(path), *OPTIONS, "--json"]
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit("The command failed.")
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return (
        time.perf_counter() - start,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / per_megabyte,
    )


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as writer:
        path = Path(folder) / "scores.csv"
        for size in [None, *SIZES]:
            name = writer.submit(write_table, path, size).result()
            seconds, processor_s, megabytes = measure(path)
            target_s = MILLION_TARGET_S if size else ICU_TARGET_S
            met = seconds <= target_s and megabytes <= MILLION_TARGET_MB
            missed |= not met
            print(
                f"{name}: {seconds:.1f} s ({processor_s:.1f} s of processor), {megabytes:.0f} MB "
                f"(target {target_s} s: {'met' if met else 'MISSED'})",
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
