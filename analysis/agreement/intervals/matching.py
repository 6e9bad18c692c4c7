"""Which mark of one scorer is which mark of another."""

import numpy as np
from numpy.typing import NDArray

from analysis.agreement.intervals.spans import Spans

Indices = NDArray[np.intp]


def match(first: Spans, second: Spans, min_iou: float) -> tuple[Indices, Indices]:
    """The largest one-to-one matching of marks that overlap, as indices into each set.

    A pair needs an intersection over union (IoU) of at least `min_iou`. Of several largest
    matchings the one with the greatest sum of IoU is taken, so that a long mark is paired with
    the mark that is most like it.
    """
    here, there = first.overlapping_pairs(second)
    shared = (first & second).lengths
    iou = shared / (first.lengths[here] + second.lengths[there] - shared)
    enough = iou >= min_iou
    here, there, iou = here[enough], there[enough], iou[enough]
    # The pairs are in order of time, so the earlier pairs that share a mark with one come
    # right before it. `free` counts the pairs before those.
    free = np.minimum(np.searchsorted(here, here), np.searchsorted(there, there))
    chosen = _best_choice(free.tolist(), iou.tolist())
    return here[chosen], there[chosen]


def _best_choice(free: list[int], iou: list[float]) -> list[int]:
    """Weighted interval scheduling. `best[n]` is the count and IoU that n pairs can give."""
    best = [(0, 0.0)]
    for earlier, overlap in zip(free, iou, strict=True):
        count, total = best[earlier]
        best.append(max(best[-1], (count + 1, total + overlap)))
    chosen = []
    remaining = len(free)
    while remaining:
        if best[remaining] == best[remaining - 1]:
            remaining -= 1
        else:
            chosen.append(remaining - 1)
            remaining = free[remaining - 1]
    return chosen[::-1]
