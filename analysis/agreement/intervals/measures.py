"""Cohen's and Fleiss' κ on exact durations, and F1 on matched marks.

Each is a function of totals that add up over patients, which is what the jackknife needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.agreement.intervals.matching import match
from analysis.agreement.intervals.sampling import Estimate, Sample, whole_and_without_each
from analysis.agreement.intervals.spans import TICKS_PER_SECOND, Spans, all_edges, depth, merge
from analysis.agreement.ratings import Floats

_NO_VARIATION = 1e-12


@dataclass(frozen=True)
class Comparison:
    """Two scorers on the time that both were given. Totals have a column per unit."""

    seconds: Floats  # Given to both; marked by the first, by the second and by both.
    marks: Floats  # The matched marks of both, and all the marks of both.
    matched: int
    onset_differences_s: Floats  # The second's minus the first's.
    offset_differences_s: Floats

    @property
    def kappa(self) -> Estimate:
        sizes = _rarer(self.seconds[1:3].mean(axis=0), self.seconds[0])
        return Estimate(cohen_kappa(whole_and_without_each(self.seconds)), sizes)

    @property
    def f1(self) -> Estimate:
        return share(*self.marks)


def compare(
    first: Spans, second: Spans, shared: Spans, sample: Sample, min_iou: float
) -> Comparison:
    seen = first & shared, second & shared
    seconds = [sample.seconds(spans) for spans in (shared, *seen, seen[0] & seen[1])]
    # With the gaps closed, a mark that runs across one is still one mark.
    a, b = (_without_gaps(marks.reaching_into(shared), shared) for marks in (first, second))
    in_a, in_b = match(a, b, min_iou)
    matched = sample.total(shared.moment_after(np.append(a.starts[in_a], b.starts[in_b])))
    marks = sample.total(shared.moment_after(np.append(a.starts, b.starts)))
    return Comparison(
        np.array(seconds),
        np.array([matched, marks]),
        len(in_a),
        (b.starts[in_b] - a.starts[in_a]) / TICKS_PER_SECOND,
        (b.stops[in_b] - a.stops[in_a]) / TICKS_PER_SECOND,
    )


def _without_gaps(marks: Spans, shared: Spans) -> Spans:
    return Spans(shared.time_before(marks.starts), shared.time_before(marks.stops))


def cohen_kappa(seconds: Floats) -> Floats:
    """From `Comparison.seconds`. NaN if both scorers marked nothing, or both marked everything."""
    first, second, both = ratio(seconds[1:], seconds[0])
    by_chance = first * (1 - second) + second * (1 - first)
    return 1 - ratio(first + second - 2 * both, by_chance)


def share(part: Floats, whole: Floats) -> Estimate:
    """The ratio of two totals over units."""
    return Estimate(ratio(whole_and_without_each(part), whole_and_without_each(whole)), whole)


def fleiss_totals(marks: Sequence[Spans], given: Sequence[Spans], sample: Sample) -> Floats:
    """Per unit, the seconds that were read, marked, read by two or more, and disagreed on.

    Each moment is an event, and a scorer who was not given it a missing score (Gwet 2014).
    """
    edges = all_edges([*marks, *given], sample.edges)
    moments, seconds = edges[:-1], np.diff(edges) / TICKS_PER_SECOND
    readers, markers = depth(given, moments), depth(marks, moments)
    marking = markers / np.maximum(readers, 1)
    disagreeing = 2 * markers * (readers - markers) / np.maximum(readers * (readers - 1), 1)
    weights = readers >= 1, marking, readers >= 2, disagreeing
    return np.array([sample.total(moments, seconds * weight) for weight in weights])


def fleiss_kappa(totals: Floats) -> Estimate:
    read, marked, paired, disagreed = whole_and_without_each(totals)
    prevalence = ratio(marked, read)
    values = 1 - ratio(ratio(disagreed, paired), 2 * prevalence * (1 - prevalence))
    return Estimate(values, _rarer(totals[1], totals[0]))


def _rarer(marked_s: Floats, read_s: Floats) -> Floats:
    """A unit's weight in κ: its marked time or, if most time is marked, its unmarked time."""
    return marked_s if 2 * marked_s.sum() <= read_s.sum() else np.maximum(read_s - marked_s, 0)


def consensus(marks: Sequence[Spans], given: Sequence[Spans], least: int | None) -> Spans:
    """The time that `least` scorers marked; by default, at least half of those given it."""
    edges = all_edges([*marks, *given])
    moments = edges[:-1]
    needed = least or np.maximum((depth(given, moments) + 1) // 2, 1)
    kept = depth(marks, moments) >= needed
    return merge(moments[kept], edges[1:][kept])


def ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where the bottom is zero, but for rounding."""
    return top / np.where(bottom > _NO_VARIATION, bottom, np.nan)
