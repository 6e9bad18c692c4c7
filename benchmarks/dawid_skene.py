"""Dawid-Skene on 247,621 votes for 30 iterations, beside crowd-kit.

python -m benchmarks.dawid_skene

It takes the ICU table if EEGPANEL_TEST_DATA names the test data, and else simulated votes.
"""

import sys
import time
from statistics import median

import numpy as np
import pandas as pd
from crowdkit.aggregation import DawidSkene

from analysis.agreement import consensus_labels
from benchmarks.panel_tables import ICU_CLASSES, icu_table

ITERATIONS, TIMES_FASTER, SAME_LABELS = 30, 20, 0.995


def main() -> int:
    name, table = icu_table()
    scores = table.to_numpy()
    events, raters = np.nonzero(~np.isnan(scores))
    votes = pd.DataFrame(
        {"task": events, "worker": raters, "label": scores[events, raters].astype(int)}
    )
    times = []
    for _ in range(5):
        start = time.perf_counter()
        ours = consensus_labels(scores, ICU_CLASSES, iterations=ITERATIONS)
        times.append(time.perf_counter() - start)
    start = time.perf_counter()
    theirs = DawidSkene(n_iter=ITERATIONS, tol=-np.inf).fit_predict(votes)
    peer_s, ours_s = time.perf_counter() - start, median(times)
    same = (ours.dawid_skene[theirs.index] == theirs).mean()
    met = peer_s / ours_s >= TIMES_FASTER and same >= SAME_LABELS
    print(
        f"{name}, {len(votes):,} votes: {ours_s:.3f} s, crowd-kit {peer_s:.2f} s, "
        f"{peer_s / ours_s:.0f} times faster, the same label on {same:.3%} of events "
        f"(targets {TIMES_FASTER} and {SAME_LABELS:.1%}: {'met' if met else 'MISSED'})"
    )
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
