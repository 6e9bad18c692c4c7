"""Simulated scorers who mark simulated seizures, and marks as masks for the references."""

import numpy as np


def simulated_marks(random, patients, *, spread=0.8, sensitivities=None):
    """Marks and recordings. Patients differ in length, in seizure rate and in difficulty.

    `sensitivities` scales each rater's chance of seeing a seizure. Times are whole seconds.
    """
    sensitivities = sensitivities or {"A": 1, "B": 1, "C": 1}
    marks, recordings = [], []
    for patient in range(patients):
        name, duration = f"r{patient}", 600 + round(3000 * random.lognormal(0, spread))
        recordings.append((name, duration, f"p{patient}"))
        clarity = random.beta(6.4, 1.6)
        count = random.poisson(duration / 700 * random.lognormal(0, spread))
        onsets, lengths = random.uniform(0, duration, count), random.lognormal(3.3, 0.6, count)
        for rater, sensitivity in sensitivities.items():
            seen = random.random(count) < clarity * sensitivity
            false = random.uniform(0, duration, random.poisson(duration / 1800 * (1 - clarity)))
            starts = np.append(onsets[seen] + random.normal(0, 3, seen.sum()), false)
            spans = np.append(lengths[seen] * random.uniform(0.7, 1.2, seen.sum()), 0 * false + 15)
            starts = starts.round().clip(0, duration - 1)
            spans = spans.round().clip(1, duration - starts)
            marks += [
                (rater, name, start, span, "seizure")
                for start, span in zip(starts.tolist(), spans.tolist(), strict=True)
            ]
    return marks, recordings


def mask(rows, recordings, rater):
    """Whether the rater's rows cover each second of the recordings, laid end to end."""
    masks = {name: np.zeros(duration, bool) for name, duration, *_ in recordings}
    for name, recording, onset, duration, *_ in rows:
        if name == rater:
            masks[recording][int(onset) : int(onset + duration)] = True
    return np.concatenate(list(masks.values()))
