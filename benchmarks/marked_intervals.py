"""Agreement on marked intervals grows with the marks and not with the hours, beside timescoring.

Three simulated experts and one algorithm mark 20 recordings. Our time is for the whole analysis;
timescoring's is for the algorithm's SzCORE counts against the same consensus, and nothing else.
"""

import sys
import time
import tracemalloc
from collections import defaultdict

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from analysis.agreement import interval_agreement

RECORDINGS, SCORERS = 20, ("A", "B", "C", "net")
SIZES = [(10_000, 500), (10_000, 5_000), (10_000, 50_000), (100_000, 50_000)]  # marks, hours
MOST_FOR_100_TIMES_THE_HOURS = 2
MOST_FOR_10_TIMES_THE_MARKS = 15


def simulate(marks: int, hours: int) -> tuple[list[tuple], list[tuple]]:
    random = np.random.default_rng(0)
    duration_s, events = hours * 3600 // RECORDINGS, round(marks / RECORDINGS / len(SCORERS) / 0.8)
    rows = []
    for recording in range(RECORDINGS):
        onsets = random.uniform(10, duration_s - 100, events)
        for scorer in SCORERS:
            seen = onsets[random.random(events) < 0.8]
            starts = (seen + random.uniform(-5, 5, len(seen))).round().tolist()
            rows += [(scorer, f"r{recording}", start, 30, "seizure") for start in starts]
    return rows, [(f"r{recording}", duration_s) for recording in range(RECORDINGS)]


def time_timescoring(
    label: dict, marks: list[tuple], recordings: list[tuple]
) -> tuple[float, list]:
    reference, detected = defaultdict(list), defaultdict(list)
    for row in label["consensus"]:
        reference[row["recording"]].append((row["onset_s"], row["onset_s"] + row["duration_s"]))
    for scorer, recording, onset_s, duration_s, _ in sorted(marks):
        if scorer == "net":
            detected[recording].append((onset_s, onset_s + duration_s))
    start, counts = time.process_time(), np.zeros(3, int)
    for name, duration_s in recordings:
        pair = (Annotation(events[name], 1, duration_s) for events in (reference, detected))
        scores = EventScoring(*pair)
        counts += scores.refTrue, scores.tp, scores.fp
    return time.process_time() - start, counts.tolist()


def main() -> int:
    times, all_equal = [], True
    for size in SIZES:
        marks, recordings = simulate(*size)
        runs = []
        for _ in range(3):
            start = time.process_time()
            (label,) = interval_agreement(marks, recordings, algorithms=["net"])["labels"]
            runs.append(time.process_time() - start)
        times.append(min(runs))
        tracemalloc.start()
        interval_agreement(marks, recordings, algorithms=["net"])
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        peer_s, counts = time_timescoring(label, marks, recordings)
        ours = label["algorithms"][0]["szcore"]
        equal = counts == [ours["events"], ours["found"], ours["false_alarms"]]
        all_equal &= equal
        print(
            f"{len(marks):7,} marks in {size[1]:6,} h: {times[-1]:.2f} s and {peak_mb:.0f} MB; "
            f"timescoring {peer_s:.2f} s, with {'the same' if equal else 'OTHER'} counts"
        )
    by_hours, by_marks = times[2] / times[0], times[3] / times[2]
    met = by_hours <= MOST_FOR_100_TIMES_THE_HOURS and by_marks <= MOST_FOR_10_TIMES_THE_MARKS
    print(
        f"100 times the hours take {by_hours:.1f} times as long, and 10 times the marks "
        f"{by_marks:.1f} times (targets {MOST_FOR_100_TIMES_THE_HOURS} and "
        f"{MOST_FOR_10_TIMES_THE_MARKS}: {'met' if met else 'MISSED'})"
    )
    return 0 if met and all_equal else 1


if __name__ == "__main__":
    sys.exit(main())
