"""Agreement on where to mark.

Nobody counts the places that were rightly left unmarked, so there is no chance correction:
the index is positive agreement, 2 × marked by both / (marked by one + marked by the other).
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from analysis.agreement.ratings import Floats, divide
from analysis.electrodes import EARS, named_in


class ClusteredMark(NamedTuple):
    scorer: int
    cluster: Hashable
    channel: str
    centre_s: float
    electrodes: Sequence[str] = ()  # where the channel's name does not tell them, as for contacts


@dataclass(frozen=True)
class MarkingAgreement:
    """Shares are NaN where there is nothing to share."""

    overall: float  # the chance that a second scorer marked what one scorer marked
    pairs: Floats  # scorers × scorers positive agreement; NaN on the diagonal
    marked: Floats  # per scorer, clusters marked
    alone: Floats  # per scorer, clusters that nobody else marked
    clusters_by_scorers: Floats  # how many clusters were marked by 1, 2 … n scorers
    same_channel: float  # of pairs who marked the same cluster
    same_electrode: float  # the same channel, or two that share an electrode
    median_distance_s: float  # between the centres of such a pair's nearest boxes


def marking_agreement(marks: Sequence[ClusteredMark], scorers: int) -> MarkingAgreement:
    """Compare the marks of `scorers` people, including clusters too small to become events."""
    clusters: dict[Hashable, dict[int, list[ClusteredMark]]] = defaultdict(dict)
    for mark in marks:
        clusters[mark.cluster].setdefault(mark.scorer, []).append(mark)
    marked = np.zeros((len(clusters), scorers))
    comparisons = []
    for index, by_scorer in enumerate(clusters.values()):
        marked[index, list(by_scorer)] = 1
        comparisons += [_compare(*pair) for pair in combinations(by_scorer.values(), 2)]
    both, each, panel = marked.T @ marked, marked.sum(axis=0), marked.sum(axis=1)
    pairs = divide(2 * both, each[:, None] + each)
    np.fill_diagonal(pairs, np.nan)
    same_channel, same_electrode, distance_s = np.array(comparisons or [[np.nan] * 3]).T
    return MarkingAgreement(
        overall=float(divide(panel @ (panel - 1), (scorers - 1) * panel.sum())),
        pairs=pairs,
        marked=each,
        alone=marked[panel == 1].sum(axis=0),
        clusters_by_scorers=np.bincount(panel.astype(int), minlength=scorers + 1)[1:].astype(float),
        same_channel=float(same_channel.mean()),
        same_electrode=float(same_electrode.mean()),
        median_distance_s=float(np.median(distance_s)),
    )


def _compare(first: list[ClusteredMark], second: list[ClusteredMark]) -> list[float]:
    pairs = list(product(first, second))
    return [
        any(a.channel == b.channel for a, b in pairs),
        any(_electrodes(a) & _electrodes(b) for a, b in pairs),
        min(abs(a.centre_s - b.centre_s) for a, b in pairs),
    ]


def _electrodes(mark: ClusteredMark) -> set[str]:
    """A derivation's electrodes. A reference is common to many rows and says nothing of place."""
    first, *others = mark.electrodes or named_in(mark.channel) or [mark.channel]
    is_cz_reference = others == ["Cz"] and first not in ("Fz", "C3")
    return {first} if is_cz_reference else {first, *(set(others) - set(EARS))}
