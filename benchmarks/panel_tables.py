"""Tables of scores for the benchmarks of agreement."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

ICU_CLASSES = list(range(6))


def simulated_votes(events: int, raters: int, scores: int, classes: int) -> pd.DataFrame:
    """A long table in which events have about as many scores each, and 40 share a patient."""
    random = np.random.default_rng(0)
    event = np.arange(scores) * events // scores
    steps = random.integers(1, raters // -(-scores // events) + 1, scores)
    rater = np.cumsum(steps) % raters  # The steps within an event never go once round the panel.
    is_right = random.random(scores) < random.uniform(0.5, 0.9, raters)[rater]
    truth = random.integers(classes, size=events)[event]
    return pd.DataFrame(
        {
            "event": [f"patient{one // 40}_{one}" for one in event],
            "rater": [f"rater{one}" for one in rater],
            "score": np.where(is_right, truth, random.integers(classes, size=scores)),
        }
    )


def icu_table() -> tuple[str, pd.DataFrame]:
    """A name and events × raters: thirty experts' real votes, or as many simulated ones."""
    if folder := os.environ.get("EEGPANEL_TEST_DATA"):
        return "experts30.csv", pd.read_csv(Path(folder) / "ratings/experts30.csv", index_col=0)
    votes = simulated_votes(50_697, 30, 247_621, len(ICU_CLASSES))
    return "simulated votes", votes.pivot_table("score", "event", "rater")
